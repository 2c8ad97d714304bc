"""Replacing a circuit's queries with gates on database registers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

import cirq

from sponge_q.circuits.channels import without_channel
from sponge_q.circuits.gates import PrivateQuery, PublicQuery
from sponge_q.circuits.operations import is_measurement_or_reset, with_controls_exposed
from sponge_q.circuits.precision import in_double_precision
from sponge_q.circuits.subcircuits import as_subcircuit, split_controls, unrolled_once
from sponge_q.common.checks import whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.limits import at_most
from sponge_q.toolkit.oracles.distributions import Distribution
from .cfo import CFOGate
from .composite import expand
from .database_register import MAX_SLOTS, DatabaseRegister
from .group_gates import QFT
from .oracle_query import OracleQuery
from .wires import Controls, Wires, check_free, inverse, undone, unused_qubits


@dataclass(frozen=True)
class Placed:
    """An operation with all that controls it. `alternatives` exclude one another."""

    operation: cirq.Operation
    conditions: tuple[cirq.Condition, ...] = ()
    alternatives: tuple[Controls, ...] = field(default_factory=lambda: ({},))
    is_private: bool = False

    @property
    def is_query(self) -> bool:
        gate = self.operation.gate
        return isinstance(gate, PublicQuery) or (isinstance(gate, OracleQuery) and not gate.inverse)

    def controlling(self, operations: cirq.OP_TREE) -> Iterator[cirq.Operation]:
        """`operations` under the same controls, as Cirq's own gates."""
        operations = list(cirq.flatten_to_ops(operations))
        for controls in self.alternatives:
            for operation in expand(operations, controls):
                yield operation.with_classical_controls(*self.conditions)


def unrolled(circuit: cirq.AbstractCircuit) -> list[Placed]:
    """The operations in the order of play, with all queries exposed. The circuit must compile."""
    managers = (cirq.GreedyQubitManager(f"work{index}") for index in count())
    own = circuit.all_qubits()

    def walk(operation: cirq.Operation, outer: Placed) -> Iterator[Placed]:
        conditions, operation = split_controls(operation)
        operation = with_controls_exposed(in_double_precision(operation))
        placed = replace(outer, operation=operation, conditions=(*outer.conditions, *conditions))

        if subcircuit := as_subcircuit(operation):
            for part in unrolled_once(subcircuit):
                yield from walk(part, placed)
        elif isinstance(operation, cirq.ControlledOperation) and not cirq.has_unitary(operation):
            alternatives = tuple(
                {**earlier, **dict(zip(operation.controls, values, strict=True))}
                for earlier in outer.alternatives
                for values in operation.control_values.expand()
            )
            yield from walk(operation.sub_operation, replace(placed, alternatives=alternatives))
        elif placed.is_query or _stays_whole(operation):
            yield placed
        else:
            # A new manager each time, since a private query's work qubits are never reused.
            context = cirq.DecompositionContext(next(managers))
            parts = cirq.decompose_once(operation, None, context=context)
            parts = without_channel(operation) if parts is None else parts
            check_free({wire for part in parts for wire in part.qubits} - {*operation.qubits}, own)
            placed = replace(placed, is_private=isinstance(operation.gate, PrivateQuery))
            for part in parts:
                yield from walk(part, placed)

    return [part for whole in circuit.all_operations() for part in walk(whole, Placed(whole))]


def _stays_whole(operation: cirq.Operation) -> bool:
    if isinstance(operation.gate, PrivateQuery):
        return False
    return is_measurement_or_reset(operation) or cirq.has_unitary(operation)


def register_for(
    distribution: Distribution, queries: int, slots: int | None, name: str
) -> DatabaseRegister:
    """A query adds at most one entry, and an input has at most one."""
    needed = min(queries, distribution.inputs.size)
    at_most(MAX_SLOTS, needed, "the number of slots, one for each query,")
    if slots is not None and whole_number("slots", slots, 1) < needed:
        raise InputError(
            f"a database of {slots} slots is too small for {queries} queries; give it {needed}"
        )
    return DatabaseRegister(distribution, max(needed, 1) if slots is None else slots, name)


def query_gates(
    register: DatabaseRegister, source: Wires, target: Wires, adds: bool
) -> cirq.OP_TREE:
    """CFO, between QFTs if the query `adds` to a target in the standard basis."""
    to_fourier = [QFT(register.distribution.outputs).on(*target)] if adds else []
    query = CFOGate(register).on_registers(input=source, target=target)
    return [undone(to_fourier), query, undone(inverse(to_fourier))]


def substitute(
    operations: Sequence[Placed],
    answer: Callable[[cirq.Operation], tuple[cirq.OP_TREE, list[cirq.Operation]]],
    registers: Sequence[DatabaseRegister],
    postponed: bool,
) -> tuple[cirq.Circuit, tuple[str, ...]]:
    """The plain circuit, and the keys of its Find measurements.

    `answer` gives a query's gates, and the gates that each flip the flag for one measurement.
    """
    own = {wire for placed in operations for wire in _wires_of(placed)}
    (flag,) = registers[0].flag
    for register in registers:
        check_free([*register.database, *register.location, flag], own)

    played: list[cirq.Operation] = []
    last: list[cirq.Operation] = []
    keys: list[str] = []
    for placed in operations:
        if not placed.is_query:
            played += placed.controlling(placed.operation)
            continue
        gates, marks = answer(placed.operation)
        played += placed.controlling(gates)
        for mark in marks:
            keys.append(f"find[{len(keys)}]")
            marking = list(placed.controlling(mark))
            if postponed:
                (log,) = unused_qubits("find", 1, own)
                own.add(log)
                # The flag is 0 again once it is moved, so the test runs only once.
                played += [*marking, cirq.CNOT(flag, log), cirq.CNOT(log, flag)]
                last.append(cirq.measure(log, key=keys[-1]))
            else:
                played += [*marking, cirq.measure(flag, key=keys[-1]), *marking]
    check_free(keys, (key for p in operations for key in cirq.measurement_key_names(p.operation)))
    return cirq.Circuit(played, last), tuple(keys)


def _wires_of(placed: Placed) -> list[cirq.Qid]:
    return [*placed.operation.qubits, *placed.alternatives[0]]
