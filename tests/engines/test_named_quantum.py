"""Both quantum engines and the sampler, on constructions over named primitives."""

import json
from dataclasses import dataclass, replace
from fractions import Fraction

import cirq
import pytest

import sponge_q as sq
from sponge_q.engines.quantum_words.algebra import overlaps
from sponge_q.simulators.merkle_damgard import MerkleDamgard
from sponge_q.simulators.quantum import S3, S4
from sponge_q.simulators.repaired import relay
from sponge_q.simulators.two_step import TwoStep
from tests.support import ROOT, slow_primitives
from tests.support.named_cases import OTHERS, UNPUNCTURED, Spliced, proof_of, random_attack

ROWS = json.loads((ROOT / "tests/reference/two_step.json").read_text())


def played(attack, construction, games, method, **options):
    proof, numbers = proof_of(construction, games), range(1, len(games) + 1)
    report = sq.run_games(
        attack, construction, proof=proof, games=numbers, method=method, **options
    )
    return [(game.accept, game.bad) for game in report.games.values()]


def assert_are(numbers, expected):
    for pair, values in zip(numbers, expected, strict=True):
        for number, value in zip(pair, map(float, values), strict=True):
            assert (number.low, number.high) == pytest.approx((value, value), abs=1e-9)


def attack_of(row, hashing):
    registers = {name: sq.QubitRegister(name, hashing.bits) for name in row["registers"]}

    def gates(kind, *given):
        if kind in ("query", "private"):
            name, *sides = given if kind == "query" else ("private", *given)
            return sq.query(hashing, name, *([registers[one] for one in side] for side in sides))
        if kind == "sign":
            (((name, value),),) = given
            return registers[name].flip_sign(value)
        return registers[given[0]].hadamard() if kind == "H" else registers[given[0]].load(given[1])

    measurements = [registers[name].measure() for name, _ in row["accept"]]
    circuit = sq.in_order([gates(*operation) for operation in row["ops"]], measurements)
    return sq.CircuitDistinguisher(circuit, lambda m: all(m[n] == v for n, v in row["accept"]))


@pytest.mark.parametrize("method", ["exact", "symbolic"])
@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['name']}-{row['sizes']['n']}")
def test_the_reference(row, method):
    hashing = TwoStep(row["sizes"]["n"])
    report = sq.run_games(attack_of(row, hashing), hashing, proof=row["proof"], method=method)
    for number, expected in row["games"].items():
        game = report.games[int(number)]
        assert game.taken_from is None
        assert_are([[getattr(game, name) for name in expected]], [expected.values()])


@pytest.mark.thinned(2)
@pytest.mark.parametrize("row", [r for r in ROWS if r["sizes"]["n"] == 2], ids=lambda r: r["name"])
def test_whole_formulas_from_128_bits_give_the_reference(row):
    report = sq.run_games(attack_of(row, TwoStep()), proof=row["proof"])
    formulas = {number: game.accept.formula for number, game in report.games.items()}
    whole = [number for number, formula in formulas.items() if formula.remainder is None]
    assert {1, 5} <= set(whole)
    for number in whole:
        assert formulas[number].at(2) == pytest.approx(row["games"][str(number)]["accept"])


@pytest.mark.thinned(5)
@pytest.mark.parametrize("seed", range(20))
def test_compressed_functions_equal_the_average_over_tables(seed):
    construction = Spliced(seed, adds=seed % 4 == 3)
    operations, accept, attack = random_attack(seed, construction)
    expected = slow_primitives.play(construction, sq.Game(1, *UNPUNCTURED[0]), operations, accept)
    for method in ("exact", "symbolic")[: 2 - construction.adds]:
        assert_are(played(attack, construction, UNPUNCTURED, method), [expected] * 4)
    options = {"trials": 500, "seed": seed, "confidence": 0.9999}
    for number, _ in played(attack, construction, UNPUNCTURED[:2], "sample", **options):
        assert number.low - 1e-9 <= expected[0] <= number.high + 1e-9


@pytest.mark.thinned(4)
@pytest.mark.parametrize("seed", range(21))
def test_punctures_simulators_and_own_interfaces_equal_a_separate_program(seed):
    construction, games = Spliced(seed, adds=seed % 3 == 2), [OTHERS[seed % len(OTHERS)]]
    operations, accept, attack = random_attack(seed, construction)
    expected = slow_primitives.play(construction, sq.Game(1, *games[0]), operations, accept)
    assert_are(played(attack, construction, games, "exact"), [expected])
    options = {"trials": 500, "seed": seed, "confidence": 0.9999}
    (sampled,) = played(attack, construction, games, "sample", **options)
    for number, value in zip(sampled, expected, strict=True):
        assert number.low - 1e-9 <= value <= number.high + 1e-9


