"""Settling a classical proof's claims at one size, by exhaustive search."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from sponge_q.bounds.judge import bound_at
from sponge_q.bounds.values import TOLERANCE
from sponge_q.common.libraries import sympy
from sponge_q.construction.scheme import scheme_of
from sponge_q.games.forms import has_primitives
from sponge_q.games.proof import Setting, games_of
from sponge_q.reports.report import Report
from sponge_q.reports.results import BoundCheck
from sponge_q.search.classical.goals import Goal
from sponge_q.search.classical.optimal import ADVANTAGE
from sponge_q.search.classical.primitive_search import search_for
from sponge_q.search.classical.queries import FoundAttack
from sponge_q.search.classical.strategy import Strategy
from sponge_q.user_code.failures import USER_FAILURES
from sponge_q.words.words import OpaqueError
from .claims import Claim
from .evidence import Evidence
from .findings import Result

BAD = Goal(accepting=(0, 1, 0, 0), rejecting=(0, 1, 0, 0))
# The gap between the games given no Bad can have either sign, so both are maximised. If both maxima
# are 0, every view without Bad is equally likely in both games.
GAPS_WITHOUT_BAD = Goal(accepting=(1, 0, -1, 0)), Goal(accepting=(-1, 0, 1, 0))


class _Test(NamedTuple):
    """The claim holds if no goal's best value is above `most`."""

    goals: tuple[Goal, ...]
    most: Fraction


def search_classical(evidence: Evidence, cost: int) -> None:
    """The cheapest violation is reported, and a claim is proved only if it holds at every cost."""
    groups, done = evidence.by_games(), 0

    def progress(task: str, share: float) -> None:
        evidence.progress(task, (done + share * (budget == cost)) / len(groups))

    search = search_for(evidence.proof, evidence.sponge, evidence.limits, progress)
    for done, (numbers, claims) in enumerate(groups.items()):  # noqa: B007  `progress` reads it.
        games, unproved = games_of(evidence.proof, numbers), set()
        for budget in range(1, cost + 1):
            claims = [claim for claim in claims if not evidence.is_violated(claim)]
            if not claims:
                break
            tests = {claim: _test(evidence, claim, budget) for claim in claims}
            goals = list(dict.fromkeys(goal for test in tests.values() for goal in test.goals))
            is_tight = not all(test.most for test in tests.values())
            asked = [goal._replace(expects_nothing=is_tight) for goal in goals]
            found = dict(zip(goals, search.best(games, asked, budget, cost), strict=True))
            for best in found.values():
                strategy = best.strategy
                if best.error >= evidence.search_error:
                    evidence.search_scope, evidence.search_error = best.scope, best.error
                open_claims = [claim for claim in claims if not evidence.is_violated(claim)]
                evidence.enter(
                    strategy, _play(evidence, strategy, numbers), open_claims, by_search=True
                )
            for claim, test in tests.items():
                result = _result_if_true(evidence, claim, budget)
                evidence.assumptions[claim] = found[test.goals[0]].assumptions
                is_beaten = any(
                    found[goal].value + found[goal].error > test.most for goal in test.goals
                )
                if result == "proved" and (is_beaten or evidence.assumptions[claim]):
                    unproved.add(claim)
                evidence.searched[claim] = "not refuted" if claim in unproved else result
                if evidence.is_violated(claim):
                    evidence.searched[claim] = "violated"


def _play(evidence: Evidence, strategy: Strategy | FoundAttack, numbers: Sequence[int]) -> Report:
    try:
        return evidence.play(strategy, games=numbers, method="symbolic")
    except OpaqueError:
        return evidence.play(strategy, games=numbers, method="exact")


def _result_if_true(evidence: Evidence, claim: Claim, cost: int) -> Result:
    """What to report if the search finds no violation. A measured bound is taken at P[Bad] = 0."""
    verdict = _least_bound(evidence, claim, cost).verdict
    return "proved" if verdict in ("holds", "violated", "inconclusive") else verdict


def _test(evidence: Evidence, claim: Claim, cost: int) -> _Test:
    if claim.kind == "equal":
        return _Test(GAPS_WITHOUT_BAD, Fraction(0))
    least = _least_bound(evidence, claim, cost).bound.value
    most = Fraction(least) * (1 + TOLERANCE * isinstance(least, float))
    if claim.bound.event_in is None:
        return _Test((BAD if claim.kind == "event" else ADVANTAGE,), most)
    if (slope := _slope(evidence, claim, cost)) is None:
        return _Test((ADVANTAGE,), most)  # Enough, since a bound never falls as Bad grows.
    penalty = [0, 0, 0, 0]
    penalty[2 * claim.games.index(claim.bound.event_in) + 1] = -slope.numerator
    gains = (slope.denominator * gain for gain in ADVANTAGE.accepting)
    accepting = tuple(gain + loss for gain, loss in zip(gains, penalty, strict=True))
    return _Test((Goal(accepting, tuple(penalty)),), most * slope.denominator)


def _slope(evidence: Evidence, claim: Claim, cost: int) -> Fraction | None:
    """The bound's slope in P[Bad], or None unless SymPy shows that it is linear."""
    event = sympy.Symbol("event")
    try:
        value = claim.bound.value(
            Setting(sponge=evidence.sponge, cost=cost, event=event, counts=_no_counts(evidence))
        )
        slope = sympy.Rational(sympy.diff(value, event))
    except USER_FAILURES:
        return None
    return Fraction(int(slope.p), int(slope.q)) if slope >= 0 else None


def _least_bound(evidence: Evidence, claim: Claim, cost: int) -> BoundCheck:
    return bound_at(claim.bound, evidence.sponge, cost, Fraction(0), _no_counts(evidence))


def _no_counts(evidence: Evidence) -> dict[str, int]:
    """A bound that uses the counts is taken at their least: the search fixes only the cost."""
    is_counted = has_primitives(evidence.proof.games, evidence.sponge)
    return dict.fromkeys(scheme_of(evidence.sponge).counted, 0) if is_counted else {}
