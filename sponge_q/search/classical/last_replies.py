"""The replies to a last question of one call, of which only the answer and the Bad flag matter."""

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import accumulate, chain, pairwise, starmap
from math import lcm
from typing import Any

from sponge_q.games.game import is_real
from .questions import Question, replies
from .worlds import WORLDS_KEPT, Event, World, Worlds

ENTRIES_PER_KEY = 0.25


def _shape_of(question: Question, seen: int) -> Hashable:
    """All that a question's replies depend on, besides its situations."""
    return question.kind == "private", question.arguments[1] == seen, question.dimension


class Spread:
    """The distribution of a last question's replies in one world, as (answer, Bad, weight).

    Each weight is an integer, to be divided by `scale`.
    """

    def __init__(self, entries: frozenset[tuple[tuple[Any, bool], int, int]]) -> None:
        self.scale = lcm(*(bottom for *_, bottom in entries))
        self.entries = [(*key, top * (self.scale // bottom)) for key, top, bottom in entries]


class ReplyRow:
    """A spread for each of some questions. It is hashed by identity."""

    def __init__(self, spreads: tuple[Spread, ...]) -> None:
        self.spreads = spreads


class LastReplies:
    """Caches one game's distributions of last replies. Few differ, so equal ones are shared."""

    def __init__(self, worlds: Worlds, hold: Callable[[float], None]) -> None:
        self.worlds = worlds
        self._hold = hold
        self._found: dict[Hashable, Spread] = {}
        self._events: dict[Hashable, tuple[list[Event], list[slice], bool, object]] = {}
        self._rows: dict[Hashable, ReplyRow] = {}
        self._rows_by_situations: dict[Hashable, ReplyRow] = {}
        self._spread, self._row = cache(Spread), lru_cache(WORLDS_KEPT)(ReplyRow)

    def row(self, world: World, seen: int, questions: Sequence[Question]) -> ReplyRow:
        """The replies to each question. Many worlds share one row.

        `questions` is one of a few lists that last as long as the search, and is known by identity.
        """
        if (row := self._rows.get(place := (world, id(questions)))) is None:
            if (setting := (id(questions), world.known)) not in self._events:
                groups = [self._events_of(question, seen, world.known) for question in questions]
                spans = starmap(slice, pairwise([0, *accumulate(map(len, groups))]))
                self._events[setting] = [*chain(*groups)], [*spans], all(groups), questions
            events, slices, is_decided, _ = self._events[setting]
            situations = self.worlds.situations(world, events)
            key = (setting, situations) if is_decided else None
            if (row := self._rows_by_situations.get(key)) is None:
                pairs = zip(questions, map(situations.__getitem__, slices), strict=True)
                row = self._row(tuple([self._of(world, seen, *pair) for pair in pairs]))
                self._rows_by_situations.update({key: row} if key else {})
            for kept in (self._rows, self._rows_by_situations):
                if len(kept) > WORLDS_KEPT:
                    kept.clear()
            self._rows[place] = row
        return row

    def has_situations(self, question: Question) -> bool:
        is_own = self.worlds.next_move and question.kind in ("private", "query")
        return self.worlds.can_merge and not is_own

    def _of(self, world: World, seen: int, question: Question, key: Hashable) -> Spread:
        key = (key, seen, _shape_of(question, seen)) if key else (world, seen, question)
        if (spread := self._found.get(key)) is None:
            sums: dict[tuple[Any, bool], Fraction] = {}
            for answer, weight, end in replies(self.worlds, world, seen, question, True):
                case = answer, end.bad
                sums[case] = sums[case] + weight if case in sums else weight
            # Two integers hash far more quickly than their fraction.
            entries = [(case, *weight.as_integer_ratio()) for case, weight in sums.items()]
            spread = self._found[key] = self._spread(frozenset(entries))
            self._hold(ENTRIES_PER_KEY)
        return spread

    def _events_of(self, question: Question, seen: int, known: int) -> list[Event]:
        """The events whose situations decide its replies, if any do."""
        kind, (first, second), *_ = question
        if not self.has_situations(question):
            return []
        if kind in ("private", "query"):
            is_sponge = is_real(self.worlds.game)
            return [(self.worlds.private_call, (first[0], 0)) if is_sponge else ("block", first)]
        # A value that is made up is one of the hidden ones, or none.
        last = min(known, self.worlds.construction.inner_count - 1) if second == seen else second
        return [(kind, (first, label)) for label in range(second, last + 1)]
