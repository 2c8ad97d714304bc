"""Numbers that say how they were obtained."""

import operator
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from numbers import Real
from typing import Any, ClassVar

from sponge_q.common.errors import InputError
from .formula import AnyFormula
from .numbers import Number as Number
from .numbers import format_as, format_enclosure, format_exact, format_interval, printable_number

FLOAT_TOLERANCE = 1e-9
"""How far an exact float may be off. The quantum engine keeps to it, and verdicts allow it."""


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A number, with a confidence interval if it was sampled.

    An exact one has `low == value == high`: a float good to 1e-9 from the quantum state vector, and
    otherwise a Fraction. The symbolic method adds its `formula` for all large capacities. Where it
    gives the leading orders only, `low` and `high` are Fractions that surely enclose the number.

    `float(x)` and `f"{x:.3g}"` give its value. `<` and its like answer where the intervals decide,
    and otherwise raise `InputError`. `==` never raises: an estimate equals a number if it is exact
    and has that value, and another estimate if they have the same value and interval.

    For a sampled number, a comparison's answer has the interval's confidence. It formats even
    beyond the range of floats: `float(x)` warns if the result underflows to 0, and `value` prints
    at any length. A long fraction prints as `~0.0385314`, and one within a millionth of 0 or 1 as
    `2^-257`, `~2^-254.42` or `1 - 2^-257`. A float hides differences below 1e-9, and a sampled
    interval is rounded outwards. A bound that is computed in floats has a relative error of 1e-9.
    """

    value: Number
    low: Number
    high: Number
    exact: bool
    formula: AnyFormula | None = field(default=None, compare=False)
    # A bound's float has a relative error, where the state vector's has an absolute one.
    _is_bound: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if not self.low <= self.value <= self.high or (self.exact and self.low != self.high):
            raise InputError("an estimate needs low <= value <= high, and all equal if it is exact")
        for name in ("value", "low", "high"):
            object.__setattr__(self, name, printable_number(getattr(self, name)))

    @property
    def is_exact_float(self) -> bool:
        """Whether it is an exact result of the quantum engine, which is accurate to 1e-9."""
        return self.exact and not isinstance(self.value, Fraction)

    @property
    def is_enclosure(self) -> bool:
        """Whether the interval is a proved one of the symbolic method, and not sampled."""
        return not self.exact and all(isinstance(end, Fraction) for end in (self.low, self.high))

    @property
    def obtained(self) -> str:
        """How it was obtained: "exact", "floating point", "enclosed" or "sampled"."""
        if self.exact:
            return "floating point" if self.is_exact_float else "exact"
        return "enclosed" if self.is_enclosure else "sampled"

    def __str__(self) -> str:
        return format_estimate(self, has_rounding=not self._is_bound)

    def __repr__(self) -> str:
        return f"<Estimate {self}, {self.obtained}>"

    def __format__(self, specification: str) -> str:
        return format_as(self.value, specification) if specification else str(self)

    def __float__(self) -> float:
        number = float(self.value)
        if self.value and not number:
            warnings.warn(f"{self} is 0 as a float; use .value", RuntimeWarning, stacklevel=2)
        return number

    def __hash__(self) -> int:
        return hash(self.value)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Estimate):
            return _FIELDS(self) == _FIELDS(other)
        if isinstance(other, Real):
            return bool(self.exact and self.value == other)
        return NotImplemented

    def __lt__(self, other: "Estimate | Number") -> bool:
        return self._compare(operator.lt, "<", other)

    def __le__(self, other: "Estimate | Number") -> bool:
        return self._compare(operator.le, "<=", other)

    def __gt__(self, other: "Estimate | Number") -> bool:
        return self._compare(operator.gt, ">", other)

    def __ge__(self, other: "Estimate | Number") -> bool:
        return self._compare(operator.ge, ">=", other)

    def _compare(self, holds: Callable[[Any, Any], Any], sign: str, other: Any) -> bool:
        if not isinstance(other, Estimate | Real):
            return NotImplemented  # type: ignore[no-any-return]
        low, high = self._range
        ends: Any = other._range if isinstance(other, Estimate) else (other, other)
        least, most = ends
        answers = {bool(holds(low, most)), bool(holds(high, least))}
        if len(answers) > 1:
            limit = ", and a float is good to 1e-9" * self.is_exact_float
            raise InputError(
                f"{self} {sign} {printable_number(other)} is not decided, since both answers fit "
                f"the interval{limit}",
                advice="compare .value, .low or .high",
            )
        return answers.pop()

    @property
    def _range(self) -> tuple[Number, Number]:
        if not self.is_exact_float:
            return self.low, self.high
        error = FLOAT_TOLERANCE * (abs(float(self.value)) if self._is_bound else 1)
        return self.value - error, self.value + error


_FIELDS = operator.attrgetter("value", "low", "high", "exact")


def format_estimate(estimate: Estimate, has_rounding: bool = True) -> str:
    """`has_rounding` says that an exact float came from the quantum engine."""
    numbers = estimate.value, estimate.low, estimate.high
    if estimate.exact:
        return format_exact(estimate.value, has_rounding)
    if estimate.is_enclosure:
        return format_enclosure(*(Fraction(number) for number in numbers))
    return format_interval(*numbers)


def exactly(value: Number) -> Estimate:
    return Estimate(value, value, value, exact=True)


def proportion(hits: int, trials: int, confidence: float) -> Estimate:
    """An estimate with the Clopper-Pearson interval, which keeps its coverage at 0 and 1 too."""
    from scipy.special import betainccinv, betaincinv

    tail = (1 - confidence) / 2
    low = float(betaincinv(hits, trials - hits + 1, tail)) if hits > 0 else 0.0
    high = float(betainccinv(hits + 1, trials - hits, tail)) if hits < trials else 1.0
    return Estimate(hits / trials, low, high, exact=False)


def paired_distance(only_first: int, only_second: int, trials: int, confidence: float) -> Estimate:
    """|P[first] - P[second]|, from the trials in which just one of the two happened.

    The difference is P[only first] - P[only second]. Each gets a Clopper-Pearson interval with half
    of the allowed error, so by the union bound the result keeps its coverage.
    """
    each = (1 + confidence) / 2
    first, second = (proportion(hits, trials, each) for hits in (only_first, only_second))
    return replace(distance(first, second), value=abs(only_first - only_second) / trials)


def distance(first: Estimate, second: Estimate) -> Estimate:
    value = max(first.value - second.value, second.value - first.value)
    if first.exact and second.exact:
        return exactly(value)
    low, high = first.low - second.high, first.high - second.low
    return Estimate(value, max(low, -high, type(value)(0)), max(high, -low), exact=False)
