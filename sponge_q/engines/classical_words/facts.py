"""What one branch knows of its words: which forms are 0, and which are not."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from copy import copy
from fractions import Fraction
from random import Random

from sponge_q.words.forms import BIT, Equations, Forms
from sponge_q.words.points import Point
from .counting import Chance, Counting, Level
from .slicing import Sorts
from .weights import WordWeight


class Facts:
    """Variable i has the sort i modulo the number of sorts, and later draws have higher ones.

    Attributes:
        tests: how many comparisons were open.
        share: the chance of the coins that were enumerated.
        redraws: the sorts of each draw that avoids some values, and how many those are.
        crowded: the sorts in which some variable may have no value left.
    """

    def __init__(self, forms: Forms, counting: Counting) -> None:
        self._forms, self._counting = forms, counting
        self._equations = Equations(forms.shift)
        self._nonzero: dict[int, Level] = {}  # By bit length, and reduced by the equations.
        self.equation_counts = (0,) * len(forms.widths)
        self.tests = 0
        self.share = Fraction(1)
        self.redraws: tuple[tuple[Sorts, int], ...] = ()
        self.crowded: frozenset[int] = frozenset()

    def copy(self) -> Facts:
        other = copy(self)
        other._nonzero = self._nonzero.copy()
        return other

    def sort_of(self, form: int) -> int:
        return (form.bit_length() - 1 - self._forms.shift) % len(self._forms.widths)

    def open_part(self, form: int) -> int | None:
        """The reduced form: 0 if it is known to be 0, and None if it is known not to be."""
        form = self._equations.reduced(form)
        if (length := form.bit_length()) <= self._forms.shift:
            return None if form else 0
        return None if form in self._nonzero.get(length, ()) else form

    def add_zero(self, form: int) -> None:
        """`form` is an open part."""
        sort, counts = self.sort_of(form), self.equation_counts
        self.equation_counts = (*counts[:sort], counts[sort] + 1, *counts[sort + 1 :])
        self._equations = self._equations.given([form]) or self._equations
        length, nonzero = form.bit_length(), self._nonzero
        highest, changed = 1 << length - 1, []
        for later in [one for one in nonzero if one >= length]:
            if holding := [one for one in nonzero[later] if one & highest]:
                changed += holding
                if not (rest := nonzero.pop(later).difference(holding)):
                    continue
                nonzero[later] = rest
        for one in changed:
            if (one := self.open_part(one ^ form)) is not None:  # type: ignore[assignment]
                self.add_nonzero(one)

    def add_nonzero(self, form: int) -> None:
        """`form` is an open part."""
        sort, length = self.sort_of(form), form.bit_length()
        if sort == BIT:
            self.add_zero(form ^ 1)
            return
        level = self._nonzero[length] = self._nonzero.get(length, frozenset()) | {form}
        if len(level) >= self._forms.sizes[sort]:
            self.crowded |= {sort}

    def is_impossible(self) -> bool:
        chances = zip(self._chances(), self._forms.sizes, strict=True)
        return any(chance.is_exact and chance.is_zero(size) for chance, size in chances)

    def weight(self, to_second_order: bool = False) -> tuple[WordWeight, bool]:
        """The branch's probability, and whether that is exact and not just a lower bound."""
        chances = self._chances(to_second_order)
        factors = Counter[tuple[Sorts, int]](
            ((sort,), m) for sort, one in enumerate(chances) for m in one.avoided
        )
        factors.subtract(self.redraws)
        weight = WordWeight(
            self.share,
            self.equation_counts,
            frozenset(pair for pair in factors.items() if pair[1]),
            tuple(chance.polynomial for chance in chances),
        )
        return weight, all(chance.is_exact for chance in chances)

    def example(self, variables: Iterable[int], rng: Random) -> Point | None:
        """A random point. None if that point is not in the branch."""
        sorts = {variable: self.sort_of(variable) for variable in variables}
        point = Point(self._forms, sorts, self._equations, rng)
        is_inside = all(point.value(form) for level in self._nonzero.values() for form in level)
        return point if is_inside else None

    def _chances(self, to_second_order: bool = False) -> list[Chance]:
        widths, first = self._forms.widths, self._forms.shift + 1
        levels: list[list[Level]] = [[] for _ in widths]
        for length in sorted(self._nonzero):
            levels[(length - first) % len(widths)].append(self._nonzero[length])
        # An equation is a factor u itself, so beside it the first order is enough.
        is_close = (to_second_order and not count for count in self.equation_counts)
        return list(map(self._counting.chance, levels, self._forms.sizes, is_close))
