"""Formulas for a construction over named primitives. Each width of its words has a symbol."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache
from math import lcm
from operator import mul, sub
from typing import Any

import sympy

from sponge_q.construction.base import Construction, has_states
from sponge_q.construction.scheme import scheme_of
from sponge_q.reports.expansion import Expansion, Power
from sponge_q.reports.formula import AnyFormula, Formula
from sponge_q.reports.reach import Reach, Widths
from sponge_q.reports.width_formula import WidthFormula, WidthTerm
from sponge_q.words.words import MOST_ENUMERATED_BITS
from .decider import BranchDecider
from .formulas import SERIES_DEGREE, Formulas, absolute, is_too_long, sorts_in, total_of
from .weights import Leaves, WordWeight

Polynomial = Mapping[tuple[int, ...], Any]


class WidthFormulas(Formulas):
    """With one width they are in N, as the sponge's are. A narrow word's size is a plain number.

    Attributes:
        symbols: the widths of the wide words that any weight depends on, in rising order.
    """

    def __init__(
        self,
        decider: BranchDecider,
        construction: Construction,
        games: Iterable[Leaves],
        most_avoided: int,
    ) -> None:
        self._decider, self._widths, self._most_supernodes = decider, decider.forms.widths, 1
        used = {s for leaves in games for w in leaves.events()[-1] for s in sorts_in(w)}
        wide = [sort for sort in decider.slicing.all_sorts if self._is_wide(sort)]
        wide = [sort for sort in wide if sort in used] or wide
        self.symbols = sorted({self._widths[sort] for sort in wide})
        self.exist = bool(self.symbols)
        # Where N already stands for the inner parts on states, no other part may share it.
        is_free = not (has_states(construction) and scheme_of(construction).public)
        self._is_in_n = is_free and len(self.symbols) == 1
        # The constants must fit, and a permutation must have a value left to draw.
        least = dict.fromkeys(self.symbols, most_avoided.bit_length())
        for sort, bits in enumerate(self._widths):
            if bits in least:
                least[bits] = min(max(least[bits], self._least(sort, bits)), bits)
        self._spans = tuple(map(Widths, least.values()))
        self._series_of = cache(self._series_of_weight)

    def _whole(
        self, weights: Counter[WordWeight], is_difference: bool, taken: int
    ) -> AnyFormula | None:
        field, *symbols = sympy.field([f"N{bits}" for bits in self.symbols], sympy.QQ)
        by_width = dict(zip(self.symbols, symbols, strict=True))
        sizes = [by_width.get(bits, field(1 << bits)).numer for bits in self._widths]
        total = total_of(weights, sizes, field)
        point = [1 << bits for bits in self.symbols]
        top, bottom = total.numer, total.denom
        top = -top if top(*point) * bottom(*point) < 0 else top
        if is_too_long(int(k) for part in (top, bottom) for k in part.values()):
            return None
        if not self._is_in_n:
            return self._of_several(top, bottom, None)
        parts = (tuple(map(int, part.to_dense())) or (0,) for part in (top, bottom))
        formula = Formula(next(parts), next(parts), self._spans[0].least)
        return absolute(formula) if is_difference else formula

    def _leading_orders(self, games: list[Leaves], weights: Counter[WordWeight]) -> Any:
        """It gives the terms of lower degree than anything that is missing from a game."""
        degree = SERIES_DEGREE + 1
        for leaves in games:
            total = self._series(leaves.events()[-1])
            total[(0,) * len(self._widths)] -= 1
            degree = min([degree, *(sum(powers) for powers, number in total.items() if number)])
        sums: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)
        for powers, number in self._series(weights).items():
            if sum(powers) < degree:
                pairs = list(zip(powers, self._widths, strict=True))
                sums[tuple(sum(p for p, w in pairs if w == bits) for bits in self.symbols)] += (
                    number
                )
        value = sum(n / (1 << sum(map(mul, key, self.symbols))) for key, n in sums.items())
        sums = {key: -n if value < 0 else n for key, n in sorted(sums.items()) if n}
        if not degree or is_too_long(p for n in sums.values() for p in n.as_integer_ratio()):
            return None
        if self._is_in_n:
            terms = tuple(Power(-2 * n, 0, 0, *k.as_integer_ratio()) for (n,), k in sums.items())
            (span,) = self._spans
            return Expansion(terms, 4 * degree, False, 1, span.least, Reach(span, Widths()))
        scale, most = lcm(*(n.denominator for n in sums.values())), [degree] * len(self.symbols)
        top = {tuple(map(sub, most, key)): n * scale for key, n in sums.items()}
        return self._of_several(top, {tuple(most): scale}, degree)

    def _of_several(self, top: Polynomial, bottom: Polynomial, degree: int | None) -> WidthFormula:
        above, below = (
            tuple(WidthTerm(powers, int(k)) for powers, k in sorted(part.items()))
            for part in (top, bottom)
        )
        return WidthFormula(tuple(self.symbols), above, below, self._spans, degree)

    def _is_wide(self, sort: int) -> bool:
        return self._widths[sort] > MOST_ENUMERATED_BITS
