"""The oracles of one run of a quantum game."""

from typing import Protocol

import cirq

from sponge_q.circuits.distinguisher import Measurements
from sponge_q.construction.signatures import Signature
from sponge_q.engines.model.queries import QuantumOracles
from sponge_q.oracles.coins import Coins
from sponge_q.oracles.interfaces import Oracles
from . import requests
from .moves import Answer, Kept, Move, Moves
from .requests import ANSWER, Request

# Python's overhead for one step or request, counted as this many amplitudes.
STEP_WORK = 10_000
# A request takes a millisecond or more, and an endless loop of them should end in seconds.
REQUEST_OPERATIONS = 20


class GameState(Protocol):
    """One game's state, as far as the run has come."""

    @property
    def kept(self) -> Kept: ...

    def recall(self, request: Request) -> Answer | None:
        """The answer, if this run repeats an earlier one so far."""

    def play(self, request: Request, move: Move) -> Answer: ...


class MeasuredOracles(QuantumOracles):
    def __init__(self, game_state: GameState, moves: Moves, coins: Coins) -> None:
        super().__init__(moves.model, coins, moves.limits.queries)
        self._game_state = game_state
        self._moves = moves
        self._operations = self._requests = 0

    # Blocks are turned into their message, so that both ways to ask give the same sample.
    _private_blocks = Oracles._private_blocks

    def _ask(self, signature: Signature, source: int) -> int:
        self._spend(signature.cost)
        return self._play(requests.classical_request(signature, source)).measurements[ANSWER]

    def run(self, *operations: cirq.OP_TREE) -> Measurements:
        answer = self._play(requests.circuit_request(operations))
        self._spend(answer.cost)
        return answer.measurements

    def _play(self, request: Request) -> Answer:
        self._operations += max(request.size, 1)
        self._requests += 1
        if self._operations + REQUEST_OPERATIONS * self._requests > self._query_limit:
            self._stop(
                f"ran more than {self._query_limit:,} operations, with {REQUEST_OPERATIONS} "
                "added for each query or circuit"
            )
        try:
            answer = self._game_state.recall(request)
            if answer is None:
                move = self._moves.compile(request, self._game_state.kept)
                self._moves.check_output_length(move)
                answer = self._game_state.play(request, move)
        except Exception as error:
            self._abort(error)
        outcomes = tuple((key, answer.measurements.every(key)) for key in answer.measurements)
        self._transcript += request.transcript_key, outcomes
        return answer
