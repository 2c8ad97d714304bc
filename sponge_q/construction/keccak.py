"""Keccak-f, the permutation of SHA-3 (FIPS 202), as an internal function."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice

from sponge_q.common.checks import bit_string, brief, one_of, whole_number
from sponge_q.common.errors import InputError

WIDTHS = (25, 50, 100, 200, 400, 800, 1600)


@dataclass(frozen=True)
class KeccakF:
    """Keccak-f[width]. A state's most significant bit is bit 0 of the standard's string.

    It is the permutation of FIPS 202, at 25, 50, 100, 200, 400, 800 or 1600 bits.
    """

    width: int = 1600

    def __post_init__(self) -> None:
        one_of("Keccak-f width", self.width, WIDTHS)
        object.__setattr__(self, "width", int(self.width))

    def __call__(self, state: int) -> int:
        state = whole_number("a state", state, 0, (1 << self.width) - 1)
        size, bits = self.width // 25, format(state, f"0{self.width}b")
        # Lane x + 5y holds its bit z at place z, so each is read backwards.
        lanes = [int(bits[start : start + size][::-1], 2) for start in range(0, self.width, size)]
        for constant in _round_constants(size):
            lanes = _chi(_rho_and_pi(_theta(lanes, size), size))
            lanes[0] ^= constant
        return int("".join(format(lane, f"0{size}b")[::-1] for lane in lanes), 2)


def keccak_bits(data: bytes) -> str:
    """Bytes as a message, in the order of FIPS 202: each byte's lowest bit first."""
    if not isinstance(data, bytes | bytearray):
        raise InputError(f"data must be bytes, such as b'abc', not {brief(data)}")
    return "".join(format(byte, "08b")[::-1] for byte in data)


def keccak_bytes(bits: str) -> bytes:
    """The inverse of `keccak_bits`."""
    if len(bit_string("a digest", bits)) % 8:
        raise InputError(f"{len(bits)} bits are no whole number of bytes")
    return int("0" + bits[::-1], 2).to_bytes(len(bits) // 8, "little")


def _rotate(lane: int, places: int, size: int) -> int:
    places %= size
    return (lane << places | lane >> size - places) & (1 << size) - 1


def _theta(lanes: list[int], size: int) -> list[int]:
    sums = [
        lanes[x] ^ lanes[x + 5] ^ lanes[x + 10] ^ lanes[x + 15] ^ lanes[x + 20] for x in range(5)
    ]
    changes = [sums[x - 1] ^ _rotate(sums[(x + 1) % 5], 1, size) for x in range(5)]
    return [lane ^ changes[index % 5] for index, lane in enumerate(lanes)]


def _rho_and_pi(lanes: list[int], size: int) -> list[int]:
    """Both follow the one cycle of (x, y) -> (y, 2x + 3y); the rotations are triangular numbers."""
    moved, x, y = lanes.copy(), 1, 0
    for step in range(1, 25):
        lane, x, y = lanes[x + 5 * y], y, (2 * x + 3 * y) % 5
        moved[x + 5 * y] = _rotate(lane, step * (step + 1) // 2, size)
    return moved


def _chi(lanes: list[int]) -> list[int]:
    rows = (lanes[start : start + 5] for start in range(0, 25, 5))
    return [row[x] ^ ~row[(x + 1) % 5] & row[(x + 2) % 5] for row in rows for x in range(5)]


@cache
def _round_constants(size: int) -> tuple[int, ...]:
    """Each round takes seven bits of the shift register, for the places 2^j - 1."""
    stream, rounds = _shift_register(), 12 + 2 * (size.bit_length() - 1)
    return tuple(
        sum(bit << 2**j - 1 for j, bit in enumerate(islice(stream, 7))) % (1 << size)
        for _ in range(rounds)
    )


def _shift_register() -> Iterator[int]:
    """The constant term of x^t modulo x^8 + x^6 + x^5 + x^4 + 1, for t = 0, 1, ..."""
    power = 1
    while True:
        yield power & 1
        power = power << 1 ^ (0b101110001 if power >> 7 else 0)
