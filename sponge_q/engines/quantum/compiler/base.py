"""Checking a circuit and compiling it to steps, in the order of play."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import cast

import cirq

from sponge_q.circuits.channels import without_channel
from sponge_q.circuits.checks import (
    cannot_apply,
    check_condition,
    check_measurement,
    check_resolved,
)
from sponge_q.circuits.operations import with_controls_exposed
from sponge_q.circuits.oracle_gates import OracleGate
from sponge_q.circuits.precision import in_double_precision
from sponge_q.circuits.subcircuits import (
    INDEXED_CONDITIONS,
    as_subcircuit,
    refusing_deep_nesting,
    split_controls,
    unrolled_once,
    with_field,
)
from sponge_q.common.checks import brief
from sponge_q.common.errors import SpongeQError
from sponge_q.common.limits import Limits, format_bytes, out_of_memory, over_limit
from sponge_q.engines.quantum.program import steps
from sponge_q.engines.quantum.program.layout import Layout
from sponge_q.engines.quantum.program.records import MeasurementRecord, Records
from sponge_q.engines.quantum.program.steps import Control, ProgramStep
from sponge_q.engines.quantum.program.unitaries import BYTES_PER_BASIS_STATE, unitary_step
from sponge_q.engines.quantum.state.register import Register
from sponge_q.engines.quantum.state.sparse import State
from sponge_q.user_code.failures import USER_FAILURES

# Wider gates are decomposed if they can be. Some decompositions drop a global phase, which matters
# under a control, so there the whole gate is kept for longer.
WHOLE_GATE_BITS = 10
WHOLE_CONTROLLED_GATE_BITS = 20
COST_BITS = 32
# With what the shortcuts and the schedule keep for it. A test checks these against tracemalloc.
BYTES_PER_STEP, BYTES_PER_BIT = 1500, 150


@dataclass
class Cost:
    """The cost of every run, and a register for the cost of classically controlled queries."""

    fixed: int = 0
    extra: Register = field(default_factory=lambda: Register(()))

    def highest(self, state: State) -> int:
        return self.fixed + int(state.read(self.extra).max())


@dataclass(frozen=True)
class Scope:
    """The place of an operation: its moment in the outermost circuit, and its controls."""

    moment: int
    classical: tuple[Control, ...] = ()
    quantum: tuple[Control, ...] = ()


class Compiler(ABC):
    """Turns a circuit into `steps`, with the layout, records and cost that go with them.

    Attributes:
        found: a bit for each kind of Find, set once it has occurred.
        bytes: about how much memory the program takes.
    """

    def __init__(self, limits: Limits, kinds_of_find: int) -> None:
        self.layout = Layout()
        self.found = self.layout.fresh(kinds_of_find)
        self.steps: list[ProgramStep] = []
        self.records: list[MeasurementRecord] = []
        self.cost = Cost()
        self.bytes = 0
        self._records_by_key: dict[cirq.MeasurementKey, list[MeasurementRecord]] = {}
        self._limits = limits
        self._context = cirq.DecompositionContext(cirq.SimpleQubitManager("sponge_q ancilla"))
        self._operations = 0
        # By identity, for repetition and uncomputing. Holding the operation keeps its id in use.
        self._unitaries: dict[int, tuple[cirq.Operation, ProgramStep]] = {}

    @refusing_deep_nesting()
    def compile(self, circuit: cirq.AbstractCircuit) -> None:
        check_resolved(circuit)
        self.layout.place(sorted(circuit.all_qubits()))
        for index, moment in enumerate(circuit):
            for operation in moment:
                try:
                    self._add(operation, Scope(index))
                except (SpongeQError, RecursionError):
                    raise
                except USER_FAILURES as error:
                    raise cannot_apply(operation, index, error) from error

    @abstractmethod
    def _add_query(self, gate: OracleGate, qubits: Sequence[cirq.Qid], scope: Scope) -> None: ...

    def _charge(self, cost: Cost, amount: int, scope: Scope) -> None:
        if scope.classical:
            cost.extra = cost.extra or self.layout.fresh(COST_BITS)
            self._emit(steps.Charge(cost.extra, amount), replace(scope, quantum=()))
        else:
            cost.fixed += amount

    def _add(self, operation: cirq.Operation, scope: Scope) -> None:
        self._count(1)
        conditions, operation = split_controls(operation)
        scope = replace(scope, classical=(*scope.classical, *map(self._condition, conditions)))
        operation = with_controls_exposed(operation)
        gate = operation.gate

        if subcircuit := as_subcircuit(operation):
            self._add_subcircuit(subcircuit, scope)
        elif isinstance(operation, cirq.ControlledOperation):
            self._add_controlled(operation, scope)
        elif isinstance(gate, OracleGate):
            self._add_query(gate, operation.qubits, scope)
        elif isinstance(gate, cirq.MeasurementGate):
            self._add_measurement(gate, operation.qubits, scope)
        elif isinstance(gate, cirq.ResetChannel):
            self._emit(steps.TraceOut(self.layout.place(operation.qubits)), scope)
        else:
            self._add_gate(operation, scope)

    def _emit(self, step: ProgramStep, scope: Scope) -> None:
        self.steps.append(replace(step, controls=scope.classical + scope.quantum))
        self._hold(BYTES_PER_STEP + BYTES_PER_BIT * sum(map(len, self.steps[-1].registers)))

    def _hold(self, count: int) -> None:
        self.bytes += count
        if self.bytes > self._limits.memory:
            raise out_of_memory("the compiled circuit", self._limits, "use fewer or smaller gates")

    def _count(self, operations: int, ahead: int = 0) -> None:
        self._operations += operations
        if self._operations + ahead > self._limits.queries:
            reason = f"the circuit unrolls to more than {self._limits.queries:,} operations"
            raise over_limit("queries", reason, "shorten it")

    def _add_subcircuit(self, operation: cirq.CircuitOperation, scope: Scope) -> None:
        size = max(len(operation.circuit), 1) * abs(int(operation.repetitions))
        self._count(0, ahead=size)
        for inner in unrolled_once(operation):
            self._add(inner, scope)

    def _add_controlled(self, operation: cirq.ControlledOperation, scope: Scope) -> None:
        allowed = {
            self.layout.value_of(operation.controls, digits)
            for digits in operation.control_values.expand()
        }
        only = min(allowed) if len(allowed) == 1 else None
        control = Control(self.layout.place(operation.controls), allowed.__contains__, only)
        self._add(operation.sub_operation, replace(scope, quantum=(*scope.quantum, control)))

    def _condition(self, condition: cirq.Condition) -> Control:
        check_condition(condition, self._records_by_key)
        # A stock condition reads one outcome of each key, and the others would only cost time.
        by_key = [self._records_by_key[key] for key in dict.fromkeys(condition.keys)]
        if type(condition) in INDEXED_CONDITIONS:
            index, (outcomes,) = cast(cirq.KeyCondition, condition).index, by_key
            by_key, condition = [[outcomes[index]]], with_field(condition, "index", -1)
        elif type(condition) is cirq.SympyCondition:
            by_key = [outcomes[-1:] for outcomes in by_key]
        records = Records([record for outcomes in by_key for record in outcomes])

        @lru_cache(maxsize=1024)
        def allows(value: int) -> bool:
            return bool(condition.resolve(records.store(value)))

        allows(0)  # A condition that Cirq cannot evaluate should fail before the run.
        return Control(records.register, allows)

    def _add_measurement(
        self, gate: cirq.MeasurementGate, qubits: tuple[cirq.Qid, ...], scope: Scope
    ) -> None:
        earlier = self._records_by_key.setdefault(gate.mkey, [])
        check_measurement(gate, earlier[0].qubits if earlier else None)
        source = self.layout.place(qubits)
        record = MeasurementRecord(
            gate.mkey, qubits, gate.full_invert_mask(), self.layout.fresh(len(source))
        )
        self.records.append(record)
        earlier.append(record)
        self._emit(steps.Measure(source, record.register), scope)

    def _add_gate(self, operation: cirq.Operation, scope: Scope) -> None:
        if id(operation) in self._unitaries:
            self._emit(self._unitary(operation), scope)
            return
        register = self.layout.place(operation.qubits)
        whole = WHOLE_CONTROLLED_GATE_BITS if scope.quantum else WHOLE_GATE_BITS
        if len(register) > whole or not cirq.has_unitary(operation):
            parts = cirq.decompose_once(in_double_precision(operation), None, context=self._context)
            if parts is not None:
                for part in parts:
                    self._add(part, scope)
                return
        if (needed := BYTES_PER_BASIS_STATE << len(register)) > self._limits.memory:
            reason = f"{brief(operation)} has no decomposition and needs {format_bytes(needed)}"
            raise over_limit("memory", f"{reason} whole", "give it a _decompose_")
        if cirq.has_unitary(operation):
            self._emit(self._unitary(operation), scope)
        else:
            for part in without_channel(operation, f" in moment {scope.moment}"):
                self._add(part, scope)

    def _unitary(self, operation: cirq.Operation) -> ProgramStep:
        if id(operation) not in self._unitaries:
            register = self.layout.place(operation.qubits)
            step = unitary_step(in_double_precision(operation), register)
            self._hold(step.table_bytes)
            self._unitaries[id(operation)] = operation, step
        return self._unitaries[id(operation)][1]
