"""The words that make up each kind of draw. Slicing a word, or mixing two, refines this."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import TypeVar

from sponge_q.construction.base import Construction
from sponge_q.construction.scheme import scheme_of
from sponge_q.words.forms import BIT, Forms, MoreConstantsNeeded, StartAgain
from sponge_q.words.words import MOST_ENUMERATED_BITS, CutNeeded, JoinNeeded, WordRefused

T = TypeVar("T")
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

    def __init__(self, construction: Construction, has_primitives: bool = False) -> None:
        """Named primitives have no outer and inner parts. Their parts of one width are alike."""
        self.widths, self.constant_bits = [1], 32
        self.untyped: set[int] = set()
        self.with_gaps: dict[int, int] = {}
        self._draws: dict[str | int, Sorts] = {"outer": (), "inner": ()}
        if has_primitives:
            self._draws |= {b: (self._new_sort(b),) for b in scheme_of(construction).widths}
            return
        for part, bits, size in (
            ("outer", construction.rate, construction.outer_count),
            ("inner", construction.capacity, construction.inner_count),
        ):
            self._draws[part] = (sort := self._new_sort(bits),)
            self.with_gaps |= {sort: size} if size.bit_count() > 1 else {}

    def until_settled(self, work: Callable[[], T]) -> T:
        """Start `work` again whenever it learns more about how the words are sliced."""
        while True:
            try:
                return work()
            except MoreConstantsNeeded:
                self.constant_bits *= 2
            except CutNeeded as cut:
                self.cut(*cut.args)
            except JoinNeeded as join:
                self.replace(join.args[1], join.args[:1])
            except StartAgain:
                pass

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

    def of_width(self, bits: int) -> Sorts:
        """The sorts of a coin, or of a named primitive's part."""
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
