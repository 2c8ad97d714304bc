"""The gates that only an engine can play, and the circuit of any private query."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, Self

import cirq
import numpy as np

from sponge_q.common.json_value import JsonValue
from sponge_q.construction.field_sums import FieldSum
from sponge_q.construction.signatures import Computed, Part, Routine, Signature
from sponge_q.words.words import Word

NO_QUANTUM_CONTROL = (
    "the games do not define a query that is controlled by a qubit; use a classical control, or "
    "swap the target with a register in the uniform superposition"
)


class OracleGate(JsonValue, cirq.Gate):
    """A gate that an oracle answers: a query of the games, or one of the toolkit."""


@dataclass(frozen=True)
class SignedQuery(OracleGate):
    """The query with this signature, on its source and then its target."""

    signature: Signature

    def _num_qubits_(self) -> int:
        return self.signature.source_bits + self.signature.outputs.bits


@dataclass(frozen=True)
class XorComputed(cirq.Gate):
    """XORs the leading bits of `function` of its first register into its second."""

    function: Callable[[int], int]
    source_bits: int
    value_bits: int
    target_bits: int

    def answer(self, source: int) -> int:
        return self.function(source) >> self.value_bits - self.target_bits

    def _num_qubits_(self) -> int:
        return self.source_bits + self.target_bits

    def _has_unitary_(self) -> bool:
        return True

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> np.ndarray:
        return xor_answers(args, list(map(self.answer, range(1 << self.source_bits))))

    def __pow__(self, exponent: Any) -> Self:
        return self if exponent in (1, -1) else NotImplemented


class LoadWord(cirq.Gate):
    """XORs in a word that the symbolic method measured. Only that method can play it."""

    def __init__(self, word: Word, bits: int) -> None:
        self.pieces, self.known, self._bits = word.own_pieces, word.known, bits

    def _num_qubits_(self) -> int:
        return self._bits

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LoadWord) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self.pieces)

    def __repr__(self) -> str:
        return "LoadWord"


def xor_answers(args: cirq.ApplyUnitaryArgs, table: Sequence[int]) -> np.ndarray:
    """Apply |x, v> -> |x, v XOR table[x]>."""
    answers, front = np.asarray(table), range(len(args.axes))
    targets = np.arange((1 << len(front)) // len(answers))
    tensor = np.moveaxis(args.target_tensor, args.axes, front)
    rows = tensor.reshape(len(answers), len(targets), -1)
    moved = rows[np.arange(len(answers))[:, None], targets ^ answers[:, None]]
    np.moveaxis(args.available_buffer, args.axes, front)[...] = moved.reshape(tensor.shape)
    return args.available_buffer


def bits_of(value: int, width: int) -> str:
    return format(value, f"0{width}b") if width else ""


def circuit_of(
    signature: Signature,
    routine: Routine,
    qubits: Sequence[cirq.Qid],
    manager: cirq.QubitManager,
    gate_for: Callable[[Signature], cirq.Gate] = SignedQuery,
) -> list[cirq.Operation]:
    """Make each call into fresh work qubits, copy the answer, and repeat the calls in reverse."""
    source, target = qubits[: signature.source_bits], qubits[signature.source_bits :]
    padded: list[Any] = [*source, *signature.padding]
    fields = [padded[span] for _, span in signature.inputs.cut()]
    inputs, work, compute = len(fields), list[cirq.Qid](), list[cirq.Operation]()
    spare: dict[tuple[Part, int], list[cirq.Qid]] = {}

    def allocated(part: Part) -> list[cirq.Qid]:
        work.extend(manager.qalloc(part.bits))
        return work[-part.bits :]

    def xor(
        value: FieldSum | Computed, part: Part, into: Sequence[cirq.Qid]
    ) -> Iterator[cirq.Operation]:
        if isinstance(value, Computed):
            known = [*source, *chain(*fields[inputs:])]
            yield XorComputed(value.function, len(known), part.bits, len(into)).on(*known, *into)
            return
        for (number, shift), mask in value.terms.items():
            wires, offset = fields[number], len(fields[number]) - part.bits + shift
            for place, (digit, qubit) in enumerate(
                zip(bits_of(mask, part.bits), into, strict=False)
            ):
                if digit == "1" and (bit := wires[place + offset]) != "0":
                    yield cirq.X(qubit) if bit == "1" else cirq.CNOT(bit, qubit)
        digits = zip(bits_of(value.known, part.bits), into, strict=False)
        yield from (cirq.X(qubit) for digit, qubit in digits if digit == "1")

    for call, values in routine.calls:
        wires, load = list[cirq.Qid](), list[cirq.Operation]()
        for (part, span), value in zip(call.inputs.cut(), values, strict=True):
            if (last := _host_of(value, part, values)) >= inputs and len(fields[last]) == part.bits:
                host, value = fields[last], FieldSum.of(FieldSum.of_field(last, part.bits) ^ value)
            elif routine.in_place or (host := spare.get((part, span.start), [])) == []:
                host = spare[part, span.start] = allocated(part)
            wires += host
            load += xor(value, part, host)
        fields += (answers := [allocated(part) for part, _ in call.outputs.cut()])
        query = gate_for(call).on(*wires, *chain(*answers))
        compute += [*load, query, *load * (not routine.in_place)]
    answer = zip(signature.outputs.cut(), routine.answer, strict=True)
    copy = [gate for (part, span), value in answer for gate in xor(value, part, target[span])]
    manager.qfree(work)
    return [*compute, *copy, *reversed(compute)]


def _host_of(value: FieldSum | Computed, part: Part, values: Sequence[Any]) -> int:
    """A field that can hold this input itself, since no other term reads it; otherwise -1."""
    if isinstance(value, Computed):
        return -1
    last = max((number for number, _ in value.terms), default=-1)
    readers = sum(number == last for other in values for number, _ in other.terms)
    return last if readers == 1 and value.terms.get((last, 0)) == (1 << part.bits) - 1 else -1
