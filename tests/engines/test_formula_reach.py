"""Wherever a formula answers, a run at those sizes agrees."""

import random
from fractions import Fraction

import cirq
import pytest

import sponge_q as sq
from sponge_q.simulators.classical import RandomFunction
from tests.engines.test_symbolic import estimates
from tests.support.word_circuits import random_word_circuit
from tests.user_code.test_soundness import against_real

SHA3, FEW_CALLS = sq.Sponge(1088, 512), sq.Limits(queries=4, calls=50_000)


def compared(play, sponge, sizes):
    """How many formulas answered at other sizes. Each must equal the run there."""
    formulas, count = [one.formula for one in estimates(play(sponge))], 0
    for rate, capacity in sizes:
        claims = [one if one and one.holds_at(capacity, rate) else None for one in formulas]
        if not any(claims):
            continue
        run = estimates(play(sq.Sponge(rate, capacity, sponge.padding)))
        for formula, number in zip(claims, run, strict=True):
            if formula and getattr(formula, "remainder", None) is None:
                value = formula.at(capacity, *[rate] * (type(formula) is not sq.Formula))
                slack = value / 10**18 if isinstance(formula, sq.Expansion) else 0
                assert number.low - slack <= value <= number.high + slack, (rate, capacity, formula)
                count += 1
    return count


