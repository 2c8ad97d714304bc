"""Measurement outcomes. Each is copied to bits of its own in the key, and stays there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cirq

from sponge_q.circuits.distinguisher import Measurements
from sponge_q.engines.quantum.state.register import Register


def bits_for(qubit: cirq.Qid) -> int:
    return (qubit.dimension - 1).bit_length()


@dataclass(frozen=True)
class MeasurementRecord:
    key: cirq.MeasurementKey
    qubits: tuple[cirq.Qid, ...]
    inverted: tuple[bool, ...]
    register: Register

    def digits(self, value: int) -> list[int]:
        """The outcome on each qubit, from the value of `register`."""
        digits = []
        for qubit, inverted in zip(self.qubits[::-1], self.inverted[::-1], strict=True):
            value, digit = divmod(value, 1 << bits_for(qubit))
            digits.append(digit ^ (inverted and digit < 2))
        return digits[::-1]


class Records:
    """Several records, in the order measured, read as one register."""

    def __init__(self, records: Sequence[MeasurementRecord]) -> None:
        self._records = tuple(records)
        self.register = Register.joined(record.register for record in records)

    def store(self, value: int) -> cirq.ClassicalDataDictionaryStore:
        """The outcomes as Cirq's conditions read them."""
        store = cirq.ClassicalDataDictionaryStore()
        for record, digits in self._digits(value):
            store.record_measurement(record.key, digits, record.qubits)
        return store

    def measurements(self, value: int) -> Measurements:
        outcomes: dict[str, list[int]] = {}
        for record, digits in self._digits(value):
            number = 0
            for qubit, digit in zip(record.qubits, digits, strict=True):
                number = number * qubit.dimension + digit
            outcomes.setdefault(str(record.key), []).append(number)
        return Measurements({key: tuple(numbers) for key, numbers in outcomes.items()})

    def _digits(self, value: int) -> Iterator[tuple[MeasurementRecord, list[int]]]:
        # As text, since shifting a long integer once for each record would take quadratic time.
        bits, start = format(value, f"0{len(self.register)}b"), 0
        for record in self._records:
            stop = start + len(record.register)
            yield record, record.digits(int(bits[start:stop] or "0", 2))
            start = stop
