"""Users' simulators, relations and adaptive functions, on unknown words."""

from fractions import Fraction

import cirq
import pytest
import sympy

import sponge_q as sq
from sponge_q.simulators.quantum import S2, S4
from tests.support.word_circuits import random_word_circuit
from tests.support.words import assert_like_the_state_vector, proof_with

REAL = sq.Sponge(1088, 512)
N = 2**512


class FindsOne(S4):
    relation = sq.preimage(1)


class FindsFixedPoints(S2):
    def finds(self, call, inner):
        return inner == self.sponge.split(call.state)[1]


class FindsRepeats(S2):
    def finds(self, call, inner):
        return inner in list(call.database.values())


class MeasuresInner(S4):
    def measures(self, call):
        return self.sponge.split(call.state)[1]


class MeasuresRooted(S2):
    def measures(self, call):
        return call.graph.is_rooted(call.state), len(call.database)


class IgnoresOuter(S2):
    def outer_entry(self, call, read):
        return sq.OuterEntry(self.sponge.split(call.state)[1])


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    "simulator",
    [FindsOne, FindsFixedPoints, FindsRepeats, MeasuresInner, MeasuresRooted, IgnoresOuter],
)
@pytest.mark.parametrize(
    ("name", "size"), [("unquery", (2, 2)), ("requery", (1, 2)), (3, (1, 2)), (8, (2, 1))]
)
def test_own_simulators_equal_the_state_vector(simulator, name, size):
    sponge = sq.Sponge(*size)
    player = name if isinstance(name, str) else random_word_circuit(sponge, name)
    assert_like_the_state_vector(player, sponge, proof_with(simulator), games=(1, 2))


def test_a_simulator_that_measures_its_query_is_caught_at_a_real_size():
    report = sq.run_games("unquery", REAL, proof="flawed-measures-query")
    assert report.total.advantage.low > Fraction(99, 100)
    assert report.total.verdict == "violated"


def test_a_simulator_that_computes_with_a_word_is_refused_at_its_line():
    class Adds(S2):
        def finds(self, call, inner):
            return inner is not None and (inner + 1) % 7 == 0

    with pytest.raises(sq.LimitError, match=r"test_word_code.py.*an unknown word cannot"):
        sq.run_games("requery", REAL, proof=proof_with(Adds))


def walks(oracles):
    outer, inner = oracles.public(1, 0)
    return oracles.public(outer, inner)[1] in (0, inner)


def checks_a_digest(oracles):
    sponge = oracles.sponge
    (block,) = sponge.blocks("")
    digest = oracles.private("", sponge.rate)
    return sponge.blocks(digest)[0] == oracles.public(block, 0)[0]


def sends_a_measurement_back(oracles):
    x, y = (sq.StateRegister(name, oracles.sponge) for name in "xy")
    seen = oracles.run(
        x.inner.hadamard(), sq.public_query(x, y), x.inner.measure(), y.inner.measure()
    )
    if seen["y.inner"] == seen["x.inner"]:
        return True
    again = oracles.run(y.inner.load(seen["y.inner"]), y.inner.measure("zero"))
    return again["zero"] == 0 and oracles.public(0, seen["x.inner"])[1] != seen["y.inner"]


def tosses(oracles):
    guess = oracles.coin(2**oracles.sponge.capacity)
    return oracles.public(oracles.coin(2), 0)[1] == guess or oracles.coin(3) == 0


@pytest.mark.thinned(4)
@pytest.mark.parametrize("proof", ["quantum", "quantum-rooted"])
@pytest.mark.parametrize(
    "function", [walks, checks_a_digest, sends_a_measurement_back, tosses, "bht"]
)
def test_functions_equal_the_state_vector(function, proof):
    assert_like_the_state_vector(
        function, sq.Sponge(2, 1) if function == "bht" else sq.Sponge(2, 2), proof
    )


@pytest.mark.parametrize(
    ("function", "chance"),
    [
        (checks_a_digest, 1),
        (sends_a_measurement_back, Fraction(1, N)),
        (tosses, Fraction(1, 3) + Fraction(2, 3 * N)),
    ],
)
def test_functions_at_a_real_size(function, chance):
    report = sq.run_games(function, REAL, proof="quantum", games=[2])
    assert (report.games[2].accept.value, report.assumptions) == (chance, ())


def test_a_classical_control_compares_two_measured_words():
    x, y, z = (sq.StateRegister(name, REAL) for name in "xyz")
    flag, same = cirq.NamedQubit("flag"), sympy.Eq(*sympy.symbols("a b"))
    circuit = sq.in_order(
        [sq.public_query(x, y), x.load(1), sq.public_query(x, z)],
        [y.inner.measure("a"), z.inner.measure("b")],
        [cirq.X(flag).with_classical_controls(same), cirq.measure(flag, key="f")],
    )
    report = sq.run_games(sq.CircuitDistinguisher(circuit, lambda m: m["f"]), REAL, games=[2])
    assert report.games[2].accept.value == Fraction(1, N)


def test_a_lookup_in_a_set_is_right_and_assumes_nothing():
    def looks_up(oracles):
        return oracles.public(0, 0)[1] in {3, 5, N}

    report = sq.run_games(looks_up, REAL, proof="quantum", games=[2])
    assert report.games[2].accept.value == Fraction(2, N)
    assert report.assumptions == ()


@pytest.mark.parametrize(
    "use",
    [
        lambda word: word + 1 == 0,
        lambda word: hash(word) % 2,
        lambda word: bin(word).count("1") > 9,
    ],
)
def test_code_that_needs_a_words_value_is_refused_even_if_it_catches_errors(use):
    def attack(oracles):
        try:
            return use(oracles.public(0, 0)[1])
        except Exception:
            return False

    with pytest.raises(sq.LimitError, match="an unknown word cannot"):
        sq.run_games(attack, REAL, proof="quantum")
