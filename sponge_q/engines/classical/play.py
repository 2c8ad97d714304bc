"""One run of a classical distinguisher in one game."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeVar

from sponge_q.common.errors import DistinguisherError, InputError, SpongeQError, with_context
from sponge_q.common.limits import Limits
from sponge_q.construction.base import Construction
from sponge_q.games.game import Game
from sponge_q.oracles.coins import Coins
from sponge_q.oracles.interfaces import Aborted, ClassicalDistinguisher, Interface, account_of
from sponge_q.user_code.failures import USER_FAILURES, as_verdict, describe_failure, users_line
from .known_simulators import has_shortcut
from .primitive_oracles import PrimitiveOracles
from .quick_oracles import QuickOracles
from .simulated_oracles import SimulatedOracles
from .streamed_coins import StreamedCoins


class RunRecord(NamedTuple):
    accept: bool
    bad: bool
    cost: int
    work: int
    """What counts against the limit on work."""
    transcript: list[object]
    """Each of the distinguisher's questions, followed by its answer."""
    branch: Hashable = None
    """In a symbolic run, this gives its probability."""
    asked: Counter[str] | None = None
    """Over named primitives, the queries to each."""


AnyInterface = TypeVar("AnyInterface", bound=Interface)


class Player(Protocol):
    """Plays single runs of games that have a `number`.

    Attributes:
        other_method: is appended to an error's advice, and may be empty.
    """

    limits: Limits
    seed: int
    other_method: str

    def play(self, game: Any, coins: Coins, stage: str, index: int) -> RunRecord:
        """`stage` and `index` name the run in an error, as in "trial 17"."""


@dataclass
class Match:
    """A distinguisher, and all that stays the same between its runs."""

    distinguisher: ClassicalDistinguisher
    construction: Construction
    limits: Limits
    seed: int
    other_method: str = ", or use the sample method"
    has_primitives: bool = False
    _shortcuts: dict[Game, bool] = field(default_factory=dict, init=False, compare=False)

    def oracles_for(self, game: Game, coins: Coins) -> SimulatedOracles | PrimitiveOracles:
        if self.has_primitives:
            return PrimitiveOracles(game, self.construction, coins, self.limits.queries)
        if isinstance(coins, StreamedCoins):
            if game not in self._shortcuts:
                self._shortcuts[game] = has_shortcut(game, self.construction)
            if self._shortcuts[game]:
                return QuickOracles(game, self.construction, coins, self.limits.queries)
        return SimulatedOracles(game, self.construction, coins, self.limits.queries)

    def play(self, game: Game, coins: Coins, stage: str, index: int) -> RunRecord:
        return self.play_with(self.oracles_for(game, coins), game, stage, index)

    def play_with(
        self, oracles: SimulatedOracles | PrimitiveOracles, game: Game, stage: str, index: int
    ) -> RunRecord:
        return play_once(
            self.distinguisher,
            oracles,
            is_bad=lambda: oracles._simulator.bad,
            place=lambda: f"Game {game.number}, seed {self.seed}, {stage} {index}",
        )


def play_once(
    distinguisher: Callable[[AnyInterface], object],
    oracles: AnyInterface,
    is_bad: Callable[[], object],
    place: Callable[[], str],
) -> RunRecord:
    line = ""
    try:
        accept = as_verdict(distinguisher(oracles))
    except (Aborted, *USER_FAILURES) as error:
        if (failure := account_of(oracles)[0]) is None:
            raise DistinguisherError(f"{describe_failure(error)} ({place()})") from error
        if isinstance(failure, InputError):
            line = users_line(error)
    failure, cost, coins, transcript = account_of(oracles)
    if isinstance(failure, SpongeQError):
        raise with_context(failure, line, f" ({place()})") from failure.__cause__
    if failure is not None:
        raise failure
    asked = oracles.asked if isinstance(oracles, PrimitiveOracles) else None
    return RunRecord(accept, bool(is_bad()), cost, 1 + cost + coins, transcript, None, asked)
