"""Where a number goes on a plot. Exponents are plotted, since 2^-4096 is no float."""

from math import log2, nan
from typing import NamedTuple

from sponge_q.construction.records import sizes_of
from sponge_q.reports.estimate import FLOAT_TOLERANCE, Estimate, Number
from sponge_q.reports.numbers import log2_of
from .series import Dot

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Scale(NamedTuple):
    x: str
    is_scaled: bool

    def place(self, dot: Dot) -> float:
        return log2(dot.x or 0.5) if self.x == "cost" else dot.x

    def height(self, dot: Dot, value: Number) -> float:
        shift = sizes_of(dot.report.sponge)[1] * self.is_scaled
        return log2_of(value) + shift if value else nan

    def mark_height(self, dot: Dot) -> float:
        """A zero has none if it is exact, and otherwise that of its interval's top."""
        if not is_zero(measured := dot.measured):
            return self.height(dot, measured.value)
        return nan if measured.exact else self.height(dot, measured.high)


def is_zero(estimate: Estimate) -> bool:
    return estimate.value <= (FLOAT_TOLERANCE if estimate.is_exact_float else 0)


def power_of_two(height: float) -> str:
    exponent = round(height)
    return (
        str(1 << exponent) if 0 <= exponent <= 12 else "2" + str(exponent).translate(SUPERSCRIPTS)
    )
