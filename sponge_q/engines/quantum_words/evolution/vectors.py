"""Applying actions to sums of terms, and bounding what the small terms would have changed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from copy import copy
from decimal import Decimal, localcontext
from math import inf, log2
from typing import Any

from sponge_q.engines.quantum_words.algebra.monomials import NOTHING, ONE, TWO, Size
from sponge_q.engines.quantum_words.algebra.probability import Probability
from sponge_q.engines.quantum_words.algebra.terms import WordTerm
from .paths import Action
from .space import Space, TermImage
from .steps import Batch

Vector = dict[tuple[int, int], Decimal]
"""It maps a term's number and a monomial to a number."""

WHOLE = 0
CANCELLED = Decimal("1e-12")
"""With rounded gates, a sum that is this much smaller than its summands is taken to be 0."""
BYTES_PER_SUMMAND = 300


class Evolution:
    """One attempt at one game.

    At `level` 1 it keeps the terms with a norm of 1/sqrt(N) or more. At a higher level it keeps
    what can add N^(-level/2) to a probability, and at `WHOLE` everything.

    Attributes:
        lost_norm: the sum of the norms of all that was left out.
        lost_mass: bounds what that can change in any probability.
    """

    def __init__(self, space: Space, capacity: int, level: int) -> None:
        self.space, self.level = space, level
        self._least_product = -(max(level, 2) / 2 + 1 / 4) * capacity if level else -inf
        self._least_norm = -3 / 4 * capacity
        self.lost_norm = self.lost_mass = NOTHING
        self._counted: dict[object, dict[tuple[int, float], TermImage]] = defaultdict(dict)

    def apply(
        self, action: Action | Batch, vectors: Sequence[Vector]
    ) -> list[dict[Hashable, Vector]]:
        """The image of each vector under each outcome."""
        counted, remembered = self._counted[action], self.space.transitions[action]
        with localcontext(self.space.monomials.context):
            images = [self._apply(action, vector, counted, remembered) for vector in vectors]
        held = sum(len(vector) for parts in images for vector in parts.values())
        self.space.budget.require(2 * BYTES_PER_SUMMAND * held)
        return images

    def mass(self, vectors: Iterable[Vector]) -> Probability:
        space, by_terms = self.space, []
        for vector in vectors:
            by_term: dict[WordTerm, dict[int, Decimal]] = defaultdict(dict)
            for (number, monomial), value in vector.items():
                by_term[space.terms[number]][monomial] = value
            by_terms.append(by_term)
        return space.overlaps.mass(
            by_terms, lambda term: space.norm(space.number(term)), self._least_product
        )

    def error_in(self, mass: Probability) -> Size:
        """How far the true probability can be from the value of `mass`, an event's mass."""
        most = mass.error
        for monomial, value in mass.values.items():
            most = most.plus(self.space.monomials.size(monomial, value))
        if self.lost_norm.bits >= 0:
            return most.plus(ONE)  # What is kept may then weigh more than 1.
        if_rare = most.root.times(TWO).plus(self.lost_norm).times(self.lost_norm)
        return min(if_rare, self.lost_mass).plus(mass.error)

    def _apply(
        self,
        action: Action | Batch,
        vector: Vector,
        counted: dict[tuple[int, float], TermImage],
        remembered: dict[tuple[int, float], TermImage],
    ) -> dict[Hashable, Vector]:
        space, monomials = self.space, self.space.monomials
        least, is_rounded, work = self._least_rank(vector), monomials.is_rounded, 3
        parts: dict[Hashable, Vector] = defaultdict(dict)
        lost: list[tuple[Decimal, Size]] = []
        for (number, monomial), value in vector.items():
            size = monomials[monomial].size
            key = number, least - size.rank
            if (transition := counted.get(key)) is None:
                if (transition := remembered.get(key)) is None:
                    transition = remembered[key] = self._image(action, *key)
                else:
                    space.budget.spend(transition.work)
                counted[key] = transition
            if transition.error is not NOTHING:
                lost.append((value, size.times(transition.error)))
            work += len(transition.images)
            for outcome, target, further, factor in transition.images:
                reduced, scale, _ = monomials[monomial + further]
                summand = value * factor * scale if scale else value * factor
                part, place = parts[outcome], (target, reduced)
                total = part[place] + summand if place in part else summand
                if not total or (is_rounded and abs(total) < CANCELLED * abs(summand)):
                    del part[place]
                else:
                    part[place] = total.normalize()
        space.budget.spend(work * (3 if self.level else 1))
        if self.level or lost:
            self._drop(parts.values(), least, lost)
        return {outcome: part for outcome, part in parts.items() if part}

    def _image(self, action: Action | Batch, number: int, least: float) -> TermImage:
        if not isinstance(action, Batch):
            return self.space.transition(action, number, least)
        inside, before, vector = copy(self), self.space.budget.left, {(number, 0): Decimal(1)}
        inside._least_norm, inside.lost_norm = least, NOTHING
        for step in action.steps:
            vector = inside.apply(step, [vector])[0].get(None, {})
        images: Any = [(None, *place, value) for place, value in vector.items()]
        return TermImage(images, inside.lost_norm, before - self.space.budget.left)

    def _least_rank(self, vector: Vector) -> float:
        if self.level < 2:
            return self._least_norm if self.level else -inf
        monomials, norm = self.space.monomials, self.space.norm
        top = max(monomials[monomial].size.rank + norm(number).rank for number, monomial in vector)
        return self._least_product - min(top, 0)

    def _drop(
        self, parts: Iterable[Vector], least: float, lost: list[tuple[Decimal, Size]]
    ) -> None:
        monomials, norm, kept = self.space.monomials, self.space.norm, []
        for part in parts:
            for (number, monomial), value in list(part.items()):
                size = monomials[monomial].size.times(norm(number))
                if size.rank >= least and not size.is_zero:
                    kept.append((value, size))
                else:
                    lost.append((part.pop((number, monomial)), size))
        if not (error := total_size(lost)).is_zero:
            # While less than 1 has been lost, no state has a norm of 2.
            others = min(total_size(kept), TWO)
            self.lost_norm = self.lost_norm.plus(error)
            self.lost_mass = self.lost_mass.plus(others.times(TWO).plus(error).times(error))


def total_size(summands: Sequence[tuple[Decimal, Size]]) -> Size:
    """Bounds the sum of the absolute values of these products."""
    top = max((size.bits for _, size in summands), default=-inf)
    if top == -inf:
        return NOTHING
    # 1e-300 covers a summand that underflows.
    total = sum(abs(float(value)) * 2 ** (size.bits - top) + 1e-300 for value, size in summands)
    return Size(top + log2(total) + 1e-6, max(size.rank for _, size in summands))
