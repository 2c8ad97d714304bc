"""A report's heading and tables, and their form as text."""

from collections.abc import Callable, Mapping, Sized
from itertools import groupby
from operator import itemgetter
from textwrap import fill

from sponge_q.construction.records import description_of, sizes_of
from sponge_q.construction.scheme import PRIVATE, SIMULATOR
from sponge_q.words.words import MOST_ENUMERATED_BITS
from .estimate import Estimate, format_estimate
from .formula import AnyFormula
from .formula import as_text as expression_text
from .quotient import Quotient
from .results import BoundCheck, ReportData
from .width_formula import WidthFormula

Table = list[list[str]]
"""A row of headings, then the other rows."""
Shown = Callable[[Estimate], str]

COLOURS = {"holds": 32, "proved": 32, "violated": 31, "inconclusive": 33}
NO_BOUND = "none claimed"
LINE_WIDTH = 100
QUERIES_AT_EACH_END = 8


def printable(text: str) -> str:
    """Users' text with control characters spelled out, so that it cannot steer a terminal."""
    return "".join(
        char if char.isprintable() else char.encode("unicode_escape").decode() for char in text
    )


def filled(note: str) -> str:
    return fill(printable(note), LINE_WIDTH, subsequent_indent="  ")


def under(assumptions: Sized) -> str:
    """The words that follow a method's name if a result has assumptions."""
    count = len(assumptions)
    return f", under {count} unchecked assumption{'s' * (count > 1)}" if count else ""


def as_text(report: ReportData, is_coloured: bool = False) -> str:
    paragraphs = ["\n".join(map(printable, heading(report)))]
    paragraphs += [aligned(table, is_coloured) for table in tables(report)]
    if report.notes:
        paragraphs.append("\n".join(map(filled, report.notes)))
    return "\n\n".join(paragraphs)


def aligned(table: Table, is_coloured: bool = False) -> str:
    """For a terminal, it can colour a column of verdicts."""
    table = [list(map(printable, row)) for row in table]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]

    def padded(title: str, cell: str, width: int) -> str:
        has_colour = is_coloured and title in ("verdict", "result")
        colour = COLOURS.get(cell.partition(" ")[0]) if has_colour else None
        return (f"\x1b[{colour}m{cell}\x1b[0m" if colour else cell) + " " * (width - len(cell))

    rows = [table[0], ["-" * width for width in widths], *table[1:]]
    return "\n".join("  ".join(map(padded, table[0], row, widths)).rstrip() for row in rows)


def method_of(report: ReportData) -> str:
    if report.confidence is None:
        return report.method + under(report.assumptions)
    goal = "" if report.precision is None else f" for precision {report.precision:g}"
    return (
        f"sample ({report.trials} trials{goal}, seed {report.seed}, "
        f"{report.confidence * 100:.10g}% intervals){under(report.assumptions)}"
    )


def title(distinguisher: str, parameters: Mapping[str, object], proof: str) -> str:
    given = [f"{name}={value!r}" for name, value in parameters.items() if value is not None]
    listed = f" ({', '.join(given)})" if given else ""
    return f"{distinguisher}{listed} in the {proof} games"


def heading(report: ReportData) -> list[str]:
    return [
        title(report.distinguisher, report.parameters, report.proof),
        f"{description_of(report.sponge)}; cost q = {report.cost}; method: {method_of(report)}",
        *[_counts(report.counts)] * bool(report.counts),
    ]


def _counts(counts: Mapping[str, int]) -> str:
    names = sorted(counts.keys() - {SIMULATOR}, key=lambda name: (name != PRIVATE, name))
    asked = ", ".join(f"{counts[n]} {'private' if n == PRIVATE else f'to {n}'}" for n in names)
    return f"queries: {asked}; the simulator makes {counts.get(SIMULATOR, 0)}"


def tables(report: ReportData) -> list[Table]:
    found = [
        game_table(report),
        hop_table(report),
        event_table(report),
        _formulas(report),
        _queries(report),
    ]
    return [table for table in found if len(table) > 1]


def game_table(report: ReportData, shown: Shown = format_estimate) -> Table:
    table = [["game", "private", "public", "P[accept]", f"P[{report.event}]"]]
    for game in report.games.values():
        accept = shown(game.accept)
        if game.taken_from is not None:
            accept += f" (from Game {game.taken_from})"
        name = f"{game.number} {game.name}".rstrip()
        table.append([name, game.private, game.public, accept, shown(game.bad)])
    return table


