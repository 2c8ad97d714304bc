"""The six oracles, the three pictures and Dec, against the definitions and the worked states."""

import itertools
import math
from fractions import Fraction

import cirq
import numpy as np
import pytest

import sponge_q as sq
from sponge_q import toolkit as tk
from sponge_q.engines.quantum.backends import compressed_oracle
from tests.support import slow_oracles as slow
from tests.support.toolkit_cases import TOLERANCE, close, registers

every_function = pytest.mark.parametrize("function", slow.FUNCTIONS.values(), ids=slow.FUNCTIONS)


@every_function
def test_samp_is_unitary_and_prepares_the_distribution(function):
    for x in range(function.inputs.size):
        samp = function.samp(x)
        assert cirq.is_unitary(samp, atol=1e-13)
        assert samp[:, 0] == close(np.sqrt([float(p) for p in function.probabilities(x)]))


def test_samp_is_the_papers_where_it_gives_one():
    for weight in (0, 0.2, 0.5, 1):
        keep, flip = math.sqrt(1 - weight), math.sqrt(weight)
        expected = np.array([[keep, flip], [flip, -keep]])
        assert tk.bernoulli(tk.Bits(2), weight).samp(3) == close(expected)
    for group in (tk.Cyclic(5), tk.Bits(2)):
        assert tk.uniform(group, group).samp(1) == close(slow.qft(group).conj().T)


def test_probabilities_are_kept_as_fractions():
    assert tk.bernoulli(tk.Bits(1), 0.1).probabilities(0) == (Fraction(9, 10), Fraction(1, 10))
    thirds = tk.Distribution(tk.Bits(1), tk.Cyclic(3), [[1 / 3] * 3] * 2)
    assert thirds == tk.uniform(tk.Cyclic(2), tk.Cyclic(3))


@pytest.mark.thinned(2)
@every_function
@pytest.mark.parametrize("kind", [tk.StO, tk.PhO, tk.FO, tk.CStO, tk.CPhO, tk.CFO])
def test_each_oracle_is_the_average_over_tables(function, kind):
    circuit = slow.random_circuit(function, queries=3, seed=1)
    expected = slow.average_over_tables(circuit, function, adds=kind in (tk.StO, tk.CStO))
    assert tk.run(slow.measuring_w(circuit), kind(function)).accept.value == close(expected)


@every_function
@pytest.mark.parametrize("seed", [2, 3])
def test_dec_turns_cfo_into_fo(function, seed):
    before, query = slow.random_circuit(function, 2, seed), cirq.Circuit(registers(function)[2])
    state = tk.simulate(before, tk.CFO(function))
    assert state.decompress().distance(tk.simulate(before, tk.FO(function))) < TOLERANCE

    fo_after_dec = tk.simulate(query, tk.FO(function), start=state.decompress())
    dec_after_cfo = tk.simulate(query, tk.CFO(function), start=state).decompress()
    assert fo_after_dec.distance(dec_after_cfo) < TOLERANCE
    assert fo_after_dec.distance(state.decompress()) > 0.1


@every_function
def test_the_chains_of_oracles(function):
    """Neighbours differ by a QFT on the target, or by the picture of the oracle's register."""
    circuit, (_, y, query) = slow.random_circuit(function, 2, seed=4), registers(function)
    qft = cirq.MatrixGate(slow.qft(function.outputs), qid_shape=function.outputs.shape).on(*y)
    in_fourier = circuit.map_operations(lambda op: [qft, op, qft**-1] if op == query else op)
    expected = tk.simulate(circuit, tk.StO(function))
    assert expected.distance(tk.simulate(circuit, tk.CStO(function)).decompress()) < TOLERANCE
    for kind in (tk.PhO, tk.FO, tk.CPhO, tk.CFO):
        assert expected.distance(tk.simulate(in_fourier, kind(function)).decompress()) < TOLERANCE


