"""Circuits on words: against the state vector, at tiny probabilities, and outside the method."""

from fractions import Fraction
from itertools import cycle
from math import cos, sin

import cirq
import numpy as np
import pytest

import sponge_q as sq
from sponge_q.engines.quantum_words.play import OUTLINE, WordPlayer
from tests.support.word_circuits import random_word_circuit
from tests.support.words import assert_like_the_state_vector, force_level, numbers

REAL = sq.Sponge(1088, 512)
FLAG = cirq.NamedQubit("flag")
SIZES = cycle([(1, 2), (2, 1), (3, 1), (1, 3), (2, 2), (3, 2), (2, 3)])
SETTINGS = cycle(
    [
        ("pad10*", "quantum"),
        ("pad10*1", "quantum-rooted"),
        ("pad10*", "quantum-rooted"),
        ("pad10*1", "quantum"),
    ]
)


def states(sponge, names="xy"):
    return [sq.StateRegister(name, sponge) for name in names]


def flag_is_set(*operations):
    circuit = sq.in_order(operations, cirq.measure(FLAG, key="flag"))
    return sq.CircuitDistinguisher(circuit, lambda m: m["flag"] == 1)


@pytest.mark.thinned(5)
@pytest.mark.parametrize(
    ("seed", "size", "setting"), list(zip(range(28), SIZES, SETTINGS, strict=False))
)
def test_whole_polynomials_equal_the_state_vector(seed, size, setting):
    sponge = sq.Sponge(*size, setting[0])
    calls = "p" if sum(size) > 4 else "s" if seed % 3 == 0 and size[0] > 1 else "pp"
    player = random_word_circuit(sponge, seed, calls, angles=seed % 4 == 1)
    assert_like_the_state_vector(player, sponge, setting[1])


@pytest.mark.thinned(10)
@pytest.mark.parametrize("seed", range(100, 115))
def test_each_enclosure_holds_the_whole_polynomial(seed, monkeypatch):
    sponge = sq.Sponge(*[(1, 16), (24, 14), (300, 256), (2, 64), (13, 40)][seed % 5])
    player = random_word_circuit(sponge, seed, "pp" if seed % 3 else "s", angles=seed % 4 == 1)
    options = {
        "proof": ["quantum", "quantum-rooted"][seed % 2],
        "games": [2, 4],
        "method": "symbolic",
    }
    monkeypatch.setattr(WordPlayer, "work_for_whole", lambda self, cost, left: left)
    whole = sq.run_games(player, sponge, **options)
    for level in (1, 2):
        force_level(monkeypatch, level)
        report = sq.run_games(player, sponge, **options)
        pairs = [(report.advantage(2, 4), whole.advantage(2, 4))]
        for game in (2, 4):
            pairs += zip(numbers(report.games[game]), numbers(whole.games[game]), strict=True)
        for enclosure, true in pairs:
            assert true.formula is None or true.formula.remainder is None
            assert enclosure.low <= true.high and true.low <= enclosure.high
            assert enclosure.high - enclosure.low < 2 ** (10 - level * min(sponge.capacity, 60) / 2)


def assert_encloses(report, true, slack=0):
    for game in report.games:
        for one, other in zip(numbers(report.games[game]), numbers(true.games[game]), strict=True):
            assert one.low - slack <= other.high and other.low <= one.high + slack, game


@pytest.mark.thinned(5)
@pytest.mark.parametrize("level", [1, OUTLINE])
@pytest.mark.parametrize("seed", range(8))
def test_enclosures_hold_where_most_of_the_state_is_dropped(seed, level, monkeypatch):
    sponge = sq.Sponge(*[(2, 2), (1, 3), (1, 4), (1, 2)][seed % 4])
    attack = {"distinguisher": "random-words", "params": {"seed": seed, "cost": 2}}
    if seed % 4 == 0:
        attack = {"distinguisher": "squeeze-recovery", "params": {"iterations": 1 + seed // 4}}
    games = [2] if seed % 4 == 0 else [2, 3, 5]
    true = sq.run_games(sponge=sponge, games=games, method="exact", **attack)
    force_level(monkeypatch, level)
    assert_encloses(
        sq.run_games(sponge=sponge, games=games, method="symbolic", **attack), true, 1e-9
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("state-recovery", {"targets": 2, "iterations": 4}),
        ("squeeze-recovery", {"iterations": 5}),
        ("grover", {"iterations": 6}),
        ("outer-only", {"supernodes": 3}),
        ("requery", {}),
        *(("random-words", {"seed": seed}) for seed in range(7)),
    ],
)
@pytest.mark.parametrize("proof", ["quantum", "quantum-rooted"])
def test_an_outline_holds_the_first_order(name, params, proof, monkeypatch):
    options = {"params": params, "proof": proof, "games": [3, 4]}
    true = sq.run_games(name, sq.Sponge(128, 64), **options)
    force_level(monkeypatch, OUTLINE)
    assert_encloses(sq.run_games(name, sq.Sponge(128, 64), **options), true)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["state-recovery", "outer-only", "bht", "random-words"])
