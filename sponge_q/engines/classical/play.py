"""One run of a classical distinguisher in one game."""

from dataclasses import dataclass
from typing import NamedTuple, cast

from sponge_q.construction.sponge import Sponge
from sponge_q.engines.classical.interfaces import ClassicalDistinguisher, Oracles, QueryLimitReached
from sponge_q.errors import DistinguisherError, LimitError
from sponge_q.limits import Limits, how_to_raise
from sponge_q.oracles.coins import Coins
from sponge_q.oracles.game import Game
from sponge_q.oracles.simulator import Simulator
from sponge_q.user_code import USER_FAILURES, as_verdict, describe_failure


class Run(NamedTuple):
    accept: bool
    bad: bool
    cost: int
    work: int
    """What counts against `Limits.calls`."""
    transcript: list[tuple[object, object]]
    """Each of the distinguisher's questions, with its answer."""


@dataclass(frozen=True)
class Match:
    """A distinguisher, and all that stays the same between its runs."""

    distinguisher: ClassicalDistinguisher
    sponge: Sponge
    limits: Limits
    seed: int

    def play(self, game: Game, coins: Coins, stage: str, index: int) -> Run:
        """`stage` and `index` name the run in an error, as in "trial 17"."""
        simulator = cast(type[Simulator], game.public)(self.sponge, coins)
        oracles = Oracles(simulator, game.private == "sponge", coins, self.limits.queries)
        try:
            verdict = self.distinguisher(oracles)
            if oracles._stopped:
                raise QueryLimitReached("caught the query limit and went on")
            accept = as_verdict(verdict)
        except QueryLimitReached as stop:
            raise LimitError(
                f"the distinguisher {stop} ({self._place(game, stage, index)}); "
                f"make it stop sooner, or {how_to_raise('queries')}"
            ) from None
        except USER_FAILURES as error:
            place = self._place(game, stage, index)
            raise DistinguisherError(f"{describe_failure(error)} ({place})") from error
        work = 1 + oracles._cost + oracles._coin_count
        return Run(accept, bool(simulator.bad), oracles._cost, work, oracles._transcript)

    def _place(self, game: Game, stage: str, index: int) -> str:
        return f"Game {game.number}, seed {self.seed}, {stage} {index}"
