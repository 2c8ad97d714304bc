"""Relations, punctured oracles, postponed measurement, and parallel queries."""

import cirq
import numpy as np
import pytest

import sponge_q as sq
from sponge_q import toolkit as tk
from sponge_q.engines.quantum.program import schedule
from tests.support import circuits
from tests.support import slow_oracles as slow
from tests.support.toolkit_cases import EITHER, TOLERANCE, W, close, registers

RELATIONS = {
    "union": ([EITHER], [slow.has_either]),
    "two": ([tk.COLLISION, tk.preimage(0)], [slow.has_collision, slow.has_zero]),
    "own": ([tk.Relation(slow.has_fixed_point)], [slow.has_fixed_point]),
}


def test_relations():
    assert {1: 5, 2: 5} in tk.COLLISION and {1: 5, 2: 6} not in tk.COLLISION
    assert {0: 3} in tk.preimage(3) and {3: 0} not in tk.preimage(3)
    assert {4: 0} in EITHER and {} not in EITHER and {0: 0} not in tk.Relation()
    assert tk.preimage() | tk.COLLISION | EITHER == EITHER != tk.COLLISION
    assert str(EITHER | tk.Relation(slow.has_zero)) == "collision or preimage(0) or has_zero"


@pytest.mark.thinned(4)
@pytest.mark.parametrize("name", ["Z2 to Z3", "Z3 to Z4", "bernoulli", "skewed Z3", "skewed bits"])
@pytest.mark.parametrize(("relations", "predicates"), RELATIONS.values(), ids=RELATIONS)
@pytest.mark.parametrize(
    "kinds", [(tk.CStO, tk.StO), (tk.CPhO, tk.CFO, tk.PhO, tk.FO)], ids=["adds", "phase"]
)
def test_punctured_oracles_equal_the_dense_one(name, relations, predicates, kinds):
    function = slow.FUNCTIONS[name]
    circuit = slow.random_circuit(function, queries=3, seed=6)
    expected = slow.punctured(circuit, function, tk.CStO in kinds, predicates)
    assert 0.01 < expected[1] < 0.99
    for kind in kinds:
        outcome = tk.run(slow.measuring_w(circuit), kind(function, relations=tuple(relations)))
        assert slow.numbers(outcome) == close(expected)
        assert outcome.no_find.value == close(1 - expected[1])
        assert outcome.accept_without_find.value == close(expected[0] - expected[2])


def test_playing_histories_one_by_one_changes_nothing(monkeypatch):
    monkeypatch.setattr(schedule, "ROWS_AT_ONCE", 8)
    function = slow.FUNCTIONS["skewed Z3"]
    circuit = slow.random_circuit(function, queries=3, seed=7)
    outcome = tk.run(slow.measuring_w(circuit), tk.CFO(function).punctured(EITHER))
    assert slow.numbers(outcome) == close(
        slow.punctured(circuit, function, False, [slow.has_either])
    )


def test_postponing_the_measurements_changes_no_probability():
    function = slow.FUNCTIONS["skewed Z3"]
    circuit, oracle = slow.random_circuit(function, 3, seed=8), tk.CStO(function).punctured(EITHER)
    state, outcome = tk.simulate(circuit, oracle), tk.run(slow.measuring_w(circuit), oracle)
    assert [wire.name for wire in state.log] == ["find[0]", "find[1]", "find[2]"]
    assert state.probabilities(W)[1,] == close(outcome.accept.value)
    assert state.probabilities(*state.log)[0, 0, 0] == close(outcome.no_find.value)

    unfound = state.given(dict.fromkeys(state.log, 0))
    assert all(term.database not in EITHER for term in unfound.terms)
    assert unfound.probabilities(W)[1,] * outcome.no_find.value == close(
        outcome.accept_without_find.value
    )

    in_two_parts = tk.simulate(circuit[3:], oracle, start=tk.simulate(circuit[:3], oracle))
    assert in_two_parts.log == state.log and in_two_parts.distance(state) < TOLERANCE


