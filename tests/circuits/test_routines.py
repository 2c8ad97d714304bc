"""The circuit of a private query computes what its `real` does, and restores its work qubits."""

import random
from functools import reduce
from operator import xor

import cirq
import pytest

from sponge_q.circuits.oracle_gates import SignedQuery, XorComputed, circuit_of
from sponge_q.construction.routines import routine_of
from sponge_q.construction.signatures import Fields, Part, Signature

PART = Part("value", 3)
CALL = Signature("f", Fields.of(PART, PART), Fields.of(PART))


def random_construction(seed):
    def real(call, *inputs):
        rng, values = random.Random(seed), list(inputs)

        def some():
            one, other = (
                reduce(xor, rng.sample(values, rng.randrange(3)), rng.choice([0, 5])) for _ in "12"
            )
            joined = one >> 1 | other % 2 * 4
            return rng.choice([one, one, joined, ~one & 7, one ^ one >> 2, (one << 1 | 1) & 7])

        for _ in range(4):
            values += call(CALL, some(), some())
        return [values[-1] ^ some() ^ ((inputs[0] + values[2]) % 8 if seed % 4 == 0 else 0)]

    return real


@pytest.mark.parametrize("seed", range(40))
def test_the_circuit_on_basis_states(seed):
    rng, real = random.Random(seed), random_construction(seed)
    table, source = [rng.randrange(8) for _ in range(64)], rng.randrange(32)
    signature = Signature("private", CALL.inputs, Fields((PART,), 2), padding="1")
    routine = routine_of(signature, real, "test")
    assert bool(routine.refusal) == (seed % 4 == 0)
    qubits = cirq.LineQubit.range(7)
    ones = {qubit for place, qubit in enumerate(qubits[:5]) if source >> 4 - place & 1}

    def read(wires):
        return cirq.big_endian_bits_to_int(wire in ones for wire in wires)

    for operation in circuit_of(signature, routine, qubits, cirq.SimpleQubitManager()):
        wires = operation.qubits
        if isinstance(operation.gate, SignedQuery):
            answer = table[read(wires[:6])]
            ones ^= {wire for place, wire in enumerate(wires[6:]) if answer >> 2 - place & 1}
        elif isinstance(gate := operation.gate, XorComputed):
            answer, target = gate.answer(read(wires[: gate.source_bits])), wires[gate.source_bits :]
            ones ^= {wire for place, wire in enumerate(target[::-1]) if answer >> place & 1}
        elif ones.issuperset(wires[:-1]):
            ones ^= {wires[-1]}
    (expected,) = real(lambda _, a, b: [table[a << 3 | b]], *divmod(source << 1 | 1, 8))
    assert read(qubits) == source << 2 | expected >> 1
    assert ones <= set(qubits)
