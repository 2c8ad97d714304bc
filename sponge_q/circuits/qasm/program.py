"""A file's statements as a flat list of steps."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, islice
from typing import Any, NamedTuple

import cirq
from openqasm3 import ast

from sponge_q.circuits.descriptions import SourceLine
from sponge_q.circuits.gates import PrivateQuery, PublicQuery
from sponge_q.circuits.ordering import in_order
from sponge_q.circuits.registers import MAX_BITS
from sponge_q.common.checks import brief, whole_number
from sponge_q.common.errors import InputError
from sponge_q.construction.sponge import Sponge
from .bits import ALWAYS, Bit, Cases, ClassicalBits, Source, both
from .calls import MOST_STEPS, Action, GateCalls, QueryCall
from .expressions import BUILT_IN, Constants, integer_of, integers_in, part_of, value_of
from .syntax import line_of, name_of, on_line, parse, unsupported

LIBRARIES = ("qelib1.inc", "stdgates.inc")


class QasmStep(NamedTuple):
    action: Action
    conditions: tuple[cirq.Condition, ...]
    line: int


class QasmProgram(NamedTuple):
    """`registers` has the source of each bit at the end, or None for one that is still 0."""

    steps: tuple[QasmStep, ...]
    registers: Mapping[str, tuple[Source | None, ...]]

    def state_bits(self) -> int | None:
        """r + c, as the first public query shows it."""
        calls = (step.action for step in self.steps if isinstance(step.action, QueryCall))
        return next((len(call.qubits) // 2 for call in calls if not call.is_private), None)

    def circuit(self, sponge: Sponge, message_bits: int | None) -> cirq.Circuit:
        operations = []
        for action, conditions, line in self.steps:
            if isinstance(action, QueryCall):
                with on_line(line):
                    action = _query(action, sponge, message_bits)
            if conditions:
                action = action.with_classical_controls(*conditions)
            operations.append(action.with_tags(SourceLine(f"line {line}")))
        return in_order(operations)


def read_program(content: bytes) -> QasmProgram:
    statements, opaque = parse(content)
    reader = _StatementReader(opaque)
    reader.read(statements, reader.constants, None)
    reader.finish_measuring()
    if not any(isinstance(step.action, QueryCall) for step in reader.steps):
        raise InputError("it never calls public_query or private_query")
    bits = reader.bits
    registers = {name: tuple(map(bits.sources.get, held)) for name, held in bits.registers.items()}
    return QasmProgram(tuple(reader.steps), registers)


def _query(call: QueryCall, sponge: Sponge, message_bits: int | None) -> cirq.Operation:
    count = len(call.qubits)
    if not call.is_private:
        if count != 2 * sponge.width:
            raise InputError(
                f"public_query has {count} qubits, but takes 2(r + c) = {2 * sponge.width} at "
                f"rate {sponge.rate} and capacity {sponge.capacity}",
                advice="give the sizes that the file was written for",
            )
        return PublicQuery(sponge).on(*call.qubits)
    runs = [len(list(run)) for _, run in groupby(call.qubits, lambda q: str(q).partition("[")[0])]
    shown = 0 if count == 1 else runs[0] if len(runs) == 2 else None
    bits = next((one for one in (call.message_bits, message_bits, shown) if one is not None), None)
    if bits is None:
        raise InputError(
            "nothing shows where the message of private_query ends",
            advice="write private_query(BITS), or give --param message_bits=BITS",
        )
    whole_number(f"the message's bits, of {count} qubits,", bits, 0, count - 1)
    return PrivateQuery(sponge, bits, count - bits).on(*call.qubits)


class _Wires(dict[str, Sequence[cirq.Qid]]):
    """The registers of qubits. A hardware qubit such as $3 needs no declaration."""

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or str(name).startswith("$")

    def __missing__(self, name: str) -> Sequence[cirq.Qid]:
        return [cirq.NamedQubit(f"$[{name[1:]}]")]


class _StatementReader:
    def __init__(self, opaque: frozenset[str]) -> None:
        self.steps: list[QasmStep] = []
        self.constants = dict(BUILT_IN)
        self.bits = ClassicalBits()
        self._wires = _Wires()
        self._gates = GateCalls(opaque, self.constants)
        # Measurements wait to be joined, so that a word is measured whole and not bit by bit.
        self._waiting: dict[cirq.Qid, Bit | None] = {}
        # A word's qubits are measured in the order that a query, or else their register, has.
        self._order: dict[cirq.Qid, tuple[int, int]] = {}
        self._line = self._measured_on = 1

    def read(self, statements: Iterable[Any], constants: Constants, cases: Cases | None) -> None:
        """`cases` is None outside any `if`."""
        for statement in statements:
            self._line = line_of(statement)
            with on_line(self._line):
                self._gates.count(1)
                is_global = constants is self.constants and cases is None
                if not (is_global and self._declare(statement)):
                    self._play(statement, constants, cases)

    def _declare(self, node: Any) -> bool:
        """False if it is no declaration."""
        match node:
            case ast.Include() if node.filename not in LIBRARIES:
                raise unsupported(node, f"only {' and '.join(LIBRARIES)} can be included")
            case ast.Include():
                pass
            case ast.QuantumGateDefinition():
                self._gates.define(node)
            case ast.ConstantDeclaration(type=ast.IntType() | ast.UintType() | ast.FloatType()):
                read = value_of if isinstance(node.type, ast.FloatType) else integer_of
                value = read(node.init_expression, self.constants)
                self.constants[self._new_name(node.identifier)] = value
            case ast.QubitDeclaration():
                name, size = self._new_name(node.qubit), self._size(node.size)
                self._wires[name] = [cirq.NamedQubit(f"{name}[{place}]") for place in range(size)]
            case ast.ClassicalDeclaration(type=ast.BitType(size=bits)):
                name, size = self._new_name(node.identifier), self._size(bits)
                self.bits.registers[name] = [(name, place) for place in range(size)]
                if isinstance(start := node.init_expression, ast.QuantumMeasurement):
                    self._measure(start, node.identifier, self.constants)
                elif start is not None and value_of(start, self.constants):
                    raise unsupported(node, "classical bits start at 0")
            case ast.AliasStatement():
                self._alias(node)
            case _:
                return False
        return True

    def _play(self, node: Any, constants: Constants, cases: Cases | None) -> None:
        match node:
            case ast.QuantumGate() | ast.QuantumPhase():
                self._add(self._gates.actions(node, self._wires, constants), cases)
            case ast.QuantumReset():
                qubits = part_of(node.qubits, self._wires, "qubit", constants)
                self._gates.count(len(qubits))
                self._add([cirq.reset(qubit) for qubit in qubits], cases)
            case ast.QuantumMeasurementStatement(measure=ast.QuantumMeasurement() as measure):
                if cases is not None:
                    raise unsupported(node, "measure outside the if")
                self._measure(measure, node.target, constants)
            case ast.BranchingStatement():
                self.finish_measuring()
                outer = ALWAYS if cases is None else cases
                holds, fails = self.bits.cases(node.condition, constants)
                self.read(node.if_block, constants, both(outer, holds))
                self.read(node.else_block, constants, both(outer, fails))
            case ast.ForInLoop(set_declaration=ast.RangeDefinition() | ast.DiscreteSet() as span):
                values = list(islice(integers_in(span, constants), MOST_STEPS + 1))
                self._gates.count(len(values))
                for value in values:
                    self.read(node.block, {**constants, name_of(node.identifier): value}, cases)
            case ast.Box():
                self.read(node.body, constants, cases)
            case ast.QuantumBarrier() | ast.DelayInstruction():
                pass  # Operations are played in the order written, and without noise.
            case _:
                raise unsupported(node)

    def _new_name(self, identifier: ast.Identifier) -> str:
        name = name_of(identifier)
        if any(name in known for known in (self._wires, self.bits.registers, self.constants)):
            raise InputError(f"the name {brief(name)} is taken")
        return name

    def _size(self, node: Any) -> int:
        size = 1 if node is None else integer_of(node, self.constants)
        self._gates.count(whole_number("a register's size", size, 1, MAX_BITS))
        return size

    def _alias(self, node: ast.AliasStatement) -> None:
        first: Any = node.value
        while not isinstance(first, ast.Identifier):
            if not isinstance(first, ast.Concatenation | ast.IndexExpression):
                raise unsupported(node)
            first = first.lhs if isinstance(first, ast.Concatenation) else first.collection
        is_bits = name_of(first) in self.bits.registers
        registers: Any = self.bits.registers if is_bits else self._wires
        part = part_of(node.value, registers, "classical" if is_bits else "qubit", self.constants)
        if len(set(part)) < len(part):
            raise unsupported(node, "name each part once")
        registers[self._new_name(node.target)] = part

    def _add(self, actions: Sequence[Action], cases: Cases | None) -> None:
        for action in actions:
            if isinstance(action, QueryCall) or not self._waiting.keys().isdisjoint(action.qubits):
                self.finish_measuring()
            if isinstance(action, QueryCall):
                for place, qubit in enumerate(action.qubits):
                    self._order[qubit] = len(self.steps), place
            elif action.gate is cirq.CNOT and action.qubits[0] in self._order:
                self._order.setdefault(action.qubits[1], self._order[action.qubits[0]])
        for case in ALWAYS if cases is None else cases:
            self._gates.count(len(actions) * bool(case))
            self.steps += (QasmStep(action, case, self._line) for action in actions)

    def _measure(self, node: ast.QuantumMeasurement, target: Any, constants: Constants) -> None:
        qubits = part_of(node.qubit, self._wires, "qubit", constants)
        bits: Sequence[Bit | None] = [None] * len(qubits)
        if target is not None:
            bits = part_of(target, self.bits.registers, "classical", constants)
        if len(bits) != len(qubits):
            raise InputError(f"{len(qubits)} qubits are measured into {len(bits)} bits")
        self._gates.count(len(qubits))
        for qubit, bit in zip(qubits, bits, strict=True):
            if qubit in self._waiting:
                self.finish_measuring()
            self._waiting[qubit], self._measured_on = bit, self._line

    def finish_measuring(self) -> None:
        """One Cirq measurement for each classical register that waits."""
        groups: dict[str, list[cirq.Qid]] = {}
        for qubit, bit in self._waiting.items():
            groups.setdefault(bit[0] if bit else "", []).append(qubit)
        for name, written in groups.items():
            key = f"{name} {len(self.steps)}"
            qubits = sorted(written, key=lambda qubit: (self._order.get(qubit, (-1, 0)), qubit))
            self.steps.append(QasmStep(cirq.measure(*qubits, key=key), (), self._measured_on))
            weights = {qubit: 1 << place for place, qubit in enumerate(reversed(qubits))}
            for qubit in written:
                if bit := self._waiting[qubit]:
                    self.bits.sources[bit] = Source(key, weights[qubit], len(qubits))
        self._waiting.clear()
