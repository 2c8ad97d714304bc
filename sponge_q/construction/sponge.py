"""The sponge construction (the paper's algorithm Sponge)."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import FunctionType

from sponge_q.common.checks import bit_string, brief, named, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.json_value import JsonValue
from sponge_q.opaque.texts import UnknownBits, text_of, value_of
from sponge_q.opaque.values import Opaque
from sponge_q.opaque.words import Word, number_or_word
from .padding import PADDINGS

InternalFunction = Callable[[int], int] | Sequence[int] | Mapping[int, int]
"""A function on states, or its table. If it has a `width`, that must be the sponge's."""

# Keeps every state, and every exact bound, within the digits that Python will print.
MAX_PART_BITS = 4096


@dataclass(frozen=True)
class Sponge(JsonValue):
    """A sponge's parameters.

    A state is the integer `outer << capacity | inner`. Messages and digests are big-endian strings
    of 0 and 1.
    """

    rate: int
    capacity: int
    padding: str = "pad10*"

    def __post_init__(self) -> None:
        for part in ("rate", "capacity"):
            bits = whole_number(part, getattr(self, part), 1, MAX_PART_BITS)
            object.__setattr__(self, part, bits)
        object.__setattr__(self, "padding", named("padding", self.padding, PADDINGS))

    @property
    def width(self) -> int:
        """The bits of a state."""
        return self.rate + self.capacity

    def join(self, outer: int, inner: int) -> int:
        """The state with these parts."""
        outer = number_or_word("the outer part", outer, (1 << self.rate) - 1)
        if isinstance(inner, Opaque) and not inner >> self.capacity:
            return outer << self.capacity | inner
        inner = number_or_word("the inner part", inner, (1 << self.capacity) - 1)
        return outer << self.capacity | inner

    def split(self, state: int) -> tuple[int, int]:
        """A state's outer and inner parts."""
        return divmod(self._state("a state", state), 1 << self.capacity)

    def pad(self, message: str) -> str:
        bit_string("the message", message)
        return message + PADDINGS[self.padding].suffix(len(message), self.rate)

    def unpad(self, bits: str) -> str | None:
        """The message that pads to `bits`, or None if there is none."""
        return PADDINGS[self.padding].strip(bit_string("the padded message", bits), self.rate)

    def blocks(self, message: str) -> list[int]:
        """The blocks of the padded message."""
        if type(message) is UnknownBits:  # type: ignore[comparison-overlap]
            return self._unknown_blocks(message)
        padded, rate = self.pad(message), self.rate
        return [int(padded[start : start + rate], 2) for start in range(0, len(padded), rate)]

    def pad_blocks(self, blocks: Iterable[int]) -> list[int]:
        """A message of whole blocks, followed by the blocks of its padding."""
        return [*self._checked_blocks(blocks), *self.blocks("")]

    def is_padded(self, blocks: Iterable[int]) -> bool:
        """Whether these are the blocks of some padded message."""
        *_, previous, last = 0, 0, *self._checked_blocks(blocks)
        return PADDINGS[self.padding].can_end(previous, last)

    def cut(self, blocks: Iterable[int], output_bits: int) -> list[int]:
        """The first `output_bits` of these blocks. The last block is then a shorter integer."""
        count, checked = self.output_blocks(output_bits), self._checked_blocks(blocks)
        if len(checked) < count:
            raise InputError(f"{output_bits} bits take {count} blocks, not {len(checked)}")
        return [*checked[: count - 1], checked[count - 1] >> -output_bits % self.rate]

    def output_blocks(self, output_bits: int) -> int:
        return -(-whole_number("the output length", output_bits, 1) // self.rate)

    def calls(self, message_bits: int, output_bits: int) -> int:
        """The calls to the internal function that one digest takes."""
        message_bits = whole_number("the message length", message_bits, 0)
        padded_bits = message_bits + len(PADDINGS[self.padding].suffix(message_bits, self.rate))
        return padded_bits // self.rate + self.output_blocks(output_bits) - 1

    def absorb(self, function: InternalFunction, message: str) -> int:
        """The state after the padded message."""
        self._check_width(function)
        state = 0
        for block in self.blocks(message):
            state = self._call(function, state ^ block << self.capacity)
        return state

    def squeeze(self, function: InternalFunction, state: int, output_bits: int) -> str:
        """The output from `state` on. Its first block is that state's outer part."""
        self._check_width(function)
        outers = [self.split(state)[0]]
        for _ in range(self.output_blocks(output_bits) - 1):
            state = self._call(function, state)
            outers.append(state >> self.capacity)
        return output_string(outers, self.rate, output_bits)

    def digest(self, function: InternalFunction, message: str, output_bits: int) -> str:
        return self.squeeze(function, self.absorb(function, message), output_bits)

    @property
    def _overridden(self) -> list[str]:
        """What a subclass has redefined of the construction."""
        kind, members = type(self), vars(Sponge).items()
        methods = (n for n, m in members if isinstance(m, FunctionType | property) and n[1] != "_")
        return [name for name in methods if getattr(kind, name) is not getattr(Sponge, name)]

    def _require_standard(self, user: str) -> None:
        if self._overridden:
            raise InputError(
                f"the subclass {type(self).__name__} of Sponge overrides "
                f"{', '.join(self._overridden)}, which {user} cannot follow; use a plain Sponge, "
                "or run a function in the classical games"
            )

    def _checked_blocks(self, blocks: Iterable[int]) -> list[int]:
        if isinstance(blocks, str | int) or not isinstance(blocks, Iterable):
            raise InputError(
                f"blocks are a list of integers, not {brief(blocks)}; "
                "sponge.blocks(message) gives those of a string"
            )
        return [number_or_word("a block", block, (1 << self.rate) - 1) for block in blocks]

    def _message_of(self, blocks: list[int]) -> str | None:
        """The inverse of `blocks`, even where a subclass has a `pad` but no `unpad` of its own."""
        bits = output_string(blocks, self.rate, len(blocks) * self.rate)
        if (message := self.unpad(bits)) is not None and self.blocks(message) == blocks:
            return message
        ends = range(len(bits) + 1 if self._overridden else 0)
        parts = (bits[start:end] for start in ends for end in reversed(ends[start:]))
        return next((part for part in parts if self.blocks(part) == blocks), None)

    def _unknown_blocks(self, message: str) -> list[int]:
        suffix, rate = PADDINGS[self.padding].suffix(len(message), self.rate), self.rate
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

    def _state(self, name: str, value: int) -> int:
        is_opaque = isinstance(value, Opaque)
        return value if is_opaque else number_or_word(name, value, (1 << self.width) - 1)


def output_string(blocks: Sequence[int], rate: int, output_bits: int) -> str:
    if Word in map(type, blocks):
        value = 0
        for block in blocks:
            value = value << rate | block
        return text_of(value >> len(blocks) * rate - output_bits, output_bits)  # type: ignore[no-any-return]
    return "".join([format(block, f"0{rate}b") for block in blocks])[:output_bits]