@every_function
def test_pictures_and_dec_entry_by_entry(function):
    inputs, size = function.inputs.size, function.outputs.size
    state = tk.JointState(function, [], [(1, (), {1: size - 1})])
    column = {"standard": lambda x, value: function.samp(x)[:, value]}
    column["fourier"] = lambda x, value: slow.qft(function.outputs) @ function.samp(x)[:, value]
    for picture, entry in column.items():
        seen = state.in_picture(picture)
        assert [seen.amplitude((), {1: y}) for y in range(size)] == close(entry(1, size - 1))
        table = state.decompress(picture)
        entries = [entry(x, size - 1 if x == 1 else 0) for x in range(inputs)]
        for row in itertools.product(range(size), repeat=inputs):
            expected = math.prod(entries[x][y] for x, y in enumerate(row))
            assert table.amplitude((), dict(enumerate(row))) == close(expected)
        assert table.compress().terms == [(close(1), (), {1: size - 1})]


@pytest.mark.parametrize("group", [tk.Cyclic(5), tk.Bits(2)], ids=repr)
def test_fo_subtracts_eta_from_the_row(group):
    function = tk.uniform(tk.Cyclic(3), group)
    x, y, query = registers(function)
    state = tk.simulate(
        cirq.Circuit(tk.Shift(function.inputs, 1).on(*x), tk.Shift(group, 2).on(*y), query),
        tk.FO(function),
    )
    negated = 3 if isinstance(group, tk.Cyclic) else 2
    assert state.terms == [(close(1), (1, *group.digits(2)), {0: 0, 1: negated, 2: 0})]


PAPER = tk.uniform(tk.Bits(2), tk.Bits(2))
X, Y, QUERY = registers(PAPER)
ELEMENTS = range(4)


def basis(x, y):
    return PAPER.inputs.digits(x) + PAPER.outputs.digits(y)


def sign(left, right):
    return (-1) ** (left & right).bit_count()


def after(oracle, *queries):
    """Each query is made on the same wires, which are loaded and cleared around it."""
    loads = [
        [tk.Shift(PAPER.inputs, x).on(*X), tk.Shift(PAPER.outputs, y).on(*Y)] for x, y in queries
    ]
    operations = [[load, QUERY, load] for load in loads[:-1]] + [loads[-1], QUERY]
    return tk.simulate(cirq.Circuit(operations), oracle(PAPER))


def standard(terms):
    return tk.JointState(PAPER, X + Y, terms, picture="standard")


def test_the_papers_equation_for_cfo():
    for held in ({}, {2: 1}, {0: 3, 2: 1}, {0: 2, 1: 1, 3: 3}):
        for x, eta in itertools.product(ELEMENTS, repeat=2):
            if eta == 0:
                expected = held
            elif x not in held:
                expected = {**held, x: eta}
            elif eta != held[x]:
                expected = {**held, x: held[x] ^ eta}
            else:
                expected = {key: value for key, value in held.items() if key != x}
            start = tk.JointState(PAPER, X + Y, [(1, basis(x, eta), held)])
            state = tk.simulate(cirq.Circuit(QUERY), tk.CFO(PAPER), start=start)
            assert state.terms == [(close(1), basis(x, eta), expected)]


def test_the_papers_state_after_one_query_to_cpho():
    for x, eta in itertools.product(ELEMENTS, repeat=2):
        added = [(sign(eta, z) / 2, basis(x, eta), {x: z}) for z in ELEMENTS]
        expected = standard(added if eta else [(1, basis(x, 0), {})])
        assert expected.distance(after(tk.CPhO, (x, eta))) < TOLERANCE


def test_the_papers_state_after_two_queries_to_cpho():
    """The paper's padding is in the uniform superposition, so its sum over z is no entry."""
    for x1, eta1, x2, eta2 in itertools.product((0, 2), ELEMENTS, (0, 1, 2), ELEMENTS):
        wires = basis(x2, eta2)
        if eta1 and eta2 and x1 != x2:  # ADD
            pairs = itertools.product(ELEMENTS, repeat=2)
            terms = [(sign(eta1, a) * sign(eta2, b) / 4, wires, {x1: a, x2: b}) for a, b in pairs]
        elif eta1 == eta2:  # NOT, or REM
            terms = [(1, wires, {})]
        elif not eta1:  # ADD
            terms = [(sign(eta2, z) / 2, wires, {x2: z}) for z in ELEMENTS]
        else:  # NOT, or UPD
            terms = [(sign(eta1 ^ eta2, z) / 2, wires, {x1: z}) for z in ELEMENTS]
        assert standard(terms).distance(after(tk.CPhO, (x1, eta1), (x2, eta2))) < TOLERANCE


