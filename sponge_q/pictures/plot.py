"""`plot_sweep`: a sweep on logarithmic axes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import chain
from math import ceil, floor, inf, isnan, nan
from os import PathLike
from textwrap import fill
from typing import Any

from sponge_q.common.checks import instance_of, named
from sponge_q.common.errors import LimitError
from sponge_q.common.files import output_path
from sponge_q.common.libraries import mpl
from sponge_q.construction.records import sizes_of
from sponge_q.reports.expansion import Expansion
from sponge_q.reports.latex import formula_math
from sponge_q.reports.render import printable
from sponge_q.sweeps.points import SweepPoint
from sponge_q.sweeps.results_file import read_sweep
from . import canvas
from .bound_lines import BoundLines, bound_lines
from .caption import caption_of
from .scale import Scale, is_zero, power_of_two
from .series import Series, curves_of
from .shapes import INK
from .typefaces import keep_signs

SIZE = (9, 5.2)
MOST_SERIES = 20
COLOURS = ("#0b5fa5", "#c43c00", "#007a5a", "#8e44ad", "#9a7400", "#444444", "#c2387a")
MARKERS = "osD^P"
DASHES = ("--", ":", "-.", (0, (9, 2, 1, 2, 1, 2)))
MOST_BITS_ABOVE, LONGEST_TYPESET = 20, 38
WHOLE_WORDS: Any = {"break_long_words": False, "break_on_hyphens": False}


def plot_sweep(
    sweep: str | PathLike[str] | Iterable[SweepPoint],
    file: str | PathLike[str] | None = None,
    *,
    x: str | None = None,
    y: str = "advantage",
    games: Sequence[int] | None = None,
    scaled: bool | None = None,
    title: bool = True,
    legend: bool = True,
    caption: bool = True,
    labels: Mapping[str, str] | None = None,
) -> mpl.figure.Figure:
    """A Matplotlib figure, also saved if `file` is given: as .svg, .png or .pdf.

    Each bound that the proof states on the plotted number is a broken line in its curve's colour.
    The caption names any that is 0, out of its range or too high to draw, and explains the mark of
    a zero. The vertical axis is logarithmic, and reaches 2^-4096 and below. A curve against the
    cost follows one parameter, or several that rise together. Points from two versions of the code
    are never joined, and neither are two samples of one setting. A plot has at most 20 curves.

    Args:
        sweep: a sweep's file, or some of its points.
        x: "cost" or "capacity"; by default the one that gives fewer curves.
        y: "advantage", or "bad" for P[Bad] or P[Find].
        games: two for an advantage, by default the outermost played; one for "bad".
        scaled: multiply by 2^c. By default for quantum results on words against the cost.
        title, legend, caption: False leaves it off. The caption says how the points were obtained
            and what is not drawn; `figure.get_label()` always has it.
        labels: the text to show for some distinguishers, by their names in the sweep.
    """
    y = named("y", y, ["advantage", "bad"])
    if scaled is not None:
        instance_of("scaled", scaled, bool)
    for name, given in (("title", title), ("legend", legend), ("caption", caption)):
        instance_of(name, given, bool)
    path, points = None if file is None else output_path(file, canvas.FORMATS), points_of(sweep)
    x, series, shared = curves_of(points, x, y, games, labels)
    if len(series) > MOST_SERIES:
        raise LimitError(
            f"that makes {len(series)} curves, and {MOST_SERIES} can be told apart; choose fewer"
        )

    if scaled is None:
        formulas = (dot.measured.formula for one in series for dot in one.dots)
        scaled = x == "cost" and any(isinstance(formula, Expansion) for formula in formulas)
    scale = Scale(x, scaled)
    bounds, bottom, top = _frame(series, scale)
    with canvas.own_settings():
        figure = canvas.new_figure(
            SIZE if caption else _size_in_a_paper(legend, len(series) + len(bounds)),
            layout="constrained",
        )
        axes = figure.add_subplot()
        handles = [_draw_curve(axes, one, n, scale, bottom) for n, one in enumerate(series)]
        handles += [_draw_bound(axes, bound, n) for n, bound in enumerate(bounds)]
        if legend:
            _add_legend(axes, handles, series, bounds)
        event = series[0].dots[0].report.event
        has_rate = any(sizes_of(dot.point.sponge)[0] for one in series for dot in one.dots)
        _label_axes(axes, scale, has_rate, f"P[{event}]" if y == "bad" else "advantage")
        axes.set_ylim(bottom, top)
        if x == "cost":
            places = [scale.place(dot) for one in series for dot in one.dots]
            axes.set_xlim(floor(min(places)) - 0.15, ceil(max(places)) + 0.15)
        if title:
            axes.set_title(_wrapped(shared, 80 if caption else 45), fontsize=11)
        notes = partial(caption_of, series, bounds, len(points), x)
        figure.set_label(plain := printable(notes(str)))
        if caption:
            below = figure.supxlabel(fill(plain, 135), fontsize=8.5, x=0.01, ha="left")
            canvas.typeset(below, fill(notes(_unbroken_math), 135, **WHOLE_WORDS))
        keep_signs(figure)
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


def _size_in_a_paper(has_legend: bool, entries: int) -> tuple[float, float]:
    """Without a caption it is small, so that its text keeps its size on a page."""
    return (6.5, max(3.2, 0.32 * entries)) if has_legend else (4.5, 3.2)


def _frame(series: Sequence[Series], scale: Scale) -> tuple[list[BoundLines], float, float]:
    """The bounds, and the bottom and the top of the axes."""
    marks = [scale.mark_height(dot) for one in series for dot in one.dots]
    heights = [height for height in marks if not isnan(height)]
    if not scale.is_scaled:
        bounds = bound_lines(series, scale, 0)
        lowest = min(chain(heights, *(bound.heights for bound in bounds)), default=-1)
        bottom = floor(min(lowest, 0) - 1 + 0.03 * min(lowest, 0))
        return bounds, bottom, -0.04 * bottom
    bounds = bound_lines(series, scale, max(heights, default=inf) + MOST_BITS_ABOVE)
    heights += [height for bound in bounds if bound.is_drawn for height in bound.heights]
    lowest, highest = min(heights, default=0), max(heights, default=0)
    margin = 1 + 0.03 * (highest - lowest)
    return bounds, lowest - margin, highest + margin


def _draw_curve(
    axes: mpl.axes.Axes, series: Series, index: int, scale: Scale, bottom: float
) -> Any:
    dots, colour = series.dots, COLOURS[index % len(COLOURS)]
    places = list(map(scale.place, dots))
    values = [nan if is_zero(dot.measured) else scale.mark_height(dot) for dot in dots]
    marker = MARKERS[index % len(MARKERS)]
    (line,) = axes.plot(places, values, color=colour, marker=marker, ms=4.5, lw=1.4)
    if any(not dot.measured.exact for dot in dots):
        highs = [scale.height(dot, dot.measured.high) for dot in dots]
        lows = [scale.height(dot, dot.measured.low) if dot.measured.low else bottom for dot in dots]
        axes.fill_between(places, lows, highs, color=colour, alpha=0.16, lw=0)
        axes.vlines(places, lows, highs, color=colour, lw=0.7, alpha=0.6)
    for place, dot in zip(places, dots, strict=True):
        if is_zero(dot.measured):
            height = bottom if dot.measured.exact else scale.mark_height(dot)
            shape = "x" if dot.measured.exact else "v"
            axes.plot(place, height, shape, color=colour, mfc="white", clip_on=False)
    return line


def _draw_bound(axes: mpl.axes.Axes, bound: BoundLines, index: int) -> Any:
    """Draw a bound in the colours of its curves, and with dashes of its own."""
    if not bound.is_drawn:
        return mpl.lines.Line2D([], [], visible=False)
    style: dict[str, Any] = {"linestyle": DASHES[index % len(DASHES)], "lw": 1, "marker": "_"}
    colours = [COLOURS[curve % len(COLOURS)] for curve in bound.lines.values()]
    for line, colour in zip(bound.lines, colours, strict=True):
        axes.plot(*zip(*line, strict=True), color=colour, **style)
    return mpl.lines.Line2D([], [], color=colours[0] if len(colours) == 1 else "black", **style)


def _label_axes(axes: mpl.axes.Axes, scale: Scale, has_rate: bool, quantity: str) -> None:
    letter, size = ("c", "capacity c") if has_rate else ("n", "n, the bits of the widest part")
    axes.set(xlabel="cost q" if scale.x == "cost" else size)
    axes.set(ylabel=printable(quantity) + f", times 2^{letter}" * scale.is_scaled)
    canvas.typeset(axes.yaxis.label, axes.get_ylabel().replace(f"2^{letter}", f"$2^{letter}$"))
    if not scale.is_scaled:
        axes.axhline(0, color="#999999", lw=0.8)
    # Ticks are made late, under the user's style.
    axes.tick_params(colors=INK, labelsize=10, labelfontfamily=axes.xaxis.label.get_fontfamily())
    axes.grid(color="#e4e4e4")
    axes.set_axisbelow(True)
    for axis, is_power in ((axes.xaxis, scale.x == "cost"), (axes.yaxis, True)):
        axis.set_major_locator(mpl.ticker.MaxNLocator(integer=True, min_n_ticks=1))
        if is_power:
            axis.set_major_formatter(
                mpl.ticker.FuncFormatter(lambda exponent, _: power_of_two(exponent))
            )


def _add_legend(
    axes: mpl.axes.Axes,
    handles: Sequence[Any],
    series: Sequence[Series],
    bounds: Sequence[BoundLines],
) -> None:
    labels = [one.label for one in series] + [one.label for one in bounds]
    # Labels are set afterwards, since Matplotlib drops those that start with an underscore.
    legend = axes.legend(
        handles,
        ["x"] * len(labels),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        fontsize=8.5,
    )
    for shown, label in zip(legend.get_texts(), labels, strict=True):
        shown.set_text(_wrapped(label, 38))
    for shown, bound in zip(legend.get_texts()[len(series) :], bounds, strict=True):
        if len(bound.formula) <= LONGEST_TYPESET:
            canvas.typeset(shown, bound.label_with(formula_math(bound.formula)))


def _unbroken_math(formula: str) -> str:
    """A formula that is too long, or no plain one, leaves the whole caption as text."""
    math = formula_math(formula)
    is_plain = math.startswith("$") and len(formula) <= LONGEST_TYPESET
    return math.replace(" ", "") if is_plain else "{}"


def _wrapped(text: str, width: int) -> str:
    return fill(printable(text), width, max_lines=3, placeholder="...")
