"""What every method demands of a circuit's operations."""

from collections.abc import Mapping, Sequence, Sized
from typing import Any, cast

import cirq
import numpy as np

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from sponge_q.user_code.failures import describe_failure
from .subcircuits import INDEXED_CONDITIONS


def check_resolved(value: cirq.AbstractCircuit | cirq.Operation) -> None:
    if cirq.is_parameterized(value):
        names = ", ".join(sorted(cirq.parameter_names(value)))
        raise InputError(
            f"the circuit has unresolved symbols ({names}); give them values with "
            "cirq.resolve_parameters"
        )


def cannot_apply(operation: cirq.Operation, moment: int, error: BaseException) -> InputError:
    return InputError(
        f"Cirq cannot apply {brief(operation)} in moment {moment}: {describe_failure(error)}"
    )


def check_measurement(gate: cirq.MeasurementGate, earlier: Sequence[cirq.Qid] | None) -> None:
    """`earlier` are the qubits of an earlier measurement under its key."""
    for matrix in gate.confusion_map.values():
        if not np.array_equal(matrix, np.eye(len(matrix))):
            fault = "relabels its outcomes" if np.isin(matrix, (0, 1)).all() else "is noisy"
            raise InputError(f"the measurement {brief(gate.key)} {fault}; drop its confusion_map")
    if earlier is not None and cirq.qid_shape(earlier) != cirq.qid_shape(gate):
        raise two_sizes(gate.key)


def two_sizes(key: str) -> InputError:
    return InputError(f"the key {brief(key)} measures registers of two sizes; use two keys")


def check_condition(condition: cirq.Condition, outcomes: Mapping[Any, Sized]) -> None:
    """`outcomes` has the measurements so far, by key."""
    if missing := [key for key in condition.keys if key not in outcomes]:
        raise InputError(
            f"an operation is controlled by the key {brief(str(min(missing)))}, which "
            "nothing has measured by then; measure it in an earlier moment"
        )
    if type(condition) in INDEXED_CONDITIONS:
        index, count = cast(cirq.KeyCondition, condition).index, len(outcomes[condition.keys[0]])
        if not -count <= index < count:
            raise InputError(
                f"an operation is controlled by outcome {index} of the key "
                f"{brief(str(condition.keys[0]))}, which has {count} by then"
            )
