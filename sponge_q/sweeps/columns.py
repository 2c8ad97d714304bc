"""A row's cells. All but `record` are views for people and for pandas, and are never read back."""

import json
import re
from collections.abc import Collection

from sponge_q.construction.records import kind_of, padding_of
from sponge_q.reports.estimate import Estimate
from sponge_q.reports.render import printable
from sponge_q.reports.report import Report
from sponge_q.reports.rows import as_float, caveats, of_sizes
from .points import VERSION, Record

FORMAT = "sponge-q sweep"
COLUMNS = (
    *("format", "task", "code", "status"),
    *("distinguisher", "parameters", "rate", "capacity", "padding", "construction", "proof"),
    *("method", "trials", "seed", "confidence", "cost", "first_game", "last_game"),
    *("advantage", "advantage_low", "advantage_high", "bound", "verdict"),
    *("accept", "accept_low", "accept_high"),
    *("bad_game", "bad", "bad_low", "bad_high"),
    *("message", "record"),
)

# A spreadsheet may split at any of these, and evaluates a cell that then starts with a sign.
_BEFORE_A_FORMULA = re.compile(r"""(^|[,;])(?=[\s"]*[=+\-@])""")

Cell = str | int | float | None


def cells_of(record: Record, columns: Collection[str] = COLUMNS) -> dict[str, Cell]:
    """`columns` are those of the file."""
    point, sponge = record.point, record.point.sponge
    parameters = json.dumps(point.parameters)
    cells: dict[str, Cell] = {
        "format": f"{FORMAT} {VERSION}",
        "task": point.task,
        "code": point.code,
        "status": point.status,
        "distinguisher": _as_text(point.distinguisher),
        "parameters": _BEFORE_A_FORMULA.sub(lambda match: f"\\u{ord(match[1]):04x}", parameters),
        **of_sizes(sponge),
        "padding": _as_text(padding_of(sponge)),
        "construction": _as_text(kind_of(sponge)),
        "message": _as_text(point.message),
        **(_results(point.report) if point.report else {}),
        "record": record.encode(),
    }
    if "construction" not in columns and (kind := cells["construction"]) != "sponge":
        cells["message"] = f"{kind}; {cells['message']}".removesuffix("; ")
    return cells


def _results(report: Report) -> dict[str, Cell]:
    first, last = min(report.games), max(report.games)
    cells: dict[str, Cell] = {
        **{name: getattr(report, name) for name in ("method", "trials", "seed", "confidence")},
        "proof": _as_text(report.proof),
        "cost": report.cost,
        "first_game": first,
        "last_game": last,
        "message": _as_text(caveats(report)),
        **_with_interval("accept", report.games[first].accept),
    }
    if first != last:
        cells.update(_with_interval("advantage", report.advantage(first, last)))
    if report.total:
        cells.update(bound=as_float(report.total.bound.value), verdict=report.total.verdict)
    for event in report.events[:1]:
        cells.update(_with_interval("bad", event.probability), bad_game=event.game)
    return cells


def _with_interval(name: str, estimate: Estimate) -> dict[str, Cell]:
    numbers = {name: estimate.value, f"{name}_low": estimate.low, f"{name}_high": estimate.high}
    return {column: as_float(number) for column, number in numbers.items()}


def _as_text(text: str) -> str:
    return _BEFORE_A_FORMULA.sub(r"\1'", printable(text))
