"""A request, compiled to go on from the qubits that earlier ones left."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import cirq
import numpy as np

from sponge_q.circuits.distinguisher import Measurements
from sponge_q.common.limits import Limits
from sponge_q.engines.model.model import OracleModel
from sponge_q.engines.quantum.compiler.game_program import GameProgram
from sponge_q.engines.quantum.program.records import Records
from sponge_q.engines.quantum.program.steps import Backend
from sponge_q.engines.quantum.state.grouping import sort_into_groups
from sponge_q.engines.quantum.state.register import Register
from sponge_q.engines.quantum.state.sparse import State
from .output_blocks import MoreBlocksNeededError
from .requests import Request

Kept = tuple[cirq.Qid, ...]
"""The distinguisher's qubits so far, the newest first."""

FOUND = Register((0,))
"""The Find bit. It is the first bit of every program."""
REMEMBERED_STEPS = 50_000


class Answer(NamedTuple):
    measurements: Measurements
    cost: int


class Move:
    """The Find bit and the kept qubits take the lowest bits. All others end at 0."""

    def __init__(self, request: Request, kept: Kept, model: OracleModel, limits: Limits) -> None:
        circuit = request.circuit()
        if request.keeps_qubits:
            kept = (*sorted(circuit.all_qubits().difference(kept)), *kept)
        self.kept = kept
        self.program = program = GameProgram(circuit, model, limits, kept)
        self._records = Records(program.records)
        self._scratch = program.layout.all_after(len(FOUND) + len(program.layout.place(kept)))

    def outcomes(
        self, state: State, backend: Backend
    ) -> tuple[int, Iterator[tuple[Answer, State]]]:
        """How many outcomes the played `state` has, and each with its part of the state."""
        backend.budget.require_rows(state, len(state))
        backend.position = len(self.program.steps)
        backend.observe(state, *map(state.read, self._scratch.pieces))
        which, values = state.values(self._records.register)
        costs = state.read(self.program.cost.extra)
        state.clear(self._scratch)
        order, bounds = sort_into_groups([which], len(state))

        def parts() -> Iterator[tuple[Answer, State]]:
            for value, rows in zip(values, np.split(order, bounds[1:-1]), strict=True):
                cost = self.program.cost.fixed + int(costs[rows[0]])
                part = state if len(values) == 1 else state.subset(rows)
                yield Answer(self._records.measurements(value), cost), part

        return len(values), parts()


class Moves:
    """Compiles requests for simulators that serve `output_blocks`, and remembers the results."""

    def __init__(self, model: OracleModel, limits: Limits, output_blocks: int) -> None:
        self.model = model
        self.limits = limits
        self.output_blocks = output_blocks
        self._remembered: dict[Hashable, Move] = {}
        self._steps = 0

    def __reduce__(self) -> tuple[type, tuple[OracleModel, Limits, int]]:
        return Moves, (self.model, self.limits, self.output_blocks)

    def compile(self, request: Request, kept: Kept) -> Move:
        key = request.cache_key, kept
        if (move := self._remembered.get(key)) is None:
            move = Move(request, kept, self.model, self.limits)
            if request.cache_key is not None:
                if self._steps > REMEMBERED_STEPS:
                    self._remembered, self._steps = {}, 0
                self._remembered[key] = move
                self._steps += len(move.program.steps) + 1
        return move

    def check_output_length(self, move: Move) -> None:
        if move.program.output_blocks > self.output_blocks:
            raise MoreBlocksNeededError(move.program.output_blocks)
