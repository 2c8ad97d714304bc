"""A sorted, padded database on qubits or qudits."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import cirq

from sponge_q.common.checks import brief, instance_of, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.json_value import JsonValue
from sponge_q.oracles.relations import Database
from sponge_q.toolkit.oracles.distributions import Distribution
from .wires import MAX_LEVELS_TO_ADD, Wires, check_levels, split

MAX_SLOTS = 256


class Slot(NamedTuple):
    used: cirq.Qid
    input: Wires
    value: Wires

    @property
    def wires(self) -> list[cirq.Qid]:
        return [self.used, *self.input, *self.value]


@dataclass(frozen=True)
class DatabaseRegister(JsonValue):
    """Room for `slots` entries in the unprepared picture, and the ancillas that a query needs.

    A slot is a qubit that says it is used, an input and a value. Used slots come first, by rising
    input, and the others are all 0. So the empty database is all 0.

    It has up to 256 slots, and qudits of up to 64 levels. `gate.on_registers(input=...,
    target=...)` puts a gate on the wires that you name, and on this register's own wires for the
    rest.
    """

    distribution: Distribution
    slots: int
    name: str = "D"

    def __post_init__(self) -> None:
        instance_of("distribution", self.distribution, Distribution)
        for group in (self.distribution.inputs, self.distribution.outputs):
            check_levels(max(group.shape), MAX_LEVELS_TO_ADD)
        instance_of("name", self.name, str)
        object.__setattr__(self, "slots", whole_number("slots", self.slots, 1, MAX_SLOTS))

    @cached_property
    def database(self) -> tuple[cirq.Qid, ...]:
        inputs, outputs = self.distribution.inputs, self.distribution.outputs
        slots = (
            Slot(cirq.NamedQubit(f"{at}.used"), inputs.wires(f"{at}.x"), outputs.wires(f"{at}.y"))
            for at in (f"{self.name}{index}" for index in range(self.slots))
        )
        return tuple(wire for slot in slots for wire in slot.wires)

    @property
    def location(self) -> tuple[cirq.Qid, ...]:
        """The paper's L: a 1 marks the slot of the input."""
        return tuple(cirq.NamedQubit(f"location[{index}]") for index in range(self.slots))

    @property
    def flag(self) -> tuple[cirq.Qid, ...]:
        """The paper's A, one qubit."""
        return (cirq.NamedQubit("flag"),)

    def encode(self, database: Database) -> tuple[int, ...]:
        """The digit on each wire of `database`."""
        entries, function = self.distribution._checked_entries(database), self.distribution
        if len(entries) > self.slots:
            raise InputError(f"{len(entries)} entries do not fit a database of {self.slots} slots")
        digits = [
            digit
            for x, value in entries
            for digit in (1, *function.inputs.digits(x), *function.outputs.digits(value))
        ]
        return (*digits, *[0] * (len(self.database) - len(digits)))

    def decode(self, digits: Sequence[int]) -> dict[int, int]:
        """The inverse of `encode`. Digits that are not sorted and padded are an error."""
        if len(digits) != len(self.database):
            raise InputError(f"the database has {len(self.database)} wires, not {len(digits)}")
        on_wire = {
            wire: whole_number(f"the digit on {wire}", digit, 0, wire.dimension - 1)
            for wire, digit in zip(self.database, digits, strict=True)
        }

        def read(wires: Wires) -> int:
            return cirq.big_endian_digits_to_int(
                [on_wire[wire] for wire in wires], base=cirq.qid_shape(wires)
            )

        slots = self._slots(self.database)
        database = {read(slot.input): read(slot.value) for slot in slots if on_wire[slot.used]}
        if self.encode(database) != tuple(on_wire.values()):
            raise InputError(f"{brief(list(on_wire.values()))} is not a sorted, padded database")
        return database

    def _slots(self, database: Wires) -> list[Slot]:
        value_start = 1 + len(self.distribution.inputs.shape)
        slots = split(database, [len(database) // self.slots] * self.slots)
        return [Slot(wires[0], wires[1:value_start], wires[value_start:]) for wires in slots]
