"""The sponge over Keccak-f against hashlib, published vectors, and the standard bit by bit."""

import hashlib
import random
from itertools import product

import pytest

import sponge_q as sq

WIDTHS = [25, 50, 100, 200, 400, 800, 1600]


def ours(capacity, suffix, data, length):
    sponge = sq.Sponge(1600 - capacity, capacity, "pad10*1")
    return sq.keccak_bytes(sponge.digest(sq.KeccakF(), sq.keccak_bits(data) + suffix, 8 * length))


def around_block_boundaries(block):
    lengths = [0, 1, 2, *(n * block + offset for n in (1, 2, 3) for offset in range(-2, 3))]
    return [random.Random(length).randbytes(length) for length in lengths]


@pytest.mark.parametrize("bits", [224, 256, 384, 512])
def test_sha3(bits):
    for data in around_block_boundaries(200 - bits // 4):
        assert ours(2 * bits, "01", data, bits // 8) == hashlib.new(f"sha3_{bits}", data).digest()


@pytest.mark.parametrize("bits", [128, 256])
def test_shake(bits):
    block = 200 - bits // 4
    for data in around_block_boundaries(block):
        for length in (1, block - 1, block, block + 1, 3 * block + 5):
            expected = hashlib.new(f"shake_{bits}", data).digest(length)
            assert ours(2 * bits, "1111", data, length) == expected


# The first lanes of the image of 0, from the Keccak team's KeccakF-*-IntermediateValues.txt (XKCP).
@pytest.mark.parametrize(
    ("width", "times", "lanes"),
    [
        (200, 1, "3C 28 26 84 1C B3 5C 17 1E AA E9 B8 11 13 4C"),
        (400, 2, "E537 D5D6 DBE7 AAF3 9BC7 CA7D 86B2 FDEC 692C 4E5B"),
        (800, 1, "E531D45D F404C6FB 23A0BF99 F1F8452F 51FFD042"),
    ],
)
def test_published_vectors(width, times, lanes):
    state = 0
    for _ in range(times):
        state = sq.KeccakF(width)(state)
    expected = b"".join(bytes.fromhex(lane)[::-1] for lane in lanes.split())
    assert sq.keccak_bytes(format(state, f"0{width}b")).startswith(expected)


# FIPS 202, table 2, by x + 5y.
ROTATIONS = [0, 1, 190, 28, 91, 36, 300, 6, 55, 276, 3, 10, 171, 153, 231]
ROTATIONS += [105, 45, 15, 21, 136, 210, 66, 253, 120, 78]


def constant_bit(t):
    register = [1] + [0] * 7
    for _ in range(t % 255):
        *register, carry = [0, *register]
        for tap in (0, 4, 5, 6):
            register[tap] ^= carry
    return register[0]


def bit_by_bit(bits):
    w = len(bits) // 25
    log_w, places = w.bit_length() - 1, list(product(range(5), range(5), range(w)))
    a = {(x, y, z): int(bits[w * (5 * y + x) + z]) for x, y, z in places}
    for index in range(12 + 2 * log_w):
        c = {(x, z): sum(a[x, y, z] for y in range(5)) % 2 for x in range(5) for z in range(w)}
        a = {
            (x, y, z): a[x, y, z] ^ c[(x - 1) % 5, z] ^ c[(x + 1) % 5, (z - 1) % w] for x, y, z in a
        }
        a = {(x, y, z): a[x, y, (z - ROTATIONS[x + 5 * y]) % w] for x, y, z in a}
        a = {(x, y, z): a[(x + 3 * y) % 5, x, z] for x, y, z in a}
        a = {(x, y, z): a[x, y, z] ^ (a[(x + 1) % 5, y, z] < a[(x + 2) % 5, y, z]) for x, y, z in a}
        for j in range(log_w + 1):
            a[0, 0, 2**j - 1] ^= constant_bit(j + 7 * index)
    return "".join(str(a[x, y, z]) for y, x, z in places)


@pytest.mark.parametrize("width", WIDTHS)
def test_every_width_equals_the_standard_bit_by_bit(width):
    for state in (0, random.Random(width).getrandbits(width)):
        assert sq.KeccakF(width)(state) == int(bit_by_bit(format(state, f"0{width}b")), 2)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: sq.KeccakF(1024), "choose from: 25, 50, 100, 200, 400, 800, 1600"),
        (lambda: sq.KeccakF(25)(1 << 25), "a state must be"),
        (lambda: sq.Sponge(1088, 513).digest(sq.KeccakF(), "0", 8), "add up to 1601"),
        (lambda: sq.Sponge(2, 2).squeeze(sq.LazyFunction(sq.Sponge(1, 2), 0), 0, 4), "of 3 bits"),
        (lambda: sq.keccak_bits("abc"), "must be bytes"),
        (lambda: sq.keccak_bytes("0101"), "no whole number of bytes"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(sq.InputError, match=message):
        mistake()
