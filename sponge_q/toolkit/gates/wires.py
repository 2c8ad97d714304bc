"""Arithmetic on registers of qubits or qudits, as one-wire gates with controls.

Each wire counts modulo its own dimension, so adding is XOR on qubits.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from functools import cache
from itertools import accumulate, count, islice, pairwise

import cirq
import numpy as np

from sponge_q.circuits.operations import when
from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from sponge_q.common.limits import at_most

Wires = Sequence[cirq.Qid]
Controls = Mapping[cirq.Qid, int]
"""The value that each of some wires must hold."""

# A qudit's gates are dense matrices, and adding takes one for each level.
MAX_LEVELS = 1024
MAX_LEVELS_TO_ADD = 64

UNDONE = "undone"
"""Tags an operation that a later one undoes, so that a control on the whole can skip both."""


def check_wires(gate: cirq.Gate, wires: Wires, registers: str) -> None:
    prefix = f"{type(gate).__name__} takes"
    if not all(isinstance(wire, cirq.Qid) for wire in wires):
        raise InputError(f"{prefix} single wires, as in .on(*x, *y), not {brief(wires)}")
    if (given := cirq.qid_shape(wires)) != cirq.qid_shape(gate):
        raise InputError(
            f"{prefix} {registers}: wires of dimensions {brief(cirq.qid_shape(gate))}, "
            f"not {brief(given)}"
        )
    if len(set(wires)) != len(wires):
        raise InputError(f"{prefix} distinct wires; one is given twice")


def check_free(needed: Iterable[object], taken: Iterable[object]) -> None:
    if clashes := sorted(map(str, set(needed) & set(taken))):
        raise InputError(
            f"the circuit uses the name {brief(clashes[0])}, which is needed; rename it"
        )


def split(wires: Wires, lengths: Iterable[int]) -> list[Wires]:
    return [wires[start:stop] for start, stop in pairwise([0, *accumulate(lengths)])]


def unused_qubits(name: str, number: int, taken: Container[cirq.Qid]) -> list[cirq.Qid]:
    qubits = (cirq.NamedQubit(f"{name}[{index}]") for index in count())
    return list(islice((qubit for qubit in qubits if qubit not in taken), number))


def holding(wires: Wires, digits: Iterable[int]) -> dict[cirq.Qid, int]:
    return dict(zip(wires, digits, strict=True))


def undone(operations: cirq.OP_TREE) -> list[cirq.Operation]:
    return [operation.with_tags(UNDONE) for operation in cirq.flatten_to_ops(operations)]


def inverse(operations: cirq.OP_TREE) -> list[cirq.Operation]:
    """Unlike `cirq.inverse`, it keeps the tags."""
    forward = list(cirq.flatten_to_ops(operations))
    return [_inverse(part.untagged).with_tags(*part.tags) for part in reversed(forward)]


def _inverse(operation: cirq.Operation) -> cirq.Operation:
    # Cirq would write these with an exponent of -1.
    bare = operation.sub_operation if isinstance(operation, cirq.ControlledOperation) else operation
    inverted: cirq.Operation = (
        operation if bare.gate in (cirq.X, cirq.H) else cirq.inverse(operation)
    )
    return inverted


def check_levels(dimension: int, limit: int = MAX_LEVELS) -> None:
    at_most(limit, dimension, "for this gate, the dimension of a qudit")


def matrix_gate(matrix: np.ndarray, name: str) -> cirq.Gate:
    """The gate with this matrix, on one wire."""
    return cirq.MatrixGate(matrix, qid_shape=(len(matrix),), name=name)


@cache
def _affine(dimension: int, factor: int, offset: int) -> cirq.Gate:
    """|v> -> |factor v + offset>, which must not be the identity."""
    if dimension == 2:
        return cirq.X
    check_levels(dimension)
    images = (factor * np.arange(dimension) + offset) % dimension
    return matrix_gate(np.eye(dimension)[:, images], f"+{offset}" if offset else "neg")


def shift(wires: Wires, digits: Iterable[int]) -> list[cirq.Operation]:
    return [
        _affine(wire.dimension, 1, digit % wire.dimension).on(wire)
        for wire, digit in zip(wires, digits, strict=True)
        if digit % wire.dimension
    ]


def negate(wires: Wires) -> list[cirq.Operation]:
    return [_affine(wire.dimension, -1, 0).on(wire) for wire in wires if wire.dimension > 2]


def add(
    source: Wires, target: Wires, sign: int = 1, controls: Controls | None = None
) -> list[cirq.Operation]:
    """target += sign * source."""
    return [
        when({**(controls or {}), from_wire: digit}, *shift([to_wire], [sign * digit]))
        for from_wire, to_wire in zip(source, target, strict=True)
        for digit in range(1, from_wire.dimension)
    ]


def swap(left: Wires, right: Wires, controls: Controls) -> list[cirq.Operation]:
    """(a, b) -> (a - b, b) -> (a - b, a) -> (b - a, a) -> (b, a). Only the middle is controlled."""
    return [
        *undone(add(right, left, -1)),
        *add(left, right, 1, controls),
        *(when(controls, negation) for negation in negate(left)),
        *undone(add(right, left)),
    ]
