"""A circuit as steps on words. XORs are held back and merged, so most of them cost nothing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import cirq

from sponge_q.construction.signatures import Signature
from sponge_q.engines.quantum_words.evolution.steps import (
    Assign,
    Batch,
    BitGate,
    Columns,
    DotSign,
    Hadamard,
    WordQuery,
    WordStep,
)
from sponge_q.words.forms import Forms, set_bits
from .qubit_gates import MINUS_ONE
from .wiring import QubitWord


class Xor(NamedTuple):
    """The XOR of the slots in a mask and a plain integer."""

    slots: int
    constant: int = 0


class Guard(NamedTuple):
    """A step acts if these slots hold these values, and the classical conditions hold."""

    values: tuple[tuple[int, int], ...] = ()
    conditions: tuple[cirq.Condition, ...] = ()


class WordMeasurement(NamedTuple):
    """A measurement: an expression and a sort for each word."""

    key: cirq.MeasurementKey
    expressions: tuple[int, ...]
    sorts: tuple[int, ...]


class Reset(NamedTuple):
    slot: int


class Conditional(NamedTuple):
    conditions: tuple[cirq.Condition, ...]
    instruction: Instruction


class Loop(NamedTuple):
    body: Sequence[Instruction]
    times: int


Instruction = WordStep | WordMeasurement | Reset | Conditional | Loop
ALWAYS = Guard()
LEAST_BATCH = 4


class ProgramWriter:
    def __init__(self, forms: Forms) -> None:
        self._forms = forms
        self._instructions: list[Instruction] = []
        # What each slot would hold after the XORs that are held back.
        self._frame: dict[int, Xor] = {}
        # Gates on single lanes that share a guard add up to one constant for each word.
        self._lanes: dict[int, int] = {}
        self._lanes_of: tuple[bool, tuple[Xor, ...], tuple[cirq.Condition, ...]] = False, (), ()
        self._is_negated = False

    def finished(self) -> list[Instruction]:
        self._flush()
        instructions: list[Instruction] = []
        for is_monomial, group in groupby(self._instructions, _is_monomial):
            steps: Any = tuple(group)
            instructions += [Batch(steps)] if is_monomial and len(steps) >= LEAST_BATCH else steps
        return instructions

    def xor(self, slot: int, value: Xor, guard: Guard) -> None:
        if guard == ALWAYS:
            own, other = self._held(slot), self._through(value)
            self._frame[slot] = Xor(own.slots ^ other.slots, own.constant ^ other.constant)
            return
        self._prepare_targets([slot])
        if value.slots:
            new = self._forms.variable(slot) ^ self._expression(value)
            self._write(Assign(((slot, new),), self._when(guard)), guard)
        else:
            self._add_to_lanes(False, slot, value.constant, guard)

    def sign(self, left: Xor, right: Xor, guard: Guard) -> None:
        """-1 to their dot product."""
        if right.slots:
            pair = self._expression(left), self._expression(right)
            self._write(DotSign((pair,), self._when(guard)), guard)
            return
        slots, constant = self._through(left)
        self._add_to_lanes(True, slots, right.constant, guard)
        self._is_negated ^= bool(self._forms.dot(constant, right.constant))

    def hadamard(self, word: QubitWord, guard: Guard) -> None:
        self._flush()
        self._write(Hadamard(word.slot, word.sort, self._when(guard)), guard)

    def matrix(self, slots: tuple[int, ...], columns: Columns, guard: Guard) -> None:
        if slots:
            self._flush()
        if slots or guard.values:
            self._write(BitGate(slots, columns, self._when(guard)), guard)

    def measure(
        self, key: cirq.MeasurementKey, words: Sequence[QubitWord], values: Iterable[Xor]
    ) -> None:
        sorts = tuple(word.sort for word in words)
        self._write(WordMeasurement(key, tuple(map(self._expression, values)), sorts), ALWAYS)

    def after_all(self, instruction: Reset | Loop, guard: Guard) -> None:
        self._flush()
        self._write(instruction, guard)

    def query(
        self, signature: Signature, source: Iterable[Xor], target: tuple[int, ...], guard: Guard
    ) -> None:
        self._prepare_targets(target)
        self._write(WordQuery(signature, tuple(map(self._expression, source)), target), guard)

    def _held(self, slot: int) -> Xor:
        return self._frame.get(slot) or Xor(1 << slot)

    def _through(self, value: Xor) -> Xor:
        slots, constant = 0, value.constant
        for held in map(self._held, set_bits(value.slots)):
            slots, constant = slots ^ held.slots, constant ^ held.constant
        return Xor(slots, constant)

    def _form(self, value: Xor) -> int:
        return value.slots << self._forms.shift | self._forms.constant(value.constant)

    def _expression(self, value: Xor) -> int:
        return self._form(self._through(value))

    def _tests(self, guard: Guard) -> tuple[Xor, ...]:
        return tuple(self._through(Xor(1 << slot, value)) for slot, value in guard.values)

    def _when(self, guard: Guard) -> tuple[int, ...]:
        return tuple(map(self._form, self._tests(guard)))

    def _prepare_targets(self, slots: Sequence[int]) -> None:
        """An XOR into a slot can pass those held back, unless one of them reads that slot."""
        mask = sum(1 << slot for slot in slots)
        if any((held.slots ^ 1 << slot) & mask for slot, held in self._frame.items()):
            self._flush()

    def _add_to_lanes(self, is_sign: bool, key: int, constant: int, guard: Guard) -> None:
        if (owner := (is_sign, self._tests(guard), guard.conditions)) != self._lanes_of:
            self._write_lanes()
            self._lanes_of = owner
        self._lanes[key] = self._lanes.get(key, 0) ^ constant

    def _write_lanes(self) -> None:
        lanes = {key: value for key, value in self._lanes.items() if value}
        (is_sign, tests, conditions), is_negated = self._lanes_of, self._is_negated
        self._lanes, self._is_negated, guard = {}, False, Guard((), conditions)
        if lanes and is_sign:
            pairs = ((self._form(Xor(s)), self._form(Xor(0, value))) for s, value in lanes.items())
            self._write(DotSign(tuple(pairs), tuple(map(self._form, tests))), guard)
        elif lanes:
            changes = ((slot, self._form(Xor(1 << slot, value))) for slot, value in lanes.items())
            self._write(Assign(tuple(changes), tuple(map(self._form, tests))), guard)
        if is_negated and tests:
            self._write(BitGate((), MINUS_ONE, tuple(map(self._form, tests))), guard)

    def _flush(self) -> None:
        frame, self._frame = self._frame, {}
        changes = [
            (s, self._form(held)) for s, held in sorted(frame.items()) if held != (1 << s, 0)
        ]
        self._write_lanes()
        if changes:
            self._write(Assign(tuple(changes)), ALWAYS)

    def _write(self, instruction: Instruction, guard: Guard) -> None:
        if self._lanes:
            self._write_lanes()
        if guard.conditions:
            instruction = Conditional(guard.conditions, instruction)
        self._instructions.append(instruction)


def _is_monomial(step: Instruction) -> bool:
    return isinstance(step, Assign | DotSign) or (isinstance(step, BitGate) and not step.slots)