def test_inner_products_by_factors_equal_those_of_whole_terms(name, monkeypatch):
    reports = []
    for long_term in (0, 10**9):
        monkeypatch.setattr("sponge_q.engines.quantum_words.algebra.overlaps.LONG_TERM", long_term)
        reports.append(sq.run_games(name, sq.Sponge(128, 64), games=[3, 4]))
    assert_encloses(*reports)
    factored, whole = (numbers(report.games[3]) for report in reports)
    assert [one.value for one in factored] == [one.value for one in whole]


@pytest.mark.thinned(2)
@pytest.mark.parametrize("capacity", [256, 4096])
def test_the_example_of_the_manual(capacity):
    report = sq.run_games("grover", sq.Sponge(1, capacity), params={"iterations": 3})
    size = 2**capacity
    for estimate, leading in ((report.games[2].accept, 49), (report.games[3].accept, 7)):
        assert estimate.formula.powers[0].coefficient == leading
        assert abs(estimate.low * size - leading) + abs(estimate.high * size - leading) < 2**-100
    assert (report.method, report.games[1].taken_from) == ("symbolic", None)
    assert {check.verdict for check in (*report.hops, *report.events, report.total)} == {"holds"}


@pytest.mark.slow
@pytest.mark.parametrize("capacity", [256, 4096])
@pytest.mark.parametrize("gate", ["ry", "matrix"])
def test_an_advantage_between_probabilities_near_a_half_has_no_residue(capacity, gate):
    sponge, angle, spare = sq.Sponge(1, capacity), 0.7, cirq.NamedQubit("spare")
    x, y = states(sponge)
    turn = cirq.ry(angle) if gate == "ry" else cirq.MatrixGate(cirq.unitary(cirq.ry(angle)))
    idle = cirq.MatrixGate(cirq.testing.random_unitary(2, random_state=1)).on(spare)
    query = sq.public_query(x, y)
    # After two queries Find has moved x out of the uniform state, with a chance near 2/N.
    operations = [x.hadamard(), query, query, x.hadamard(), cirq.H(FLAG), idle]
    operations += [turn(FLAG).controlled_by(*x, control_values=[0] * len(x))]
    report = sq.run_games(flag_is_set(operations), sponge, games=[2, 3, 5])
    gain = (cos(angle / 2) + sin(angle / 2)) ** 2 / 2 - 1 / 2
    assert float(report.games[2].accept) == pytest.approx(1 / 2 + gain)
    advantage = report.advantage(2, 3)
    for number in (advantage.low, advantage.value, advantage.high):
        assert float(number * 2**capacity) == pytest.approx(2 * gain, rel=1e-9)
    assert "floating point" in report.assumptions[0]


def test_a_tiny_angle_is_no_residue():
    report = sq.run_games(flag_is_set(cirq.ry(1e-20)(FLAG)), REAL, games=[2], method="symbolic")
    assert float(report.games[2].accept.value * 10**40) == pytest.approx(1 / 4)


@pytest.mark.slow
def test_a_violation_far_below_any_tolerance_is_seen():
    report = sq.run_games("outer-only", sq.Sponge(1, 4096), params={"supernodes": 9}, games=[3, 4])
    assert report.hops[0].advantage.value == Fraction(9, 2 << 4096)
    assert (report.hops[0].verdict, report.hops[0].closed_form.verdict) == ("violated", "holds")


