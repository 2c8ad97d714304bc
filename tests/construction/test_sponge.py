import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sponge_q as sq

PADDINGS = ["pad10*", "pad10*1"]
sponges = st.builds(sq.Sponge, st.integers(1, 70), st.integers(1, 70), st.sampled_from(PADDINGS))
messages = st.text("01", max_size=150)


def strings_up_to(length):
    return ["".join(s) for n in range(length + 1) for s in itertools.product("01", repeat=n)]


@pytest.mark.parametrize(
    ("rate", "padding", "message", "padded"),
    [
        (1, "pad10*", "", "1"),
        (1, "pad10*1", "0", "011"),
        (4, "pad10*", "01", "0110"),
        (4, "pad10*", "0110", "01101000"),
        (4, "pad10*1", "01", "0111"),
        (4, "pad10*1", "010", "01010001"),
    ],
)
def test_padding_examples(rate, padding, message, padded):
    assert sq.Sponge(rate, 1, padding).pad(message) == padded


@pytest.mark.parametrize("padding", PADDINGS)
@pytest.mark.parametrize("rate", [1, 2, 3])
def test_unpad_and_paths_accept_exactly_the_padded_messages(rate, padding):
    sponge, strings = sq.Sponge(rate, 1, padding), strings_up_to(9)
    message_of = {sponge.pad(message): message for message in strings}
    squeezed = {p + "0" * rate * j: (x, j) for p, x in message_of.items() for j in range(9)}
    for bits in strings:
        assert sponge.unpad(bits) == message_of.get(bits)
        if len(bits) % rate == 0:
            blocks = [int(bits[i : i + rate], 2) for i in range(0, len(bits), rate)]
            path = sq.SpongePath(sponge).then(*blocks)
            assert (path.message, path.output_index) == squeezed.get(bits, (None, None))


@given(st.lists(st.lists(st.integers(0, 1), max_size=3), max_size=12))
def test_paths_are_equal_when_their_blocks_are(sequences):
    paths = [sq.SpongePath(sq.Sponge(1, 1)).then(*blocks) for blocks in sequences]
    for (left, first), (right, second) in itertools.product(
        zip(paths, sequences, strict=True), repeat=2
    ):
        assert (left == right) == (left.then(1) == right.then(1)) == (first == second)
    assert [list(path.blocks) for path in paths] == sequences


def test_digest_by_hand():
    # Blocks 10, 11: 10|0 -> 01|1, then 10|1 -> 11|0, then squeezing 11|0 -> 00|1 -> 10|0.
    table = {0b100: 0b011, 0b101: 0b110, 0b110: 0b001, 0b001: 0b100}
    sponge = sq.Sponge(rate=2, capacity=1)
    assert sponge.absorb(table, "101") == 0b110
    assert sponge.digest(table, "101", 5) == "11001"
    assert sponge.digest(table.get, "101", 1) == "1"


@given(sponges, messages, st.integers(1, 200))
def test_digests_are_prefixes_and_take_the_stated_calls(sponge, message, length):
    function, asked = sq.LazyFunction(sponge, seed=3), []
    digest = sponge.digest(lambda state: asked.append(state) or function(state), message, length)
    assert digest == sponge.digest(function, message, 201)[:length]
    assert len(asked) == sponge.calls(len(message), length)
    assert sponge.blocks(message)[-1] != 0


def test_a_seed_fixes_the_lazy_function_in_any_order():
    sponge = sq.Sponge(64, 64)
    forward, backward, other = (sq.LazyFunction(sponge, seed) for seed in (1, 1, 2))
    answers = [forward(state) for state in range(20)]
    assert answers[::-1] == [backward(state) for state in reversed(range(20))]
    assert len({*answers, *map(other, range(20))}) == 40


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: sq.Sponge(0, 1), "rate must be an integer from 1 to 4096, not 0"),
        (lambda: sq.Sponge(1, 2.0), "capacity must be an integer"),
        (lambda: sq.Sponge(1, 10**5000), "not a 16610-bit number"),
        (lambda: sq.Sponge(1, 1, "pkcs"), r"choose from: pad10\*, pad10\*1"),
        (lambda: sq.Sponge(1, 1).pad("0 1"), "string of 0 and 1"),
        (lambda: sq.Sponge(1, 1).pad(b"01"), "string of 0 and 1"),
        (lambda: sq.Sponge(1, 1).digest([0] * 4, "", 0), "output length"),
        (lambda: sq.Sponge(1, 1).digest([0], "", 1), "no answer for state 2"),
        (lambda: sq.Sponge(1, 1).digest([4] * 4, "", 1), "from 0 to 3, not 4"),
    ],
)
def test_bad_input(mistake, message):
    with pytest.raises(sq.InputError, match=message):
        mistake()
