"""A proof's claims, one by one, and what a report says of each."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from sponge_q.bounds.judge import Judge
from sponge_q.games.proof import NO_CLAIM, Bound, Proof
from sponge_q.reports.estimate import Estimate, distance, exactly, proportion
from sponge_q.reports.report import Report
from sponge_q.reports.results import GameResult, Verdict

# Conditioning on a rarer event would magnify a float's rounding beyond the tolerance.
RAREST_CONDITION = 1e-4


@dataclass(frozen=True, eq=False)
class Claim:
    """It says that an advantage, an event's chance or a gap given no event is at most `bound`."""

    kind: Literal["advantage", "event", "equal"]
    games: tuple[int, ...]
    bound: Bound
    text: str

    @property
    def is_claimed(self) -> bool:
        return self.bound is not NO_CLAIM


class Comparison(NamedTuple):
    measured: Estimate
    bound: Estimate
    verdict: Verdict
    sides: tuple[Estimate, ...] = ()


def claims_of(proof: Proof) -> list[Claim]:
    claims = []

    def advantage(name: str, games: tuple[int, ...], bound: Bound) -> None:
        limit = "(no claim)" if bound is NO_CLAIM else f"<= {bound.formula}"
        claims.append(Claim("advantage", games, bound, f"{name} {limit}"))

    for hop in proof.hops:
        games = tuple(sorted(hop.games))
        name = "hop {}-{}".format(*games)
        advantage(name, games, hop.measured)
        if hop.closed_form and hop.closed_form is not hop.measured:
            advantage(name, games, hop.closed_form)
        if hop.equal_until_bad:
            zero = Bound("0", lambda at: Fraction(0), in_range=hop.measured.in_range)
            claims.append(Claim("equal", games, zero, f"{name} equal given no {proof.event}"))
    for number in proof.event_games:
        for bound in proof.event_bounds:
            text = f"P[{proof.event} in {number}] <= {bound.formula}"
            claims.append(Claim("event", (number,), bound, text))
    worlds = proof.games[0].number, proof.games[-1].number
    advantage("total {}-{}".format(*worlds), worlds, proof.total)
    return claims


def compare(claim: Claim, proof: Proof, report: Report) -> Comparison | None:
    """Compare a claim with a report. It returns None if the report does not bear on it."""
    games = [report.games.get(number) for number in claim.games]
    played = [game for game in games if game and game.taken_from not in claim.games]
    if len(played) < len(games):
        return None
    sides: tuple[Estimate, ...] = ()
    if claim.kind == "equal":
        sides = tuple(side for game in played if (side := _given_no_bad(game, report)))
        if len(sides) < 2:
            return None
        measured = distance(*sides)
    else:
        measured = played[0].bad if claim.kind == "event" else report.advantage(*claim.games)
    judge = Judge(
        proof,
        report.sponge,
        report.cost,
        report.games,
        {},
        not report.rests_on_hashes,
        report.counts,
    )
    check = judge.check(measured, claim.bound)
    return Comparison(measured, check.bound, check.verdict, sides)


def _given_no_bad(game: GameResult, report: Report) -> Estimate | None:
    accepted, good = game.accept.value - game.accept_and_bad.value, 1 - game.bad.value
    if not good or (game.bad.exact and isinstance(good, float) and good < RAREST_CONDITION):
        return None
    if any(part.is_enclosure for part in (game.accept, game.accept_and_bad, game.bad)):
        least, most = 1 - game.bad.high, 1 - game.bad.low
        low = (game.accept.low - game.accept_and_bad.high) / most
        high = (game.accept.high - game.accept_and_bad.low) / least if least else None
        return None if high is None else Estimate(accepted / good, low, high, exact=False)
    if report.trials is None or report.confidence is None:
        return exactly(accepted / good)
    hits, trials = (round(share * report.trials) for share in (accepted, good))
    return proportion(hits, trials, (1 + report.confidence) / 2)
