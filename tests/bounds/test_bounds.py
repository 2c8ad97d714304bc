"""The theorems at any size, against plain fractions and the proofs' own claims."""

import subprocess
import sys
from fractions import Fraction
from math import expm1

import pytest

import sponge_q as sq
from sponge_q.bounds import theorems


def value(name, sponge, cost):
    return sq.THEOREMS[name].value(sq.Setting(sponge=sponge, cost=cost))


@pytest.mark.parametrize("name", ["classical", "quantum"])
@pytest.mark.parametrize(
    ("capacity", "cost"), [(3, 0), (3, 2), (9, 8), (9, 9), (4, 16), (256, 2**40)]
)
def test_the_theorems_are_the_proofs_totals(name, capacity, cost):
    total, at = sq.load_proof(name).total, sq.Setting(sponge=sq.Sponge(1, capacity), cost=cost)
    assert float(sq.THEOREMS[name].value(at)) == pytest.approx(
        float(total.value(at)), rel=1e-14, abs=0
    )
    assert sq.THEOREMS[name].in_range(at) == total.in_range(at)


@pytest.mark.parametrize("name", ["bertoni-function", "bertoni-permutation"])
@pytest.mark.parametrize(
    ("rate", "capacity", "cost"), [(1, 5, 31), (2, 12, 90), (1, 8, 255), (9, 300, 7)]
)
def test_long_products_are_rounded_up_by_next_to_nothing(name, rate, capacity, cost, monkeypatch):
    exact = value(name, sq.Sponge(rate, capacity), cost)
    monkeypatch.setattr(theorems, "LONGEST_EXACT_BITS", 0)
    assert (
        0
        <= value(name, sq.Sponge(rate, capacity), cost) - exact
        < Fraction(1, 2 ** (2 * capacity + 126))
    )


def test_nothing_underflows():
    huge = sq.Sponge(4096, 4096)
    assert value("classical", huge, 1) == Fraction(1, 2**4093)
    assert float(value("quantum", huge, 1) * 2**2048) == pytest.approx(28**0.5)
    assert float(value("bertoni-function", huge, 2**1000) * 2**2097) == pytest.approx(1)
    assert float(value("bertoni-permutation", huge, 2**2048)) == pytest.approx(-expm1(-0.5))


@pytest.mark.parametrize("name", sq.THEOREMS)
@pytest.mark.parametrize("capacity", [1, 6, 20, 512])
@pytest.mark.parametrize("target", [Fraction(1, 2**32), 0.5, 0.999])
def test_the_largest_cost_is_the_last_below_the_target(name, capacity, target):
    sponge = sq.Sponge(3, capacity)
    cost = sq.largest_cost(sq.THEOREMS[name], sponge, target)
    assert value(name, sponge, cost) <= target < value(name, sponge, cost + 1)


def test_the_largest_cost_keeps_to_a_bounds_range():
    bound = sq.Bound("0", lambda at: 0, in_range=lambda at: at.cost <= 1000)
    assert sq.largest_cost(bound, sq.Sponge(1, 64), 0.5) == 1000
    with pytest.raises(sq.InputError, match="stays that low"):
        sq.largest_cost(sq.Bound("0", lambda at: 0), sq.Sponge(1, 64), 0.5)


def bounds(*arguments):
    line = [sys.executable, "-m", "sponge_q", "bounds", *arguments]
    return subprocess.run(line, capture_output=True, text=True)


def test_a_preset_comes_with_its_warning():
    printed = bounds("--preset", "shake128", "--cost", "2^100").stdout
    assert "rate 1344, capacity 256" in printed
    assert "~2^-54.00" in printed and "out of range" in printed
    assert "prove nothing about SHA-3" in printed


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give --capacity"),
        (["--preset", "md5"], "choose from: SHA3-224"),
        (["--preset", "SHA3-256", "--capacity", "3"], "leave those out"),
        (["--capacity", "8", "--cost", "0.5"], "whole number"),
        (["--capacity", "8", "--cost", "many"], "such as 1000"),
        (["--capacity", "8", "--advantage", "2"], "below 1"),
    ],
)
def test_bad_input(arguments, message):
    result = bounds(*arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
