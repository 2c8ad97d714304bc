"""Comparing measured numbers with a proof's claims."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError, ProofError
from sponge_q.construction.base import Construction
from sponge_q.games.proof import NO_CLAIM, UNCOUNTED, Bound, Proof, Setting
from sponge_q.reports.estimate import Estimate, exactly
from sponge_q.reports.results import (
    BoundCheck,
    EventResult,
    GameResult,
    HopResult,
    TotalResult,
    Verdict,
)
from sponge_q.user_code.failures import USER_FAILURES, describe_failure
from .values import TOLERANCE, is_in_range, value_of


def verdict(
    measured: Estimate, bound: Estimate, in_range: bool, is_rounded: bool = False
) -> Verdict:
    """Compare as fractions, which cannot underflow. `is_rounded` says that the bound is."""
    low, high, tolerance = Fraction(bound.low), Fraction(bound.high), Fraction(0)
    if measured.is_exact_float:
        tolerance = TOLERANCE
    elif is_rounded or bound.is_exact_float:
        tolerance = TOLERANCE * min(low, Fraction(1))  # Relative, since bounds can be tiny.
    if not in_range:
        return "out of range"
    if low >= 1 - tolerance:
        return "vacuous"
    if measured.high <= low + tolerance:
        return "holds"
    if measured.low > high + tolerance:
        return "violated"
    return "inconclusive"


@dataclass(frozen=True)
class Judge:
    """Checks the claims whose games were all played. `advantages` is keyed by rising pairs.

    Attributes:
        can_refute: False if the numbers rest on hashes, which are no grounds for "violated".
        underflowed: the formulas of the bounds checked so far whose floats underflowed.
        withheld: those that would otherwise have been violated.
    """

    proof: Proof
    construction: Construction
    cost: int
    games: Mapping[int, GameResult]
    advantages: Mapping[tuple[int, int], Estimate]
    can_refute: bool = True
    counts: Mapping[str, int] | None = None
    underflowed: set[str] = field(default_factory=set)
    withheld: set[str] = field(default_factory=set)

    @property
    def notes(self) -> list[str]:
        rough = [
            f"The bound {formula} is computed with floats that underflow or cancel at this size, "
            "so it is shown as an interval. Compute it with Fraction or mpmath."
            for formula in sorted(self.underflowed)
        ]
        return rough + [
            f"A number is above the bound {formula}. That is inconclusive, since a hash may have "
            "hidden a comparison."
            for formula in sorted(self.withheld)
        ]

    def hops(self) -> tuple[HopResult, ...]:
        results = []
        for hop in self.proof.hops:
            first, second = sorted(hop.games)
            if (advantage := self.advantages.get((first, second))) is not None:
                stand_ins = {self.games[first].taken_from, self.games[second].taken_from}
                results.append(
                    HopResult(
                        games=(first, second),
                        advantage=advantage,
                        closed_form=self.check(advantage, hop.closed_form or hop.measured),
                        assumed=bool(stand_ins & {first, second}),
                        **vars(self.check(advantage, hop.measured)),
                    )
                )
        return tuple(results)

    def total(self) -> TotalResult | None:
        worlds = self.proof.games[0].number, self.proof.games[-1].number
        if (advantage := self.advantages.get(worlds)) is None or self.proof.total is NO_CLAIM:
            return None
        check = self.check(advantage, self.proof.total)
        return TotalResult(games=worlds, advantage=advantage, **vars(check))

    def events(self) -> tuple[EventResult, ...]:
        return tuple(
            EventResult(game=number, probability=game.bad, **vars(self.check(game.bad, bound)))
            for number, game in self.games.items()
            if number in self.proof.event_games
            for bound in self.proof.event_bounds
        )

    def check(self, measured: Estimate, bound: Bound) -> BoundCheck:
        event = None if bound.event_in is None else self.games[bound.event_in].bad
        counts = UNCOUNTED if self.proof.is_quantum else self.counts
        check, has_underflowed = check_bound(
            measured, bound, self.construction, self.cost, event, counts
        )
        self.underflowed.update([bound.formula] * has_underflowed)
        if check.verdict == "violated" and not self.can_refute:
            self.withheld.add(bound.formula)
            return replace(check, verdict="inconclusive")
        return check


def check_bound(
    measured: Estimate,
    bound: Bound,
    construction: Construction,
    cost: int,
    event: Estimate | None,
    counts: Mapping[str, int] | None = None,
) -> tuple[BoundCheck, bool]:
    """The check, and whether the bound's floats have underflowed."""
    is_interval = event is not None and not event.exact
    points = [event.value, event.low, event.high][: 1 + 2 * is_interval] if event else [None]
    settings = [
        Setting(sponge=construction, cost=cost, event=point, counts=counts) for point in points
    ]
    try:
        values = [value_of(bound, setting) for setting in settings]
        middle, low, high = values if is_interval else values * 3
        if not low.value <= middle.value <= high.value:
            raise InputError("it must not fall as the event's probability grows")
        in_range = is_in_range(bound, settings[0])
    except USER_FAILURES as error:
        raise ProofError(
            f"the bound {brief(bound.formula)} fails at cost {brief(cost)}: "
            + describe_failure(error)
        ) from error
    is_exact = not (is_interval or high.has_underflowed)
    limit = Estimate(middle.value, low.value, high.most, exact=is_exact)
    if event and event.is_enclosure:
        slack = TOLERANCE * any(value.is_rounded for value in values)
        ends = Fraction(low.value) * (1 - slack), Fraction(high.most) * (1 + slack)
        limit = Estimate(Fraction(middle.value), *ends, exact=False)
    judged = verdict(measured, limit, in_range, middle.is_rounded and not is_interval)
    return BoundCheck(formula=bound.formula, bound=limit, verdict=judged), high.has_underflowed


def bound_at(
    bound: Bound,
    construction: Construction,
    cost: int,
    event: Fraction | float | None = None,
    counts: Mapping[str, int] | None = None,
) -> BoundCheck:
    """A bound without a run. The verdict is "holds" unless it is vacuous or out of range."""
    if event is None and bound.event_in is not None:
        raise InputError(f"the bound {brief(bound.formula)} is no closed form; it needs a run")
    chance = None if event is None else exactly(event)
    return check_bound(exactly(Fraction(0)), bound, construction, cost, chance, counts)[0]
