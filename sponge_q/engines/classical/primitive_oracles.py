"""The oracles of one run of a game over named primitives."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NoReturn, cast

from sponge_q.common.errors import InputError
from sponge_q.construction.as_states import call_at, edge_of
from sponge_q.construction.base import Construction, has_states
from sponge_q.construction.primitives import Parts, as_value, checked_answer, checked_query
from sponge_q.construction.scheme import IDEAL, PRIVATE, SIMULATOR, Calls, Queryable, scheme_of
from sponge_q.games.game import Game, is_real, private_function
from sponge_q.games.primitive_simulator import (
    PrimitiveSimulator,
    answer_of,
    ideal_queries_of,
    started,
)
from sponge_q.games.private_side import PrivateCalls, private_failure
from sponge_q.oracles.coins import Coins
from sponge_q.oracles.interfaces import Oracles
from sponge_q.user_code.failures import USER_FAILURES, simulator_failure


class PrimitiveOracles(Oracles):
    def __init__(
        self, game: Game, construction: Construction, coins: Coins, query_limit: int
    ) -> None:
        super().__init__(construction, coins, query_limit)
        self._game, self._scheme = game, scheme_of(construction)
        self._kind = cast(type[PrimitiveSimulator], game.public)
        self._private = Queryable(PRIVATE, self._scheme.ideal, self.ask)
        self._asked = Counter[str]()
        self._calls_paid_for = 0
        try:
            self._simulator = started(self._kind, construction, coins)
            self._ideal_queries = ideal_queries_of(self._simulator)
        except USER_FAILURES as error:
            raise simulator_failure(self._kind, error) from error

    @property
    def asked(self) -> Counter[str]:
        """The queries so far: private ones, those to each primitive, and the simulator's."""
        return self._asked + Counter({SIMULATOR: len(self._ideal_queries)})

    @property
    def is_bad(self) -> bool:
        return bool(self._simulator.bad)

    @cached_property
    def primitives(self) -> Calls:
        return Calls(self._scheme, self.ask, is_outsider=True)

    def private_query(self, *query: Any) -> Any:
        if query and type(query[0]) is str and has_states(self.construction):
            self.construction.query_cost(*query)  # On states, Feistel names the direction first.
            return (self._private.inverse if query[0] == "decrypt" else self._private)(*query[1:])
        return self._private(*query)

    def private_inverse(self, *query: Any) -> Any:
        return self._private.inverse(*query)

    def public(self, outer: int, inner: int) -> tuple[int, int]:
        if not has_states(construction := self.construction):
            raise self._named_instead("public")
        if (call := call_at(self._scheme, construction.join(outer, inner))) is None:
            self._spend(1)
            return 0, 0
        name, query = call
        _, answer = edge_of(self._scheme, name, query, self.ask(name, False, query))
        return construction.split(answer)  # type: ignore[no-any-return]

    def inverse(self, outer: int, inner: int) -> NoReturn:
        raise self._named_instead("inverse")

    def private(self, *given: Any, **named: Any) -> Any:
        self._require_sponge()

    def run(self, *operations: object) -> NoReturn:
        self._abort(InputError("the classical games run no circuit"))

    def ask(self, name: str, is_inverse: bool, query: Parts) -> Parts:
        """One checked query of the distinguisher, to the private interface or to a primitive."""
        if name == PRIVATE:
            answer = self._private_answer(is_inverse, query)
        else:
            self._spend(1)
            answer = self._call(name, is_inverse, query)
        self._asked[name] += 1
        self._transcript += (name, is_inverse, query), answer
        return answer

    def _named_instead(self, method: str) -> InputError:
        listed = ", ".join(f"oracles.primitives.{name}" for name in self._scheme.public)
        return InputError(
            f"{self._scheme.name} has named primitives, and no oracles.{method}; "
            + (f"use {listed}" if listed else "all of them are secret")
        )

    def _private_answer(self, is_inverse: bool, query: Parts) -> Parts:
        scheme, interface = self._scheme, private_function(self._game)
        real = partial(scheme.real, self._constructions_call, is_inverse)
        ideal = partial(self._call, IDEAL, is_inverse)
        try:
            self._calls_paid_for = scheme.cost(is_inverse, query)
            self._spend(self._calls_paid_for)
            if isinstance(self._game.private, str):
                return real(query) if is_real(self._game) else ideal(query)

            def on_values(answer: Callable[[Parts], Parts], *parts: Any) -> Any:
                return as_value(answer(checked_query(PRIVATE, scheme.ideal, parts)))

            side = PrivateCalls(
                self.construction,
                is_inverse,
                Calls(scheme, self._constructions_call),
                partial(on_values, real),
                partial(on_values, ideal),
                partial(setattr, self._simulator, "bad", True),
            )
            return checked_answer(PRIVATE, scheme.ideal, interface(side, *query))
        except USER_FAILURES as error:
            self._abort(private_failure(interface, self.construction, error))

    def _constructions_call(self, name: str, is_inverse: bool, query: Parts) -> Parts:
        """Calls that depend on the data may be more than the query was charged, and are added."""
        if query and self._calls_paid_for:
            self._calls_paid_for -= 1
        elif query:
            self._spend(1)
        return self._call(name, is_inverse, query)

    def _call(self, name: str, is_inverse: bool, query: Parts) -> Parts:
        try:
            return answer_of(self._simulator, name, is_inverse, query)
        except USER_FAILURES as error:
            self._abort(simulator_failure(self._kind, error))
