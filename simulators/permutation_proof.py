"""The sponge over a random permutation, and the bound of Bertoni et al. (2008)."""

from fractions import Fraction

from sponge_q import THEOREMS, Bound, Game, Hop, Proof, Setting, Sponge
from .classical_proof import below_saturation
from .permutation import Bertoni, RandomPermutation


def f_permutation(sponge: Sponge, cost: int) -> Fraction:
    """fP(q). Where the exact fraction is too long it is rounded up, by less than 2^-(2c+126)."""
    return Fraction(THEOREMS["bertoni-permutation"].value(Setting(sponge=sponge, cost=cost)))


_BOUND = Bound("fP(q)", lambda at: f_permutation(at.sponge, at.cost), in_range=below_saturation)

PERMUTATION = Proof(
    name="permutation",
    description="The sponge over a random permutation, with the simulator of Bertoni et al.",
    games=(
        Game(1, "sponge", RandomPermutation, name="real"),
        Game(2, "random oracle", Bertoni, name="ideal"),
    ),
    hops=(Hop((1, 2), _BOUND),),
    total=_BOUND,
    notes=(
        "fP(q) = 1 - prod over i < q of (1 - (i+1)/2^c) / (1 - i/2^(r+c)), out of range for "
        "q >= 2^c. Bad means that the simulator's rules left it no answer.",
    ),
)
