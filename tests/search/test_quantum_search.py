"""The quantum search against semidefinite programs on the slow engine's games."""

from itertools import product

import cirq
import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import approx_fprime

import sponge_q as sq
from sponge_q.search.quantum.ascent import Objective, _Problem
from sponge_q.simulators.quantum import S4
from tests.support.circuits import case_of
from tests.support.slow_quantum import SlowGame, read

SMALL = sq.Sponge(1, 1)
PUBLIC, PRIVATE = sq.PublicQuery(SMALL), sq.PrivateQuery(SMALL, 0, 1)


def choi_on_its_support(queries, proof, game):
    """The game's Choi matrix, from maximally entangled inputs, in a basis where it is small.

    That the rest of it is 0 is asserted, not assumed.
    """
    ops, targets, count = [], [], 0
    for gate in queries:
        wires, split = list(range(count, count + cirq.num_qubits(gate))), 2 * (gate == PUBLIC)
        ops.append(["public" if gate == PUBLIC else "private", wires[:split], wires[split:]])
        targets, count = targets + wires[split:], count + len(wires)
    pairs = [op for q in range(count) for op in (["H", q], ["CNOT", q, 20 + q])]
    turn = [["H", q + offset] for q in targets for offset in (0, 20)]
    slow = SlowGame(case_of(1, 1, [*pairs, *ops, *turn], [0]), proof, game)
    slow.numbers()
    choi, by_oracles = np.zeros((1 << count,) * 2, complex), {}
    for (bits, *oracles), amplitude in slow.state.items():
        index = read(bits, range(count))
        assert index == read(bits, range(20, 20 + count))
        by_oracles.setdefault((bits >> 100, *oracles), []).append((index, amplitude))
    for terms in by_oracles.values():
        for (row, left), (column, right) in product(terms, repeat=2):
            choi[row, column] += np.mean(left * right.conj())
    assert abs(choi.imag).max() < 1e-12
    return choi.real * (1 << count)


def exact_optimum(queries, first, second):
    """Watrous's program for the diamond norm, and for two queries that of a tester."""
    outer, size = 1 << cirq.num_qubits(queries[0]), len(first)
    accept, inputs = cp.Variable((size, size), PSD=True), cp.Variable(outer, nonneg=True)
    blocks = [cp.Variable((outer, outer), PSD=True) for _ in range(size // outer)]
    tester = sum(cp.kron(b, np.diag(e)) for b, e in zip(blocks, np.eye(len(blocks)), strict=True))
    rules = [tester >> accept, sum(blocks) == cp.diag(inputs), cp.sum(inputs) == 1]
    return cp.Problem(cp.Maximize(cp.trace((first - second) @ accept)), rules).solve(cp.CLARABEL)


@pytest.mark.thinned(2)
@pytest.mark.parametrize(
    ("queries", "proof", "games"),
    [
        ([PRIVATE, PUBLIC], "quantum", (4, 5)),
        ([PRIVATE, PUBLIC], "quantum-rooted", (2, 3)),
    ],
)
def test_two_queries_reach_the_exact_optimum(queries, proof, games):
    found = sq.search_quantum(SMALL, queries=queries, proof=proof, games=games)
    chois = (choi_on_its_support(queries, proof, game) for game in games)
    assert found.value > 0.05
    assert found.value == pytest.approx(exact_optimum(queries, *chois), abs=2e-5)


@pytest.mark.parametrize("classes", [(0, 0, 0, 0), (0, 1, 2, 3), (0, 0, 0, 1), (0, 1, 1, 2)])
def test_one_query_reaches_the_diamond_norm(classes):
    class Peeking(S4):
        def measures(self, call):
            return classes[call.state]

    proof = sq.load_proof("quantum").with_simulators({4: Peeking}, name="peeking")
    real, ideal = (choi_on_its_support([PUBLIC], "quantum", game) for game in (2, 4))
    seen = np.repeat(classes, 4)
    expected = exact_optimum([PUBLIC], real, ideal * np.equal.outer(seen, seen))
    assert expected == pytest.approx(1 - 1 / len(set(classes)), abs=1e-6)
    found = sq.search_quantum(SMALL, proof=proof, games=(1, 4))
    assert found.value == pytest.approx(expected, abs=1e-5)


@pytest.mark.slow
def test_two_queries_beat_the_library_and_the_circuit_attains_the_value():
    found = sq.search_quantum(SMALL, queries=2, games=(1, 3), restarts=1)
    assert isinstance(found.circuit, cirq.AbstractCircuit)
    report = sq.run_games(found.distinguisher, SMALL, method="exact")
    assert (report.cost, report.advantage(1, 3).value) == (2, pytest.approx(found.value))
    assert found.value > sq.run_games("unquery", SMALL).advantage(1, 3).value + 0.05
    assert "lower bound" in str(found)


def test_a_measured_query_is_caught():
    found = sq.search_quantum(sq.Sponge(1, 2), proof="flawed-measures-query", games=(3, 4))
    assert found.value >= 7 / 8 - 1e-6


@pytest.mark.parametrize("sizes", [(4,), (2, 4), (4, 2)])
def test_the_gradient_is_the_scores(sizes):
    rng, size = np.random.default_rng(0), int(np.prod(sizes))
    difference, event = rng.normal(size=(2, size, size))
    aim = Objective(
        difference + difference.T, event @ event.T / size**2, lambda chance: chance**0.5
    )
    landscape = _Problem(aim, sizes)
    point = landscape.random_point(rng)
    expected = approx_fprime(point, lambda at: landscape.descent(at)[0])
    assert landscape.descent(point)[1] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"queries": 3}, sq.InputError, "from 1 to 2"),
        ({"queries": ["public"]}, sq.InputError, "query gates"),
        ({"queries": [sq.PublicQuery(sq.Sponge(1, 2))]}, sq.InputError, "query gates"),
        ({"proof": "classical"}, sq.InputError, "use the quantum proof"),
        ({"sponge": sq.Sponge(1, 2), "queries": 2}, sq.LimitError, "at most 8, not 12"),
    ],
)
def test_refusals(options, error, message):
    with pytest.raises(error, match=message):
        sq.search_quantum(**{"sponge": SMALL, **options})
