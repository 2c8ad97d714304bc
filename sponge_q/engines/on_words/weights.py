"""Probabilities of symbolic runs, as functions of N = 2^c."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple

from sponge_q.engines.results import ExactOutcome


class Weight(NamedTuple):
    """A branch's probability, as a function of N.

    It is `share`, times N - m for each m in `fresh`, over a N - b for each (a, b) in `totals`.
    """

    share: Fraction
    fresh: range
    totals: tuple[tuple[int, int], ...]

    def at(self, supernodes: Any) -> Any:
        """The probability at N = `supernodes`, which is a Fraction or a SymPy symbol."""
        hits = prod(supernodes - known for known in self.fresh)
        total = prod(a * supernodes - b for a, b in self.totals)
        return (supernodes**0 * hits * self.share.numerator) / (total * self.share.denominator)


@dataclass(frozen=True)
class Branches:
    """How many of one game's runs have each (accept, Bad, weight)."""

    counts: Counter[tuple[bool, bool, Weight]]
    cost: int
    least_capacity: int

    def masses(self, supernodes: Any) -> list[Any]:
        """P[accept], P[Bad] and P[both], for a Fraction or a symbol."""
        masses = [0 * supernodes] * 3
        for (accept, bad, weight), count in self.counts.items():
            for index, is_hit in enumerate((accept, bad, accept and bad)):
                if is_hit:
                    masses[index] += count * weight.at(supernodes)
        return masses

    def outcome(self, supernodes: int) -> ExactOutcome:
        accept, bad, both = self.masses(Fraction(supernodes))
        return ExactOutcome(accept, bad, both, self.cost)
