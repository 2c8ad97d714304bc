"""What a user's construction, simulator and private interface may do in the quantum games."""

from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random

import pytest

import sponge_q as sq
from sponge_q.simulators.quantum import S2
from sponge_q.simulators.quantum_two_step import Following, Recording
from sponge_q.simulators.two_step import TwoStep
from tests.support.named_cases import proof_of

METHODS = ["exact", "symbolic", "sample"]


@dataclass(frozen=True)
class Skipping(TwoStep):
    def real_answer(self, calls, a, b):
        if a == 1:
            b = calls.h1(b)
        return calls.h2(a, b)


@dataclass(frozen=True)
class Rare(TwoStep):
    def real_answer(self, calls, a, b):
        middle = calls.h1(a)
        return calls.h1(b) if (middle, a, b) == (5, 6, 3) else middle


@dataclass(frozen=True)
class Adding(TwoStep):
    def real_answer(self, calls, a, b):
        return calls.h2((calls.h1(a) + b) % 2**self.bits, b)


@dataclass(frozen=True)
class Typed(TwoStep):
    def real_answer(self, calls, a, b):
        return calls.h2(calls.h1(a) ^ (type(a) is int), b)


@dataclass(frozen=True)
class Wide(TwoStep):
    def real_answer(self, calls, a, b):
        return calls.h1(a << 1)


def private_once(construction, a=0, b=0):
    first, second, z = (sq.QubitRegister(name, construction.bits) for name in "abz")
    query = sq.query(construction, "private", [first, second], z)
    circuit = sq.in_order(first.load(a), second.load(b), query, z.measure())
    return sq.CircuitDistinguisher(circuit, lambda m: m["z"] == 0)


@pytest.mark.parametrize("bits", [2, 128])
def test_calls_that_depend_on_the_data_are_refused_with_their_line(bits):
    words = r"`b = calls.h1\(b\)`: the construction Skipping makes this call only on.*`if a == 1:`"
    with pytest.raises(sq.InputError, match=words):
        sq.run_games(private_once(Skipping(bits)))


def test_a_call_that_the_probes_miss_is_refused_when_a_run_gets_there():
    assert sq.Query(Rare(4), "private").cost == 2
    with pytest.raises(sq.InputError, match=r"`return calls.h1\(b\) if .* only on some data"):
        sq.run_games(private_once(Rare(4), 6, 3), games=[1], method="exact")


def by_hand(oracles):
    return oracles.construction.real_answer(oracles.primitives, 1, 1) == oracles.private_query(1, 1)


@pytest.mark.parametrize("kind", [Adding, Typed])
def test_other_code_runs_on_the_state_vector_alone(kind):
    report = sq.run_games(by_hand, kind(2), proof="quantum")
    assert (report.method, report.advantage(1, 2).value) == ("exact", pytest.approx(0.75))
    with pytest.raises(sq.LimitError, match="does more than XOR, slice and join") as refusal:
        sq.run_games(private_once(kind(128)))
    assert kind is Typed or "(calls.h1(a) + b)" in str(refusal.value)


def test_a_value_that_is_too_wide_is_named():
    with pytest.raises(sq.ProofError, match=r"Wide fails.*a << 1.*holds 128 bits.*has 129"):
        sq.run_games(private_once(Wide(128)))


def test_code_with_coins_of_its_own_is_refused():
    coins = Random(0)

    @dataclass(frozen=True)
    class Tossing(TwoStep):
        def real_answer(self, calls, a, b):
            return calls.h1(a) ^ coins.randrange(4)

    with pytest.raises(sq.ProofError, match="Tossing acts differently on the same values"):
        sq.run_games(private_once(Tossing(2)))


def changed(base=Recording, **members):
    return type("Mine", (base,), members)


def play(public, private="real", method="exact"):
    proof = proof_of(TwoStep(2), [(private, public)])
    return sq.run_games("two-step-consistency", TwoStep(2), proof=proof, method=method, seed=1)


