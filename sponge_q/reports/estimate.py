"""Numbers that say how they were obtained."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from numbers import Real
from typing import TYPE_CHECKING

from sponge_q.common.errors import InputError
from .formula import AnyFormula

if TYPE_CHECKING:
    Number = Fraction | float
else:
    Number = Real  # msgspec cannot read a union with Fraction, but takes a hook for one class.
FLOAT_TOLERANCE = 1e-9
"""How far an exact float may be off. The quantum engine keeps to it, and verdicts allow it."""


@dataclass(frozen=True)
class Estimate:
    """A number, with a confidence interval if it was sampled.

    An exact one has `low == value == high`: a float good to 1e-9 from the quantum state vector, and
    otherwise a Fraction. The symbolic method adds its `formula` for all large capacities. Where it
    gives the leading orders only, `low` and `high` are Fractions that surely enclose the number.
    """

    value: Number
    low: Number
    high: Number
    exact: bool
    formula: AnyFormula | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if not self.low <= self.value <= self.high or (self.exact and self.low != self.high):
            raise InputError("an estimate needs low <= value <= high, and all equal if it is exact")

    @property
    def is_exact_float(self) -> bool:
        """Whether it is an exact result of the quantum engine, which is accurate to 1e-9."""
        return self.exact and not isinstance(self.value, Fraction)

    @property
    def is_enclosure(self) -> bool:
        """Whether the interval is a proved one of the symbolic method, and not sampled."""
        return not self.exact and all(isinstance(end, Fraction) for end in (self.low, self.high))

    def __float__(self) -> float:
        return float(self.value)


def exactly(value: Number) -> Estimate:
    return Estimate(value, value, value, exact=True)


def proportion(hits: int, trials: int, confidence: float) -> Estimate:
    """With the Clopper-Pearson interval, which keeps its coverage at 0 and 1 too."""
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