def test_the_papers_state_after_one_query_to_csto():
    for x, y in itertools.product(ELEMENTS, repeat=2):
        terms = [(1 / 2, basis(x, y ^ z), {x: z}) for z in ELEMENTS]
        terms += [(-1 / 8, basis(x, other), {x: z}) for z in ELEMENTS for other in ELEMENTS]
        terms += [(1 / 4, basis(x, other), {}) for other in ELEMENTS]
        assert standard(terms).distance(after(tk.CStO, (x, y))) < TOLERANCE


@pytest.mark.parametrize("m", [1, 2, 3, 6])
def test_an_oracle_that_keeps_eta_0_is_told_apart(m):
    function = tk.uniform(tk.Bits(m), tk.Bits(2))
    x, _, query = registers(function)
    circuit = cirq.Circuit(cirq.H.on_each(x), query, cirq.H.on_each(x), cirq.measure(x, key="x"))
    adversary = sq.CircuitDistinguisher(circuit, accept=lambda m: m["x"] != 0)
    assert tk.run(adversary, tk.CPhO(function)).accept.value == close(0)
    assert tk.run(adversary, tk.NeverDeletingCPhO(function)).accept.value == close(1 - 2**-m)


def test_the_flawed_oracle_is_right_on_a_first_query_with_another_eta():
    assert after(tk.NeverDeletingCPhO, (1, 3)).distance(after(tk.CPhO, (1, 3))) < TOLERANCE
    kept = standard([(1 / 2, basis(1, 3), {1: z}) for z in ELEMENTS])
    assert after(tk.NeverDeletingCPhO, (1, 3), (1, 3)).distance(kept) < TOLERANCE


@pytest.mark.parametrize("kind", [tk.CStO, tk.CFO, tk.PhO])
def test_the_inverse_of_a_circuit_undoes_its_queries(kind):
    function = slow.FUNCTIONS["skewed Z3"]
    circuit = slow.random_circuit(function, 2, seed=5)
    state = tk.simulate(circuit + cirq.inverse(circuit), kind(function)).compress()
    assert state.amplitude((0, 0, 0), {}) == close(1)


def test_a_compressed_oracle_reaches_domains_that_no_table_could_hold():
    function = tk.uniform(tk.Bits(60), tk.Cyclic(3))
    x, y, query = registers(function)
    state = tk.simulate(
        cirq.Circuit(cirq.H(x[0]), tk.Shift(tk.Cyclic(3), 1).on(*y), query), tk.CFO(function)
    )
    assert state.database_probabilities() == close({((0, 2),): 0.5, ((1 << 59, 2),): 0.5})


def test_printing_says_what_it_leaves_out():
    assert after(tk.CStO, (2, 0)).to_text(most=3).splitlines() == [
        "uniform(Bits(2), Bits(2)), standard picture",
        "amplitude  x   y   database",
        "---------  --  --  --------",
        "+0.375     10  00  {10: 00}",
        "+0.375     10  01  {10: 01}",
        "+0.375     10  10  {10: 10}",
        "and 17 more, with probability 0.578125 together",
    ]
    function = tk.uniform(tk.Cyclic(3), tk.Cyclic(12))
    terms = [(0.6j, (11, 1), {0: 10, 2: 3}), (-0.8, (0, 0), {0: 0, 1: 0, 2: 0})]
    table = tk.JointState(function, cirq.LineQid.for_qid_shape((12, 2)), terms, compressed=False)
    assert str(table).splitlines()[3:] == ["-0.8       0,0   [0 0 0]", "+0.6i      11,1  [10 - 3]"]


def test_the_sponge_games_and_the_toolkit_share_their_compressed_oracle(monkeypatch):
    calls, query = [], compressed_oracle.map_blocks
    monkeypatch.setattr(
        compressed_oracle, "map_blocks", lambda *given: calls.append(given[4]) or query(*given)
    )
    sponge, qubits = sq.Sponge(1, 2), cirq.LineQubit.range(6)
    circuit = cirq.Circuit(sq.PublicQuery(sponge).on(*qubits))
    sq.run_games(sq.CircuitDistinguisher(circuit, lambda m: True), sponge, games=[3])
    groups = tk.Bits(3), tk.Bits(3)
    tk.simulate(cirq.Circuit(tk.OracleQuery(*groups).on(*qubits)), tk.CStO(tk.uniform(*groups)))
    assert calls == [4, 8]
