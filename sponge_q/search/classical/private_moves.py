"""A private interface that is a user's code, as the events that it causes one after the other."""

from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any

from sponge_q.common.errors import InputError, ProofError
from sponge_q.construction.base import Construction
from sponge_q.construction.path import SpongePath
from sponge_q.engines.on_words.play import NewConstantsError
from sponge_q.engines.on_words.replays import Replays
from sponge_q.games.game import Game
from sponge_q.games.permutation_simulator import NO_INVERSE
from sponge_q.games.private_side import (
    CountedPrimitive,
    PrivateSide,
    as_data,
    checked_answer,
    private_failure,
)
from sponge_q.oracles.lazy import RandomOracle
from sponge_q.words.values import Unknowns
from .opaque_worlds import check_constants, run_opaquely
from .patterns import InnerLabel, filled_in, labels_in, leaves, pattern_of
from .worlds import Event, Spend

Query = tuple[Any, ...]
Script = tuple[tuple[Event, Any], ...]
"""The events so far, each with its answer."""


class _Asked(BaseException):
    """Stops the interface at the first event that has no answer yet."""


class AnswerPlaces:
    """A number must be a constant if it stands where another answer has an inner value."""

    def __init__(self, unknowns: Unknowns) -> None:
        self._unknowns = unknowns
        self._numbers: dict[object, set[int]] = {}
        self._inner: set[object] = set()

    def note(self, query: Query, answer: Any) -> None:
        for place, leaf in leaves(answer):
            numbers = self._numbers.setdefault(key := (query, place), set())
            if type(leaf) is InnerLabel:
                self._inner.add(key)
            elif type(leaf) is int and 0 <= leaf < self._unknowns.inner_count:
                numbers.add(leaf)
            if key in self._inner and (new := numbers.difference(self._unknowns.constants)):
                raise NewConstantsError(new)


class PrivateMoves:
    def __init__(
        self,
        game: Game,
        construction: Construction,
        unknowns: Unknowns,
        spend: Spend,
        replays: Replays,
        places: AnswerPlaces,
    ) -> None:
        self._game, self._construction, self._unknowns = game, construction, unknowns
        self._spend, self._replays, self._places = spend, replays, places
        self._moves: dict[tuple[Query, Script], Event] = {}

    def next(self, query: Query, script: Script) -> Event:
        """The event after these, or ("answer", its pattern)."""
        if (move := self._moves.get((query, script))) is None:
            move = self._moves[query, script] = self._checked_move(query, script)
            if move[0] == "answer":
                self._places.note(query, move[1])
        return move

    def _checked_move(self, query: Query, script: Script) -> Event:
        move = self._move(query, script, self._unknowns)
        check_constants(self._unknowns)

        def agrees(values: Unknowns) -> Any:
            return filled_in(self._move(query, script, values), values) == filled_in(move, values)

        labels = [answer[1] for (kind, _), answer in script if "private" in kind]
        self._replays.check(agrees, 1 + max([0, *labels, *labels_in(script)]), self._unrepeatable)
        check_constants(self._unknowns)
        return move

    def _move(self, query: Query, script: Script, values: Unknowns) -> Event:
        construction, interface = self._construction, self._game._private_function
        player = _ScriptPlayer(construction, iter(script), values, self._game.is_permutation)
        calls = partial(player.call, "private"), partial(player.call, "private inverse")
        primitive, set_bad = CountedPrimitive(construction, *calls), partial(player.ask, "bad", ())
        side = PrivateSide(construction, primitive, player, set_bad)
        self._spend(4 + len(script))

        def play() -> Any:
            try:
                answer = checked_answer(construction, query, interface(side, *query))
            except _Asked:
                return None
            return "answer", pattern_of(answer, values)

        answer = run_opaquely(play, values, partial(private_failure, interface, construction))
        if player.has_diverged or next(player.script, None):
            raise self._unrepeatable()
        return player.asked or answer

    def _unrepeatable(self) -> ProofError:
        return ProofError(
            f"the private interface of Game {self._game.number} does not repeat itself; it must "
            "keep no state, and take all randomness from the primitive and the random oracle"
        )


class _ScriptPlayer(RandomOracle):
    """Stands in for the simulator and for H."""

    def __init__(
        self, construction: Construction, script: Iterator[Any], values: Unknowns, has_inverse: bool
    ) -> None:
        self._sponge, self._values, self._has_inverse = construction, values, has_inverse
        self.script, self.has_diverged = script, False
        self.asked: Event | None = None

    def ask(self, kind: str, argument: Any) -> Any:
        if (entry := next(self.script, None)) is None:
            self.asked = self.asked or (kind, argument)
            raise _Asked
        values = self._values
        self.has_diverged |= filled_in(entry[0], values) != filled_in((kind, argument), values)
        return entry[1]

    def call(self, kind: str, state: int) -> Any:
        if "inverse" in kind and not self._has_inverse:
            raise InputError(NO_INVERSE)
        return self._values.state(*self.ask(kind, self._values.parts(state)))

    def block(self, path: SpongePath) -> Any:
        return self.ask("block", path.blocks)

    def set_block(self, path: SpongePath, block: int) -> None:
        raise InputError("the search cannot follow a private interface that calls set_block")

    def value(self, key: Hashable, size: int) -> Any:
        return self._ideal("value", key, size)

    def _permuted(self, value: int, size: int, key: Hashable, direction: int) -> Any:
        return self._ideal("_permuted", value, size, key, direction)

    def _ideal(self, *call: Any) -> Any:
        pattern = pattern_of(as_data("a key of the random oracle", call), self._values)
        return filled_in(self.ask("ideal", pattern), self._values)
