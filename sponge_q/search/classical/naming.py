"""How a search names outer and inner parts, so that its work does not grow with their widths.

An inner part has a label. The constants come first, then the other values that the distinguisher
has seen, then the hidden ones. Where the code XORs inner parts, every XOR of those values has a
label too, and labels XOR as the values do.

An outer part is its own name, except at a wide rate. If the games only XOR outer parts and compare
them, any invertible linear map of the blocks leaves the games as they are. A name is then a row of
coordinates: low bits for the values seen, in the order met, and high bits for hidden ones. Under
pad10*1 the lowest bit is the block's own, since the padding reads it. Each draw is taken to be no
XOR of other outer parts, which fails only with the chance `slack`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from sponge_q.construction.padding import PADDINGS

LEAST_WIDE_RATE = 14
FIRST_HIDDEN_BIT = 12

Point = tuple[int, int]
"""The name of an outer part, and a label."""


@dataclass(frozen=True)
class Naming:
    """The names in one search. The inner parts in `constants` have the first labels."""

    construction: Any
    constants: tuple[int, ...]
    follows_xor: bool
    is_wide: bool

    @cached_property
    def plain_bits(self) -> int:
        """How many low bits of a wide outer part are its own."""
        return len(PADDINGS[self.construction.padding].tail) if self.is_wide else 0

    def count_with(self, count: int, label: int) -> int:
        """How many labels there are once `label` has joined the first `count`."""
        return count_with(count, label, self.follows_xor)

    def starting_with(self, first: Iterable[int], known: int) -> Sequence[int]:
        """New names for the labels, by which these come first and the others keep their order."""
        return _names_starting_with(tuple(first), known, self.follows_xor)

    def outer_choices(self, dimension: int) -> Sequence[tuple[int, int]]:
        """The outer parts or blocks that can be asked, each with the dimension after it.

        The dimension is that of the outer parts seen so far. It counts only at a wide rate.
        """
        if not self.is_wide:
            return [(outer, 0) for outer in range(self.construction.outer_count)]
        outers = range((1 << dimension) + 1 << self.plain_bits)
        return [(outer, max(dimension, self.dimension_of(outer))) for outer in outers]

    def dimension_of(self, outer: int) -> int:
        """The least dimension that holds an outer part which was shown."""
        return (outer >> self.plain_bits).bit_length() if self.is_wide else 0

    def slack(self, values: int) -> Fraction:
        """Each of the XORs of so many outer parts is 0 with a chance of about 2/R at most."""
        return Fraction(4 << values if self.is_wide and values else 0, 1 << self.construction.rate)


def count_with(count: int, label: int, follows_xor: bool) -> int:
    if label < count:
        return count
    return 1 << label.bit_length() if follows_xor else label + 1


def add_value(values: list[Any], new: Any, follows_xor: bool) -> None:
    """Give a value the next label. `values` are listed by label, and do not hold it yet."""
    values += [value ^ new for value in values] if follows_xor else [new]


def by_label(values: Iterable[int], follows_xor: bool) -> tuple[int, ...]:
    """0 and these values, in the order of the labels that they get."""
    listed = [0]
    for value in values:
        if value not in listed:
            add_value(listed, value, follows_xor)
    return tuple(listed)


@lru_cache(maxsize=4096)
def _names_starting_with(first: tuple[int, ...], known: int, follows_xor: bool) -> Sequence[int]:
    order = by_label((*first, *range(known)), follows_xor)
    return sorted(range(known), key=order.__getitem__)
