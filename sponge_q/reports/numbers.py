"""Numbers as a person reads them."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from fractions import Fraction

from sponge_q.reports.estimate import Estimate, Number

MOST_DIGITS = 12
LONGEST_FRACTION = 10**7
# An exact float is good to 1e-9, so digits past that would be rounding error.
FLOAT_PLACES = 9


def format_estimate(estimate: Estimate) -> str:
    value = estimate.value
    if not estimate.exact:
        # Rounded outwards, so that the printed interval contains the computed one.
        low, high = _digits(estimate.low, 3, ROUND_FLOOR), _digits(estimate.high, 3, ROUND_CEILING)
        return f"{_digits(value, 3)} [{low}, {high}]"
    if not isinstance(value, Fraction):
        return _digits(round(value, FLOAT_PLACES), 6)
    if value.denominator == 1:
        return str(value)
    if value.denominator < LONGEST_FRACTION:
        return f"{value} ({_digits(value, 3)})"
    return f"~{_digits(value, 6)}"


def _digits(value: Number, digits: int, rounding: str = ROUND_HALF_EVEN) -> str:
    """Through Decimal, where 2^-4096 does not become 0."""
    # Close to 1 it is the distance from 1 that matters.
    while digits < MOST_DIGITS and 0 < 1 - value < 10.0 ** (1 - digits):
        digits += 1
    context = Context(prec=digits, rounding=rounding)
    rounded = context.divide(*value.as_integer_ratio()).normalize(context)
    return f"{rounded:f}" if -6 <= rounded.adjusted() < 9 else f"{rounded:e}"
