"""One-way to hiding for pure states, and the steps of the second Find proof, on dense tensors."""

from itertools import product
from math import prod, sqrt

import cirq
import numpy as np
import pytest

import sponge_q as sq
from sponge_q import toolkit as tk
from tests.support import slow_oracles as slow
from tests.support.toolkit_cases import EITHER, close, registers

norm = np.linalg.norm


class Dense:
    """A tensor has an axis for each wire, and then one for each input's entry."""

    def __init__(self, circuit, function, adds):
        self.wires, self.function, self.adds = sorted(circuit.all_qubits()), function, adds
        size, inputs = function.outputs.size, function.inputs.size
        shape = (*cirq.qid_shape(self.wires), *[size + 1] * inputs)
        index = (0,) * len(self.wires) + (size,) * inputs
        self.start = cirq.one_hot(index=index, shape=shape, dtype=complex)

    def apply(self, tensor, operation):
        axes = [self.wires.index(wire) for wire in operation.qubits]
        if not isinstance(operation.gate, tk.OracleQuery):
            return slow.apply(tensor, cirq.unitary(operation), axes)
        parts = []
        for x in range(2):
            query = slow.compressed_query(self.function, x, self.adds)
            parts.append(
                slow.apply(tensor, query, [*axes[1:], len(self.wires) + x]).take(x, axes[0])
            )
        return np.stack(parts, axes[0])


@pytest.mark.parametrize("punctured", [False, True])
@pytest.mark.parametrize("kind", [tk.CStO, tk.CPhO])
def test_pure_one_way_to_hiding_equals_the_dense_states(kind, punctured):
    function = tk.uniform(tk.Bits(1), tk.Cyclic(3))
    circuit, oracle = slow.random_circuit(function, 3, seed=1), kind(function)
    dense = Dense(circuit, function, oracle.adds)
    first = slow.truth_table(function, lambda d: punctured and d in tk.COLLISION)
    second = slow.truth_table(function, lambda d: 0 in d.values())

    def final(logs):
        tensor, outcomes = dense.start, iter(logs)
        for operation in circuit.all_operations():
            tensor = dense.apply(tensor, operation)
            if isinstance(operation.gate, tk.OracleQuery):
                tensor = tensor * next(outcomes)
        return tensor

    squared, find = 0, 1
    for bits in product([False, True], repeat=3):
        plain, quiet = (
            final([first == b for b in bits]),
            final([(first == b) & ~second for b in bits]),
        )
        squared, find = squared + norm(plain - quiet) ** 2, find - norm(quiet) ** 2
    oracle = oracle.punctured(tk.COLLISION) if punctured else oracle
    check = tk.one_way_to_hiding_pure(circuit, oracle, tk.preimage(0))
    assert (check.left.value, check.right.value) == close((squared + find, 4 * find))
    assert check.left.value < check.right.value


@pytest.mark.parametrize("kind", [tk.CPhO, tk.CStO])
def test_the_good_states_equal_the_dense_ones(kind):
    function, n = tk.uniform(tk.Bits(1), tk.Cyclic(5)), 5
    circuit = slow.random_circuit(function, 3, seed=2)
    dense, checks = (
        Dense(circuit, function, kind.adds),
        tk.good_state_lemmas(circuit, kind(function)),
    )
    inside = slow.truth_table(function, lambda d: d in EITHER)
    scale = slow.truth_table(function, lambda d: sqrt(prod(n / (n - 1 - s) for s in range(len(d)))))
    free = good = punctured = dense.start
    for operation in circuit.all_operations():
        free, good, punctured = (dense.apply(one, operation) for one in (free, good, punctured))
        if isinstance(operation.gate, tk.OracleQuery):
            from_good, good, punctured = good, free * ~inside * scale, punctured * ~inside
            found = checks.pop(0)
            sides = [found[name].left.value for name in ("distance", "step", "find")]
            gaps = good - punctured, good - from_good * ~inside, from_good * inside
            assert sides == close(list(map(norm, gaps)))
            assert all(
                found[name].left.value <= found[name].right.value
                for name in ("distance", "step", "find")
            )
    assert not checks
    steps = [3 * s / n + s / sqrt(n * (n - s)) + (s + 1) / n for s in range(3)]
    assert (found["step"].right.value, found["distance"].right.value) == close(
        (steps[2], sum(steps))
    )
    assert found["find"].right.value == close(sqrt(3 / 5) + 2**1.5 / (5 * sqrt(3)) + sqrt(6) / 5)


@pytest.mark.parametrize("kind", [tk.CStO, tk.CPhO])
@pytest.mark.parametrize("bits", [3, 4])
def test_a_phase_on_the_value_0_breaks_the_claim(bits, kind):
    """By hand, each eta other than 0 is left with the amplitude (2 - 4/N)/N at that value."""
    function, n = tk.uniform(tk.Bits(1), tk.Bits(bits)), 2**bits
    _, y, query = registers(function)
    turn = [] if kind.adds else cirq.H.on_each(y)
    sign = [cirq.X.on_each(y), cirq.Z.controlled(bits - 1).on(*y), cirq.X.on_each(y)]
    circuit = cirq.Circuit(turn, query, turn, sign, turn, query)
    first, second = tk.good_state_lemmas(circuit, kind(function))
    assert (first["claim"].left.value, second["claim"].verdict) == (0, "violated")
    assert second["claim"].left.value * n == close((2 - 4 / n) * sqrt(1 - 1 / n))
    assert {second[name].verdict for name in ("distance", "step", "find")} == {"holds"}


def test_what_the_second_proof_does_not_cover_is_refused():
    function = tk.uniform(tk.Bits(1), tk.Bits(2))
    x, _, query = registers(function)
    cases = [
        (cirq.Circuit(query), tk.CFO(function), "CPhO or CStO"),
        (cirq.Circuit(cirq.measure(x), query), tk.CPhO(function), "without measurements"),
        (cirq.Circuit(query.controlled_by(cirq.q("c"))), tk.CPhO(function), "controlled query"),
    ]
    for circuit, oracle, message in cases:
        with pytest.raises(sq.InputError, match=message):
            tk.good_state_lemmas(circuit, oracle)
    last = tk.good_state_lemmas(cirq.Circuit([query] * 5), tk.CStO(function))[-1]
    assert {check.verdict for check in last.values()} == {"out of range"}
