"""Gates on elements of a group: the QFT, Samp, a shift, and the comparison Larger."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import cirq
import numpy as np

from sponge_q.circuits.operations import when
from sponge_q.common.checks import instance_of
from sponge_q.toolkit.oracles.distributions import Distribution
from sponge_q.toolkit.oracles.groups import Cyclic, Group, check_group
from . import wires as arithmetic
from .composite import Composite, Registers
from .wires import Wires, check_levels, holding, matrix_gate, undone


@dataclass(frozen=True)
class _OnGroup(Composite):
    group: Group

    def __post_init__(self) -> None:
        check_group("group", self.group)
        check_levels(max(self.group.shape))

    @property
    def registers(self) -> Registers:
        return {"value": self.group.wires("y")}


class QFT(_OnGroup):
    """|a> -> the sum over b of w^(a . b) |b>, normalised. On bit strings, Hadamard gates."""

    def _parts(self, wires: Registers) -> Iterator[cirq.Operation]:
        for wire in wires["value"]:
            if wire.dimension == 2:
                yield cirq.H(wire)
            else:
                matrix = Cyclic(wire.dimension)._characters() / np.sqrt(wire.dimension)
                yield matrix_gate(matrix, "QFT").on(wire)


@dataclass(frozen=True)
class Shift(_OnGroup):
    """|a> -> |a + amount>. On zeros it loads `amount`."""

    amount: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self.group.digits(self.amount)

    def _parts(self, wires: Registers) -> cirq.OP_TREE:
        return arithmetic.shift(wires["value"], self.group.digits(self.amount))


class Larger(_OnGroup):
    """Flips `outcome` if `left` is larger than `right`, as integers."""

    @property
    def registers(self) -> Registers:
        left, right = self.group.wires("u"), self.group.wires("v")
        return {"left": left, "right": right, "outcome": [cirq.NamedQubit("outcome")]}

    def _parts(self, wires: Registers) -> Iterator[cirq.OP_TREE]:
        left, right, flip = wires["left"], wires["right"], cirq.X(*wires["outcome"])
        if len(left) == 1:
            pairs = combinations(range(self.group.size), 2)
            yield (when({left[0]: larger, right[0]: smaller}, flip) for smaller, larger in pairs)
            return
        # The carry out of left + NOT right, rippled through `left` as in Takahashi's adder.
        left, right = left[::-1], right[::-1]
        spread = arithmetic.shift(right, [1] * len(right)) + arithmetic.add(left[1:], right[1:])
        ripple = arithmetic.add(left[-2:0:-1], left[:1:-1]) + [
            when({left[place]: 1, right[place]: 1}, cirq.X(left[place + 1]))
            for place in range(len(left) - 1)
        ]
        yield undone(spread), when({left[-1]: 1}, flip)
        yield undone(ripple), when({left[-1]: 1, right[-1]: 1}, flip)
        yield undone(arithmetic.inverse([spread, ripple]))

    @property
    def _inverse(self) -> Composite:
        return self


@dataclass(frozen=True)
class Samp(Composite):
    """Applies `distribution.samp(x)` to `value`, where `input` holds x."""

    distribution: Distribution

    def __post_init__(self) -> None:
        instance_of("distribution", self.distribution, Distribution)
        check_levels(max(self.distribution.outputs.shape))

    @property
    def registers(self) -> Registers:
        function = self.distribution
        return {"input": function.inputs.wires("x"), "value": function.outputs.wires("y")}

    def _parts(self, wires: Registers) -> Iterator[cirq.OP_TREE]:
        function, value = self.distribution, wires["value"]
        if function.is_uniform:
            yield QFT(function.outputs).on(*value) ** -1
        elif not function.depends_on_input:
            yield self._reflections(0, value)
        else:
            for x in range(function.inputs.size):
                at_x = holding(wires["input"], function.inputs.digits(x))
                yield (when(at_x, reflection) for reflection in self._reflections(x, value))

    def _reflections(self, x: int, value: Wires) -> Iterator[cirq.Operation]:
        for place, wire in enumerate(value):
            mirrors = self.distribution._mirrors(place, np.array([x]))[:, :, 0]
            prefixes = product(*(range(earlier.dimension) for earlier in value[:place]))
            for prefix, mirror in zip(prefixes, mirrors, strict=True):
                gate = matrix_gate(2 * np.outer(mirror, mirror) - np.eye(len(mirror)), "Samp")
                yield when(holding(value[:place], prefix), gate.on(wire))
