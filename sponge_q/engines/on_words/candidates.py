"""Finding the integers that a run's sets and dictionaries may hold.

This is a search and can miss some. No result relies on it without saying so.
"""

import gc
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any

from sponge_q.construction.path import SpongePath
from sponge_q.construction.sponge import Sponge
from sponge_q.oracles.coins import Coins, Draws
from sponge_q.oracles.interfaces import Oracles
from sponge_q.oracles.lazy import RandomOracle
from sponge_q.user_code.contents import CACHE_WRAPPER
from sponge_q.user_code.locations import is_editable, is_library_scope
from sponge_q.user_code.source import function_name, uses_builtin
from sponge_q.words.values import Opaque, Unknowns

MAX_NUMBERS, MAX_OBJECTS = 400, 20_000
_ENGINE_PARTS = (
    Opaque,
    Unknowns,
    Sponge,
    SpongePath,
    Oracles,
    Coins,
    Draws,
    RandomOracle,
    FrameType,
)


class Candidates:
    """Collects the objects that the user's code can reach while it runs, and their integers.

    Attributes:
        numbers: the inner parts of those integers.
        groups: the numbers that stand together in a tuple, which may be one key.
        hashers: the functions that hashed an opaque value.
        reads_hash: whether one of them called `hash` itself.
        is_complete: False if there was too much data to look at.
    """

    def __init__(self, unknowns: Unknowns) -> None:
        self.numbers: set[int] = set()
        self.groups: set[frozenset[int]] = set()
        self.hashers: set[str] = set()
        self.reads_hash = False
        self.is_complete = True
        self._unknowns = unknowns
        self._values: dict[int, object] = {}
        self._names: set[str] = set()

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Wrap exactly one run in this."""
        tracer, was_collecting = sys.gettrace(), gc.isenabled()
        # From here on the garbage collector's youngest objects are those that this run makes.
        gc.collect(0)
        gc.disable()
        self._base = sys._getframe(2)
        self._unknowns.on_hash = self._on_hash
        sys.settrace(self._on_call)
        try:
            yield
        finally:
            sys.settrace(tracer)
            self._unknowns.on_hash = None
            if was_collecting:
                gc.enable()
        self._search()

    def _on_call(self, frame: FrameType, *_: object) -> Callable[..., Any] | None:
        frame.f_trace_lines = False
        return self._on_return if is_editable(frame.f_globals) else None

    def _on_return(self, frame: FrameType, _: str, result: object) -> Callable[..., Any]:
        self._add_frame(frame)
        self._add([result] if not isinstance(result, BaseException) else ())
        return self._on_return

    def _on_hash(self) -> None:
        frames = []
        frame: FrameType | None = sys._getframe(2)
        while frame and frame is not self._base:
            if not is_library_scope(frame.f_globals):
                frames.append(frame)
                self._add_frame(frame)
            frame = frame.f_back
        # A set that is built on the spot, as in `inner in {n * n}`, is in no variable.
        self._add(one for one in gc.get_objects(0) if type(one) in (set, frozenset))
        if hasher := next((one for one in frames if one.f_code.co_name != "__hash__"), None):
            code = hasher.f_code
            self.hashers.add(function_name(code))
            self.reads_hash |= "__hash__" in code.co_names
            self.reads_hash |= uses_builtin(code, hasher.f_globals, hash)
            self.reads_hash |= any(value is hash for value in hasher.f_locals.values())

    def _add_frame(self, frame: FrameType) -> None:
        code = frame.f_code
        values = [*frame.f_locals.values(), *code.co_consts]
        names = {*code.co_names, *(text for text in values if type(text) is str)}
        self._names |= names
        self._add([*values, *map(frame.f_globals.get, names)])

    def _add(self, values: Iterable[object]) -> None:
        own = self.numbers, self.groups, self.hashers, self._names
        for value in values:
            if not any(value is one for one in own):
                self._values[id(value)] = value

    def _search(self) -> None:
        mask, waiting, seen = self._unknowns.mask, list(self._values.values()), {}
        while waiting and self.is_complete:
            value: Any = waiting.pop()
            if type(value) is int:
                self.numbers.add(value & mask)
            elif id(value) not in seen:
                seen[id(value)] = value
                waiting += self._held_by(value)
                if issubclass(type(value), tuple):
                    self.groups.add(frozenset(n & mask for n in value[:8] if type(n) is int))
            self.is_complete = len(self.numbers) <= MAX_NUMBERS and len(seen) <= MAX_OBJECTS

    def _held_by(self, value: Any) -> Iterable[object]:
        """What `value` refers to. Of a module or class, only the attributes that the code names."""
        kind = type(value)
        if issubclass(kind, _ENGINE_PARTS) or kind is CodeType:
            return ()
        if issubclass(kind, type | ModuleType):
            spaces = map(vars, value.__mro__ if issubclass(kind, type) else [value])
            return [space[name] for space in spaces for name in self._names & space.keys()]
        if kind is FunctionType:
            return [vars(value)]
        if kind is CACHE_WRAPPER:
            return _results_in(value)
        if kind is range:
            return [*value[:1], *value[-1:]]
        if issubclass(kind, int):
            return [int(value)]
        if callable(getattr(kind, "tolist", None)):  # An array holds no Python objects.
            return [value.tolist()]
        return [kind, *gc.get_referents(value)]


def _results_in(cache: Any) -> list[object]:
    """The results in a functools cache. Its keys do not matter: a hit and a miss act alike."""
    parts, size = gc.get_referents(cache), cache.cache_info().currsize
    table = next((part for part in parts if type(part) is dict and len(part) == size), {})
    keys = {id(table), *map(id, table)}
    return [*table.values(), *(part for part in parts if id(part) not in keys)]
