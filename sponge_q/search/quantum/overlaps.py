"""A quantum game's whole effect on a fixed sequence of queries, as one matrix.

A query keeps its input and only XORs into its target. With the target in the Fourier basis it thus
changes the oracles' state and nothing else, and the game is known by the overlaps of those states.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import cirq
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from sponge_q.circuits.ordering import in_order
from sponge_q.circuits.query_gate import QueryGate, signature_of
from sponge_q.circuits.registers import QubitRegister
from sponge_q.common.errors import LimitError
from sponge_q.common.limits import Limits
from sponge_q.engines.model.model import OracleModel
from sponge_q.engines.quantum.backends.game_backend import GameBackend
from sponge_q.engines.quantum.compiler.game_program import GameProgram
from sponge_q.engines.quantum.program.execution import play_steps
from sponge_q.engines.quantum.state.budget import Budget
from sponge_q.engines.quantum.state.sparse import State
from sponge_q.engines.table import model_of
from sponge_q.games.game import Game, RandomTable
from sponge_q.games.proof import Proof, games_of

Matrix = NDArray[np.float64]


class Overlaps(NamedTuple):
    """Indexed by the basis states of all queries' registers. The two add up to the whole game."""

    without_find: Matrix
    with_find: Matrix


def registers_of(queries: Sequence[QueryGate]) -> list[QubitRegister]:
    return [QubitRegister(f"query{n}", cirq.num_qubits(gate)) for n, gate in enumerate(queries, 1)]


def in_fourier_basis(query: QueryGate, register: QubitRegister) -> list[cirq.Operation]:
    turn = register[signature_of(query).source_bits :].hadamard()
    return [*turn, query.on(*register), *turn]


def overlaps_of(game: Game, proof: Proof, queries: Sequence[QueryGate], limits: Limits) -> Overlaps:
    """Where the tables are too many, Game 1 is its stand-in, as in a run."""
    model = model_of(queries[0].construction, proof.games)
    if isinstance(game.public, RandomTable) and game.public.stand_in is not None:
        try:
            return _play(model, game, queries, model.limits_for_tables(limits))
        except LimitError:
            (game,) = games_of(proof, [game.public.stand_in])
    return _play(model, game, queries, limits)


def _play(model: OracleModel, game: Game, queries: Sequence[QueryGate], limits: Limits) -> Overlaps:
    registers = registers_of(queries)
    qubits = [qubit for register in registers for qubit in register]
    circuit = in_order(map(cirq.H, qubits), map(in_fourier_basis, queries, registers))
    program, size = GameProgram(circuit, model, limits), 1 << len(qubits)
    asked, overlaps = program.layout.place(qubits), Overlaps(*np.zeros((2, size, size)))

    def collect(state: State) -> None:
        oracles, examples = state.distinct(*state.columns_without(asked))
        places, finds = (state.read(asked), oracles), state.read(program.found)
        for find, total in enumerate(overlaps):
            # Hadamards, XORs and the compressed oracle are all real.
            states = csr_array(
                (state.amplitudes.real * (finds == find), places), (size, len(examples))
            )
            total += size * (states @ states.T).toarray()

    play_steps(
        program.steps_for(game),
        partial(State.zero, program.layout.words),
        GameBackend(model, game, program.output_blocks, program.found, Budget(limits)),
        collect,
        name=f"Game {game.number}",
        advice=model.smaller,
    )
    return overlaps
