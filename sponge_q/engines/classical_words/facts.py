"""What one branch knows of its words: which forms are 0, and which are not."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import groupby
from operator import or_
from random import Random

from sponge_q.words.forms import BIT, Equations, Forms
from sponge_q.words.points import Point
from .counting import NO_FORMS, Chance, Counting, Level, differ, values_in
from .slicing import Sorts
from .weights import WordWeight

SURELY_MISSED = 1 << 80
"""A random word with this many values equals none of the others in a run."""


class Facts:
    """Variable i has the sort i modulo the number of sorts, and later draws have higher ones.

    Attributes:
        tests: how many comparisons were open.
        share: the chance of the coins that were enumerated.
        redraws: the sorts of each draw that avoids some values, and how many those are.
        either: forms of which exactly one is 0. The branch stands for one with each of them.
        among: those and other forms. That any of them is 0 rules out the rest.
        differing: some forms of which no two are equal.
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
        self.either: Sequence[int] = ()
        self.among = self.differing = NO_FORMS

    def copy(self) -> Facts:
        other = object.__new__(Facts)
        vars(other).update(vars(self))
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

    def open_parts(self, forms: Sequence[int]) -> dict[int, int]:
        """Each open part with the index of its first form, up to one that is known to be 0."""
        length, found = max(forms).bit_length(), dict[int, int]()
        if (level := self._nonzero.get(length, NO_FORMS)).issuperset(forms):
            return found
        # A form with this highest variable and no determined one is its own open part.
        highest, pivots = 1 << max(length - 1, self._forms.shift), self._equations.pivots
        if not level and min(forms) >= highest and not reduce(or_, forms) & pivots:
            places = dict(zip(forms, range(len(forms)), strict=True))
            if len(places) == len(forms):
                return places
        for index, form in enumerate(forms):
            if form not in level:
                part = form if form >= highest and not form & pivots else self.open_part(form)
                if part is not None and part not in found:
                    found[part] = index
                    if not part:
                        break
        return found

    def are_alike(self, forms: Sequence[int]) -> bool:
        """Whether at most one of these open parts can be 0, and each with the same chance.

        That is so if they set one word, of which nothing is known, to values that differ.
        """
        length, nonzero = max(forms).bit_length(), self._nonzero
        if min(forms).bit_length() < length or max(nonzero, default=0) >= length:
            return False

        def is_nonzero(form: int) -> bool:
            return form in nonzero.get(form.bit_length(), ())

        if not differ(values := values_in(forms), self.differing, is_nonzero, self._forms.shift):
            return False
        self.differing = values
        return True

    def add_either(self, forms: Sequence[int]) -> None:
        """`are_alike` holds of them."""
        self.either, self.among = forms, frozenset(forms)
        self._count_equation(forms[0])

    def add_zero(self, form: int) -> None:
        """`form` is an open part, and one of `either` if that has any."""
        if self.either:
            self.either, self.among = (), NO_FORMS
        else:
            self._count_equation(form)
        self.differing = NO_FORMS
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
                self.add_nonzero([one])

    def add_nonzero(self, forms: Sequence[int]) -> None:
        """They are open parts of one sort. A single bit comes alone."""
        if forms and (sort := self.sort_of(forms[0])) == BIT:
            self.add_zero(forms[0] ^ 1)
            return
        for length, group in groupby(forms, int.bit_length):
            level = self._nonzero[length] = self._nonzero.get(length, NO_FORMS).union(group)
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
            self.share * len(self.either) if self.either else self.share,
            self.equation_counts,
            frozenset(pair for pair in factors.items() if pair[1]),
            tuple(chance.polynomial for chance in chances),
        )
        return weight, all(chance.is_exact for chance in chances)

    def example(self, variables: Iterable[int], rng: Random) -> Point | None:
        """A random point. None if that point is not in the branch."""
        sorts = {variable: self.sort_of(variable) for variable in variables}
        known = self._equations.given([rng.choice(self.either)] if self.either else ())
        point, sizes = Point(self._forms, sorts, known or self._equations, rng), self._forms.sizes
        levels = self._nonzero.values()
        doubtful = (one for one in levels if sizes[self.sort_of(next(iter(one)))] < SURELY_MISSED)
        return point if all(point.value(form) for level in doubtful for form in level) else None

    def _count_equation(self, form: int) -> None:
        sort, counts = self.sort_of(form), self.equation_counts
        self.equation_counts = (*counts[:sort], counts[sort] + 1, *counts[sort + 1 :])

    def _chances(self, to_second_order: bool = False) -> list[Chance]:
        widths, first = self._forms.widths, self._forms.shift + 1
        levels: list[list[Level]] = [[] for _ in widths]
        for length in sorted(self._nonzero):
            levels[(length - first) % len(widths)].append(self._nonzero[length])
        # An equation is a factor u itself, so beside it the first order is enough.
        is_close = (to_second_order and not count for count in self.equation_counts)
        return list(map(self._counting.chance, levels, self._forms.sizes, is_close))
