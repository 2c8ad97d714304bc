"""The oracles of one run of a classical game."""

from typing import NoReturn, cast

from sponge_q.common.checks import bit_string
from sponge_q.common.errors import InputError
from sponge_q.construction.sponge import Sponge
from sponge_q.games.game import Game
from sponge_q.games.permutation_simulator import NO_QUANTUM_PERMUTATION, PermutationSimulator
from sponge_q.games.simulator import Simulator
from sponge_q.oracles.coins import Coins
from sponge_q.oracles.interfaces import Oracles
from sponge_q.user_code.failures import USER_FAILURES, simulator_failure


class SimulatedOracles(Oracles):
    def __init__(self, game: Game, sponge: Sponge, coins: Coins, query_limit: int) -> None:
        super().__init__(sponge, coins, query_limit)
        self._kind = cast(type[Simulator], game.public)
        self._private_is_sponge = game.private == "sponge"
        self._rate, self._capacity = sponge.rate, sponge.capacity
        self._inner_mask = (1 << sponge.capacity) - 1
        try:
            self._simulator = self._kind(sponge, coins)
            self._simulator.bad  # noqa: B018  It is missing if the base was not initialised.
        except USER_FAILURES as error:
            raise simulator_failure(self._kind, error) from error

    def public(self, outer: int, inner: int) -> tuple[int, int]:
        capacity = self._capacity
        if type(outer) is int is type(inner) and not (outer >> self._rate or inner >> capacity):
            state = outer << capacity | inner
        else:
            state = self.sponge.join(outer, inner)
        self._spend(1)
        answer = self._call(state)
        self._transcript += state, answer
        return answer >> capacity, answer & self._inner_mask

    def private(self, message: str, output_bits: int) -> str:
        self._spend(self.sponge.calls(len(bit_string("the message", message)), output_bits))
        self._coins._before_private_query()
        if self._private_is_sponge:
            digest = self.sponge.digest(self._call, message, output_bits)
        else:
            digest = self._simulator.random_oracle.digest(message, output_bits)
        self._transcript += (message, output_bits), digest
        return digest

    def inverse(self, outer: int, inner: int) -> tuple[int, int]:
        if not isinstance(self._simulator, PermutationSimulator):
            self._abort(InputError("a random function has no inverse; use the permutation proof"))
        state = self.sponge.join(outer, inner)
        self._spend(1)
        answer = self._inverse_call(state)
        self._transcript += ("inverse", state), answer
        return self.sponge.split(answer)

    def run(self, *operations: object) -> NoReturn:
        if isinstance(self._simulator, PermutationSimulator):
            self._abort(InputError(NO_QUANTUM_PERMUTATION))
        self._abort(InputError("the classical games run no circuit; use the quantum proof"))

    def _call(self, state: int) -> int:
        try:
            return self._simulator.query(state)
        except USER_FAILURES as error:
            self._abort(simulator_failure(self._kind, error))

    def _inverse_call(self, state: int) -> int:
        try:
            return cast(PermutationSimulator, self._simulator).inverse_query(state)
        except USER_FAILURES as error:
            self._abort(simulator_failure(self._kind, error))
