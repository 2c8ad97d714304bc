"""The symbolic method against enumeration, and against code that it must not be fooled by."""

import copy
import json
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

import sponge_q as sq
from examples.switching_lemma import SWITCHING, repeat
from sponge_q.simulators.classical import S4
from tests.reference import CLASSICAL, classical_cases
from tests.support import circuits

FIELDS = ("accept", "bad", "accept_and_bad")
N = sympy.Symbol("N")
LARGE = sq.Sponge(1, 256)


def estimates(report):
    singles = [getattr(game, field) for game in report.games.values() for field in FIELDS]
    return singles + [pair.advantage for pair in report.advantages]


def assert_equals_exact(function, sponge, **options):
    """In value, and by each formula that is claimed for this capacity. Returns their number."""
    exact, symbolic = (
        sq.run_games(function, sponge, method=method, **options) for method in ("exact", "symbolic")
    )
    assert (symbolic.method, symbolic.cost) == ("symbolic", exact.cost)
    assert (symbolic.games, symbolic.hops) == (exact.games, exact.hops)
    claimed = [
        (one.formula.at(sponge.capacity), one.value)
        for one in estimates(symbolic)
        if one.formula and one.formula.least_capacity <= sponge.capacity
    ]
    assert all(by_formula == value for by_formula, value in claimed)
    return len(claimed)


CASES = [
    pytest.param(case, marks=[pytest.mark.slow] * (case["name"] == "private_only"))
    for case in CLASSICAL
]


@pytest.mark.thinned(28)
@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['name']}-{case['capacity']}")
def test_reference_values(case):
    function, sponge = getattr(classical_cases, case["name"]), circuits.sponge_of(case)
    for number, game in sq.run_games(function, sponge, method="symbolic").games.items():
        for field in FIELDS:
            estimate, expected = getattr(game, field), Fraction(case["games"][str(number)][field])
            assert estimate.value == expected
            assert estimate.formula.least_capacity <= 3
            if estimate.formula.least_capacity <= sponge.capacity:
                assert estimate.formula.at(sponge.capacity) == expected


def random_strategy(seed, queries, inverse=False):
    """Each move is a seeded function of the answers so far, with inner values numbered."""

    def strategy(oracles):
        known, view, outers = [0, 1][: 1 + seed % 2], [], 1 << oracles.sponge.rate
        for _ in range(queries):
            rng = random.Random(f"{seed}{view}")
            if rng.random() < 0.3:
                view.append(oracles.private(rng.choice(["", "", "1"]), 1))
                continue
            ask = oracles.inverse if inverse and rng.random() < 0.4 else oracles.public
            outer, inner = ask(rng.randrange(outers), rng.choice([*known, known[-1]]))
            known += [inner] * (inner not in known)
            view.append((outer, known.index(inner)))
        return random.Random(f"{seed}{view}").random() < 0.5

    return strategy


