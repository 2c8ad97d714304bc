"""A construction, a simulator, the claim about them and an attack, for sponge-q."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sponge_q as sq


@dataclass(frozen=True)
class Twice(sq.Construction):
    """Hashes x as g(f(x)), where f and g are public random functions."""

    bits: int = 128

    def primitives(self) -> dict[str, sq.Function]:
        """There are also sq.Permutation(bits) and sq.Cipher(key, block). Each takes secret=True."""
        return {"f": sq.Function(self.bits, self.bits), "g": sq.Function(self.bits, self.bits)}

    def ideal(self) -> sq.Function:
        return sq.Function(self.bits, self.bits)

    def real_answer(self, calls: sq.Calls, x: int) -> Any:
        return calls.g(calls.f(x))


class Following(sq.PrimitiveSimulator):
    """It has a method for each primitive that it simulates. The others stay random."""

    def g(self, middle: int) -> Any:
        for x, y in self.tables.f.items():
            if y == middle:
                return self.ideal(x)
        return self.random.g(middle)


BOUND = sq.Bound("q^2/2^n", lambda at: Fraction(at.cost**2, 2**at.construction.bits))

PROOF = sq.Proof(
    name="twice",
    construction=Twice(),
    games=(sq.Game(1, "real", sq.RandomPrimitives), sq.Game(2, "ideal", Following)),
    hops=(sq.Hop((1, 2), BOUND),),
    total=BOUND,
)


@sq.family(Twice(), proof=PROOF)
def attack(twice: Twice) -> sq.Distinguisher:
    """Hash 1 by hand, and accept if the private interface agrees."""
    return lambda oracles: twice.real_answer(oracles.primitives, 1) == oracles.private_query(1)
