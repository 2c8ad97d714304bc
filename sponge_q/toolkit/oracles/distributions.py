"""Product distributions of functions, and their sampling procedure Samp."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import isfinite, prod
from numbers import Rational, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sponge_q.common.checks import brief, instance_of, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.json_value import JsonValue
from sponge_q.common.limits import at_most
from sponge_q.engines.quantum.kernels.jit import Amplitudes
from .groups import Bits, Elements, Group, check_group

# Wide enough for floats such as 1/3 to sum to 1, and far below the accuracy of any result.
SUM_TOLERANCE = 1e-12
MAX_MATRIX_SIDE = 4096

Row = tuple[Fraction, ...]
Reals = NDArray[np.float64]


@dataclass(frozen=True, init=False, repr=False)
class Distribution(JsonValue):
    """A random function from `inputs` to `outputs` whose values are independent.

    `probabilities` is one row with a probability for each output, or one such row for each input.
    Without it the function is uniform.

    A row must sum to 1 within 1e-12. It is kept as fractions, with each float read as its shortest
    decimal, and is scaled to sum to exactly 1.
    """

    inputs: Group
    outputs: Group
    _rows: tuple[Row, ...] = field(hash=False)

    def __init__(
        self, inputs: Group, outputs: Group, probabilities: Iterable[Any] | None = None
    ) -> None:
        for name, group in (("inputs", inputs), ("outputs", outputs)):
            check_group(name, group)
            object.__setattr__(self, name, group)
        rows = () if probabilities is None else self._checked_rows(probabilities)
        if len(set(rows)) == 1:
            rows = () if len(set(rows[0])) == 1 else rows[:1]
        object.__setattr__(self, "_rows", rows)

    @property
    def is_uniform(self) -> bool:
        """Whether all outputs are equally likely, for every input."""
        return not self._rows

    @property
    def depends_on_input(self) -> bool:
        """Whether inputs have different rows."""
        return len(self._rows) > 1

    def probabilities(self, x: int) -> Row:
        """P[f(x) = y] for each y."""
        x = whole_number("an input", x, 0, self.inputs.size - 1)
        if self.is_uniform:
            at_most(MAX_MATRIX_SIDE**2, self.outputs.size, "to be listed, the number of outputs")
            return (Fraction(1, self.outputs.size),) * self.outputs.size
        return self._rows[x % len(self._rows)]

    def samp(self, x: int) -> Amplitudes:
        """The matrix of Samp(x). Its first column holds the roots of `probabilities(x)`.

        The paper fixes only that column. The others decide how the unprepared picture is written,
        but change no probability that an adversary sees. For a uniform function it is the inverse
        QFT. Otherwise it sets the wires one by one, each with the reflection that exchanges |0> and
        the roots of that wire's conditional probabilities. On one bit, this is the paper's matrix
        for Bernoulli(lambda).
        """
        x = whole_number("an input", x, 0, self.inputs.size - 1)
        at_most(MAX_MATRIX_SIDE, self.outputs.size, "for a matrix, the number of outputs")
        return self._samp(np.eye(self.outputs.size, dtype=np.complex128), np.array([x]))

    @classmethod
    def _field_names(cls) -> list[str]:
        return ["inputs", "outputs", "probabilities"]

    def _to_fields(self) -> dict[str, Any]:
        rows = [list(map(str, row)) for row in self._rows]
        return {"inputs": self.inputs, "outputs": self.outputs, "probabilities": rows}

    @classmethod
    def _from_fields(cls, inputs: Group, outputs: Group, probabilities: list[list[str]]) -> Any:
        rows = [[Fraction(*map(int, text.split("/"))) for text in row] for row in probabilities]
        return cls(inputs, outputs, rows[0] if len(rows) == 1 else rows or None)

    def _prepared(self, inputs: Elements) -> Reals:
        """Samp(x)|0> on axes (value, input). An axis along which nothing changes has length 1."""
        if self.is_uniform:
            return np.full((1, 1), self.outputs.size**-0.5)
        return np.sqrt(self._weights(inputs))

    def _samp(self, block: Amplitudes, inputs: Elements, inverse: bool = False) -> Amplitudes:
        """Samp on the first axis, where the last axis runs over `inputs`."""
        if self.is_uniform:
            return self.outputs._fourier(block, inverse=not inverse)
        shape = block.shape
        for wire in range(len(self.outputs.shape))[:: -1 if inverse else 1]:
            mirrors = self._mirrors(wire, inputs)[:, :, None]
            block = block.reshape(*mirrors.shape[:2], -1, shape[-1])
            block = 2 * mirrors * (mirrors * block).sum(axis=1, keepdims=True) - block
        return block.reshape(shape)

    def _mirrors(self, wire: int, inputs: Elements) -> Reals:
        """Unit vectors w on axes (earlier wires, this wire, input).

        Samp sets one wire after another. The reflection 2 |w><w| - 1 exchanges |0> with the roots
        of this wire's probabilities, given the earlier ones.
        """
        shape, weights = self.outputs.shape, self._weights(inputs)
        joint = weights.reshape(prod(shape[:wire]), shape[wire], -1, weights.shape[1]).sum(axis=2)
        totals = joint.sum(axis=1, keepdims=True)
        mirrors: Reals = np.sqrt(joint / np.where(totals > 0, totals, 1))
        mirrors[:, 0] += 1
        mirrors /= np.linalg.norm(mirrors, axis=1, keepdims=True)
        return mirrors

    def _weights(self, inputs: Elements) -> Reals:
        return self._float_rows[inputs].T if self.depends_on_input else self._float_rows.T

    @cached_property
    def _float_rows(self) -> Reals:
        return np.array(self._rows, np.float64)

    def _checked_entries(self, database: Mapping[int, int]) -> tuple[tuple[int, int], ...]:
        instance_of("a database, from input to value,", database, Mapping)
        last_input, last_value = self.inputs.size - 1, self.outputs.size - 1
        entries = [
            (whole_number("an input", x, 0, last_input), whole_number("a value", y, 0, last_value))
            for x, y in database.items()
        ]
        return tuple(sorted(entries))

    def _checked_rows(self, probabilities: object) -> tuple[Row, ...]:
        listed = _listed("probabilities", probabilities)
        if not any(isinstance(row, Iterable) and not isinstance(row, str) for row in listed):
            return (self._checked_row("the probabilities", listed),)
        if len(listed) != self.inputs.size:
            raise InputError(
                f"probabilities has {len(listed)} rows; give one for each of the "
                f"{brief(self.inputs.size)} inputs, or a single flat row for all"
            )
        return tuple(
            self._checked_row(f"the probabilities of input {x}", row)
            for x, row in enumerate(listed)
        )

    def _checked_row(self, name: str, given: object) -> Row:
        row = [_probability(f"each of {name}", value) for value in _listed(name, given)]
        if len(row) != self.outputs.size:
            raise InputError(
                f"{name} must have one entry for each of the {brief(self.outputs.size)} outputs, "
                f"not {len(row)}"
            )
        total = sum(row, Fraction(0))
        if abs(total - 1) > SUM_TOLERANCE:
            raise InputError(f"{name} sum to {float(total)!r}; they must sum to 1")
        return tuple(probability / total for probability in row)

    def __repr__(self) -> str:
        if self.is_uniform:
            return f"uniform({self.inputs}, {self.outputs})"
        rows = [[float(probability) for probability in row] for row in self._rows]
        shown = brief(rows if self.depends_on_input else rows[0])
        return f"Distribution({self.inputs}, {self.outputs}, {shown})"


def uniform(inputs: Group, outputs: Group) -> Distribution:
    """Every function is equally likely. Its Samp is the inverse QFT."""
    return Distribution(inputs, outputs)


def bernoulli(inputs: Group, probability: float | Fraction) -> Distribution:
    """A function to one bit, where each value is 1 with `probability` (the paper's lambda)."""
    one = _probability("the probability of 1", probability)
    return Distribution(inputs, Bits(1), [1 - one, one])


def _listed(name: str, values: object) -> list[object]:
    # The order of a set or a dictionary is not that of the inputs or outputs.
    if not isinstance(values, Iterable) or isinstance(values, str | bytes | Mapping | Set):
        raise InputError(f"{name} must be a list or an array, in order, not {brief(values)}")
    return list(values)


def _probability(name: str, value: object) -> Fraction:
    """A float stands for its shortest decimal, so that 0.1 is a tenth."""
    number = None
    if isinstance(value, Rational):
        number = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, Real) and isfinite(value):
        number = Fraction(str(value))
    if number is None or not 0 <= number <= 1:
        raise InputError(f"{name} must be a number from 0 to 1, not {brief(value)}")
    return number
