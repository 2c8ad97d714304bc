"""The independent reference values, and the known results of docs/findings.md."""

from fractions import Fraction

import pytest

import sponge_q as sq
from tests.reference import CLASSICAL, QUANTUM, classical_cases
from tests.support import circuits

FIELDS = ("accept", "bad", "accept_and_bad")


@pytest.mark.thinned(8)
@pytest.mark.parametrize("case", CLASSICAL, ids=lambda case: f"{case['name']}-{case['capacity']}")
def test_classical_values(case):
    function = getattr(classical_cases, case["name"])
    report = sq.run_games(function, circuits.sponge_of(case), method="exact")
    measured = {str(number): circuits.numbers(game) for number, game in report.games.items()}
    assert measured == {
        number: [Fraction(game[field]) for field in FIELDS]
        for number, game in case["games"].items()
    }
    assert all(type(value) is Fraction for game in measured.values() for value in game)


@pytest.mark.thinned(2)
@pytest.mark.parametrize("proof", ["quantum", "quantum-rooted"])
@pytest.mark.parametrize("case", QUANTUM, ids=lambda case: case["name"])
def test_quantum_values(case, proof):
    report = circuits.run(case, proof=proof)
    assert list(map(str, report.games)) == list(case[proof])
    for number, game in report.games.items():
        expected = [case[proof][str(number)][field] for field in FIELDS]
        assert circuits.numbers(game) == pytest.approx(expected, abs=1e-9), f"Game {number}"


def test_guessed_inner_tells_games_4_and_5_apart_without_bad():
    report = sq.run_games(
        classical_cases.guessed_inner, sq.Sponge(1, 3), games=(4, 5), method="exact"
    )
    given_no_bad = [
        (accept - both) / (1 - bad)
        for accept, bad, both in map(circuits.numbers, report.games.values())
    ]
    assert given_no_bad == [Fraction(85, 402), Fraction(1, 4)]


@pytest.mark.slow
def test_many_guesses_violates_the_measured_bound_of_hop_4_5():
    report = sq.run_games(classical_cases.many_guesses, sq.Sponge(12, 9), games=(4, 5), seed=1)
    hop = report.hop(4, 5)
    assert (report.method, report.cost, hop.verdict) == ("sample", 35, "violated")
    assert hop.advantage.low < 0.062 < hop.advantage.high
    assert hop.bound.low < 0.034 < hop.bound.high
    assert hop.closed_form.verdict == "vacuous"


def test_outer_only_passes_four_times_find():
    report = circuits.run(circuits.outer_only(capacity=4, supernodes=9))
    assert report.cost == 37
    assert report.advantage(3, 4).value == pytest.approx(9 / 32, abs=1e-9)
    assert report.games[3].bad.value == pytest.approx(1 / 16, abs=1e-9)
    assert report.hop(3, 4).verdict == "out of range"


@pytest.mark.parametrize(
    ("name", "case"),
    [
        ("unquery-r1c2", circuits.unquery(2)),
        ("chain-c3", circuits.chain(3)),
        ("grover-c2", circuits.grover(2)),
        ("two-blocks-c1", circuits.two_blocks(1)),
    ],
)
def test_the_benchmarks_circuits_are_the_references(name, case):
    (reference,) = (case for case in QUANTUM if case["name"] == name)
    for number, game in circuits.run(case).games.items():
        expected = [reference["quantum"][str(number)][field] for field in FIELDS]
        assert circuits.numbers(game) == pytest.approx(expected, abs=1e-9)
