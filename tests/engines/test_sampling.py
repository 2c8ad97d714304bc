"""Quantum samples, and samples to a precision, against exact values."""

import cirq
import pytest
from scipy.stats import binom

import sponge_q as sq
from sponge_q.engines.quantum.circuits.sample import CircuitSampler
from sponge_q.engines.quantum.program import schedule
from sponge_q.engines.quantum.state import chunks
from sponge_q.engines.sampling import precision
from tests.reference import QUANTUM, classical_cases
from tests.support import circuits

FIELDS = ("accept", "bad", "accept_and_bad")


def covers(estimate, value):
    return estimate.low - 1e-9 <= value <= estimate.high + 1e-9


def reach(report):
    estimates = [getattr(game, field) for game in report.games.values() for field in FIELDS]
    estimates += [pair.advantage for pair in report.advantages]
    return max(max(one.high - one.value, one.value - one.low) for one in estimates)


@pytest.mark.thinned(6)
@pytest.mark.parametrize("proof", ["quantum", "quantum-rooted"])
@pytest.mark.parametrize("case", QUANTUM, ids=lambda case: case["name"])
def test_intervals_hold_the_reference_values(case, proof):
    report = circuits.run(case, "sample", proof=proof, trials=2000, seed=1, confidence=0.99999)
    assert reach(report) < 0.1
    expected = {int(number): game for number, game in case[proof].items()}
    for number, game in report.games.items():
        assert game.taken_from is None
        assert all(covers(getattr(game, field), expected[number][field]) for field in FIELDS)
    for pair in report.advantages:
        first, second = (expected[number]["accept"] for number in pair.games)
        assert covers(pair.advantage, abs(first - second))


@pytest.mark.slow
def test_a_wide_measurement_is_drawn_as_a_whole():
    qubits = cirq.LineQubit.range(14)
    pairs = zip(qubits[:7], qubits[:6:-1], strict=True)
    gates = [(cirq.ry(1.2)(a), cirq.CNOT(a, b), cirq.ry(0.5)(b)) for a, b in pairs]
    circuit = cirq.Circuit(gates, cirq.measure(*qubits, key="m"))
    attack = sq.CircuitDistinguisher(circuit, lambda m: m["m"] >> 12 == m["m"] & 3)
    exact, sampled = (
        sq.run_games(attack, sq.Sponge(1, 1), games=[1], method=method, trials=3000, seed=1)
        for method in ("exact", "sample")
    )
    assert covers(sampled.games[1].accept, exact.games[1].accept.value)


@pytest.mark.slow
@pytest.mark.parametrize("proof", ["quantum-rooted", "flawed-measures-query"])
def test_a_trial_does_not_depend_on_its_batch(proof, monkeypatch):
    case = circuits.scrambled(5, ["public", (0, 1), "public"])
    expected = circuits.run(case, "sample", proof=proof, trials=150, seed=3)
    assert circuits.run(case, "sample", proof=proof, trials=150, seed=4).games != expected.games
    alone = circuits.run(case, "sample", proof=proof, trials=150, seed=3, games=[4])
    assert alone.games[4] == expected.games[4]
    monkeypatch.setattr(CircuitSampler, "work_per_batch", 300_000)
    monkeypatch.setattr(schedule, "ROWS_AT_ONCE", 2000)
    monkeypatch.setattr(chunks, "ROWS_IN_A_CHUNK", 100)
    assert circuits.run(case, "sample", proof=proof, trials=150, seed=3) == expected


def assert_covered_at_the_stated_rate(reports, exact, confidence):
    """A true rate of `confidence` passes each of these with probability 0.999."""
    fewest = binom.ppf(0.001, len(reports), confidence)
    for number, game in exact.games.items():
        for field in FIELDS:
            value = getattr(game, field).value
            assert sum(covers(getattr(r.games[number], field), value) for r in reports) >= fewest
    for pair in exact.advantages:
        value = pair.advantage.value
        assert sum(covers(r.advantage(*pair.games), value) for r in reports) >= fewest