def sizes_around(rng, sponge):
    def around(bits):
        return [bits, bits, bits + 1, bits - 1, bits + 2, bits // 2, 2 * bits + 1, 11, 3, 2, 300]

    rates = [1] if sponge.rate == 1 else around(sponge.rate)
    return {(rng.choice(rates), rng.choice(around(sponge.capacity))) for _ in range(9)}


def sized_attack(seed, base):
    """The same code at every size. Its numbers are fixed or follow a part; some tie at `base`."""

    def attack(oracles):
        rng, r, c = random.Random(seed), oracles.sponge.rate, oracles.sponge.capacity
        outer, inner = oracles.public(rng.randrange(2), 0)

        def digests():
            bits = rng.choice([1, 3, r, base.rate, base.rate + 9, base.rate * 3 // 4 + 1, c // 2])
            message = rng.choice(["", "01", "0" * (base.rate * 5 // 8), "1" * (r - 1), "0" * r])
            return oracles.private(message, bits) == rng.choice(["0", "1"]) * bits

        facts = [
            lambda: (
                inner == rng.choice([0, 5, 2**c - 1, 2**base.capacity - 1, 2 ** (c - 1), 2**70])
            ),
            lambda: inner >> rng.choice([1, c - 1, base.capacity - 2, c // 2]) == 0,
            lambda: inner & rng.choice([1, 7, 2**12 - 1, 2**base.capacity - 1]) == 0,
            lambda: outer == rng.choice([0, 1, 2**r - 1, 2 ** (base.rate - 1)]),
            lambda: oracles.coin(rng.choice([2**c, 2**base.capacity, 2**r, c, 3])) == inner,
            lambda: oracles.public(outer, inner)[1] == rng.choice([0, inner]),
            lambda: oracles.private_blocks([1]) == [outer],
            lambda: bool(c % 2) and inner == 1,
            digests,
            digests,
        ]
        return sum(fact() for fact in rng.sample(facts, rng.randint(1, 2))) == 1

    return attack


@pytest.mark.thinned(10)
@pytest.mark.parametrize("first", range(0, 200, 5))
def test_formulas_of_generated_functions_hold_wherever_they_answer(first):
    count = 0
    for seed in range(first, first + 5):
        rng = random.Random(seed)
        sponge = sq.Sponge(*rng.choice([(40, 24), (33, 33), (24, 41), (1, 64), (1, 20)]))
        attack, proof = sized_attack(seed, sponge), "quantum" if seed % 5 == 4 else "classical"

        def play(at, attack=attack, proof=proof):
            games = [2] if proof == "quantum" else [3, 5]
            options = {"games": games, "method": "symbolic", "limits": FEW_CALLS}
            return sq.run_games(attack, at, proof=proof, **options)

        try:
            play(sponge)
        except sq.SpongeQError:
            continue  # The code is outside the method.
        count += compared(play, sponge, sizes_around(rng, sponge))
    assert count


@pytest.mark.thinned(10)
@pytest.mark.parametrize("first", range(0, 60, 3))
def test_formulas_of_generated_circuits_hold_wherever_they_answer(first):
    count = 0
    for seed in range(first, first + 3):
        rng, calls = random.Random(seed), ["p", "p", "s"][seed % 3]
        sponge = sq.Sponge(rng.choice([1, 12]), rng.choice([12, 13]))

        def play(at, seed=seed, calls=calls):
            circuit = random_word_circuit(at, seed, calls)
            return sq.run_games(circuit, at, games=[3], method="symbolic")

        sizes = {size for size in sizes_around(rng, sponge) if max(size) < 100}
        count += compared(play, sponge, sizes)
    assert count


def interfering(turns):
    """The flag is 1 with the chance that `turns` change the sign of the state of the register."""

    def play(sponge):
        x, y = (sq.StateRegister(name, sponge) for name in "xy")
        flag = cirq.NamedQubit("flag")
        operations = [sq.public_query(x, y), cirq.H(flag), turns(x.inner, flag), cirq.H(flag)]
        circuit = sq.in_order(operations, cirq.measure(flag, key="f"))
        return sq.run_games(sq.CircuitDistinguisher(circuit, lambda m: m["f"]), games=[2])

    return play


def each(gate, word, flag):
    return [cirq.ControlledOperation([flag], gate(qubit)) for qubit in word]


@pytest.mark.parametrize(
    "turns",
    [
        lambda w, flag: [cirq.X.on_each(*w), each(cirq.Z, w, flag)],
        lambda w, flag: [cirq.X.on_each(*w), w.hadamard(), each(cirq.X, w, flag)],
        lambda w, flag: [w.hadamard(), [each(g, w, flag) for g in (cirq.X, cirq.Z) * 2]],
        lambda w, flag: [each(g, w, flag) for g in (cirq.Y, cirq.X)],
    ],
)
def test_a_sign_that_follows_the_width(turns):
    play, sizes = interfering(turns), [(1, capacity) for capacity in (38, 39, 41, 42, 44)]
    assert len({play(sq.Sponge(1, c)).games[2].accept.value for c in (40, 41, 42)}) > 1
    compared(play, sq.Sponge(1, 40), sizes)
    with pytest.raises(sq.InputError, match="the formula's capacity must be"):
        play(sq.Sponge(1, 40)).games[2].accept.formula.at(41)


def test_a_register_does_not_grow_with_a_part_just_because_it_is_as_wide():
    x, y = (sq.StateRegister(name, sq.Sponge(1, 40)) for name in "xy")
    own = sq.QubitRegister("own", 40)
    circuit = sq.in_order(sq.public_query(x, y), own.hadamard(), own.measure())
    attack = sq.CircuitDistinguisher(circuit, lambda m: m["own"] == 0)
    formula = sq.run_games(attack, games=[2]).games[2].accept.formula
    assert formula.at(40) == Fraction(1, 2**40) and not formula.holds_at(41)


def test_a_draw_at_equal_sizes_gets_the_role_that_it_has():
    class Plain(sq.Simulator):
        def answer(self, state):
            draw = self.coins.below
            return draw(self.sponge.outer_count), draw(self.sponge.inner_count)

    def attack(oracles):
        return oracles.public(0, 0)[0] == oracles.public(1, 0)[0]

    report = sq.run_games(attack, sq.Sponge(256, 256), proof=against_real(Plain))
    formula = report.games[2].accept.formula
    assert (str(formula), str(report.advantage(1, 2).formula)) == ("1/R", "0")
    assert (formula.at(300), formula.at(300, 20)) == (Fraction(1, 2**256), Fraction(1, 2**20))


@pytest.mark.parametrize(
    ("message", "bits", "answers"),
    [
        ("", 256, [576, 1088, 1344]),
        ("", 1024, [1088]),
        ("0" * 640, 1, [1088, 1344]),
        ("0" * 1200, 1, [1088]),
    ],
)
def test_a_fixed_length_limits_the_rates(message, bits, answers):
    report = sq.run_games(lambda o: o.private(message, bits) and True, SHA3, games=[3])
    for one in (report, sq.Report.from_json(report.to_json())):
        formula = one.games[3].bad.formula
        assert [rate for rate in (200, 576, 1088, 1344) if formula.holds_at(300, rate)] == answers
        with pytest.raises(sq.InputError, match="the formula's rate must be"):
            formula.at(512, 200)


def test_a_length_in_a_branch_that_was_not_tried_fixes_the_rate():
    def attack(oracles):
        inner = oracles.public(0, 0)[1]
        return inner not in range(40) or (inner == 39 and oracles.private("0" * 640, 1) == "0")

    formula = sq.run_games(attack, SHA3, games=[3]).games[3].bad.formula
    assert formula.holds_at(300) and not formula.holds_at(512, 576)


def test_a_constant_in_a_branch_that_was_not_tried_must_fit():
    def attack(oracles):
        inner = oracles.public(0, 0)[1]
        return inner in range(40) and inner == 39 and oracles.public(1, 0)[1] == 2**200

    formula = sq.run_games(attack, SHA3, games=[2]).games[2].accept.formula
    assert formula.at(600) == Fraction(1, 2**1200) and not formula.holds_at(200)


def test_an_expansion_refuses_a_rate_that_it_cannot_honour():
    def formula(sponge):
        report = sq.run_games(lambda o: o.public(0, 0)[0] == 0, sponge, proof="quantum", games=[2])
        return report.games[2].accept.formula

    assert formula(SHA3).at(300, 77) == Fraction(1, 2**77)
    assert formula(sq.Sponge(1, 256)).at(300) == Fraction(1, 2)
    with pytest.raises(sq.InputError, match="rate must be 1 only, not 1088"):
        formula(sq.Sponge(1, 256)).at(512, 1088)


def test_leading_orders_hold_only_while_what_they_leave_out_is_small():
    report = sq.run_games("guess-supernode", sq.Sponge(1088, 512, "pad10*1"), games=(4, 5))
    formula = report.advantage(4, 5).formula
    assert formula.at(256) == Fraction(32, 2**256)
    with pytest.raises(sq.InputError, match="of the capacity"):
        formula.at(1024)


def test_a_constant_that_fits_only_a_wider_part():
    def accept(outcomes):
        return outcomes["y"] == 2**70

    x, y = (sq.StateRegister(name, sq.Sponge(1, 64)) for name in "xy")
    circuit = sq.in_order(sq.public_query(x, y), y.inner.measure("y"))
    for attack in sq.CircuitDistinguisher(circuit, accept), lambda o: o.public(0, 0)[1] == 2**70:
        formula = sq.run_games(attack, x.sponge, games=[2]).games[2].accept.formula
        assert formula.at(32) == 0 and not formula.holds_at(71)


@pytest.mark.parametrize(("looks_afterwards", "least"), [(False, 1), (True, 2)])
def test_a_formula_starts_where_the_code_cannot_see_a_saturated_graph(looks_afterwards, least):
    class Wrapping(RandomFunction):
        def query_from(self, interface, state):
            answer = self.query(state)
            self.bad = looks_afterwards and self.graph.saturated
            return answer

    def to_root(oracles):
        return oracles.public(0, 0)[1] == 0

    options = {"proof": sq.load_proof("classical").with_simulators({2: Wrapping}, name="w")}
    game = sq.run_games(to_root, sq.Sponge(1, 64), games=[2], **options).games[2]
    assert game.bad.formula.least_capacity == least
    for capacity in (least, least + 1):
        exact = sq.run_games(to_root, sq.Sponge(1, capacity), games=[2], method="exact", **options)
        assert game.bad.formula.at(capacity) == exact.games[2].bad.value
