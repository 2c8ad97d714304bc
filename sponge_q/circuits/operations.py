"""Recognising a user's Cirq operations, and adding controls to one."""

from collections.abc import Mapping

import cirq

from sponge_q.user_code.contents import is_library_class

PLAIN_OPERATIONS = cirq.GateOperation, cirq.SingleQubitPauliStringGateOperation
_ROW_GATES = {id(cirq.X): "X", id(cirq.H): "H", id(cirq.CNOT): "CNOT"}


def row_gate_of(operation: cirq.Operation) -> str | None:
    """The name of its gate, if that is one which wide circuits apply to every qubit of a word."""
    if type(operation) not in PLAIN_OPERATIONS:
        return None
    gate = operation.gate
    is_reset = type(gate) is cirq.ResetChannel and gate.dimension == 2
    return "reset" if is_reset else _ROW_GATES.get(id(gate))


def with_controls_exposed(operation: cirq.Operation) -> cirq.Operation:
    """Cirq has two forms of a controlled gate. This gives the `ControlledOperation`."""
    gate = operation.gate
    if isinstance(operation, cirq.GateOperation) and isinstance(gate, cirq.ControlledGate):
        return gate.on(*operation.qubits)
    return operation


def is_measurement_or_reset(operation: cirq.Operation) -> bool:
    gate = operation.without_classical_controls().gate
    return isinstance(gate, cirq.MeasurementGate | cirq.ResetChannel)


def is_plain_value(gate: cirq.Gate | None) -> bool:
    """Whether an equal gate surely acts alike. A user's class may compare in any way."""
    if isinstance(gate, cirq.MeasurementGate) and gate.confusion_map:
        return False
    kinds = cirq.EigenGate | cirq.MeasurementGate | cirq.ResetChannel | cirq.MatrixGate
    return isinstance(gate, kinds) and is_library_class(type(gate))


def when(controls: Mapping[cirq.Qid, int], operation: cirq.Operation) -> cirq.Operation:
    """`operation`, controlled on each of these wires holding its value."""
    if not controls:
        return operation
    return cirq.ControlledOperation(list(controls), operation, list(controls.values()))
