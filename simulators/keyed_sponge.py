"""A sponge over a public permutation, whose first inner part is a secret key."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated

import sponge_q as sq


@dataclass(frozen=True)
class KeyedSponge(sq.Construction):
    """It absorbs one or more blocks without padding, and answers with the last outer part."""

    rate: int = 128
    capacity: int = 128

    def primitives(self) -> dict[str, sq.Permutation | sq.Function]:
        key = sq.Function((), self.capacity, secret=True)
        return {"p": sq.Permutation((self.rate, self.capacity)), "key": key}

    def ideal(self) -> sq.Function:
        return sq.Function((self.rate, ...), self.rate)

    def real_answer(self, calls: sq.Calls, *blocks: int) -> int:
        outer, inner = 0, calls.key()
        for block in blocks:
            outer, inner = calls.p(outer ^ block, inner)
        return outer


_BOUND = sq.Bound("2q^2/2^c", lambda at: Fraction(2 * at.cost**2, 2**at.construction.capacity))

KEYED_SPONGE = sq.Proof(
    name="keyed-sponge",
    description="A sponge with a key as its first inner part is a pseudorandom function.",
    construction=KeyedSponge(),
    games=(sq.Game(1, "real", sq.RandomPrimitives), sq.Game(2, "ideal", sq.RandomPrimitives)),
    hops=(),
    total=_BOUND,
    notes=("The bound is ours: it allows for any two of the run's inner parts being equal.",),
)


@sq.family(KeyedSponge(), name="keyed-sponge", proof="keyed-sponge")
def guess_key(
    sponge: KeyedSponge, *, guesses: Annotated[int, sq.AtLeast(1), "The keys to try."] = 4
) -> sq.Distinguisher:
    """Compute the tag of one block under some keys, and accept if one is the private answer.

    At a wide rate the advantage is the guesses over 2^c, to first order.
    """
    if guesses > 2**sponge.capacity:
        raise sq.InputError(f"{sponge.capacity} bits hold fewer than {guesses} keys")

    def attack(oracles: sq.Oracles) -> bool:
        tags = [oracles.primitives.p(0, key)[0] for key in range(guesses)]
        return oracles.private_query(0) in tags

    return attack
