"""Computations as rounds of independent pieces, and playing many of them on one pool."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

T = TypeVar("T")
_NO_MORE = object()


@dataclass(frozen=True)
class Round:
    """`receive(work(argument))` for each argument. Results and errors arrive in that order.

    `work` is what a worker is sent, once. `is_single` spares a lone computation the workers.
    """

    work: Callable[[Any], Any]
    arguments: Iterable[Any]
    receive: Callable[[Any], None]
    is_single: bool = False


Job = Generator[Round, None, T]
"""Goes on after each round is received. An error in the round is raised at its `yield`."""


class Pool(Protocol):
    @property
    def size(self) -> int: ...

    def sender(self, work: Callable[[Any], Any]) -> Callable[[Any], Future[Any]]:
        """A function that starts `work` on one argument."""

    def result(self, future: Future[Any]) -> Any:
        """Raises what the work raised, or `WorkerError`."""

    def check_alive(self) -> None:
        """Called often while work is awaited. Raises `WorkerError` if none can ever arrive."""


def single(work: Callable[..., T], *arguments: object) -> Job[T]:
    results: list[T] = []
    yield Round(partial(_apply, work, arguments), [None], results.append, is_single=True)
    return results[0]


def _apply(work: Callable[..., T], arguments: tuple[object, ...], _: None) -> T:
    return work(*arguments)


def finish(job: Job[T], pool: Pool | None) -> T:
    """The result of one job. Without a pool, all is done in this process."""
    results: list[T] = []

    def keeping_result() -> Job[None]:
        results.append((yield from job))

    finish_all([keeping_result()], pool, singles_here=True)
    return results[0]


def finish_all(jobs: Iterable[Job[None]], pool: Pool | None, singles_here: bool = False) -> None:
    """Earlier jobs go first, and later ones start only to keep the pool busy."""
    waiting = iter(jobs)
    started: list[_Running] = []
    flying: set[Future[Any]] = set()
    # One more piece for each worker than it works on, so that none waits for the next.
    room = 2 * pool.size if pool else 1
    while True:
        for running in started:
            running.receive()
        flying = {future for future in flying if not future.done()}
        for running in started:
            flying.update(running.send(room - len(flying)))
        while len(flying) < room and (job := next(waiting, None)) is not None:
            started.append(_Running(job, pool, singles_here))
            flying.update(started[-1].send(room - len(flying)))
        started = [running for running in started if not running.is_done]
        if not started and len(flying) < room:
            return
        # With a timeout, since waiting without one ignores Ctrl-C on some systems.
        wait(flying, timeout=0.5, return_when=FIRST_COMPLETED)
        if pool:
            pool.check_alive()


class _Running:
    def __init__(self, job: Job[None], pool: Pool | None, singles_here: bool) -> None:
        self._job = job
        self._pool = pool
        self._singles_here = singles_here
        self._futures: deque[Future[Any]] = deque()
        self._upcoming: Any = _NO_MORE
        self._arguments: Iterator[Any]
        self._start: Callable[[Any], Future[Any]]
        self.is_done = False
        self._advance()

    def send(self, room: int) -> Iterator[Future[Any]]:
        while room > 0 and self._upcoming is not _NO_MORE:
            self._futures.append(self._start(self._upcoming))
            self._upcoming, room = next(self._arguments, _NO_MORE), room - 1
            yield self._futures[-1]

    def receive(self) -> None:
        while self._futures and self._futures[0].done():
            assert self._pool
            try:
                self._round.receive(self._pool.result(self._futures.popleft()))
            except Exception as error:
                self._advance(error)
            else:
                if not self._futures and self._upcoming is _NO_MORE:
                    self._advance()

    def _advance(self, error: Exception | None = None) -> None:
        """On to the next round that has work for the pool."""
        while self._futures:
            self._futures.pop().cancel()
        self._upcoming = _NO_MORE
        while self._upcoming is _NO_MORE:
            try:
                self._round = next(self._job) if error is None else self._job.throw(error)
            except StopIteration:
                self.is_done = True
                return
            try:
                error = None
                self._open_round()
            except Exception as failure:
                error = failure

    def _open_round(self) -> None:
        if self._pool is None or (self._singles_here and self._round.is_single):
            for argument in self._round.arguments:
                self._round.receive(self._round.work(argument))
            return
        self._start = self._pool.sender(self._round.work)
        self._arguments = iter(self._round.arguments)
        self._upcoming = next(self._arguments, _NO_MORE)
