"""The quantum engine against slower, independent ways to the same numbers."""

import itertools

import cirq
import numpy as np
import pytest

import sponge_q as sq
from sponge_q.engines.quantum.backends import game_backend as backends
from sponge_q.engines.quantum.program import schedule
from sponge_q.engines.quantum.state import transform
from tests.reference import QUANTUM
from tests.support import circuits
from tests.support.circuits import case_of, registers, scrambled
from tests.support.slow_quantum import SlowGame


def by_hand(steps, message_bits, output_bits, padding="pad10*"):
    """Walk from the root with some blocks in superposition, then cancel the last outer parts."""
    states = registers(2, steps + 1)
    message = list(range(50, 50 + message_bits))
    ops = [["RY", 2.2, 0], *(["RY", 2.0, qubit] for qubit in message)]
    for source, target in itertools.pairwise(states):
        ops += [["public", source, target], ["RY", 0.7, target[0]]]
    digest = [state[0] for state in states[-output_bits:]]
    ops += [["private", message, digest], ["RY", -1.1, 0]]
    return case_of(1, 2, ops, [0, *digest], padding=padding)


def outer_only_walk(rate, padding):
    """The second query takes no inner answer, which keeps a wide rate small enough."""
    x, y, z = (list(range(start, start + rate + 2)) for start in (0, 10, 20))
    ops = [["X", x[0]], ["RY", 1.0, x[rate - 1]], ["public", x, y], ["X", y[0]]]
    ops += [*(["H", qubit] for qubit in z[rate:]), ["public", y, z]]
    ops += [["private", [], [*y[:rate], z[0]]]]
    return case_of(rate, 2, ops, [y[0], z[0]], accept=[2], padding=padding)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.thinned(10)
@pytest.mark.parametrize("proof", ["quantum", "quantum-rooted"])
@pytest.mark.parametrize(
    ("case", "games"),
    [
        (scrambled(1, ["public", (0, 1)]), (2, 3, 4, 5)),
        (scrambled(2, ["public", (1, 2), "public"]), (5,)),
        (by_hand(2, 1, 1), (5,)),
        (by_hand(2, 0, 2), (5,)),
        (by_hand(2, 0, 1, "pad10*1"), (5,)),
        (outer_only_walk(2, "pad10*"), (5,)),
        (outer_only_walk(2, "pad10*1"), (5,)),
        (case_of(1, 2, [["H", 0], ["private", [0], [1]], ["H", 0]], [0]), (5,)),
        slow(case_of(1, 2, [["H", 0], ["private", [0], [1]], ["H", 0]], [0]), (3, 4)),
        slow(scrambled(3, [(1, 1), "public"]), (3, 4)),
        slow(scrambled(4, ["public", "public", (1, 1)], capacity=2), (5,)),
    ],
)
def test_engine_equals_the_slow_one(case, games, proof):
    report = circuits.run(case, proof=proof, games=games)
    for game in games:
        expected = SlowGame(case, proof, game).numbers()
        assert circuits.numbers(report.games[game]) == pytest.approx(expected, abs=1e-10)


@pytest.mark.slow
def test_a_walk_of_three_steps_equals_the_slow_engine():
    case = by_hand(3, 1, 2)
    expected = SlowGame(case, "quantum", 5).numbers()
    found = circuits.numbers(circuits.run(case, games=[5]).games[5])
    assert found == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("name", ["chain-c2", "one-block-c2", "superposed-message-r2c1"])
def test_the_slow_engine_reproduces_the_reference(name):
    (case,) = (case for case in QUANTUM if case["name"] == name)
    expected = list(case["quantum-rooted"]["4"].values())
    assert SlowGame(case, "quantum-rooted", 4).numbers() == pytest.approx(expected, abs=1e-9)


RANDOM_CASES = [
    scrambled(10, ["public"] * 4),
    scrambled(11, ["public", (0, 1), "public"]),
    scrambled(12, [(2, 2), "public"]),
    scrambled(13, ["public", (1, 3)], padding="pad10*1"),
]