def test_dec_still_holds_after_a_measurement_spoils_the_database():
    function = slow.FUNCTIONS["Z2 to Z3"]
    circuit = slow.random_circuit(function, 2, seed=9)
    state = tk.simulate(circuit, tk.CFO(function).punctured(EITHER))
    assert any(0 in term.database.values() for term in state.terms)
    assert (
        state.decompress().distance(tk.simulate(circuit, tk.FO(function).punctured(EITHER)))
        < TOLERANCE
    )


def test_a_controlled_query_is_measured_outside_its_control():
    """Where nothing is found, the branch that asked still interferes with the one that did not."""
    function = tk.uniform(tk.Bits(1), tk.Cyclic(4))
    _, y, query = registers(function)
    ask_and_undo = [query.controlled_by(W), (query**-1).controlled_by(W)]
    circuit = cirq.Circuit(cirq.H(W), tk.Shift(function.outputs, 1).on(*y), ask_and_undo, cirq.H(W))
    assert tk.run(slow.measuring_w(circuit), tk.CPhO(function)).accept.value == close(0)

    oracle = tk.CPhO(function).punctured(tk.preimage(0))
    outcome = tk.run(slow.measuring_w(circuit), oracle)
    # Missing the value 0 leaves 3/4 of the entry, and the second query deletes that much.
    asked = tk.simulate(circuit[:-1], oracle).given({W: 1})
    assert asked.amplitude((1, 0, 1, 0, 0), {}) == close(3 / 4)
    unfound = asked.probabilities(*asked.log)[0, 0]
    assert outcome.find.value == close((1 - unfound) / 2)
    assert outcome.accept.value == close((1 - 3 / 4) / 2)
    assert (outcome.queries, outcome.depth) == (2, 2)


def test_a_parallel_query_is_measured_once():
    function = tk.uniform(tk.Bits(1), tk.Cyclic(3))
    x, y = function.inputs.wires, function.outputs.wires
    wires, rng = [*x("x"), *y("y"), *x("u"), *y("v")], np.random.default_rng(1)
    query = tk.OracleQuery(function.inputs, function.outputs, width=2).on(*wires)
    gates = [slow.random_gate([*wires, W], rng) for _ in range(3)]
    circuit = cirq.Circuit(gates[0], query, gates[1], query, gates[2])
    oracle = tk.CStO(function).punctured(EITHER)
    outcome = tk.run(slow.measuring_w(circuit), oracle)
    assert slow.numbers(outcome) == close(
        slow.punctured(circuit, function, True, [slow.has_either])
    )
    assert (outcome.queries, outcome.depth) == (4, 2)
    assert len(tk.simulate(circuit, oracle).log) == 2


def test_cost_is_that_of_the_most_expensive_run():
    function = tk.uniform(tk.Bits(1), tk.Bits(2))
    query, zero = registers(function)[2], cirq.NamedQubit("zero")
    circuit = cirq.Circuit(
        cirq.H(W),
        cirq.measure(W, key="coin"),
        cirq.measure(zero, key="never"),
        query.with_classical_controls("coin"),
        query.with_classical_controls("never"),
    )
    outcome = tk.run(slow.measuring_w(circuit), tk.CStO(function).punctured(tk.preimage(3)))
    assert (outcome.queries, outcome.depth) == (1, 1)
    # A zero target has eta = 0 with probability 1/4, and then nothing is recorded.
    assert outcome.find.value == close(1 / 2 * 3 / 4 * 1 / 4)


def test_game_3_is_the_punctured_oracle_where_nobody_asks_for_the_outer_part():
    sponge, function = sq.Sponge(1, 2), tk.uniform(tk.Bits(3), tk.Bits(2))
    (x, y, query), outer = registers(function), cirq.NamedQubit("outer")
    circuit = slow.random_circuit(function, queries=2, seed=10)
    public = sq.PublicQuery(sponge).on(*x, outer, *y)
    in_game = cirq.Circuit(
        cirq.H(outer), (public if op == query else op for op in circuit.all_operations())
    )
    game = sq.run_games(slow.measuring_w(in_game), sponge, games=[3]).games[3]
    outcome = tk.run(slow.measuring_w(circuit), tk.CStO(function).punctured(EITHER))
    assert circuits.numbers(game) == close(slow.numbers(outcome)[:3])