@pytest.mark.thinned(12)
@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(s, marks=pytest.mark.slow) for s in range(12, 36))]
)
def test_random_strategies(seed):
    sponge, queries = [(sq.Sponge(1, 1), 4), (sq.Sponge(1, 2), 3), (sq.Sponge(1, 3), 2)][seed % 3]
    proof = ["classical", "flawed-short-path", "permutation", "classical"][seed // 3 % 4]
    strategy = random_strategy(seed, queries, inverse=proof == "permutation")
    claimed = assert_equals_exact(strategy, sponge, proof=proof)
    assert claimed or sponge.capacity < 3


def test_a_rate_equal_to_the_capacity_and_the_other_padding():
    assert assert_equals_exact(random_strategy(2, 2), sq.Sponge(2, 2, "pad10*1"), games=(5, 6))


@pytest.mark.thinned(5)
@pytest.mark.parametrize(
    "name", ["birthday-search", "return-to-root", "end-first", "guess-supernode", "saturation"]
)
def test_built_in_attacks(name):
    params = {"birthday-search": {"queries": 3}, "end-first": {"ends": 1, "queries": 1}}
    params |= {"guess-supernode": {"guesses": 2}}
    sponge = sq.Sponge(1, 2)
    assert_equals_exact(name, sponge, params=params.get(name), games=(4, 5, 6))


def test_two_blocks_at_a_real_capacity():
    report = sq.run_games(classical_cases.two_blocks, LARGE)
    advantage = report.advantage(1, 5)
    assert (report.method, advantage.value) == ("symbolic", Fraction(1, 2**257))
    assert advantage.formula.expression == advantage.formula.leading_term == 1 / (2 * N)
    assert advantage.formula.latex() == r"\frac{1}{2 N}"
    assert sympy.expand(report.games[5].bad.formula.expression) == 3 / N - 2 / N**2
    assert "1 - 2^-257" in str(report) and "(3*N - 2)/N^2" in str(report)
    with pytest.raises(sq.InputError, match="at least 2"):
        advantage.formula.at(1)


def test_formulas_and_very_long_fractions_are_stored():
    report = sq.run_games("birthday-search", sq.Sponge(1, 4096), params={"queries": 5})
    stored = sq.Report.from_json(report.to_json())
    assert json.loads(report.to_json())["games"]["1"]["accept"]["value"].startswith("0x")
    assert stored == report
    assert [e.formula for e in estimates(stored)] == [e.formula for e in estimates(report)]
    assert stored.games[1].accept.formula.leading_term == 15 / N


def test_an_advantages_formula_starts_where_its_sign_is_final():
    class Rarely(sq.Simulator):
        def answer(self, state):
            return int(self.coins.weighted([19, 1])), 0

    class OnZero(sq.Simulator):
        def answer(self, state):
            return int(self.uniform_inner(state) == 0), 0

    games = sq.Game(1, "sponge", Rarely), sq.Game(2, "sponge", OnZero)
    proof = sq.Proof(name="p", games=games, hops=(), total=sq.Bound("0", lambda at: 0))
    report = sq.run_games(
        lambda o: o.public(0, 0)[0], sq.Sponge(1, 3), proof=proof, method="symbolic"
    )
    advantage = report.advantage(1, 2)
    assert (advantage.value, advantage.formula.least_capacity) == (Fraction(3, 40), 5)
    assert advantage.formula.at(5) == Fraction(1, 20) - Fraction(1, 32)


@pytest.mark.slow
def test_a_sequence_of_ones_own():
    assert assert_equals_exact(repeat, sq.Sponge(1, 2), proof=SWITCHING, params={"queries": 2})
    report = sq.run_games(lambda o: o.public(0, 0) == o.public(1, 0), LARGE, proof=SWITCHING)
    assert report.advantage(1, 2).formula.expression == 1 / (2 * N)


FAR = 3**100


def remember(inner):
    return {inner: 1}


@pytest.mark.thinned(6)
@pytest.mark.parametrize(
    ("test", "values"),
    [
        (lambda inner: inner == FAR, 1),
        (lambda inner: not inner, 1),
        (lambda inner: np.int64(7) == inner, 1),
        (lambda inner: inner in [5, 6, -1, 1 << 256], 2),
        (lambda inner: inner in range(3, 9), 6),
        (lambda inner: inner in {5, 123456}, 2),
        (lambda inner: inner in set(range(20, 31)), 11),
        (lambda inner: (1, inner) in {(1, FAR): 0}, 1),
        (lambda inner: FAR in remember(inner), 1),
        (lambda inner, keys=frozenset(7**i for i in range(9)): inner in keys, 9),
        (lambda inner: isinstance(inner, int) and copy.deepcopy([inner]) == [9], 1),
    ],
)
def test_constants_count_however_they_are_met(test, values):
    report = sq.run_games(lambda o: test(o.public(0, 0)[1]), LARGE, games=[1], method="symbolic")
    assert report.games[1].accept.formula.expression == values / N


def test_a_random_guess_and_whole_states():
    def guess(oracles):
        join, guessed = oracles.sponge.join, oracles.coin(1 << oracles.sponge.capacity)
        return join(*oracles.public(0, guessed)) == join(1, guessed)

    assert sq.run_games(guess, LARGE, games=[1]).games[1].accept.formula.expression == 1 / (2 * N)


def swallowing(inner):
    try:
        return inner + 1
    except BaseException:
        return True


@pytest.mark.parametrize(
    "misuse",
    [
        *(lambda x: x + 1, lambda x: 3 * x, lambda x: x % 3, lambda x: x & x >> 1),
        *(lambda x: x < 5, lambda x: x > 5, lambda x: -x),
        *(int, float, str, bin, "{:b}".format, lambda x: f"{[x]}", lambda x: [0, 1][x]),
        *(lambda x: x.bit_length(), lambda x: x == 0.5j, lambda x: hash(x) % 2, swallowing),
        lambda x: x in np.array([1, 2]),
        lambda x: next(iter({x, 0})) == x,
    ],
)
def test_anything_else_is_an_error_that_suggests_sampling(misuse):
    with pytest.raises(sq.DistinguisherError, match=r"opaque.*use the sample method"):
        sq.run_games(lambda o: bool(misuse(o.public(0, 0)[1])), LARGE, method="symbolic")


def with_game_5(simulator):
    return sq.load_proof("classical").with_simulators({5: simulator}, name="own")


def test_a_simulators_constants_count_and_its_arithmetic_is_refused():
    class Lucky(S4):
        def rooted_inner(self, state):
            inner = self.uniform_inner(state)
            self.bad |= inner in {77, 99}
            return inner or 5

    class Even(S4):
        def rooted_inner(self, state):
            return self.uniform_inner(state) // 6 * 6

    def attack(oracles):
        return oracles.public(0, 0)[1] == 5

    game = sq.run_games(attack, LARGE, proof=with_game_5(Lucky), games=[5]).games[5]
    assert (game.accept.formula.expression, game.bad.formula.expression) == (2 / N, 2 / N)
    with pytest.raises(sq.InputError, match=r"// 6 \* 6`: .*opaque"):
        sq.run_games(attack, LARGE, proof=with_game_5(Even), method="symbolic")
    assert sq.run_games(attack, LARGE, proof=with_game_5(Even), trials=9).method == "sample"


def test_code_that_looks_at_the_capacity_gets_its_numbers_and_no_formula():
    def moody(oracles):
        return oracles.public(0, 0)[1] == 0 or oracles.sponge.capacity > 10

    report = sq.run_games(moody, sq.Sponge(1, 9), games=[1], method="symbolic")
    assert (report.games[1].accept.value, report.games[1].accept.formula) == (
        Fraction(1, 512),
        None,
    )
    assert "No formula: the code acts otherwise at other capacities." in report.notes


def test_a_draw_with_as_many_outcomes_by_coincidence():
    class Dice(S4):
        def rooted_outer(self, state):
            return self.coins.below(4) % 2

    options = {"proof": with_game_5(Dice), "games": [5]}
    assert assert_equals_exact(classical_cases.two_blocks, sq.Sponge(1, 2), **options)


def test_stray_randomness_is_refused():
    with pytest.raises(sq.DistinguisherError, match=r"oracles\.coin"):
        sq.run_games(lambda o: random.random() < 0.5, LARGE, method="symbolic")
