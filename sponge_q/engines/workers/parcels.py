"""Sending work to another process, with the user's code inside it."""

from __future__ import annotations

import io
import os
import pickle
import secrets
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from sponge_q.errors import InputError, WorkerError
from sponge_q.inspection.contents import CACHE_WRAPPER
from sponge_q.inspection.locations import (
    is_built_in_plug_in,
    is_editable,
    own_digest,
    users_modules,
)
from sponge_q.user_code import USER_FAILURES, describe_cause

# A cluster's worker may have threads, but a run watches the whole process's random generators.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Parcel:
    """The user's modules go by value, so a worker needs no file and cannot run an older one."""

    content: bytes = field(compare=False, repr=False)
    sender: str
    token: str

    @staticmethod
    def of(work: object) -> Parcel:
        try:
            with _users_modules_by_value():
                return Parcel(_pickled(work), own_digest(), secrets.token_hex(16))
        except Exception as error:
            raise InputError(
                "the distinguisher or the proof holds something that cannot be sent to another "
                f"process, such as a lock or an open file ({describe_cause(error)}); use one job"
            ) from error


@dataclass(frozen=True)
class Outcome:
    """An error travels as a value, to tell it from a worker's death and to raise it in turn."""

    value: object = None
    error: BaseException | None = None

    def unpacked(self) -> Any:
        if self.error is not None:
            raise self.error
        return self.value


def run_parcel(parcel: Parcel, argument: Any) -> Outcome:
    with _ONE_AT_A_TIME:
        try:
            return Outcome(_opened(parcel)(argument))
        except Exception as error:
            error.__cause__ = error.__context__ = None  # They may be the user's own classes.
            return Outcome(error=error.with_traceback(None))


@lru_cache(maxsize=2)
def _opened(parcel: Parcel) -> Any:
    """Once for all of a round's pieces, so that they share what the work remembers."""
    if parcel.sender != own_digest():
        raise WorkerError("a worker has another version of sponge-q; install the same on all")
    try:
        return pickle.loads(parcel.content)
    except USER_FAILURES as error:
        raise WorkerError(
            f"a worker cannot load the distinguisher or the proof ({describe_cause(error)}); "
            "give it the same Python and packages, or use one job"
        ) from None


def _pickled(work: object) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        """The user's caches are made anew, since pickle would look them up by name or fail."""

        def reducer_override(self, value: Any) -> Any:
            if type(value) is CACHE_WRAPPER and _is_users(value.__wrapped__):
                return _cached, (value.__wrapped__, value.cache_parameters())
            if type(value) is cached_property:
                return cached_property, (value.func,), {"attrname": value.attrname}
            return super().reducer_override(value)

    content = io.BytesIO()
    Pickler(content).dump(work)
    return content.getvalue()


def _is_users(function: object) -> bool:
    """Or made on the spot. Either way no worker could import it."""
    scope = getattr(function, "__globals__", {})
    return is_editable(scope) or getattr(function, "__name__", "") not in scope


def _cached(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    return lru_cache(**parameters)(function)


@contextmanager
def _users_modules_by_value() -> Iterator[None]:
    import cloudpickle

    before = cloudpickle.list_registry_pickle_by_value()
    # A worker imports sponge-q's own package, with the plug-ins in it.
    outside = (m for m in users_modules() if not is_built_in_plug_in(str(m.__file__)))
    modules = [module for module in outside if module.__name__ not in before]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def surroundings() -> object:
    """What decides the result of an import in a new worker."""
    edited = {}
    for module in users_modules():
        with suppress(OSError):
            edited[module.__file__] = os.stat(str(module.__file__)).st_mtime_ns
    return os.getcwd(), list(sys.path), edited


def leave_with_parent(parent: int) -> None:
    """In a new worker. Its parent handles Ctrl-C, and may be killed without telling it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.getppid() == parent:  # Some launchers stand in between.
        threading.Thread(target=watch, daemon=True).start()
