"""The workers of a Dask cluster."""

import logging
import time
from asyncio import CancelledError
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from typing import Any

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError, WorkerError
from sponge_q.user_code.failures import describe_cause
from .scheduling import Pool

CONNECT_SECONDS, LOST_SECONDS, CLOSE_SECONDS = 10, 20, 3


class Cluster(Pool):
    advice_on_loss = "see the cluster's logs; each worker needs this same sponge-q"

    def __init__(self, client: Any, address: str) -> None:
        super().__init__()
        self.size = max(1, len(client.nthreads()))
        self._client, self._address = client, address
        self._executor: Executor = client.get_executor(pure=False)
        self._last_seen = time.monotonic()

    def executor(self) -> Executor:
        return self._executor

    def check_alive(self) -> None:
        """Give up if there has been no worker for a while. Dask itself would wait for ever."""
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
        try:
            return len(self._client.nthreads(callback_timeout=LOST_SECONDS))
        except (Exception, CancelledError):
            raise WorkerError(
                f"the scheduler at {self._address} was lost; start it, and run this again"
            ) from None

    def lost(self, error: Exception) -> WorkerError:
        self._count_workers()
        return super().lost(error)


@contextmanager
def open_cluster(address: str) -> Iterator[Cluster]:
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
            yield Cluster(client, address)
        finally:
            with suppress(Exception, CancelledError):
                client.close(timeout=CLOSE_SECONDS)


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """Silence Dask's tracebacks for a lost connection, which we report in one line."""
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
