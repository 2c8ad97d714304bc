import random

import cirq
import numpy as np
import pytest

import sponge_q as sq


def random_table(sponge, seed=0):
    rng, size = random.Random(seed), 1 << sponge.width
    return [rng.randrange(size) for _ in range(size)]


def test_public_query_xors_the_table_in_a_stock_simulator():
    sponge, qubits = sq.Sponge(1, 2), cirq.LineQubit.range(6)
    table = random_table(sponge)
    circuit = cirq.Circuit(sq.PublicQuery(sponge, table=table).on(*qubits))
    for state in range(8):
        result = cirq.Simulator().simulate(circuit, initial_state=state << 3 | 5)
        assert result.final_state_vector[state << 3 | 5 ^ table[state]] == 1


@pytest.mark.parametrize(
    ("sponge", "message_bits", "output_bits"),
    [
        (sq.Sponge(1, 1), 0, 1),
        (sq.Sponge(1, 1), 2, 2),
        (sq.Sponge(1, 1, "pad10*1"), 1, 2),
        (sq.Sponge(2, 1), 2, 3),
        (sq.Sponge(2, 1, "pad10*1"), 1, 1),
    ],
)
def test_all_forms_of_the_private_query_agree(sponge, message_bits, output_bits):
    table, qubits = random_table(sponge, 5), cirq.LineQubit.range(message_bits + output_bits)
    unbound = sq.PrivateQuery(sponge, message_bits, output_bits)
    start = cirq.testing.random_superposition(1 << len(qubits), random_state=1)
    expected = np.zeros_like(start)
    for index, amplitude in enumerate(start):
        message = format(index, f"0{len(qubits)}b")[:message_bits]
        expected[index ^ int(sponge.digest(table, message, output_bits), 2)] = amplitude
    assert np.allclose(cirq.unitary(unbound.bind(table)) @ start, expected)

    parts = cirq.decompose_once(unbound.on(*qubits))
    calls = [part for part in parts if part.gate == sq.PublicQuery(sponge)]
    assert len(calls) == 2 * sponge.calls(message_bits, output_bits)
    for circuit in (
        sq.bind_queries(cirq.Circuit(parts), table),
        cirq.Circuit(cirq.decompose_once(unbound.bind(table).on(*qubits))),
    ):
        work = sorted(circuit.all_qubits() - set(qubits))
        zeros = cirq.one_hot(shape=1 << len(work), dtype=complex)
        result = cirq.Simulator(dtype=np.complex128).simulate(
            circuit, qubit_order=qubits + work, initial_state=np.kron(start, zeros)
        )
        assert np.allclose(result.final_state_vector, np.kron(expected, zeros))


def test_bind_queries_reaches_subcircuits_tags_and_classical_controls():
    sponge, q = sq.Sponge(1, 1), cirq.LineQubit.range(5)
    query = sq.PublicQuery(sponge).on(*q[:4]).with_tags("mine")
    circuit = cirq.Circuit(
        cirq.X(q[4]),
        cirq.measure(q[4], key="go"),
        cirq.CircuitOperation(cirq.FrozenCircuit(query.with_classical_controls("go"))),
        cirq.measure(*q[2:4], key="answer"),
    )
    result = cirq.Simulator().run(sq.bind_queries(circuit, [2, 0, 0, 0]))
    assert result.measurements["answer"].tolist() == [[1, 0]]


def test_diagram():
    sponge, q = sq.Sponge(1, 1), cirq.LineQubit.range(4)
    circuit = cirq.Circuit(sq.PublicQuery(sponge)(*q), sq.PrivateQuery(sponge, 1, 1)(q[0], q[2]))
    cirq.testing.assert_has_diagram(
        circuit,
        """
0: ───φ(outer)───message[0]───
      │          │
1: ───φ(inner)───┼────────────
      │          │
2: ───⊕outer─────⊕digest[0]───
      │
3: ───⊕inner──────────────────
""",
    )


def test_gates_are_values_and_their_own_inverses():
    sponge = sq.Sponge(1, 1)
    gates = [sq.PublicQuery(sponge), sq.PrivateQuery(sponge, 2, 2), sq.PrivateQuery(sponge, 1, 3)]
    gates += [gate.bind([3, 1, 0, 0]) for gate in gates]
    assert len(set(gates)) == 6
    for gate in gates:
        assert cirq.inverse(gate) == gate == eval(repr(gate), {"sponge_q": sq})
        assert cirq.has_unitary(gate) == (gate.table is not None)


SPONGE, Q = sq.Sponge(1, 1), cirq.LineQubit.range(5)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: sq.PublicQuery(SPONGE).on(*Q), "4 qubits, 2 for the input then 2 for the target"),
        (lambda: sq.PrivateQuery(SPONGE, 1, 2).on(Q[0]), "1 for the message then 2 for the target"),
        (lambda: sq.PublicQuery(SPONGE).on(Q[:2], Q[2:4]), r"\.on\(\*x, \*y\)"),
        (lambda: sq.PublicQuery(SPONGE).on(*Q[:2], *Q[:2]), "given twice"),
        (lambda: sq.PublicQuery(SPONGE).on(*cirq.LineQid.range(4, dimension=3)), "single qubits"),
        (lambda: sq.PublicQuery((1, 1)), "must be a Sponge"),
        (lambda: sq.PrivateQuery(SPONGE, 0, 0), "output_bits must be an integer of at least 1"),
        (lambda: sq.PublicQuery(SPONGE).bind([0, 1]), r"all 2\^2 states"),
        (lambda: sq.PublicQuery(SPONGE).bind([0, 1, 2, 4]), "from 0 to 3, not 4"),
    ],
)
def test_bad_input(mistake, message):
    with pytest.raises(sq.InputError, match=message):
        mistake()
