"""A quantum simulator, which may be a user's, with its results checked and its failures named."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar, cast

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError, ProofError
from sponge_q.construction.sponge import Sponge
from sponge_q.games.game import Game
from sponge_q.games.quantum_simulator import Call, Entry, QuantumSimulator
from sponge_q.user_code.failures import USER_FAILURES, as_verdict, simulator_failure

T = TypeVar("T")


class CheckedSimulator:
    def __init__(self, game: Game, sponge: Sponge, output_blocks: int) -> None:
        self._kind = cast(type[QuantumSimulator], game.public)
        self._new = partial(self._kind, sponge, output_blocks)
        try:
            self._simulator, self._never_asked = self._new(), self._new()
        except USER_FAILURES as error:
            raise simulator_failure(self._kind, error) from error
        self.name, self.relation = self._kind.__name__, self._simulator.relation
        self.sees_outer_inputs = bool(self._simulator.sees_outer_inputs)

    def overrides(self, method: str) -> bool:
        """Whether the simulator has its own code for this hook. Otherwise it need not be called."""
        own = getattr(getattr(self._simulator, method), "__func__", None)
        return own is not getattr(QuantumSimulator, method)

    def measures(self, call: Call, convert: Callable[[Hashable], T]) -> T:
        return self._ask(lambda one: convert(one.measures(call)))

    def outer_entry(self, call: Call, read: Callable[[Entry], int]) -> Entry:
        return self._ask(lambda one: _entry(one.outer_entry(call, lambda e: read(_entry(e)))))

    def finds(self, call: Call, inner: int | None) -> bool:
        return self._ask(lambda one: as_verdict(one.finds(call, inner)))

    def _ask(self, question: Callable[[QuantumSimulator], T]) -> T:
        """Ask the simulator. If its attributes have changed, a new instance must answer alike."""
        try:
            changed = self._changed_attributes()
            answer = question(self._simulator)
            if not changed or answer == question(self._new()):
                return answer
        except USER_FAILURES as error:
            raise simulator_failure(self._kind, error) from error
        raise ProofError(
            f"the simulator {self._kind.__name__} keeps state in {', '.join(changed)} that changes "
            "its answers, but it is asked about the branches of a superposition in any order; each "
            "method must depend on its arguments alone, and call.database has the earlier calls"
        )

    def _changed_attributes(self) -> list[str]:
        now, at_first = map(_attributes_of, (self._simulator, self._never_asked))
        with suppress(*USER_FAILURES):  # Arrays, for one, do not say whether they are equal.
            if now == at_first:
                return []
            return [
                name for name in at_first | now if now.get(name, ...) != at_first.get(name, ...)
            ]
        return list(now)


def _attributes_of(simulator: QuantumSimulator) -> dict[str, object]:
    state: Any = object.__getstate__(simulator)
    attributes, slots = state if type(state) is tuple else (state, {})
    return {**(attributes or {}), **slots}


def _entry(entry: object) -> Entry:
    if not isinstance(entry, Entry):
        raise InputError(f"an entry is an OuterEntry or a RandomOracleEntry, not {brief(entry)}")
    return entry