def _check(check: BoundCheck, measured: Estimate, assumed: bool = False) -> list[str]:
    verdict = f"{check.verdict} (assumed)" if assumed else check.verdict
    return [check.formula, format_estimate(check.bound, measured.is_exact_float), verdict]


def hop_table(report: ReportData, shown: Shown = format_estimate) -> Table:
    table = [["hop", "advantage", "bound", "value", "verdict"]]
    for hop in report.hops:
        name = "{}-{}".format(*hop.games)
        table.append([name, shown(hop.advantage), *_check(hop, hop.advantage, hop.assumed)])
        if hop.closed_form.formula != hop.formula:
            table.append(["", "", *_check(hop.closed_form, hop.advantage, hop.assumed)])
    for pair in _unclaimed(report):
        advantage = shown(report.advantage(*pair))
        table.append(["{}-{}".format(*pair), advantage, NO_BOUND, "", ""])
    if total := report.total:
        name = "real-ideal {}-{}".format(*total.games)
        table.append([name, shown(total.advantage), *_check(total, total.advantage)])
    return table


def _unclaimed(report: ReportData) -> list[tuple[int, int]]:
    """Without a total bound, the neighbours that no hop joins, and the outermost two games."""
    if report.total or len(report.games) < 2:
        return []
    pairs = [(number, number + 1) for number in report.games if number + 1 in report.games]
    pairs.append((min(report.games), max(report.games)))
    return [pair for pair in dict.fromkeys(pairs) if all(hop.games != pair for hop in report.hops)]


def event_table(report: ReportData, shown: Shown = format_estimate) -> Table:
    table, previous = [["game", f"P[{report.event}]", "bound", "value", "verdict"]], None
    for event in report.events:
        start = [str(event.game), shown(event.probability)]
        table.append(
            [*(["", ""] if event.game == previous else start), *_check(event, event.probability)]
        )
        previous = event.game
    return table


def _sizes(formula: AnyFormula, rate: int) -> list[str]:
    """A narrow rate is a plain number in every formula, and old reports stored few rates."""
    if isinstance(formula, WidthFormula):
        return [formula.described_spans(), ""]
    capacities, rates = formula._reach.described()
    is_known = formula.reach or isinstance(formula, Quotient)
    return [capacities, rates if is_known and rate > MOST_ENUMERATED_BITS else ""]


def _formulas(report: ReportData) -> Table:
    estimates = {}
    for number, game in report.games.items():
        estimates[f"P[accept in {number}]"] = game.accept
        if game.bad.high:
            estimates[f"P[{report.event} in {number}]"] = game.bad
    ends = min(report.games), max(report.games)
    for pair in [*(hop.games for hop in report.hops), *_unclaimed(report), ends]:
        estimates["advantage {}-{}".format(*pair)] = report.advantage(*pair)
    rows = [
        [
            name,
            *_sizes(formula, sizes_of(report.sponge)[0]),
            expression_text(term) if (term := formula.leading_term) or estimate.exact else "",
            formula.abridged(),
        ]
        for name, estimate in estimates.items()
        if (formula := estimate.formula)
    ]
    has_rate = any("R" in "".join(row[3:]) or row[2] for row in rows)
    title = "with N = 2^c" + ", R = 2^r" * has_rate
    sizes = "from c ="
    if any(isinstance(estimate.formula, WidthFormula) for estimate in estimates.values()):
        title, sizes = "with Nw = 2^w", "w may be"
    elif not sizes_of(report.sponge)[0]:
        title, sizes = "with N = 2^n", "from n ="
    table = [[title, sizes, "from r =", "leading term", "formula"], *rows]
    if not any(row[2] for row in rows):
        table = [[*row[:2], *row[3:]] for row in table]
    return table


def _queries(report: ReportData) -> Table:
    """Neighbours that differ only in their moment share a line."""
    rows, played = [], 0
    for query, run in groupby((text.partition(": ") for text in report.queries), itemgetter(2)):
        first, *later = (moment for moment, _, _ in run)
        order, played = str(played + 1), played + 1 + len(later)
        if later:
            moments = f"{first} to {later[-1].removeprefix('moment ')}"
            rows.append([f"{order}-{played}", f"{moments}: {query}, {len(later) + 1:,} times"])
        else:
            rows.append([order, report.queries[played - 1]])
    if (hidden := len(rows) - 2 * QUERIES_AT_EACH_END) > 1:
        rows[QUERIES_AT_EACH_END:-QUERIES_AT_EACH_END] = [["", f"({hidden:,} more lines)"]]
    return [["order", "query"], *rows]
