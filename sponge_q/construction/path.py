"""Sponge paths: the blocks that lead from the root to an input."""

from __future__ import annotations

from sponge_q.construction.padding import PADDINGS
from sponge_q.construction.sponge import Sponge, output_string

_FINGERPRINT_BASE = 0x1F3D5B79A5C4E17
_FINGERPRINT_MODULUS = (1 << 61) - 1


class SpongePath:
    """An immutable sequence of blocks. `SpongePath(sponge)` is the empty one.

    Paths share their beginnings, so that a walk of n queries takes O(n) time and memory.

    Attributes:
        output_index: j if the blocks are pad(x) followed by j zero blocks, else None.
    """

    __slots__ = ("_block", "_fingerprint", "_length", "_parent", "output_index", "sponge")

    def __init__(self, sponge: Sponge) -> None:
        self.sponge = sponge
        self.output_index: int | None = None
        self._parent: SpongePath | None = None
        self._block = self._length = self._fingerprint = 0

    def then(self, *blocks: int) -> SpongePath:
        """This path followed by `blocks`."""
        path = self
        for block in blocks:
            parent, path = path, SpongePath(self.sponge)
            path._parent, path._block, path._length = parent, block, parent._length + 1
            path._fingerprint = (
                parent._fingerprint * _FINGERPRINT_BASE + block + 1
            ) % _FINGERPRINT_MODULUS
            if PADDINGS[self.sponge.padding].can_end(parent._block, block):
                path.output_index = 0
            elif block == 0 and parent.output_index is not None:
                path.output_index = parent.output_index + 1
        return path

    @property
    def blocks(self) -> tuple[int, ...]:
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
        rate = self.sponge.rate
        padded_bits = (self._length - self.output_index) * rate
        return self.sponge.unpad(output_string(self.blocks, rate, padded_bits))

    def __hash__(self) -> int:
        return self._fingerprint

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SpongePath):
            return NotImplemented
        if (self._length, self.sponge) != (other._length, other.sponge):
            return False
        left, right = self, other
        while left is not right and left._parent is not None and right._parent is not None:
            if left._block != right._block:
                return False
            left, right = left._parent, right._parent
        # Equal paths may share a parent, and then comparing their extensions stops here.
        self._parent = other._parent
        return True

    def __repr__(self) -> str:
        return f"SpongePath({self.sponge!r}).then({', '.join(map(str, self.blocks))})"
