"""What an object holds, without what it only caches."""

import copyreg
import io
import itertools
import sys
import threading
from collections.abc import Iterator
from functools import cache, cached_property, lru_cache, partialmethod, singledispatchmethod
from types import GeneratorType, MappingProxyType, ModuleType, WrapperDescriptorType
from typing import Any

from .failures import USER_FAILURES
from .locations import Scope, is_library_scope

HEAP_TYPE = 1 << 9
CACHE_WRAPPER = type(cache(int))
_HOLD_NO_DATA = (io.IOBase, type(threading.Lock()), type(threading.RLock()))
# Cirq fills these in on first use. One that is not listed only makes a sweep measure again.
_LIBRARY_CACHES = {"_hash", "_param_hash", "_str", "_comp_key", "_canonical_exponent_cached"}


class UnreadableError(Exception):
    """An object does not show what it holds."""


def contents_of(value: Any) -> list[object]:
    """The parts that pickle would store of `value`. Raises `UnreadableError`."""
    kind = type(value)
    if kind in (tuple, list):
        return list(value)
    if kind in (dict, MappingProxyType):
        return list(value.items())
    if kind in (staticmethod, classmethod):
        return [value.__func__]
    if issubclass(kind, property):
        return [value.fget, value.fset, value.fdel]
    if kind in (cached_property, singledispatchmethod):
        return [value.func]
    if kind is partialmethod:
        return [value.func, value.args, value.keywords]
    if kind is GeneratorType:
        frame = value.gi_frame
        return [value.gi_code, frame and (frame.f_lasti, dict(frame.f_locals))]
    if kind is itertools.count:
        return [repr(value)]
    if issubclass(kind, _HOLD_NO_DATA):
        return []
    try:
        return _reduced(value)
    except USER_FAILURES:
        raise UnreadableError from None


def scope_of(kind: type) -> Scope | None:
    """The globals of the module that lists this very class, if one does."""
    listed: object = sys.modules.get(str(kind.__module__))
    module = listed
    for name in kind.__qualname__.split("."):
        listed = getattr(listed, "__dict__", {}).get(name)
    return vars(module) if listed is kind and isinstance(module, ModuleType) else None


def is_library_class(kind: Any) -> bool:
    """Whether the class belongs to a library, or is not written in Python."""
    return _is_library_class(kind)


@lru_cache(maxsize=1024)
def _is_library_class(kind: type) -> bool:
    if (scope := scope_of(kind)) is not None and is_library_scope(scope):
        return True
    slots = (one for one in vars(kind).values() if type(one) is WrapperDescriptorType)
    return not kind.__flags__ & HEAP_TYPE or any(slot.__objclass__ is kind for slot in slots)


def is_fixed_cirq_value(value: object) -> bool:
    """Whether it is one of Cirq's own immutable parts of a circuit."""
    cirq = sys.modules.get("cirq")
    kinds = (cirq.Gate, cirq.Operation, cirq.Qid, cirq.Moment, cirq.FrozenCircuit) if cirq else ()
    return issubclass(type(value), kinds) and is_library_class(type(value))


def _reduced(value: Any) -> list[object]:
    kind, cirq = type(value), sys.modules.get("cirq")
    if is_library_class(kind) and "__wrapped__" in getattr(value, "__dict__", ()):
        return [value.__wrapped__]
    if cirq and kind in (cirq.Circuit, cirq.FrozenCircuit):
        return [*value.moments, value.tags]
    if cirq and kind is cirq.Moment:
        return [*value.operations, value.tags]
    reducer = copyreg.dispatch_table.get(kind)
    reduced = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(reduced, str):
        return [reduced]
    parts = [list(part) if isinstance(part, Iterator) else part for part in reduced]
    return [_without_caches(value, part) for part in parts]


def _without_caches(value: object, state: object) -> object:
    if type(state) is not dict:
        return state
    kind, caches = type(value), _LIBRARY_CACHES if is_library_class(type(value)) else ()
    kept = {
        name: part
        for name, part in state.items()
        if not (
            name in caches
            or str(name).startswith("_method_cache_")
            or isinstance(getattr(kind, str(name), None), cached_property)
        )
    }
    return kept or None  # As pickling has it for an object without attributes.
