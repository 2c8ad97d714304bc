"""Both quantum engines play a model with two functions of different widths."""

import itertools
import random
from fractions import Fraction

import cirq
import numpy as np
import pytest

import sponge_q as sq
from sponge_q.circuits.oracle_gates import SignedQuery
from sponge_q.engines.job import Job
from sponge_q.engines.quantum_words.algebra import overlaps
from sponge_q.engines.table import play
from sponge_q.runs.options import checked_options
from tests.support.two_functions import Sizes, TwoFunctions, holding

SMALL = Sizes(1, 2)
ORDERS = [("h1", "h2", "h1"), ("h2", "h1", "h2"), ("h1", "private"), ("private", "h2")]
UNPUNCTURED = [
    ("compressed", "compressed"),
    ("compressed", "table"),
    ("table", "compressed"),
    ("table", "table"),
]


def numbers(attack, sizes, games, method, trials=None):
    """The probabilities of accept and of Find, for each private interface and pair of ways."""
    games = [sq.Game(n, private, holding(*ways)) for n, (private, ways) in enumerate(games)]
    job = Job(
        distinguisher=attack,
        construction=sizes,
        proof=sq.load_proof("quantum"),
        games=games,
        options=checked_options(method, trials, None, 0.999, 1, sq.Limits(amplitudes=300_000_000)),
        model_of=TwoFunctions,
    )
    return [(game.accept, game.bad) for game in play(job)[1].games.values()]


def random_attack(seed, names=(), sizes=SMALL):
    """Queries on superpositions, into targets that are not uniform, with layers between them."""
    rng, model = random.Random(seed), TwoFunctions(sizes)
    a, b, z = (sq.QubitRegister(name, sizes.rate) for name in "abz")
    y = sq.QubitRegister("y", sizes.capacity)
    registers = {"h1": a + y, "h2": y + b + z, "private": a + b + z}
    operations = []
    for name in names or ORDERS[seed % len(ORDERS)]:
        operations += [one.hadamard() for one in (a, b, y, z) if rng.random() < 0.4]
        operations += [rng.choice([a.load(z), b.load(a), y.load(1), y.flip_sign(2), []])]
        operations.append(SignedQuery(getattr(model, name)).on(*registers[name]))
    operations += [one.hadamard() for one in (a, b, y, z) if rng.random() < 0.4]
    shown, value = rng.choice([a + z, y + z, y + a]), rng.randrange(2)
    circuit = sq.in_order(operations, shown.measure("m"))
    return sq.CircuitDistinguisher(circuit, lambda outcomes: outcomes["m"] == value)


def average_over_tables(attack):
    """A state vector for each of the 4,096 pairs of tables, with nothing of the engines."""
    pairs = itertools.product(itertools.product(range(4), repeat=2), np.ndindex(*[2] * 8))
    h1, h2 = map(np.array, zip(*pairs, strict=True))
    private = [h2[np.arange(len(h2)), 2 * h1[:, a ^ 1] + b] for a in (0, 1) for b in (0, 1)]
    tables = {"h1": h1, "h2": h2, "private": np.stack(private, axis=1)}
    qubits = sorted(attack.circuit.all_qubits())
    state = np.zeros((len(h1), *[2] * len(qubits)), complex)
    state[:, *[0] * len(qubits)] = 1
    for operation in attack.circuit.all_operations():
        axes = [1 + qubits.index(qubit) for qubit in operation.qubits]
        front = range(1, 1 + len(axes))
        moved = np.moveaxis(state, axes, front)
        rows = moved.reshape(len(h1), 1 << len(axes), -1)
        if cirq.is_measurement(operation):
            chances = (abs(rows) ** 2).sum(axis=2).mean(axis=0)
            return sum(p for value, p in enumerate(chances) if attack.accept({"m": value}))
        if isinstance(operation.gate, SignedQuery):
            table, values = tables[operation.gate.signature.name], np.arange(rows.shape[1])
            sources = values ^ table[:, values // (rows.shape[1] // table.shape[1])]
            rows = np.take_along_axis(rows, sources[:, :, None], axis=1)
        else:
            rows = cirq.unitary(operation) @ rows
        state = np.moveaxis(rows.reshape(moved.shape), front, axes)
    raise AssertionError("the circuit ends in a measurement")


@pytest.mark.thinned(3)
@pytest.mark.parametrize("seed", range(18))
def test_two_compressed_functions_equal_the_average_over_tables(seed):
    attack, games = random_attack(seed), [("real", ways) for ways in UNPUNCTURED]
    expected = average_over_tables(attack)
    enumerated = [("real", ("enumerated", "enumerated")), ("real", ("enumerated", "table"))]
    for method, played in (("exact", games + enumerated), ("symbolic", games)):
        for accept, find in numbers(attack, SMALL, played, method):
            assert accept.exact or accept.high - accept.low < 1e-30  # A root of 2 is enclosed.
            assert (float(accept.value), find.value) == (pytest.approx(expected, abs=1e-9), 0)
    for accept, _ in numbers(attack, SMALL, games[:2], "sample", trials=600):
        assert accept.low <= expected + 1e-9 and expected - 1e-9 <= accept.high


def test_the_attacks_see_the_functions():
    assert len({round(average_over_tables(random_attack(seed)), 6) for seed in range(10)}) > 5


@pytest.mark.thinned(4)
@pytest.mark.parametrize("seed", range(16))
def test_words_equal_the_state_vector_with_punctures_and_a_simulator(seed, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(overlaps, "LONG_TERM", 0)
    games = [
        ("real", ("punctured", "punctured")),
        ("real", ("punctured by code", "compressed")),
        ("real", ("compressed", "punctured by code")),
        ("real", ("punctured", "simulated")),
    ]
    attack = random_attack(seed, [*ORDERS[:2], ("h1", "h2"), ("h1", "h1", "h2")][seed % 4])
    exact, words = (numbers(attack, SMALL, games, method) for method in ("exact", "symbolic"))
    assert exact[0][1].value > 0 or seed in (2, 3)  # Those ask only into uniform targets.
    for expected, found in zip(sum(exact, ()), sum(words, ()), strict=True):
        assert found.high - found.low < 1e-9
        assert float(found.value) == pytest.approx(float(expected.value), abs=1e-9)


@pytest.mark.parametrize(("sizes", "method"), [(SMALL, "exact"), (Sizes(64, 128), "symbolic")])
def test_a_function_asks_both(sizes, method):
    def collides(oracles):
        first, second = (oracles.public(0, a)[1] << sizes.rate for a in (0, 1))
        return oracles.public(1, first)[1] == oracles.public(1, second)[1]

    ((accept, _),) = numbers(collides, sizes, [("real", UNPUNCTURED[0])], method)
    differ = (1 - Fraction(1, 2**sizes.capacity)) * (1 - Fraction(1, 2**sizes.rate))
    assert abs(accept.value - (1 - differ)) <= (1e-12 if method == "exact" else 0)
