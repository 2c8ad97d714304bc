"""Padding rules. The proof needs whole blocks, a last one that is not zero, and injectivity."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from sponge_q.common.checks import bit_string, brief, instance_of, spelled_as
from sponge_q.common.errors import InputError
from sponge_q.user_code.failures import USER_FAILURES, describe_failure

# A suffix has at most this many bits beyond two blocks. So few lengths can pad to any given one.
SPARE_SUFFIX_BITS = 256
FIRST_BLOCKS_CHECKED = 3


@dataclass(frozen=True)
class BuiltInPadding:
    """Appends 1, the fewest zeros that fill a block, then `tail`."""

    tail: str

    def bits_after(self, message_bits: int, rate: int) -> str:
        return "1" + "0" * (-(message_bits + 1 + len(self.tail)) % rate) + self.tail

    def strip(self, bits: str, rate: int) -> str | None:
        """The message that pads to `bits`, or None if there is none."""
        message = bits.removesuffix(self.tail).rstrip("0")[:-1]
        return message if message + self.bits_after(len(message), rate) == bits else None

    def is_padded(self, blocks: Sequence[int], rate: int) -> bool:
        """It reads the last two blocks alone."""
        *_, previous, last = 0, 0, *blocks[-2:]
        if not self.tail:
            return last != 0
        return bool(last & 1 and (last >> 1 or previous & 1))


PADDINGS = {"pad10*": BuiltInPadding(tail=""), "pad10*1": BuiltInPadding(tail="1")}


@dataclass(frozen=True)
class Padding:
    """A rule of your own: `suffix(message_bits, rate)` is the string of bits to append.

    Each padded length is checked in full when it is first used: the message fills whole blocks, the
    last block is never zero, and no two messages pad alike.

    The suffix has at most 2r + 256 bits. Cirq's JSON cannot hold a sponge with such a rule.
    """

    name: str
    suffix: Callable[[int, int], str]

    def __post_init__(self) -> None:
        instance_of("a padding's name", self.name, str)
        if not self.name or spelled_as(self.name, PADDINGS) in PADDINGS:
            raise InputError(f"a padding needs a name of its own, not {brief(self.name)}")
        if not callable(self.suffix):
            raise InputError(
                "a padding's suffix is a function of the message's length and the rate, not "
                + brief(self.suffix)
            )

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class CheckedPadding:
    """A user's `Padding`, with the methods of a built-in one."""

    padding: Padding

    def check_first_lengths(self, rate: int) -> None:
        for blocks in range(FIRST_BLOCKS_CHECKED):
            self.bits_after(blocks * rate, rate)

    def bits_after(self, message_bits: int, rate: int) -> str:
        suffix = _suffix(self.padding, message_bits, rate)
        if suffix not in _suffixes(self.padding, message_bits + len(suffix), rate):
            raise InputError(f"the padding {self.padding} gives one length two suffixes")
        return suffix

    def strip(self, bits: str, rate: int) -> str | None:
        suffixes = () if len(bits) % rate else _suffixes(self.padding, len(bits), rate)
        return next((bits.removesuffix(one) for one in suffixes if bits.endswith(one)), None)

    def is_padded(self, blocks: Sequence[int], rate: int) -> bool:
        suffixes = _suffixes(self.padding, len(blocks) * rate, rate)
        end = joined_blocks(blocks[-max(map(len, suffixes), default=1) // rate :], rate)
        return any(end & (1 << len(one)) - 1 == int(one, 2) for one in suffixes)


def joined_blocks(blocks: Sequence[int], rate: int) -> int:
    """The blocks side by side as one integer, the first most significant. They may be words."""
    value = 0
    for block in blocks:
        value = value << rate | block
    return value


def _suffix(padding: Padding, message_bits: int, rate: int) -> str:
    try:
        suffix = bit_string("its suffix", padding.suffix(message_bits, rate))
    except USER_FAILURES as error:
        raise _unfit(padding, message_bits, rate, f"fails: {describe_failure(error)}") from error
    if len(suffix) > (most := 2 * rate + SPARE_SUFFIX_BITS):
        fault = f"appends {len(suffix):,} bits, and the most is {most:,}"
    elif (message_bits + len(suffix)) % rate:
        fault = f"appends {brief(suffix)}, which leaves a block unfilled"
    elif "1" not in suffix[-rate:]:
        fault = f"appends {brief(suffix)}, so the last block can be zero, as in squeezing"
    else:
        return suffix
    raise _unfit(padding, message_bits, rate, fault)


@lru_cache(maxsize=64)
def _suffixes(padding: Padding, padded_bits: int, rate: int) -> tuple[str, ...]:
    """The suffixes of all messages that pad to this length. None may be the end of another."""
    lengths = range(max(padded_bits - 2 * rate - SPARE_SUFFIX_BITS, 0), padded_bits)
    found = [one for n in lengths if n + len(one := _suffix(padding, n, rate)) == padded_bits]
    for short, long in pairwise(sorted(found, key=lambda suffix: suffix[::-1])):
        if long.endswith(short):
            fault = f"gives what some message of {padded_bits - len(short)} bits also pads to"
            raise _unfit(padding, padded_bits - len(long), rate, fault)
    return tuple(found)


def _unfit(padding: Padding, message_bits: int, rate: int, fault: str) -> InputError:
    return InputError(
        f"the padding {padding}, on a message of {message_bits} bits at rate {rate}, {fault}"
    )
