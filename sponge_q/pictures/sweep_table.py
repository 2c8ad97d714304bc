"""`tabulate_sweep`: a sweep as one table in LaTeX."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from os import PathLike

from sponge_q.common.checks import named
from sponge_q.common.libraries import sympy
from sponge_q.construction.records import sizes_of, variant_of
from sponge_q.reports.estimate import Estimate, format_estimate
from sponge_q.reports.latex import escaped, formula_math, number_math, tabular
from sponge_q.reports.leading import NEAR_IN_WORDS, LeadingTerm, in_units_of, leading_term_of
from sponge_q.reports.render import method_of, under
from sponge_q.sweeps.points import SweepPoint
from .plot import points_of
from .series import Dot, curves_of

DAGGER = r"$^\dagger$"


def tabulate_sweep(
    sweep: str | PathLike[str] | Iterable[SweepPoint],
    *,
    y: str = "advantage",
    games: Sequence[int] | None = None,
    labels: Mapping[str, str] | None = None,
) -> str:
    """One `tabular` that needs no package, with a row for each point, and formulas in N.

    The arguments are those of `plot_sweep`. The last rows say what all points share, and how they
    were obtained. The reports' notes follow as comments.

    There is a column for each setting that varies and for each bound. A bound is written in the
    unit of its row's number where that is short. Characters outside ASCII become escapes, and a
    bound stays text if it has other signs than a plain formula does.
    """
    points, y = points_of(sweep), named("y", y, ["advantage", "bad"])
    dots = [dot for one in curves_of(points, None, y, games, labels)[1] for dot in one.dots]
    terms = [leading_term_of(dot.measured, dot.report.sponge) for dot in dots]
    # The code is named only if one distinguisher has several versions of it.
    versions = {(dot.point.distinguisher, dot.point.code) for dot in dots}
    settings = [_settings(dot, len(versions) > len(dict(versions))) for dot in dots]
    names = dict.fromkeys(name for one in settings for name in one)
    varying = [name for name in names if len({one.get(name) for one in settings}) > 1]
    bounds = list(dict.fromkeys(check.formula for dot in dots for check in dot.bounds))
    quantity = formula_math(f"P[{dots[0].report.event}]") if y == "bad" else "advantage"
    rows = [
        [*(one.get(name, "") for name in varying), *_cells(dot, term, bounds)]
        for one, dot, term in zip(settings, dots, terms, strict=True)
    ]
    fixed = (name for name in names if name not in varying and settings[0][name])
    footer = ["; ".join(f"{name}: {settings[0][name]}" for name in fixed)]
    methods = (method_of(replace(dot.report, assumptions=())) for dot in dots)
    footer += map(escaped, _by_rows([f"method: {method}"] for method in methods))
    if assumed := {text for dot in dots for text in dot.report.assumptions}:
        footer.append(DAGGER + under(assumed).removeprefix(","))
    if symbols := sorted({name for term in terms if term for name in term.bits}):
        widths = {"N": "c" if "$c$" in names else "n", "R": "r"}
        sizes = (f"{sympy.latex(sympy.Symbol(n))} = 2^{{{widths.get(n, n[1:])}}}" for n in symbols)
        footer.append(rf"${', '.join(sizes)}$; a term with $\approx$ is {NEAR_IN_WORDS}")
    if left_out := len(points) - len(dots):
        footer.append(f"{left_out} unfinished or unfitting points are left out")
    titles = [*varying, "$q$", quantity, "obtained", *map(formula_math, bounds)]
    return tabular(titles, rows, footer, _by_rows(dot.report.notes for dot in dots))


def _by_rows(texts_of_rows: Iterable[Sequence[str]]) -> list[str]:
    """Each text once. One that is not true of all rows names its own."""
    rows, count = defaultdict(list), 0
    for count, texts in enumerate(texts_of_rows, 1):
        for text in dict.fromkeys(texts):
            rows[text].append(count)
    return [text if len(own) == count else f"{_named(own)}: {text}" for text, own in rows.items()]


def _named(rows: Sequence[int]) -> str:
    runs = ([row for _, row in run] for _, run in groupby(enumerate(rows), lambda p: p[1] - p[0]))
    ranges = (f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
    return f"row{'s' * (len(rows) > 1)} {', '.join(ranges)}"


def _settings(dot: Dot, with_code: bool) -> dict[str, str]:
    point, (rate, capacity) = dot.point, sizes_of(dot.point.sponge)
    settings = {
        "attack": point.distinguisher,
        "proof": dot.report.proof,
        "games": "-".join(map(str, dot.games)),
        **({"$r$": rate, "$c$": capacity} if rate else {"$n$": capacity}),
        "variant": variant_of(point.sponge),
        "code": point.code * with_code,
        **{rf"\emph{{{escaped(n)}}}": v for n, v in point.parameters.items() if v is not None},
    }
    return {name: escaped(str(value)) for name, value in settings.items()}


def _cells(dot: Dot, term: LeadingTerm | None, bounds: Sequence[str]) -> list[str]:
    measured, report = dot.measured, dot.report
    is_taken = any(report.games[game].taken_from is not None for game in dot.games)
    cells = dict.fromkeys(bounds, "")
    for check in dot.bounds:
        value = _math(check.bound, term and in_units_of(term, check.bound), measured.is_exact_float)
        cells[check.formula] = value + f" ({check.verdict})" * (check.verdict != "holds")
    obtained = (
        measured.obtained + DAGGER * bool(report.assumptions) + ", from a stand-in" * is_taken
    )
    return [f"${report.cost}$", _math(measured, term), obtained, *cells.values()]


def _math(number: Estimate, term: LeadingTerm | None, has_rounding: bool = True) -> str:
    if not term:
        return number_math(format_estimate(number, has_rounding))
    top, bottom = sympy.fraction(term.expression)
    sign = "" if term.is_whole else r"{\approx}"
    below = f"({sympy.latex(bottom)})" if bottom.is_Mul else sympy.latex(bottom)
    return f"${sign}{sympy.latex(top)}/{below}$"
