"""The symbolic engine: each game's probabilities at one capacity, and as functions of N."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, cast

from sponge_q.construction.opaque import OpaqueError
from sponge_q.engines.classical.exact import Enumeration, enumerate_games
from sponge_q.engines.classical.play import Match
from sponge_q.engines.outcome import ExactOutcome, Progress
from sponge_q.engines.symbolic.coins import Weight
from sponge_q.engines.symbolic.declarations import first_constants
from sponge_q.engines.symbolic.play import Branch, NewConstantsError, SymbolicMatch
from sponge_q.errors import SpongeQError
from sponge_q.oracles.game import Game

# No run that can be enumerated saturates this, and no draw has so many outcomes by coincidence.
ROOMY_CAPACITY = 64


@dataclass(frozen=True)
class Branches:
    """How many of one game's runs have each (accept, Bad, weight)."""

    counts: Counter[tuple[bool, bool, Weight]]
    cost: int
    least_capacity: int

    def masses(self, supernodes: Any) -> list[Any]:
        """P[accept], P[Bad] and P[both], for a Fraction or a symbol."""
        masses = [0 * supernodes] * 3
        for (accept, bad, weight), count in self.counts.items():
            for index, is_hit in enumerate((accept, bad, accept and bad)):
                if is_hit:
                    masses[index] += count * weight.at(supernodes)
        return masses

    def outcome(self, capacity: int) -> ExactOutcome:
        accept, bad, both = self.masses(Fraction(1 << capacity))
        return ExactOutcome(accept, bad, both, self.cost)


@dataclass(frozen=True)
class SymbolicOutcomes:
    """`general` is for all large capacities. If it is None, `why_not` has the reason."""

    games: dict[int, ExactOutcome]
    general: dict[int, Branches] | None
    why_not: str = ""
    assumptions: tuple[str, ...] = ()


def play_symbolic(
    match: Match,
    games: Sequence[Game],
    budget: int,
    progress: Progress,
    declared: Sequence[int] | None,
) -> SymbolicOutcomes:
    """A small capacity is played as it is, saturation included, and a large one for formulas."""
    capacity = match.sponge.capacity
    roomy = replace(match, sponge=replace(match.sponge, capacity=ROOMY_CAPACITY))
    try:
        played, assumptions = branches_of(match, games, budget, progress, declared)
    except OpaqueError as error:
        if capacity >= ROOMY_CAPACITY:
            raise
        # A draw of some other kind may have had 2^c outcomes.
        try:
            general, assumptions = branches_of(roomy, games, budget, progress, declared)
        except SpongeQError:
            raise error from None
        outcomes = enumerate_games(match, games, budget, progress)
    else:
        outcomes = {number: branches.outcome(capacity) for number, branches in played.items()}
        if capacity >= ROOMY_CAPACITY:
            return SymbolicOutcomes(outcomes, played, assumptions=assumptions)
        try:
            general, for_formulas = branches_of(roomy, games, budget, progress, declared)
        except SpongeQError as error:
            reason = f"at capacity {ROOMY_CAPACITY}, {str(error).partition(';')[0]}"
            return SymbolicOutcomes(outcomes, None, reason, assumptions)
        assumptions = assumptions or for_formulas
    for number, branches in general.items():
        if capacity >= branches.least_capacity and branches.outcome(capacity) != outcomes[number]:
            reason = "the code acts otherwise at other capacities"
            return SymbolicOutcomes(outcomes, None, reason, assumptions)
    return SymbolicOutcomes(outcomes, general, assumptions=assumptions)


def branches_of(
    match: Match,
    games: Sequence[Game],
    budget: int,
    progress: Progress,
    declared: Sequence[int] | None,
) -> tuple[dict[int, Branches], tuple[str, ...]]:
    """And what they assume."""
    constants, spent = first_constants(declared, match.sponge.capacity), 0
    while True:
        symbolic = SymbolicMatch(match, constants, is_declared=declared is not None)
        enumeration = Enumeration(symbolic, budget, spent)
        try:
            expected = enumeration.estimate_calls(games)
            found = {
                game.number: _branches(enumeration, game, expected, progress) for game in games
            }
        except NewConstantsError as news:
            constants, spent = tuple(sorted({*constants, *news.args[0]})), enumeration.spent
        else:
            return found, tuple(symbolic.replays.assumptions)


def _branches(
    enumeration: Enumeration[Game], game: Game, expected: int, progress: Progress
) -> Branches:
    leaves, cost = enumeration.leaves(game, expected, progress)
    counts: Counter[tuple[bool, bool, Weight]] = Counter()
    least = 2
    for (accept, bad, _, detail), count in leaves.items():
        branch = cast(Branch, detail)
        counts[accept, bad, branch.weight] += count
        least = max(least, branch.least_supernodes)
    return Branches(counts, cost, (least - 1).bit_length())
