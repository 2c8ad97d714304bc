"""From what an engine returns to estimates."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Literal, NamedTuple

from sponge_q.engines.outcome import ExactOutcome
from sponge_q.engines.sampling import Tally
from sponge_q.oracles.game import Game
from sponge_q.reports.estimate import Estimate, exactly, paired_distance, proportion
from sponge_q.reports.results import GameResult
from sponge_q.reports.storage import NOT_REPRODUCIBLE


@dataclass(frozen=True)
class Measured:
    """What was measured. `seed` and `trials` are None, and `work` 0, unless sampled."""

    games: dict[int, GameResult]
    advantages: dict[tuple[int, int], Estimate]
    cost: int
    seed: int | None = None
    trials: int | None = None
    work: int = 0
    queries: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    method: Literal["exact", "symbolic", "sample"] = "exact"

    @property
    def reach(self) -> float:
        """How far the widest interval reaches from its estimate."""
        estimates = list(self.advantages.values())
        for game in self.games.values():
            estimates += game.accept, game.bad, game.accept_and_bad
        return max(map(reach_of, estimates))


class Hits(NamedTuple):
    """A tally's counts, by the games' indices.

    Attributes:
        events: the trials with accept, with Bad, and with both.
        disagreements: for two games, the trials in which only the first, or the second, accepts.
    """

    events: list[tuple[int, int, int]]
    disagreements: dict[tuple[int, int], tuple[int, int]]


def reach_of(estimate: Estimate) -> float:
    return float(max(estimate.high - estimate.value, estimate.value - estimate.low))


def hits_in(tally: Tally) -> Hits:
    counts, events = tally.counts.items(), []
    for index in range(len(next(iter(tally.counts)))):
        cells: Counter[tuple[bool, bool]] = Counter()
        for results, count in counts:
            cells[results[index]] += count
        both = cells[True, True]
        events.append((both + cells[True, False], both + cells[False, True], both))

    def only(accepting: int, rejecting: int) -> int:
        return sum(n for results, n in counts if results[accepting][0] > results[rejecting][0])

    pairs = combinations(range(len(events)), 2)
    return Hits(events, {(i, j): (only(i, j), only(j, i)) for i, j in pairs})


def of_outcomes(games: Sequence[Game], outcomes: Mapping[int, ExactOutcome]) -> Measured:
    results = {}
    for game in games:
        outcome = outcomes[game.number]
        numbers = outcome.accept, outcome.bad, outcome.accept_and_bad
        results[game.number] = _result(game, *map(exactly, numbers))
    advantages = {}
    for pair in combinations(results, 2):
        smaller, larger = sorted(outcomes[number].accept for number in pair)
        advantages[pair] = exactly(larger - smaller)
    return Measured(results, advantages, max(outcome.cost for outcome in outcomes.values()))


def of_tally(games: Sequence[Game], tally: Tally, confidence: float, seed: int) -> Measured:
    hits, trials = hits_in(tally), tally.trials
    results = {
        game.number: _result(game, *(proportion(count, trials, confidence) for count in counts))
        for game, counts in zip(games, hits.events, strict=True)
    }
    advantages = {
        (games[i].number, games[j].number): paired_distance(*counts, trials, confidence)
        for (i, j), counts in hits.disagreements.items()
    }
    return Measured(
        results,
        advantages,
        tally.cost,
        seed=seed,
        trials=trials,
        work=tally.work,
        notes=["The cost is that of the most expensive run drawn; a rarer run may cost more."],
        assumptions=[NOT_REPRODUCIBLE] * (not tally.reproducible) + tally.assumptions,
        method="sample",
    )


def _result(game: Game, accept: Estimate, bad: Estimate, both: Estimate) -> GameResult:
    private, public = game.interfaces
    return GameResult(
        number=game.number,
        name=game.name,
        private=private,
        public=public,
        accept=accept,
        bad=bad,
        accept_and_bad=both,
    )
