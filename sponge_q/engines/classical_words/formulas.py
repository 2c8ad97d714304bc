"""From the weights of a game's branches to formulas in N and R, or their leading orders."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import floor, prod
from operator import add, mul
from typing import Any

import sympy

from sponge_q.construction.base import Construction
from sponge_q.construction.sponge import Sponge
from sponge_q.reports.expansion import Expansion, Power
from sponge_q.reports.formula import AnyFormula, Formula, narrowed, polynomial_at
from sponge_q.reports.quotient import Quotient, QuotientTerm
from sponge_q.reports.reach import Reach, Widths, ratio_for
from sponge_q.words.forms import BIT
from sponge_q.words.words import MOST_ENUMERATED_BITS
from .decider import BranchDecider
from .slicing import Sorts
from .weights import Leaves, WordWeight

MOST_WHOLE_DEGREE = 24
SERIES_DEGREE = 2
MOST_COEFFICIENT_BITS = 8000

_FIELD = sympy.field("N, R", sympy.QQ)[0]
Series = Mapping[tuple[int, ...], Fraction]
"""The coefficient of each product of powers of the sorts' u."""


class Formulas:
    """N is the size of the widest word of an inner part, times that of its other bits. R likewise.

    Attributes:
        exist: False if the branches hold at this capacity alone.
    """

    def __init__(
        self, decider: BranchDecider, construction: Construction, most_supernodes: int
    ) -> None:
        self._decider, self._construction = decider, construction
        slicing, self._widths = decider.slicing, decider.forms.widths
        fixed = {BIT, *decider.forms.enumerated}
        inner, outer = slicing.widest(slicing.inner), slicing.widest(slicing.outer)
        self._most_supernodes = most_supernodes
        self._least_for_constants = self._least(inner, construction.capacity)
        self._least_capacity = max(self._least_for_constants, most_supernodes.bit_length())
        self.exist = (
            inner not in {*fixed, *slicing.outer} and self._least_capacity <= construction.capacity
        )
        if not isinstance(construction, Sponge):
            # Nothing says how a draw of another width grows with the capacity.
            self.exist &= slicing.all_sorts <= {BIT, *slicing.inner, *slicing.outer}
        self._symbols = {inner: (1, 0)}
        self._least_rate = None
        if outer not in {*fixed, *slicing.inner} and self._widths[outer] > MOST_ENUMERATED_BITS:
            self._symbols[outer], self._least_rate = (0, 1), self._least(outer, construction.rate)
        rates = Widths(self._least_rate) if self._least_rate else Widths.only(construction.rate)
        self._reach = Reach(Widths(self._least_capacity), rates)
        self._series_of = cache(self._series_of_weight)

    def of_event(self, leaves: Leaves, index: int, is_exact: bool) -> AnyFormula | None:
        """`index` is into `leaves.events()`. An exact number lacks nothing, even if `leaves` do."""
        weights = leaves.events()[index]
        return self._formula(
            [] if is_exact and not (weights or leaves.is_whole) else [leaves], weights, False
        )

    def of_advantage(self, first: Leaves, second: Leaves) -> AnyFormula | None:
        weights = first.events()[0]
        weights.subtract(second.events()[0])
        return self._formula([first, second], weights, is_difference=True)

    def _formula(
        self, games: list[Leaves], weights: Counter[WordWeight], is_difference: bool
    ) -> AnyFormula | None:
        weights = Counter({weight: count for weight, count in weights.items() if count})
        is_whole = all(leaves.is_whole for leaves in games)
        if is_whole and all(weight.degree <= MOST_WHOLE_DEGREE for weight in weights):
            taken = max((leaves.most_taken for leaves in games), default=self._most_supernodes)
            whole = self._whole(weights, is_difference, taken)
            if whole:
                return whole
        return self._leading_orders(games, weights)

    def _whole(
        self, weights: Counter[WordWeight], is_difference: bool, taken: int
    ) -> AnyFormula | None:
        ring, sponge = _FIELD.ring, self._construction
        sizes = [
            ring({self._symbols.get(sort, (0, 0)): self._size_over_symbol(sort)})
            for sort in range(len(self._widths))
        ]
        total = total_of(weights, sizes, _FIELD)
        point = 1 << sponge.capacity, 1 << sponge.rate
        if total.numer(*point) * total.denom(*point) < 0:
            total = -total
        parts = [
            [QuotientTerm(n, r, int(k)) for (n, r), k in p.terms()]
            for p in (total.numer, total.denom)
        ]
        if is_too_long(term.coefficient for part in parts for term in part):
            return None
        quotient = Quotient(
            tuple(parts[0]),
            tuple(parts[1]),
            sponge.capacity,
            sponge.rate,
            self._least_capacity,
            self._least_rate or 1,
            self._reach,
        )
        if self._least_rate:
            return quotient
        least = max(self._least_for_constants, taken.bit_length())
        formula = Formula(quotient.numerator, quotient.denominator, least)
        formula = absolute(formula) if is_difference else formula
        return narrowed(formula, Widths(), self._reach.rates)

    def _leading_orders(
        self, games: list[Leaves], weights: Counter[WordWeight]
    ) -> Expansion | None:
        """A term is given only if it is of a larger order than all that is missing."""
        wide = [sort for sort in range(len(self._widths)) if self._is_wide(sort)]
        used = {s for leaves in games for w in leaves.events()[-1] for s in sorts_in(w)}
        narrowest = min(
            (self._widths[s] for s in wide if s in used), default=self._construction.capacity
        )
        missing = [(SERIES_DEGREE + 1) * narrowest]
        for leaves in games:
            total = self._series(leaves.events()[-1])
            total[(0,) * len(self._widths)] -= 1
            missing += [self._bits(powers) for powers, number in total.items() if number]
        if (remainder := floor(4 * min(missing) / self._construction.capacity + 0.1)) < 1:
            return None
        sums: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
        for powers, number in self._series(weights).items():
            if 4 * self._bits(powers) / self._construction.capacity + 0.1 < remainder:
                n, r = (
                    sum(p * self._symbols.get(s, (0, 0))[i] for s, p in enumerate(powers))
                    for i in (0, 1)
                )
                sums[n, r] += number / prod(
                    self._size_over_symbol(s) ** p for s, p in enumerate(powers)
                )
        capacity, rate = self._construction.capacity, self._construction.rate
        sizes = {
            key: number / (1 << key[0] * capacity + key[1] * rate)
            for key, number in sums.items()
            if number
        }
        sign = -1 if sum(sizes.values()) < 0 else 1
        order = sorted(sizes, key=lambda key: -abs(sizes[key]))
        terms = [
            Power(-2 * n, -2 * r, 0, *(sign * sums[n, r]).as_integer_ratio()) for n, r in order
        ]
        if is_too_long(part for term in terms for part in term[3:]):
            return None
        reach = self._reach
        if any(self._symbols.get(sort) == (0, 1) for sort in used):
            reach = replace(
                reach, least_ratio=ratio_for(remainder, capacity, rate, has_roots=False)
            )
        if any(sort in used and sort not in self._symbols for sort in wide):
            # What is left out may be a fixed power of 2, which a larger N would fall below.
            reach = replace(reach, capacities=reach.capacities.within(1, capacity))
        return Expansion(tuple(terms), remainder, False, rate, self._least_capacity, reach)

    def _series(self, weights: Counter[WordWeight]) -> dict[tuple[int, ...], Fraction]:
        total: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)
        for weight, count in weights.items():
            for powers, number in self._series_of(weight).items():
                total[powers] += count * number
        return total

    def _series_of_weight(self, weight: WordWeight) -> Series:
        def term(sorts: Iterable[int], coefficients: Iterable[Any]) -> Series:
            """A polynomial in the product of these sorts' u. A narrow sort's u is a number."""
            powers, scale, found = (
                [0] * len(self._widths),
                Fraction(1),
                defaultdict[Any, Fraction](Fraction),
            )
            for coefficient in coefficients:
                found[tuple(powers)] += coefficient * scale
                for sort in sorts:
                    powers[sort] += self._is_wide(sort)
                    scale /= 1 if self._is_wide(sort) else 1 << self._widths[sort]
            return found

        series = term((), [weight.share])
        for sort, count in enumerate(weight.equations):
            series = _product(series, term([sort], [0] * count + [*weight.polynomials[sort]]))
        wide: dict[Sorts, list[int]] = defaultdict(lambda: [1] + [0] * SERIES_DEGREE)
        for (sorts, avoided), power in weight.factors:
            if not any(map(self._is_wide, sorts)):
                number = sum(term(sorts, [1, -avoided]).values()) ** power
                series = _product(series, term((), [number]))
                continue
            own, places = wide[sorts], range(1, SERIES_DEGREE + 1)
            # Times 1 - m u from the highest power down, or divided by it from the lowest up.
            for place in [*(places[::-1] if power > 0 else places)] * abs(power):
                own[place] += (-avoided if power > 0 else avoided) * own[place - 1]
        for sorts, coefficients in wide.items():
            series = _product(series, term(sorts, coefficients))
        return series

    def _is_wide(self, sort: int) -> bool:
        return sort in self._symbols or self._widths[sort] > MOST_ENUMERATED_BITS

    def _bits(self, powers: tuple[int, ...]) -> int:
        return sum(map(mul, powers, self._widths))

    def _size_over_symbol(self, sort: int) -> Fraction:
        n, r = self._symbols.get(sort, (0, 0))
        return Fraction(2) ** (
            self._widths[sort] - n * self._construction.capacity - r * self._construction.rate
        )

    def _least(self, sort: int, bits: int) -> int:
        """The fewest bits of a part at which the constants of its widest word stay as they are.

        A run of places in which no constant changes can shrink to one, or to none if all are 0.
        """
        width, changes, ones = self._widths[sort], 0, 0
        for constant in map(self._decider.forms.constant_in, self._decider.constants_met[sort]):
            changes, ones = changes | constant ^ constant >> 1, ones | constant
        ends = [place + 1 for place in range(width - 1) if changes >> place & 1]
        runs = zip([0, *ends], [*ends, width], strict=True)
        return max(1, bits - max(end - start - (ones >> start & 1) for start, end in runs))


