"""The padding rules. Each leaves a last block that is not zero, as the proof needs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Padding:
    """Appends 1, the fewest zeros that fill a block, then `tail`."""

    tail: str

    def suffix(self, message_bits: int, rate: int) -> str:
        return "1" + "0" * (-(message_bits + 1 + len(self.tail)) % rate) + self.tail

    def strip(self, bits: str, rate: int) -> str | None:
        """The message that pads to `bits`, or None if there is none."""
        message = bits.removesuffix(self.tail).rstrip("0")[:-1]
        return message if message + self.suffix(len(message), rate) == bits else None

    def can_end(self, previous_block: int, last_block: int) -> bool:
        """Whether blocks that end in these two are a padded message; pass 0 for no previous."""
        if not self.tail:
            return last_block != 0
        return bool(last_block & 1 and (last_block >> 1 or previous_block & 1))


PADDINGS = {"pad10*": Padding(tail=""), "pad10*1": Padding(tail="1")}