def test_gates_may_slide_into_other_moments():
    x, y = states(sponge := sq.Sponge(3, 20))
    query = sq.public_query(x, y)
    step = [query, y.inner.flip_sign(5), query, x.reflect()]
    written = flag_is_set(
        x.hadamard(),
        y.outer.hadamard(),
        x.inner.load(6),
        x.inner.load(6),
        x.outer.hadamard(),
        x.outer.hadamard(),
        step,
        query,
        y.inner.compare(5, FLAG),
    )
    slid = sq.CircuitDistinguisher(cirq.Circuit(written.circuit.all_operations()), written.accept)
    assert slid.circuit != written.circuit
    one, other = (sq.run_games(player, sponge, games=[2]).games[2] for player in (written, slid))
    assert one == other
    assert str(one.accept.formula).startswith("9/N")


def test_a_repeated_subcircuit_is_read_once(monkeypatch):
    from sponge_q.engines.quantum_words.reading.placing import Placer

    x, y = states(sponge := sq.Sponge(1, 256))
    query, placed, place = sq.public_query(x, y), [], Placer.place
    monkeypatch.setattr(Placer, "place", lambda *args: placed.append(0) or place(*args))
    step = sq.in_order(query, y.inner.flip_sign(0), query, x.reflect()).freeze()
    counts = []
    for times in (2, 30):
        loop = cirq.CircuitOperation(step, repetitions=times)
        player = flag_is_set(
            x.hadamard(), y.outer.hadamard(), loop, query, y.inner.compare(0, FLAG)
        )
        report = sq.run_games(player, sponge, games=[2])
        assert report.games[2].accept.formula.powers[0].coefficient == (2 * times + 1) ** 2
        counts.append(len(placed))
        placed.clear()
    assert counts[0] == counts[1]


def test_slices_of_the_rate_at_the_size_of_sha_3():
    x, y = states(REAL)
    digest = y.outer[:256]
    operations = [x.outer[:1000].hadamard(), sq.private_query(REAL, x.outer[:1000], digest)]
    report = sq.run_games(flag_is_set(operations, digest.compare(0, FLAG)), REAL, games=[2, 5])
    assert [game.accept.value for game in report.games.values()] == [Fraction(1, 2**256)] * 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["bht", "collapsing", "idle", "outer-only", "quantum-consistency", "requery", "unquery"]
)
@pytest.mark.parametrize("size", [(1, 256), (1088, 512)])
def test_the_library_runs_at_real_sizes(name, size):
    report = sq.run_games(name, sq.Sponge(*size))
    assert (report.method, report.total.verdict) == ("symbolic", "holds")


@pytest.mark.parametrize(
    ("offender", "named"),
    [
        (
            lambda x, y: [cirq.T(qubit) for qubit in x.inner],
            r"T\(x\[1\]\) in moment 1 splits a word",
        ),
        (
            lambda x, y: list(map(cirq.CNOT, x.inner, x.inner[1:])),
            r"CNOT\(x\[1\], x\[2\]\) in moment 1",
        ),
        (
            lambda x, y: cirq.MatrixGate(np.eye(128)[::-1]).on(*x[:7]),
            "in moment 1 is one gate on more than 6",
        ),
        (lambda x, y: cirq.IdentityGate(qid_shape=(3,)).on(cirq.LineQid(0, 3)), "qudit"),
    ],
)
@pytest.mark.parametrize("method", ["symbolic", "auto"])
def test_a_circuit_outside_the_method_gets_one_line(offender, named, method):
    x, y = states(sponge := sq.Sponge(1, 256))
    with pytest.raises(sq.LimitError, match=named) as refusal:
        sq.run_games(flag_is_set(sq.public_query(x, y), offender(x, y)), sponge, method=method)
    assert "\n" not in str(refusal.value)


def test_limits_count_operations_on_words():
    x, y = states(REAL)
    operations = [x.hadamard(), y.load(x), x.reflect(), y.compare(x, FLAG)]
    limits = sq.Limits(queries=40)
    assert sq.run_games(flag_is_set(operations), REAL, limits=limits).method == "symbolic"
    loop = cirq.CircuitOperation(cirq.FrozenCircuit(sq.public_query(x, y)), repetitions=10**12)
    with pytest.raises(sq.LimitError, match="operations on words"):
        sq.run_games(flag_is_set(loop), REAL, method="symbolic")
    with pytest.raises(sq.LimitError, match="too many terms"):
        sq.run_games("requery", REAL, method="symbolic", limits=sq.Limits(amplitudes=10_000))
    with pytest.raises(sq.LimitError, match="memory"):
        sq.run_games("requery", REAL, method="symbolic", limits=sq.Limits(memory=10_000))
