"""Each compiled loop against plain Python, NumPy or Cirq."""

import os
import subprocess
import sys

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import hadamard
from scipy.stats import chisquare

import sponge_q as sq
from sponge_q import toolkit as tk
from sponge_q.engines.quantum.backends.database_store import DatabaseStore
from sponge_q.engines.quantum.compiler.game_program import GameProgram
from sponge_q.engines.quantum.kernels.blocks import PHASE_QUERY, STANDARD_QUERY
from sponge_q.engines.quantum.kernels.draws import absorb, race, words_of
from sponge_q.engines.quantum.program.schedule import Schedule
from sponge_q.engines.quantum.program.steps import Backend
from sponge_q.engines.quantum.state import block_maps
from sponge_q.engines.quantum.state.budget import Budget
from sponge_q.engines.quantum.state.grouping import distinct, sort_into_groups
from sponge_q.engines.quantum.state.sparse import State
from sponge_q.engines.table import model_of
from sponge_q.oracles.relations import built_in_form
from tests.support.slow_quantum import compressed_oracle


def budget():
    return Budget(sq.Limits())


@pytest.mark.parametrize("rows", [1, 7, 3000])
@pytest.mark.parametrize("spans", [(1,), (5,), (40, 40), (1 << 62, 3), (1 << 40,) * 3, (9, 1, 9)])
def test_rows_are_grouped_as_by_a_dictionary(rows, spans):
    rng = np.random.default_rng(rows)
    columns = [rng.choice(rng.integers(span, size=30), rows) for span in spans]
    columns.append(np.full(rows, 12345))
    numbers = {}
    expected = [numbers.setdefault(key, len(numbers)) for key in zip(*columns, strict=True)]
    which, examples = distinct(columns, rows)
    assert which.tolist() == expected
    assert examples.tolist() == [expected.index(group) for group in range(len(numbers))]
    order, bounds = sort_into_groups(columns, rows)
    assert order.tolist() == sorted(range(rows), key=expected.__getitem__)
    assert np.diff(bounds).tolist() == np.bincount(expected).tolist()


def test_tables_behave_as_dictionaries():
    rng, tables, rows = np.random.default_rng(0), DatabaseStore(budget()), 200
    keys_used = rng.integers(1 << 62, size=24)
    numbers, plain = np.zeros(rows, np.int32), [{} for _ in range(rows)]
    for _ in range(60):
        keys, contents = rng.choice(keys_used, rows), rng.integers(4, size=rows)
        held = [table.pop(key, 0) for table, key in zip(plain, keys, strict=True)]
        assert tables.get(numbers, keys).tolist() == held
        rests, taken = tables.take(numbers, keys)
        assert taken.tolist() == held
        numbers = tables.put(rests, keys, contents)
        for table, key, content in zip(plain, keys, contents, strict=True):
            table.update({key: content} if content else {})
        listed = [tuple(sorted(table.items())) for table in plain]
        assert [tables[number] for number in numbers] == listed
        assert tables.number(listed).tolist() == numbers.tolist()
    assert tables.lengths(numbers).tolist() == list(map(len, plain))
    others = DatabaseStore(budget())
    fingerprints = others.fingerprints(others.number(listed[::-1]))[::-1]
    assert fingerprints.tolist() == tables.fingerprints(numbers).tolist()
    assert len(set(fingerprints)) == len(set(listed))


@given(st.lists(st.lists(st.integers(0, 5), min_size=1, max_size=4), min_size=1))
def test_built_in_relations_agree_with_their_python(databases):
    tables = DatabaseStore(budget())
    rests = tables.number([tuple((x, c) for x, c in enumerate(d[1:]) if c) for d in databases])
    contents = np.array([database[0] for database in databases])
    plain = [{x: c - 1 for x, c in enumerate(database) if c} for database in databases]
    for relation in (tk.COLLISION, tk.preimage(0), tk.COLLISION | tk.preimage(3)):
        found = tables.in_relation(built_in_form(relation), rests, contents)
        assert found.tolist() == [database in relation for database in plain]


def through(query, blocks):
    """`blocks[b, i]` as the rows of a state whose key is b, and the same after `query`."""
    which, local = np.nonzero(blocks)
    state = State({0: which}, blocks[which, local])
    local, result = query(state, local), np.zeros_like(blocks)
    result[state.columns[0], local] = state.amplitudes
    return result


