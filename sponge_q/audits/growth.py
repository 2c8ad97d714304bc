"""How an attack grows against each bound, and a run where it is predicted to cross one."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from math import inf, log2

from sponge_q.bounds.judge import bound_at
from sponge_q.construction.base import Construction, changed
from sponge_q.construction.primitives import MAX_PART_BITS
from sponge_q.construction.records import sizes_of
from sponge_q.construction.sponge import Sponge
from sponge_q.plugins.family import parameters_of
from sponge_q.plugins.loading import Target, family_of
from sponge_q.reports.formula import reach_of
from sponge_q.reports.report import Report
from .claims import Claim, compare
from .evidence import LEAST_CAPACITY_ON_WORDS, Evidence
from .findings import Case, Growth
from .laws import (
    FURTHER_STEPS,
    Law,
    Point,
    exact_first_order,
    law_of,
    points_from,
    rounded_first_order,
)
from .library import UNFIT, reason_of

MARGIN = Fraction(6, 5)
"""A long run's enclosure is some per cent wide, so it aims this far past the bound."""
MOST_SCALE_BITS, WIDE_CAPACITY = 24, 256
SHARES = [0.0, *(2 ** (-step / 2) for step in range(17))]


@dataclass(frozen=True)
class _Trend:
    """One attack against one claim. Its laws are coefficients of 1/N, where N = 2^bits."""

    attack: Target
    sponge: Construction
    bits: int
    least: Mapping[str, int]
    claim: Claim
    cost: Law
    measured: Law
    event: Law | None

    def ratio(self, point: Point) -> Fraction | float:
        """0 where the claim says nothing. Without a claim, it is the advantage itself."""
        size = 1 << self.bits
        event = min(abs(self.event.at(point)) / size, Fraction(1)) if self.event else None
        check = bound_at(self.claim.bound, self.sponge, max(int(self.cost.at(point)), 0), event)
        is_in_force = check.verdict == "holds" or not self.claim.is_claimed
        if not is_in_force or (measured := self.measured.at(point) / size) <= 0:
            return 0
        return measured / Fraction(check.bound.high) if check.bound.high else inf

    def along(self, direction: Iterable[float], scale: int) -> Point:
        steps = zip(self.least.values(), direction, strict=True)
        return tuple(least + round(scale * share) for least, share in steps)

    @property
    def top_scale(self) -> int:
        """Far below 2^(c/3), where the second order begins to count."""
        return 1 << min(MOST_SCALE_BITS, self.bits // 3 - 5)

    @property
    def directions(self) -> list[tuple[float, ...]]:
        pairs = [pair for share in SHARES for pair in ((1.0, share), (share, 1.0))]
        return [(1.0,)] if len(self.least) == 1 else list(dict.fromkeys(pairs))

    def power(self) -> Fraction | None:
        """The power of q with which the ratio grows, to a half, in the steepest direction."""
        slopes = []
        for direction in self.directions:
            ends = [self.along(direction, self.top_scale >> shift) for shift in (1, 0)]
            ratios = list(map(self.ratio, ends))
            if all(0 < ratio < inf for ratio in ratios):
                rise = log2(self.cost.at(ends[1]) / self.cost.at(ends[0]))
                slopes += [log2(ratios[1] / ratios[0]) / rise] if rise > 0 else []
        return Fraction(round(2 * max(slopes)), 2) if slopes else None

    def cheapest(self, ratio: Fraction) -> Point | None:
        """The cheapest parameters found at which the laws pass this ratio."""
        found = []
        for direction in self.directions if self.claim.is_claimed else ():
            low, high = -1, self.top_scale
            if self.ratio(self.along(direction, high)) <= ratio:
                continue
            while high - low > 1:
                middle = (low + high) // 2
                is_past = self.ratio(self.along(direction, middle)) > ratio
                low, high = (low, middle) if is_past else (middle, high)
            found.append(self.along(direction, high))
        return min(found, key=self.cost.at, default=None)

    def named(self, point: Point) -> dict[str, int]:
        return dict(zip(self.least, point, strict=True))


def follow_growth(evidence: Evidence, attacks: Iterable[Target]) -> None:
    """Each attack is measured at the widest rate at which it runs."""
    trends: list[_Trend] = []
    sponges = sorted(_wide_sizes(evidence), key=lambda sponge: -sizes_of(sponge)[0])
    for attack in attacks if sponges else ():
        failures = []
        for sponge in sponges:
            try:
                trends += list(_trends(evidence, attack, sponge))
                break
            except UNFIT as error:
                failures.append(error)
        else:
            evidence.skipped.append(
                f"growth of {family_of(attack).name}: {reason_of(failures[0])}."
            )

    evidence.replay_glances()

    def cost_of(trend: _Trend, point: Point | None) -> float:
        return inf if point is None else int(trend.cost.at(point))

    aims = [(trend, trend.cheapest(MARGIN)) for trend in trends]
    for trend, aim in sorted(aims, key=lambda pair: cost_of(*pair)):
        growth = _described(trend)
        if aim and not evidence.is_violated(trend.claim):
            growth = _tried(evidence, trend, aim, growth)
            if (further := _past_the_doubt(trend, growth.run)) and further != aim:
                growth = _tried(evidence, trend, further, growth)
        evidence.growth[trend.claim].append(growth)


def _wide_sizes(evidence: Evidence) -> Sequence[Construction]:
    """Where the first order is all that counts.

    A classical audit is often at a smaller size. At a small rate, each block of a digest doubles
    the branches, and the paths of a birthday search grow as no polynomial does.
    """
    sponge, capacity = evidence.sponge, sizes_of(evidence.sponge)[1]
    if evidence.proof.is_quantum or type(sponge) is not Sponge:
        return evidence.sponges if capacity >= LEAST_CAPACITY_ON_WORDS else []
    sponge = changed(sponge, {"capacity": max(capacity, WIDE_CAPACITY)})
    return list(dict.fromkeys([sponge, at_wide_rate(sponge)]))


def at_wide_rate(sponge: Construction) -> Construction:
    """So wide that no chance match of outer parts reaches the first order in 1/2^c."""
    rate, capacity = sizes_of(sponge)
    return changed(sponge, {"rate": max(rate, min(2 * capacity + 64, MAX_PART_BITS))})


def _trends(evidence: Evidence, attack: Target, sponge: Construction) -> Iterator[_Trend]:
    family = family_of(attack)

    def cost_with(name: str, value: int) -> int:
        return evidence.glance(attack, sponge, {**least, name: value}, games=[last_game]).cost

    last_game, least = evidence.proof.games[-1].number, dict[str, int]()
    for name, parameter in parameters_of(family).items():
        if parameter.kind in (int, int | None) and len(least) < max(FURTHER_STEPS):
            start = max(int(parameter.least or 0), 1)
            if parameter.least is not None and cost_with(name, start + 1) > cost_with(name, start):
                least[name] = start
    if not least:
        return

    @cache
    def report_at(point: Point) -> Report:
        params = dict(zip(least, point, strict=True))
        report = evidence.glance(attack, sponge, params)
        evidence.enter_glance(attack, report, params, by_search=False)
        return report

    # The least case may be a special one, as when the only earlier path is the empty one.
    for shift in (0, 1):
        least, reports = {name: value + shift for name, value in least.items()}, {}
        for done, point in enumerate(points := points_from(tuple(least.values()))):
            evidence.progress(f"Growth of {family.name}", done / len(points))
            reports[point] = report_at(point)
        if cost := law_of({point: Fraction(one.cost) for point, one in reports.items()}):
            break

    if (skipped := evidence.too_large.pop(family.name, None)) in evidence.skipped:
        evidence.skipped.remove(skipped)  # Its defaults were too large, and these have run.

    bits = (
        _bits_of_n(sponge, reports.values()) if evidence.proof.is_quantum else sizes_of(sponge)[1]
    )
    first_order = (
        exact_first_order if evidence.proof.is_quantum else partial(rounded_first_order, bits=bits)
    )
    unfitted = 0
    for claim in evidence.cases:
        pairs = {point: compare(claim, evidence.proof, one) for point, one in reports.items()}
        if claim.kind == "equal" or None in pairs.values():
            continue
        measured = law_of({p: first_order(one.measured) for p, one in pairs.items() if one})
        event, game = None, claim.bound.event_in
        if game is not None:
            event = law_of({p: first_order(one.games[game].bad) for p, one in reports.items()})
        if not (cost and measured and (event or game is None)):
            unfitted += 1
        elif measured.coefficients:
            yield _Trend(attack, sponge, bits, least, claim, cost, measured, event)
    if unfitted:
        evidence.skipped.append(
            f"growth of {family.name} for {unfitted} claims: no polynomial of degree 3 in "
            f"{' and '.join(least)} gives the coefficient of 1/N."
        )


def _bits_of_n(construction: Construction, reports: Iterable[Report]) -> int:
    """If N is not the size of the widest part, the formulas hold at its own width alone."""
    formulas = (game.accept.formula for report in reports for game in report.games.values())
    widths = (reach_of(formula).capacities.most for formula in formulas if formula)
    return next(widths, None) or sizes_of(construction)[1]


def _described(trend: _Trend) -> Growth:
    names, crossing = list(trend.least), trend.cheapest(Fraction(1))
    return Growth(
        distinguisher=str(family_of(trend.attack).name),
        sponge=trend.sponge,
        law=trend.measured.text(names),
        cost=trend.cost.text(names),
        power=trend.power(),
        predicted_cost=None if crossing is None else int(trend.cost.at(crossing)),
        predicted_parameters={} if crossing is None else trend.named(crossing),
    )


def _past_the_doubt(trend: _Trend, run: Case | None) -> Point | None:
    """If a run's enclosure was wider than the margin, the aim at which its lower end would pass."""
    if not (run and run.verdict == "inconclusive" and 2 * run.measured.low > run.measured.value):
        return None
    return trend.cheapest(MARGIN * Fraction(run.measured.value) / Fraction(run.measured.low))


def _tried(evidence: Evidence, trend: _Trend, aim: Point, growth: Growth) -> Growth:
    params, claim = trend.named(aim), trend.claim
    if (cost := int(trend.cost.at(aim))) > evidence.limits.queries:
        evidence.skipped.append(f"{growth.distinguisher} at cost {cost:,}: it is too large.")
        return growth
    try:
        options = {"sponge": trend.sponge, "games": claim.games, "method": "symbolic"}
        report = evidence.play(trend.attack, params=params, **options)
    except UNFIT as error:
        evidence.skipped.append(f"{growth.distinguisher} at cost {cost:,}: {reason_of(error)}.")
        return growth
    cases = evidence.enter(trend.attack, report, evidence.cases, False, params)
    return replace(growth, run=cases.get(claim))
