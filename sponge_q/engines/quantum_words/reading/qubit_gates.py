"""A Cirq circuit as a list of a few kinds of gates on nodes, whatever the words turn out to be."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache, partial
from itertools import groupby
from typing import Any, Literal, NamedTuple

import cirq

from sponge_q.circuits.channels import without_channel
from sponge_q.circuits.checks import cannot_apply, check_measurement, check_resolved
from sponge_q.circuits.descriptions import describe_query
from sponge_q.circuits.operations import PLAIN_OPERATIONS, row_gate_of, with_controls_exposed
from sponge_q.circuits.oracle_gates import LoadWord, OracleGate
from sponge_q.circuits.precision import in_double_precision
from sponge_q.circuits.subcircuits import (
    as_subcircuit,
    has_no_keys,
    qubits_in_any_order,
    refusing_deep_nesting,
    split_controls,
    unrolled_once,
)
from sponge_q.common.errors import SpongeQError
from sponge_q.common.limits import Limits, over_limit
from sponge_q.engines.model.model import OracleModel
from sponge_q.engines.model.queries import checked_query
from sponge_q.engines.quantum_words.algebra.monomials import IMAGINARY
from sponge_q.engines.quantum_words.evolution.steps import Columns
from sponge_q.user_code.failures import USER_FAILURES
from .matrices import matrix_of
from .wiring import MOST_EXPLICIT_BITS, GateOrigin, Strip, Wiring

GateKind = Literal[
    "flip", "hadamard", "matrix", "measure", "reset", "query", "load", "repeat", "row"
]
LEAST_ROW = 9
WHOLE_GATE_QUBITS, MOST_GATE_QUBITS = 4, 6
MINUS_ONE: Columns = (((0, 0, Decimal(-1)),),)
TIMES_I: Columns = (((0, IMAGINARY, Decimal(1)),),)
_STOCK = {
    matrix_of(gate.on(*cirq.LineQubit.range(cirq.num_qubits(gate)))).columns: gate
    for gate in (cirq.X, cirq.Y, cirq.H, cirq.CNOT, cirq.CCX, cirq.SWAP, cirq.CSWAP)
}


@dataclass(eq=False, slots=True)
class QubitGate:
    """One gate on nodes.

    Attributes:
        controls: each a node and its value. A phase is a matrix with controls and no targets.
        detail: a matrix's columns, a loop's gates and repetitions, a query's signature, a
            `GateRow`, or else the Cirq gate.
        queries, cost: describe the queries that it plays.
    """

    kind: GateKind
    targets: Strip
    origin: GateOrigin
    controls: tuple[tuple[int, int], ...] = ()
    conditions: tuple[cirq.Condition, ...] = ()
    detail: Any = None
    queries: tuple[str, ...] = ()
    cost: int = 0
    phase_of: tuple[int, ...] = ()
    """The nodes of its operation that it leaves out. Over a word, it then repeats for each lane."""


class GateRow(NamedTuple):
    """One gate on many nodes in turn. Where those make up a word, it needs no `QubitGate` for each.

    Attributes:
        name: as `row_gate_of` gives it.
        sources: the control of each CNOT.
        single: gives the gate at an index.
    """

    name: str
    sources: Strip
    single: Callable[[int], QubitGate]


@dataclass
class QubitCircuit:
    gates: list[QubitGate] = field(default_factory=list)
    queries: list[str] = field(default_factory=list)
    most_cost: int = 0


class GateReader:
    """Tells `wiring` what the queries show.

    Attributes:
        is_exact: whether all matrices so far are.
    """

    def __init__(self, wiring: Wiring, model: OracleModel, limits: Limits) -> None:
        self._wiring, self._model, self._limits = wiring, model, limits
        self._context = cirq.DecompositionContext(cirq.SimpleQubitManager("sponge_q ancilla"))
        self.is_exact = True

    @refusing_deep_nesting()
    def read(self, circuit: Iterable[Iterable[cirq.Operation]]) -> QubitCircuit:
        found, moments, listed = QubitCircuit(), list[int](), list[cirq.Operation]()
        for moment, operations in enumerate(circuit):
            listed += operations
            moments += [moment] * (len(listed) - len(moments))
        # By identity, for repetition and uncomputing. `listed` keeps the ids in use.
        known: dict[int, list[QubitGate]] = {}
        end = 0
        for name, group in groupby(listed, row_gate_of):
            start, end = end, end + len(row := list(group))
            if name and len(row) >= LEAST_ROW:
                origin = partial(_origin_in, row, moments[start:end])
                found.gates.append(self._row(name, row, origin))
                continue
            for operation, moment in zip(row, moments[start:end], strict=True):
                if (gates := known.get(id(operation))) is None:
                    gates = known[id(operation)] = self._of_operation(operation, moment)
                found.gates += gates
                for gate in gates:
                    if gate.queries:
                        found.queries += (f"moment {moment}: {text}" for text in gate.queries)
                        found.most_cost += gate.cost
                        self._check_length(len(found.queries))
        return found

    def _of_operation(self, operation: cirq.Operation, moment: int) -> list[QubitGate]:
        try:
            return list(self._gates(operation, GateOrigin(operation, moment)))
        except (SpongeQError, RecursionError):
            raise
        except USER_FAILURES as error:
            raise cannot_apply(operation, moment, error) from error

    def _row(
        self, name: str, row: Sequence[cirq.Operation], origin: Callable[[int], GateOrigin]
    ) -> QubitGate:
        def single(index: int) -> QubitGate:
            return next(self._gates(row[index], origin(index)))

        nodes = self._wiring.nodes([qubit for operation in row for qubit in operation.qubits])
        sources, targets = (nodes[::2], nodes[1::2]) if name == "CNOT" else ((), nodes)
        return QubitGate("row", targets, origin(0), detail=GateRow(name, sources, cache(single)))

    def _gates(
        self,
        operation: cirq.Operation,
        origin: GateOrigin,
        controls: tuple[tuple[int, int], ...] = (),
        conditions: tuple[cirq.Condition, ...] = (),
    ) -> Iterator[QubitGate]:
        if type(operation) not in PLAIN_OPERATIONS:
            own, operation = split_controls(operation)
            conditions += tuple(own)
        operation = with_controls_exposed(operation)
        gate, qubits = operation.gate, tuple(qubits_in_any_order(operation))
        if any(qubit.dimension != 2 for qubit in qubits):
            raise origin.refusal("acts on a qudit", "the symbolic method takes qubits")
        parts: Iterable[cirq.Operation] | None = ()
        new = QubitGate("flip", self._wiring.nodes(qubits), origin, controls, conditions, gate)
        if gate is cirq.X or gate is cirq.H or gate is cirq.CNOT:
            yield from _stock(gate, new)
        elif subcircuit := as_subcircuit(operation):
            yield from self._subcircuit(subcircuit, new)
        elif isinstance(operation, cirq.ControlledOperation):
            for pattern in _patterns(new.targets, operation.control_values):
                yield from self._gates(
                    operation.sub_operation, origin, controls + pattern, conditions
                )
        elif isinstance(gate, OracleGate):
            yield self._query(gate, qubits, new)
        elif isinstance(gate, cirq.MeasurementGate):
            check_measurement(gate, None)
            yield replace(new, kind="measure")
        elif isinstance(gate, cirq.ResetChannel | LoadWord):
            yield replace(new, kind="load" if isinstance(gate, LoadWord) else "reset")
        else:
            check_resolved(operation)
            parts, has_unitary = None, cirq.has_unitary(operation)
            # Some decompositions drop a global phase, which matters under a control.
            if not has_unitary or len(qubits) > (
                MOST_GATE_QUBITS if controls else WHOLE_GATE_QUBITS
            ):
                parts = cirq.decompose_once(
                    in_double_precision(operation), None, context=self._context
                )
            if parts is None and len(qubits) > MOST_GATE_QUBITS:
                raise origin.refusal(f"is one gate on more than {MOST_GATE_QUBITS} qubits")
            if parts is None and has_unitary:
                yield from (_marked(part, new) for part in self._unitary(operation, new))
            elif parts is None:
                parts = without_channel(operation, f" in moment {origin.moment}")
        for part in parts or ():
            yield from self._gates(part, origin, controls, conditions)

    def _subcircuit(self, subcircuit: cirq.CircuitOperation, new: QubitGate) -> Iterator[QubitGate]:
        """A loop is read once, unless it is small enough to be one lane of a word."""

        def gates_of(operations: Iterable[cirq.Operation]) -> Iterator[QubitGate]:
            for name, group in groupby(operations, row_gate_of):
                row = list(group)
                if name and len(row) >= LEAST_ROW and not (new.controls or new.conditions):
                    yield self._row(name, row, lambda _: new.origin)
                    continue
                for operation in row:
                    yield from self._gates(operation, new.origin, new.controls, new.conditions)

        if not isinstance(subcircuit.repetitions, int):
            check_resolved(subcircuit)
        times = abs(int(subcircuit.repetitions))
        self._check_length(times)
        if times < 2 or (not has_no_keys(subcircuit) and cirq.is_measurement(subcircuit)):
            yield from gates_of(unrolled_once(subcircuit))
            return
        once = subcircuit.replace(repetitions=subcircuit.repetitions // times, repetition_ids=None)
        body = list(gates_of(unrolled_once(once)))
        queries = tuple(text for gate in body for text in gate.queries)
        if queries or len(new.targets) > MOST_EXPLICIT_BITS:
            self._check_length(len(queries) * times)
            queries, cost = queries * times, sum(gate.cost for gate in body) * times
            yield replace(new, kind="repeat", detail=(body, times), queries=queries, cost=cost)
        else:
            self._check_length(len(body) * times)
            yield from body * times

    def _query(self, oracle: OracleGate, qubits: tuple[cirq.Qid, ...], new: QubitGate) -> QubitGate:
        signature = checked_query(self._model, oracle, new.origin.moment, bool(new.controls))
        wiring, nodes, split = self._wiring, new.targets, signature.source_bits
        for own, fields in ((nodes[:split], signature.inputs), (nodes[split:], signature.outputs)):
            for part, span in fields.cut():
                wiring.align(wiring.strips[part][: len(own[span])], own[span], new.origin)
        text = describe_query(signature, qubits, bool(new.conditions))
        return replace(new, kind="query", detail=signature, queries=(text,), cost=signature.cost)

    def _unitary(self, operation: cirq.Operation, new: QubitGate) -> Iterator[QubitGate]:
        columns, is_exact = matrix_of(operation)
        self.is_exact &= is_exact
        if stock := _STOCK.get(columns):
            yield from _stock(stock, new)
        elif all(row == index for index, column in enumerate(columns) for row, _, _ in column):
            for index, column in enumerate(columns):
                if column != ((index, 0, Decimal(1)),):
                    places = enumerate(reversed(new.targets))
                    pattern = tuple((node, index >> place & 1) for place, node in places)[::-1]
                    yield _phase(new, pattern, (tuple((0, *entry[1:]) for entry in column),))
        else:
            yield replace(new, kind="matrix", detail=columns)

    def _check_length(self, count: int) -> None:
        if count > self._limits.queries:
            raise too_many_operations(self._limits)


def too_many_operations(limits: Limits) -> SpongeQError:
    reason = f"the circuit unrolls to more than {limits.queries:,} operations on words"
    return over_limit("queries", reason, "shorten it")


def _origin_in(row: Sequence[cirq.Operation], moments: Sequence[int], index: int) -> GateOrigin:
    return GateOrigin(row[index], moments[index])


def _stock(gate: cirq.Gate, new: QubitGate) -> Iterator[QubitGate]:
    def flip(target: int, *sources: int) -> QubitGate:
        controls = new.controls + tuple([(node, 1) for node in sources])
        return QubitGate("flip", (target,), new.origin, controls, new.conditions)

    *others, last = new.targets
    if gate is cirq.H:
        yield QubitGate("hadamard", new.targets, new.origin, new.controls, new.conditions)
    elif gate is cirq.SWAP or gate is cirq.CSWAP:
        around = replace(flip(others[-1]), controls=((last, 1),))
        yield from (around, flip(last, *others), around)
    elif gate is cirq.Y:
        yield from (_phase(new, ((last, 1),), MINUS_ONE), flip(last), _phase(new, (), TIMES_I))
    else:
        yield flip(last, *others)


def _phase(new: QubitGate, pattern: tuple[tuple[int, int], ...], phase: Columns) -> QubitGate:
    return QubitGate("matrix", (), new.origin, new.controls + pattern, new.conditions, phase)


def _patterns(nodes: Strip, values: Any) -> list[tuple[tuple[int, int], ...]]:
    """The allowed values of the controls. They exclude each other."""
    if isinstance(values, cirq.ProductOfSums):
        pairs = zip(nodes, values, strict=False)
        return [tuple((node, allowed[0]) for node, allowed in pairs if len(allowed) == 1)]
    return [tuple(zip(nodes, digits, strict=False)) for digits in dict.fromkeys(values.expand())]


def _marked(part: QubitGate, whole: QubitGate) -> QubitGate:
    used = {*part.targets, *dict(part.controls)}
    left_out = {*whole.targets, *dict(whole.controls)} - used
    return replace(part, phase_of=tuple(left_out)) if used and left_out else part
