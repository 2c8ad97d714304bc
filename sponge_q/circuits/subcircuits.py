"""Looking into subcircuits and classical controls, without losing what Cirq would drop."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from itertools import chain, filterfalse
from typing import Any

import cirq

from sponge_q.common.errors import InputError, LimitError
from .operations import row_gate_of

INDEXED_CONDITIONS = (cirq.KeyCondition, cirq.BitMaskKeyCondition)
NO_LOOPS = (
    "a repeat_until or While loop has no longest run, so it cannot be played exactly; use a fixed "
    "number of repetitions with classical controls"
)
# Cirq 1.7 has neither.
_WHILE: Any = getattr(cirq, "While", ())
_FUNCTION_CALL: Any = getattr(cirq, "CallFunctionOperation", ())


def split_controls(operation: cirq.Operation) -> tuple[list[cirq.Condition], cirq.Operation]:
    """An operation's classical conditions, and the operation without them and without tags."""
    part: Any = operation
    while part is not None:
        if is_while_loop(part):
            raise InputError(NO_LOOPS)
        part = getattr(part, "sub_operation", None)
    conditions = [c.condition if isinstance(c, _Whole) else c for c in operation.classical_controls]
    return conditions, operation.without_classical_controls().untagged


def is_while_loop(operation: object) -> bool:
    return isinstance(operation, _WHILE)


def as_subcircuit(operation: cirq.Operation) -> cirq.CircuitOperation | None:
    """A call of a `CircuitFunction` is one too."""
    if isinstance(operation, _FUNCTION_CALL):
        operation = operation._circuit_operation
    return operation if isinstance(operation, cirq.CircuitOperation) else None


def qubits_in_any_order(operation: cirq.Operation) -> Collection[cirq.Qid]:
    """Cirq sorts those of a subcircuit whenever they are asked for, which is slow."""
    if type(operation) is cirq.CircuitOperation:
        inner = chain(*map(qubits_in_any_order, operation.circuit.all_operations()))
        return [operation.qubit_map.get(one, one) for one in dict.fromkeys(inner)]
    return operation.qubits


def has_no_keys(operation: cirq.Operation) -> bool:
    """It answers quickly, and may miss some that have none."""
    if type(operation) is cirq.CircuitOperation and operation.repeat_until is None:
        others = filterfalse(row_gate_of, operation.circuit.all_operations())
        return not any(map(cirq.measurement_keys_touched, others))
    return bool(row_gate_of(operation))


def unrolled_once(subcircuit: cirq.CircuitOperation) -> Iterable[cirq.Operation]:
    """A subcircuit's operations, on the outer qubits and keys. Read them with `split_controls`."""
    if subcircuit.repeat_until is not None:
        raise InputError(NO_LOOPS)
    is_mapped = subcircuit.qubit_map or subcircuit.param_resolver or subcircuit.repetitions != 1
    if not is_mapped and has_no_keys(subcircuit):
        return subcircuit.circuit.all_operations()
    if any(operation.classical_controls for operation in subcircuit.circuit.all_operations()):
        subcircuit = subcircuit.replace(circuit=mapped(subcircuit.circuit, _kept_whole).freeze())
    return subcircuit.mapped_circuit().all_operations()


def mapped(
    circuit: cirq.AbstractCircuit, change: Callable[[cirq.Operation], cirq.Operation]
) -> cirq.Circuit:
    """Apply `change` to each operation, without moving any to another moment."""
    return cirq.Circuit(cirq.Moment(map(change, moment)) for moment in circuit)


def with_field(condition: cirq.Condition, name: str, value: object) -> cirq.Condition:
    changed = copy(condition)
    object.__setattr__(changed, name, value)
    return changed


@contextmanager
def refusing_deep_nesting() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise LimitError(
            "the circuit's subcircuits or decompositions are nested more deeply than Cirq can "
            "follow, which is 80 to 130 levels",
            advice="put their operations side by side instead",
        ) from None


def _kept_whole(operation: cirq.Operation) -> cirq.Operation:
    conditions, bare = split_controls(operation)
    kept = [_Whole(one) if type(one) in INDEXED_CONDITIONS else one for one in conditions]
    return bare.with_classical_controls(*kept)


@dataclass(frozen=True)
class _Whole(cirq.Condition):
    """Protects a condition's index, mask and target value, which Cirq drops on renaming a key."""

    condition: cirq.Condition

    @property
    def keys(self) -> tuple[cirq.MeasurementKey, ...]:
        return self.condition.keys

    @property
    def qasm(self) -> Any:
        return self.condition.qasm

    def replace_key(self, current: cirq.MeasurementKey, replacement: cirq.MeasurementKey) -> Any:
        if current not in self.keys:
            return self
        return _Whole(with_field(self.condition, "key", replacement))

    def resolve(self, classical_data: cirq.ClassicalDataStoreReader) -> bool:
        return self.condition.resolve(classical_data)
