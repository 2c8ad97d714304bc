"""The exact classical engine: one run for every sequence of coins, summed in fractions."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from sponge_q.common.errors import LimitError, SpongeQError, with_context
from sponge_q.common.limits import ASTRONOMICAL, how_to_raise, out_of_memory, roughly
from sponge_q.common.progress import Progress
from sponge_q.construction.base import changed, has_states
from sponge_q.engines.job import Job, Refusal
from sponge_q.engines.results import EngineResult, ExactOutcome, of_outcomes
from sponge_q.games.game import Game
from sponge_q.oracles.coins import SeededCoins
from .enumerated_coins import AstronomicalTreeError, EnumeratedCoins, ProbeCoins
from .play import Match, Player, RunRecord
from .repeatability import (
    GLOBAL_RANDOMNESS,
    RepeatabilityCheck,
    unrepeatable_distinguisher,
    unrepeatable_simulator,
)

AUTO_CALLS = 2_000_000
# A probe is one random run that helps estimate the tree's size. In a small tree, probes also repeat
# runs often enough to show code that uses other randomness.
PROBES = 1200
PROBE_CALLS = 300_000
CALLS_BETWEEN_CHECKS = 10_000
ROUNDS_BETWEEN_REPEATS = 2
# By Markov's inequality, one probe overestimates by this factor at most once in so many times.
LONE_PROBE_MARGIN = 1000
LARGEST_CAPACITY_TO_SUGGEST = 30

Leaves = Counter[tuple[bool, bool, int | Fraction, Hashable]]
"""How many runs have each verdict, Bad flag, odds and `RunRecord.branch`."""


class TooManyCallsError(LimitError):
    """Enumerating would pass the call budget."""

    def __init__(self, calls: int, budget: int) -> None:
        self.foreseen = calls > budget
        self.size = roughly(calls) if self.foreseen else f"more than {budget:,}"
        super().__init__(
            f"enumerating every coin takes {self.size} calls and the limit is {budget:,}"
        )


def run(job: Job) -> EngineResult | Refusal:
    """The `Engine` that enumerates the classical games."""
    match, watch = match_of(job), job.watch()
    try:
        with watch.running():
            outcomes = enumerate_games(match, job.games, call_budget(job), job.progress)
    except TooManyCallsError as error:
        if job.options.method == "auto":
            return Refusal(f"enumerating every coin takes {error.size} calls")
        # Probes that missed the bulk of this tree would miss that of a smaller one too.
        can_shrink = error.foreseen and has_states(job.construction)
        capacity = _largest_capacity_that_fits(match, job.games) if can_shrink else None
        smaller = f"capacity {capacity} should fit; or " if capacity else ""
        advice = f"{smaller}use the sample method, or {how_to_raise('calls')}"
        return Refusal(f"too large for the exact method: {error}", advice)
    return replace(of_outcomes(job.games, outcomes), assumptions=watch.assumptions)


def match_of(job: Job, seed: int | None = None) -> Match:
    # The seed only steers the probes. A fixed default keeps auto's choice the same in every run.
    seed = (job.options.seed or 0) if seed is None else seed
    limits, has_primitives = job.options.limits, job.has_primitives
    return Match(job.distinguisher, job.construction, limits, seed, has_primitives=has_primitives)


def call_budget(job: Job) -> int:
    """Under "auto", an engine that would take long leaves the job to the next one."""
    calls = job.options.limits.calls
    return min(AUTO_CALLS, calls) if job.options.method == "auto" else calls


def enumerate_games(
    match: Player, games: Sequence[Any], budget: int, progress: Progress
) -> dict[int, ExactOutcome]:
    enumeration = Enumeration(match, budget)
    expected = enumeration.estimate_calls(games)
    return {game.number: enumeration.play(game, expected, progress) for game in games}


def _largest_capacity_that_fits(match: Match, games: Sequence[Game]) -> int | None:
    for capacity in range(min(match.construction.capacity - 1, LARGEST_CAPACITY_TO_SUGGEST), 0, -1):
        try:
            smaller = replace(
                match, construction=changed(match.construction, {"capacity": capacity})
            )
            Enumeration(smaller, match.limits.calls).estimate_calls(games)
        except TooManyCallsError:
            continue
        except SpongeQError:
            return None  # The distinguisher was written for a larger sponge.
        return capacity
    return None


class Enumeration:
    def __init__(self, match: Player, budget: int, spent: int = 0) -> None:
        self._match = match
        self._budget = budget
        self.spent = spent
        self._asked = Counter[str]()
        self._repeatability = RepeatabilityCheck()

    def estimate_calls(self, games: Sequence[Any]) -> int:
        """Knuth's estimate of a tree's size from random descents. Raises if over the budget."""
        most_rounds = -(-PROBES // len(games))
        rounds = total = work = 0
        while rounds < most_rounds and work < PROBE_CALLS and total <= self._budget * most_rounds:
            for game in games:
                coins = ProbeCoins(self._match.seed, rounds)
                run = self._probe(game, coins, "trial", rounds)
                self._check(game, run)
                if rounds % ROUNDS_BETWEEN_REPEATS == 0:
                    self._repeat(game, run, coins.odds, rounds)
                total, work = total + coins.odds * run.work, work + run.work
            rounds += 1
        if total // rounds > self._budget:
            raise TooManyCallsError(total // rounds, self._budget)
        self._check_global_randomness()
        return total // rounds

    def play(self, game: Any, expected_calls: int, progress: Progress) -> ExactOutcome:
        leaves, cost = self.leaves(game, expected_calls, progress)
        mass = dict.fromkeys([(True, True), (True, False), (False, True)], Fraction(0))
        for (accept, bad, odds, _), count in leaves.items():
            if accept or bad:
                mass[accept, bad] += Fraction(count, odds)
        both = mass[True, True]
        return ExactOutcome(
            both + mass[True, False], both + mass[False, True], both, cost, self._asked
        )

    def leaves(self, game: Any, expected_calls: int, progress: Progress) -> tuple[Leaves, int]:
        """Play every sequence of coins. Returns the runs' counts, and the highest cost."""
        coins = EnumeratedCoins()
        leaves: Leaves = Counter()
        cost = runs = next_check = 0
        while True:
            run = self._match.play(game, coins, "enumerated run", runs)
            self._check(game, run)
            leaves[run.accept, run.bad, coins.odds, run.branch] += 1
            cost, runs = max(cost, run.cost), runs + 1
            if run.asked:
                self._asked |= run.asked
            self.spent += run.work
            if self.spent > self._budget:
                raise TooManyCallsError(self._budget, self._budget)
            if self.spent > next_check:
                next_check = self.spent + CALLS_BETWEEN_CHECKS
                self._probe_nearby(game, coins.values)
                progress("Enumerating coins", min(self.spent / expected_calls, 1))
            more = coins.advance()
            if coins.diverged:
                raise self._unrepeatable(f"or the simulator of Game {game.number} did not repeat")
            if not more:
                break
        self._check_global_randomness()
        return leaves, cost

    def _probe(self, game: Any, coins: ProbeCoins, stage: str, trial: int) -> RunRecord:
        try:
            return self._match.play(game, coins, stage, trial)
        except AstronomicalTreeError:
            raise TooManyCallsError(ASTRONOMICAL + 1, self._budget) from None

    def _repeat(self, game: Any, run: RunRecord, odds: int, trial: int) -> None:
        """Play a probe again. This catches a simulator that acts differently on the same coins."""
        coins = ProbeCoins(self._match.seed, trial)
        again = self._probe(game, coins, "trial", trial)
        self._check(game, again)
        if again._replace(work=run.work) != run or coins.odds != odds:
            raise unrepeatable_simulator(game.number)

    def _probe_nearby(self, game: Any, values: Sequence[int]) -> None:
        """Looks for a huge subtree behind an event too rare for the first probes."""
        seed, trial = self._match.seed, self.spent
        depth = SeededCoins(seed, trial).below(len(values) + 1)
        coins = ProbeCoins(seed, trial, values[:depth])
        run = self._probe(game, coins, "probe", trial)
        if coins.odds * run.work > LONE_PROBE_MARGIN * self._budget:
            raise TooManyCallsError(self._budget, self._budget)

    def _check_global_randomness(self) -> None:
        if self._repeatability.saw_global_randomness():
            raise self._unrepeatable(GLOBAL_RANDOMNESS)

    def _check(self, game: Any, run: RunRecord) -> None:
        if self._repeatability.contradicts(run):
            raise self._unrepeatable(f"acted differently on the same answers in Game {game.number}")
        if self._repeatability.bytes_held > self._match.limits.memory:
            what, limits = "the exact method's record of runs", self._match.limits
            raise with_context(out_of_memory(what, limits, ""), "", self._match.other_method)

    def _unrepeatable(self, evidence: str) -> SpongeQError:
        return unrepeatable_distinguisher(evidence, self._match.other_method)
