"""Sampling a function: its runs are played one by one."""

from collections.abc import Sequence
from dataclasses import dataclass

from sponge_q.engines.classical.play import Player
from sponge_q.engines.classical.streamed_coins import StreamedCoins
from sponge_q.engines.classical.witness import Witness
from sponge_q.engines.sampling import Tally
from sponge_q.limits import Limits
from sponge_q.oracles.coins import SeededCoins
from sponge_q.oracles.game import Game


@dataclass(frozen=True)
class RunByRun:
    """A `Sampler`."""

    player: Player[Game]
    work_limit: str = "calls"
    work_per_batch: int = 50_000
    lone_coins: type[SeededCoins] = StreamedCoins

    @property
    def limits(self) -> Limits:
        return self.player.limits

    @property
    def seed(self) -> int:
        return self.player.seed

    def tally(self, games: Sequence[Game], trials: range) -> Tally:
        tally = Tally()
        for trial in trials:
            coins, results = self._coins(games, trial), []
            for game in games:
                coins.rewind()
                run = self.player.play(game, coins, "trial", trial)
                results.append((run.accept, run.bad))
                tally.cost = max(tally.cost, run.cost)
                tally.work += run.work
            tally.counts[tuple(results)] += 1
        return tally

    def repeats_itself(self, games: Sequence[Game], trials: range) -> bool:
        witness = Witness()
        for trial in trials:
            for game in games:
                first, second = (SeededCoins(self.seed, trial) for _ in range(2))
                run = self.player.play(game, first, "trial", trial)
                again = self.player.play(game, second, "trial", trial)
                if witness.contradicts(run) or again != run or first._counts != second._counts:
                    return False
        return True

    def _coins(self, games: Sequence[Game], trial: int) -> SeededCoins:
        return (self.lone_coins if len(games) == 1 else SeededCoins)(self.seed, trial)
