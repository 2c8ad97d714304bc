"""What all query gates of the games share, and finding them in a circuit."""

from abc import abstractmethod
from collections.abc import Sequence
from copy import copy
from typing import Any, Self

import cirq
import numpy as np

from sponge_q.common.checks import brief, instance_of
from sponge_q.common.errors import InputError
from sponge_q.construction.base import Construction
from sponge_q.construction.signatures import Signature
from .oracle_gates import NO_QUANTUM_CONTROL, OracleGate, xor_answers
from .subcircuits import as_subcircuit, is_while_loop, mapped, refusing_deep_nesting, split_controls


class QueryGate(OracleGate):
    """XORs a function of its first register into its second.

    Unbound, it marks a query that each game answers in its own way. Bound to tables, it is an
    ordinary unitary gate.
    """

    @property
    @abstractmethod
    def construction(self) -> Construction:
        """The construction that it queries."""

    @abstractmethod
    def bind(self, table: Any, /) -> Self: ...

    @property
    @abstractmethod
    def _is_bound(self) -> bool: ...

    @property
    @abstractmethod
    def _title(self) -> str:
        """What an error calls it."""

    @property
    @abstractmethod
    def _registers(self) -> tuple[tuple[str, int], tuple[str, int]]:
        """The name and width of the register that is read, and of the target."""

    @abstractmethod
    def _answers(self) -> Sequence[int]:
        """What a bound gate XORs into the target, for each value of the first register."""

    @abstractmethod
    def _signature(self) -> Signature: ...

    def controlled(self, *args: Any, **kwargs: Any) -> cirq.Gate:
        if not self._is_bound:
            raise InputError(NO_QUANTUM_CONTROL)
        return super().controlled(*args, **kwargs)

    def validate_args(self, qubits: Sequence[cirq.Qid]) -> None:
        needs = " then ".join(f"{width} for the {name}" for name, width in self._registers)
        prefix = f"{self._title} takes"
        others = () if set(map(type, qubits)) == {cirq.NamedQubit} else qubits
        if not all(isinstance(qubit, cirq.Qid) and qubit.dimension == 2 for qubit in others):
            raise InputError(f"{prefix} single qubits, as in .on(*x, *y), not {brief(qubits)}")
        if len(qubits) != self._num_qubits_():
            raise InputError(f"{prefix} {self._num_qubits_()} qubits, {needs}, not {len(qubits)}")
        if len(set(qubits)) != len(qubits):
            raise InputError(f"{prefix} distinct qubits, {needs}; one is given twice")

    def _num_qubits_(self) -> int:
        return sum(width for _, width in self._registers)

    def _has_unitary_(self) -> bool:
        return self._is_bound

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> np.ndarray | None:
        return xor_answers(args, self._answers()) if self._is_bound else None

    def __pow__(self, exponent: Any) -> Self:
        if exponent != -1:
            return self if exponent == 1 else NotImplemented
        same = copy(self)
        vars(same)["_was_inverted"] = not was_inverted(self)
        return same


def was_inverted(gate: OracleGate) -> bool:
    """Whether it was written as the inverse of a gate. It still equals that gate."""
    return bool(vars(gate).get("_was_inverted"))


def signature_of(gate: QueryGate) -> Signature:
    return gate._signature()


def require_unbound(gate: QueryGate, name: str) -> None:
    if gate._is_bound:
        raise InputError(f"{name} is bound to a table, so no game can answer it; unbind it")


def bind_queries(circuit: cirq.AbstractCircuit, table: Any) -> cirq.Circuit:
    """A copy of `circuit` with every query bound to `table`, for a stock Cirq simulator.

    Over named primitives, `table` is what `Query.bind` takes.

    `gate.bind(table)` binds one gate. A private query decomposes into the sponge's circuit over
    public queries, with work qubits from Cirq's qubit manager.
    """

    def bound(operation: Any) -> Any:
        if is_while_loop(operation):
            return type(operation)(operation.conditions, bound(operation.sub_operation))
        conditions, bare = split_controls(operation)
        if subcircuit := as_subcircuit(bare):
            bare = subcircuit.replace(circuit=mapped(subcircuit.circuit, bound).freeze())
        elif isinstance(bare.gate, QueryGate):
            bare = bare.gate.bind(table).on(*bare.qubits)
        else:
            return operation
        return bare.with_classical_controls(*conditions).with_tags(*operation.tags)

    instance_of("circuit", circuit, cirq.AbstractCircuit)
    with refusing_deep_nesting():
        return mapped(circuit, bound)


def construction_of(circuit: cirq.AbstractCircuit) -> Construction | None:
    """The construction of the circuit's first query, looking into subcircuits."""
    waiting, seen = [iter(circuit.all_operations())], set()
    while waiting:
        if (operation := next(waiting[-1], None)) is None:
            waiting.pop()
            continue
        bare = split_controls(operation)[1]
        if isinstance(bare.gate, QueryGate):
            return bare.gate.construction
        if (subcircuit := as_subcircuit(bare)) and id(subcircuit.circuit) not in seen:
            seen.add(id(subcircuit.circuit))
            waiting.append(iter(subcircuit.circuit.all_operations()))
    return None
