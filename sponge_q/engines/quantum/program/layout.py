"""Giving each qubit, and each classical record, its bits in the key."""

from collections.abc import Sequence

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
