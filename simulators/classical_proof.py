"""Classical Games 1-6, and what the proof claims of them."""

from fractions import Fraction

from sponge_q import Bound, Game, Hop, Proof, Setting
from .classical import I6, S2, S3, S4, RandomFunction


def f(at: Setting) -> Fraction:
    return Fraction(at.cost * (at.cost + 1), 2 * at.sponge.inner_count)


def below_saturation(at: Setting) -> bool:
    return at.cost < at.sponge.inner_count


def _times_f(factor: int) -> Bound:
    formula = f"{factor} f(q)".removeprefix("1 ")
    return Bound(formula, lambda at: factor * f(at), in_range=below_saturation)


def _hop(games: tuple[int, int], factor: int, bad_in: int, equal: bool = False) -> Hop:
    formula = f"{factor} P[Bad in {bad_in}]".removeprefix("1 ")
    measured = Bound(
        formula, lambda at: factor * at.event, event_in=bad_in, in_range=below_saturation
    )
    return Hop(games, measured, closed_form=_times_f(factor), equal_until_bad=equal)


ZERO = Bound("0", lambda at: Fraction(0))

CLASSICAL = Proof(
    name="classical",
    description="The paper's classical Games 1-6, over a random function.",
    games=(
        Game(1, "sponge", RandomFunction),
        Game(2, "sponge", S2),
        Game(3, "sponge", S3),
        Game(4, "sponge", S4),
        Game(5, "random oracle", S4),
        Game(6, "random oracle", I6),
    ),
    hops=(
        Hop((1, 2), ZERO, closed_form=ZERO),
        _hop((2, 3), 1, bad_in=3),
        _hop((3, 4), 2, bad_in=3, equal=True),
        _hop((4, 5), 4, bad_in=4, equal=True),
        _hop((5, 6), 1, bad_in=5),
    ),
    total=_times_f(8),
    event="Bad",
    event_games=(3, 4, 5),
    event_bounds=(_times_f(1),),
    notes=("f(q) = q(q+1)/2^(c+1). A bound other than 0 is out of range for q >= 2^c.",),
)
