"""Circuits that are played in the order written."""

from collections.abc import Iterable

import cirq

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from .subcircuits import refusing_deep_nesting


@refusing_deep_nesting()
def in_order(*operations: cirq.OP_TREE) -> cirq.Circuit:
    """A circuit of these operations. Unlike in `cirq.Circuit`, none slides past another."""
    moments: list[list[cirq.Operation]] = []
    busy: set[object] = set()
    for operation in operations_in(operations):
        keys = cirq.measurement_keys_touched(operation)
        if not moments or busy.intersection(operation.qubits) or busy.intersection(keys):
            moments.append([])
            busy.clear()
        moments[-1].append(operation)
        busy.update(operation.qubits, keys)
    return cirq.Circuit(map(cirq.Moment, moments))


def operations_in(tree: object) -> list[cirq.Operation]:
    if isinstance(tree, cirq.Operation):
        return [tree]
    if not isinstance(tree, Iterable) or isinstance(tree, str):
        hint = "; apply it to qubits with .on(...)" if isinstance(tree, cirq.Gate) else ""
        raise InputError(f"{brief(tree)} is not a Cirq operation, circuit, or list of them{hint}")
    return [operation for part in tree for operation in operations_in(part)]
