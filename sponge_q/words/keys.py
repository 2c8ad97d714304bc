"""The keys of a set or a dictionary that may hold unknown words."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .hashing import hash_needs_word
from .words import Word, find_equal, is_among

PLAIN_TYPES = frozenset({int, bool, float, str, bytes, type(None)})
NO_KEY = object()


def holds_word(key: Any) -> bool:
    """Whether only `==` can find this key, since its hash is unknown."""
    if (kind := type(key)) in PLAIN_TYPES:
        return False
    if kind is tuple:
        return any(map(holds_word, key))
    return kind is Word or hash_needs_word(key)


def any_holds_word(keys: Iterable[Any]) -> bool:
    """`keys` is read twice. A large table of plain keys takes no step in Python."""
    return not PLAIN_TYPES.issuperset(map(type, keys)) and any(map(holds_word, keys))


class KeyIndex:
    """Gives each key a hashable label. A plain key is its own label, and equal keys share one.

    Attributes:
        keys: all of them by their labels, in the order added.
        unknown: those that hold a word.
    """

    __slots__ = ("_missing", "keys", "unknown")

    def __init__(self, distinct: Iterable[Any] = ()) -> None:
        """Keys that are known to differ need no comparing."""
        self.keys: dict[Any, Any] = {}
        self.unknown: dict[Any, Any] = {}
        self._missing = NO_KEY
        for key in distinct:
            self._missing = key
            self.label(key, is_stored=True)

    def label(self, key: Any, is_stored: bool = False) -> Any:
        """The label is in `keys` if an equal key is there, or if this one is stored."""
        kind = type(key)
        is_unknown = kind is Word or (kind is not int and holds_word(key))
        label = (NO_KEY, id(key)) if is_unknown else key
        if label in self.keys:
            return label
        # A key that was just missed is often stored next. But a container of plain keys may have
        # been cached by an earlier run, whose miss says nothing about this one.
        is_missing = key is self._missing and (is_stored or self.unknown)
        if not is_missing and (others := self.keys if is_unknown else self.unknown):
            if (index := find_equal(key, [*others.values()])) is not None:
                return [*others][index]
            self._missing = key
        if is_stored:
            self.keys[label], self._missing = key, NO_KEY
            if is_unknown:
                self.unknown[label] = key
        return label

    def has(self, key: Any) -> bool:
        """Unlike `label`, it need not learn which key is the equal one."""
        if type(key) is not Word or (NO_KEY, id(key)) in self.keys:
            return self.label(key) in self.keys
        if not self.keys or (key is self._missing and self.unknown):
            return False
        if is_among(key, [*self.keys.values()]):
            return True
        self._missing = key
        return False

    def remove(self, label: Any) -> None:
        self.keys.pop(label, None)
        self.unknown.pop(label, None)

    def copy(self) -> KeyIndex:
        twin = KeyIndex()
        twin.keys, twin.unknown = self.keys.copy(), self.unknown.copy()
        twin._missing = self._missing
        return twin
