"""Answering the comparisons of one run after another.

An open test fails, and the run in which it holds is put on the frontier. That run starts from the
beginning, but takes the answers up to the test from a log, which costs no reasoning.
"""

from __future__ import annotations

import operator
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from functools import reduce
from itertools import compress
from typing import Any, TypeVar

from sponge_q.engines.on_words.notes import too_many_sides
from sponge_q.engines.results import SizedThings
from sponge_q.words.forms import BIT
from sponge_q.words.keys import NO_KEY
from sponge_q.words.signals import Signal
from sponge_q.words.words import MOST_ENUMERATED_BITS, Decider, Piece, Word, WordRefused, forms_of
from .facts import Facts
from .frontier import SCANS_PER_WORK, Branch, Frontier, Log, TooMuchWork
from .saved_calls import CALLS_TO_COPY_AFTER, SavedCall
from .slicing import ONLY_COMPARED, Slicing, Sorts
from .word_table import NEVER_ZERO, WordTable

T = TypeVar("T")
FEWEST_BITS_OF_A_WHOLE_ORDER = 33
# A form has a bit for each, so memory grows with their square.
MOST_WORDS_IN_A_RUN = 5000
MOST_TESTS_IN_A_RUN = 50_000
BYTES_PER_WORD = 900
FEWEST_ALIKE, TESTS_AT_ONCE = 8, 16
MOST_SIDES = 1 << 26


class Impossible(Signal):
    """The branch has probability 0."""


class Diverged(Signal):
    """The code did not repeat itself."""


