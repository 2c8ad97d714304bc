"""The replies to a last question of one call, of which only the answer and the Bad flag matter."""

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import cache
from math import lcm
from typing import Any

from .questions import Question, replies
from .worlds import World, Worlds

ENTRIES_PER_KEY = 0.25


class Spread:
    """The distribution of a last question's replies in one world, as (answer, Bad, weight).

    Each weight is an integer, to be divided by `scale`.
    """

    def __init__(self, entries: frozenset[tuple[tuple[Any, bool], Fraction]]) -> None:
        self.scale = lcm(*(weight.denominator for _, weight in entries))
        self.entries = [(*key, int(weight * self.scale)) for key, weight in entries]


class LastReplies:
    """Caches one game's distributions of last replies. Few differ, so equal ones are shared."""

    def __init__(self, worlds: Worlds, hold: Callable[[float], None]) -> None:
        self.worlds = worlds
        self._hold = hold
        self._found: dict[Hashable, Spread] = {}
        self._spread = cache(Spread)

    def of(self, world: World, seen: int, questions: Sequence[Question]) -> list[Spread]:
        spreads = []
        for question in questions:
            key = self._situation(world, seen, question) or (world, seen, question)
            if (spread := self._found.get(key)) is None:
                sums: dict[tuple[Any, bool], Fraction] = {}
                for answer, weight, end in replies(self.worlds, world, seen, question, True):
                    case = answer, end.bad
                    sums[case] = sums[case] + weight if case in sums else weight
                spread = self._found[key] = self._spread(frozenset(sums.items()))
                self._hold(ENTRIES_PER_KEY)
            spreads.append(spread)
        return spreads

    def _situation(self, world: World, seen: int, question: Question) -> Hashable:
        """A key that many worlds share, where the simulator has one."""
        kind, (first, second), _, dimension = question
        situation = self.worlds.situation
        if kind in ("private", "query"):
            if self.worlds.next_move:
                return None
            is_sponge, call = self.worlds.game._private == "sponge", self.worlds.private_call
            found = situation(world, (call, (first[0], 0)) if is_sponge else ("block", first))
            return found and (kind, dimension, found)
        if second < seen:
            return (found := situation(world, (kind, (first, second)))) and (seen, dimension, found)
        # A value that is made up is one of the hidden ones, or none.
        cases = [situation(world, (kind, (first, label))) for label in range(seen, world.known + 1)]
        return cases[0] and (seen, dimension, "made up", *cases)
