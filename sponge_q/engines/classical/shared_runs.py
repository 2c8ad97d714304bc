"""A trial of the paper's games, in which one run stands for all games that must agree with it.

On `SharedCoins` the paper's simulators draw the same answers. They differ only in the Bad flag, in
that I6 draws again where S4 sets Bad, and once the private interface is asked.
"""

from collections.abc import Sequence

from sponge_q.engines.tally import Tally
from sponge_q.games.game import Game, private_of
from .known_simulators import on_collision
from .play import Player, RunRecord
from .streamed_coins import SharedCoins


class SharedRuns:
    """All `games` must have `has_shortcut`."""

    def __init__(self, player: Player, games: Sequence[Game]) -> None:
        self._player = player
        # Only a game with a Bad flag shows whether there was a collision, so those come first.
        plan = ((index, game, on_collision(game)) for index, game in enumerate(games))
        self._plan = sorted(plan, key=lambda step: step[2] != "sets Bad")

    def add_trial(self, tally: Tally, trial: int) -> None:
        coins = SharedCoins(self._player.seed, trial)
        played: list[tuple[RunRecord, str, str | None]] = []
        results = [(False, False)] * len(self._plan)
        for index, game, reaction in self._plan:
            for run, other_reaction, private in played:
                agrees = reaction == other_reaction or (
                    other_reaction == "sets Bad" and not (run.bad and reaction == "draws again")
                )
                if agrees and private in (None, private_of(game)):
                    break
            else:
                coins.rewind()
                run = self._player.play(game, coins, "trial", trial)
                played.append(
                    (run, reaction, private_of(game) if coins.was_private_asked else None)
                )
            tally.cost, tally.work = max(tally.cost, run.cost), tally.work + run.work
            results[index] = run.accept, run.bad and reaction == "sets Bad"
        tally.counts[tuple(results)] += 1
