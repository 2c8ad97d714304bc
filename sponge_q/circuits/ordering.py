"""Circuits that are played in the order written."""

from collections.abc import Collection, Iterable

import cirq

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from .operations import PLAIN_OPERATIONS, row_gate_of
from .subcircuits import has_no_keys, qubits_in_any_order, refusing_deep_nesting


@refusing_deep_nesting()
def in_order(*operations: cirq.OP_TREE) -> cirq.Circuit:
    """A circuit of these operations. Unlike in `cirq.Circuit`, none slides past another.

    Queries are played moment by moment, and within a moment in the order of `moment.operations`. A
    subcircuit is played whole at its place. A report lists the order that was played, with one line
    for neighbouring repeats of a query.
    """
    moments: list[list[cirq.Operation]] = []
    busy: set[object] = set()
    for operation in operations_in(operations):
        used: Collection[object] = operation.qubits if row_gate_of(operation) else _used(operation)
        if not moments or not busy.isdisjoint(used):
            moments.append([])
            busy.clear()
        moments[-1].append(operation)
        busy.update(used)
    return cirq.Circuit([cirq.Moment.from_ops(*moment) for moment in moments])


def operations_in(tree: object) -> list[cirq.Operation]:
    if isinstance(tree, cirq.Operation):
        return [tree]
    if not isinstance(tree, Iterable) or isinstance(tree, str):
        hint = "; apply it to qubits with .on(...)" if isinstance(tree, cirq.Gate) else ""
        raise InputError(f"{brief(tree)} is not a Cirq operation, circuit, or list of them{hint}")
    operations = []
    for part in tree:
        if type(part) in PLAIN_OPERATIONS:
            operations.append(part)
        else:
            operations += operations_in(part)
    return operations


def _used(operation: cirq.Operation) -> list[object]:
    keys = () if has_no_keys(operation) else cirq.measurement_keys_touched(operation)
    return [*qubits_in_any_order(operation), *keys]