class BranchDecider(Decider):
    """One object serves all runs, so that their words and the results of operators are shared.

    Attributes:
        variables, saved_calls: those of the current run.
        is_heard: whether the frontier has kept all branches that the current run offered.
        constants_met: by sort, the constant part of each form that any run used.
    """

    facts: Facts
    frontier: Frontier

    def __init__(self, slicing: Slicing, capacity: int) -> None:
        super().__init__(slicing.forms())
        self.slicing = slicing
        self.constants_met: defaultdict[int, set[int]] = defaultdict(set)
        self._constant_mask = (1 << self.forms.shift) - 1
        self._orders = [_order_of(width, capacity) for width in self.forms.widths]
        self._table = WordTable()
        self._words: dict[tuple[int, Sorts], tuple[Any, list[int]]] = {}

    def start(self, branch: Branch) -> None:
        self.facts, self._hits = branch.facts.copy(), branch.hits
        self._log: Log = branch.log[: branch.length]
        self._position, self._replayed, self._is_in_step = 0, branch.length, False
        self.variables: list[int] = []
        self.is_heard = True
        self._missed: object = NO_KEY
        self._unequal: set[int] = set()
        saved = bisect_right(branch.saved_calls, branch.length, key=operator.attrgetter("end"))
        self.saved_calls = branch.saved_calls[: saved if saved > CALLS_TO_COPY_AFTER[0] else 0]

    @property
    def position(self) -> int:
        """How many steps the run has taken."""
        return self._position if self._position < self._replayed else len(self._log)

    @property
    def is_merged(self) -> bool:
        """Whether the run has repeated all of its branch, and stands for several."""
        return bool(self.facts.either) and self._position >= self._replayed and not self._hits

    @property
    def sized_things(self) -> SizedThings:
        """The sized things that any run so far has met."""
        slicing, parts = self.slicing, (self.slicing.inner, self.slicing.outer)

        def long_constants(part: Sorts) -> int:
            met = (form for sort in part for form in self.constants_met[sort])
            lengths = {self.forms.constant_in(form).bit_length() for form in met}
            return sum(length > MOST_ENUMERATED_BITS for length in lengths)

        words = tuple(len(part) - part.count(BIT) for part in parts)
        constants = tuple(map(long_constants, parts))
        return SizedThings(words, constants, slicing.untyped_draws, frozenset(self.forms.lengths))

    def skip(self, call: SavedCall) -> None:
        if self._position != call.start:
            raise Diverged
        self._position = call.end
        self.variables += call.variables

    def finish(self) -> None:
        if self._position < self._replayed or self._hits:
            raise Diverged

    def draw(self, sorts: Sorts) -> Any:
        """A uniform integer of these words."""
        if (key := (len(self.variables), sorts)) not in self._words:
            if len(self.variables) > MOST_WORDS_IN_A_RUN:
                raise TooMuchWork(f"one symbolic run draws more than {MOST_WORDS_IN_A_RUN:,} words")
            places = enumerate(sorts, len(self.variables))
            forms = [self.forms.variable(i * len(self.forms.widths) + sort) for i, sort in places]
            self._words[key] = self.number(sorts, forms), forms
        word, forms = self._words[key]
        self.variables += forms
        return word

    def toss(self, weights: Sequence[int] | int) -> int:
        """An index that is as likely as its weight, or one of this many that are equally likely."""
        return self._step(weights, self._toss, weights)

    def avoid(self, word: Word, sorts: Sorts, excluded: Sequence[Any]) -> None:
        """Make a new draw uniform outside `excluded`."""
        self._step(len(excluded), self._avoid, word, sorts, excluded)

    def notice(self, value: Any, sorts: Sorts) -> None:
        """Log a value that is sent to an oracle, since a replay must send the same."""
        asked = (value.pieces, value.known) if type(value) is Word else value
        self._step(asked, self._notice, value, sorts)

    def are_zero(self, forms: Sequence[int]) -> bool:
        return self._step(forms, self._are_zero, forms)

    def find(self, key: Any, others: Sequence[Any]) -> int | None:
        # The most common step, so its replay is not left to `_step`.
        if self._position < self._replayed and self._log[self._position][0] == len(others):
            self._position += 1
            return self._log[self._position - 1][1]  # type: ignore[no-any-return]
        return self._step(len(others), self._find, key, others)

    def contains(self, key: Any, others: Sequence[Any]) -> bool:
        return self._step(len(others), self._find, key, others, True) is not None

    def _of(self, pieces: Iterable[Piece], known: int) -> Any:
        if type(word := super()._of(pieces, known)) is not Word:
            return word
        if (same := self._table.one_like(word)) is word:
            self.frontier.hold(BYTES_PER_WORD + len(self.variables) // 2)
        return same

    def _step(self, asked: object, answer: Callable[..., T], *arguments: Any) -> T:
        if (position := self._position) < self._replayed:
            self._position = position + 1
            logged, result = self._log[position]
            if logged != asked:
                raise Diverged
            return result  # type: ignore[no-any-return]
        if self._is_in_step:
            return answer(*arguments)
        self._is_in_step, self._tests, self._work = True, 0, 0
        try:
            result = answer(*arguments)
        finally:
            self._is_in_step = False
        if self._hits and self._hits[-1] >= self._tests:
            raise Diverged
        self._hits = ()
        self._log.append((asked, result))
        self.frontier.spend(1 + self._work)
        return result

    def _find(self, key: Any, others: Sequence[Any], is_any_enough: bool = False) -> int | None:
        """With `is_any_enough`, the index only says that there is one.

        A word is often sought in several containers in a row, which hold the same words.
        """
        self.frontier.spend(len(others) // SCANS_PER_WORK)
        if type(key) is not Word or len(others) < FEWEST_ALIKE:
            return self._first_equal(key, others, is_any_enough)
        places: Sequence[int]
        new, places = others, range(len(others))
        if key is self._missed:
            is_old = map(self._unequal.__contains__, map(id, others))
            places = list(compress(places, map(operator.not_, is_old)))
            new = [others[place] for place in places]
        else:
            self._missed, self._unequal = key, set()
        if new and (index := self._first_equal(key, new, is_any_enough)) is not None:
            return places[index]
        self._unequal |= self._table.ids.intersection(map(id, new))
        return None

    def _first_equal(self, key: Any, others: Sequence[Any], is_any_enough: bool) -> int | None:
        sort = key.own_pieces[0].sort if type(key) is Word else BIT
        is_wide = self._orders[sort] and sort not in self.slicing.with_gaps
        if not (is_wide and (gaps := self._table.gaps(key, others))):
            return super().find(key, others)
        facts = self.facts
        has_constant = reduce(operator.or_, gaps) & self._constant_mask
        compared = filter(NEVER_ZERO.__ne__, gaps) if has_constant else [0]
        self.constants_met[sort].update(map(self._constant_mask.__and__, compared))
        parts = facts.open_parts(gaps)
        if facts.either and any(parts):
            if is_any_enough and facts.among.issuperset(parts):
                return 0 if self._is_one_of(parts) else None
            self._choose()
            parts = facts.open_parts(gaps)
        sure = parts.pop(0, None)
        if not parts or (is_any_enough and sure is not None):
            return sure
        hit = self._first_zero(forms := list(parts), is_any_enough=is_any_enough)
        return sure if hit is None else parts[forms[hit]]

    def _are_zero(self, forms: Sequence[int], may_be: bool = True) -> bool:
        """Test one form at a time, so that each fact is about one sort. Single bits come last."""
        facts = self.facts
        for form in forms:
            self.constants_met[facts.sort_of(form)].add(form & self._constant_mask)
        if None in (parts := list(map(facts.open_part, forms))):
            return False
        tests = sorted(filter(None, parts), key=lambda form: facts.sort_of(form) == BIT)
        if tests and facts.either:
            self._choose()
            return self._are_zero(forms, may_be)
        last = len(tests) - 1
        return all(self._is_zero(form, may_be or i < last) for i, form in enumerate(tests))

    def _is_zero(self, given: int, may_be: bool = True) -> bool:
        if not (form := self.facts.open_part(given)):
            return form == 0
        if self.slicing.with_gaps and self._is_in_a_gap(form):
            return False
        return self._first_zero([form], may_be) is not None

    def _first_zero(
        self, forms: Sequence[int], may_be: bool = True, is_any_enough: bool = False
    ) -> int | None:
        """Test open parts of one sort in turn. One branch stands for all if they are alike."""
        facts, order = self.facts, self._orders[self.facts.sort_of(forms[0])]
        hit, tests = self._next_tests(len(forms) + 1)  # The last one stands for any of them.
        if hit is None:
            may_merge = is_any_enough and len(forms) >= FEWEST_ALIKE and self.frontier.merging_pays
            may_merge = may_merge and self.frontier.has_room(self._order_with(order))
            is_merged = may_merge and tests and facts.are_alike(forms)
            self._offer((tests[-1:] if is_merged else tests[:-1]) if may_be else (), order)
            facts.add_nonzero(forms)
        elif hit == len(forms):
            hit, self.frontier.merged = 0, self.frontier.merged + 1
            facts.add_either(forms)
        else:
            facts.add_nonzero(forms[:hit])
            facts.add_zero(forms[hit])
        facts.tests += 1 + len(forms) // TESTS_AT_ONCE
        if facts.tests > MOST_TESTS_IN_A_RUN:
            raise TooMuchWork(
                f"one symbolic run makes more than {MOST_TESTS_IN_A_RUN:,} comparisons"
            )
        if facts.crowded:
            self.forms.enumerated |= facts.crowded
            if facts.is_impossible():
                raise Impossible
        return hit

    def _is_one_of(self, forms: Container[int]) -> bool:
        """Whether the form of `facts.either` that is 0 is among these."""
        facts = self.facts
        inside = [form for form in facts.either if form in forms]
        if not inside or len(inside) == len(facts.either):
            return bool(inside)
        hit, tests = self._next_tests(1)
        self._offer(tests if hit is None else (), 0)
        facts.either = [form for form in facts.either if (form in forms) == (hit is not None)]
        return hit is not None

    def _choose(self) -> None:
        """Follow one of the branches that this one has stood for, and offer the others."""
        *others, last = self.facts.either
        hit, tests = self._next_tests(len(others) + 1)
        self._offer(tests[:-1] if hit is None else (), 0)
        self.frontier.split += hit is None and bool(others)
        self.facts.add_zero(last if hit is None else others[hit])

    def _is_in_a_gap(self, form: int) -> bool:
        """Whether it compares a word with an integer that its sort does not have."""
        if (size := self.slicing.with_gaps.get(self.facts.sort_of(form))) is None:
            return False
        words, constant = (form >> self.forms.shift).bit_count(), self.forms.constant_in(form)
        if words + bool(constant) > 2:
            raise WordRefused(ONLY_COMPARED)
        return constant >= size

    def _next_tests(self, number: int) -> tuple[int | None, range]:
        """Which of so many tests is a hit, and the numbers of those whose branches are new."""
        if not (first := self._tests):
            self._facts_before = self.facts.copy()
        self._tests, self._work = first + number, self._work + 1 + number // SCANS_PER_WORK
        if not self._hits or self._hits[-1] < first:
            return None, range(first, self._tests)
        hits = (hit - first for hit in self._hits if first <= hit < self._tests)
        return next(hits, None), range(0)

    def _order_with(self, further_order: float) -> int:
        return int(further_order + sum(map(operator.mul, self.facts.equation_counts, self._orders)))

    def _offer(self, tests: Sequence[int], further_order: float) -> None:
        if tests:
            branch = self._log, len(self._log), self._facts_before, self._hits, self.saved_calls
            self.frontier.offer(Branch(*branch), order := self._order_with(further_order), tests)
            self.is_heard &= self.frontier.has_room(order)

    def _toss(self, weights: Sequence[int] | int) -> int:
        ways: Sequence[int]
        if isinstance(weights, int) and weights > MOST_SIDES:
            raise TooMuchWork(*too_many_sides(weights))
        ways = range(weights) if type(weights) is int else [i for i, w in enumerate(weights) if w]  # type: ignore[arg-type]
        hit, tests = self._next_tests(len(ways) - 1)
        self._offer(tests, 0)
        chosen = ways[0 if hit is None else hit + 1]
        own, total = (1, weights) if isinstance(weights, int) else (weights[chosen], sum(weights))
        self.facts.share = self.facts.share * own / total
        return chosen

    def _avoid(self, word: Word, sorts: Sorts, excluded: Sequence[Any]) -> None:
        forms = forms_of(word, sorts, self.forms)
        for other in excluded:
            gaps = map(operator.xor, forms, forms_of(other, sorts, self.forms))
            if self._are_zero(list(gaps)[::-1], may_be=False):
                raise Impossible
        self.facts.redraws += ((sorts, len(excluded)),)

    def _notice(self, value: Any, sorts: Sorts) -> None:
        for sort, form in zip(sorts, forms_of(value, sorts, self.forms), strict=True):
            self.constants_met[sort].add(form & self._constant_mask)


def _order_of(bits: int, capacity: int) -> float:
    """How rare it is that two such words are equal. For inner parts that is 1."""
    if bits <= MOST_ENUMERATED_BITS:
        return 0
    return max(bits / capacity, 1 if bits >= FEWEST_BITS_OF_A_WHOLE_ORDER else 0.5)