@pytest.mark.parametrize("values", [2, 4, 16])
def test_low_rank_queries_equal_the_oracles_matrix(values):
    rng, shape = np.random.default_rng(values), (values, (values + 1) * values)
    blocks = (rng.normal(size=shape) + 1j * rng.normal(size=shape)) * (rng.random(shape) < 0.7)
    matrix = np.roll(compressed_oracle(values), 1, axis=(0, 2))  # Absent comes first here.

    def standard(state, local):
        return block_maps.map_blocks(state, local, budget(), STANDARD_QUERY, values)

    expected = blocks @ matrix.reshape(shape[1], -1).T
    assert through(standard, blocks) == pytest.approx(expected, abs=1e-12)

    def phase(state, local):
        return block_maps.map_blocks(
            state, local, budget(), PHASE_QUERY, values, etas=state.columns[0]
        )

    turn, entries = hadamard(values) / np.sqrt(values), blocks[:, : values + 1]
    expected = np.einsum("et,ntou,eu,eo->en", turn, matrix, turn, entries)
    assert through(phase, entries) == pytest.approx(expected, abs=1e-12)


GATES = [
    *(cirq.X, cirq.Y, cirq.H, cirq.T, cirq.rx(0.4), cirq.ry(1.1), cirq.CNOT, cirq.CZ**0.3),
    *(cirq.SWAP, cirq.ISWAP**0.5, cirq.CCX, cirq.CSWAP, cirq.Z.controlled(3)),
    cirq.ry(0.7).controlled(2, control_values=[0, 1]),
    cirq.MatrixGate(cirq.testing.random_unitary(8, random_state=1)),
    cirq.QubitPermutationGate([1, 2, 0]),
]


@pytest.mark.parametrize(("width", "spread"), [(4, 4), (9, 2), (9, 9), (16, 3), (16, 16)])
@pytest.mark.parametrize("seed", range(3))
def test_fused_gates_equal_cirq_on_sparse_and_dense_states(width, spread, seed):
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(width)
    operations = [cirq.H(qubit) for qubit in qubits[:spread]]
    for gate in rng.choice(GATES, 60):
        operations.append(gate(*rng.choice(qubits, gate.num_qubits(), replace=False)))
    circuit = cirq.Circuit(map(cirq.Moment, operations))
    program = GameProgram(circuit, model_of(sq.Sponge(1, 1)), sq.Limits(), kept=qubits)
    ((state, _),) = Schedule(program.steps, Backend(budget())).parts(State.zero(1))
    vector = np.zeros(1 << width, complex)
    vector[state.read(program.layout.place(qubits))] = state.amplitudes
    expected = circuit.final_state_vector(qubit_order=qubits, dtype=np.complex128)
    assert abs(vector - expected).max() < 1e-12


def test_words_of_neighbouring_labels_are_uniform_and_independent():
    keys = np.random.default_rng(0).integers(1 << 63, size=20_000)
    trials = np.arange(len(keys), dtype=np.int32)
    words = [words_of(keys, trials, np.full(len(keys), label), -1) for label in range(3)]
    for shift in (0, 29, 59):
        joint = sum((word >> shift & 7) << 3 * place for place, word in enumerate(words))
        assert chisquare(np.bincount(joint, minlength=512)).pvalue > 0.001
    absorb(keys, np.full(len(keys), 2))
    assert keys.tolist() == words[2].tolist()


def test_a_race_is_won_in_proportion_to_mass():
    count, masses = 50_000, np.array([0.5, 0.001, 0.0, 0.299, 0.2])
    words = np.random.default_rng(0).integers(-(1 << 63), 1 << 63, size=5 * count)
    trials = np.arange(count, dtype=np.int32).repeat(5)
    factors = race(trials, count, words, np.tile(masses, count)).reshape(count, 5)
    assert (factors**2 @ masses) == pytest.approx(1)
    wins = (factors > 0).sum(axis=0)
    assert (wins.sum(), wins[2]) == (count, 0)
    assert chisquare(wins[masses > 0], count * masses[masses > 0]).pvalue > 0.001


@pytest.mark.slow
@pytest.mark.parametrize("attack", ["requery --capacity 2", "grover --capacity 256"])
def test_numbas_switch_is_named_in_a_refusal(attack):
    line = [sys.executable, "-m", "sponge_q", "run", *attack.split()]
    done = subprocess.run(
        line, env={**os.environ, "NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert done.returncode and "NUMBA_DISABLE_JIT is set" in done.stderr
    assert "Traceback" not in done.stderr