def total_of(weights: Counter[WordWeight], sizes: Sequence[Any], field: Any) -> Any:
    """The sum of the weights in a SymPy field. `sizes` are its polynomials, one for each sort."""
    tops: dict[Any, Any] = defaultdict(lambda: field.ring.zero)
    for weight, count in weights.items():
        top, bottom = weight.quotient(sizes)
        tops[bottom.monic()] += count * top / bottom.LC
    return sum((field(top) / field(bottom) for bottom, top in tops.items()), field(0))


def absolute(difference: Formula) -> Formula:
    """The absolute value, valid from the capacity at which the difference last changes sign."""
    sign = -1 if difference.numerator[0] < 0 else 1
    top = tuple(sign * coefficient for coefficient in difference.numerator)
    past_all_roots = (1 + max(map(abs, top))).bit_length()
    capacities = range(difference.least_capacity, past_all_roots + 1)
    negative = [c for c in capacities if polynomial_at(top, 1 << c) < 0]
    least = negative[-1] + 1 if negative else difference.least_capacity
    return Formula(top, difference.denominator, least)


def sorts_in(weight: WordWeight) -> set[int]:
    sorts = {sort for (sorts, _), _ in weight.factors for sort in sorts}
    pairs = enumerate(zip(weight.equations, weight.polynomials, strict=True))
    return sorts | {sort for sort, (count, polynomial) in pairs if count or polynomial[1:]}


def _product(first: Series, second: Series) -> Series:
    product: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)
    for powers, number in first.items():
        for others, factor in second.items():
            if factor and sum(powers) + sum(others) <= SERIES_DEGREE:
                product[tuple(map(add, powers, others))] += number * factor
    return product


def is_too_long(coefficients: Iterable[int]) -> bool:
    return any(number.bit_length() > MOST_COEFFICIENT_BITS for number in coefficients)
