"""Worker processes on this machine. Idle ones are kept, since a new one takes seconds to start."""

import os
import signal
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from functools import cache, cached_property
from multiprocessing.util import Finalize
from typing import Any

from sponge_q.common.libraries import loky
from sponge_q.user_code.locations import users_modules
from .scheduling import Pool

IDLE_SECONDS = 120
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
# Not by its name, which joblib's own copy of loky registers too.
_context = cache(lambda: loky.backend.context.LokyContext())
# Held by the run that has loky's kept processes. A run beside it starts its own.
_REUSING = threading.Lock()


class Processes(Pool):
    advice_on_loss = "each one may use the whole memory limit, so use fewer jobs, or one to see why"

    def __init__(self, jobs: int | None) -> None:
        super().__init__()
        self._jobs = jobs
        self._executor: Any = None
        self._is_kept = False

    @cached_property
    def size(self) -> int:  # type: ignore[override]
        return int(loky.cpu_count() if self._jobs in (None, -1) else self._jobs)

    def executor(self) -> Any:
        if self._executor is None:
            self._is_kept = _REUSING.acquire(blocking=False)
            start = loky.get_reusable_executor if self._is_kept else loky.ProcessPoolExecutor
            # loky replaces its kept processes whenever these arguments change.
            self._executor = start(
                self.size,
                context=_context(),
                timeout=IDLE_SECONDS,
                initializer=_prepare_worker,
                initargs=(os.getpid(), _import_state()),
                env=ONE_THREAD,
            )
            if self._is_kept:
                _stop_at_exit(self._executor)
        return self._executor

    def abandon(self, future: Future[Any]) -> None:
        """Left to `close`: loky fails to kill its workers while it holds a cancelled future."""

    def close(self) -> None:
        is_busy = not all(future.done() for future in list(self.unfinished))
        try:
            if self._executor and (is_busy or not self._is_kept):
                self._executor.shutdown(kill_workers=True)
        finally:
            if self._is_kept:
                _REUSING.release()


@cache
def _stop_at_exit(executor: Any) -> None:
    """A child of multiprocessing skips atexit, and would wait for idle workers to time out."""
    Finalize(None, executor.shutdown, kwargs={"kill_workers": True}, exitpriority=100)


def _import_state() -> object:
    """All that decides which code an import in a worker loads."""
    edited = {}
    for module in users_modules():
        with suppress(OSError):
            edited[module.__file__] = os.stat(str(module.__file__)).st_mtime_ns
    return os.getcwd(), list(sys.path), edited


def _prepare_worker(parent: int, import_state: object) -> None:
    def exit_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    # loky would take a large state for a leak, and replace the worker with a warning.
    loky.process_executor._MAX_MEMORY_LEAK_SIZE = 1 << 62
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent handles Ctrl-C.
    if os.getppid() == parent:  # Some launchers stand in between.
        threading.Thread(target=exit_with_parent, daemon=True).start()
