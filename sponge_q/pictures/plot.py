"""`plot_sweep`: a sweep on logarithmic axes. Exponents are plotted, since 2^-4096 is no float."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import floor, log2, nan
from os import PathLike
from textwrap import fill
from typing import TYPE_CHECKING, Any

from sponge_q.common.checks import brief, instance_of, named
from sponge_q.common.errors import InputError, LimitError
from sponge_q.common.files import output_path
from sponge_q.reports.estimate import FLOAT_TOLERANCE, Estimate, Number
from sponge_q.reports.render import printable
from sponge_q.sweeps.points import SweepPoint
from sponge_q.sweeps.results_file import read_sweep
from . import canvas
from .series import Dot, Series, series_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_SERIES = 20
COLOURS = ("#0b5fa5", "#c43c00", "#007a5a", "#8e44ad", "#9a7400", "#444444", "#c2387a")
MARKERS = "osD^P"
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def plot_sweep(
    sweep: str | PathLike[str] | Iterable[SweepPoint],
    file: str | PathLike[str] | None = None,
    *,
    x: str | None = None,
    y: str = "advantage",
    games: Sequence[int] | None = None,
) -> Figure:
    """A Matplotlib figure, also saved if `file` is given: as .svg, .png or .pdf.

    Args:
        sweep: a sweep's file, or some of its points.
        x: "cost" or "capacity"; by default the one that gives fewer curves.
        y: "advantage", or "bad" for P[Bad] or P[Find].
        games: two for an advantage, by default the outermost played; one for "bad".
    """
    x = None if x is None else named("x", x, ["cost", "capacity"])
    y = named("y", y, ["advantage", "bad"])
    wanted = 2 if y == "advantage" else 1
    if games is not None and not (
        isinstance(games, Sequence)
        and all(type(game) is int for game in games)
        and len(set(games)) == len(games) == wanted
    ):
        raise InputError(f"for {y}, games must list {wanted} of them, not {brief(games)}")
    path, points = None if file is None else output_path(file, canvas.FORMATS), points_of(sweep)
    choices = {
        axis: series_of(points, axis, y, games) for axis in ([x] if x else ["capacity", "cost"])
    }
    x = min(choices, key=lambda axis: len(choices[axis][0]))
    series, shared = choices[x]
    if not series:
        raise InputError(f"no finished point of the sweep has that {y}; check the games it played")
    if len(series) > MOST_SERIES:
        raise LimitError(
            f"that makes {len(series)} curves, and {MOST_SERIES} can be told apart; choose fewer"
        )

    with canvas.own_settings():
        figure = canvas.new_figure((9, 5.2), layout="constrained")
        axes = figure.add_subplot()
        _draw_all(axes, series, x)
        event = series[0].dots[0].report.event
        axes.set(xlabel="cost q" if x == "cost" else "capacity c")
        axes.set(ylabel=printable(f"P[{event}]") if y == "bad" else "advantage")
        axes.set_title(_wrapped(shared, 80), fontsize=11)
        figure.supxlabel(
            fill(_caption(series, len(points), x), 135), fontsize=8.5, x=0.01, ha="left"
        )
    if path:
        canvas.save(figure, path)
    return figure


def points_of(sweep: str | PathLike[str] | Iterable[SweepPoint]) -> list[SweepPoint]:
    if isinstance(sweep, str | PathLike) or not isinstance(sweep, Iterable):
        return read_sweep(sweep)
    points = list(sweep)
    for point in points:
        instance_of("each point", point, SweepPoint)
    return points


def _draw_all(axes: Axes, series: Sequence[Series], x: str) -> None:
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    heights = [_height(dot.measured) for one in series for dot in one.dots]
    heights += [height for one in series for _, height in _bound_line(one, x)]
    lowest = min((height for height in heights if height == height), default=-1)
    bottom = floor(min(lowest, 0) - 1 + 0.03 * lowest)
    entries: list[tuple[Any, str]] = []
    drawn: set[object] = set()
    for index, one in enumerate(series):
        colour, marker = COLOURS[index % len(COLOURS)], MARKERS[index % len(MARKERS)]
        entries.append((_draw(axes, one, x, colour, marker, bottom), one.label))
        if (line := _bound_line(one, x)) and line not in drawn:
            drawn.add(line)
            (handle,) = axes.plot(*zip(*line, strict=True), "--", color=colour, lw=1, marker="_")
            formula = next(dot.bound.formula for dot in one.dots if dot.bound)
            above = ", above 1" * all(height > 0 for _, height in line)
            entries.append((handle, f"bound {formula}{above}"))
    axes.set_ylim(bottom, -0.04 * bottom)
    axes.axhline(0, color="#999999", lw=0.8)
    axes.grid(color="#e4e4e4")
    axes.set_axisbelow(True)
    for axis, is_power in ((axes.xaxis, x == "cost"), (axes.yaxis, True)):
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        if is_power:
            axis.set_major_formatter(FuncFormatter(lambda exponent, _: _power(round(exponent))))
    # Labels are set afterwards, since Matplotlib drops those that start with an underscore.
    legend = axes.legend(
        [h for h, _ in entries],
        ["x"] * len(entries),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        fontsize=8.5,
    )
    for shown, (_, label) in zip(legend.get_texts(), entries, strict=True):
        shown.set_text(_wrapped(label, 38))


def _draw(axes: Axes, series: Series, x: str, colour: str, marker: str, bottom: float) -> Any:
    dots = series.dots
    places = [_place(dot, x) for dot in dots]
    values = [nan if _is_zero(dot.measured) else _log(dot.measured.value) for dot in dots]
    (line,) = axes.plot(places, values, color=colour, marker=marker, ms=4.5, lw=1.4)
    if any(not dot.measured.exact for dot in dots):
        highs = [_log(dot.measured.high) for dot in dots]
        lows = [_log(dot.measured.low) if dot.measured.low else bottom for dot in dots]
        axes.fill_between(places, lows, highs, color=colour, alpha=0.16, lw=0)
        axes.vlines(places, lows, highs, color=colour, lw=0.7, alpha=0.6)
    for place, dot in zip(places, dots, strict=True):
        if _is_zero(dot.measured):
            height = bottom if dot.measured.exact else _height(dot.measured)
            shape = "x" if dot.measured.exact else "v"
            axes.plot(place, height, shape, color=colour, mfc="white", clip_on=False)
    return line


def _caption(series: Sequence[Series], point_count: int, x: str) -> str:
    dots = [dot for one in series for dot in one.dots]
    reports, notes = [dot.report for dot in dots], []
    if samples := [report for report in reports if report.confidence]:
        levels = ", ".join(sorted({f"{(r.confidence or 0) * 100:.10g}%" for r in samples}))
        seeds = ", ".join(map(str, sorted({report.seed or 0 for report in samples})))
        notes.append(f"{len(samples)} of {len(dots)} points are sampled (seed {seeds}).")
        notes.append(f"Bands are {levels} intervals.")
        notes += ["A sample's cost is that of its most expensive run."] * (x == "cost")
    if enclosed := sum(dot.measured.is_enclosure for dot in dots):
        notes.append(f"{enclosed} of {len(dots)} points are leading orders, in proved intervals.")
    if not (samples or enclosed):
        notes.append("All points are exact.")
    zeros = {dot.measured.exact for dot in dots if _is_zero(dot.measured)}
    notes += ["A cross on the axis is an exact 0."] * (True in zeros)
    zero = "a point that may be 0" if enclosed else "a sampled 0"
    notes += [f"An open triangle tops the interval of {zero}."] * (False in zeros)
    notes += ["A bound is left out where it is 0 or out of its range."] * any(d.bound for d in dots)
    notes += ["Cost 0 is drawn at 1/2."] * (x == "cost" and any(not dot.x for dot in dots))
    if any(dot.report.games[game].taken_from is not None for dot in dots for game in dot.games):
        notes.append("At some points a game's numbers are taken from its stand-in.")
    if assuming := sum(bool(report.assumptions) for report in reports):
        notes.append(f"{assuming} points rest on unchecked assumptions, which their reports state.")
    if point_count > len(dots):
        notes.append(f"{point_count - len(dots)} unfinished or unfitting points are left out.")
    return " ".join(notes)


def _bound_line(series: Series, x: str) -> tuple[tuple[float, float], ...]:
    return tuple(
        (_place(dot, x), _log(dot.bound.bound.value))
        for dot in series.dots
        if dot.bound and dot.bound.verdict != "out of range" and dot.bound.bound.value
    )


def _is_zero(estimate: Estimate) -> bool:
    return estimate.value <= (FLOAT_TOLERANCE if estimate.is_exact_float else 0)


def _height(estimate: Estimate) -> float:
    if _is_zero(estimate):
        return nan if estimate.exact else _log(estimate.high)
    return _log(estimate.value)


def _place(dot: Dot, x: str) -> float:
    return log2(dot.x or 0.5) if x == "cost" else dot.x


def _log(value: Number) -> float:
    top, bottom = value.as_integer_ratio()
    return log2(top) - log2(bottom) if top else nan


def _power(exponent: int) -> str:
    return (
        str(1 << exponent) if 0 <= exponent <= 12 else "2" + str(exponent).translate(SUPERSCRIPTS)
    )


def _wrapped(text: str, width: int) -> str:
    return fill(printable(text), width, max_lines=3, placeholder="...")
