"""Dictionaries that compare an unknown word with their keys, where Python's would hash it.

They are real dictionaries, so any library takes one. A key that holds a word is stored as a label.
"""

from __future__ import annotations

from collections import OrderedDict, defaultdict
from collections.abc import ItemsView, Iterable, Iterator, KeysView
from copy import deepcopy
from functools import lru_cache
from itertools import chain
from typing import Any, Self

from .comparing_sets import SetView
from .keys import NO_KEY, KeyIndex


class ComparingDict(dict[Any, Any]):
    _key_index: KeyIndex

    def __new__(cls, /, *pairs: Any, **named: Any) -> Self:
        mapping = super().__new__(cls)
        vars(mapping)["_key_index"] = KeyIndex()
        return mapping

    def __init__(self, pairs: Any = (), /, **named: Any) -> None:
        ComparingDict.update(self, pairs, **named)

    @classmethod
    def of_distinct(cls, pairs: Iterable[tuple[Any, Any]]) -> ComparingDict:
        """Keys that are known to differ need no comparing."""
        mapping, listed = cls(), list(pairs)
        mapping._key_index = index = KeyIndex(key for key, _ in listed)
        dict.update(mapping, zip(index.keys, (value for _, value in listed), strict=True))
        return mapping

    @classmethod
    def fromkeys(cls, keys: Iterable[Any], value: Any = None, /) -> Self:
        mapping = cls()
        for key in keys:
            mapping[key] = value
        return mapping

    def __contains__(self, key: object) -> bool:
        return self._key_index.has(key)

    def __getitem__(self, key: Any) -> Any:
        if (value := super().get(self._key_index.label(key), NO_KEY)) is not NO_KEY:
            return value
        if hasattr(type(self), "__missing__"):
            return self.__missing__(key)  # type: ignore[attr-defined]
        raise KeyError(key)

    def get(self, key: Any, default: Any = None, /) -> Any:
        return super().get(self._key_index.label(key), default)

    def __setitem__(self, key: Any, value: Any) -> None:
        super().__setitem__(self._key_index.label(key, True), value)

    def setdefault(self, key: Any, default: Any = None) -> Any:
        if not super().__contains__(label := self._key_index.label(key, True)):
            super().__setitem__(label, default)
        return super().get(label)

    def __delitem__(self, key: Any) -> None:
        ComparingDict.pop(self, key)

    def pop(self, key: Any, default: Any = NO_KEY) -> Any:
        if (value := super().get(label := self._key_index.label(key), NO_KEY)) is NO_KEY:
            if default is NO_KEY:
                raise KeyError(key)
            return default
        super().__delitem__(label)
        self._key_index.remove(label)
        return value

    def popitem(self, *end: bool, **named_end: bool) -> tuple[Any, Any]:
        label, value = super().popitem(*end, **named_end)
        key = self._key_index.unknown.get(label, label)
        self._key_index.remove(label)
        return key, value

    def clear(self) -> None:
        super().clear()
        self._key_index = KeyIndex()

    def update(self, pairs: Any = (), /, **named: Any) -> None:
        if isinstance(pairs, dict):
            pairs = pairs.items()
        elif keys := getattr(pairs, "keys", None):
            pairs = [(key, pairs[key]) for key in keys()]
        for key, value in chain(pairs, named.items()):
            ComparingDict.__setitem__(self, key, value)

    def __iter__(self) -> Iterator[Any]:
        return self._keys_of(super().__iter__())

    def __reversed__(self) -> Iterator[Any]:
        return self._keys_of(super().__reversed__())

    def _keys_of(self, labels: Iterator[Any]) -> Iterator[Any]:
        unknown = self._key_index.unknown
        return (unknown.get(label, label) for label in labels) if unknown else labels

    def keys(self) -> _Keys:  # type: ignore[override]
        return _Keys(self)

    def items(self) -> _Items:  # type: ignore[override]
        return _Items(self)

    def copy(self) -> Self:
        twin = type(self).__new__(type(self))
        vars(twin).update(vars(self), _key_index=self._key_index.copy())
        twin._store_all(super().items())
        return twin

    __copy__ = copy

    def _store_all(self, labelled: Iterable[tuple[Any, Any]]) -> None:
        dict.update(self, labelled)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = memo[id(self)] = self.copy()
        vars(twin).update(deepcopy(self.__getstate__() or {}, memo))
        dict.update(twin, [(label, deepcopy(value, memo)) for label, value in dict.items(self)])
        return twin

    def __getstate__(self) -> dict[str, Any] | None:
        return {name: part for name, part in vars(self).items() if name != "_key_index"} or None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, dict):
            return NotImplemented
        if isinstance(self, OrderedDict) and isinstance(other, OrderedDict):
            return list(self.items()) == list(other.items())
        return len(self) == len(other) and all(pair in self.items() for pair in other.items())

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __or__(self, other: Any) -> Any:
        return self.copy().__ior__(other) if isinstance(other, dict) else NotImplemented

    def __ror__(self, other: Any) -> Any:
        if not isinstance(other, dict):
            return NotImplemented
        return ComparingDict.of_distinct(other.items()).__ior__(self)

    def __ior__(self, other: Any) -> Self:
        ComparingDict.update(self, other)
        return self

    def __repr__(self) -> str:
        return repr(dict(self.items())) if self._key_index.unknown else super().__repr__()


