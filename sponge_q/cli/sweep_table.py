"""A sweep's points, as the command prints them."""

from collections.abc import Sequence

from sponge_q.construction.records import padding_of, variant_of
from sponge_q.reports.estimate import format_estimate
from sponge_q.reports.render import aligned, printable
from sponge_q.reports.rows import caveats, of_sizes
from sponge_q.sweeps.points import SweepPoint

HEADINGS = ["distinguisher", "r", "c", "padding", "q", "method", "games", "advantage", "total"]


def describe_points(points: Sequence[SweepPoint]) -> str:
    is_plain = all(variant_of(point.sponge) == padding_of(point.sponge) for point in points)
    rows = [[word if is_plain else word.replace("padding", "construction") for word in HEADINGS]]
    remarks = []
    for point in points:
        given = [f"{name}={value}" for name, value in point.parameters.items() if value is not None]
        name, sponge = " ".join([point.distinguisher, *given]), point.sponge
        rate, capacity = (str(bits or "") for bits in of_sizes(sponge).values())
        rows.append([name, rate, capacity, variant_of(sponge), *_cells(point)])
        if remark := caveats(point.report) if point.report else point.message:
            sizes = f"r = {rate}, c = {capacity}" if rate else variant_of(sponge)
            remarks.append(printable(f"{name}, {sizes}: {remark}"))
    if not any(row[1] for row in rows[1:]):
        rows = [[row[0], *row[3:]] for row in rows]
    for report in [p.report for p in points if p.report and p.report.confidence][:1]:
        level = f"{(report.confidence or 0) * 100:.10g}%"
        remarks.insert(0, f"Samples have seed {report.seed} and {level} intervals.")
    return "\n\n".join(filter(None, [aligned(rows), "\n".join(remarks)]))


def _cells(point: SweepPoint) -> list[str]:
    if (report := point.report) is None:
        return ["", point.status, "", "", ""]
    first, last = min(report.games), max(report.games)
    if first == last:
        games, number = str(first), f"none; accepts {format_estimate(report.games[first].accept)}"
    else:
        games, number = f"{first}-{last}", format_estimate(report.advantage(first, last))
    method = report.method if report.trials is None else f"{report.trials} trials"
    return [str(report.cost), method, games, number, report.total.verdict if report.total else ""]
