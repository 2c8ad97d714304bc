"""The two kinds of workers: processes on this machine, and a Dask cluster."""

from __future__ import annotations

import atexit
import logging
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from typing import Any

from sponge_q.checks import brief, instance_of, whole_number
from sponge_q.engines.workers.parcels import Parcel, leave_with_parent, run_parcel, surroundings
from sponge_q.engines.workers.rounds import Pool
from sponge_q.errors import InputError, WorkerError
from sponge_q.user_code import describe_cause

MAX_JOBS = 1024
IDLE_SECONDS = 120
CONNECT_SECONDS, LOST_SECONDS, CLOSE_SECONDS = 10, 20, 3
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


@contextmanager
def open_pool(jobs: int, scheduler: str | None) -> Iterator[Pool | None]:
    """None for one job. Nothing starts before it has work, and a failure stops all at once."""
    if jobs != -1:
        whole_number("jobs (or -1 for all cores)", jobs, 1, MAX_JOBS)
    if scheduler is not None:
        instance_of("the scheduler's address", scheduler, str)
        with _cluster(scheduler) as cluster:
            yield cluster
    elif jobs == 1:
        yield None
    else:
        processes = _Processes(jobs)
        try:
            yield processes
        finally:
            processes.close()


class _ExecutorPool:
    _executor: Executor
    _advice: str

    def __init__(self) -> None:
        self._unfinished: set[Future[Any]] = set()

    def sender(self, work: Callable[[Any], Any]) -> Callable[[Any], Future[Any]]:
        return partial(self._submit, Parcel.of(work))

    def result(self, future: Future[Any]) -> Any:
        try:
            outcome = future.result()
        except Exception as error:  # The work's own errors come back as values.
            raise self._lost(error) from error
        return outcome.unpacked()

    def check_alive(self) -> None:
        """A dead process fails its futures by itself."""

    def _submit(self, parcel: Parcel, argument: object) -> Future[Any]:
        try:
            future = self._executor.submit(run_parcel, parcel, argument)
        except Exception as error:
            raise self._lost(error) from error
        self._unfinished.add(future)
        future.add_done_callback(self._unfinished.discard)
        return future

    def _lost(self, error: Exception) -> WorkerError:
        return WorkerError(f"a worker died or was lost ({type(error).__name__}); {self._advice}")


class _Processes(_ExecutorPool):
    """Idle ones are kept for the next run, since a new one takes seconds to import Cirq."""

    _advice = "each one may use the whole memory limit, so use fewer jobs, or one to see why"

    def __init__(self, jobs: int) -> None:
        import joblib

        super().__init__()
        self.size: int = joblib.cpu_count() if jobs == -1 else jobs
        self._is_broken = False

    @cached_property
    def _executor(self) -> Executor:  # type: ignore[override]
        from joblib.externals.loky import ProcessPoolExecutor

        executor: Executor = _IDLE.take(self.size) or ProcessPoolExecutor(
            self.size,
            timeout=IDLE_SECONDS,
            initializer=_prepare_worker,
            initargs=(os.getpid(),),
            env=ONE_THREAD,
        )
        return executor

    def close(self) -> None:
        if "_executor" not in vars(self):
            return
        if self._unfinished or self._is_broken:
            _kill(self._executor)
        else:
            _IDLE.keep(self._executor, self.size)

    def _lost(self, error: Exception) -> WorkerError:
        self._is_broken = True
        return super()._lost(error)


def _prepare_worker(parent: int) -> None:
    from joblib.externals.loky import process_executor

    # It would take a large state for a leak, and replace the worker with a warning.
    process_executor._MAX_MEMORY_LEAK_SIZE = 1 << 62
    leave_with_parent(parent)


class _IdleProcesses:
    def __init__(self) -> None:
        self._kept: list[tuple[Executor, object]] = []
        self._at_exit: object = None
        atexit.register(self.take, 0)

    def keep(self, executor: Executor, size: int) -> None:
        from multiprocessing.util import Finalize

        self.take(0)
        # A child of multiprocessing skips atexit, and would wait for them to time out.
        self._at_exit = self._at_exit or Finalize(None, self.take, (0,), exitpriority=100)
        self._kept.append((executor, (size, surroundings())))

    def take(self, size: int) -> Executor | None:
        """The kept ones, if they would run the same code as new ones."""
        while self._kept:
            executor, made_for = self._kept.pop()
            if size and made_for == (size, surroundings()) and _answers(executor):
                return executor
            _kill(executor)
        return None


def _answers(executor: Executor) -> bool:
    try:
        return bool(executor.submit(os.getpid).result())
    except Exception:
        return False


def _kill(executor: Any) -> None:
    executor.shutdown(wait=True, kill_workers=True)


_IDLE = _IdleProcesses()


class _Cluster(_ExecutorPool):
    _advice = "see the cluster's logs; each worker needs this same sponge-q"

    def __init__(self, client: Any, address: str) -> None:
        super().__init__()
        self._client, self._address = client, address
        self.size = max(1, len(client.nthreads()))
        self._executor = client.get_executor(pure=False)
        self._last_seen = time.monotonic()

    def check_alive(self) -> None:
        """Dask itself would wait for ever, since another worker might join."""
        if time.monotonic() < self._last_seen + 1:
            return
        if self._count_workers():
            self._last_seen = time.monotonic()
        elif time.monotonic() > self._last_seen + LOST_SECONDS:
            raise WorkerError(
                f"the scheduler at {self._address} has had no worker for {LOST_SECONDS} seconds; "
                "start one, and run this again"
            )

    def _count_workers(self) -> int:
        from asyncio import CancelledError

        try:
            return len(self._client.nthreads(callback_timeout=LOST_SECONDS))
        except (Exception, CancelledError):
            raise WorkerError(
                f"the scheduler at {self._address} was lost; start it, and run this again"
            ) from None

    def _lost(self, error: Exception) -> WorkerError:
        self._count_workers()
        return super()._lost(error)


@contextmanager
def _cluster(address: str) -> Iterator[_Cluster]:
    from asyncio import CancelledError

    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask; in sponge-q\'s folder, pip install ".[dask]"'
        ) from None
    with _without_tracebacks():
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(
                f"no Dask scheduler answers at {brief(address)} ({describe_cause(error)}); give "
                "its address, such as tcp://127.0.0.1:8786"
            ) from error
        try:
            try:
                client.wait_for_workers(1, timeout=CONNECT_SECONDS)
            except TimeoutError:
                raise InputError(f"the scheduler at {address} has no worker; start one") from None
            yield _Cluster(client, address)
        finally:
            with suppress(Exception, CancelledError):
                client.close(timeout=CLOSE_SECONDS)


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """Dask's client logs one for each lost connection, which we report in one line."""
    loggers = list(map(logging.getLogger, ("distributed", "tornado", "asyncio")))
    loggers.append(logging.getLogger("distributed.client"))
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