@pytest.mark.thinned(2)
@pytest.mark.parametrize("case", [*RANDOM_CASES, circuits.chain(3), circuits.two_blocks(2)])
def test_game_1_from_tables_equals_game_2(case):
    report = circuits.run(case, games=(1, 2))
    assert report.games[1].taken_from is None
    assert not report.hop(1, 2).assumed
    assert report.advantage(1, 2).value < 1e-12


@pytest.mark.thinned(2)
@pytest.mark.parametrize("case", RANDOM_CASES[1:3])
def test_game_1_is_the_average_of_cirq_over_all_tables(case):
    circuit = cirq.Circuit(map(cirq.Moment, circuits.operations_of(case)))
    simulator, accepted = cirq.Simulator(dtype=np.complex128, split_untangled_states=False), []
    for table in itertools.product(range(4), repeat=4):
        vector = simulator.simulate(sq.bind_queries(circuit, table)).final_state_vector
        accepted.append(sum(abs(vector[case["accept"]]) ** 2))
    assert np.ptp(accepted) > 0.05
    accept = circuits.run(case, games=[1]).games[1].accept.value
    assert accept == pytest.approx(np.mean(accepted), abs=1e-12)


def test_game_1_does_not_use_the_compressed_oracle(monkeypatch):
    monkeypatch.setattr(backends, "query_compressed", lambda *given: None)
    assert circuits.run(RANDOM_CASES[0], games=(1, 2)).hop(1, 2).verdict == "violated"


@pytest.mark.parametrize("games", [[1], [1, 2]])
def test_report_says_when_game_1_is_taken_from_game_2(games):
    report = circuits.run(circuits.unquery(2), games=games)
    assert list(report.games) == games
    assert report.games[1].taken_from == 2
    assert report.games[1].accept.value == pytest.approx(1)
    assert "Game 1 is taken from Game 2" in str(report)
    assert [hop.assumed for hop in report.hops] == [True] * (len(games) - 1)


def test_playing_in_small_parts_changes_nothing(monkeypatch):
    monkeypatch.setattr(schedule, "ROWS_AT_ONCE", 64)
    monkeypatch.setattr(transform, "BATCH_ENTRIES", 32)
    (case,) = (case for case in QUANTUM if case["name"] == "two-blocks-c1")
    for number, game in circuits.run(case).games.items():
        expected = list(case["quantum"][str(number)].values())
        assert circuits.numbers(game) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("last_gate", [["I", 4], ["Z", 4], ["S", 5], ["CZ", 0, 4], ["CZ", 4, 5]])
def test_only_a_uniform_inner_target_is_idle(last_gate):
    x, y = registers(2, 2)
    ops = [["H", 0], ["H", 4], ["H", 5], last_gate, ["public", x, y], ["H", 0]]
    case = case_of(1, 2, ops, [0])
    found = circuits.numbers(circuits.run(case, games=[3]).games[3])
    assert found == pytest.approx(SlowGame(case, "quantum", 3).numbers(), abs=1e-12)
    assert (found[1] == 0) == (last_gate[0] == "I")


def test_queries_are_played_and_listed_in_cirq_order():
    sponge, q = sq.Sponge(1, 1), cirq.LineQubit.range(5)
    circuit = cirq.Circuit(
        cirq.X(q[0]),
        sq.PublicQuery(sponge).on(*q[:4]),
        sq.PrivateQuery(sponge, 0, 1).on(q[4]),
        cirq.measure(q[4], key="b"),
    )
    report = sq.run_games(sq.CircuitDistinguisher(circuit, lambda m: m["b"]), sponge)
    assert report.queries == (
        "moment 0: private (empty) -> q(4)",
        "moment 1: public q(0) q(1) -> q(2) q(3)",
    )
    assert report.cost == 3
