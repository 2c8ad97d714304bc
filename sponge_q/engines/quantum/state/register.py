"""Where a register's bits lie in the packed keys."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

WORD_BITS = 62


class Span(NamedTuple):
    """Adjacent bits: `mask << in_word` of a key's word are `mask << in_value` of the value."""

    word: int
    in_word: int
    in_value: int
    mask: int


@dataclass(frozen=True)
class Register:
    """Bit positions in the key, most significant first."""

    positions: tuple[int, ...]

    @staticmethod
    def joined(registers: Iterable[Register]) -> Register:
        return Register(tuple(bit for register in registers for bit in register.positions))

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, bits: slice) -> Register:
        return Register(self.positions[bits])

    @property
    def bits(self) -> list[Register]:
        return [Register((position,)) for position in self.positions]

    @cached_property
    def pieces(self) -> tuple[Register, ...]:
        """This register cut into parts whose values fit a machine integer."""
        return tuple(self[start : start + WORD_BITS] for start in range(0, len(self), WORD_BITS))

    @cached_property
    def masks(self) -> dict[int, int]:
        """The mask of its bits in each word that has any."""
        masks: dict[int, int] = {}
        for word, in_word, _, mask in self.spans:
            masks[word] = masks.get(word, 0) | mask << in_word
        return masks

    @cached_property
    def spans(self) -> tuple[Span, ...]:
        spans: list[Span] = []
        for in_value, position in enumerate(reversed(self.positions)):
            word, in_word = divmod(position, WORD_BITS)
            last = spans[-1] if spans else None
            if last and (last.word, last.in_word + last.mask.bit_length()) == (word, in_word):
                spans[-1] = last._replace(mask=last.mask << 1 | 1)
            else:
                spans.append(Span(word, in_word, in_value, 1))
        return tuple(spans)
