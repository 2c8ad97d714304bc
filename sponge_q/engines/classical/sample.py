"""Sampling a function: its runs are played one by one."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from sponge_q.engines.job import Job
from sponge_q.engines.results import EngineResult
from sponge_q.engines.sampling.batches import sample
from sponge_q.engines.tally import Tally
from sponge_q.games.game import Game
from sponge_q.oracles.coins import SeededCoins
from .known_simulators import is_known
from .play import Match, Player
from .repeatability import RepeatabilityCheck
from .streamed_coins import StreamedCoins


def run(job: Job) -> EngineResult:
    """The `Engine` that samples the classical games."""
    match = Match(job.distinguisher, job.sponge, job.options.limits, job.sample_seed)
    return sample(job, FunctionSampler(match), job.watch())


@dataclass
class FunctionSampler:
    """A `Sampler`. `lone_coins` are those of a game that is sampled without any other."""

    player: Player
    work_limit: str = "calls"
    work_per_batch: int = 50_000
    lone_coins: type[SeededCoins] = StreamedCoins

    def tally(self, games: Sequence[Game], trials: range) -> Tally:
        tally = Tally()
        for trial in trials:
            coins, results = self._coins(games, trial), []
            for game in games:
                coins.rewind()
                record = self.player.play(game, coins, "trial", trial)
                results.append((record.accept, record.bad))
                tally.cost = max(tally.cost, record.cost)
                tally.work += record.work
            tally.counts[tuple(results)] += 1
        return tally

    def repeats_itself(self, games: Sequence[Game], trials: range) -> bool:
        check = RepeatabilityCheck()
        # Labelled coins count a simulator's draws. A known one needs no such check.
        is_known_alone = len(games) == 1 and is_known(games[0].public)
        coins = self.lone_coins if is_known_alone else SeededCoins
        for trial, game in product(trials, games):
            first, second = coins(self.player.seed, trial), coins(self.player.seed, trial)
            record, again = (self.player.play(game, one, "trial", trial) for one in (first, second))
            if check.contradicts(record) or again != record or first._counts != second._counts:
                return False
        return True

    def _coins(self, games: Sequence[Game], trial: int) -> SeededCoins:
        return (self.lone_coins if len(games) == 1 else SeededCoins)(self.player.seed, trial)
