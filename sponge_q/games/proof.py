"""A proof as data: its games, and what it claims of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any, cast

from sponge_q.common.checks import brief, instance_of, one_of
from sponge_q.common.errors import InputError
from sponge_q.construction.base import Construction, check_construction, is_declared, name_of
from sponge_q.construction.scheme import scheme_of
from sponge_q.construction.sponge import Sponge
from sponge_q.construction.variants import overridden, require_standard
from .forms import has_primitives
from .game import Game, PublicInterface, RandomTable


class _Uncounted(dict[str, int]):
    def __missing__(self, name: str) -> int:
        raise InputError("the quantum games count only the cost; use .cost")


UNCOUNTED = _Uncounted()


class Setting:
    """What a bound may depend on. `sponge` and `construction` are two names for one thing."""

    def __init__(
        self,
        *,
        sponge: Construction,
        cost: int,
        event: Fraction | float | None = None,
        counts: Mapping[str, int] | None = None,
    ) -> None:
        self.sponge = cast(Sponge, sponge)
        self.construction: Any = sponge
        self.cost = cost
        self._event, self._counts = event, counts

    @property
    def counts(self) -> Mapping[str, int]:
        """The `counts` of the report. Without a run, each of them is the cost."""
        if self._counts or self._counts is UNCOUNTED:
            return self._counts
        if not is_declared(self.sponge):
            raise InputError("only games over named primitives have .counts; use .cost")
        return dict.fromkeys(scheme_of(self.sponge).counted, self.cost)

    @property
    def event(self) -> Fraction | float:
        """P[Bad] or P[Find] in the game that the bound names."""
        if self._event is None:
            raise InputError("a bound that uses .event must name the game, as event_in=NUMBER")
        return self._event


def event_of(setting: Setting) -> Fraction | float | None:
    """The setting's `event`, or None if the bound names no game."""
    return setting._event


def counts_of(setting: Setting) -> Mapping[str, int]:
    """The counts that were measured, which may be none."""
    return {} if setting._counts is None else setting._counts