@pytest.mark.slow
def test_quantum_intervals_cover_at_their_rate_and_not_always():
    case, options = circuits.chain(1), {"games": (1, 3), "proof": sq.load_proof("quantum")}
    exact = circuits.run(case, **options)
    reports = [
        circuits.run(case, "sample", trials=200, seed=seed, confidence=0.8, **options)
        for seed in range(150)
    ]
    assert_covered_at_the_stated_rate(reports, exact, 0.8)
    assert sum(covers(r.games[3].bad, exact.games[3].bad.value) for r in reports) < 145


@pytest.mark.slow
@pytest.mark.parametrize("chance", [1, 5, 50])
def test_a_precision_is_reached_and_keeps_the_coverage(chance):
    def biased(oracles):
        return oracles.coin(100) < chance

    options = {"games": [1], "proof": sq.load_proof("classical")}
    sampled = {"method": "sample", "precision": 0.05, "confidence": 0.8, **options}
    reports = [sq.run_games(biased, sq.Sponge(1, 1), seed=seed, **sampled) for seed in range(200)]
    assert all(reach(report) <= report.precision == 0.05 for report in reports)
    assert_covered_at_the_stated_rate(
        reports, sq.run_games(biased, sq.Sponge(1, 1), **options), 0.8
    )
    assert len({report.trials for report in reports}) > 1


def test_the_checkpoints_together_spend_no_more_than_the_allowed_error(monkeypatch):
    monkeypatch.setattr(precision, "_trials_needed", lambda *given: 10)
    looks = [
        look for look, _ in zip(precision.checkpoints(None, 0.1, 0.95), range(500), strict=False)
    ]
    assert 0.049 < sum(1 - look.confidence for look in looks) <= 0.05
    report = circuits.run(circuits.chain(1), "sample", precision=0.05, seed=0)
    assert 0.04 < reach(report) <= 0.05
    assert report.trials in {look.trials for look in looks[5:]}


def test_a_precision_covers_advantages_and_is_stored():
    sponge = sq.Sponge(1, 2)
    report = sq.run_games(
        classical_cases.two_blocks, sponge, method="sample", precision=0.03, seed=2
    )
    assert 0.02 < reach(report) <= 0.03
    assert covers(report.advantage(1, 5), 1 / 8)
    assert sq.Report.from_json(report.to_json()) == report
    assert sq.run_games(classical_cases.two_blocks, sponge, precision=0.03).precision is None


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"precision": 0.1, "trials": 5}, sq.InputError, "only one of the two"),
        ({"precision": 0}, sq.InputError, "precision must be"),
        ({"precision": float("nan")}, sq.InputError, "precision must be"),
        ({"precision": "1%"}, sq.InputError, "precision must be"),
        ({"precision": 1e-6}, sq.LimitError, "trials take"),
    ],
)
def test_precisions_that_cannot_be_had(options, error, message):
    with pytest.raises(error, match=message):
        sq.run_games(classical_cases.two_blocks, sq.Sponge(1, 9), method="sample", **options)


@pytest.mark.slow
def test_auto_samples_a_quantum_run_that_is_too_large_and_says_so():
    def attack(oracles):
        return sum(oracles.public(1, inner)[1] for inner in range(2)) % 3 == 0

    options = {"proof": "quantum", "trials": 20, "seed": 0}
    report = sq.run_games(attack, sq.Sponge(1, 5), limits=sq.Limits(memory=4 << 20), **options)
    assert report.method == "sample"
    assert report.notes[0].startswith("Sampled, because")
    with pytest.raises(sq.LimitError, match=r"unknown word .* without words one quantum call"):
        sq.run_games(attack, sq.Sponge(1, 30), **options)


def test_game_1_is_sampled_at_a_capacity_that_no_other_game_reaches():
    report = circuits.run(circuits.chain(40), "sample", games=[1], trials=500, seed=0)
    assert report.games[1].accept.value == 0
    with pytest.raises(sq.LimitError, match="at most 62"):
        circuits.run(circuits.chain(62), "sample", games=[1])
