"""The checks of the paper's inequalities: both sides, and every verdict."""

import itertools
import math
import random
from fractions import Fraction

import cirq
import numpy as np
import pytest

import sponge_q as sq
from sponge_q import toolkit as tk
from tests.support import slow_oracles as slow
from tests.support.toolkit_cases import EITHER, close, registers

Z, BITS = tk.Cyclic, tk.Bits


def sides(check):
    return [check.left.value, check.right.value]


def asking(function, inputs, accept):
    """Classical queries, each into a target of its own."""
    operations = []
    for index, value in enumerate(inputs):
        x, y = function.inputs.wires(f"x{index}"), function.outputs.wires(f"y{index}")
        query = tk.OracleQuery(function.inputs, function.outputs).on(*x, *y)
        operations += [
            tk.Shift(function.inputs, value).on(*x),
            query,
            cirq.measure(y, key=f"y{index}"),
        ]
    return sq.CircuitDistinguisher(cirq.Circuit(map(cirq.Moment, operations)), accept)


def asking_and_unasking(function):
    x, y, query = registers(function)
    circuit = cirq.Circuit(query, query**-1, cirq.measure(y, key="y"), cirq.I.on_each(x))
    return sq.CircuitDistinguisher(circuit, lambda m: m["y"] != 0)


@pytest.mark.parametrize("seed", range(4))
def test_one_way_to_hiding_on_random_adversaries(seed):
    function = tk.Distribution(Z(3), Z(4), [0.03, 0.3, 0.3, 0.37])
    circuit = slow.random_circuit(function, queries=3, seed=seed)
    first = slow.punctured(circuit, function, True, [slow.has_collision])
    second = slow.punctured(circuit, function, True, [slow.has_collision, slow.has_zero])
    bound = math.sqrt(4 * second[4])

    oracle = tk.CStO(function).punctured(tk.COLLISION)
    plain, roots = tk.one_way_to_hiding(slow.measuring_w(circuit), oracle, tk.preimage(0))
    assert sides(plain) == close([abs(first[0] - second[0]), bound])
    assert sides(roots) == close([abs(first[0] ** 0.5 - second[0] ** 0.5), bound])
    assert plain.verdict == roots.verdict == "holds"
    assert plain.left.value > 1e-5


def test_one_way_to_hiding_counts_depth_not_queries():
    function = tk.uniform(BITS(1), BITS(4))
    wires = [w for n in "ab" for w in (*function.inputs.wires(n), *function.outputs.wires(n * 2))]
    query = tk.OracleQuery(function.inputs, function.outputs, width=2).on(*wires)
    adversary = sq.CircuitDistinguisher(cirq.Circuit(cirq.X(wires[0]), query), lambda m: True)
    check, _ = tk.one_way_to_hiding(adversary, tk.CStO(function), tk.preimage(0))
    find = 1 - (1 - 15 / 256) ** 2
    assert sides(check) == close([0, math.sqrt(2 * find)])


def test_the_root_inequality_is_the_sharper_one():
    function = tk.uniform(BITS(1), BITS(5))
    plain, roots = tk.one_way_to_hiding(
        asking_and_unasking(function), tk.CStO(function), tk.preimage(0)
    )
    assert roots.left.value == close(math.sqrt(plain.left.value))
    assert 0 < 10 * plain.left.value < roots.left.value < roots.right.value == plain.right.value


def test_almost_identical_oracles():
    function = tk.uniform(BITS(1), BITS(4))
    oracle = tk.CPhO(function).punctured(tk.preimage(0))
    adversary = slow.measuring_w(slow.random_circuit(function, queries=2, seed=1))
    same = tk.almost_identical(adversary, oracle, tk.FO(function).punctured(tk.preimage(0)))
    find = tk.run(adversary, oracle).find.value
    assert sides(same) == close([0, 4 * find])
    assert same.premises_hold and same.verdict == "holds"


