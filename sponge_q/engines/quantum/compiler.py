"""Checking a distinguisher's circuit and compiling it to steps, in the order of play."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import cirq

from sponge_q.checks import brief
from sponge_q.circuits.gates import NO_QUANTUM_CONTROL, PrivateQuery, PublicQuery, Query
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.quantum import steps
from sponge_q.engines.quantum.layout import Layout, describe_qubits
from sponge_q.engines.quantum.records import Record, Records
from sponge_q.engines.quantum.register import Register
from sponge_q.engines.quantum.steps import Control, Step
from sponge_q.engines.quantum.unitaries import BYTES_PER_BASIS_STATE, unitary_step
from sponge_q.errors import InputError, LimitError, SpongeQError
from sponge_q.limits import Limits, format_bytes, how_to_raise
from sponge_q.user_code import USER_FAILURES, describe_failure

# Wider gates are decomposed if they can be. Some decompositions drop a global phase, which matters
# under a control, so there the whole gate is kept for longer.
WHOLE_GATE_BITS = 10
WHOLE_CONTROLLED_GATE_BITS = 20
COST_BITS = 32


@dataclass
class Program:
    """A compiled circuit.

    Attributes:
        steps: for each kind of private interface.
        cost: of the queries that every run makes. The others add theirs to `extra_cost`.
        output_blocks: L, the longest private output.
        queries: a description of each query, in the order played.
    """

    layout: Layout
    found: Register
    extra_cost: Register = field(default_factory=lambda: Register(()))
    steps: dict[str, list[Step]] = field(
        default_factory=lambda: {"sponge": [], "random oracle": []}
    )
    records: list[Record] = field(default_factory=list)
    cost: int = 0
    output_blocks: int = 1
    queries: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Scope:
    """Where an operation stands: its moment in the outermost circuit, and its controls."""

    moment: int
    controls: tuple[Control, ...] = ()
    in_superposition: bool = False


def compile_circuit(circuit: cirq.AbstractCircuit, sponge: Sponge, limits: Limits) -> Program:
    if cirq.is_parameterized(circuit):
        names = ", ".join(sorted(cirq.parameter_names(circuit)))
        raise InputError(
            f"the circuit has unresolved symbols ({names}); give them values with "
            "cirq.resolve_parameters"
        )
    compiler = _Compiler(circuit.all_qubits(), sponge, limits)
    for index, moment in enumerate(circuit):
        for operation in moment:
            try:
                compiler.add(operation, _Scope(index))
            except SpongeQError:
                raise
            except USER_FAILURES as error:
                raise InputError(
                    f"Cirq cannot apply {brief(operation)} in moment {index}: "
                    + describe_failure(error)
                ) from error
    return compiler.program


class _Compiler:
    def __init__(self, qubits: Iterable[cirq.Qid], sponge: Sponge, limits: Limits) -> None:
        self._sponge = sponge
        self._limits = limits
        self._layout = Layout()
        self.program = Program(self._layout, found=self._layout.fresh(1))
        self._layout.place(sorted(qubits))
        self._context = cirq.DecompositionContext(cirq.SimpleQubitManager("sponge_q ancilla"))
        self._operations = 0
        # By identity, for repetition and uncomputing. Holding the operation keeps its id in use.
        self._unitaries: dict[int, tuple[cirq.Operation, Step]] = {}

    def add(self, operation: cirq.Operation, scope: _Scope) -> None:
        self._count(1)
        controls = tuple(map(self._condition, operation.classical_controls))
        scope = replace(scope, controls=scope.controls + controls)
        operation = operation.without_classical_controls().untagged
        gate = operation.gate
        if isinstance(gate, cirq.ControlledGate) and isinstance(operation, cirq.GateOperation):
            operation = gate.on(*operation.qubits)

        if isinstance(operation, cirq.CircuitOperation):
            self._add_subcircuit(operation, scope)
        elif isinstance(operation, cirq.ControlledOperation):
            self._add_controlled(operation, scope)
        elif isinstance(gate, Query):
            self._add_query(gate, operation.qubits, scope)
        elif isinstance(gate, cirq.MeasurementGate):
            self._add_measurement(gate, operation.qubits, scope)
        elif isinstance(gate, cirq.ResetChannel):
            self._emit(steps.TraceOut(self._layout.place(operation.qubits)), scope)
        else:
            self._add_gate(operation, scope)

    def _emit(self, step: Step, scope: _Scope, only: str | None = None) -> None:
        for private, played in self.program.steps.items():
            if only in (None, private):
                played.append(replace(step, controls=scope.controls))

    def _count(self, operations: int, ahead: int = 0) -> None:
        self._operations += operations
        if self._operations + ahead > self._limits.queries:
            raise LimitError(
                f"the circuit unrolls to more than {self._limits.queries:,} operations; "
                f"shorten it, or {how_to_raise('queries')}"
            )

    def _add_subcircuit(self, operation: cirq.CircuitOperation, scope: _Scope) -> None:
        if operation.repeat_until is not None:
            raise InputError(
                "a repeat_until loop has no longest run, so it cannot be played exactly; "
                "use a fixed number of repetitions with classical controls"
            )
        size = max(len(operation.circuit), 1) * abs(int(operation.repetitions))
        self._count(0, ahead=size)
        for inner in operation.mapped_circuit().all_operations():
            self.add(inner, scope)

    def _add_controlled(self, operation: cirq.ControlledOperation, scope: _Scope) -> None:
        allowed = {
            self._layout.value_of(operation.controls, digits)
            for digits in operation.control_values.expand()
        }
        control = Control(self._layout.place(operation.controls), allowed.__contains__)
        inside = replace(scope, controls=(*scope.controls, control), in_superposition=True)
        self.add(operation.sub_operation, inside)

    def _condition(self, condition: cirq.Condition) -> Control:
        measured = [record for record in self.program.records if record.key in condition.keys]
        if missing := set(condition.keys) - {record.key for record in measured}:
            raise InputError(
                f"an operation is controlled by the key {brief(str(min(missing)))}, which "
                "nothing has measured by then; measure it in an earlier moment"
            )
        records = Records(measured)

        @lru_cache(maxsize=1024)
        def allows(value: int) -> bool:
            return bool(condition.resolve(records.store(value)))

        allows(0)  # A condition that Cirq cannot evaluate should fail before the run.
        return Control(records.register, allows)

    def _add_measurement(
        self, gate: cirq.MeasurementGate, qubits: tuple[cirq.Qid, ...], scope: _Scope
    ) -> None:
        if gate.confusion_map:
            raise InputError(f"the measurement {brief(gate.key)} is noisy; drop its confusion_map")
        for earlier in self.program.records:
            if earlier.key == gate.mkey and cirq.qid_shape(earlier.qubits) != cirq.qid_shape(gate):
                raise InputError(
                    f"the key {brief(gate.key)} measures registers of two sizes; use two keys"
                )
        source = self._layout.place(qubits)
        record = Record(gate.mkey, qubits, gate.full_invert_mask(), self._layout.fresh(len(source)))
        self.program.records.append(record)
        self._emit(steps.Measure(source, record.register), scope)

    def _add_gate(self, operation: cirq.Operation, scope: _Scope) -> None:
        if id(operation) in self._unitaries:
            self._emit(self._unitary(operation), scope)
            return
        register = self._layout.place(operation.qubits)
        whole = WHOLE_CONTROLLED_GATE_BITS if scope.in_superposition else WHOLE_GATE_BITS
        if len(register) > whole or not cirq.has_unitary(operation):
            parts = cirq.decompose_once(operation, None, context=self._context)
            if parts is not None:
                for part in parts:
                    self.add(part, scope)
                return
        if (needed := BYTES_PER_BASIS_STATE << len(register)) > self._limits.memory:
            raise LimitError(
                f"{brief(operation)} has no decomposition and needs {format_bytes(needed)} whole; "
                f"give it a _decompose_, or {how_to_raise('memory')}"
            )
        if cirq.has_unitary(operation):
            self._emit(self._unitary(operation), scope)
        elif cirq.has_kraus(operation):
            raise InputError(
                f"{brief(operation)} in moment {scope.moment} is a noise channel; remove it, or "
                "write it as a unitary with a measurement or reset"
            )
        else:
            raise InputError(
                f"{brief(operation)} in moment {scope.moment} has no unitary; "
                "give its gate a _unitary_ or a _decompose_"
            )

    def _unitary(self, operation: cirq.Operation) -> Step:
        if id(operation) not in self._unitaries:
            step = unitary_step(operation, self._layout.place(operation.qubits))
            self._unitaries[id(operation)] = operation, step
        return self._unitaries[id(operation)][1]

    def _add_query(self, gate: Query, qubits: Sequence[cirq.Qid], scope: _Scope) -> None:
        name = f"the {type(gate).__name__} in moment {scope.moment}"
        if gate.sponge != self._sponge:
            raise InputError(
                f"{name} was built for {gate.sponge}, but the games use {self._sponge}; "
                "build the circuit and run it with the same sponge"
            )
        if gate.table is not None:
            raise InputError(f"{name} is bound to a table, so no game can answer it; unbind it")
        if scope.in_superposition:
            raise InputError(NO_QUANTUM_CONTROL)
        if isinstance(gate, PrivateQuery):
            kind, split = "private", gate.message_bits
            cost = 2 * self._sponge.calls(gate.message_bits, gate.output_bits)
            self._add_private(gate, qubits, scope)
        else:
            kind, split, cost = "public", self._sponge.width, 1
            self._emit(self._public_call(qubits), scope)

        if scope.controls:
            self.program.extra_cost = self.program.extra_cost or self._layout.fresh(COST_BITS)
            self._emit(steps.Charge(self.program.extra_cost, cost), scope)
        else:
            self.program.cost += cost
        registers = f"{describe_qubits(qubits[:split])} -> {describe_qubits(qubits[split:])}"
        condition = ", if its classical control holds" if scope.controls else ""
        self.program.queries.append(f"moment {scope.moment}: {kind} {registers}{condition}")

    def _public_call(self, qubits: Sequence[cirq.Qid]) -> Step:
        register, width = self._layout.place(qubits), self._sponge.width
        return steps.PublicCall(register[:width], register[width:])

    def _add_private(self, gate: PrivateQuery, qubits: Sequence[cirq.Qid], scope: _Scope) -> None:
        register, split = self._layout.place(qubits), gate.message_bits
        self._emit(
            steps.RandomOracleCall(register[:split], register[split:]), scope, "random oracle"
        )
        blocks = self._sponge.output_blocks(gate.output_bits)
        self.program.output_blocks = max(self.program.output_blocks, blocks)

        # Each query names its work qubits alike, so their bits are shared; TraceOut renews them.
        context = cirq.DecompositionContext(cirq.SimpleQubitManager("sponge_q work"))
        parts = cirq.decompose_once(gate.on(*qubits), context=context)
        self._count(len(parts))
        work = self._layout.place(sorted({q for part in parts for q in part.qubits} - {*qubits}))
        for part in parts:
            is_call = isinstance(part.gate, PublicQuery)
            step = self._public_call(part.qubits) if is_call else self._unitary(part)
            self._emit(step, scope, "sponge")
        self._emit(steps.TraceOut(work), scope, "sponge")
