"""Dictionaries and sets of inner parts, whose lookups the symbolic method can follow.

A Python dictionary compares two keys only if their hashes are equal. So a lookup of 5 among opaque
values fails, and nobody learns that 5 matters. These containers report such integers instead.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, KeysView, MutableMapping, MutableSet, Set
from numbers import Real
from typing import Any, cast

from .comparing_dicts import ComparingDefaultDict, ComparingDict
from .comparing_sets import ComparingSet, in_any_order
from .values import Opaque, Unknowns, is_in_symbolic_run
from .words import is_on_words

_CONTAINERS = frozenset({list, dict, ComparingDict, ComparingDefaultDict, ComparingSet})


def inner_dict(*pairs: Any) -> dict[Any, Any]:
    """A dictionary for keys that are inner parts or states; it takes what `dict` takes.

    With it the search needs no assumption, and nor does code with no source. Under the exact and
    the sample method it is a plain `dict`.
    """
    if is_on_words():
        return ComparingDict(*pairs)
    return _WatchedDict(*pairs) if is_in_symbolic_run() else dict(*pairs)  # type: ignore[return-value]


def inner_set(members: Iterable[int] = ()) -> set[int]:
    """Like `inner_dict`, but a set. Code that takes its order needs an assumption."""
    if is_on_words():
        return ComparingSet(members)  # type: ignore[return-value]
    return _WatchedSet(members) if is_in_symbolic_run() else set(members)  # type: ignore[return-value]


def inner_sets_by_outer() -> dict[int, set[int]]:
    """An `inner_set` for each outer part, which starts empty."""
    return (ComparingDefaultDict if is_on_words() else defaultdict)(inner_set)


def twin_of(value: Any) -> Any:
    """A copy of nested containers in a run on words, which compares nothing. Others are shared.

    The values of one dictionary must be all containers, or none.
    """
    if type(value) not in _CONTAINERS:
        return value
    twin = value.copy()
    if isinstance(value, dict) and type(next(iter(value.values()), None)) in _CONTAINERS:
        dict.update(twin, [(label, twin_of(part)) for label, part in dict.items(value)])
    return twin


class _WatchedDict(MutableMapping[Any, Any]):
    def __init__(self, pairs: Any = ()) -> None:
        self._pairs: dict[object, tuple[Any, Any]] = {}
        self._integers: set[int] = set()
        self._unknowns: Unknowns | None = None
        self.update(pairs)

    def _key(self, key: Any, is_stored: bool = False) -> object:
        """Integers are reported only once an opaque key has come too."""
        if type(key) is Opaque:
            if self._unknowns is not key._unknowns:
                self._unknowns = key._unknowns
                for integer in self._integers:
                    key._unknowns.notice(integer)
            return key._key
        if isinstance(key, tuple):
            return tuple(self._key(part, is_stored) for part in key)
        if type(key) is int or (isinstance(key, Real) and key % 1 == 0):
            integer = int(cast(int, key))
            if is_stored:
                self._integers.add(integer)
            if self._unknowns:
                self._unknowns.notice(integer)
        return key

    def __contains__(self, key: object) -> bool:
        return self._key(key) in self._pairs

    def __getitem__(self, key: Any) -> Any:
        if (pair := self._pairs.get(self._key(key))) is None:
            raise KeyError(key)
        return pair[1]

    def get(self, key: Any, default: Any = None) -> Any:
        return default if (pair := self._pairs.get(self._key(key))) is None else pair[1]

    def setdefault(self, key: Any, default: Any = None) -> Any:
        return self._pairs.setdefault(self._key(key, is_stored=True), (key, default))[1]

    def __setitem__(self, key: Any, value: Any) -> None:
        self._pairs[self._key(key, is_stored=True)] = key, value

    def __delitem__(self, key: Any) -> None:
        del self._pairs[self._key(key)]

    def __iter__(self) -> Iterator[Any]:
        return (key for key, _ in self._pairs.values())

    def __reversed__(self) -> Iterator[Any]:
        return (key for key, _ in reversed(self._pairs.values()))

    def __len__(self) -> int:
        return len(self._pairs)

    def keys(self) -> _WatchedKeys:
        return _WatchedKeys(self)

    def copy(self) -> _WatchedDict:
        return type(self)(self)

    def popitem(self) -> tuple[Any, Any]:
        return self._pairs.popitem()[1]

    def __or__(self, other: Any) -> _WatchedDict:
        return type(self)([*self.items(), *other.items()])

    def __ror__(self, other: Any) -> _WatchedDict:
        return type(self)(other) | self

    __copy__ = copy


class _SetOperators(Set[Any]):
    @classmethod
    def _from_iterable(cls, members: Iterable[Any]) -> _WatchedSet:
        return _WatchedSet(members)

    def __or__(self, other: Set[Any]) -> _WatchedSet:
        return _WatchedSet([*in_any_order(self), *in_any_order(other)])

    __ror__ = __or__


class _WatchedKeys(_SetOperators, KeysView[Any]):  # type: ignore[misc]
    def __reversed__(self) -> Iterator[Any]:
        return iter([*self][::-1])


class _WatchedSet(_SetOperators, MutableSet[Any]):
    """Any operation that reveals the order uses a real set, so its hashing is noticed."""

    def __init__(self, members: Iterable[Any]) -> None:
        self._members = _WatchedDict((member, None) for member in members)

    def in_any_order(self) -> Iterable[Any]:
        return self._members

    def __contains__(self, member: object) -> bool:
        return member in self._members

    def __len__(self) -> int:
        return len(self._members)

    def add(self, member: Any) -> None:
        self._members[member] = None

    def discard(self, member: Any) -> None:
        self._members.pop(member, None)

    def __iter__(self) -> Iterator[Any]:
        return iter(set(self._members))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name.endswith("update"):
            raise AttributeError(name)
        return getattr(set(self._members), name)
