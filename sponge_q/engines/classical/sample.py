"""Sampling a function: its runs are played one by one."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from sponge_q.construction.variants import is_on_bits
from sponge_q.engines.job import Job
from sponge_q.engines.results import EngineResult
from sponge_q.engines.sampling.batches import FEWEST_TRIALS_TO_COMPARE, sample
from sponge_q.engines.tally import Tally
from sponge_q.games.game import Game
from sponge_q.oracles.coins import SeededCoins, draw_counts
from .exact import match_of
from .known_simulators import has_shortcut, runs_known_code
from .play import Player
from .repeatability import RepeatabilityCheck
from .shared_runs import SharedRuns
from .streamed_coins import SharedCoins, StreamedCoins


def run(job: Job) -> EngineResult:
    """The `Engine` that samples the classical games."""
    match = match_of(job, job.sample_seed)
    return sample(job, FunctionSampler(match, coins_of(job, len(job.games) == 1)), job.watch())


def first_trials(job: Job) -> object:
    """What a few trials show, for checking a worker that is to play the job by another method."""
    match = match_of(job, job.sample_seed)
    return FunctionSampler(match).runs(job.games, range(FEWEST_TRIALS_TO_COMPARE))


def coins_of(job: Job, is_alone: bool) -> type[SeededCoins]:
    """The choice is by the whole proof, so that a game's counts are the same beside any others."""
    if job.has_primitives or not is_on_bits(job.construction):
        return SeededCoins
    if is_alone:
        return StreamedCoins
    is_shared = all(has_shortcut(game, job.construction) for game in job.proof.games)
    return SharedCoins if is_shared else SeededCoins


@dataclass
class FunctionSampler:
    """A `Sampler` that plays a function's runs one by one."""

    player: Player
    coins: type[SeededCoins] = SeededCoins
    work_limit: str = "calls"
    work_per_batch: int = 50_000

    def tally(self, games: Sequence[Game], trials: range) -> Tally:
        tally = Tally()
        if self.coins is SharedCoins:
            shared = SharedRuns(self.player, games)
            for trial in trials:
                shared.add_trial(tally, trial)
            return tally
        for trial in trials:
            coins, results = self.coins(self.player.seed, trial), []
            for game in games:
                coins.rewind()
                record = self.player.play(game, coins, "trial", trial)
                results.append((record.accept, record.bad))
                tally.cost = max(tally.cost, record.cost)
                tally.work += record.work
                if record.asked:
                    tally.asked |= record.asked
            tally.counts[tuple(results)] += 1
        return tally

    def runs(self, games: Sequence[Game], trials: range) -> object:
        player = self.player
        return [
            player.play(game, self.coins(player.seed, trial), "trial", trial)._replace(work=0)
            for trial, game in product(trials, games)
        ]

    def repeats_itself(self, games: Sequence[Game], trials: range) -> bool:
        check = RepeatabilityCheck()
        # Labelled coins count a simulator's draws. A known one needs no such check.
        coins = self.coins if all(map(runs_known_code, games)) else SeededCoins
        for trial, game in product(trials, games):
            first, second = coins(self.player.seed, trial), coins(self.player.seed, trial)
            record, again = (self.player.play(game, one, "trial", trial) for one in (first, second))
            if (
                check.contradicts(record)
                or again != record
                or draw_counts(first) != draw_counts(second)
            ):
                return False
        return True
