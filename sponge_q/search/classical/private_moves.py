"""A private interface that is a user's code, as the events that it causes one after the other."""

from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any

from sponge_q.common.errors import InputError, ProofError
from sponge_q.construction.path import SpongePath
from sponge_q.games.game import Game, private_function
from sponge_q.games.permutation_simulator import NO_INVERSE
from sponge_q.games.private_side import (
    CountedPrimitive,
    PrivateSide,
    as_data,
    checked_answer,
    private_failure,
)
from sponge_q.oracles.lazy import RandomOracle
from sponge_q.words.signals import Signal
from .naming import Naming
from .patterns import InnerLabel, leaves
from .values import NewConstants, Values
from .worlds import Event, Supervisor, check_on_integers

Query = tuple[Any, ...]
Script = tuple[tuple[Event, Any], ...]
"""The events so far, each with its answer."""


class _Asked(Signal):
    """Stops the interface at the event in `args`, the first that has no answer yet."""


class AnswerPlaces:
    """A number must be a constant if it stands where another answer has an inner value."""

    def __init__(self, naming: Naming) -> None:
        self._naming = naming
        self._numbers: dict[object, set[int]] = {}
        self._inner: set[object] = set()

    def note(self, query: Query, answer: Any) -> None:
        for place, leaf in leaves(answer):
            numbers = self._numbers.setdefault(key := (query, place), set())
            if type(leaf) is InnerLabel:
                self._inner.add(key)
            elif type(leaf) is int and 0 <= leaf < self._naming.construction.inner_count:
                numbers.add(leaf)
            if key in self._inner and (new := numbers.difference(self._naming.constants)):
                raise NewConstants(new)


class PrivateMoves:
    def __init__(
        self, game: Game, naming: Naming, search: Supervisor, places: AnswerPlaces
    ) -> None:
        self._game, self._values, self._search, self._places = game, Values(naming), search, places
        self._moves: dict[tuple[Query, Script], Event] = {}

    def next(self, query: Query, script: Script) -> Event:
        """The event after these, or ("answer", its pattern)."""
        if (move := self._moves.get((query, script))) is None:
            move = self._moves[query, script] = self._checked_move(query, script)
            if move[0] == "answer":
                self._places.note(query, move[1])
        return move

    def _checked_move(self, query: Query, script: Script) -> Event:
        move = self._move(query, script, self._values)
        check_on_integers(
            self._search.hashes,
            self._values,
            lambda values: values.comparable(move),
            lambda values: values.comparable(self._move(query, script, values)),
            partial(_unrepeatable, self._game),
        )
        return move

    def _move(self, query: Query, script: Script, values: Values) -> Event:
        construction, interface = values.naming.construction, private_function(self._game)
        player = _ScriptPlayer(self._game, iter(script), values)
        calls = partial(player.call, "private"), partial(player.call, "private inverse")
        primitive, set_bad = CountedPrimitive(construction, *calls), partial(player.ask, "bad", ())
        side = PrivateSide(construction, primitive, player, set_bad)
        self._search.spend(4 + len(script))

        def play() -> Event:
            answer = checked_answer(construction, query, interface(side, *query))
            return "answer", values.pattern_of(answer)

        try:
            move = values.run(play, partial(private_failure, interface, construction))
        except _Asked as asked:
            move = asked.args
        if player.has_diverged or next(player.script, None):
            raise _unrepeatable(self._game)
        return move


def _unrepeatable(game: Game) -> ProofError:
    return ProofError(
        f"the private interface of Game {game.number} does not repeat itself; it must keep no "
        "state, and take all randomness from the primitive and the random oracle"
    )


class _ScriptPlayer(RandomOracle):
    """Stands in for the simulator and for H."""

    def __init__(self, game: Game, script: Iterator[Any], values: Values) -> None:
        self._game, self._values, self._construction = game, values, values.naming.construction
        self.script, self.has_diverged = script, False

    def ask(self, kind: str, argument: Any) -> Any:
        if (entry := next(self.script, None)) is None:
            raise _Asked(kind, argument)
        comparable = self._values.comparable
        self.has_diverged |= comparable(entry[0]) != comparable((kind, argument))
        return entry[1]

    def call(self, kind: str, state: int) -> Any:
        if "inverse" in kind and not self._game.is_permutation:
            raise InputError(NO_INVERSE)
        return self._values.state(*self.ask(kind, self._values.point(state)))

    def block(self, path: SpongePath) -> Any:
        return self.ask("block", tuple(map(self._values.name_of, path.blocks)))

    def set_block(self, path: SpongePath, block: int) -> None:
        raise InputError("the search cannot follow a private interface that calls set_block")

    def value(self, key: Hashable, size: int) -> Any:
        return self._ideal("value", key, size)

    def _permuted(self, value: int, size: int, key: Hashable, direction: int) -> Any:
        return self._ideal("_permuted", value, size, key, direction)

    def _ideal(self, *call: Any) -> Any:
        pattern = self._values.pattern_of(as_data("a key of the random oracle", call))
        return self._values.filled_in(self.ask("ideal", pattern))
