"""Keeping one job in this process, once its workers prove unfit for it."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from sponge_q.common.errors import WorkerError
from .packing import UnfitWorkerError, Witness
from .scheduling import Workers

T = TypeVar("T")
R = TypeVar("R")


class Supervised(Workers):
    """Passes work on to `workers`, which other jobs may share.

    Attributes:
        notes: why work stayed in this process, if some did.
    """

    def __init__(self, workers: Workers) -> None:
        self._workers, self.notes = workers, list[str]()
        self.is_optional = workers.is_optional

    @property
    def size(self) -> int:  # type: ignore[override]
        return self._workers.size

    def call(self, work: Callable[[T], R], argument: T, witness: Witness | None = None) -> R:
        with self._falling_back():
            return self._workers.call(work, argument, witness)
        return work(argument)

    def run_all(
        self,
        work: Callable[[T], R],
        arguments: Iterable[T],
        receive: Callable[[R], None],
        witness: Witness | None = None,
    ) -> None:
        waiting = deque(arguments)

        def tick_off(result: R) -> None:
            waiting.popleft()
            receive(result)

        with self._falling_back():
            self._workers.run_all(work, list(waiting), tick_off, witness)
        super().run_all(work, waiting, receive)

    @contextmanager
    def _falling_back(self) -> Iterator[None]:
        try:
            yield
        except WorkerError as error:
            # Workers that nobody asked for must not make a run fail, even by dying.
            if not (isinstance(error, UnfitWorkerError) or self.is_optional):
                raise
            self._workers = Workers()
            self.notes.append(f"This ran in one process, because {error.reason}.")
