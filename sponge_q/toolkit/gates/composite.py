"""Gates that are defined by their parts, on named registers."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import cirq
import numpy as np

from sponge_q.circuits.operations import when, with_controls_exposed
from sponge_q.common.checks import brief, instance_of, one_of
from sponge_q.common.errors import InputError
from sponge_q.common.json_value import JsonValue
from .wires import UNDONE, Controls, Wires, check_wires, inverse, split

Registers = Mapping[str, Wires]


class Composite(JsonValue, cirq.Gate):
    """Has no matrix of its own, so every simulator runs its parts."""

    @property
    @abstractmethod
    def registers(self) -> Registers:
        """Each register's name and default wires, in the order that `on` takes them."""

    @abstractmethod
    def _parts(self, wires: Registers) -> cirq.OP_TREE: ...

    def on_registers(self, **given: Wires) -> cirq.Operation:
        """This gate on the `given` registers, and on the default wires of the others."""
        for name, wires in given.items():
            one_of("register", name, self.registers)
            shape = cirq.qid_shape(self.registers[name])
            if not isinstance(wires, list | tuple) or len(wires) != len(shape):
                raise InputError(
                    f"the register {name} is a list of wires of dimensions {brief(shape)}, "
                    f"not {brief(wires)}"
                )
        return self.on(*(wire for wires in {**self.registers, **given}.values() for wire in wires))

    def _within(self, wires: Registers) -> cirq.Operation:
        """This gate as a part of another, on the registers of the same names."""
        return self.on_registers(**{name: wires[name] for name in self.registers})

    def _named(self, wires: Wires) -> Registers:
        lengths = map(len, self.registers.values())
        return dict(zip(self.registers, split(wires, lengths), strict=True))

    def validate_args(self, qubits: Wires) -> None:
        check_wires(self, qubits, ", ".join(self.registers))

    def _qid_shape_(self) -> tuple[int, ...]:
        return tuple(wire.dimension for wires in self.registers.values() for wire in wires)

    def _has_unitary_(self) -> bool:
        return True

    def _decompose_(self, qubits: Wires) -> list[cirq.Operation]:
        return list(cirq.flatten_to_ops(self._parts(self._named(qubits))))

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> np.ndarray | None:
        # Without this, Cirq's simulator builds the whole matrix before it tries the parts.
        wires = cirq.LineQid.for_gate(self)
        return cirq.apply_unitaries(expand(self.on(*wires)), wires, args)

    def __pow__(self, exponent: Any) -> Composite:
        if exponent == -1:
            return self._inverse
        return self if exponent == 1 else NotImplemented

    @property
    def _inverse(self) -> Composite:
        return Inverse(self)

    @property
    def _label(self) -> str:
        return type(self).__name__

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> list[str]:
        return [f"{self._label}({name})" for name, wires in self.registers.items() for _ in wires]


@dataclass(frozen=True)
class Inverse(Composite):
    gate: Composite

    def __post_init__(self) -> None:
        instance_of("an inverted gate", self.gate, Composite)

    @property
    def registers(self) -> Registers:
        return self.gate.registers

    def _parts(self, wires: Registers) -> cirq.OP_TREE:
        return inverse(self.gate._parts(wires))

    @property
    def _inverse(self) -> Composite:
        return self.gate

    @property
    def _label(self) -> str:
        return f"{self.gate._label}^-1"


def expand(tree: cirq.OP_TREE, controls: Controls | None = None) -> Iterator[cirq.Operation]:
    """Composite gates as Cirq's own gates under `controls`."""
    for operation in cirq.flatten_to_ops(tree):
        own, base = peel_controls(operation.untagged)
        needed = own if UNDONE in operation.tags else {**(controls or {}), **own}
        if isinstance(base.gate, Composite):
            yield from expand(cirq.decompose_once(base), needed)
        else:
            yield when(needed, base)


def peel_controls(operation: cirq.Operation) -> tuple[dict[cirq.Qid, int], cirq.Operation]:
    """The wires that must each hold one value, and what happens if they do."""
    operation = with_controls_exposed(operation)
    if isinstance(operation, cirq.ControlledOperation):
        values, *others = operation.control_values.expand()
        if not others:
            inner, base = peel_controls(operation.sub_operation.untagged)
            return {**dict(zip(operation.controls, values, strict=True)), **inner}, base
    return {}, operation
