"""The sets that a function maps between: Z_N on one qudit, and bit strings on qubits."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import prod
from typing import Any

import cirq
import numpy as np
from numpy.typing import NDArray

from sponge_q.common.checks import instance_of, whole_number
from sponge_q.common.json_value import JsonValue
from sponge_q.construction.primitives import MAX_PART_BITS
from sponge_q.engines.quantum.kernels.jit import Amplitudes

Elements = NDArray[np.signedinteger[Any]]


class Group(JsonValue, ABC):
    """`Cyclic` or `Bits`. Its elements are the integers from 0 to `size - 1`.

    Any wires of the dimensions `shape` hold one. `Shift` and `QFT` take qudits of up to 1,024
    levels.
    """

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """The dimension of each wire of a register, most significant first."""

    @property
    def size(self) -> int:
        """The number of elements."""
        return prod(self.shape)

    def wires(self, name: str) -> list[cirq.Qid]:
        """A register for one element: `name[0]`, `name[1]` and so on."""
        return [
            cirq.NamedQubit(f"{name}[{index}]").with_dimension(dimension)
            for index, dimension in enumerate(self.shape)
        ]

    def digits(self, element: int) -> tuple[int, ...]:
        """What each wire holds for `element`."""
        element = whole_number(f"an element of {self}", element, 0, self.size - 1)
        return tuple(cirq.big_endian_int_to_digits(element, base=self.shape))

    def __eq__(self, other: object) -> bool:
        """Cyclic(2) is Bits(1)."""
        return isinstance(other, Group) and self.shape == other.shape

    def __hash__(self) -> int:
        return hash(self.shape)

    @abstractmethod
    def _add(self, left: Elements, right: Elements, sign: int = 1) -> Elements:
        """left + sign * right."""

    @abstractmethod
    def _characters(self) -> Amplitudes:
        """The symmetric matrix of the phases w^(a . b)."""

    @abstractmethod
    def _fourier(self, block: Amplitudes, axis: int = 0, inverse: bool = False) -> Amplitudes:
        """The QFT, |a> -> sum over b of w^(a . b) |b>, on one axis. May overwrite `block`."""

    @abstractmethod
    def _text(self, element: int) -> str: ...


@dataclass(frozen=True, repr=False, eq=False)
class Cyclic(Group):
    """Z_N under addition, on one qudit of dimension N."""

    modulus: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "modulus", whole_number("the modulus", self.modulus, 2))

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.modulus,)

    def _add(self, left: Elements, right: Elements, sign: int = 1) -> Elements:
        return (left + sign * right) % self.modulus

    def _characters(self) -> Amplitudes:
        elements = np.arange(self.modulus)
        roots: Amplitudes = np.exp(2j * np.pi * elements / self.modulus)
        return roots[np.outer(elements, elements) % self.modulus]

    def _fourier(self, block: Amplitudes, axis: int = 0, inverse: bool = False) -> Amplitudes:
        # NumPy's forward transform has the opposite sign.
        return (np.fft.fft if inverse else np.fft.ifft)(block, axis=axis, norm="ortho")

    def _text(self, element: int) -> str:
        return str(element)

    def __repr__(self) -> str:
        return f"Cyclic({self.modulus})"


@dataclass(frozen=True, repr=False, eq=False)
class Bits(Group):
    """Strings of `length` bits under XOR, on as many qubits, big-endian."""

    length: int

    def __post_init__(self) -> None:
        length = whole_number("the number of bits", self.length, 1, 2 * MAX_PART_BITS)
        object.__setattr__(self, "length", length)

    @property
    def shape(self) -> tuple[int, ...]:
        return (2,) * self.length

    def _add(self, left: Elements, right: Elements, sign: int = 1) -> Elements:
        return left ^ right

    def _characters(self) -> Amplitudes:
        elements = np.arange(self.size)
        return np.where(np.bitwise_count(elements[:, None] & elements) & 1, -1 + 0j, 1 + 0j)

    def _fourier(self, block: Amplitudes, axis: int = 0, inverse: bool = False) -> Amplitudes:
        block, before = np.ascontiguousarray(block), prod(block.shape[:axis])
        for bit in range(self.length):
            pairs = block.reshape(before << bit, 2, -1)
            difference = pairs[:, 0] - pairs[:, 1]
            pairs[:, 0] += pairs[:, 1]
            pairs[:, 1] = difference
        block /= np.sqrt(self.size)
        return block

    def _text(self, element: int) -> str:
        return format(element, f"0{self.length}b")

    def __repr__(self) -> str:
        return f"Bits({self.length})"


def check_group(name: str, group: object) -> None:
    instance_of(f"{name}, such as Cyclic(5) or Bits(3),", group, Group)