@pytest.mark.parametrize(
    ("public", "words"),
    [
        (changed(compressed=["h3"]), "compresses 'h3', and TwoStep has only: h1, h2"),
        (changed(compressed=3), "listed by their names"),
        (changed(Following, compressed=["h1", "h2"]), "both compresses and simulates h2"),
        (changed(punctured=sq.COLLISION), "is a dictionary such as"),
        (changed(punctured={"h2": sq.COLLISION}), "punctures 'h2'; list it in compressed"),
        (changed(punctured={"h1": len}), "a relation is COLLISION"),
        (changed(punctured={"h1": sq.preimage(4)}), "the value of a preimage"),
        (changed(h3=lambda self, a: 0), "no method of the simulator Mine is named after"),
        (S2, "S2 of Game 1 must be a subclass of QuantumPrimitives"),
    ],
)
def test_a_bad_game_is_refused_before_it_is_played(public, words):
    with pytest.raises(sq.InputError, match=words):
        play(public)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"h2": lambda self, y, b: 4}, "an answer of h2 holds 2 bits"),
        ({"h2": lambda self, y, b: None}, "part 1 of an answer of h2"),
        ({"h2": lambda self, y, b: self.tables.h1(y)}, "look at self.databases.h1"),
        ({"h2": lambda self, y, b: len(self.databases.h2)}, "'h2' has no database"),
        ({"h2": lambda self, y, b: self.ideal(y)}, "ideal takes 2 parts"),
        ({"punctured": {"h1": sq.Relation(lambda f, g: 0)}}, "the relation <lambda> fails"),
    ],
)
def test_a_failing_simulator_is_named(members, words, method):
    with pytest.raises(sq.ProofError, match=f"the simulator Mine fails.*{words}"):
        play(changed(**members), method=method)


def test_a_bare_except_does_not_hide_a_read():
    def careless(self, middle, b):
        try:
            return Following.h2(self, middle, b)
        except BaseException:
            return 0

    own, plain = (
        play(kind).games[1].accept for kind in (changed(Following, h2=careless), Following)
    )
    assert own.value == pytest.approx(plain.value)


def test_a_private_interface_sets_no_flag():
    def flagging(game, a, b):
        game.set_bad()

    with pytest.raises(sq.ProofError, match=r"interface flagging fails.*no flag to set"):
        play(Recording, flagging)


def test_a_bound_cannot_read_counts_that_were_not_taken():
    counting = sq.Bound("D", lambda at: Fraction(at.counts["private"], 100))
    proof = replace(sq.load_proof("quantum-two-step"), total=counting)
    with pytest.raises(sq.ProofError, match="count only the cost"):
        sq.run_games("two-step-consistency", TwoStep(1), proof=proof)


def test_sets_and_tuples_need_no_assumption_on_words():
    class Hashing(sq.QuantumPrimitives):
        compressed = ("h1", "h2")
        punctured = {
            ("h1", "h2"): sq.Relation(lambda h1, h2: bool({*h1.values()} & {y for y, _ in h2})),
            "h2": sq.Relation(lambda h2: (0, 0) in h2),
        }

    def attack(oracles):
        return oracles.primitives.h2(oracles.primitives.h1(0) ^ 1, 0) == oracles.primitives.h1(1)

    exact, words = (
        sq.run_games(attack, proof=proof_of(TwoStep(2), [("real", Hashing)]), method=method)
        for method in METHODS[:2]
    )
    assert float(words.games[1].bad) == pytest.approx(exact.games[1].bad.value)
    assert 0.1 < exact.games[1].bad.value < 0.9 and not words.assumptions


def test_oracles_of_the_sponge_say_what_to_use():
    with pytest.raises(sq.DistinguisherError, match=r"no oracles.public; use .*primitives.h2"):
        sq.run_games(lambda oracles: oracles.public(0, 0), TwoStep(1), proof="quantum")


@pytest.mark.slow
def test_workers_draw_the_same_sample():
    options = {"proof": "quantum-two-step", "method": "sample", "trials": 60, "seed": 3}
    for attack in (by_hand, "two-step-consistency"):
        one, two = (sq.run_games(attack, Adding(2), jobs=jobs, **options) for jobs in (1, 2))
        assert one.games == two.games and one.notes == two.notes
