"""Bounds at sizes where floats underflow or overflow."""

import math
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import sponge_q as sq
from sponge_q.bounds.judge import bound_at
from sponge_q.bounds.theorems import PRESETS
from sponge_q.simulators.classical import I6, RandomFunction
from sponge_q.simulators.quantum_proof import f_quantum

CAPACITIES = pytest.mark.parametrize("capacity", [64, 1030, 1074, 1100, 4096])


def hop(value, capacity, **options):
    """The advantage is 1/2^c at cost 1, and so is P[Bad] in the first game."""

    class Flags(RandomFunction):
        def uniform_inner(self, state):
            self.bad = (inner := super().uniform_inner(state)) == 0
            return inner

    bound = sq.Bound("b", value, **options)
    games = sq.Game(1, "sponge", Flags), sq.Game(2, "sponge", I6)
    proof = sq.Proof(name="p", games=games, hops=[sq.Hop((1, 2), bound)], total=bound)
    report = sq.run_games(lambda o: o.public(0, 0)[1] == 0, sq.Sponge(1, capacity), proof=proof)
    assert sq.Report.from_json(report.to_json()) == report
    return report.hop(1, 2), report


TIGHT = {
    "int / int": lambda q, c: q**2 / 2**c,
    "a negative power": lambda q, c: q * 2**-c,
    "a power of a float": lambda q, c: q / 2.0**c,
    "a shift": lambda q, c: 1.0 * q / (1 << c),
    "a root": lambda q, c: (q / 2 ** (2 * c)) ** 0.5,
    "a difference from 1": lambda q, c: 1 - math.prod(1 - i / 2**c for i in range(1, q + 1)),
    "mpmath": lambda q, c: q * mpmath.mpf(2) ** -c,
    "mpmath of a quotient": lambda q, c: mpmath.sqrt(q / 4**c),
    "a fraction of a quotient": lambda q, c: Fraction(q / 2**c),
    "Decimal": lambda q, c: q / Decimal(2) ** c,
}


@pytest.mark.thinned(28)
@CAPACITIES
@pytest.mark.parametrize("form", TIGHT.values(), ids=TIGHT)
def test_a_tight_bound_holds_and_half_of_it_is_violated(form, capacity):
    tight, _ = hop(lambda at: form(at.cost, at.sponge.capacity), capacity)
    assert tight.verdict == "holds"
    assert float(Fraction(tight.bound.value) * 2**capacity) == pytest.approx(1)
    assert hop(lambda at: form(at.cost, at.sponge.capacity + 1), capacity)[0].verdict == "violated"


@CAPACITIES
def test_a_measured_bound_with_a_float_factor(capacity):
    verdicts = [
        hop(lambda at, k=k: k * at.event, capacity, event_in=1)[0].verdict for k in (1.0, 0.5)
    ]
    assert verdicts == ["holds", "violated"]


@pytest.mark.parametrize(
    "value",
    [
        lambda at: math.sqrt(at.cost / 2**at.sponge.capacity),
        lambda at: math.ldexp(at.cost, -at.sponge.capacity),
        lambda at: 1 - math.exp(-at.cost / 2**at.sponge.capacity),
        lambda at: np.float64(2.0) ** -float(at.sponge.capacity),
        lambda at: 4 * float(at.event),
        lambda at: Fraction(math.ldexp(1, -at.sponge.capacity)),
        lambda at: math.sqrt(at.event) + mpmath.mpf(4) ** -at.sponge.capacity,
    ],
)
def test_a_float_that_cannot_be_recovered_is_never_violated(value):
    found, report = hop(value, 1100, event_in=1)
    assert (found.verdict, found.bound.exact) == ("inconclusive", False)
    assert "floats that underflow" in " ".join(report.notes)


@pytest.mark.parametrize("zero", [0, 0.0, Fraction(0)])
def test_a_bound_that_is_zero_is_violated(zero):
    assert hop(lambda at: zero * at.cost, 1100)[0].verdict == "violated"


def test_a_range_with_floats_and_an_overflow_that_cannot_be_recovered():
    in_range = lambda at: at.cost <= 2 ** (at.sponge.capacity / 3)  # noqa: E731
    assert hop(lambda at: Fraction(1, 2), 4096, in_range=in_range)[0].verdict == "holds"
    with pytest.raises(sq.ProofError, match=r"math\.pow.*overflows a float"):
        hop(lambda at: 1 / math.pow(2, at.sponge.capacity), 4096)


@pytest.mark.parametrize("sponge", [*PRESETS.values(), sq.Sponge(1, 1075), sq.Sponge(4096, 4096)])
@pytest.mark.parametrize("bits", [0, 64, 600, 5000])
def test_the_quantum_proof_agrees_with_its_theorem_at_every_size(sponge, bits):
    proof, cost = sq.load_proof("quantum"), 1 << bits
    theorem = bound_at(sq.THEOREMS["quantum"], sponge, cost)
    total = bound_at(proof.total, sponge, cost)
    assert total.verdict == theorem.verdict
    assert float(Fraction(total.bound.value) / theorem.bound.value) == pytest.approx(1, abs=1e-12)
    at = sq.Setting(sponge=sponge, cost=cost)
    assert Fraction(f_quantum(at)) / Fraction(7 * cost * (cost + 1), 2**sponge.capacity) == (
        pytest.approx(1)
    )
    for bound in [*proof.event_bounds, *(one.closed_form for one in proof.hops[1:])]:
        assert bound_at(bound, sponge, cost).bound.value > 0


def test_the_largest_cost_of_a_bound_with_floats():
    sponge, target = sq.Sponge(1, 2048), Fraction(1, 2**1200)
    quotient = sq.Bound("b", lambda at: at.cost**2 / 2**at.sponge.capacity)
    assert sq.largest_cost(quotient, sponge, target) == pytest.approx(2**424, rel=1e-9)
    lost = sq.Bound("b", lambda at: math.ldexp(min(at.cost, 2**1000), -at.sponge.capacity))
    with pytest.raises(sq.SpongeQError, match="underflows a float"):
        sq.largest_cost(lost, sponge, target)


@pytest.mark.slow
def test_the_command_at_the_largest_sizes():
    line = "bounds --proof quantum --rate 64 --capacity 4096 --cost 2^64 --advantage 2^-1500"
    text = subprocess.check_output([sys.executable, "-m", "sponge_q", *line.split()], text=True)
    theorem, proof = (row.split()[-2:] for row in text.splitlines() if "quantum  " in row)
    assert theorem == proof == ["~2^-1950.60", "~2^364.40"]
