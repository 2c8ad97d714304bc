"""The symbolic method against values from a separate program."""

import json
from collections import defaultdict
from fractions import Fraction
from pathlib import Path

import pytest

import sponge_q as sq
from tests.reference import word_cases

CASES = json.loads((Path(word_cases.__file__).parent / "words.json").read_text())
N = 2**256


def built(case):
    if "ops" in case:
        return word_cases.circuit(case, 256)
    sponge = sq.Sponge(256, 256, case["padding"])
    return getattr(word_cases, case["name"])(sponge, *case["arguments"]), sponge


@pytest.mark.thinned(22)
@pytest.mark.parametrize(
    ("case", "proof"),
    [
        pytest.param(case, proof, id=f"{case['name']}-{proof}")
        for case in CASES
        for proof in ("quantum", "quantum-rooted")
        if proof in case
    ],
)
def test_the_reference_at_a_real_capacity(case, proof):
    report = sq.run_games(*built(case), proof=proof, method="symbolic")
    assert report.games[1].taken_from is None and report.advantage(1, 2).low == 0
    for number, expected in case[proof].items():
        for name, coefficients in expected.items():
            estimate = getattr(report.games[int(number)], name)
            formula = estimate.formula
            found = defaultdict(float)
            for p in formula.powers:  # R occurs only where it is N.
                found[-(p.root_n + p.root_r) / 2] += p.coefficient * 2 ** (p.root_2 / 2)
            if case["whole"]:
                assert formula.remainder is None
            else:
                assert estimate.high - estimate.low < Fraction(1, N << 64) or formula.is_rounded
                found = {order: value for order, value in found.items() if order <= 1}
            for order in {*found, *range(len(coefficients))}:
                stated = dict(enumerate(coefficients)).get(order, 0)
                assert found.get(order, 0) == pytest.approx(stated, abs=1e-9), (number, name, order)
            assert estimate.low <= formula.at(256) <= estimate.high


@pytest.mark.slow
@pytest.mark.parametrize("sizes", [(256, 256), (1088, 512)])
def test_state_recovery_follows_its_law(sizes):
    sponge = sq.Sponge(*sizes)
    report = sq.run_games(word_cases.recovery(sponge, 2, 1), sponge, games=[3, 4])
    assert report.method == "symbolic"
    assert report.advantage(3, 4).value == Fraction(2 * 3**2, 2 << sponge.capacity)
