"""What the engines return."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce
from itertools import combinations
from operator import or_
from typing import Any, NamedTuple

from sponge_q.construction.base import Construction
from sponge_q.games.game import Game
from sponge_q.reports.estimate import Estimate, exactly
from sponge_q.reports.formula import AnyFormula
from sponge_q.reports.results import GameResult

EVENTS = ("accept", "bad", "accept_and_bad")


@dataclass(frozen=True)
class ExactOutcome:
    """One game's probabilities, and the most that a run cost and asked."""

    accept: Fraction | float
    bad: Fraction | float
    accept_and_bad: Fraction | float
    cost: int
    asked: Counter[str] = field(default_factory=Counter)


class SizedThings(NamedTuple):
    """All in a classical run on words that may be fixed, or may follow a part's size.

    Attributes:
        words: how many the inner and the outer part have, not counting single bits.
        constants: how many lengths of long constants were met in each of those parts.
        draws: the widths of the draws whose role no label gave.
        lengths: the bits of the message and the digest in each private query that gave bits.
    """

    words: tuple[int, ...]
    constants: tuple[int, ...]
    draws: frozenset[int]
    lengths: frozenset[tuple[int, int]]


class FormulaBasis(NamedTuple):
    """The run that a result's formulas come from, for trying them at other sizes.

    Attributes:
        things: None if the run kept no words, or has already judged them.
        has_tie: whether a draw could have been of the outer or of the inner part.
        plain_outers: whether outer parts were enumerated.
        construction, symbols: over named primitives, that of the run and the symbols' widths.
    """

    capacity: int
    things: SizedThings | None = None
    has_tie: bool = False
    plain_outers: bool = False
    construction: Construction | None = None
    symbols: Sequence[int] = ()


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
    basis: FormulaBasis | None = None
    asked: Counter[str] = field(default_factory=Counter)


def estimates_in(result: EngineResult) -> list[Estimate]:
    events = [getattr(game, name) for game in result.games.values() for name in EVENTS]
    return [*events, *result.advantages.values()]


def with_formulas(
    result: EngineResult, formula_of: Callable[[Estimate], AnyFormula | None]
) -> EngineResult:
    """`formula_of` is called in the order of `estimates_in`."""

    def renewed(estimate: Estimate) -> Any:
        return replace(estimate, formula=formula_of(estimate))

    games = {
        number: replace(game, **{name: renewed(getattr(game, name)) for name in EVENTS})
        for number, game in result.games.items()
    }
    advantages = {pair: renewed(one) for pair, one in result.advantages.items()}
    return replace(result, games=games, advantages=advantages)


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
    cost = max(outcome.cost for outcome in outcomes.values())
    asked = reduce(or_, (outcome.asked for outcome in outcomes.values()))
    return EngineResult(results, advantages, cost, asked=asked)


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


def taking_from(result: EngineResult, stand_ins: Mapping[int, int], why: str) -> EngineResult:
    """Says which games were given the numbers of another."""
    for number, other in stand_ins.items():
        result.games[number] = replace(result.games[number], taken_from=other)
        result.notes.append(
            f"Game {number} is taken from Game {other}: {why}. "
            "That the two are equal is the paper's result, and was not measured here."
        )
    return result