def test_a_premise_that_fails_is_the_verdict():
    """Not finding a 0 changes the distribution, so a punctured oracle differs from a plain one."""
    function = tk.uniform(BITS(1), BITS(3))
    adversary = asking(function, [0], lambda m: m["y0"] == 0)
    check = tk.almost_identical(
        adversary, tk.CStO(function), tk.CStO(function).punctured(tk.preimage(0))
    )
    (premise,) = check.premises
    # From the paper's state after one query: y = 0 is found with amplitude (7/8) / sqrt(8).
    assert [premise.left.value, premise.right.value] == close(
        [1 / 8, (1 / 8 - 49 / 512) / (1 - 7 / 64)]
    )
    assert check.verdict == "premise fails" and not check.premises_hold
    assert "fails" in str(check).splitlines()[1]

    always = tk.CStO(function).punctured(tk.Relation(lambda database: True))
    (premise,) = tk.almost_identical(adversary, always, always).premises
    assert (premise.left, premise.holds) == (None, False)


def test_find_bounds_have_the_papers_formulas():
    function = tk.uniform(BITS(2), BITS(6))
    x, y, query = registers(function)
    circuit = cirq.Circuit(cirq.X(y[0]), query, cirq.X(x[0]), query)
    checks = tk.find_bounds(sq.CircuitDistinguisher(circuit, lambda m: True), tk.CPhO(function))
    n, root = 64, math.sqrt(62)
    first = 2 * math.sqrt(1 / n) + 1 / (n * root)
    second = 5 / math.sqrt(n * 62) + 2 * math.sqrt(2 / n) + 2**1.5 / (n * root)
    # Two distinct inputs with eta other than 0 find what two classical queries would.
    either = 1 - 63 * 62 / 64**2
    expected = {
        "lemma": [either, 296 * 4 / n],
        "appendix": [either, first**2 + second**2],
        "theorem": [either, 42 / n],
        "collision": [1 / n, 8 / n + 4 * 2**3.5 / (n * root) + 160 / (n * 62)],
        "preimage": [1 - (63 / 64) ** 2, 18 / n + 120 / (n * math.sqrt(63)) + 200 / (n * 63)],
    }
    assert {name: sides(check) for name, check in checks.items()} == {
        name: close(pair) for name, pair in expected.items()
    }
    assert [check.verdict for check in checks.values()] == ["vacuous", *["holds"] * 4]


def test_the_find_lemma_says_something_from_297_outputs():
    function = tk.uniform(Z(2), Z(297))
    check = tk.find_bounds(asking(function, [1], lambda m: True), tk.CStO(function))["lemma"]
    assert sides(check) == close([296 / 297**2, 296 / 297])
    assert check.verdict == "holds"


def test_find_bounds_out_of_range():
    function = tk.uniform(Z(3), Z(2))
    checks = tk.find_bounds(asking(function, [0, 1, 2], lambda m: True), tk.CStO(function))
    assert {check.verdict for check in checks.values()} == {"out of range"}
    assert checks["appendix"].right is None and "undefined" in str(checks["appendix"])


def norm_of_the_whole_matrix(function, query, predicate):
    """CStO is block diagonal in x. Each block here acts on the target and the whole database."""
    size, inputs = function.outputs.size, function.inputs.size
    inside = np.tile(slow.truth_table(function, predicate).reshape(-1), size)
    small = np.tile(slow.truth_table(function, lambda d: len(d) < query).reshape(-1), size)
    shape, norms = (size, *[size + 1] * inputs), [0.0]
    for x in range(inputs):
        identity = np.eye(len(inside), dtype=complex).reshape(*shape, -1)
        matrix = slow.apply(identity, slow.compressed_query(function, x, True), [0, 1 + x])
        step = matrix.reshape(len(inside), -1)[inside][:, small & ~inside]
        norms.append(np.linalg.norm(step, 2) if step.size else 0)
    return max(norms)


@pytest.mark.thinned(6)
@pytest.mark.parametrize("name", ["Z3 to Z2", "Z3 to Z4", "one row", "skewed Z3", "skewed bits"])
@pytest.mark.parametrize("query", [1, 2, 3, 4])
def test_step_norm_equals_that_of_the_whole_matrix(name, query):
    function = slow.FUNCTIONS[name]
    for relation, predicate in (
        (EITHER, slow.has_either),
        (tk.COLLISION, slow.has_collision),
        (tk.Relation(slow.has_fixed_point), slow.has_fixed_point),
        (tk.Relation(lambda d: len(d) == 1 and 1 in d), lambda d: list(d) == [1]),
    ):
        check = tk.step_norm(function, query, relation)
        assert check.left.value == close(norm_of_the_whole_matrix(function, query, predicate))
        claimed = function.is_uniform and relation == EITHER
        assert check.verdict == ("vacuous" if claimed else "out of range")


