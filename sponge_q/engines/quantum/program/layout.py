"""Giving each qubit, and each classical record, its bits in the key."""

import re
from collections.abc import Sequence
from itertools import pairwise

import cirq

from sponge_q.engines.quantum.state.register import WORD_BITS, Register
from .records import bits_for


class Layout:
    def __init__(self) -> None:
        self._bits = 0
        self._registers: dict[cirq.Qid, Register] = {}

    @property
    def words(self) -> int:
        return -(-self._bits // WORD_BITS)

    def fresh(self, bits: int) -> Register:
        self._bits += bits
        return Register(tuple(range(self._bits - 1, self._bits - 1 - bits, -1)))

    def all_after(self, bits: int) -> Register:
        return Register(tuple(range(self._bits - 1, bits - 1, -1)))

    def place(self, qubits: Sequence[cirq.Qid]) -> Register:
        """The register of these qubits. New ones get adjacent bits, so that reading is quick."""
        for qubit in reversed(qubits):
            if qubit not in self._registers:
                self._registers[qubit] = self.fresh(bits_for(qubit))
        return Register.joined(self._registers[qubit] for qubit in qubits)

    @staticmethod
    def value_of(qubits: Sequence[cirq.Qid], digits: Sequence[int]) -> int:
        """The value of the qubits' register when they hold `digits`."""
        bases = [1 << bits_for(qubit) for qubit in qubits]
        return cirq.big_endian_digits_to_int(digits, base=bases)


def describe_qubits(qubits: Sequence[cirq.Qid]) -> str:
    line = [qubit.x for qubit in qubits if isinstance(qubit, cirq.LineQubit)]
    if len(line) == len(qubits) > 2 and all(right == left + 1 for left, right in pairwise(line)):
        return f"{qubits[0]}..{qubits[-1]}"
    if len(qubits) > 1 and (first := re.fullmatch(r"(.*)\[([0-9]{1,9})\]", str(qubits[0]))):
        name, start = first[1], int(first[2])
        if all(str(qubit) == f"{name}[{index}]" for index, qubit in enumerate(qubits, start)):
            return f"{name}[{start}..{start + len(qubits) - 1}]"
    return " ".join(map(str, qubits)) or "(empty)"
