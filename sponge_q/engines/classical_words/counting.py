"""The chance that none of some forms is 0, as a polynomial in u = 1 / (the size of their words).

Take the variables in order. One that must avoid m values, which are known to differ, gives the
factor 1 - m u. If some of them may be equal, that factor is too small, so the product is a lower
bound. The exact chance then comes from: P[none is 0] = P[none of the rest is] - u P[none of the
rest is, given that this one is].
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from itertools import chain, combinations, product, starmap, zip_longest
from math import comb
from operator import xor
from typing import NamedTuple

from sponge_q.words.forms import set_bits

MOST_FORMS_TO_COUNT, MOST_FORMS_TO_PAIR, MOST_FORMS_TO_HOLD = 300, 3000, 500_000
Level = frozenset[int]
"""The forms that have one and the same highest variable."""
NO_FORMS: Level = frozenset()


class Chance(NamedTuple):
    """`polynomial`, from its constant up, times 1 - m u for each m in `avoided`."""

    avoided: tuple[int, ...] = ()
    polynomial: tuple[int, ...] = (1,)
    is_exact: bool = True

    def is_zero(self, size: int) -> bool:
        value = 0
        for coefficient in self.polynomial:
            value = value * size + coefficient
        return not value or size in self.avoided


class _TooHard(Exception):
    pass


class Counting:
    """Counts the assignments of words at which no form of a set is 0.

    Attributes:
        patience: how many more forms the exact count may look at.
        is_whole_lost: whether the game's numbers will only be enclosed, whatever is counted.
    """

    def __init__(self, shift: int, patience: int) -> None:
        self.patience, self._shift, self.is_whole_lost = patience, shift, False
        # A trie of the sequences of levels in which every variable's values are known to differ.
        self._distinct: dict[Level, dict] = {}  # type: ignore[type-arg]
        self._forms_held = 0
        self._counted: dict[frozenset[int], tuple[int, ...]] = {frozenset(): (1,)}

    def chance(self, levels: Sequence[Level], size: int, to_second_order: bool = False) -> Chance:
        """`levels` go from the lowest variable up. The result is exact, or a lower bound.

        That bound is right in u, and with `to_second_order` in u^2 too.
        """
        avoided = tuple(map(len, levels))
        # Whether they are distinct then changes no value.
        is_moot = self.is_whole_lost and not to_second_order and sum(avoided) > MOST_FORMS_TO_COUNT
        if not (is_moot and max(avoided) < size) and self._are_distinct(levels):
            return Chance(avoided)
        if sum(avoided) <= MOST_FORMS_TO_COUNT:
            try:
                return Chance(polynomial=self._count(frozenset().union(*levels)))
            except _TooHard:
                pass
        if to_second_order and sum(avoided) <= MOST_FORMS_TO_PAIR and sum(avoided) ** 2 < size:
            return Chance(polynomial=self._bonferroni(frozenset().union(*levels)), is_exact=False)
        return Chance(avoided, (int(max(avoided) < size),), is_exact=False)

    def _bonferroni(self, forms: frozenset[int]) -> tuple[int, ...]:
        """Inclusion and exclusion up to triples. Only three forms whose XOR is 0 are dependent."""
        gaps = [
            one ^ other for one, other in combinations(forms, 2) if (one ^ other) >> self._shift
        ]
        dependent = sum(gap in forms for gap in gaps) // 3
        return 1, -len(forms), len(gaps) - dependent, -comb(len(forms), 3)

    def _are_distinct(self, levels: Sequence[Level]) -> bool:
        if self._forms_held > MOST_FORMS_TO_HOLD:
            self._distinct, self._forms_held = {}, 0
        node, forms, before = self._distinct, None, NO_FORMS
        for level in levels:
            if level not in node:
                forms = forms or frozenset().union(*levels)
                if not differ(values_in(level), values_in(before), forms.__contains__, self._shift):
                    return False
                node[level] = {}
                self._forms_held += len(level) + 4
            node, before = node[level], level
        return True

    def _count(self, forms: frozenset[int]) -> tuple[int, ...]:
        if forms not in self._counted:
            self.patience -= len(forms)
            if self.patience < 0:
                raise _TooHard
            self._counted[forms] = self._count_anew(forms)
        return self._counted[forms]

    def _count_anew(self, forms: frozenset[int]) -> tuple[int, ...]:
        holding = defaultdict(list)
        for form in forms:
            for variable in set_bits(form >> self._shift):
                holding[variable].append(form)
        groups = sorted(holding.values(), key=len)
        for group in groups:
            if differ(frozenset(group), NO_FORMS, forms.__contains__, self._shift):
                rest = self._count(forms.difference(group))
                return _minus(rest, len(group), rest)
        zero = groups[0][0]
        others, highest = forms - {zero}, 1 << zero.bit_length() - 1
        given = (form ^ zero if form & highest else form for form in others)
        unknown = frozenset(form for form in given if form >> self._shift)
        return _minus(self._count(others), 1, self._count(unknown))


def values_in(level: Collection[int]) -> frozenset[int]:
    """What these forms compare their common highest variable with."""
    highest = 1 << max(level, default=1).bit_length() - 1
    return frozenset([form ^ highest for form in level])


def differ(
    values: frozenset[int], settled: frozenset[int], is_nonzero: Callable[[int], bool], shift: int
) -> bool:
    """Whether any two of these forms are known to differ. Any two in `settled` are."""
    new, old = values - settled, values & settled
    unknown = {form for form in new if form >> shift}
    constants, others = new - unknown, [form for form in old if form >> shift]
    pairs = combinations(unknown, 2), product(unknown, old | constants), product(constants, others)
    gaps = starmap(xor, chain(*pairs))
    return all(is_nonzero(gap) or not gap >> shift for gap in gaps)


def _minus(first: Sequence[int], factor: int, second: Sequence[int]) -> tuple[int, ...]:
    """first - factor u second"""
    return tuple(a - factor * b for a, b in zip_longest(first, (0, *second), fillvalue=0))
