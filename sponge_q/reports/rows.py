"""Results as flat rows, for pandas. Each row says what was played, and how."""

from collections.abc import Iterator, Sequence
from typing import Any

from sponge_q.construction.base import Construction
from sponge_q.construction.records import kind_of, padding_of, sizes_of
from .estimate import Estimate, Number
from .numbers import log2_of
from .results import BoundCheck, ReportData

Row = dict[str, Any]
NO_BOUND = dict.fromkeys(("bound_formula", "bound", "bound_log2", "verdict"))


def of_report(report: ReportData) -> list[Row]:
    rows, run = [], of_run(report)
    for quantity, games, estimate, checks in _numbers(report):
        number = {"quantity": quantity, "games": "-".join(map(str, games)), **of_number(estimate)}
        by_formula = {check.formula: check for check in checks}
        bounds = [
            {"bound_formula": formula, **of_bound(check.bound), "verdict": check.verdict}
            for formula, check in by_formula.items()
        ]
        rows += [{**number, **bound, **run} for bound in bounds or [NO_BOUND]]
    return rows


def _numbers(
    report: ReportData,
) -> Iterator[tuple[str, Sequence[int], Estimate, Sequence[BoundCheck]]]:
    for number, game in report.games.items():
        yield "accept", [number], game.accept, []
        yield "bad", [number], game.bad, [one for one in report.events if one.game == number]
    for pair in report.advantages:
        hops = [hop for hop in report.hops if set(hop.games) == set(pair.games)]
        checks = [check for hop in hops for check in (hop, hop.closed_form)]
        if report.total and set(report.total.games) == set(pair.games):
            checks.append(report.total)
        yield "advantage", pair.games, pair.advantage, checks


def of_number(estimate: Estimate) -> Row:
    return {
        **{name: as_float(getattr(estimate, name)) for name in ("value", "low", "high")},
        "log2": log2_of(estimate.value),
        "obtained": estimate.obtained,
        "formula": estimate.formula and str(estimate.formula),
    }


def of_bound(bound: Estimate) -> Row:
    return {"bound": as_float(bound.value), "bound_log2": log2_of(max(bound.value, 0.0))}


def of_run(report: ReportData) -> Row:
    sponge = report.sponge
    return {
        "distinguisher": report.distinguisher,
        "parameters": dict(report.parameters),
        **of_sizes(sponge),
        "padding": padding_of(sponge),
        "construction": kind_of(sponge),
        **{
            name: getattr(report, name)
            for name in ("proof", "cost", "method", "trials", "seed", "confidence")
        },
        "caveats": caveats(report),
        **{f"{name}_queries": count for name, count in report.counts.items()},
    }


def of_sizes(construction: Construction) -> Row:
    """A construction without states has neither size. Its fields are in its description."""
    rate, capacity = sizes_of(construction)
    return {"rate": rate or None, "capacity": capacity if rate else None}


def caveats(report: ReportData) -> str:
    """What the numbers alone do not show."""
    stand_ins = [game for game in report.games.values() if game.taken_from is not None]
    remarks = [f"Game {game.number} is taken from Game {game.taken_from}" for game in stand_ins]
    return "; ".join([*remarks, *report.assumptions])


def as_float(number: Number) -> float | None:
    """The number as a float. Beyond the range of floats it is None, and not 0 or infinite."""
    return float(number) if number == 0 or 1e-300 < number < 1e300 else None
