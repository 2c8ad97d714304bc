"""The XOR of two secret permutations, against a random function."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import Annotated, Any

import sponge_q as sq


@dataclass(frozen=True)
class SumOfPermutations(sq.Construction):
    """It maps x to p1(x) ^ p2(x)."""

    bits: int = 128

    def primitives(self) -> dict[str, sq.Permutation]:
        return {name: sq.Permutation(self.bits, secret=True) for name in ("p1", "p2")}

    def ideal(self) -> sq.Function:
        return sq.Function(self.bits, self.bits)

    def real_answer(self, calls: sq.Calls, block: int) -> Any:
        return calls.p1(block) ^ calls.p2(block)


def _bound(at: sq.Setting) -> Fraction:
    return Fraction(2 * at.counts["private"] ** 3, 4**at.construction.bits)


SUM_OF_PERMUTATIONS = sq.Proof(
    name="sum-of-permutations",
    description="The sum of two permutations is a pseudorandom function beyond the birthday bound.",
    construction=SumOfPermutations(),
    games=(sq.Game(1, "real", sq.RandomPrimitives), sq.Game(2, "ideal", sq.RandomPrimitives)),
    hops=(),
    total=sq.Bound("2m^3/4^n", _bound),
    notes=("m counts the private queries. The bound is Lucks's, as later papers restate it.",),
)


@sq.family(SumOfPermutations(), name="sum-of-permutations", proof="sum-of-permutations")
def equal_sums(
    function: SumOfPermutations, *, queries: Annotated[int, sq.AtLeast(1), "m."] = 2
) -> sq.Distinguisher:
    """Accept if two of m answers are equal.

    A pair is with 1/(2^n - 1) in the sum, and with 1/2^n in a random function. So the advantage is
    m(m - 1)/2 over 4^n, to that order.
    """
    if queries > 2**function.bits:
        raise sq.InputError(f"{function.bits} bits hold fewer than {queries} queries")

    def attack(oracles: sq.Oracles) -> bool:
        answers = [oracles.private_query(block) for block in range(queries)]
        return any(one == other for one, other in combinations(answers, 2))

    return attack