@dataclass(frozen=True)
class Bound:
    """An upper bound that a proof claims.

    It may return an integer, a `Fraction`, a float, a `Decimal` or a number of mpmath, and is
    compared as a fraction. The last three kinds are allowed a relative error of 1e-9. A bound that
    comes out below 1e-6, or overflows, is computed again on numbers of unlimited range, so
    `at.cost**2 / 2**at.sponge.capacity` is right even at c = 4096. A float can still be lost, for
    example inside `math.sqrt`. The bound is then shown as an interval of width 2^-40, with a note,
    and never causes "violated".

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

    def __post_init__(self) -> None:
        instance_of("a bound's formula", self.formula, str)
        if not callable(self.value):
            raise InputError(
                "a bound's value is a function of the setting, such as lambda at: at.cost / 8, "
                f"not {brief(self.value)}"
            )


NO_CLAIM = Bound("none claimed", lambda at: Fraction(1))
"""The `total` of games that are only measured. A report gives it no verdict."""


@dataclass(frozen=True)
class Hop:
    """The claim on the advantage between two games, and a weaker one that needs no measuring.

    `equal_until_bad` claims too that both accept equally often given no Bad or Find. An audit tests
    that.
    """

    games: tuple[int, int]
    measured: Bound
    _: KW_ONLY
    closed_form: Bound | None = None
    equal_until_bad: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "games", _tuple_of("a hop's games", self.games, int))
        if len(self.games) != 2 or self.games[0] == self.games[1]:
            raise InputError(f"a hop joins two different games, not {brief(self.games)}")
        _tuple_of("a hop's bounds", [self.measured, self.closed_form or self.measured], Bound)


@dataclass(frozen=True, kw_only=True, repr=False)
class Proof:
    """A sequence of games from the real world to the ideal one.

    Playing it, or a family, with another kind of construction than the one that it names is an
    error.

    Attributes:
        total: the bound between the first game and the last.
        event: the name of the bad event. Each of `event_bounds` is claimed for its probability
            in each of `event_games`.
        notes: printed under every report.
        description: one line, for `sponge-q list`.
        construction: what the games are about, at the sizes to use by default; None for a sponge.
    """

    name: str
    games: tuple[Game, ...]
    hops: tuple[Hop, ...]
    total: Bound
    event: str = "Bad"
    event_games: tuple[int, ...] = ()
    event_bounds: tuple[Bound, ...] = ()
    notes: tuple[str, ...] = ()
    description: str = ""
    construction: Construction | None = None

    def __post_init__(self) -> None:
        for part, kind in {"name": str, "total": Bound, "event": str, "description": str}.items():
            instance_of(f"a proof's {part}", getattr(self, part), kind)
        if self.construction is not None:
            check_construction("a proof's construction", self.construction)
        lists = {
            "games": Game,
            "hops": Hop,
            "event_games": int,
            "event_bounds": Bound,
            "notes": str,
        }
        for part, kind in lists.items():
            object.__setattr__(self, part, _tuple_of(part, getattr(self, part), kind))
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
        claims += [(hop.measured, hop.games) for hop in self.hops]
        claims += [(hop.closed_form, hop.games) for hop in self.hops if hop.closed_form]
        for bound, games in claims:
            one_of(f"event_in of {bound.formula!r},", bound.event_in, [None, *games])
        for bound in self.event_bounds:
            one_of(f"event_in of {bound.formula!r},", bound.event_in, [None])

    def __repr__(self) -> str:
        games = f"Games {self.games[0].number}-{self.games[-1].number}"
        return f"<Proof {self.name!r}: {games}, total {self.total.formula}>"

    @property
    def is_quantum(self) -> bool:
        """Whether its games are quantum."""
        return self.games[0].is_quantum

    def with_simulators(
        self, simulators: Mapping[int, PublicInterface], *, name: str, description: str = ""
    ) -> Proof:
        """The same claims, with these public interfaces in the games of these numbers."""
        instance_of("simulators, by the number of their game,", simulators, Mapping)
        for number in simulators:
            one_of("game", number, [game.number for game in self.games])
        games = []
        for game in self.games:
            public = simulators.get(game.number, game.public)
            if isinstance(public, RandomTable) and public.stand_in in simulators:
                public = RandomTable()  # Nothing says that the new game equals the tables.
            games.append(replace(game, public=public))
        return replace(self, games=tuple(games), name=name, description=description)


def _tuple_of(name: str, items: object, kind: type) -> tuple[Any, ...]:
    if not isinstance(items, list | tuple | range):
        raise InputError(f"{name} must be a list of {kind.__name__}s, not {brief(items)}")
    for item in items:
        instance_of(f"each of {name}", item, kind)
    return tuple(items)


def check_fits(proof: Proof, construction: Construction) -> None:
    """Refuse a construction that these games are not about, or cannot play."""
    check_same_kind(f"the {proof.name} proof", proof.construction, construction)
    if has_primitives(proof.games, construction):
        return
    if any(callable(game.private) for game in proof.games) and overridden(construction):
        require_standard(construction, "a game's own private interface")


def check_same_kind(owner: str, own: Construction | None, given: Construction) -> None:
    if not is_same_kind(own, given):
        expected = "sponge" if own is None else name_of(own)
        raise InputError(
            f"{owner} is for a {expected}, not a {name_of(given)}; a Proof names its own as "
            "construction=..., and a family as its default"
        )


def is_same_kind(own: Construction | None, given: Construction) -> bool:
    """Classes are compared by name, since loading a file twice makes two of each."""
    if own is None or isinstance(own, Sponge):
        return isinstance(given, Sponge)
    return name_of(own) in [kind.__name__ for kind in type(given).__mro__]


def games_of(proof: Proof, numbers: Iterable[int] | None) -> list[Game]:
    if numbers is None:
        return list(proof.games)
    known, wanted = [game.number for game in proof.games], set()
    for number in numbers if isinstance(numbers, Iterable) else ():
        one_of("game", number, known)
        wanted.add(number)
    if not wanted:
        raise InputError(f"games must list one or more of {known}, not {brief(numbers)}")
    return [game for game in proof.games if game.number in wanted]


def pair_of(proof: Proof, numbers: Iterable[int] | None) -> tuple[Game, Game]:
    """Two games in the order given. By default they are the real and the ideal world."""
    if numbers is None:
        return proof.games[0], proof.games[-1]
    listed = list(islice(numbers, 3)) if isinstance(numbers, Iterable) else []
    if len(listed) != 2 or listed[0] == listed[1]:
        raise InputError(f"games must be two different numbers, as (1, 6), not {brief(numbers)}")
    return games_of(proof, listed[:1])[0], games_of(proof, listed[1:])[0]
