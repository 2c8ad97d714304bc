"""The terms of one run by number, their norms, and putting changed factors back into them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import attrgetter, or_
from typing import NamedTuple

from sponge_q.words.forms import Equations, Forms
from .budget import WorkBudget
from .canonical import canonical
from .factors import Factors, Place, Product, Shifted, Spread
from .monomials import NOTHING, ONE, Monomials, Size
from .overlaps import InnerProducts
from .terms import WordTerm

BYTES_PER_TERM, BYTES_PER_FACTOR, BYTES_PER_CHANGE = 300, 8, 700


class Change(NamedTuple):
    """The factors `old` of a term become `monomial` times the product `new`.

    Attributes:
        weight: by which that multiplies the squared norm, the core's apart.
        places: those that only `new` fills.
    """

    old: frozenset[int]
    new: Product
    monomial: int
    weight: int
    places: frozenset[Place]


class Terms:
    """Number 0 is the term in which all is 0.

    Attributes:
        weights: the squared norm of each term's plain factors, as a monomial.
    """

    def __init__(
        self,
        forms: Forms,
        monomials: Monomials,
        value_sorts: Sequence[Sequence[int]],
        budget: WorkBudget,
    ) -> None:
        self._forms, self._monomials, self._budget = forms, monomials, budget
        self._anywhere = Equations(forms.shift)
        self.factors = Factors(forms, value_sorts, budget)
        self.overlaps = InnerProducts(forms, monomials, self.factors, budget)
        self.products: list[Product] = []
        self.weights: list[int] = []
        self._numbers: dict[Product, int] = {}
        self._norms: dict[int, Size] = {}
        self._core_norms = {0: ONE}
        self._restrictions: dict[object, Change | None] = {}
        self.number((0,))

    def number(self, product: Product) -> int:
        if (number := self._numbers.setdefault(product, len(self.products))) == len(self.products):
            self.products.append(product)
            self.weights.append(self._weight(product))
            self._budget.hold(BYTES_PER_TERM + BYTES_PER_FACTOR * len(product))
        return number

    def spread(self, number: int) -> Spread:
        return self.factors.spread(self.products[number])

    def norm(self, number: int) -> Size:
        """An upper bound."""
        if (norm := self._norms.get(number)) is None:
            norm = self._norms[number] = self._norm(self.products[number][0], self.weights[number])
        return norm

    def norm_after(self, number: int, change: Change | None) -> Size:
        return self._norm(change.new[0], self.weights[number] + change.weight) if change else NOTHING

    def change(self, old: Iterable[int], new: Product, monomial: int = 0) -> Change:
        old, known = frozenset(old), self.factors.known
        before, after = (frozenset().union(*[known[n].places for n in one]) for one in (old, new))
        weight = self._weight(new) - self._weight(old) + 2 * monomial
        return Change(old, new, monomial, weight, after - before)

    def change_to(self, spread: Spread, image: WordTerm, equations: Equations) -> Change | None:
        """What makes of `spread` the part of `image` that meets the equations; None if that is 0."""
        rows, shift = equations.rows.values(), self._forms.shift
        variables = reduce(or_, rows, 0) >> shift
        if image is not spread.term:
            return self._canonical(*spread.changed_in(image, variables, shift), equations)
        parts = spread.holding(variables)
        key = frozenset(parts), *rows
        if key not in self._restrictions:
            self._budget.hold(BYTES_PER_CHANGE)
            own = Spread(sorted(parts, key=attrgetter("number")), shift).term
            own = own._replace(sorts=image.sorts)
            self._restrictions[key] = self._canonical(parts, own, equations)
        return self._restrictions[key]

    def after(self, number: int, change: Change | None) -> tuple[int, int] | None:
        """The changed term's number and a monomial; None if it is 0."""
        product, monomial, at = self.products[number], 0, self.factors.at
        while change:
            rest, monomial = set(product) - change.old, monomial + change.monomial
            # Two entries in one place make the term 0, and two reads there are one.
            clashes = [one for place in change.places for one in rest.intersection(at[place])]
            if not clashes:
                return self.number((change.new[0], *sorted([*rest, *change.new[1:]]))), monomial
            parts = self.factors.spread([*change.new, *set(clashes)])
            product = (*rest, *change.new)
            change = self._canonical(parts.parts, parts.term, self._anywhere)
        return None

    def _canonical(
        self, old: Iterable[Shifted], image: WordTerm, equations: Equations
    ) -> Change | None:
        if (scaled := canonical(image, equations, self._forms, self._budget)) is None:
            return None
        new = self.factors.product_of(scaled.term)
        return self.change([part.number for part in old], new, scaled.monomial)

    def _weight(self, factors: Iterable[int]) -> int:
        return sum(map(self.factors.weights.__getitem__, factors))

    def _norm(self, core: int, weight: int) -> Size:
        plain = self._monomials.roots[weight]
        if core not in self._core_norms:
            self._core_norms[core] = self.overlaps.norm(self.factors.known[core].term)
        return plain.times(self._core_norms[core]) if core else plain
