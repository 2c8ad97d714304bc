"""Settling a classical proof's claims at one size, by exhaustive search."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from sponge_q.audits.claims import Claim
from sponge_q.audits.docket import Docket
from sponge_q.audits.findings import Result
from sponge_q.construction.opaque import OpaqueError
from sponge_q.games.bound_values import TOLERANCE
from sponge_q.games.judge import bound_at
from sponge_q.games.plan import games_of
from sponge_q.games.proof import Setting
from sponge_q.reports.report import Report
from sponge_q.search.classical.optimal import ADVANTAGE, Search
from sponge_q.search.classical.solver import Goal
from sponge_q.search.classical.strategy import Strategy
from sponge_q.user_code import USER_FAILURES

BAD = Goal(accepting=(0, 1, 0, 0), rejecting=(0, 1, 0, 0))
# Either may be due to P[Bad] alone, so both are tried. If both are 0, every view is equally likely.
GAPS_WITHOUT_BAD = Goal(accepting=(1, 0, -1, 0)), Goal(accepting=(-1, 0, 1, 0))


class _Test(NamedTuple):
    """The claim holds if no goal's best value is above `most`."""

    goals: tuple[Goal, ...]
    most: Fraction


def search_classical(docket: Docket, cost: int) -> None:
    """The cheapest violation is reported, and a claim is proved only if it holds at every cost."""
    search = Search(docket.sponge, docket.limits, docket.progress)
    for numbers, claims in docket.by_games().items():
        games, unproved = games_of(docket.proof, numbers), set()
        for budget in range(1, cost + 1):
            claims = [claim for claim in claims if not docket.is_violated(claim)]
            if not claims:
                break
            tests = {claim: _test(docket, claim, budget) for claim in claims}
            goals = list(dict.fromkeys(goal for test in tests.values() for goal in test.goals))
            found = dict(zip(goals, search.best(games, goals, budget, cost), strict=True))
            for best in found.values():
                strategy = best.strategy()
                open_claims = [claim for claim in claims if not docket.is_violated(claim)]
                docket.enter(
                    strategy, _play(docket, strategy, numbers), open_claims, by_search=True
                )
            for claim, test in tests.items():
                standing = _standing(docket, claim, budget)
                docket.assumptions[claim] = found[test.goals[0]].assumptions
                is_beaten = any(found[goal].value > test.most for goal in test.goals)
                if standing == "proved" and (is_beaten or docket.assumptions[claim]):
                    unproved.add(claim)
                docket.searched[claim] = "not refuted" if claim in unproved else standing
                if docket.is_violated(claim):
                    docket.searched[claim] = "violated"


def _play(docket: Docket, strategy: Strategy, numbers: Sequence[int]) -> Report:
    try:
        return docket.play(strategy, games=numbers, method="symbolic")
    except OpaqueError:
        return docket.play(strategy, games=numbers, method="exact")


def _standing(docket: Docket, claim: Claim, cost: int) -> Result:
    """Of a claim that holds. A measured bound is taken at its least."""
    verdict = bound_at(claim.bound, docket.sponge, cost, Fraction(0)).verdict
    return "proved" if verdict in ("holds", "violated", "inconclusive") else verdict


def _test(docket: Docket, claim: Claim, cost: int) -> _Test:
    if claim.kind == "equal":
        return _Test(GAPS_WITHOUT_BAD, Fraction(0))
    least = bound_at(claim.bound, docket.sponge, cost, Fraction(0)).bound.value
    most = Fraction(least) * (1 + TOLERANCE * isinstance(least, float))
    if claim.bound.event_in is None:
        return _Test((BAD if claim.kind == "event" else ADVANTAGE,), most)
    if (slope := _slope(docket, claim, cost)) is None:
        return _Test((ADVANTAGE,), most)  # Enough, since a bound never falls as Bad grows.
    penalty = [0, 0, 0, 0]
    penalty[2 * claim.games.index(claim.bound.event_in) + 1] = -slope.numerator
    gains = (slope.denominator * gain for gain in ADVANTAGE.accepting)
    accepting = tuple(gain + loss for gain, loss in zip(gains, penalty, strict=True))
    return _Test((Goal(accepting, tuple(penalty)),), most * slope.denominator)


def _slope(docket: Docket, claim: Claim, cost: int) -> Fraction | None:
    """In P[Bad], if the bound is a straight line. Code that branches on a symbol fails."""
    import sympy

    event = sympy.Symbol("event")
    try:
        value = claim.bound.value(Setting(sponge=docket.sponge, cost=cost, event=event))
        slope = sympy.Rational(sympy.diff(value, event))
    except USER_FAILURES:
        return None
    return Fraction(int(slope.p), int(slope.q)) if slope >= 0 else None
