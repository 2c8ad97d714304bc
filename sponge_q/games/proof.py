"""A proof as data: its games, and what it claims of them."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction

from sponge_q.checks import one_of
from sponge_q.construction.sponge import Sponge
from sponge_q.errors import InputError
from sponge_q.oracles.game import Game, RandomTable


@dataclass(frozen=True, kw_only=True)
class Setting:
    """What a bound may depend on. `event` is P[Bad] or P[Find] in the game that it names."""

    sponge: Sponge
    cost: int
    event: Fraction | float = Fraction(0)


@dataclass(frozen=True)
class Bound:
    """An upper bound that a proof claims.

    Attributes:
        value: must not fall as `Setting.event` grows, since it maps the ends of an interval.
        event_in: the game whose Bad or Find it uses; None for a closed form.
        in_range: whether the proof claims it in this setting; None for always.
    """

    formula: str
    value: Callable[[Setting], Fraction | float]
    _: KW_ONLY
    event_in: int | None = None
    in_range: Callable[[Setting], bool] | None = None


@dataclass(frozen=True)
class Hop:
    """The claim on the advantage between two games."""

    games: tuple[int, int]
    measured: Bound
    _: KW_ONLY
    closed_form: Bound


@dataclass(frozen=True, kw_only=True)
class Proof:
    """A sequence of games from the real world to the ideal one.

    Attributes:
        total: the bound between the first game and the last.
        event: the name of the bad event. Each of `event_bounds` is claimed for its probability
            in each of `event_games`.
        notes: printed under every report.
    """

    name: str
    games: tuple[Game, ...]
    hops: tuple[Hop, ...]
    total: Bound
    event: str = "Bad"
    event_games: tuple[int, ...] = ()
    event_bounds: tuple[Bound, ...] = ()
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        numbers = [game.number for game in self.games]
        if len(numbers) < 2 or numbers != sorted(set(numbers)):
            raise InputError(f"a proof needs two or more games with rising numbers, not {numbers}")
        if len({game.is_quantum for game in self.games}) > 1:
            raise InputError("a proof's games must be all classical or all quantum")
        for number in [*self.event_games, *(number for hop in self.hops for number in hop.games)]:
            one_of("game", number, numbers)
        simulated = [game.number for game in self.games if not isinstance(game.public, RandomTable)]
        for game in self.games:
            if isinstance(game.public, RandomTable):
                one_of("stand-in", game.public.stand_in, [None, *simulated])

        claims = [(self.total, (numbers[0], numbers[-1]))]
        claims += [(b, hop.games) for hop in self.hops for b in (hop.measured, hop.closed_form)]
        for bound, games in claims:
            one_of(f"event_in of {bound.formula!r},", bound.event_in, [None, *games])
        for bound in self.event_bounds:
            one_of(f"event_in of {bound.formula!r},", bound.event_in, [None])

    @property
    def is_quantum(self) -> bool:
        return self.games[0].is_quantum
