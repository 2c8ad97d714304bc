"""The leading term of a number's formula, where it can stand for the number."""

from fractions import Fraction
from typing import Any, NamedTuple

from sponge_q.common.libraries import sympy
from sponge_q.construction.base import Construction
from sponge_q.construction.records import sizes_of
from .estimate import Estimate
from .width_formula import WidthFormula

NEAR, NEAR_IN_WORDS = Fraction(1, 10**6), "right to one part in a million"
LEAST_REAL_BITS, MOST_UNITS = 24, 10**9


class LeadingTerm(NamedTuple):
    """`is_whole` says that it equals the number. `bits` has the width behind each symbol."""

    expression: Any
    is_whole: bool
    bits: dict[str, int]


def leading_term_of(estimate: Estimate, construction: Construction) -> LeadingTerm | None:
    """None at small sizes, for a constant, and unless it is near both ends of the interval."""
    formula = estimate.formula
    if formula is None or not (term := formula.leading_term).free_symbols:
        return None
    rate, capacity = sizes_of(construction)
    widths = {"N": capacity, "R": rate}
    if isinstance(formula, WidthFormula):
        widths = {f"N{width}": width for width in formula.widths}
    bits = {symbol.name: widths[symbol.name] for symbol in term.free_symbols}
    return _near(term, bits, estimate) if max(bits.values()) >= LEAST_REAL_BITS else None


def in_units_of(term: LeadingTerm, estimate: Estimate) -> LeadingTerm | None:
    """Another number as a short multiple of the term's unit, so that the two compare at sight."""
    unit = term.expression.as_coeff_Mul()[1]
    sixteenths = round(16 * sympy.Rational(estimate.value) / _value(unit, term.bits))
    if not 0 < sixteenths < 16 * MOST_UNITS:
        return None
    return _near(unit * sixteenths / 16, term.bits, estimate)


def _near(term: Any, bits: dict[str, int], estimate: Estimate) -> LeadingTerm | None:
    value = _value(term, bits)
    gap = max(abs(value - sympy.Rational(end)) for end in (estimate.low, estimate.high))
    return LeadingTerm(term, gap == 0, bits) if gap < NEAR * value else None


def _value(term: Any, bits: dict[str, int]) -> Any:
    return term.subs({name: sympy.Integer(2**width) for name, width in bits.items()})
