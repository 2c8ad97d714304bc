"""Sending work to another process, with the user's code inside it."""

from __future__ import annotations

import io
import linecache
import pickle
import secrets
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from types import CodeType
from typing import Any

from sponge_q.common.errors import WorkerError
from sponge_q.user_code.contents import CACHE_WRAPPER
from sponge_q.user_code.failures import USER_FAILURES, describe_cause
from sponge_q.user_code.locations import is_built_in_plug_in, is_editable, own_digest, users_modules

# A cluster's worker may have threads, but a run watches the whole process's random generators.
_ONE_AT_A_TIME = threading.Lock()
Witness = Callable[[], Mapping[str, object]]
"""Gives results that must be the same on each worker as here. Their names are plural phrases."""


class UnfitWorkerError(WorkerError):
    """A worker cannot take this work, or would not do the same as this process."""


@dataclass(frozen=True)
class PackedWork:
    """A pickled function, with the code of the user's modules inside it.

    So a worker needs none of the user's files, and cannot run an older version of one.
    """

    content: bytes = field(compare=False, repr=False)
    sender: str
    token: str

    @staticmethod
    def of(work: object, witness: Witness | None) -> PackedWork:
        expected = witness() if witness else {}
        try:
            with _users_modules_by_value():
                content = _pickled((work, witness, expected))
        except Exception as error:
            raise UnfitWorkerError(
                "the distinguisher or the proof holds something that cannot be sent to another "
                f"process, such as a lock or an open file ({describe_cause(error)})"
            ) from error
        return PackedWork(content, own_digest(), secrets.token_hex(16))


def run_packed(packed: PackedWork, *arguments: object) -> tuple[object, Exception | None]:
    """Run in a worker. An error is returned, so that the sender can tell it from a death."""
    with _ONE_AT_A_TIME:
        try:
            return _opened(packed)(*arguments), None
        except Exception as error:
            error.__cause__ = error.__context__ = None  # They may be the user's own classes.
            return None, error.with_traceback(None)


@lru_cache(maxsize=2)
def _opened(packed: PackedWork) -> Any:
    """This is cached, so that all batches of a sample share one check and one compiled circuit."""
    if packed.sender != own_digest():
        raise WorkerError("a worker has another version of sponge-q; install the same on all")
    try:
        work, witness, expected = pickle.loads(packed.content)
        found = witness() if witness else {}
    except USER_FAILURES as error:
        raise UnfitWorkerError(
            f"a worker cannot load the distinguisher or the proof ({describe_cause(error)})"
        ) from None
    for name, value in expected.items():
        if found.get(name) != value:
            raise UnfitWorkerError(f"{name} were different on a worker")
    return work


def _pickled(work: object) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        """Sends code with its source, and a cached function as a function without its cache."""

        def reducer_override(self, value: Any) -> Any:
            if type(value) is CACHE_WRAPPER and _is_users(value.__wrapped__):
                return _cached, (value.__wrapped__, value.cache_parameters())
            if type(value) is cached_property:
                return cached_property, (value.func,), {"attrname": value.attrname}
            if type(value) is CodeType:
                file, parts = value.co_filename, self.dispatch_table[CodeType](value)
                return _with_source, (*parts, file, linecache.getlines(file))
            return super().reducer_override(value)

    content = io.BytesIO()
    Pickler(content).dump(work)
    return content.getvalue()


def _is_users(function: object) -> bool:
    """Whether a worker could not import it: it is the user's own, or is no global."""
    scope = getattr(function, "__globals__", {})
    return is_editable(scope) or getattr(function, "__name__", "") not in scope


def _with_source(build: Any, parts: tuple[Any, ...], file: str, lines: list[str]) -> object:
    """A run on words rewrites the source, and a worker may lack the file or the notebook's cell."""
    if lines:
        linecache.cache[file] = (sum(map(len, lines)), None, lines, file)
    return build(*parts).replace(co_filename=file)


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
