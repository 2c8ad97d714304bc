"""Strings of bits that are made of unknown words: a digest, and the message of a path."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from .hashing import report_hash
from .words import MOST_ENUMERATED_BITS, Word, WordRefused


class UnknownText:
    """Passes for a str. What a subclass does not define needs the text itself."""

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return str

    def _spelled(self) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        return repr(self._spelled())

    def __str__(self) -> str:
        return self._spelled()

    def __len__(self) -> int:
        return len(self._spelled())

    def __iter__(self) -> Iterator[str]:
        return iter(self._spelled())

    def __getitem__(self, index: Any) -> Any:
        return self._spelled()[index]

    def __contains__(self, part: str) -> bool:
        return part in self._spelled()

    def __add__(self, other: Any) -> Any:
        return self._spelled() + other

    def __radd__(self, other: Any) -> Any:
        return other + self._spelled()

    def __hash__(self) -> int:
        report_hash()
        return hash(self._spelled())

    def __int__(self) -> int:
        raise WordRefused("be read with int(); compare the digest, or send it back")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr("", name):
            raise AttributeError(f"'str' object has no attribute {name!r}")
        return getattr(self._spelled(), name)


class UnknownBits(UnknownText):
    """`value` in `length` bits. It can be compared, sliced and joined."""

    def __init__(self, value: Any, length: int) -> None:
        self.value, self._length = value, length

    def _spelled(self) -> str:
        return format(operator.index(self.value), f"0{self._length}b")

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: Any) -> Any:
        places = range(self._length)[index]
        places = range(places, places + 1) if isinstance(places, int) else places
        if places.step != 1:
            return self._spelled()[index]
        part = self.value >> self._length - places.stop & (1 << len(places)) - 1
        return text_of(part, len(places))

    def __add__(self, other: Any) -> Any:
        if not _is_bits(other):
            return super().__add__(other)
        return text_of(self.value << len(other) | value_of(other), self._length + len(other))

    def __radd__(self, other: Any) -> Any:
        if not _is_bits(other):
            return super().__radd__(other)
        return text_of(value_of(other) << self._length | self.value, self._length + len(other))

    def __eq__(self, other: Any) -> bool:
        return _is_bits(other) and len(other) == self._length and self.value == value_of(other)

    __hash__ = UnknownText.__hash__


class UnknownMessage(UnknownText):
    """The message that pads to `blocks`. Even its length is unknown, but it can be compared."""

    def __init__(
        self,
        blocks: Sequence[Any],
        blocks_of: Callable[[str], list[int]],
        spell: Callable[[], str],
    ) -> None:
        self.blocks, self._blocks_of, self._spell = list(blocks), blocks_of, spell

    def _spelled(self) -> str:
        return self._spell()

    def __eq__(self, other: Any) -> bool:
        if type(other) is UnknownMessage:
            return self.blocks == other.blocks
        return _is_bits(other) and self.blocks == self._blocks_of(other)

    __hash__ = UnknownText.__hash__


def text_of(value: Any, length: int) -> Any:
    """A real string if few bits are unknown, so that all that works on a string works on it."""
    if type(value) is Word and value.mask.bit_count() > MOST_ENUMERATED_BITS:
        return UnknownBits(value, length)
    return format(value, f"0{length}b") if length else ""


def value_of(text: Any) -> Any:
    return text.value if type(text) is UnknownBits else int(str(text) or "0", 2)


def is_unknown_text(text: object) -> bool:
    return issubclass(type(text), UnknownText)


def _is_bits(text: Any) -> bool:
    return is_unknown_text(text) or (isinstance(text, str) and not text.strip("01"))
