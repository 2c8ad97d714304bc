"""The words that make up each kind of draw. Slicing a word, or mixing two, refines this."""

from collections.abc import Iterable
from itertools import pairwise

from sponge_q.construction.base import Construction
from sponge_q.words.forms import BIT, Forms, StartAgain
from sponge_q.words.words import MOST_ENUMERATED_BITS, WordRefused

MOST_WORDS_IN_A_DRAW = 16
ONLY_COMPARED = "be XORed or sliced, since their number is no power of 2"
Sorts = tuple[int, ...]
"""Words side by side, the most significant first."""


class Slicing:
    """The sorts of one job, and which of them make up an outer part, an inner part and each coin.

    Attributes:
        widths: the bits of each sort.
        constant_bits: how many bits of a form hold its constant.
        with_gaps: the size of each sort that has fewer values than its bits allow.
        untyped: the widths of the draws that were taken for a part because they have its size.
    """

    def __init__(self, construction: Construction) -> None:
        self.widths, self.constant_bits = [1], 32
        self.untyped: set[int] = set()
        self._draws: dict[str | int, Sorts] = {
            "outer": (self._new_sort(construction.rate),),
            "inner": (self._new_sort(construction.capacity),),
        }
        sizes = {self.outer[0]: construction.outer_count, self.inner[0]: construction.inner_count}
        self.with_gaps = {sort: size for sort, size in sizes.items() if size.bit_count() > 1}

    @property
    def outer(self) -> Sorts:
        return self._draws["outer"]

    @property
    def inner(self) -> Sorts:
        return self._draws["inner"]

    @property
    def all_sorts(self) -> set[int]:
        return {sort for sorts in self._draws.values() for sort in sorts}

    @property
    def draws(self) -> list[Sorts]:
        return list(self._draws.values())

    @property
    def untyped_draws(self) -> frozenset[int]:
        """The widths of all draws whose role no label gave."""
        return frozenset(self.untyped | {bits for bits in self._draws if type(bits) is int})

    def widest(self, part: Sorts) -> int:
        """The word that grows with this part."""
        return max(part, key=self.widths.__getitem__)

    def narrowest_alike(self, part: Sorts) -> int:
        """The fewest bits of a part at which its widest word is still that, and not enumerated."""
        _, *others = sorted((self.widths[sort] for sort in part), reverse=True)
        return sum(others) + max([MOST_ENUMERATED_BITS + 1, *others]) + 1

    def forms(self) -> Forms:
        sizes = [self.with_gaps.get(sort, 1 << width) for sort, width in enumerate(self.widths)]
        return Forms(tuple(self.widths), self.constant_bits, sizes)

    def of_coin(self, bits: int) -> Sorts:
        if bits not in self._draws:
            self._draws[bits] = (self._new_sort(bits),)
            raise StartAgain
        return self._draws[bits]

    def cut(self, sort: int, leading_bits: Iterable[int]) -> None:
        ends = sorted({0, *leading_bits, self.widths[sort]})
        self.replace(sort, tuple(self._new_sort(end - start) for start, end in pairwise(ends)))

    def replace(self, sort: int, others: Sorts) -> None:
        if self.with_gaps.keys() & {sort, *others}:
            raise WordRefused(ONLY_COMPARED)
        for name, sorts in self._draws.items():
            parts = (others if one == sort else (one,) for one in sorts)
            self._draws[name] = sum(parts, ())
            if len(self._draws[name]) > MOST_WORDS_IN_A_DRAW:
                raise WordRefused(f"be cut into more than {MOST_WORDS_IN_A_DRAW} slices")

    def _new_sort(self, bits: int) -> int:
        if bits == 1:
            return BIT
        self.widths.append(bits)
        return len(self.widths) - 1
