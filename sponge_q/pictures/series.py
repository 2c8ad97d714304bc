"""Sorting a sweep's points into the curves of a plot."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from sponge_q.common.checks import brief, instance_of, named, one_of
from sponge_q.common.errors import InputError
from sponge_q.construction.records import sizes_of, variant_of
from sponge_q.reports.estimate import Estimate
from sponge_q.reports.report import Report
from sponge_q.reports.results import BoundCheck
from sponge_q.sweeps.points import SweepPoint

Traits = tuple[tuple[str, str], ...]
"""All that could tell two curves apart, as it would be labelled."""


class Dot(NamedTuple):
    x: int
    measured: Estimate
    bounds: Sequence[BoundCheck]
    report: Report
    games: tuple[int, ...]
    point: SweepPoint


class Series(NamedTuple):
    label: str
    dots: list[Dot]


def curves_of(
    points: Sequence[SweepPoint],
    x: str | None,
    y: str,
    games: Sequence[int] | None,
    labels: Mapping[str, str] | None,
) -> tuple[str, list[Series], str]:
    """Check a user's choices. It gives the axis, by default that with fewer curves, too."""
    wanted = 2 if y == "advantage" else 1
    if games is not None and not (
        isinstance(games, Sequence)
        and all(type(game) is int for game in games)
        and len(set(games)) == len(games) == wanted
    ):
        raise InputError(f"for {y}, games must list {wanted} of them, not {brief(games)}")
    instance_of("labels", labels := {} if labels is None else labels, Mapping)
    for name, label in labels.items():
        one_of("a labelled distinguisher", name, {one.distinguisher: 0 for one in points})
        instance_of("each label", label, str)
    names = {one.distinguisher for one in points}
    if len({labels.get(name, name) for name in names}) < len(names):
        raise InputError("two distinguishers would have the same label")
    points = [
        replace(p, distinguisher=labels.get(p.distinguisher, p.distinguisher)) for p in points
    ]
    axes = ["capacity", "cost"] if x is None else [named("x", x, ["cost", "capacity"])]
    choices = ((axis, *series_of(points, axis, y, games)) for axis in axes)
    best = min(choices, key=lambda choice: len(choice[1]))
    if not best[1]:
        raise InputError(f"no finished point of the sweep has that {y}; check the games it played")
    return best


def series_of(
    points: Sequence[SweepPoint], x: str, y: str, games: Sequence[int] | None
) -> tuple[list[Series], str]:
    """The curves, and a title. Points from two versions of the code are never joined."""
    groups: dict[Traits, list[Dot]] = defaultdict(list)
    for dot in filter(None, (_read(point, x, y, games) for point in points)):
        groups[_traits(dot, x)].append(dot)

    curves: dict[Traits, list[Dot]] = defaultdict(list)
    for traits, dots in groups.items():
        along = _parameters_behind_cost(dots) if x == "cost" else []
        seen: Counter[str] = Counter()
        for dot in dots:
            given = [(n, v) for n, v in dot.point.parameters.items() if v is not None]
            # The same setting again, as with another seed or method, starts another curve.
            seen[setting := repr((dot.point.sponge, given))] += 1
            again = [("again", f"rerun {seen[setting]}")] * (seen[setting] > 1)
            fixed = [(f"={name}", f"{name}={value}") for name, value in given if name not in along]
            curves[(*traits, *fixed, *again)].append(dot)
    return _labelled(curves) if curves else ([], "")


def _labelled(curves: dict[Traits, list[Dot]]) -> tuple[list[Series], str]:
    """Label each curve by what sets it apart. Its code is named only if there are several."""
    codes = defaultdict(set)
    for dots in curves.values():
        codes[dots[0].point.distinguisher].add(dots[0].point.code)
    shared = set.intersection(*map(set, curves))
    series = []
    for traits, dots in curves.items():
        name = dots[0].point.distinguisher
        own = [
            words
            for kind, words in traits
            if (kind, words) not in shared and (kind != "code" or len(codes[name]) > 1)
        ]
        series.append(Series(", ".join(own) or name, sorted(dots, key=attrgetter("x"))))
    common = [trait[1] for trait in next(iter(curves)) if trait in shared and trait[0] != "code"]
    return series, ", ".join(common)


def _read(point: SweepPoint, x: str, y: str, games: Sequence[int] | None) -> Dot | None:
    if (report := point.report) is None or not set(games or ()) <= set(report.games):
        return None
    place = report.cost if x == "cost" else sizes_of(report.sponge)[1]
    if y == "bad":
        if not (games or report.events):
            return None
        number = games[0] if games else report.events[0].game
        events = [event for event in report.events if event.game == number]
        return Dot(place, report.games[number].bad, events, report, (number,), point)
    first, last = sorted(games or (min(report.games), max(report.games)))
    if first == last:
        return None
    hops = [hop for hop in report.hops if hop.games == (first, last)]
    bounds: list[BoundCheck] = [check for hop in hops for check in (hop.closed_form, hop)]
    if report.total and report.total.games == (first, last):
        bounds.insert(0, report.total)
    return Dot(place, report.advantage(first, last), bounds, report, (first, last), point)


def _traits(dot: Dot, x: str) -> Traits:
    point, sponge = dot.point, dot.point.sponge
    rate, capacity = sizes_of(sponge)
    variant = variant_of(sponge)
    if x == "capacity" and not rate:  # The fields that give the widest part vary along the axis.
        variant = re.sub(f"={capacity}(?=,|$)", "=n", variant)
    return (
        ("name", point.distinguisher),
        ("proof", dot.report.proof),
        ("games", f"Game{'s' * (len(dot.games) > 1)} {'-'.join(map(str, dot.games))}"),
        *[("rate", f"r = {rate}")] * bool(rate),
        *[("capacity", f"c = {capacity}")] * bool(rate and x != "capacity"),
        ("padding", variant),
        ("code", f"code {point.code}"),
    )


def _parameters_behind_cost(dots: Sequence[Dot]) -> list[str]:
    """The one that gives the most costs while the others stay fixed, or those that rise as one."""

    def most_costs(name: str) -> int:
        costs = defaultdict(set)
        for dot in dots:
            costs[repr({**dot.point.parameters, name: None})].add(dot.x)
        return max(map(len, costs.values()))

    def rises(name: str) -> bool:
        ordered = sorted(dots, key=attrgetter("x"))
        values: list[Any] = [dot.point.parameters.get(name) for dot in ordered]
        return all(type(one) is int for one in values) and all(a < b for a, b in pairwise(values))

    names = list(dots[0].point.parameters)
    best = max(names, key=most_costs, default=None)
    if best is not None and most_costs(best) > 1:
        return [best]
    return list(filter(rises, names)) if len({dot.x for dot in dots}) > 1 else []
