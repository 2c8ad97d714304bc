"""The Davies-Meyer compression function over an ideal cipher, with its fixed point."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sponge_q as sq


@dataclass(frozen=True)
class DaviesMeyer(sq.Construction):
    """It maps a chaining value h and a block m to e(m, h) ^ h, where m is the cipher's key."""

    bits: int = 128

    def primitives(self) -> dict[str, sq.Cipher]:
        return {"e": sq.Cipher(key=self.bits, block=self.bits)}

    def ideal(self) -> sq.Function:
        return sq.Function((self.bits, self.bits), self.bits)

    def real_answer(self, calls: sq.Calls, chaining: int, block: int) -> Any:
        return calls.e(block, chaining) ^ chaining


class Forward(sq.PrimitiveSimulator):
    """Agrees with the ideal function on forward queries. No simulator can on inverse ones."""

    def e(self, key: int, block: int) -> Any:
        return self.ideal(block, key) ^ block


_BOUND = sq.Bound("q^2/2^n", lambda at: Fraction(at.cost**2, 2**at.construction.bits))

DAVIES_MEYER = sq.Proof(
    name="davies-meyer",
    description="The claim that Davies-Meyer is indifferentiable, which is false.",
    construction=DaviesMeyer(),
    games=(sq.Game(1, "real", sq.RandomPrimitives), sq.Game(2, "ideal", Forward)),
    hops=(),
    total=_BOUND,
)


@sq.family(DaviesMeyer(), name="davies-meyer", proof="davies-meyer")
def fixed_point(_: DaviesMeyer) -> sq.Distinguisher:
    """Decrypt 0, which gives a chaining value that Davies-Meyer maps to itself.

    It always accepts the construction, and a random function with 2^-n.
    """

    def attack(oracles: sq.Oracles) -> bool:
        chaining = oracles.primitives.e.inverse(0, 0)
        return bool(oracles.private_query(chaining, 0) == chaining)

    return attack
