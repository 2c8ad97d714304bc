"""The two query gates. All registers are big-endian, and a state's outer bits come first."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import cirq
import numpy as np

from sponge_q.common.checks import brief, instance_of, whole_number
from sponge_q.common.errors import InputError
from sponge_q.construction.signatures import Signature
from sponge_q.construction.sponge import Sponge
from sponge_q.construction.sponge_signatures import private_signature, public_signature
from sponge_q.construction.variants import require_standard
from .oracle_gates import NO_QUANTUM_CONTROL, OracleGate, bits_of, circuit_of
from .subcircuits import as_subcircuit, is_while_loop, mapped, refusing_deep_nesting, split_controls


@dataclass(frozen=True, repr=False)
class Query(OracleGate):
    """XORs a function of its first register into its second.

    Unbound, it marks a query that each game answers in its own way. Bound to a table of the
    internal function, it is an ordinary unitary gate.
    """

    sponge: Sponge
    table: Sequence[int] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        instance_of("sponge", self.sponge, Sponge)
        require_standard(self.sponge, "a query gate")
        if self.table is not None:
            object.__setattr__(self, "table", _checked_table(self.sponge, self.table))

    @property
    @abstractmethod
    def _registers(self) -> tuple[tuple[str, int], tuple[str, int]]:
        """The name and width of the register that is read, and of the target."""

    @abstractmethod
    def _answers(self, table: Sequence[int]) -> Sequence[int]:
        """What is XORed into the target, for each value of the first register."""

    def bind(self, table: Sequence[int]) -> Self:
        """This gate over the internal function whose answer to state s is `table[s]`."""
        return replace(self, table=table)

    def controlled(self, *args: Any, **kwargs: Any) -> cirq.Gate:
        if self.table is None:
            raise InputError(NO_QUANTUM_CONTROL)
        return super().controlled(*args, **kwargs)

    def validate_args(self, qubits: Sequence[cirq.Qid]) -> None:
        needs = " then ".join(f"{width} for the {name}" for name, width in self._registers)
        prefix = f"{type(self).__name__} for {self.sponge} takes"
        if not all(isinstance(qubit, cirq.Qid) and qubit.dimension == 2 for qubit in qubits):
            raise InputError(f"{prefix} single qubits, as in .on(*x, *y), not {brief(qubits)}")
        if len(qubits) != self._num_qubits_():
            raise InputError(f"{prefix} {self._num_qubits_()} qubits, {needs}, not {len(qubits)}")
        if len(set(qubits)) != len(qubits):
            raise InputError(f"{prefix} distinct qubits, {needs}; one is given twice")

    def _num_qubits_(self) -> int:
        return sum(width for _, width in self._registers)

    def _has_unitary_(self) -> bool:
        return self.table is not None

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> np.ndarray | None:
        if self.table is None:
            return None
        answers = np.asarray(self._answers(self.table))
        targets = np.arange(1 << self._registers[1][1])
        front = range(len(args.axes))
        tensor = np.moveaxis(args.target_tensor, args.axes, front)
        rows = tensor.reshape(len(answers), len(targets), -1)
        moved = rows[np.arange(len(answers))[:, None], targets ^ answers[:, None]]
        np.moveaxis(args.available_buffer, args.axes, front)[...] = moved.reshape(tensor.shape)
        return args.available_buffer

    def __pow__(self, exponent: Any) -> Self:
        return self if exponent in (1, -1) else NotImplemented

    def _repr_with(self, arguments: str) -> str:
        table = "" if self.table is None else f", table={self.table!r}"
        return f"sponge_q.{type(self).__name__}(sponge_q.{self.sponge!r}{arguments}{table})"


@dataclass(frozen=True, repr=False)
class PublicQuery(Query):
    """|s, v> -> |s, v XOR phi(s)>, on an input register and a target of one state each."""

    @property
    def _registers(self) -> tuple[tuple[str, int], tuple[str, int]]:
        return ("input", self.sponge.width), ("target", self.sponge.width)

    def _answers(self, table: Sequence[int]) -> Sequence[int]:
        return table

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> list[str]:
        parts = ["outer"] * self.sponge.rate + ["inner"] * self.sponge.capacity
        return [f"φ({part})" for part in parts] + [f"⊕{part}" for part in parts]

    def __repr__(self) -> str:
        return self._repr_with("")


@dataclass(frozen=True, repr=False)
class PrivateQuery(Query):
    """|x, v> -> |x, v XOR digest(x)>, on a message register and a target."""

    message_bits: int
    output_bits: int

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, least in (("message_bits", 0), ("output_bits", 1)):
            object.__setattr__(self, name, whole_number(name, getattr(self, name), least))

    @property
    def _registers(self) -> tuple[tuple[str, int], tuple[str, int]]:
        return ("message", self.message_bits), ("target", self.output_bits)

    def _answers(self, table: Sequence[int]) -> Sequence[int]:
        messages = (bits_of(value, self.message_bits) for value in range(1 << self.message_bits))
        return [int(self.sponge.digest(table, x, self.output_bits), 2) for x in messages]

    def _decompose_with_context_(
        self, qubits: Sequence[cirq.Qid], context: cirq.DecompositionContext | None = None
    ) -> Iterator[cirq.Operation]:
        """Pad, absorb and squeeze, copy the digest, uncompute: one work register for each call."""
        manager = cirq.SimpleQubitManager() if context is None else context.qubit_manager
        public = PublicQuery(self.sponge, table=self.table)
        yield from circuit_of(signature_of(self), qubits, manager, lambda _: public)

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> list[str]:
        message = [f"message[{bit}]" for bit in range(self.message_bits)]
        return message + [f"⊕digest[{bit}]" for bit in range(self.output_bits)]

    def __repr__(self) -> str:
        return self._repr_with(
            f", message_bits={self.message_bits}, output_bits={self.output_bits}"
        )


def signature_of(gate: Query) -> Signature:
    if isinstance(gate, PrivateQuery):
        return private_signature(gate.sponge, gate.message_bits, gate.output_bits)
    return public_signature(gate.sponge)


def bind_queries(circuit: cirq.AbstractCircuit, table: Sequence[int]) -> cirq.Circuit:
    """A copy of `circuit` with every query bound to `table`, for a stock Cirq simulator."""

    def bound(operation: Any) -> Any:
        if is_while_loop(operation):
            return type(operation)(operation.conditions, bound(operation.sub_operation))
        conditions, bare = split_controls(operation)
        if subcircuit := as_subcircuit(bare):
            bare = subcircuit.replace(circuit=mapped(subcircuit.circuit, bound).freeze())
        elif isinstance(bare.gate, Query):
            bare = bare.gate.bind(table).on(*bare.qubits)
        else:
            return operation
        return bare.with_classical_controls(*conditions).with_tags(*operation.tags)

    instance_of("circuit", circuit, cirq.AbstractCircuit)
    with refusing_deep_nesting():
        return mapped(circuit, bound)


def sponge_of(circuit: cirq.AbstractCircuit) -> Sponge | None:
    """The sponge of the circuit's first query, looking into subcircuits."""
    waiting, seen = [iter(circuit.all_operations())], set()
    while waiting:
        if (operation := next(waiting[-1], None)) is None:
            waiting.pop()
            continue
        bare = split_controls(operation)[1]
        if isinstance(bare.gate, Query):
            return bare.gate.sponge
        if (subcircuit := as_subcircuit(bare)) and id(subcircuit.circuit) not in seen:
            seen.add(id(subcircuit.circuit))
            waiting.append(iter(subcircuit.circuit.all_operations()))
    return None


def _checked_table(sponge: Sponge, table: Any) -> tuple[int, ...]:
    size = 1 << sponge.width
    try:
        answers = [table[state] for state in range(size)] if len(table) == size else None
    except (LookupError, TypeError):
        answers = None
    if answers is None:
        raise InputError(
            f"a table for {sponge} lists the answers to all 2^{sponge.width} states in order, "
            f"not {brief(table)}"
        )
    return tuple(whole_number("a table's answer", answer, 0, size - 1) for answer in answers)
