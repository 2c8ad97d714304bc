"""The sponge construction (the paper's algorithm Sponge)."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import product
from typing import Any

from sponge_q.common.checks import bit_string, brief, instance_of, named, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.json_value import JsonValue
from sponge_q.words.texts import UnknownBits, text_of, value_of
from sponge_q.words.words import Word, number_or_word
from .base import Construction, Primitive
from .padding import PADDINGS, BuiltInPadding, CheckedPadding, Padding, joined_blocks
from .primitives import MAX_PART_BITS

InternalFunction = Callable[[int], int] | Sequence[int] | Mapping[int, int]
"""A function on states, or its table. If it has a `width`, that must be the sponge's."""

# The engines do not call these on a sponge, so a subclass would override them in vain.
_FIXED = ("real_answer", "ideal_answer", "query_cost", "possible_queries")


@dataclass(frozen=True, repr=False)
class Sponge(JsonValue, Construction):
    """A sponge's parameters.

    A state is the integer `outer << capacity | inner`. Messages and digests are big-endian strings
    of 0 and 1. As a `Construction`, its query is the padded blocks and a number of output blocks.

    In overwrite mode a path is just the outer parts of its inputs, and squeezing clears the outer
    part before each call. To write one attack for both modes, use `outer_with_block` and
    `block_between`.

    Prefer a variant to a subclass. One that overrides a part such as `absorb` does play in the
    classical games, and its private interface follows the override. But the simulators' paths and
    the bounds stay those of the standard sponge, and the report says so. The quantum games, the
    query gates, the search and the audit refuse it.

    Attributes:
        padding: "pad10*", "pad10*1", or a `Padding` of your own.
        overwrite: whether a block replaces the outer part, instead of being XORed into it.
            Squeezing absorbs zero blocks in either mode.
    """

    rate: int
    capacity: int
    padding: str | Padding = "pad10*"
    _: KW_ONLY
    overwrite: bool = False
    _name, _later_flag = "sponge", "overwrite"

    def __post_init__(self) -> None:
        for part in ("rate", "capacity"):
            bits = whole_number(part, getattr(self, part), 1, MAX_PART_BITS)
            object.__setattr__(self, part, bits)
        instance_of("overwrite", self.overwrite, bool)
        if isinstance(self.padding, Padding):
            CheckedPadding(self.padding).check_first_lengths(self.rate)
        elif callable(self.padding):
            raise InputError("a padding of your own is given as Padding(name, suffix)")
        else:
            object.__setattr__(self, "padding", named("padding", self.padding, PADDINGS))
        if fixed := [n for n in _FIXED if getattr(type(self), n) is not getattr(Sponge, n)]:
            raise InputError(f"to override {', '.join(fixed)}, subclass Construction, not Sponge")

    def __repr__(self) -> str:
        sizes = f"rate={self.rate}, capacity={self.capacity}, padding={self.padding!r}"
        return f"{type(self).__qualname__}({sizes}{', overwrite=True' * self.overwrite})"

    def real_answer(
        self, primitive: Primitive, blocks: Sequence[int], output_blocks: int, /
    ) -> Sequence[int]:
        outer, inner, outers = 0, 0, []
        for block in (*blocks, *[0] * (output_blocks - 1)):
            outer, inner = primitive(self.outer_with_block(outer, block), inner)
            outers.append(outer)
        return outers[-output_blocks:]

    def ideal_answer(
        self, oracle: Any, blocks: Sequence[int], output_blocks: int, /
    ) -> Sequence[int]:
        return oracle.blocks(blocks, output_blocks)  # type: ignore[no-any-return]

    def query_cost(self, blocks: Sequence[int], output_blocks: int, /) -> int:
        return len(blocks) + output_blocks - 1

    def possible_queries(self, cost: int, /) -> Iterator[tuple[tuple[int, ...], int]]:
        for length in range(1, cost + 1):
            paths = product(range(self.outer_count), repeat=length)
            yield from ((path, cost + 1 - length) for path in paths if self.is_padded(path))

    def outer_with_block(self, outer: int, block: int) -> int:
        """The outer part of the next input, once `block` is absorbed."""
        return block if self.overwrite else outer ^ block

    def block_between(self, outer: int, next_outer: int) -> int:
        """The block whose absorbing turns `outer` into `next_outer`."""
        return next_outer if self.overwrite else outer ^ next_outer

    def pad(self, message: str) -> str:
        """The message with its padding, as a string of bits."""
        bit_string("the message", message)
        return message + self._suffix(len(message))

    def unpad(self, bits: str) -> str | None:
        """The message that pads to `bits`, or None if there is none."""
        return self._rule.strip(bit_string("the padded message", bits), self._message_rate)

    def blocks(self, message: str) -> list[int]:
        """The blocks of the padded message."""
        if type(message) is UnknownBits:  # type: ignore[comparison-overlap]
            return self._unknown_blocks(message)
        padded, rate = self.pad(message), self._message_rate
        return [int(padded[start : start + rate], 2) for start in range(0, len(padded), rate)]

    def pad_blocks(self, blocks: Iterable[int]) -> list[int]:
        """A message of whole blocks, followed by the blocks of its padding."""
        checked = checked_blocks(self, blocks)
        # A rule of one's own may depend on the length, and a built-in one does not.
        length = len(checked) if isinstance(self.padding, Padding) else 0
        return [*checked, *self.blocks("0" * length * self.rate)[length:]]

    def is_padded(self, blocks: Iterable[int]) -> bool:
        """Whether these are the blocks of some padded message."""
        return self._rule.is_padded(checked_blocks(self, blocks), self.rate)

    def cut(self, blocks: Iterable[int], output_bits: int) -> list[int]:
        """The first `output_bits` of these blocks. The last block is then a shorter integer."""
        count, checked = self.output_blocks(output_bits), checked_blocks(self, blocks)
        if len(checked) < count:
            raise InputError(f"{output_bits} bits take {count} blocks, not {len(checked)}")
        return [*checked[: count - 1], checked[count - 1] >> -output_bits % self.rate]

    def output_blocks(self, output_bits: int) -> int:
        """How many blocks a digest of this length takes."""
        return -(-whole_number("the output length", output_bits, 1) // self.rate)

    def calls(self, message_bits: int, output_bits: int) -> int:
        """The calls to the internal function that one digest takes."""
        message_bits = whole_number("the message length", message_bits, 0)
        padded_bits = message_bits + len(self._suffix(message_bits))
        return padded_bits // self._message_rate + self.output_blocks(output_bits) - 1

    def absorb(self, function: InternalFunction, message: str) -> int:
        """The state after the padded message."""
        self._check_width(function)
        state = 0
        for block in self.blocks(message):
            state = self._call(function, absorbing(self, state, block))
        return state

    def squeeze(self, function: InternalFunction, state: int, output_bits: int) -> str:
        """The output from `state` on. Its first block is that state's outer part."""
        self._check_width(function)
        outers = [self.split(state)[0]]
        for _ in range(self.output_blocks(output_bits) - 1):
            state = self._call(function, absorbing(self, state, 0))
            outers.append(state >> self.capacity)
        return output_string(outers, self.rate, output_bits)

    def digest(self, function: InternalFunction, message: str, output_bits: int) -> str:
        """The hash of `message` over this internal function."""
        return self.squeeze(function, self.absorb(function, message), output_bits)

    def _suffix(self, message_bits: int) -> str:
        return self._rule.bits_after(message_bits, self._message_rate)

    @property
    def _rule(self) -> BuiltInPadding | CheckedPadding:
        padding = self.padding
        return PADDINGS[padding] if isinstance(padding, str) else CheckedPadding(padding)

    @property
    def _message_rate(self) -> int:
        """The bits of a message in each block."""
        return self.rate

    def _unknown_blocks(self, message: str) -> list[int]:
        suffix, rate = self._suffix(len(message)), self.rate
        padded = value_of(message) << len(suffix) | int(suffix, 2)
        shifts = reversed(range(0, len(message) + len(suffix), rate))
        return [padded >> shift & (1 << rate) - 1 for shift in shifts]

    def _check_width(self, function: InternalFunction) -> None:
        if (width := getattr(function, "width", self.width)) != self.width:
            raise InputError(
                f"the internal function has states of {brief(width)} bits, but rate and capacity "
                f"add up to {self.width}"
            )

    def _call(self, function: InternalFunction, state: int) -> int:
        if callable(function):
            answer = function(state)
        else:
            try:
                answer = function[state]
            except (LookupError, TypeError):
                raise InputError(
                    f"the internal function has no answer for state {brief(state)}; give a "
                    f"function of a state, or a table of 2^{self.width} states"
                ) from None
        return self._state("the internal function's answer", answer)

    def _json_dict_(self) -> dict[str, Any]:
        if isinstance(self.padding, Padding):
            raise InputError(f"JSON cannot hold the Python code of the padding {self.padding}")
        return super()._json_dict_()


def absorbing(sponge: Sponge, state: int, block: int) -> int:
    """The input that follows this state."""
    outer = state >> sponge.capacity
    return state ^ (outer ^ sponge.outer_with_block(outer, block)) << sponge.capacity


def checked_blocks(sponge: Sponge, blocks: Iterable[int]) -> list[int]:
    if isinstance(blocks, str | int) or not isinstance(blocks, Iterable):
        raise InputError(
            f"blocks are a list of integers, not {brief(blocks)}; "
            "sponge.blocks(message) gives those of a string"
        )
    last = sponge.outer_count - 1
    return [number_or_word("a block", block, last) for block in blocks]


def output_string(blocks: Sequence[int], rate: int, output_bits: int) -> str:
    if Word in map(type, blocks):
        value = joined_blocks(blocks, rate)
        return text_of(value >> len(blocks) * rate - output_bits, output_bits)  # type: ignore[no-any-return]
    return "".join([format(block, f"0{rate}b") for block in blocks])[:output_bits]
