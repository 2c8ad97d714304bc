"""Seeded random circuits, for testing simulators and bounds."""

from math import pi
from typing import Annotated

import cirq

from sponge_q import (
    AtLeast,
    CircuitDistinguisher,
    InputError,
    SeededCoins,
    Sponge,
    StateRegister,
    family,
    in_order,
    private_query,
    public_query,
)
from ._circuits import check_size

ANGLES = 1 << 16


@family(Sponge(rate=1, capacity=1), proof="quantum")
def random_circuit(
    sponge: Sponge,
    *,
    seed: Annotated[int, AtLeast(0), "Chooses the circuit."] = 0,
    public: Annotated[int, AtLeast(0), "The public queries."] = 2,
    private: Annotated[int, AtLeast(0), "The private queries, each for one bit of digest."] = 1,
    message_bits: Annotated[int, AtLeast(0), "The length of their messages; at most r + c."] = 0,
    layers: Annotated[int, AtLeast(1), "Layers of random gates between two queries."] = 1,
) -> CircuitDistinguisher:
    """Random rotations and CNOTs around queries in a random order, accepting on one qubit.

    Expect Games 1 and 2 to agree, and a small advantage elsewhere. It puts two whole states in
    superposition, so it runs at the smallest sizes only.
    """
    if message_bits > sponge.width:
        raise InputError(f"message_bits must be at most r + c = {sponge.width}, not {message_bits}")
    check_size((public + private + 1) * layers * 6 * sponge.width)
    x, y = StateRegister("x", sponge), StateRegister("y", sponge)
    qubits, coins = x + y, SeededCoins(seed)

    def scramble() -> list[cirq.Operation]:
        operations = []
        for _ in range(layers):
            for index, qubit in enumerate(qubits):
                for rotation in (cirq.ry, cirq.rz):
                    operations.append(rotation(2 * pi * coins.below(ANGLES) / ANGLES).on(qubit))
                operations.append(cirq.CNOT(qubit, qubits[coins.outside(len(qubits), {index})]))
        return operations

    queries = [public_query(x, y)] * public
    for _ in range(private):
        queries.insert(
            coins.below(len(queries) + 1), private_query(sponge, x[:message_bits], y[:1])
        )
    circuit = in_order(scramble(), ([query, scramble()] for query in queries), y[:1].measure("bit"))
    return CircuitDistinguisher(circuit, accept=lambda m: m["bit"] == 1)
