"""Sponge paths: the blocks that lead from the root to an input."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, cast

from sponge_q.words.hashing import report_hash
from sponge_q.words.texts import UnknownMessage
from sponge_q.words.words import Word
from .padding import PADDINGS
from .sponge import Sponge, output_string

_FINGERPRINT_BASE = 0x1F3D5B79A5C4E17
_UNKNOWN = -1  # The fingerprint of a path with an unknown word. No hash is -1.
_blank = object.__new__


class SpongePath:
    """An immutable sequence of blocks. `SpongePath(sponge)` is the empty one.

    Paths share their beginnings, so that a walk of n queries takes O(n) time and memory.

    Attributes:
        output_index: j if the blocks are pad(x) followed by j zero blocks, else None.
    """

    __slots__ = ("_block", "_fingerprint", "_is_plain", "_parent", "output_index", "sponge")

    def __init__(self, sponge: Sponge) -> None:
        self.sponge = sponge
        self.output_index: int | None = None
        self._is_plain = sponge.padding == "pad10*"
        self._parent: SpongePath | None = None
        self._block, self._fingerprint = 0, 1

    def then(self, *blocks: int) -> SpongePath:
        """This path followed by `blocks`."""
        path = self
        for block in blocks:
            path = path._then(block)
        return path

    def _then(self, block: int) -> SpongePath:
        path = _blank(SpongePath)
        path.sponge = self.sponge
        path._is_plain = self._is_plain
        path._parent = self
        path._block = block
        # An integer's hash is its remainder modulo 2^61 - 1, and is quicker than the operator.
        is_known = not isinstance(block, Word) and self._fingerprint != _UNKNOWN
        path._fingerprint = (
            hash(self._fingerprint * _FINGERPRINT_BASE + block) if is_known else _UNKNOWN
        )
        if not block:
            path.output_index = None if self.output_index is None else self.output_index + 1
        elif self._is_plain or path._is_padded():
            path.output_index = 0
        else:
            path.output_index = None
        return path

    def _is_padded(self) -> bool:
        sponge, parent = self.sponge, cast(SpongePath, self._parent)
        blocks = (parent._block, self._block) if sponge.padding in PADDINGS else self.blocks
        return sponge._rule.is_padded(blocks, sponge.rate)

    @property
    def blocks(self) -> tuple[int, ...]:
        """The blocks from the root on."""
        blocks, path = [], self
        while path._parent is not None:
            blocks.append(path._block)
            path = path._parent
        return tuple(reversed(blocks))

    @property
    def message(self) -> str | None:
        """x if the blocks are pad(x) followed by zero blocks, else None."""
        if self.output_index is None:
            return None
        blocks, sponge = self.blocks[: -self.output_index or None], self.sponge

        def spelled() -> Any:
            rate = sponge._message_rate
            if rate < sponge.rate and max(blocks) >> rate:
                return None  # No string of bits gives this element of a group.
            bits = output_string(blocks, rate, len(blocks) * rate)
            return sponge.unpad(str(bits))

        if self._fingerprint == _UNKNOWN and any(
            isinstance(b, Word) and b.wide_bits for b in blocks
        ):
            return cast(str, UnknownMessage(blocks, sponge.blocks, spelled))
        return cast(str, spelled())

    def __hash__(self) -> int:
        if self._fingerprint == _UNKNOWN:
            if any(isinstance(one, Word) and one.wide_bits for one in self.blocks):
                report_hash()
            return hash(SpongePath(self.sponge).then(*map(operator.index, self.blocks)))
        return self._fingerprint

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SpongePath):
            return NotImplemented
        if _UNKNOWN in (self._fingerprint, other._fingerprint):
            return (self.sponge, self.blocks) == (other.sponge, other.blocks)
        if (self._fingerprint, self.sponge) != (other._fingerprint, other.sponge):
            return False
        left, right = self, other
        while left is not right and left._parent is not None and right._parent is not None:
            if left._block != right._block:
                return False
            left, right = left._parent, right._parent
        if (left._parent is None) != (right._parent is None):
            return False
        # Equal paths may share a parent, and then comparing their extensions stops here.
        self._parent = other._parent
        return True

    def __repr__(self) -> str:
        return f"SpongePath({self.sponge!r}).then({', '.join(map(str, self.blocks))})"


fingerprint_of: Callable[[SpongePath], int] = operator.attrgetter("_fingerprint")
"""Equal paths have equal fingerprints, which are the same in every process."""
