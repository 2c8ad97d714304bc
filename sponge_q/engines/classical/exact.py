"""The exact classical engine: one run for every sequence of coins, summed in fractions."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Generic

from sponge_q.engines.classical.enumerated_coins import (
    AstronomicalTreeError,
    EnumeratedCoins,
    ProbeCoins,
)
from sponge_q.engines.classical.play import AnyGame, Match, Player, Run
from sponge_q.engines.classical.witness import (
    GLOBAL_RANDOMNESS,
    Witness,
    stray_randomness,
    unrepeatable_simulator,
)
from sponge_q.engines.outcome import ExactOutcome, Progress
from sponge_q.errors import LimitError, SpongeQError
from sponge_q.limits import ASTRONOMICAL, format_bytes, how_to_raise, roughly
from sponge_q.oracles.coins import SeededCoins
from sponge_q.oracles.game import Game

# Probes also repeat the runs of a small tree often enough to show stray randomness.
PROBES = 1200
PROBE_CALLS = 300_000
CALLS_BETWEEN_CHECKS = 10_000
ROUNDS_BETWEEN_REPEATS = 2
# One probe overshoots by this factor with a chance of at most its inverse.
LONE_PROBE_MARGIN = 1000
LARGEST_CAPACITY_TO_SUGGEST = 30

Leaves = Counter[tuple[bool, bool, int | Fraction, Hashable]]
"""How many runs have each verdict, Bad flag, odds and `Run.branch`."""


class TooManyCallsError(LimitError):
    """Enumerating would pass the call budget."""

    def __init__(self, calls: int, budget: int) -> None:
        self.foreseen = calls > budget
        self.size = roughly(calls) if self.foreseen else f"more than {budget:,}"
        super().__init__(
            f"enumerating every coin takes {self.size} calls and the limit is {budget:,}"
        )


def play_exact(match: Match, games: Sequence[Game], progress: Progress) -> dict[int, ExactOutcome]:
    """Each game's outcome, or a `LimitError` that says what would fit."""
    try:
        return enumerate_games(match, games, match.limits.calls, progress)
    except TooManyCallsError as error:
        # Probes that missed the bulk of this tree would miss that of a smaller one too.
        capacity = _largest_capacity_that_fits(match, games) if error.foreseen else None
        smaller = f"capacity {capacity} should fit; or " if capacity else ""
        raise LimitError(
            f"too large for the exact method: {error}; {smaller}use the sample method, "
            f"or {how_to_raise('calls')}"
        ) from None


def enumerate_games(
    match: Player[AnyGame], games: Sequence[AnyGame], budget: int, progress: Progress
) -> dict[int, ExactOutcome]:
    enumeration = Enumeration(match, budget)
    expected = enumeration.estimate_calls(games)
    return {game.number: enumeration.play(game, expected, progress) for game in games}


def _largest_capacity_that_fits(match: Match, games: Sequence[Game]) -> int | None:
    for capacity in range(min(match.sponge.capacity - 1, LARGEST_CAPACITY_TO_SUGGEST), 0, -1):
        smaller = replace(match, sponge=replace(match.sponge, capacity=capacity))
        try:
            Enumeration(smaller, match.limits.calls).estimate_calls(games)
        except TooManyCallsError:
            continue
        except SpongeQError:
            return None  # The distinguisher was written for a larger sponge.
        return capacity
    return None


class Enumeration(Generic[AnyGame]):
    def __init__(self, match: Player[AnyGame], budget: int, spent: int = 0) -> None:
        self._match = match
        self._budget = budget
        self.spent = spent
        self._witness = Witness()

    def estimate_calls(self, games: Sequence[AnyGame]) -> int:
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

    def play(self, game: AnyGame, expected_calls: int, progress: Progress) -> ExactOutcome:
        leaves, cost = self.leaves(game, expected_calls, progress)
        mass = dict.fromkeys([(True, True), (True, False), (False, True)], Fraction(0))
        for (accept, bad, odds, _), count in leaves.items():
            if accept or bad:
                mass[accept, bad] += Fraction(count, odds)
        both = mass[True, True]
        return ExactOutcome(both + mass[True, False], both + mass[False, True], both, cost)

    def leaves(self, game: AnyGame, expected_calls: int, progress: Progress) -> tuple[Leaves, int]:
        """And the cost of the dearest."""
        coins = EnumeratedCoins()
        leaves: Leaves = Counter()
        cost = runs = next_check = 0
        while True:
            run = self._match.play(game, coins, "enumerated run", runs)
            self._check(game, run)
            leaves[run.accept, run.bad, coins.odds, run.branch] += 1
            cost, runs = max(cost, run.cost), runs + 1
            self.spent += run.work
            if self.spent > self._budget:
                raise TooManyCallsError(self._budget, self._budget)
            if self.spent > next_check:
                next_check = self.spent + CALLS_BETWEEN_CHECKS
                self._probe_nearby(game, coins.values)
                progress("Enumerating coins", min(self.spent / expected_calls, 1))
            more = coins.advance()
            if coins.diverged:
                raise self._stray_randomness(
                    f"or the simulator of Game {game.number} did not repeat"
                )
            if not more:
                break
        self._check_global_randomness()
        return leaves, cost

    def _probe(self, game: AnyGame, coins: ProbeCoins, stage: str, trial: int) -> Run:
        try:
            return self._match.play(game, coins, stage, trial)
        except AstronomicalTreeError:
            raise TooManyCallsError(ASTRONOMICAL + 1, self._budget) from None

    def _repeat(self, game: AnyGame, run: Run, odds: int, trial: int) -> None:
        """The witness sees only the distinguisher's moves. This sees the simulator's too."""
        coins = ProbeCoins(self._match.seed, trial)
        again = self._probe(game, coins, "trial", trial)
        self._check(game, again)
        if again._replace(work=run.work) != run or coins.odds != odds:
            raise unrepeatable_simulator(game.number)

    def _probe_nearby(self, game: AnyGame, values: Sequence[int]) -> None:
        """Looks for a huge subtree behind an event too rare for the first probes."""
        seed, trial = self._match.seed, self.spent
        depth = SeededCoins(seed, trial).below(len(values) + 1)
        coins = ProbeCoins(seed, trial, values[:depth])
        run = self._probe(game, coins, "probe", trial)
        if coins.odds * run.work > LONE_PROBE_MARGIN * self._budget:
            raise TooManyCallsError(self._budget, self._budget)

    def _check_global_randomness(self) -> None:
        if self._witness.saw_global_randomness():
            raise self._stray_randomness(GLOBAL_RANDOMNESS)

    def _check(self, game: AnyGame, run: Run) -> None:
        if self._witness.contradicts(run):
            raise self._stray_randomness(
                f"acted differently on the same answers in Game {game.number}"
            )
        if self._witness.bytes_held > self._match.limits.memory:
            raise LimitError(
                "the exact method's record of runs outgrew the memory limit of "
                f"{format_bytes(self._match.limits.memory)}; {how_to_raise('memory')}"
                + self._match.other_method
            )

    def _stray_randomness(self, evidence: str) -> SpongeQError:
        return stray_randomness(evidence, self._match.other_method)
