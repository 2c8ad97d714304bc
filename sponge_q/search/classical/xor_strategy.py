"""A decision tree that runs at any wide rate."""

import operator
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

from sponge_q.common.checks import brief, whole_number
from sponge_q.common.errors import InputError
from sponge_q.oracles.interfaces import Oracles
from sponge_q.words.forms import set_bits
from .strategy import Strategy, Tree


class XorStrategy(Strategy):
    """A `Strategy` that names each outer part and block as an XOR of x1, x2 and so on.

    These are the values that were no XOR of earlier ones, in the order met. Asking for the next
    picks the least such integer. In the tree, a name's lowest `plain_bits` are those of the value
    itself, and each further bit stands for one x. A private query takes blocks and a number of
    output blocks, and branches on a tuple of names.
    """

    def __init__(
        self,
        tree: Tree,
        constants: Sequence[int] = (0,),
        plain_bits: int = 0,
        *,
        follows_xor: bool = False,
    ) -> None:
        self.plain_bits = whole_number("plain_bits", plain_bits, 0, 1)
        super().__init__(tree, constants, follows_xor=follows_xor)

    def _interpreter(self, oracles: Oracles) -> tuple[Callable[..., Any], ...]:
        bits, mask, span = self.plain_bits, (1 << self.plain_bits) - 1, [0]

        def to_value(name: int) -> int:
            if name >> bits == len(span):
                new = next(value for value in count(1) if value not in span)
                span.extend([value ^ new for value in span])
            return span[name >> bits] << bits | name & mask

        def to_name(value: int) -> int:
            if (high := value >> bits) in span:
                return span.index(high) << bits | operator.index(value & mask)
            span.extend([one ^ high for one in span])
            return len(span) // 2 << bits | operator.index(value & mask)

        def private(names: Sequence[int], length: int) -> tuple[int, ...]:
            return tuple(map(to_name, oracles.private_blocks(list(map(to_value, names)), length)))

        return private, to_value, to_name

    def _outer_text(self, outer: int) -> str:
        names = [f"x{index + 1}" for index in sorted(set_bits(outer >> self.plain_bits))]
        return " ^ ".join(names + ["1"] * (outer & self.plain_bits)) or "0"

    def _private_text(self, message: Any, length: int) -> str:
        return f"private_blocks({self._digest_text(message)}, {length})"

    def _digest_text(self, digest: Any) -> str:
        return f"[{', '.join(map(self._outer_text, digest))}]"

    def _check_private(self, message: Any, digest: Any) -> None:
        for names in (message, digest):
            if not isinstance(names, tuple) or not all(isinstance(one, int) for one in names):
                raise InputError(f"blocks in a tree are a tuple of integers, not {brief(names)}")
