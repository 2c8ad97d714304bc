"""The gate by which an adversary queries an oracle of the toolkit."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import cirq

from sponge_q.circuits.oracle_gates import OracleGate
from sponge_q.common.checks import instance_of, whole_number
from sponge_q.toolkit.oracles.groups import Group, check_group
from .wires import check_wires, negate, split


@dataclass(frozen=True)
class OracleQuery(OracleGate):
    """A query on an input register and a target. The oracle that it is run with answers it.

    A parallel query takes `width` such pairs, one after another. It costs `width` queries but one
    step of depth, and a punctured oracle measures once, after the last pair.

    Separate gates count as sequential, even within one moment. One can be controlled by qubits.

    Attributes:
        inverse: whether it subtracts the answer from the target, and so undoes a query.
        backward: whether it asks the inverse of a permutation, which only `CPO` answers.
    """

    inputs: Group
    outputs: Group
    width: int = field(default=1, kw_only=True)
    inverse: bool = field(default=False, kw_only=True)
    backward: bool = field(default=False, kw_only=True)
    _later_flag = "backward"

    def __post_init__(self) -> None:
        for name in ("inputs", "outputs"):
            check_group(name, getattr(self, name))
        for name in ("inverse", "backward"):
            instance_of(name, getattr(self, name), bool)
        object.__setattr__(self, "width", whole_number("width", self.width, 1))

    def _pairs(self, wires: Sequence[cirq.Qid]) -> list[tuple[Sequence[cirq.Qid], ...]]:
        registers = split(wires, [len(self.inputs.shape), len(self.outputs.shape)] * self.width)
        return list(zip(registers[::2], registers[1::2], strict=True))

    def validate_args(self, qubits: Sequence[cirq.Qid]) -> None:
        registers = f"an input in {self.inputs}, then a target in {self.outputs}"
        check_wires(self, qubits, registers + (f", {self.width} times" if self.width > 1 else ""))

    def _qid_shape_(self) -> tuple[int, ...]:
        return (self.inputs.shape + self.outputs.shape) * self.width

    def _has_unitary_(self) -> bool:
        return False

    def _has_mixture_(self) -> bool:
        """It is a unitary for each function. Cirq lets no other gate take a control."""
        return True

    def __pow__(self, exponent: Any) -> Self:
        if exponent == -1 and max(self.outputs.shape) > 2:
            return replace(self, inverse=not self.inverse)
        return self if exponent in (1, -1) else NotImplemented

    def _decompose_(self, qubits: Sequence[cirq.Qid]) -> list[cirq.Operation] | None:
        """A query on the negated target subtracts, or gives the opposite phase."""
        if not self.inverse:
            return None
        negations = [part for _, target in self._pairs(qubits) for part in negate(target)]
        return [*negations, replace(self, inverse=False).on(*qubits), *negations]

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> list[str]:
        target = f"{'+-'[self.inverse]}f{'⁻¹' * self.backward}(x)"
        return (["x"] * len(self.inputs.shape) + [target] * len(self.outputs.shape)) * self.width
