"""One run of a classical distinguisher in one game."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple, Protocol, TypeVar

from sponge_q.construction.sponge import Sponge
from sponge_q.engines.classical.interfaces import Aborted, ClassicalDistinguisher, Interface
from sponge_q.engines.classical.quick_oracles import QuickOracles, has_shortcut
from sponge_q.engines.classical.simulated_oracles import SimulatedOracles
from sponge_q.engines.classical.streamed_coins import StreamedCoins
from sponge_q.errors import DistinguisherError, InputError, SpongeQError
from sponge_q.limits import Limits
from sponge_q.oracles.coins import Coins
from sponge_q.oracles.game import Game
from sponge_q.user_code import USER_FAILURES, as_verdict, describe_failure, users_line


class Run(NamedTuple):
    accept: bool
    bad: bool
    cost: int
    work: int
    """What counts against the limit on work."""
    transcript: list[object]
    """Each of the distinguisher's questions, followed by its answer."""
    branch: Hashable = None
    """In a symbolic run, what gives its probability."""


class PlayAgainError(Exception):
    """A run showed that the quantum simulators must serve `args[0]` output blocks."""


class Numbered(Protocol):
    @property
    def number(self) -> int: ...


AnyGame = TypeVar("AnyGame", bound=Numbered, contravariant=True)
AnyInterface = TypeVar("AnyInterface", bound=Interface)


class Player(Protocol[AnyGame]):
    """What the engines need. `other_method` ends an error's advice, if there is one."""

    other_method: ClassVar[str]

    @property
    def limits(self) -> Limits: ...

    @property
    def seed(self) -> int: ...

    def play(self, game: AnyGame, coins: Coins, stage: str, index: int) -> Run:
        """`stage` and `index` name the run in an error, as in "trial 17"."""


@dataclass(frozen=True)
class Match:
    """A distinguisher, and all that stays the same between its runs."""

    distinguisher: ClassicalDistinguisher
    sponge: Sponge
    limits: Limits
    seed: int
    other_method: ClassVar[str] = ", or use the sample method"
    _shortcuts: dict[Game, bool] = field(default_factory=dict, init=False, compare=False)

    def oracles_for(self, game: Game, coins: Coins) -> SimulatedOracles:
        if type(coins) is StreamedCoins:
            if game not in self._shortcuts:
                self._shortcuts[game] = has_shortcut(game, self.sponge)
            if self._shortcuts[game]:
                return QuickOracles(game, self.sponge, coins, self.limits.queries)
        return SimulatedOracles(game, self.sponge, coins, self.limits.queries)

    def play(self, game: Game, coins: Coins, stage: str, index: int) -> Run:
        oracles = self.oracles_for(game, coins)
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
) -> Run:
    line = ""
    try:
        accept = as_verdict(distinguisher(oracles))
    except (Aborted, *USER_FAILURES) as error:
        if oracles._failure is None:
            raise DistinguisherError(f"{describe_failure(error)} ({place()})") from error
        if isinstance(oracles._failure, InputError):
            line = users_line(error)
    if isinstance(failure := oracles._failure, SpongeQError):
        raise type(failure)(f"{line}{failure} ({place()})") from failure.__cause__
    if failure is not None:
        raise failure
    work = 1 + oracles._cost + oracles._coin_count
    return Run(accept, bool(is_bad()), oracles._cost, work, oracles._transcript)
