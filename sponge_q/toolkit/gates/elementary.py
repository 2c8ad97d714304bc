"""Lowering a circuit to elementary gates, and counting them."""

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from itertools import islice
from math import prod

import cirq
import numpy as np

from sponge_q.circuits.operations import is_measurement_or_reset, when
from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from .composite import Composite, expand, peel_controls
from .wires import Controls, unused_qubits

Control = tuple[cirq.Qid, int]

# Cirq's own decompositions that drop a global phase are those of small gates.
PHASE_CHECK_LEVELS = 1 << 10


@dataclass(frozen=True, kw_only=True)
class GateCounts:
    """Exact counts of the circuit that `elementary` gives. It is not optimised.

    Attributes:
        qudits: wires of more than two levels.
        toffoli: NOTs with two controls, which may be qudits.
        measurements: and resets.
    """

    qubits: int
    qudits: int
    one_wire: int
    two_wire: int
    toffoli: int
    measurements: int

    @property
    def gates(self) -> int:
        """The number of gates of all kinds."""
        return self.one_wire + self.two_wire + self.toffoli


def elementary(operations: cirq.OP_TREE | cirq.AbstractCircuit) -> cirq.Circuit:
    """The same circuit from gates on one or two wires, Toffoli gates and measurements.

    A Toffoli gate's controls may be qudits. A gate with many controls borrows idle qubits, after
    Barenco et al., "Elementary gates for quantum computation" (1995). If no qubit is idle, or the
    gate is not a NOT, it adds `spare` qubits, which end at 0.
    """
    return cirq.Circuit(_lower_all(cirq.Circuit(operations)))


def gate_counts(operations: cirq.OP_TREE | cirq.AbstractCircuit) -> GateCounts:
    """Count the qubits and gates of `elementary(operations)`."""
    circuit = cirq.Circuit(operations)
    wires, widths = set(circuit.all_qubits()), Counter[int]()
    for operation in _lower_all(circuit):
        wires.update(operation.qubits)
        widths[0 if is_measurement_or_reset(operation) else len(operation.qubits) or -1] += 1
    qubits = sum(wire.dimension == 2 for wire in wires)
    return GateCounts(
        qubits=qubits,
        qudits=len(wires) - qubits,
        one_wire=widths[1],
        two_wire=widths[2],
        toffoli=widths[3],
        measurements=widths[0],
    )


def _lower_all(circuit: cirq.Circuit) -> Iterator[cirq.Operation]:
    lowering = _Lowering(circuit.all_qubits())
    for operation in circuit.all_operations():
        yield from lowering.lower(operation)


class _Lowering:
    """Spare qubits start and end at 0, and appear only where the circuit's own will not do."""

    def __init__(self, wires: Set[cirq.Qid]) -> None:
        self._qubits = sorted(wire for wire in wires if wire.dimension == 2)
        self._clean_spare, *self._spares = unused_qubits("spare", 3, wires)

    def lower(self, operation: cirq.Operation) -> Iterator[cirq.Operation]:
        if conditions := operation.classical_controls:
            for part in self.lower(operation.without_classical_controls()):
                yield part.with_classical_controls(*conditions)
            return
        controls, base = _all_controls(operation.untagged)
        if isinstance(base.gate, Composite):
            for part in expand(base, controls):
                yield from self.lower(part)
        elif base.gate == cirq.X:
            yield from self._not(controls, *base.qubits)
        elif is_measurement_or_reset(base) or (len(operation.qubits) <= 2 and _is_plain_gate(base)):
            yield operation
        elif len(base.qubits) <= 1 and _is_plain_gate(base):
            yield from self._through_spare(controls, base)
        else:
            for part in _decomposed(base, keep_phase=bool(controls)):
                yield from self.lower(when(controls, part))

    def _through_spare(self, controls: Controls, base: cirq.Operation) -> Iterator[cirq.Operation]:
        all_hold = list(self._not(controls, self._clean_spare))
        yield from (*all_hold, when({self._clean_spare: 1}, base), *all_hold)

    def _not(self, controls: Controls, target: cirq.Qid) -> Iterator[cirq.Operation]:
        flips = [
            cirq.X(wire) for wire, value in controls.items() if (wire.dimension, value) == (2, 0)
        ]
        on_ones = [(wire, 1 if wire.dimension == 2 else value) for wire, value in controls.items()]
        yield from (*flips, *self._toffolis(on_ones, target), *flips)

    def _toffolis(self, controls: Sequence[Control], target: cirq.Qid) -> list[cirq.Operation]:
        """Lemmas 7.2 and 7.3 of Barenco et al. (1995). A borrowed qubit may hold anything."""
        if len(controls) <= 2:
            return [_small_not(controls, target)]
        busy = {target, *(wire for wire, _ in controls)}
        idle = (qubit for qubit in self._qubits if qubit not in busy)
        spare = (qubit for qubit in self._spares if qubit not in busy)
        borrowed = list(islice(idle, len(controls) - 2)) or [next(spare)]
        if len(borrowed) < len(controls) - 2:
            half, middle = (len(controls) + 1) // 2, borrowed[0]
            first = self._toffolis(controls[:half], middle)
            second = self._toffolis([*controls[half:], (middle, 1)], target)
            return [*first, *second, *first, *second]

        ladder = [
            _small_not([control, (source, 1)], destination)
            for control, source, destination in zip(
                controls[2:], borrowed, [*borrowed[1:], target], strict=True
            )
        ]
        *rungs, top = ladder
        down_and_up = [*reversed(rungs), _small_not(controls[:2], borrowed[0]), *rungs]
        return [top, *down_and_up, top, *down_and_up]


def _all_controls(operation: cirq.Operation) -> tuple[Controls, cirq.Operation]:
    """Peel the controls as `peel_controls` does, and those inside CNOT, CZ and their like."""
    controls, base = peel_controls(operation)
    gate = base.gate
    for kinds, on_target in (
        ((cirq.CXPowGate, cirq.CCXPowGate), cirq.X),
        ((cirq.CZPowGate, cirq.CCZPowGate), cirq.Z),
    ):
        if isinstance(gate, kinds) and gate.global_shift == 0:
            *own, target = base.qubits
            return {**controls, **dict.fromkeys(own, 1)}, (on_target**gate.exponent).on(target)
    return controls, base


def _decomposed(operation: cirq.Operation, keep_phase: bool) -> list[cirq.Operation]:
    parts = cirq.decompose_once(operation, None)
    if parts is None:
        raise InputError(
            f"{brief(operation)} has no decomposition into elementary gates; give it one, or if "
            "it is a query, use to_gates or export_game first"
        )
    circuit, wires = cirq.Circuit(parts), operation.qubits
    if (
        keep_phase
        and circuit.all_qubits() <= set(wires)
        and prod(cirq.qid_shape(wires)) <= PHASE_CHECK_LEVELS
    ):
        matrix = circuit.unitary(wires, qubits_that_should_be_present=wires)
        lost = np.vdot(matrix, cirq.unitary(operation)) / len(matrix)
        if abs(lost - 1) > 1e-14:
            return [*parts, cirq.global_phase_operation(lost / abs(lost))]
    return list(parts)


def _is_plain_gate(operation: cirq.Operation) -> bool:
    return operation.gate is not None and cirq.has_unitary(operation)


def _small_not(controls: Sequence[Control], target: cirq.Qid) -> cirq.Operation:
    if any(wire.dimension > 2 for wire, _ in controls):
        return when(dict(controls), cirq.X(target))
    gate = (cirq.X, cirq.CNOT, cirq.TOFFOLI)[len(controls)]
    return gate.on(*(wire for wire, _ in controls), target)
