"""No shortcut of the quantum engine changes a number."""

import random

import cirq
import pytest
from scipy.stats import binomtest

import sponge_q as sq
from sponge_q.engines.quantum.backends import compressed_oracle
from sponge_q.engines.quantum.backends import game_backend as backends
from sponge_q.engines.quantum.compiler.game_program import GameProgram
from sponge_q.engines.quantum.program import fusion, schedule
from sponge_q.engines.quantum.state import chunks
from tests.support.circuits import numbers

SPONGE = sq.Sponge(1, 1)
PROOFS = ("quantum", "quantum-rooted", "flawed-measures-query")


def patchy_circuit(seed):
    """Few gates on many qubits, so that some are left alone; with measurements and resets."""
    rng, qubits, keys = random.Random(seed), cirq.LineQubit.range(7), []
    operations = [rng.choice([cirq.H, cirq.X, cirq.I, cirq.ry(1.0)])(qubit) for qubit in qubits]
    queries = [sq.PublicQuery(SPONGE)] * 2
    queries.append(rng.choice([queries[0], sq.PrivateQuery(SPONGE, 0, 1)]))
    plain = [cirq.H, cirq.ry(0.8), cirq.X, cirq.T, cirq.CNOT, cirq.CZ, cirq.CCX, cirq.SWAP]
    others = rng.choices([*plain, "measure", cirq.ResetChannel()], k=rng.randint(0, 9))
    wires = rng.sample(qubits, 7)
    for gate in rng.sample(queries + others, len(queries + others)):
        wires = wires if rng.random() < 0.4 else rng.sample(qubits, 7)
        if gate == "measure":
            keys.append(f"k{len(keys)}")
            operations.append(cirq.measure(wires[0], key=keys[-1]))
            continue
        operation = gate(*wires[: cirq.num_qubits(gate)])
        if keys and rng.random() < 0.3:
            operation = operation.with_classical_controls(rng.choice(keys))
        operations.append(operation)
    measured = rng.sample(qubits, rng.randint(1, 4))
    operations += [cirq.H(qubit) for qubit in measured if rng.random() < 0.5]
    operations.append(cirq.measure(*measured, key="end"))

    def accept(measurements):
        return random.Random(f"{seed}{[measurements[k] for k in (*keys, 'end')]}").random() < 0.5

    return sq.CircuitDistinguisher(cirq.Circuit(map(cirq.Moment, operations)), accept)


def all_numbers(seed):
    report = sq.run_games(patchy_circuit(seed), SPONGE, proof=PROOFS[seed % 3], method="exact")
    return [report.cost, *(value for game in report.games.values() for value in numbers(game))]


def without_shortcuts(patch):
    patch.setattr(GameProgram, "whole_game", GameProgram.steps_for)
    patch.setattr(GameProgram, "game_key", lambda self, game: game.number)
    patch.setattr(fusion, "_is_fusable", lambda step: False)
    for module in (backends, compressed_oracle):
        patch.setattr(module, "is_uniform", lambda *given: False)


SEEDS = [*range(24), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(24, 300))]


@pytest.mark.thinned(4)
@pytest.mark.parametrize("seed", SEEDS)
def test_each_way_to_play_gives_the_same_numbers(seed, monkeypatch):
    with monkeypatch.context() as patch:
        without_shortcuts(patch)
        expected = pytest.approx(all_numbers(seed), abs=1e-11)
    assert all_numbers(seed) == expected

    whole_game = GameProgram.whole_game

    def as_sampled(program, game):
        return whole_game(program, game, program.model.rules(game, 1))

    monkeypatch.setattr(GameProgram, "whole_game", as_sampled)
    monkeypatch.setattr(chunks, "ROWS_IN_A_CHUNK", 256)
    monkeypatch.setattr(schedule, "ROWS_AT_ONCE", 1 << 14)
    games = {"proof": PROOFS[seed % 3], "games": (2, 3, 4, 5), "method": "exact"}
    report = sq.run_games(patchy_circuit(seed), SPONGE, **games)
    found = [value for game in report.games.values() for value in numbers(game)]
    assert found == pytest.approx(expected.expected[4:], abs=1e-11)


@pytest.mark.thinned(8)
@pytest.mark.parametrize("seed", SEEDS)
def test_trajectories_are_unbiased(seed):
    trials, options = 1500, {"proof": PROOFS[seed % 3], "method": "sample", "seed": seed}
    report = sq.run_games(patchy_circuit(seed), SPONGE, trials=trials, **options)
    rates = [value for game in report.games.values() for value in numbers(game)]
    for rate, exact in zip(rates, all_numbers(seed)[1:], strict=True):
        assert binomtest(round(rate * trials), trials, round(exact, 12)).pvalue > 1e-6
