"""Operations that Cirq gives as channels. Some of them are no noise."""

import cirq
import numpy as np
from scipy.linalg import null_space

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError


def without_channel(operation: cirq.Operation, place: str = "") -> list[cirq.Operation]:
    """Rewrite an operation that has no unitary and no decomposition as gates and resets."""
    name, qubits = f"{brief(operation)}{place}", operation.qubits
    shape = cirq.qid_shape(operation)
    if isinstance(operation.gate, cirq.StatePreparationChannel):
        state = operation.gate.state / np.linalg.norm(operation.gate.state)
        matrix = np.column_stack([state, null_space(state.conj()[None])])
        return [*cirq.reset_each(*qubits), cirq.MatrixGate(matrix, qid_shape=shape).on(*qubits)]
    if (kraus := cirq.kraus(operation, None)) is None:
        raise InputError(f"{name} has no unitary; give its gate a _unitary_ or a _decompose_")
    if cirq.is_measurement(operation):
        raise InputError(
            f"{name} is a generalised measurement; write it as a unitary and a cirq.measure"
        )
    operators = np.array(kraus, np.complex128)
    if np.linalg.matrix_rank(operators.reshape(len(operators), -1)) > 1:
        raise InputError(
            f"{name} is a noise channel; remove it, or write it as a unitary with a measurement "
            "or reset"
        )
    # All of its operators are multiples of one.
    largest = operators[np.linalg.norm(operators, axis=(1, 2)).argmax()]
    matrix = largest * np.linalg.norm(operators) / (np.linalg.norm(largest) or 1)
    if not cirq.is_unitary(matrix):
        raise InputError(f"{name} is not unitary; check its matrix and its coefficient")
    return [cirq.MatrixGate(matrix, qid_shape=shape).on(*qubits)]
