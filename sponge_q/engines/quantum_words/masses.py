"""From the states in which the runs of a game end to its probabilities."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from sponge_q.common.errors import SpongeQError
from .algebra.probability import CERTAIN, Probability
from .evolution.game_state import Histories
from .evolution.vectors import WHOLE, Evolution, Vector
from .functions.strategy import StrategyNode

MOST_WAITING = 200_000
Kind = tuple[bool, bool]
"""Whether a run accepts, and whether it has found."""
_EVENTS: tuple[Callable[[Kind], bool], ...] = (lambda kind: kind[0], lambda kind: kind[1], all)


class Ending(NamedTuple):
    node: StrategyNode
    state: Histories
    weight: Fraction


class Masses:
    """The four kinds of runs add up to 1, so the one with the most terms is seldom weighed.

    Attributes:
        cost: the most of any run that can occur.
    """

    def __init__(self, evolution: Evolution, least_cost: int) -> None:
        self._evolution, self.cost = evolution, least_cost
        self._masses: dict[Kind, Probability] = defaultdict(Probability)
        self._waiting: dict[Kind, list[tuple[list[Vector], Fraction]]] = defaultdict(list)
        self._summands = Counter[Kind]()
        # The whole polynomial has no error, and this kind is nearly always the slowest.
        self._unweighed: Kind | None = (False, False) if evolution.level == WHOLE else None

    def add(self, ending: Ending) -> None:
        node, state, weight = ending
        for has_found in {history.has_found for history in state}:
            kind = node.end is True, has_found
            vectors = [history.vector for history in state if history.has_found == has_found]
            if isinstance(node.end, SpongeQError) or node.cost > self.cost:
                if self._weigh(kind, vectors, weight).values:
                    if isinstance(node.end, SpongeQError):
                        raise node.end
                    self.cost = node.cost
            elif kind != self._unweighed:
                self._waiting[kind].append((vectors, weight))
                self._summands[kind] += sum(map(len, vectors))
                if self._summands[kind] > MOST_WAITING:
                    self._weigh_waiting(kind)

    def chances(self) -> list[Probability]:
        """P[accept], P[Find] and P[both]."""
        kinds = [kind for kind, _ in self._summands.most_common()]
        for kind in kinds[1:]:
            self._weigh_waiting(kind)
        for kind in kinds[:1]:
            if not self._unweighed and self._evolution.size_of(self._sum(kind.__ne__)).bits < -1:
                self._unweighed = kind
            else:
                self._weigh_waiting(kind)
        return list(map(self._chance, _EVENTS))

    def _chance(self, is_in: Callable[[Kind], bool]) -> Probability:
        ways = []
        for is_direct in (True, False):
            if not self._unweighed or is_in(self._unweighed) != is_direct:
                mass = self._sum(lambda kind: is_in(kind) == is_direct)  # noqa: B023
                mass = replace(mass, error=self._evolution.error_in(mass))
                ways.append(mass if is_direct else CERTAIN - mass)
        return min(ways, key=lambda one: one.error)

    def _sum(self, is_in: Callable[[Kind], bool]) -> Probability:
        return sum((mass for kind, mass in self._masses.items() if is_in(kind)), Probability())

    def _weigh_waiting(self, kind: Kind) -> None:
        del self._summands[kind]
        for vectors, weight in self._waiting.pop(kind):
            self._weigh(kind, vectors, weight)

    def _weigh(self, kind: Kind, vectors: list[Vector], weight: Fraction) -> Probability:
        mass = self._evolution.mass(vectors)
        self._masses[kind] += mass.times(weight)
        return mass
