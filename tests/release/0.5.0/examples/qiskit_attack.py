"""One step of Grover's search at c = 256, written in Qiskit and played from its OpenQASM file.

Qiskit is needed only to write the file: pip install qiskit.
"""

import sys
from pathlib import Path

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit import Gate

import sponge_q as sq


def grover_step(sponge: sq.Sponge) -> QuantumCircuit:
    """Search for an input whose inner answer is 0."""
    x, y = QuantumRegister(sponge.width, "state"), QuantumRegister(sponge.width, "target")
    answer = ClassicalRegister(sponge.capacity, "answer")
    outer, inner = y[: sponge.rate], y[sponge.rate :]
    circuit = QuantumCircuit(x, y, answer)

    def query() -> None:
        circuit.append(Gate("public_query", 2 * sponge.width, []), [*x, *y])

    def flip_sign_of_0(qubits: list) -> None:
        circuit.x(qubits)
        circuit.h(qubits[-1])
        circuit.mcx(qubits[:-1], qubits[-1])
        circuit.h(qubits[-1])
        circuit.x(qubits)

    circuit.h([*x, *outer])  # A target in the uniform superposition takes no answer.
    query()
    flip_sign_of_0(inner)
    query()
    circuit.h(x)
    flip_sign_of_0(x[:])
    circuit.h(x)
    query()
    circuit.measure(inner, answer)
    return circuit


def as_qasm(circuit: QuantumCircuit) -> str:
    """As basis gates, the queries need no definition, and mcx is not taken apart."""
    return qasm3.dumps(circuit, basis_gates=["U", "mcx", "public_query", "private_query"])


if __name__ == "__main__":
    file = Path(sys.argv[1] if len(sys.argv) > 1 else "grover.qasm")
    sponge = sq.Sponge(rate=1, capacity=256)
    file.write_text(as_qasm(grover_step(sponge)), "utf-8")
    print(sq.run_games(file, sponge, params={"accept": [0]}, games=[2, 3]))
