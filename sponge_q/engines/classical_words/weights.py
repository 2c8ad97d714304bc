"""The probability of a branch, as a function of the sizes of its words."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple

from .slicing import Sorts


class WordWeight(NamedTuple):
    """The product of `share` and the other three. u is 1 over the size of a sort.

    Attributes:
        equations: the power of each sort's u.
        factors: ((sorts, m), power) stands for 1 - m times the u of these sorts, to that power.
        polynomials: one in the u of each sort, from its constant up.
    """

    share: Fraction
    equations: tuple[int, ...]
    factors: frozenset[tuple[tuple[Sorts, int], int]]
    polynomials: tuple[tuple[int, ...], ...]

    @property
    def degree(self) -> int:
        """A bound on the degree of its numerator and denominator in the sizes of the words."""
        of_factors = sum(abs(power) for _, power in self.factors)
        return sum(self.equations[1:]) + of_factors + sum(len(p) - 1 for p in self.polynomials)

    def quotient(self, sizes: Sequence[Any]) -> tuple[Any, Any]:
        """A numerator and a denominator, for sizes that are integers or SymPy's polynomials."""
        top, bottom = (sizes[0] ** 0 * part for part in self.share.as_integer_ratio())
        powers = list(self.equations)
        for (sorts, avoided), power in self.factors:
            factor = (prod([sizes[sort] for sort in sorts]) - avoided) ** abs(power)
            top, bottom = (top * factor, bottom) if power > 0 else (top, bottom * factor)
            for sort in sorts:
                powers[sort] += power
        for size, power, polynomial in zip(sizes, powers, self.polynomials, strict=True):
            top *= sum(number * size**place for place, number in enumerate(polynomial[::-1]))
            power += len(polynomial) - 1
            top, bottom = top * size ** max(-power, 0), bottom * size ** max(power, 0)
        return top, bottom


@dataclass
class Leaves:
    """The branches of one game that were followed to their end.

    Attributes:
        counts: how many have each verdict, Bad flag and weight.
        is_whole: whether those are all, and each weight is exact and no lower bound.
        most_taken: the most supernodes that were taken when a call began, or that a draw avoided.
    """

    counts: Counter[tuple[bool, bool, WordWeight]] = field(default_factory=Counter)
    cost: int = 0
    most_taken: int = 1
    is_whole: bool = True
    asks_private: bool = False
    asked: Counter[str] = field(default_factory=Counter)

    def events(self) -> list[Counter[WordWeight]]:
        """The weights of accept, of Bad, of both, and of all runs."""
        events: list[Counter[WordWeight]] = [Counter() for _ in range(4)]
        for (accept, bad, weight), count in self.counts.items():
            for event, is_hit in zip(events, (accept, bad, accept and bad, True), strict=True):
                if is_hit:
                    event[weight] += count
        return events
