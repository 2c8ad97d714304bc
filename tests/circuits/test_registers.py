"""Named registers' helpers against the matrices that their docstrings describe."""

import random

import cirq
import numpy as np
import pytest

import sponge_q as sq

X, Y, FLAG = sq.QubitRegister("x", 2), sq.QubitRegister("y", 2), sq.QubitRegister("flag", 1)
ORDER = [*X, *Y, *FLAG]


def matrix(operations):
    return cirq.Circuit(operations).unitary(qubit_order=ORDER)


def of_basis_map(image):
    expected = np.zeros((32, 32))
    for index in range(32):
        x, y, flag, sign = image(index >> 3, index >> 1 & 3, index & 1)
        expected[x << 3 | y << 1 | flag, index] = sign
    return expected


@pytest.mark.parametrize("value", [0, 1, 2, 3, "10", Y])
def test_load_compare_and_flip_sign(value):
    def meant(y):
        return y if value is Y else int(value, 2) if isinstance(value, str) else value

    for operations, image in [
        (X.load(value), lambda x, y, flag: (x ^ meant(y), y, flag, 1)),
        (X.compare(value, FLAG), lambda x, y, flag: (x, y, flag ^ (x == meant(y)), 1)),
        (X.flip_sign(value), lambda x, y, flag: (x, y, flag, -1 if x == meant(y) else 1)),
    ]:
        assert np.allclose(matrix(operations), of_basis_map(image))


@pytest.mark.parametrize("bits", [0, 1, 3])
def test_reflect(bits):
    register = sq.QubitRegister("r", bits)
    expected = np.eye(2**bits) - 2 / 2**bits
    assert np.allclose(cirq.Circuit(register.reflect()).unitary(qubit_order=register), expected)


def test_parts_slices_and_sums_are_big_endian_in_the_games():
    sponge = sq.Sponge(2, 9)
    state, empty = sq.StateRegister("s", sponge), sq.QubitRegister("e", 0)
    circuit = sq.in_order(
        [state.load(sponge.join(2, 5)), empty.reflect(), empty.compare("", FLAG[0])],
        [state.outer.measure(), state.inner.measure(), state[::-1].measure("back")],
        [(state.inner[-3:] + FLAG).measure("sum"), state[:1].measure()],
    )
    expected = {"s.outer": 2, "s.inner": 5, "back": 0b10100000001, "sum": 0b1011, "s[0]": 1}
    report = sq.run_games(sq.CircuitDistinguisher(circuit, lambda m: m == expected), sponge)
    assert report.games[5].accept.value == pytest.approx(1)


def test_queries_by_register():
    sponge = sq.Sponge(1, 1)
    x, y = sq.StateRegister("x", sponge), sq.StateRegister("y", sponge)
    assert sq.public_query(x, y) == sq.PublicQuery(sponge).on(*x, *y)
    assert sq.private_query(sponge, x, y.outer) == sq.PrivateQuery(sponge, 2, 1).on(*x, y[0])


@pytest.mark.parametrize("seed", range(5))
def test_in_order_keeps_the_order_written(seed):
    rng = random.Random(seed)
    choices = [*map(cirq.H, ORDER), cirq.CNOT(X[0], Y[1]), *X.measure("k"), *Y.measure("k")]
    choices.append(cirq.X(FLAG[0]).with_classical_controls("k"))
    written = [*X.measure("k"), *rng.choices(choices, k=40)]
    circuit = sq.in_order(written[:9], (op for op in written[9:]))
    assert list(circuit.all_operations()) == written
    assert len(circuit) < len(written)
    cirq.Simulator().run(circuit)


STATE = sq.StateRegister("s", sq.Sponge(1, 2))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: X.load(4), "register x must be an integer from 0 to 3"),
        (lambda: X.load("101"), "has 2 bits, not 3"),
        (lambda: X.load(FLAG), "does not fit"),
        (lambda: X.load(sq.QubitRegister("x", 2)), r"x\[0\] is used twice"),
        (lambda: X + X[1:], r"x\[1\] is used twice"),
        (lambda: X.compare(0, Y), "a flag is one qubit"),
        (lambda: X.compare(Y, Y[0]), "used twice"),
        (lambda: X[:0].measure(), "cannot be measured"),
        (lambda: sq.QubitRegister("x", 10**9), "from 0 to 16384"),
        (lambda: sq.public_query(STATE, X), "must be a StateRegister"),
        (lambda: sq.public_query(STATE, sq.StateRegister("t", sq.Sponge(2, 1))), "is for Sponge"),
        (lambda: sq.in_order(X.hadamard), "not a Cirq operation"),
        (lambda: sq.in_order(X), "not a Cirq operation"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(sq.InputError, match=message):
        mistake()
