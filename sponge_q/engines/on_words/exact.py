"""With enumerated outer parts: each game's probabilities at one capacity, and as functions of N."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

from sponge_q.common.errors import SpongeQError
from sponge_q.common.limits import over_limit
from sponge_q.common.progress import Progress
from sponge_q.construction.base import changed
from sponge_q.engines.classical.exact import (
    Enumeration,
    TooManyCallsError,
    call_budget,
    enumerate_games,
    match_of,
)
from sponge_q.engines.job import Job, Refusal
from sponge_q.engines.results import EngineResult, ExactOutcome, FormulaBasis, of_outcomes
from sponge_q.games.game import Game
from sponge_q.words.values import OpaqueError
from .declarations import declared_in, first_constants, type_assumptions
from .notes import why_no_formula
from .play import BranchWeight, NewConstantsError, SymbolicMatch
from .weights import Branches, Weight

# The capacity for formulas. No run that can be enumerated saturates it, and no other draw has 2^64
# outcomes by coincidence.
LARGE_CAPACITY = 64


def enumerating_outer_parts(job: Job) -> EngineResult:
    """Only inner parts are opaque. Raises `LimitError` if that takes too many calls."""
    watch = job.watch()
    games = _SymbolicGames(
        job, declared_in([job.distinguisher, *watch.survey.followed], job.constants)
    )
    try:
        with watch.running():
            outcomes, general = games.play()
    except TooManyCallsError as error:
        raise over_limit("calls", f"its symbolic branches take {error.size} calls") from None
    assumptions = [*games.assumptions, *type_assumptions(watch.survey), *watch.assumptions]
    result = replace(of_outcomes(job.games, outcomes), assumptions=assumptions)
    result = replace(result, rests_on_hashes=bool(games.assumptions))
    exact = f"The numbers are exact{' if what is assumed above holds' * bool(assumptions)}."
    if isinstance(general, Refusal):
        return replace(result, notes=[f"{exact} No formula: {general.reason}."])
    from .formulas import with_formulas_in_n

    basis = FormulaBasis(max(job.construction.capacity, LARGE_CAPACITY))
    return with_formulas_in_n(
        replace(result, notes=[exact], basis=basis), general, job.construction.rate
    )


@dataclass
class _SymbolicGames:
    job: Job
    declared: Sequence[int] | None
    assumptions: Sequence[str] = ()

    def play(self) -> tuple[dict[int, ExactOutcome], dict[int, Branches] | Refusal]:
        """The outcomes at the job's capacity, and the branches that hold at all large ones.

        A small capacity can saturate, so it is played as it is, and a large one for the formulas.
        """
        job, construction = self.job, self.job.construction
        capacity, supernodes = construction.capacity, construction.inner_count
        try:
            played = self._branches(capacity)
        except OpaqueError as error:
            if capacity >= LARGE_CAPACITY:
                raise
            # A draw of some other kind may have had 2^c outcomes, and been taken for an inner part.
            try:
                general = self._branches(LARGE_CAPACITY)
            except SpongeQError:
                raise error from None
            outcomes = enumerate_games(match_of(job), job.games, call_budget(job), job.progress)
        else:
            outcomes = {number: branches.outcome(supernodes) for number, branches in played.items()}
            if reason := why_no_formula(construction):
                return outcomes, Refusal(reason)
            if capacity >= LARGE_CAPACITY:
                return outcomes, played
            try:
                general = self._branches(LARGE_CAPACITY)
            except SpongeQError as error:
                return outcomes, Refusal(f"at capacity {LARGE_CAPACITY}, {error.reason}")
        for number, branches in general.items():
            if (
                capacity >= branches.least_capacity
                and branches.outcome(supernodes) != outcomes[number]
            ):
                return outcomes, Refusal("the code acts otherwise at other capacities")
        return outcomes, general

    def _branches(self, capacity: int) -> dict[int, Branches]:
        job, match = self.job, match_of(self.job)
        if capacity != job.construction.capacity:
            match = replace(match, sponge=changed(job.construction, {"capacity": capacity}))
        constants, spent = first_constants(self.declared, match.sponge), 0
        while True:
            symbolic = SymbolicMatch(match, constants, is_declared=self.declared is not None)
            enumeration = Enumeration(symbolic, call_budget(job), spent)
            try:
                expected = enumeration.estimate_calls(job.games)
                found = {
                    game.number: _branches(enumeration, game, expected, job.progress)
                    for game in job.games
                }
            except NewConstantsError as new:
                constants, spent = tuple(sorted({*constants, *new.args[0]})), enumeration.spent
            else:
                self.assumptions = self.assumptions or symbolic.replays.assumptions
                return found


def _branches(enumeration: Enumeration, game: Game, expected: int, progress: Progress) -> Branches:
    leaves, cost = enumeration.leaves(game, expected, progress)
    counts: Counter[tuple[bool, bool, Weight]] = Counter()
    least = 2
    for (accept, bad, _, detail), count in leaves.items():
        branch = cast(BranchWeight, detail)
        counts[accept, bad, branch.weight] += count
        least = max(least, branch.least_supernodes)
    return Branches(counts, cost, (least - 1).bit_length())
