"""Who does which piece of work, and when."""

import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, wait
from functools import partial
from typing import Any, TypeVar, cast

from sponge_q.common.errors import WorkerError
from .packing import PackedWork, Witness, run_packed

T = TypeVar("T")
R = TypeVar("R")
# Waiting without a timeout ignores Ctrl-C on some systems.
WAIT_SECONDS = 0.5


class Workers:
    """Does all work in this process, one piece after another. `Pool` uses other processes."""

    size = 1
    is_optional = False
    """Whether its processes are a default that the user did not ask for."""

    def call(self, work: Callable[[T], R], argument: T, witness: Witness | None = None) -> R:
        """One piece that cannot be split. A worker takes it only if it reproduces `witness`."""
        return work(argument)

    def run_all(
        self,
        work: Callable[[T], R],
        arguments: Iterable[T],
        receive: Callable[[R], None],
        witness: Witness | None = None,
    ) -> None:
        """`receive(work(argument))` for each argument. Results and errors arrive in that order."""
        for argument in arguments:
            receive(work(argument))

    def for_each(self, action: Callable[[T], None], items: Iterable[T]) -> None:
        """Independent actions in this process, which may use `call` and `run_all`."""
        for item in items:
            action(item)


class _Stopped(BaseException):
    """Ends an action of `for_each` after another one has failed."""


class Pool(Workers):
    """Sends work to the processes behind an executor.

    `for_each` runs its actions in threads, so that together they keep the processes busy. Only one
    thread runs at a time, until it has to wait, so an action needs no locks of its own.
    """

    advice_on_loss = ""
    most_actions = sys.maxsize

    def __init__(self) -> None:
        self.unfinished: set[Future[Any]] = set()
        self._turn: threading.Lock | None = None
        self._failures: list[BaseException] = []
        # One `run_all` submits at a time, since a worker keeps only its latest work unpacked.
        self._submitting = threading.Lock()

    def executor(self) -> Executor:
        raise NotImplementedError

    def check_alive(self) -> None:
        """Called often while waiting. Raises `WorkerError` if no result can ever arrive."""

    def abandon(self, future: Future[Any]) -> None:
        future.cancel()

    def lost(self, error: Exception) -> WorkerError:
        reason = f"a worker died or was lost ({type(error).__name__})"
        return WorkerError(reason, advice=self.advice_on_loss)

    def call(self, work: Callable[[T], R], argument: T, witness: Witness | None = None) -> R:
        if self._turn is None:  # Nothing else could run meanwhile.
            return work(argument)
        packed = PackedWork.of(partial(work, argument), witness)
        return cast(R, self._result(self._submit(packed)))

    def run_all(
        self,
        work: Callable[[T], R],
        arguments: Iterable[T],
        receive: Callable[[R], None],
        witness: Witness | None = None,
    ) -> None:
        packed, futures = PackedWork.of(work, witness), deque[Future[Any]]()
        self._wait_until(lambda: self._submitting.acquire(timeout=WAIT_SECONDS))
        try:
            try:
                for argument in arguments:
                    futures.append(self._submit(packed, argument))
                    if len(futures) > 2 * self.size:  # Enough that no worker waits for its next.
                        receive(self._result(futures.popleft()))
            finally:
                self._submitting.release()
            while futures:
                receive(self._result(futures.popleft()))
        finally:
            for future in futures:
                self.abandon(future)

    def for_each(self, action: Callable[[T], None], items: Iterable[T]) -> None:
        waiting, turn = deque(items), threading.Lock()
        self._turn = turn

        def take_turns() -> None:
            with turn:
                try:
                    while waiting and not self._failures:
                        action(waiting.popleft())
                except BaseException as error:
                    self._failures.append(error)

        count = min(2 * self.size, self.most_actions, len(waiting))
        threads = [threading.Thread(target=take_turns, daemon=True) for _ in range(count)]
        try:
            for thread in threads:
                thread.start()
            for thread in threads:
                while thread.is_alive():
                    thread.join(WAIT_SECONDS)
        except BaseException as interrupt:
            self._failures.append(interrupt)
        if self._failures:
            with turn:  # After Ctrl-C, the running thread finishes its step first.
                raise self._failures[0]

    def _submit(self, packed: PackedWork, *arguments: object) -> Future[Any]:
        try:
            future = self.executor().submit(run_packed, packed, *arguments)
        except Exception as error:
            raise self.lost(error) from error
        self.unfinished.add(future)
        future.add_done_callback(self.unfinished.discard)
        return future

    def _result(self, future: Future[Any]) -> Any:
        self._wait_until(lambda: wait([future], WAIT_SECONDS).done)
        try:
            value, failure = future.result()
        except Exception as error:  # The work's own errors come back as values.
            raise self.lost(error) from error
        if failure is not None:
            raise failure
        return value

    def _wait_until(self, wait_briefly: Callable[[], object]) -> None:
        """Other threads take their turns meanwhile."""
        while True:
            if self._turn:
                self._turn.release()
            is_ready = wait_briefly()
            if self._turn:
                self._turn.acquire()
            if self._failures:
                raise _Stopped
            if is_ready:
                return
            self.check_alive()
