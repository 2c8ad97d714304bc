"""A function's requests in a quantum game. Each is a circuit, built only when it is needed."""

from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import NamedTuple

import cirq

from sponge_q.circuits.operations import is_plain_value
from sponge_q.circuits.oracle_gates import OracleGate, SignedQuery, bits_of
from sponge_q.circuits.ordering import in_order, operations_in
from sponge_q.construction.signatures import Signature

ANSWER = "answer"


class Request(NamedTuple):
    """One circuit that a function asks for.

    Attributes:
        transcript_key: is equal for circuits that were built alike.
        cache_key: is equal only for circuits that act alike; None if that cannot be told.
        keeps_qubits: whether its qubits outlive it.
        size: about its number of operations.
    """

    transcript_key: Hashable
    cache_key: Hashable | None
    circuit: Callable[[], cirq.AbstractCircuit]
    keeps_qubits: bool
    size: int


def classical_request(signature: Signature, source: int) -> Request:
    """The query on a basis state and a zeroed target, which is then measured."""
    query, bits = SignedQuery(signature), bits_of(source, signature.source_bits)

    def circuit() -> cirq.Circuit:
        qubits = [cirq.ops.CleanQubit(i, prefix="query") for i in range(cirq.num_qubits(query))]
        ones = [qubit for qubit, bit in zip(qubits, bits, strict=False) if bit == "1"]
        answer = cirq.measure(*qubits[len(bits) :], key=ANSWER)
        return cirq.Circuit.from_moments(cirq.X.on_each(ones), query.on(*qubits), answer)

    return Request((query, bits), (query, bits), circuit, keeps_qubits=False, size=1)


def circuit_request(trees: Sequence[cirq.OP_TREE]) -> Request:
    if len(trees) == 1 and isinstance(trees[0], cirq.AbstractCircuit):
        return _of_circuit(_ByIdentity(trees[0].freeze()))
    operations = operations_in(trees)
    return _of_operations(operations, lambda: in_order(operations), None)


class _ByIdentity:
    """A cache key for a circuit. Cirq's equality ignores the order of the queries in a moment."""

    def __init__(self, circuit: cirq.FrozenCircuit) -> None:
        self.circuit = circuit

    def __hash__(self) -> int:
        return id(self.circuit)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.circuit is self.circuit


@lru_cache(maxsize=16)
def _of_circuit(frozen: _ByIdentity) -> Request:
    return _of_operations(list(frozen.circuit.all_operations()), lambda: frozen.circuit, frozen)


def _of_operations(
    operations: Sequence[cirq.Operation],
    circuit: Callable[[], cirq.AbstractCircuit],
    fallback_cache_key: Hashable | None,
) -> Request:
    values = tuple(map(_as_value, operations))
    transcript_key = tuple(value or op.qubits for value, op in zip(values, operations, strict=True))
    cache_key = values if all(values) else fallback_cache_key
    return Request(transcript_key, cache_key, circuit, keeps_qubits=True, size=len(operations))


def _as_value(operation: cirq.Operation) -> Hashable | None:
    if isinstance(operation, cirq.ControlledOperation):
        inner = _as_value(operation.sub_operation)
        return inner and (operation.controls, tuple(operation.control_values.expand()), inner)
    if not isinstance(operation, cirq.GateOperation):
        return None
    gate = operation.gate
    is_value = is_plain_value(gate) or isinstance(gate, OracleGate)
    return (type(gate), gate, operation.qubits) if is_value else None