class ComparingDefaultDict(ComparingDict, defaultdict[Any, Any]):
    def __init__(self, default_factory: Any = None, pairs: Any = (), /, **named: Any) -> None:
        defaultdict.__init__(self, default_factory)
        super().__init__(pairs, **named)

    def __missing__(self, key: Any) -> Any:
        """Python's own writes to the table directly from version 3.14 on."""
        if self.default_factory is None:
            raise KeyError(key)
        self[key] = value = self.default_factory()
        return value

    def copy(self) -> Self:
        twin = super().copy()
        twin.default_factory = self.default_factory
        return twin

    __copy__ = copy


class ComparingOrderedDict(ComparingDict, OrderedDict[Any, Any]):  # type: ignore[misc]
    def _store_all(self, labelled: Iterable[tuple[Any, Any]]) -> None:
        for label, value in labelled:
            OrderedDict.__setitem__(self, label, value)

    def move_to_end(self, key: Any, last: bool = True) -> None:
        super().move_to_end(self._key_index.label(key), last)


class _Keys(SetView, KeysView[Any]):
    _mapping: ComparingDict

    def __reversed__(self) -> Iterator[Any]:
        return reversed(self._mapping)


class _Items(SetView, ItemsView[Any, Any]):
    _mapping: ComparingDict

    def __contains__(self, pair: Any) -> bool:
        if not (isinstance(pair, tuple) and len(pair) == 2):
            return False
        value = ComparingDict.get(self._mapping, pair[0], NO_KEY)
        return value is not NO_KEY and (value is pair[1] or bool(value == pair[1]))

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        mapping, unknown = self._mapping, self._mapping._key_index.unknown
        pairs = super(ComparingDict, mapping).items()
        return ((unknown.get(label, label), value) for label, value in pairs)

    def __reversed__(self) -> Iterator[tuple[Any, Any]]:
        return iter([*self][::-1])


_BUILT_IN = {
    defaultdict: ComparingDefaultDict,
    OrderedDict: ComparingOrderedDict,
    dict: ComparingDict,
}


@lru_cache(maxsize=256)
def comparing_class(kind: type) -> type:
    """The comparing form of a dictionary's class. Its methods in Python stay in front."""
    if kind in _BUILT_IN or issubclass(kind, ComparingDict):
        return _BUILT_IN.get(kind, kind)
    base = next(ours for theirs, ours in _BUILT_IN.items() if issubclass(kind, theirs))
    try:
        return type(kind.__name__, (kind, base), {"__module__": kind.__module__})
    except TypeError:
        return kind  # It allows no subclass, so its hashes escape.
