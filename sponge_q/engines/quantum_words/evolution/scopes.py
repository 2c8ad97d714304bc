"""Which factors of a term a step can see. It is played on those alone, and remembered for them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

from sponge_q.engines.quantum_words.algebra.products import Terms
from sponge_q.engines.quantum_words.algebra.terms import Words, value_of
from sponge_q.words.forms import Forms
from .parts import Zone

Pattern = tuple[int | None, ...]
"""An input, with None for each unknown word."""


class StepScope(NamedTuple):
    """The core, and the factors that fill `slots` or a slot in `expressions`.

    With `zone`, the expressions are an input, and each entry that may stand there is seen too.
    """

    slots: tuple[int, ...] = ()
    expressions: Words = ()
    zone: Zone | None = None


class _Answers(dict[int, bool]):
    """Remembers a test on factors. `filter` asks it without a step in Python."""

    def __init__(self, test: Callable[[int], bool]) -> None:
        self._test = test

    def __missing__(self, factor: int) -> bool:
        self[factor] = answer = self._test(factor)
        return answer


def narrowing(scope: StepScope, terms: Terms, forms: Forms) -> Callable[[int], int]:
    """Takes a term to the product of its factors in this scope."""
    known, products, shift = terms.factors.known, terms.products, forms.shift
    mask = reduce(or_, scope.expressions, 0) >> shift | sum({1 << slot for slot in scope.slots})
    fills_a_slot = _Answers(lambda factor: bool(known[factor].slots & mask)).__getitem__

    def narrowed(number: int, is_seen: Callable[[int], bool] = fills_a_slot) -> int:
        product = products[number]
        return terms.number((product[0], *filter(is_seen, product[1:])))

    if (zone := scope.zone) is None:
        return narrowed

    @cache
    def seen_from(inner: int) -> Callable[[int], bool]:
        words = dict(terms.spread(inner).term.words)
        forms = zone.padded(tuple([value_of(one, words, shift) for one in scope.expressions]))
        return seen_at(tuple([None if form >> shift else form for form in forms]))

    @cache
    def seen_at(pattern: Pattern) -> Callable[[int], bool]:
        def is_seen(factor: int) -> bool:
            inputs = (zip(pattern, e.input, strict=True) for e in known[factor].term.database)
            return fills_a_slot(factor) or any(all(a in (None, b) for a, b in i) for i in inputs)

        return _Answers(is_seen).__getitem__

    return lambda number: narrowed(number, seen_from(narrowed(number)))
