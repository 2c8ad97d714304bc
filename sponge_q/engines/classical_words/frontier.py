"""The branches that wait to be played, the likeliest first, and the work that they will take."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import Any, NamedTuple

from sponge_q.words.signals import Signal
from .facts import Facts
from .saved_calls import SavedCall

NEEDED_ORDER = 1
WORK_PER_RUN = 40
SCANS_PER_WORK = 4
RECENT_RUNS, WORK_TO_FORECAST_FROM, MARGIN = 64, 1_000_000, 1.5
BYTES_PER_BRANCH, BYTES_PER_STEP = 600, 20

Log = list[tuple[object, Any]]
"""Each step of a run that asks about words: what it asked, and the answer."""


class Branch(NamedTuple):
    """A run that repeats the first `length` steps of `log`, and then knows `facts`.

    In its next step the open tests with the numbers in `hits` find their form 0.
    """

    log: Log
    length: int
    facts: Facts
    hits: tuple[int, ...]
    saved_calls: list[SavedCall]


class TooMuchWork(Signal):
    """The run has passed its budget, or the fixed limit that `args` names, with advice."""


class TooMuchMemory(Signal):
    pass


class Frontier:
    """All branches with at most one rare coincidence are played.

    Those of each further order are played only while they seem to fit `spare_work`.

    Attributes:
        work: done so far.
        is_whole: whether no branch was left out.
        merged, split: how many branches stood for several, and how many of those had to be split.
    """

    def __init__(self, budget: int, spare_work: int, memory: int, last_order: float = inf) -> None:
        self._last_order = last_order
        self._budget, self._spare, self.free_memory = budget, spare_work, memory
        self._waiting: defaultdict[int, list[Branch]] = defaultdict(list)
        self._forecast = Counter[int]()
        self._order = self.work = self.merged = self.split = 0
        self.is_whole, self._recent_work = True, 0.0

    @property
    def share_done(self) -> float:
        return self.work / (1 + self.work + max(self._forecast[self._order], self._at_this_pace))

    @property
    def _at_this_pace(self) -> float:
        """The work of the needed branches, if each takes what the recent ones took."""
        return self._recent_work * len(self._waiting.get(NEEDED_ORDER, ()))

    @property
    def merging_pays(self) -> bool:
        """A merged branch that is split later hides its work from the forecast."""
        return 2 * self.split <= self.merged

    @property
    def is_filling(self) -> bool:
        """Whether a branch may soon have to be left out."""
        return 2 * self._forecast.total() > self._spare or 2 * self.work > self._budget

    def allow(self, more_work: int) -> None:
        self._budget, self._spare = self._budget + more_work, self._spare + more_work

    def has_room(self, order: int) -> bool:
        """Whether a branch of this order may still be played."""
        is_late = order > self._last_order or self._forecast[order] > self._spare
        return order <= NEEDED_ORDER or not is_late

    def start(self, branch: Branch) -> None:
        self._forecast[NEEDED_ORDER] += WORK_PER_RUN
        self._waiting[NEEDED_ORDER].append(branch)
        self.hold(_size(branch))

    def offer(self, branch: Branch, order: int, tests: Sequence[int]) -> None:
        """For each of `tests`, offer the branch that has this further hit."""
        order = max(order, NEEDED_ORDER)
        self._forecast[order] += (branch.length + WORK_PER_RUN) * len(tests)
        if order == NEEDED_ORDER:
            self.spend(0)
        elif not self.has_room(order):
            self.is_whole = False
            return
        self.hold(_size(branch) * len(tests))
        self._waiting[order] += with_hits(branch, tests)

    def hold(self, size: int) -> None:
        self.free_memory -= size
        if self.free_memory < 0:
            raise TooMuchMemory

    def spend(self, work: int) -> None:
        self.work += work
        if self._order > NEEDED_ORDER:
            self._spare -= work
            if self._spare < -self._budget:
                raise TooMuchWork
        elif self.work + self._forecast[NEEDED_ORDER] > self._budget:
            raise TooMuchWork

    def __iter__(self) -> Iterator[Branch]:
        while self._waiting:
            self._order = order = min(self._waiting)
            if order > NEEDED_ORDER and self._forecast[order] > self._spare:
                self.is_whole = False
                return
            branch = self._waiting[order].pop()
            if not self._waiting[order]:
                del self._waiting[order]
            self._forecast[order] -= branch.length + WORK_PER_RUN
            self.spend(branch.length + WORK_PER_RUN)
            self.hold(-_size(branch))
            before = self.work
            yield branch
            self._recent_work += (self.work - before - self._recent_work) / RECENT_RUNS
            if self.work > WORK_TO_FORECAST_FROM and self._at_this_pace > MARGIN * self._budget:
                raise TooMuchWork


def with_hits(branch: Branch, tests: Sequence[int]) -> Iterator[Branch]:
    log, length, facts, hits, saved_calls = branch
    return (Branch(log, length, facts, (*hits, test), saved_calls) for test in tests)


def _size(branch: Branch) -> int:
    return BYTES_PER_BRANCH + BYTES_PER_STEP * branch.length
