"""Giving a symbolic run's numbers their formulas."""

from collections.abc import Mapping
from typing import Any

import sympy

from sponge_q.engines.results import EngineResult, with_formulas
from sponge_q.reports.formula import Formula, polynomial_at
from sponge_q.reports.reach import Widths
from .weights import Branches

_FIELD, _N = sympy.field("N", sympy.QQ)


def with_formulas_in_n(
    result: EngineResult, general: Mapping[int, Branches], rate: int
) -> EngineResult:
    masses = {number: branches.masses(_N) for number, branches in general.items()}
    formulas = [
        _formula(mass, general[number].least_capacity)
        for number in result.games
        for mass in masses[number]
    ]
    for first, second in result.advantages:
        least = max(general[first].least_capacity, general[second].least_capacity)
        formulas.append(absolute(_formula(masses[first][0] - masses[second][0], least)))
    in_turn = (formula._within(Widths(), Widths.only(rate)) for formula in formulas)
    return with_formulas(result, lambda _: next(in_turn))


def _formula(mass: Any, least_capacity: int) -> Formula:
    """SymPy has already cancelled the quotient, and made its coefficients integers."""
    top, bottom = (tuple(map(int, part.to_dense())) for part in (mass.numer, mass.denom))
    return Formula(top or (0,), bottom, least_capacity)


def absolute(difference: Formula) -> Formula:
    """The absolute value, valid from the capacity at which the difference last changes sign."""
    sign = -1 if difference.numerator[0] < 0 else 1
    top = tuple(sign * coefficient for coefficient in difference.numerator)
    past_all_roots = (1 + max(map(abs, top))).bit_length()
    capacities = range(difference.least_capacity, past_all_roots + 1)
    negative = [c for c in capacities if polynomial_at(top, 1 << c) < 0]
    least = negative[-1] + 1 if negative else difference.least_capacity
    return Formula(top, difference.denominator, least)
