"""The sizes at which a formula holds."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from sponge_q.common.checks import whole_number
from sponge_q.common.errors import InputError


@dataclass(frozen=True)
class Widths:
    """The bits of an outer or an inner part: `least`, and every `step` more up to `most`."""

    least: int = 1
    most: int | None = None
    step: int = 1

    def __post_init__(self) -> None:
        whole_number("the least size of a formula", self.least, 1)
        whole_number("the step between a formula's sizes", self.step, 1, 2)

    @staticmethod
    def only(bits: int) -> Widths:
        return Widths(bits, bits)

    def within(self, least: int, most: int | None = None) -> Widths:
        steps = max(0, ceil((least - self.least) / self.step))
        ends = [end for end in (self.most, most) if end is not None]
        return Widths(self.least + steps * self.step, min(ends, default=None), self.step)

    def __contains__(self, bits: int) -> bool:
        is_within = self.least <= bits and (self.most is None or bits <= self.most)
        return is_within and not (bits - self.least) % self.step

    def __str__(self) -> str:
        if self.most == self.least:
            return f"{self.least} only"
        parity = f", {'odd' if self.least % 2 else 'even'}" * (self.step == 2)
        return f"{self.least}{f' to {self.most}' if self.most else ''}{parity}"


@dataclass(frozen=True)
class Reach:
    """The capacities and the rates at which a formula holds.

    Attributes:
        least_ratio: (r, c) if what a formula leaves out is small only while the rate over the
            capacity is at least that.
    """

    capacities: Widths
    rates: Widths
    least_ratio: tuple[int, int] | None = None

    @property
    def is_empty(self) -> bool:
        return any(one.least not in one for one in (self.capacities, self.rates))

    def fault(self, capacity: int, rate: int) -> str:
        """Why the formula does not hold at these sizes. Empty if it does."""
        for name, bits, span in (
            ("capacity", capacity, self.capacities),
            ("rate", rate, self.rates),
        ):
            if bits not in span:
                start = "" if span.most else "at least "
                return f"the formula's {name} must be {start}{span}, not {bits}"
        top, bottom = self.least_ratio or (0, 1)
        if rate * bottom < top * capacity:
            return f"the formula's rate must be at least {top}/{bottom} of the capacity, not {rate}"
        return ""

    def described(self) -> tuple[str, str]:
        """The capacities and the rates, for a table."""
        if self.least_ratio is None:
            return str(self.capacities), str(self.rates)
        ratio = Fraction(*self.least_ratio)
        if self.rates.most == self.rates.least:
            return str(self.capacities.within(1, self.rates.least // ratio)), str(self.rates)
        share = f"{ratio.numerator}c/{ratio.denominator}".removesuffix("/1")
        return str(self.capacities), f"{self.rates}, and {'c' if ratio == 1 else share}"

    def check(self, capacity: int, rate: int) -> None:
        """Raises `InputError` unless the formula holds at these sizes."""
        if fault := self.fault(
            whole_number("capacity", capacity, 1), whole_number("rate", rate, 1)
        ):
            raise InputError(fault, advice="run the games at those sizes")


def ratio_for(remainder: int, capacity: int, rate: int, has_roots: bool) -> tuple[int, int]:
    """The `least_ratio` that keeps omitted powers of 1/R within O(N^(-remainder/4)).

    The run's own ratio does. So does one at which the smallest such power alone is that small.
    """
    top, bottom = remainder, 2 if has_roots else 4
    return (top, bottom) if top * capacity < rate * bottom else (rate, capacity)
