"""State recovery: its law on words, and by two routes that share no code with that engine."""

from fractions import Fraction

import pytest

import sponge_q as sq
from tests.support.words import assert_like_the_state_vector


def first_order(estimate, sponge):
    """The coefficient of 1/N, read from the enclosure and not from the formula."""
    low, high = (
        Fraction(round(end * 2**sponge.capacity * 1024), 1024)
        for end in (estimate.low, estimate.high)
    )
    assert low == high
    return low


def run(name, sponge, games, params, **options):
    return sq.run_games(name, sponge, games=games, params=params, **options)


@pytest.mark.thinned(6)
@pytest.mark.parametrize("proof", ["quantum", "quantum-rooted"])
@pytest.mark.parametrize(
    ("padding", "targets", "iterations"), [("pad10*", 2, 3), ("pad10*1", 3, 1), ("pad10*", 1, 0)]
)
def test_the_law_and_the_cost(padding, targets, iterations, proof):
    sponge, params = sq.Sponge(128, 64, padding), {"targets": targets, "iterations": iterations}
    report = run("state-recovery", sponge, [3, 4], params, proof=proof)
    law = Fraction(targets * (2 * iterations + 1) ** 2, 2 if padding == "pad10*" else 4)
    assert first_order(report.hop(3, 4).advantage, sponge) == law
    assert first_order(report.games[4].accept, sponge) == 0
    assert report.cost == 5 * targets + 2 * iterations + 1


@pytest.mark.slow
@pytest.mark.parametrize("padding", ["pad10*", "pad10*1"])
def test_one_target_on_two_squeezed_blocks(padding):
    sponge = sq.Sponge(1088, 512, padding)
    report = run("squeeze-recovery", sponge, [3, 4], {"iterations": 2})
    assert (first_order(report.hop(3, 4).advantage, sponge), report.cost) == (25, 9)
    assert (report.hop(3, 4).verdict, report.hop(3, 4).closed_form.verdict) == ("violated", "holds")


@pytest.mark.slow
def test_the_law_against_sampled_games_1_and_5():
    params, options = {"targets": 3, "iterations": 1}, {"method": "sample", "seed": 0}
    report = run("state-recovery", sq.Sponge(20, 8), [1, 5], params, trials=600, **options)
    real, ideal = (game.accept for game in report.games.values())
    assert ideal.high < real.low < 3 * 9 / 512 < real.high


@pytest.mark.thinned(4)
@pytest.mark.parametrize(
    ("name", "sponge", "params", "games"),
    [
        ("squeeze-recovery", sq.Sponge(2, 2), {"iterations": 1}, [2, 5]),
        ("squeeze-recovery", sq.Sponge(2, 1), {"iterations": 0}, [3, 4]),
        ("state-recovery", sq.Sponge(2, 1), {"targets": 1, "iterations": 0}, [2, 3, 5]),
        ("state-recovery", sq.Sponge(1, 1), {"targets": 1, "iterations": 1}, [2, 4, 5]),
    ],
)
def test_the_smallest_sizes_against_the_state_vector(name, sponge, params, games):
    player = sq.load_distinguisher(name).for_sponge(sponge, **params)
    assert_like_the_state_vector(player, sponge, games=games)


@pytest.mark.parametrize("sponge", [sq.Sponge(1, 256), sq.Sponge(1, 256, "pad10*1")])
def test_too_many_targets_for_the_rate(sponge):
    with pytest.raises(sq.InputError, match="targets must be at most"):
        run("state-recovery", sponge, [2], {"targets": 3})
