"""Integers for the unknown words of one run, so that the run can be repeated without them."""

from collections.abc import Iterable, Mapping, Sequence
from random import Random
from typing import Any

from .forms import BIT, Equations, Forms
from .texts import UnknownBits
from .words import Word

TRIES = 64


class Point:
    """Random values that meet `known`. `sorts` gives the sort of each variable, by its form."""

    def __init__(
        self, forms: Forms, sorts: Mapping[int, int], known: Equations, rng: Random
    ) -> None:
        self._forms, self._values = forms, dict[int, int]()
        for variable in sorted(sorts):
            row = known.rows.get(length := variable.bit_length())
            self._values[length - 1 - forms.shift] = (
                self.value(row ^ variable) if row else rng.randrange(forms.sizes[sorts[variable]])
            )

    def value(self, form: int) -> int:
        total = self._forms.constant_in(form)
        for index in self._forms.variables_in(form):
            total ^= self._values[index]
        return total

    def plain(self, data: Any) -> Any:
        """`data` with integers in place of its words, also inside lists and tuples."""
        kind = type(data)
        if kind is Word:
            return data.known | sum(self.value(form) << shift for shift, _, form in data.pieces)
        if kind is UnknownBits:
            return format(self.plain(data.value), f"0{len(data)}b")
        if issubclass(kind, list | tuple):
            return tuple(map(self.plain, data))
        return data


def point_in_branch(
    forms: Forms,
    sorts: Mapping[int, int],
    known: Equations,
    failed: Iterable[Sequence[int]],
    rng: Random,
) -> Point | None:
    """A point at which no test in `failed` has all its forms 0. None if a few tries find none."""
    failed = list(failed)
    for test in failed:
        form, *others = {*map(known.reduced, test)} - {0} or {0}
        if not others and form >> forms.shift and sorts[1 << form.bit_length() - 1] == BIT:
            known = known.given([form ^ 1]) or known
    points = (Point(forms, sorts, known, rng) for _ in range(TRIES))
    return next((one for one in points if all(any(map(one.value, t)) for t in failed)), None)