@pytest.mark.thinned(7)
@pytest.mark.parametrize(
    "seed", [*range(22), pytest.param(22, marks=pytest.mark.slow), *range(23, 42)]
)
def test_words_equal_the_state_vector(seed, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(overlaps, "LONG_TERM", 0)
    construction, games = Spliced(seed, bits=1 + seed % 2), [OTHERS[seed % len(OTHERS)]]
    orders = [("f", "g"), ("g", "f"), ("private",)]
    attack = random_attack(seed, construction, orders[seed // 2 % 3] * (seed % 2))[2]
    (exact,), (words,) = (played(attack, construction, games, m) for m in ("exact", "symbolic"))
    assert_are([words], [exact])


def test_the_generated_cases_see_the_games():
    cases = [(Spliced(seed), seed) for seed in range(8)]
    numbers = [
        played(random_attack(seed, one)[2], one, OTHERS[2:5], "exact") for one, seed in cases
    ]
    assert len({round(games[1][0].value, 6) for games in numbers}) > 4
    assert sum(games[0][1].value > 0.01 for games in numbers) > 4
    assert any(abs(games[1][0].value - games[2][0].value) > 0.01 for games in numbers)


@pytest.mark.parametrize(
    ("bits", "method"), [(2, "exact"), (2, "symbolic"), (2, "sample"), (128, "symbolic")]
)
def test_a_function_makes_the_classical_calls(bits, method):
    def by_hand(oracles):
        return oracles.construction.real_answer(oracles.primitives, 1, 0) == oracles.private_query(
            1, 0
        )

    options = {"proof": "quantum", "method": method, "trials": 60, "seed": 1, "confidence": 0.9999}
    report = sq.run_games(by_hand, TwoStep(bits), **options)
    assert (report.proof, report.cost, report.counts) == ("quantum real and ideal", 6, {})
    assert report.games[1].accept.value == pytest.approx(1)
    ideal = report.games[2].accept
    assert ideal.low - 1e-12 <= Fraction(1, 2**bits) <= ideal.high + 1e-12
    assert bits < 128 or ideal.formula.at(200) == Fraction(1, 2**200)


def test_a_function_mixes_circuits_and_classical_queries():
    def attack(oracles):
        hashing = oracles.construction
        a, y = (sq.QubitRegister(name, hashing.bits) for name in "ay")
        seen = oracles.run(a.hadamard(), sq.query(hashing, "h1", a, y), a.measure(), y.measure())
        return oracles.primitives.h2(seen["y"], 1) == oracles.private_query(seen["a"], 1)

    exact, words = (
        sq.run_games(attack, TwoStep(2), proof="quantum-two-step", method=method).games.values()
        for method in ("exact", "symbolic")
    )
    assert_are([[game.accept for game in words]], [[game.accept for game in exact]])
    assert 0.25 < list(exact)[-1].accept.value < 1


@dataclass(frozen=True)
class Compressing(sq.Construction):
    """f takes its two inputs joined, and the digest is chopped and has two parts."""

    bits: int = 128

    def primitives(self):
        return {"f": sq.Function(2 * self.bits + 1, self.bits)}

    def ideal(self):
        return sq.Function((self.bits, self.bits), (self.bits - 1, 1))

    def real_answer(self, calls, a, b):
        digest = calls.f(1 << 2 * self.bits | calls.f(a << self.bits | b) << self.bits | a) ^ b
        return digest >> 1, digest & 1


@pytest.mark.parametrize("bits", [3, 128])
def test_slices_and_joins_run_at_any_size(bits):
    hashing = Compressing(bits)
    a, b, y, z = (sq.QubitRegister(name, bits) for name in "abyz")
    flag = sq.QubitRegister("flag", 1)
    first = sq.query(hashing, "f", flag + a + b, y)
    second = [flag.load(1), sq.query(hashing, "f", flag + y + a, z), flag.load(1)]
    private = sq.query(hashing, "private", [a, b], z)
    circuit = sq.in_order(b.hadamard(), first, second, private, z.load(b), z.measure())
    report = sq.run_games(
        sq.CircuitDistinguisher(circuit, lambda m: m["z"] == 0), method="symbolic"
    )
    assert report.advantage(1, 2).value == 1 - Fraction(1, 2**bits) and report.cost == 6
    formula = report.games[2].accept.formula
    assert formula.at(bits) == Fraction(1, 2**bits) and not formula.holds_at(bits + 1)


@pytest.mark.parametrize(("capacity", "method"), [(2, "exact"), (128, "symbolic")])
def test_length_extension_in_superposition(capacity, method):
    hashing = MerkleDamgard(1, capacity)
    first, second = (sq.QubitRegister(name, 1) for name in "ab")
    y, z = (sq.QubitRegister(name, capacity) for name in "yz")
    circuit = sq.in_order(
        first.hadamard(),
        sq.query(hashing, "private", first, y),
        sq.query(hashing, "f", [second, y], z),
        sq.query(hashing, "private", [first, second], z),
        z.measure(),
    )
    report = sq.run_games(sq.CircuitDistinguisher(circuit, lambda m: m["z"] == 0), method=method)
    assert report.cost == 7
    assert report.advantage(1, 2).value == pytest.approx(1 - Fraction(1, 2**capacity), abs=1e-12)


@dataclass(frozen=True)
class Rotating(sq.Construction):
    bits: int
    by: int

    def primitives(self):
        return {"f": sq.Function(self.bits, self.bits)}

    def ideal(self):
        return sq.Function(self.bits, self.bits)

    def real_answer(self, calls, x):
        y = calls.f(x)
        return calls.f((y << self.by | y >> self.bits - self.by) % 2**self.bits)


class Colliding(sq.QuantumPrimitives):
    compressed, punctured = "f", {"f": sq.COLLISION}


def rotating_by_hand(hashing):
    x, y, z = (sq.QubitRegister(name, hashing.bits) for name in "xyz")
    by_hand = [
        sq.query(hashing, "f", x, y),
        sq.query(hashing, "f", y[hashing.by :] + y[: hashing.by], z),
    ]
    circuit = sq.in_order(x.load(1), by_hand, sq.query(hashing, "private", x, z), z.measure())
    return sq.CircuitDistinguisher(circuit, lambda m: m["z"] == 0)


@pytest.mark.parametrize("by", [1, 8, 37, 64])
def test_a_rotation_runs_at_128_bits(by):
    report = sq.run_games(rotating_by_hand(Rotating(128, by)))
    assert [str(game.accept.formula) for game in report.games.values()] == ["1", "1/N"]


def test_parts_that_are_kept_apart_give_the_state_vectors_numbers(monkeypatch):
    monkeypatch.setattr("sponge_q.engines.quantum_words.run.FEW_WORDS", 0)
    hashing, games = Rotating(3, 1), [("real", sq.RandomTable()), ("ideal", Colliding)]
    attack = rotating_by_hand(hashing)
    assert_are(*(played(attack, hashing, games, method) for method in ("symbolic", "exact")))
    for seed in (3, 4, 5):
        attack, games = random_attack(seed, Spliced(seed, 2), ("f", "g"))[2], [OTHERS[seed - 1]]
        assert_are(*(played(attack, Spliced(seed, 2), games, m) for m in ("symbolic", "exact")))


def sponge_games(*games):
    proof = sq.load_proof("quantum")
    listed = [sq.Game(number, *game) for number, game in enumerate(games, 1)]
    return replace(proof, games=listed, hops=(), event_games=())


@pytest.mark.parametrize("method", ["exact", "symbolic"])
def test_the_sponges_own_private_interfaces(method):
    def real(game, blocks, count):
        return game.real(blocks, count)

    def ideal(game, blocks, count):
        return game.ideal(blocks, count)

    def twice(game, blocks, count):
        game.real(blocks, count)
        return game.real(blocks, count)

    def run(*games):
        options = {"proof": sponge_games(*games), "method": method}
        return sq.run_games("quantum-consistency", sq.Sponge(1, 2), **options)

    report = run(("real", S4), (real, S4), ("ideal", S4), (ideal, S4), (relay, S4))
    numbers = [(game.accept, game.bad) for game in report.games.values()]
    assert_are([numbers[1], numbers[3]], [numbers[0], numbers[2]])
    assert abs(numbers[4][1].value - numbers[2][1].value) > 0.01  # Its calls are measured.
    assert run(("real", S3), (twice, S3)).cost > report.cost


@pytest.mark.thinned(4)
@pytest.mark.parametrize("seed", range(12))
def test_the_sponges_tables_on_words_equal_those_enumerated(seed):
    options = {"params": {"seed": seed, "cost": 4}, "games": [1]}
    exact, words = (
        sq.run_games("random-words", sq.Sponge(1, 1), method=method, **options).games[1]
        for method in ("exact", "symbolic")
    )
    assert exact.taken_from is words.taken_from is None
    assert_are([[words.accept]], [[exact.accept]])


def test_game_1_is_taken_from_game_2_only_if_it_takes_far_more_work(monkeypatch):
    sponge = sq.Sponge(1088, 512)
    report = sq.run_games("quantum-consistency", sponge, games=[1, 2])
    assert not report.hop(1, 2).assumed and report.hop(1, 2).verdict == "holds"
    monkeypatch.setattr("sponge_q.engines.quantum_words.play.TIMES_THE_STAND_IN", -(10**9))
    report = sq.run_games("quantum-consistency", sponge, games=[1, 2])
    assert report.hop(1, 2).assumed and "its tables take far more work" in str(report)


def test_a_real_size_is_refused_at_once_off_words():
    for method in ("exact", "sample"):
        with pytest.raises(sq.LimitError, match=r"h1 answers with 128 bits.*narrower parts"):
            sq.run_games("two-step-consistency", method=method)


def test_a_classical_control_charges_a_private_query_only_where_it_holds():
    hashing, (a, b, z) = TwoStep(1), (sq.QubitRegister(name, 1) for name in "abz")
    query = sq.query(hashing, "private", [a, b], z).with_classical_controls("a")
    for start, cost in (([], 0), ([cirq.X(a[0])], 4)):
        attack = sq.CircuitDistinguisher(sq.in_order(start, a.measure(), query), bool)
        assert {sq.run_games(attack, method=m).cost for m in ("exact", "symbolic")} == {cost}
