"""The registers of a query, and the calls that a construction makes to answer it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from itertools import count, cycle
from typing import Any, NamedTuple


class Part(NamedTuple):
    """A kind of value. Only values of one kind are XORed or compared with each other."""

    name: str
    bits: int


class Fields(NamedTuple):
    """A register of `bits` that holds these parts in turn. The last field may be cut short."""

    parts: tuple[Part, ...]
    bits: int

    @staticmethod
    def of(*parts: Part) -> Fields:
        return Fields(parts, sum(part.bits for part in parts))

    def cut(self) -> Iterator[tuple[Part, slice]]:
        """Each field's part, and its bits from the most significant."""
        start, parts = 0, cycle(self.parts)
        while start < self.bits:
            part = next(parts)
            yield part, slice(start, start := min(start + part.bits, self.bits))


@dataclass(frozen=True)
class FieldSum:
    """The XOR of some numbered fields and a constant."""

    fields: frozenset[int] = frozenset()
    constant: int = 0

    def __xor__(self, other: FieldSum | int) -> FieldSum:
        other = FieldSum(constant=other) if isinstance(other, int) else other
        return FieldSum(self.fields ^ other.fields, self.constant ^ other.constant)

    __rxor__ = __xor__


class Routine(NamedTuple):
    """A query as calls. Its own inputs are the first fields, and each call's outputs follow."""

    calls: list[tuple[Signature, list[FieldSum]]]
    answer: list[FieldSum]


@dataclass(frozen=True)
class Signature:
    """A query XORs `outputs` into its target. Its source, followed by `padding`, holds `inputs`.

    Attributes:
        cost: what the query adds to the cost of a run.
        blocks: the least L, the output length that a simulator must serve.
        lengths: those of a message and its digest, if they were given in bits.
        real: makes the query private. `real(call, *inputs)` is its answer in the real world,
            where `call(signature, *values)` gives the outputs of a public query.
        in_place: whether a circuit may overwrite a call's outputs to form a later call's inputs.
    """

    name: str
    inputs: Fields
    outputs: Fields
    _: KW_ONLY
    padding: str = ""
    cost: int = 1
    blocks: int = 1
    lengths: tuple[int, int] | None = None
    real: Callable[..., Sequence[Any]] | None = field(default=None, compare=False)
    in_place: bool = False

    @property
    def source_bits(self) -> int:
        return self.inputs.bits - len(self.padding)

    def padded(self, source: Any) -> Any:
        """All inputs as one integer, from the value of the source."""
        return source << len(self.padding) | int(self.padding, 2) if self.padding else source

    @cached_property
    def routine(self) -> Routine:
        assert self.real
        calls, numbers = [], count()

        def new(fields: Fields) -> list[FieldSum]:
            return [FieldSum(frozenset([next(numbers)])) for _ in fields.cut()]

        def call(signature: Signature, *values: FieldSum | int) -> list[FieldSum]:
            calls.append((signature, [FieldSum() ^ value for value in values]))
            return new(signature.outputs)

        return Routine(calls, [FieldSum() ^ value for value in self.real(call, *new(self.inputs))])
