"""The bounds on a plot. Each is drawn, or the caption says why it is not."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from math import nan

from .scale import Scale, is_zero, power_of_two
from .series import Dot, Series

Line = tuple[tuple[float, float], ...]


@dataclass
class BoundLines:
    """One formula. `lines` has each different line once, with the index of its first curve."""

    formula: str
    lines: dict[Line, int] = field(default_factory=dict)
    heights: list[float] = field(default_factory=list)
    remarks: Counter[str] = field(default_factory=Counter)
    is_too_high: bool = False

    @property
    def is_drawn(self) -> bool:
        return bool(self.heights) and not self.is_too_high

    @property
    def label(self) -> str:
        return self.label_with(self.formula)

    def label_with(self, formula: str) -> str:
        return f"bound {formula}" + ("" if self.is_drawn else ", not drawn")

    def notes(self, shown: Callable[[str], str]) -> Iterator[str]:
        said = [f"{what} at {n} point{'s' * (n > 1)}" for what, n in self.remarks.items()]
        if self.is_too_high:
            ends = dict.fromkeys(map(power_of_two, (min(self.heights), max(self.heights))))
            said.insert(0, f"too high to draw, at about {' to '.join(ends)}")
        if said:
            yield f"The bound {shown(self.formula)} is {', and '.join(said)}."


def bound_lines(series: Sequence[Series], scale: Scale, ceiling: float) -> list[BoundLines]:
    """A bound that stays above `ceiling` would flatten the curves, or lie outside the axes."""
    bounds: dict[str, BoundLines] = {}
    for index, one in enumerate(series):
        for formula in dict.fromkeys(check.formula for dot in one.dots for check in dot.bounds):
            bound = bounds.setdefault(formula, BoundLines(formula))
            line = tuple((scale.place(dot), _enter(bound, dot, scale)) for dot in one.dots)
            bound.lines.setdefault(line, index)
    for bound in bounds.values():
        bound.is_too_high = min(bound.heights, default=ceiling) > ceiling
    return list(bounds.values())


def _enter(bound: BoundLines, dot: Dot, scale: Scale) -> float:
    """The bound's height at this dot, if it has one."""
    check = next((check for check in dot.bounds if check.formula == bound.formula), None)
    if check is None:
        return nan
    if check.verdict == "out of range":
        bound.remarks["out of its range"] += 1
        return nan
    value = check.bound.value
    # Only the state vector leaves a residue in place of 0. Other floats may truly be tiny.
    if not check.bound.high or (dot.measured.is_exact_float and is_zero(check.bound)):
        bound.remarks["0"] += 1
        return nan
    if not value:
        value = check.bound.high
        bound.remarks["drawn at the top of an interval from 0"] += 1
    bound.remarks.update(["1 or more"] * (value >= 1))
    bound.heights.append(height := round(scale.height(dot, value), 9))
    return height
