"""Starting processes only for work that is long enough to repay them."""

import os
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from time import monotonic
from typing import TYPE_CHECKING, TypeVar

from .packing import Witness
from .scheduling import Workers

if TYPE_CHECKING:
    from .processes import Processes

T = TypeVar("T")
R = TypeVar("R")
# About what it takes to start them, and for each to load its libraries.
SECONDS_TO_SAVE = 4.0
AT_ONCE = "SPONGE_Q_START_WORKERS_AT_ONCE"


class OnDemand(Workers):
    """Works in this process, until the time that a piece took says that the rest will be long.

    If `jobs` is None it takes all cores, which nobody has asked for.
    """

    def __init__(self, jobs: int | None, memory_of_a_piece: int) -> None:
        self._jobs = jobs
        self.is_optional, self._memory = jobs is None, memory_of_a_piece
        self._pool: Processes | None = None
        if os.environ.get(AT_ONCE) and not self.is_optional:
            self._start()

    @cached_property
    def size(self) -> int:  # type: ignore[override]
        import loky

        return int(loky.cpu_count() if self._jobs in (None, -1) else self._jobs)

    def call(self, work: Callable[[T], R], argument: T, witness: Witness | None = None) -> R:
        return (self._pool or Workers()).call(work, argument, witness)

    def run_all(
        self,
        work: Callable[[T], R],
        arguments: Iterable[T],
        receive: Callable[[R], None],
        witness: Witness | None = None,
    ) -> None:
        waiting = self._while_short(lambda argument: receive(work(argument)), arguments, 1)
        if waiting:
            self._start().run_all(work, waiting, receive, witness)

    def for_each(self, action: Callable[[T], None], items: Iterable[T]) -> None:
        # The first item pays for the imports, so its time says little.
        if waiting := self._while_short(action, items, 2):
            pool = self._start()
            if self.is_optional:
                pool.most_actions = max(1, _physical_memory() // self._memory)
            pool.for_each(action, waiting)

    def close(self) -> None:
        if self._pool:
            self._pool.close()

    def _while_short(
        self, action: Callable[[T], None], items: Iterable[T], fewest: int
    ) -> deque[T]:
        """Returns the items that are left for the workers."""
        waiting, done = deque(items), 0
        while waiting and not self._pool:
            started = monotonic()
            action(waiting.popleft())
            done, seconds = done + 1, monotonic() - started
            saving = seconds * len(waiting) * (1 - 1 / min(self.size, len(waiting) or 1))
            if saving > SECONDS_TO_SAVE and (done >= fewest or seconds > 5 * SECONDS_TO_SAVE):
                break
        return waiting

    def _start(self) -> "Processes":
        from .processes import Processes

        self._pool = self._pool or Processes(self.size)
        return self._pool


def _physical_memory() -> int:
    """0 where the system does not tell."""
    with suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return 0
