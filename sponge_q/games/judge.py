"""Holding measured numbers against a proof's claims."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from sponge_q.construction.sponge import Sponge
from sponge_q.engines.outcome import FLOAT_TOLERANCE
from sponge_q.games.proof import Bound, Proof, Setting
from sponge_q.reports.estimate import Estimate, exactly
from sponge_q.reports.results import (
    BoundCheck,
    EventResult,
    GameResult,
    HopResult,
    TotalResult,
    Verdict,
)


def verdict(measured: Estimate, bound: Estimate, in_range: bool) -> Verdict:
    has_rounding = measured.exact and not isinstance(measured.value, Fraction)
    tolerance = FLOAT_TOLERANCE if has_rounding else 0
    if not in_range:
        return "out of range"
    if bound.low >= 1 - tolerance:
        return "vacuous"
    if measured.high <= bound.low + tolerance:
        return "holds"
    if measured.low > bound.high + tolerance:
        return "violated"
    return "inconclusive"


@dataclass(frozen=True)
class Judge:
    """Checks the claims whose games were all played. `advantages` is keyed by rising pairs."""

    proof: Proof
    sponge: Sponge
    cost: int
    games: Mapping[int, GameResult]
    advantages: Mapping[tuple[int, int], Estimate]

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
                        closed_form=self._check(advantage, hop.closed_form),
                        assumed=bool(stand_ins & {first, second}),
                        **vars(self._check(advantage, hop.measured)),
                    )
                )
        return tuple(results)

    def total(self) -> TotalResult | None:
        worlds = self.proof.games[0].number, self.proof.games[-1].number
        if (advantage := self.advantages.get(worlds)) is None:
            return None
        check = self._check(advantage, self.proof.total)
        return TotalResult(games=worlds, advantage=advantage, **vars(check))

    def events(self) -> tuple[EventResult, ...]:
        return tuple(
            EventResult(game=number, probability=game.bad, **vars(self._check(game.bad, bound)))
            for number, game in self.games.items()
            if number in self.proof.event_games
            for bound in self.proof.event_bounds
        )

    def _check(self, measured: Estimate, bound: Bound) -> BoundCheck:
        def at(event: Fraction | float) -> Setting:
            return Setting(sponge=self.sponge, cost=self.cost, event=event)

        def value_at(event: Fraction | float) -> Fraction | float:
            value = bound.value(at(event))
            return Fraction(value) if isinstance(value, int | Fraction) else float(value)

        event = exactly(Fraction(0)) if bound.event_in is None else self.games[bound.event_in].bad
        limit = Estimate(
            value_at(event.value), value_at(event.low), value_at(event.high), event.exact
        )
        in_range = bound.in_range is None or bound.in_range(at(event.value))
        return BoundCheck(
            formula=bound.formula, bound=limit, verdict=verdict(measured, limit, in_range)
        )
