"""The exact quantum engine against gate-level simulators, and one large call against a sort."""

import copy
import statistics
from functools import partial
from typing import Any

import numpy as np

import sponge_q as sq
from benchmarks.timing import peak_bytes, seconds
from sponge_q import toolkit as tk
from sponge_q.engines.quantum.backends.game_backend import GameBackend
from sponge_q.engines.quantum.compiler.game_program import GameProgram
from sponge_q.engines.quantum.program.schedule import Schedule
from sponge_q.engines.quantum.state.budget import Budget
from sponge_q.engines.quantum.state.sparse import State
from sponge_q.engines.table import model_of
from tests.support import by_cirq, circuits

PROOF = sq.load_proof("quantum")
LIMITS = sq.Limits(memory=8 << 30)


def against_gates(case: dict[str, Any], simulators: dict[str, Any]) -> None:
    distinguisher, sponge = circuits.distinguisher_of(case), circuits.sponge_of(case)
    for game in (2, 3):
        exported = tk.export_game(distinguisher, sponge, game)
        engine = partial(sq.run_games, distinguisher, sponge, proof=PROOF, games=[game])
        assert engine().method == "exact"
        qubits = len(exported.circuit.all_qubits())
        for name, simulate in simulators.items():
            gates = partial(by_cirq.numbers, exported, distinguisher.accept, simulate)
            times = seconds(gates) / statistics.median(seconds(engine) for _ in range(9))
            print(f"Game {game}, exported on {qubits} qubits: {times:.0f} times as fast as {name}")


def last_call(name: str, case: dict[str, Any], game: int) -> None:
    """The whole call, with no shortcut for being the last and no splitting into parts."""
    model, played = model_of(circuits.sponge_of(case)), PROOF.games[game - 1]
    program = GameProgram(circuits.distinguisher_of(case).circuit, model, LIMITS)
    *earlier, call, _ = program.steps_for(played)
    backend = GameBackend(model, played, 1, program.found, Budget(LIMITS))
    parts = [s for s, _ in Schedule(earlier, backend).parts(State.zero(program.layout.words))]
    before = parts[0]
    before.gather(parts)

    def play() -> tuple[float, int]:
        state, fresh = copy.deepcopy(before), copy.deepcopy(backend)
        return seconds(partial(call.run, state, fresh)), len(state)

    written = play()[1]
    sort = partial(np.argsort, np.random.default_rng(0).integers(1 << 63, size=written))
    times = statistics.median(play()[0] / seconds(sort) for _ in range(3))
    each = peak_bytes(play) / max(len(before), written)
    print(
        f"Game {game}, {name}, from {len(before):,} amplitudes to {written:,}: {times:.1f} times "
        f"argsort's time, {each:.0f} bytes an amplitude at peak"
    )


def main() -> None:
    both = {"Cirq": by_cirq.final_state, "qsim": by_cirq.by_qsim}
    against_gates(circuits.scrambled(2, ["public", "public"]), both)

    case = circuits.scrambled(1, ["public", "public"], capacity=4)
    last = max(index for index, op in enumerate(case["ops"]) if op[0] == "public")
    ops = case["ops"][: last + 1]
    last_call("a new query", {**case, "ops": ops}, game=2)
    last_call("a new query", {**case, "ops": ops}, game=3)
    turns = [["RY", 1.0, qubit] for qubit in ops[-1][2]]
    last_call("the same input again", {**case, "ops": [*ops, *turns, ops[-1]]}, game=2)
    last_call("the query undone", {**case, "ops": [*ops, ops[-1]]}, game=2)
