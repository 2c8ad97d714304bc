"""From the counts of a sample to estimates with intervals."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from sponge_q.engines.results import EngineResult, estimates_in, game_result
from sponge_q.engines.tally import Tally
from sponge_q.games.game import Game
from sponge_q.reports.estimate import Estimate, paired_distance, proportion
from sponge_q.reports.storage import NOT_REPRODUCIBLE


class Hits(NamedTuple):
    """A tally's counts, by the games' indices.

    Attributes:
        events: the trials with accept, with Bad, and with both.
        disagreements: for two games, the trials in which only the first, or the second, accepts.
    """

    events: list[tuple[int, int, int]]
    disagreements: dict[tuple[int, int], tuple[int, int]]


def reach_of(estimate: Estimate) -> float:
    """How far its interval reaches from the estimate, on the longer side."""
    return float(max(estimate.high - estimate.value, estimate.value - estimate.low))


def widest_reach(result: EngineResult) -> float:
    return max(map(reach_of, estimates_in(result)))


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


def of_tally(games: Sequence[Game], tally: Tally, confidence: float, seed: int) -> EngineResult:
    hits, trials = hits_in(tally), tally.trials
    results = {
        game.number: game_result(game, *(proportion(count, trials, confidence) for count in counts))
        for game, counts in zip(games, hits.events, strict=True)
    }
    advantages = {
        (games[i].number, games[j].number): paired_distance(*counts, trials, confidence)
        for (i, j), counts in hits.disagreements.items()
    }
    return EngineResult(
        results,
        advantages,
        tally.cost,
        seed=seed,
        trials=trials,
        work=tally.work,
        asked=tally.asked,
        notes=["The cost is that of the most expensive run drawn; a rarer run may cost more."],
        assumptions=[NOT_REPRODUCIBLE] * (not tally.reproducible) + tally.assumptions,
    )
