"""The terms of one run, by number, and what each action makes of each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from functools import cache, partial, reduce
from math import inf
from typing import NamedTuple

from sponge_q.engines.on_words.hashes import HashWatch
from sponge_q.engines.quantum_words.algebra.budget import WorkBudget
from sponge_q.engines.quantum_words.algebra.canonical import canonical
from sponge_q.engines.quantum_words.algebra.monomials import NOTHING, TWO, Monomials, Size
from sponge_q.engines.quantum_words.algebra.overlaps import InnerProducts
from sponge_q.engines.quantum_words.algebra.terms import WordTerm
from sponge_q.words.forms import Equations, Forms
from .paths import Action, Leaf, TermPath, covering, expanded

BYTES_PER_TERM, BYTES_PER_ITEM, BYTES_PER_IMAGE = 600, 250, 150


class TermImage(NamedTuple):
    """What one action makes of one term.

    Attributes:
        images: each an outcome, a term's number, a monomial and a number.
        error: bounds the norm of what was left out.
        work: what it took to find, so that a remembered one can be counted alike.
    """

    images: list[tuple[Hashable, int, int, Decimal]]
    error: Size
    work: int


class Space:
    """Number 0 is the term in which all is 0."""

    def __init__(
        self,
        forms: Forms,
        monomials: Monomials,
        value_sorts: Sequence[Sequence[int]],
        budget: WorkBudget,
        hashes: HashWatch,
    ) -> None:
        self.forms, self.monomials, self.budget, self._hashes = forms, monomials, budget, hashes
        self.overlaps = InnerProducts(forms, monomials, value_sorts, budget)
        self._anywhere = Equations(forms.shift)
        self.forget()

    def forget(self) -> None:
        self.terms, self._numbers = [WordTerm()], {WordTerm(): 0}
        self.transitions: dict[object, dict[tuple[int, float], TermImage]] = defaultdict(dict)
        self._norms: dict[int, Size] = {}
        self.budget.held = 0

    def norm(self, number: int) -> Size:
        if number not in self._norms:
            self._norms[number] = self.overlaps.norm(self.terms[number], self._anywhere)
        return self._norms[number]

    def number(self, term: WordTerm) -> int:
        if (number := self._numbers.setdefault(term, len(self.terms))) == len(self.terms):
            self.terms.append(term)
            self.budget.hold(BYTES_PER_TERM + BYTES_PER_ITEM * term.items)
        return number

    def norm_if_true(self, action: Action, number: int, rare: float) -> Size:
        """Bounds the part of a term on which a measurement says yes. It does not follow a branch
        whose rank is `rare` below the term's.
        """
        term, least = self.terms[number], self.norm(number).rank - rare
        norm = cache(partial(self.overlaps.norm, term))
        cover = covering(
            self._runner(action, term), self.forms, lambda one: norm(one).rank < least, self.budget
        )
        return reduce(Size.plus, (size.times(size) for size in map(norm, cover)), NOTHING).root

    def _runner(
        self, action: Action, term: WordTerm
    ) -> Callable[[Sequence[bool]], tuple[Leaf, TermPath]]:
        def run(answers: Sequence[bool]) -> tuple[Leaf, TermPath]:
            path = TermPath(self.forms, term, answers, self._hashes)
            return action.act(path), path

        return run

    def transition(self, action: Action, number: int, least_rank: float) -> TermImage:
        """Corrections whose norm has a rank below `least_rank` are left out."""
        term, forms, monomials, budget = self.terms[number], self.forms, self.monomials, self.budget
        before, error = budget.left, NOTHING
        rank = self.norm(number).rank if least_rank > -inf else 0.0

        def is_kept(whole: WordTerm, equations: Equations) -> bool:
            nonlocal error
            if least_rank == -inf:
                return True
            if rank + monomials[whole.chance_of(equations, forms)].size.rank / 2 >= least_rank:
                return True
            if (norm := self.overlaps.norm(whole, equations)).rank < least_rank:
                error = error.plus(norm.times(TWO))
            return norm.rank >= least_rank

        sums: dict[tuple[Hashable, int, int], Decimal] = defaultdict(Decimal)
        for leaf, equations, weight in expanded(self._runner(action, term), forms, is_kept, budget):
            if leaf.summands is None:
                # Equations on new reads would not fit the term, and leaving them out is safe.
                end = forms.variable(len(term.sorts))
                own = self._anywhere.given(row for row in equations.rows.values() if row < end)
                norm = self.overlaps.norm(term, own or self._anywhere)
                error = error.plus(norm.times(monomials.size(0, weight)))
            for image, factor, monomial, zeros in leaf.summands or ():
                inside = equations.given(zeros)
                if inside is None or (zeros and abs(weight) == 1 and not is_kept(image, inside)):
                    continue
                target = number
                if image is not term or inside.rows:
                    if (scaled := canonical(image, inside, forms, budget)) is None:
                        continue
                    target, monomial = self.number(scaled.term), monomial + scaled.monomial
                monomial, scale, _ = monomials[monomial]
                sums[leaf.outcome, target, monomial] += weight * factor * (scale or 1)
        images = [(*key, value.normalize()) for key, value in sums.items() if value]
        budget.hold(BYTES_PER_IMAGE * (2 + len(images)))
        return TermImage(images, error, before - budget.left)
