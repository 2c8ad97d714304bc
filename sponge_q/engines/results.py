"""What the engines return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations

from sponge_q.games.game import Game
from sponge_q.reports.estimate import Estimate, exactly
from sponge_q.reports.results import GameResult


@dataclass(frozen=True)
class ExactOutcome:
    """One game's probabilities, and the cost of its most expensive run."""

    accept: Fraction | float
    bad: Fraction | float
    accept_and_bad: Fraction | float
    cost: int


@dataclass(frozen=True)
class EngineResult:
    """The numbers of all games of a job. Only a sample has `seed`, `trials` and `work`.

    Attributes:
        rests_on_hashes: whether one of the assumptions is that no hash hid a comparison.
    """

    games: dict[int, GameResult]
    advantages: dict[tuple[int, int], Estimate]
    cost: int
    seed: int | None = None
    trials: int | None = None
    work: int = 0
    queries: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    rests_on_hashes: bool = False


def of_outcomes(games: Sequence[Game], outcomes: Mapping[int, ExactOutcome]) -> EngineResult:
    results = {}
    for game in games:
        outcome = outcomes[game.number]
        numbers = outcome.accept, outcome.bad, outcome.accept_and_bad
        results[game.number] = game_result(game, *map(exactly, numbers))
    advantages = {}
    for pair in combinations(results, 2):
        smaller, larger = sorted(outcomes[number].accept for number in pair)
        advantages[pair] = exactly(larger - smaller)
    return EngineResult(results, advantages, max(outcome.cost for outcome in outcomes.values()))


def game_result(game: Game, accept: Estimate, bad: Estimate, both: Estimate) -> GameResult:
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


def taking_from(result: EngineResult, stand_ins: Mapping[int, int]) -> EngineResult:
    """Says which games were given the numbers of another."""
    for number, other in stand_ins.items():
        result.games[number] = replace(result.games[number], taken_from=other)
        result.notes.append(
            f"Game {number} is taken from Game {other}: its tables are too many to enumerate. "
            "That the two are equal is the paper's result, and was not measured here."
        )
    return result
