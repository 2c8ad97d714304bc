"""The paper's general sponge: any finite Abelian group outside, and any finite set inside."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import prod
from typing import Any

from sponge_q.common.checks import instance_of, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.limits import at_most
from .primitives import MAX_PART_BITS
from .sponge import Sponge, checked_blocks


@dataclass(frozen=True)
class GroupSponge(Sponge):
    """A sponge for the classical games, whose blocks are added in a group.

    Any blocks whose last is not zero are a padded message, and `pad_blocks` appends the element 1.
    A string of bits is padded by pad10* and cut into blocks of as many bits as always fit.

    Ask for digests with `private_blocks`. In the bounds, 2^c stands for `inner_count`. The symbolic
    method enumerates the group, and gives no formula.

    Attributes:
        group: the orders of its cyclic factors; 3 or (3,) for Z_3, (p, p) for two elements of F_p.
            An element is an integer, whose digits in these bases are its components, the first
            most significant.
        inner_size: the number of inner parts, which count from 0.
        rate, capacity: the bits that the two parts take in a state.
    """

    rate: int = field(init=False, repr=False)
    capacity: int = field(init=False, repr=False)
    padding: str = field(default="pad10*", init=False, repr=False)
    group: int | Sequence[int] = 2
    inner_size: int = 2
    _name = "group sponge"

    def __post_init__(self) -> None:
        instance_of("overwrite", self.overwrite, bool)
        given = self.group if isinstance(self.group, list | tuple) else [self.group]
        at_most(MAX_PART_BITS, len(given), "the number of cyclic factors")
        most = 1 << MAX_PART_BITS
        orders = tuple(whole_number("the order of a cyclic group", n, 2, most) for n in given)
        size = whole_number("the order of the group", prod(orders), 2, most)
        inner_size = whole_number("inner_size", self.inner_size, 2, most)
        vars(self).update(group=orders, inner_size=inner_size)
        vars(self).update(rate=(size - 1).bit_length(), capacity=(inner_size - 1).bit_length())

    def __repr__(self) -> str:
        mode = ", overwrite=True" * self.overwrite
        return f"{type(self).__qualname__}(group={self.group}, inner_size={self.inner_size}{mode})"

    @property
    def outer_count(self) -> int:
        return prod(self._orders)

    @property
    def inner_count(self) -> int:
        return self.inner_size

    def outer_with_block(self, outer: int, block: int) -> int:
        return block if self.overwrite else self._sum(outer, block, 1)

    def block_between(self, outer: int, next_outer: int) -> int:
        return next_outer if self.overwrite else self._sum(next_outer, outer, -1)

    def pad_blocks(self, blocks: Iterable[int]) -> list[int]:
        return [*checked_blocks(self, blocks), 1]

    def _sum(self, one: int, other: int, sign: int) -> int:
        total, place = 0, 1
        for order in reversed(self._orders):
            total += (one // place + sign * (other // place)) % order * place
            place *= order
        return total

    def _state(self, name: str, value: int) -> int:
        return self.join(*divmod(super()._state(name, value), 1 << self.capacity))

    @property
    def _orders(self) -> Sequence[int]:
        return self.group  # type: ignore[return-value]

    @property
    def _message_rate(self) -> int:
        return self.outer_count.bit_length() - 1

    def _json_dict_(self) -> dict[str, Any]:
        raise InputError("Cirq's JSON holds no sponge over a group, since no circuit has one")
