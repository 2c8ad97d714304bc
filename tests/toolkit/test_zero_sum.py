from fractions import Fraction
from functools import partial, reduce
from itertools import product

import cirq
import pytest

import sponge_q as sq
from sponge_q import toolkit as tk
from tests.support import slow_oracles as slow
from tests.support.toolkit_cases import W, close, registers


def tables_of(inputs, outputs):
    tables = product(range(outputs.size), repeat=inputs.size)
    return [table for table in tables if not reduce(partial(slow.plus, outputs), table)]


@pytest.mark.thinned(2)
@pytest.mark.parametrize(
    ("inputs", "outputs", "queries"),
    [
        (tk.Bits(2), tk.Bits(1), 4),
        (tk.Bits(1), tk.Bits(2), 3),
        (tk.Cyclic(3), tk.Cyclic(3), 3),
        (tk.Bits(2), tk.Bits(2), 5),
        (tk.Bits(1), tk.Cyclic(5), 2),
        (tk.Bits(3), tk.Bits(1), 6),
    ],
)
def test_it_is_the_average_over_its_tables(inputs, outputs, queries):
    function = tk.uniform(inputs, outputs)
    circuit = slow.random_circuit(function, queries, seed=queries)
    weights = [slow.with_table(circuit, function, one, True) for one in tables_of(inputs, outputs)]
    found = tk.run(slow.measuring_w(circuit), tk.ZeroSum(inputs, outputs)).accept.value
    assert found == close(sum(weights) / len(weights))
    assert found != close(tk.run(slow.measuring_w(circuit), tk.CStO(function)).accept.value)


def test_one_query_finds_the_xor_of_two_values():
    function = tk.uniform(tk.Bits(1), tk.Bits(1))
    (x,), (y,), query = registers(function)
    deutsch = [cirq.X(y), cirq.H(x), cirq.H(y), query, cirq.H(x), cirq.CNOT(x, W)]
    outcome = tk.run(slow.measuring_w(cirq.Circuit(deutsch)), tk.ZeroSum(tk.Bits(1), tk.Bits(1)))
    assert outcome.accept.value == close(0)


def test_it_is_lazy_on_a_large_domain():
    function = tk.uniform(tk.Bits(40), tk.Bits(2))
    _, y, query = registers(function)
    adversary = slow.measuring_w(cirq.Circuit(query, cirq.CNOT(y[0], W)))
    assert tk.run(adversary, tk.ZeroSum(function.inputs, function.outputs)).accept.value == close(
        0.5
    )


@pytest.mark.parametrize("outputs", [tk.Bits(2), tk.Cyclic(3)])
def test_classically_each_of_its_tables_is_equally_likely(outputs):
    inputs, plain = tk.Cyclic(3), tk.LazyOracle(tk.uniform(tk.Cyclic(3), outputs))
    for table in tables_of(inputs, outputs):
        check = tk.fundamental_lemma(
            lambda oracle, table=table: all(oracle.query(x) == table[x] for x in (2, 0, 2, 1)),
            tk.ZeroSum(inputs, outputs),
            plain,
        )
        assert check.outcomes[0].accept.value == Fraction(1, outputs.size**2)


def test_only_run_takes_it():
    with pytest.raises(sq.InputError, match="only run can play it"):
        tk.simulate(cirq.Circuit(), tk.ZeroSum(tk.Bits(1), tk.Bits(1)))
