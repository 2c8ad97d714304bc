"""Turning a unitary Cirq operation into a step."""

from dataclasses import replace
from functools import lru_cache, partial

import cirq
import numpy as np

from sponge_q.circuits.operations import is_plain_value
from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from sponge_q.engines.quantum.kernels.blocks import MAX_LEVELS
from sponge_q.engines.quantum.kernels.jit import Amplitudes
from sponge_q.engines.quantum.state import level_maps
from sponge_q.engines.quantum.state.register import Register
from .records import bits_for
from .steps import MixStep, PermuteStep

BYTES_PER_BASIS_STATE = 256


def unitary_step(operation: cirq.Operation, register: Register) -> PermuteStep | MixStep:
    gate = operation.gate
    if isinstance(gate, cirq.EigenGate) and is_plain_value(gate):
        return replace(_of_stock_gate(gate, cirq.qid_shape(gate)), qubits=register)
    return _probe(operation, register)


@lru_cache(maxsize=256, typed=True)
def _of_stock_gate(gate: cirq.Gate, shape: tuple[int, ...]) -> PermuteStep | MixStep:
    """This is cached, since a function builds its circuits in every run from the same gates."""
    qubits = cirq.LineQid.for_qid_shape(shape)
    return _probe(gate.on(*qubits), Register(tuple(range(sum(map(bits_for, qubits))))))


def _probe(operation: cirq.Operation, register: Register) -> PermuteStep | MixStep:
    """A `PermuteStep` if the operation permutes basis states, and otherwise a `MixStep`.

    It applies the operation to three vectors instead of building its matrix. The vector of ones
    gives the phases, 0, 1, 2, ... gives the permutation, and a random vector confirms both.
    """
    shape = tuple(1 << bits_for(qubit) for qubit in operation.qubits)
    kernel = partial(_apply, operation)
    basis = np.arange(1 << len(register))
    random = np.exp(2j * np.pi * np.random.default_rng(0).random(len(basis)))
    probes = np.stack([np.ones(len(basis)), basis, random], axis=-1)
    phases, ramp, image = kernel(probes.reshape(*shape, 3)).reshape(-1, 3).T

    error = abs(np.mean(abs(image) ** 2) - 1)
    if not error < 1e-11:
        raise InputError(
            f"{brief(operation.gate or operation)} is off unitary by {error:.0e}, too much for "
            "exact results; give its matrix in double precision"
        )
    sources = np.rint((ramp * phases.conj()).real).astype(np.int64)
    permutes = np.array_equal(np.sort(sources), basis)
    if permutes and abs(image - phases * random[sources]).max() <= 1e-14:
        images = np.argsort(sources)
        flips, phases = basis ^ images, phases[images]
        return PermuteStep(register, level_maps.of_permutation(flips, phases), flips, phases)
    if len(basis) > MAX_LEVELS:
        return MixStep(register, None, shape, kernel)
    matrix = kernel(np.eye(len(basis), dtype=np.complex128).reshape(*shape, -1))
    return MixStep(register, level_maps.of_matrix(matrix.reshape(len(basis), -1)), shape, kernel)


def _apply(operation: cirq.Operation, block: Amplitudes) -> Amplitudes:
    # A qudit's axis is rounded up to a power of two; Cirq leaves the extra levels alone.
    arguments = cirq.ApplyUnitaryArgs(block, np.empty_like(block), range(block.ndim - 1))
    result: Amplitudes = cirq.apply_unitary(operation, arguments)
    return result
