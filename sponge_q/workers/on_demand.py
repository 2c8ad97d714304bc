"""Starting processes only for work that is long enough to repay them."""

import os
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from time import monotonic
from typing import TypeVar

from .packing import Witness
from .processes import Processes

T = TypeVar("T")
R = TypeVar("R")
# About what it takes to start them, and for each to load its libraries.
SECONDS_TO_SAVE = 4.0
AT_ONCE = "SPONGE_Q_START_WORKERS_AT_ONCE"


class OnDemand(Processes):
    """Works in this process, until the time that a piece took says that the rest will be long.

    If `jobs` is None it takes all cores, which nobody has asked for.
    """

    def __init__(self, jobs: int | None, memory_of_a_piece: int) -> None:
        super().__init__(jobs)
        self.is_optional = jobs is None
        self._is_worthwhile = bool(os.environ.get(AT_ONCE)) and not self.is_optional
        if self.is_optional:
            self.most_actions = max(1, _physical_memory() // memory_of_a_piece)

    def run_all(
        self,
        work: Callable[[T], R],
        arguments: Iterable[T],
        receive: Callable[[R], None],
        witness: Witness | None = None,
    ) -> None:
        waiting = self._while_short(lambda argument: receive(work(argument)), arguments, 1)
        if waiting:
            super().run_all(work, waiting, receive, witness)

    def for_each(self, action: Callable[[T], None], items: Iterable[T]) -> None:
        # The first item pays for the imports, so its time says little.
        if waiting := self._while_short(action, items, 2):
            super().for_each(action, waiting)

    def _while_short(
        self, action: Callable[[T], None], items: Iterable[T], fewest: int
    ) -> deque[T]:
        """Returns the items that are left for the workers."""
        waiting, done = deque(items), 0
        while waiting and not self._is_worthwhile:
            started = monotonic()
            action(waiting.popleft())
            done, seconds = done + 1, monotonic() - started
            saving = seconds * len(waiting) * (1 - 1 / min(self.size, len(waiting) or 1))
            is_timed = done >= fewest or seconds > 5 * SECONDS_TO_SAVE
            self._is_worthwhile = is_timed and saving > SECONDS_TO_SAVE
        return waiting


def _physical_memory() -> int:
    """0 where the system does not tell."""
    with suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return 0