def test_step_norm_where_the_bound_says_something():
    check = tk.step_norm(tk.uniform(BITS(128), BITS(9)), 1)
    assert sides(check) == close([512**-0.5, 2 * math.e * math.sqrt(10 / 512)])
    assert check.verdict == "holds"


def sees_a_collision(oracle):
    return len({oracle.query(x) for x in (0, 1, 2, 0)}) < 3


def test_the_switching_lemma_is_tight():
    function = tk.uniform(Z(3), Z(5))
    games = (tk.LazyOracle(function, tk.COLLISION, avoid=avoid) for avoid in (False, True))
    check = tk.fundamental_lemma(sees_a_collision, *games)
    assert sides(check) == [1 - Fraction(4 * 3, 25)] * 2
    assert check.verdict == "holds" and check.outcomes[0].queries == 4


def test_the_fundamental_lemma_with_uneven_probabilities():
    function = tk.Distribution(Z(2), Z(3), [[0.1, 0.2, 0.7], [0, 0.25, 0.75]])

    def adversary(oracle):
        return oracle.query(oracle.coin(2)) == 1

    games = [tk.LazyOracle(function, tk.preimage(0), avoid=avoid) for avoid in (False, True)]
    check = tk.fundamental_lemma(adversary, *games)
    assert sides(check) == [(Fraction(2, 9) - Fraction(1, 5)) / 2, Fraction(1, 20)]
    assert check.outcomes[0].accept.value == (Fraction(1, 5) + Fraction(1, 4)) / 2


def test_sampled_coins_draw_by_weight():
    draws = [sq.SeededCoins(1, trial).weighted([1, 0, 3]) for trial in range(2000)]
    assert set(draws) == {0, 2} and 430 < draws.count(0) < 570


class Guessing:
    """Says whether a guess is the secret, and sets Bad if so."""

    def __init__(self, coins):
        self.secret, self.bad = coins.below(8), False

    def query(self, guess):
        self.bad |= guess == self.secret
        return guess == self.secret


class Denying(Guessing):
    def query(self, guess):
        super().query(guess)
        return False


class Lying(Guessing):
    def query(self, guess):
        return not super().query(guess)


def guesses_three(oracle):
    return any(oracle.query(guess) for guess in range(3))


def test_games_of_ones_own():
    check = tk.fundamental_lemma(guesses_three, Guessing, Denying)
    assert (sides(check), check.verdict) == ([Fraction(3, 8)] * 2, "holds")
    check = tk.fundamental_lemma(guesses_three, Guessing, Lying)
    assert (check.left.value, check.verdict) == (Fraction(5, 8), "premise fails")


def test_the_fundamental_lemma_refuses_what_it_cannot_count():
    with pytest.raises(
        sq.DistinguisherError, match=r"oracles\.coin\(n\) and keep no state between runs$"
    ):
        tk.fundamental_lemma(lambda oracle: random.random() < 0.5, Guessing, Denying)
    with pytest.raises(sq.InputError, match="Game 2 must take coins"):
        tk.fundamental_lemma(guesses_three, Guessing, lambda coins: None)
    with pytest.raises(sq.LimitError, match="query limit"):
        tk.fundamental_lemma(lambda o: sum(map(o.query, itertools.count())), Guessing, Denying)
    large = tk.LazyOracle(tk.uniform(BITS(8), BITS(64)))
    with pytest.raises(sq.LimitError, match="use fewer queries or outputs"):
        tk.fundamental_lemma(sees_a_collision, large, large)


def test_a_false_inequality_would_be_reported(monkeypatch):
    from sponge_q.toolkit.lemmas import find

    wrong = find._BOUNDS["lemma"]._replace(value=lambda q, n: 1 / n**2)
    monkeypatch.setitem(find._BOUNDS, "lemma", wrong)
    function = tk.uniform(Z(2), Z(8))
    checks = tk.find_bounds(asking(function, [0], lambda m: True), tk.CStO(function))
    assert checks["lemma"].verdict == "violated"
