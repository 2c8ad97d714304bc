"""The gates that only an engine can play, and the circuit of any private query."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import cirq

from sponge_q.common.json_value import JsonValue
from sponge_q.construction.signatures import FieldSum, Part, Signature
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


def bits_of(value: int, width: int) -> str:
    return format(value, f"0{width}b") if width else ""


def circuit_of(
    signature: Signature,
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

    def xor(value: FieldSum, part: Part, into: Sequence[cirq.Qid]) -> Iterator[cirq.Operation]:
        for bits in (*map(fields.__getitem__, value.fields), bits_of(value.constant, part.bits)):
            for bit, qubit in zip(bits, into, strict=False):
                if bit != "0":
                    yield cirq.X(qubit) if bit == "1" else cirq.CNOT(bit, qubit)

    for call, values in signature.routine.calls:
        wires, load = list[cirq.Qid](), list[cirq.Operation]()
        for (part, span), value in zip(call.inputs.cut(), values, strict=True):
            # An earlier output can hold the input itself, unless another input reads it too.
            last = max(value.fields, default=-1)
            if last >= inputs and sum(last in other.fields for other in values) == 1:
                host, value = fields[last], value ^ FieldSum(frozenset([last]))
            elif signature.in_place or (host := spare.get((part, span.start), [])) == []:
                host = spare[part, span.start] = allocated(part)
            wires += host
            load += xor(value, part, host)
        fields += (answers := [allocated(part) for part, _ in call.outputs.cut()])
        query = gate_for(call).on(*wires, *(qubit for answer in answers for qubit in answer))
        compute += [*load, query, *load * (not signature.in_place)]
    answer = zip(signature.outputs.cut(), signature.routine.answer, strict=True)
    copy = [gate for (part, span), value in answer for gate in xor(value, part, target[span])]
    manager.qfree(work)
    return [*compute, *copy, *reversed(compute)]
