"""The best classical distinguisher, against the reference and against brute force."""

import json
import random
from fractions import Fraction

import pytest

import sponge_q as sq
from examples.switching_lemma import SWITCHING
from sponge_q.audits.classical import BAD, GAPS_WITHOUT_BAD
from sponge_q.common.progress import no_progress
from sponge_q.search.classical import solver
from sponge_q.search.classical.goals import Goal
from sponge_q.search.classical.last_replies import LastReplies
from sponge_q.search.classical.optimal import ADVANTAGE
from sponge_q.search.classical.search import Search
from sponge_q.simulators.classical import S4
from tests.support import ROOT, circuits
from tests.support.slow_optimal import best_value

REFERENCE = json.loads((ROOT / "tests/reference/optimal.json").read_text())
CLASSICAL = sq.load_proof("classical")
LARGE = sq.Sponge(1, 256)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def attained(optimum, method="exact", **options):
    report = sq.run_games(
        optimum.distinguisher, optimum.sponge, games=optimum.games, method=method, **options
    )
    first, second = (report.games[number].accept.value for number in optimum.games)
    assert report.cost <= optimum.cost
    assert first - second == optimum.value
    return optimum.value


@pytest.mark.thinned(2)
@pytest.mark.parametrize(
    "case", REFERENCE, ids=lambda c: f"{c['games']}{c['capacity']}-{c['cost']}"
)
def test_reference_values(case):
    optimum = sq.optimal_advantage(circuits.sponge_of(case), games=case["games"], cost=case["cost"])
    assert attained(optimum) == Fraction(case["advantage"])


@pytest.mark.thinned(5)
@pytest.mark.parametrize(
    ("proof", "sponge", "numbers", "cost"),
    [
        ("classical", sq.Sponge(1, 1), (4, 5), 3),
        ("classical", sq.Sponge(1, 1), (6, 3), 3),
        ("classical", sq.Sponge(1, 2, "pad10*1"), (4, 6), 2),
        ("classical", sq.Sponge(2, 1), (4, 5), 2),
        ("flawed-short-path", sq.Sponge(2, 1, "pad10*1"), (4, 5), 2),
        slow("classical", sq.Sponge(1, 2), (4, 5), 3),
        slow("classical", sq.Sponge(1, 3), (3, 6), 2),
        slow("classical", sq.Sponge(2, 1), (3, 5), 2),
        slow("flawed-short-path", sq.Sponge(1, 2), (4, 6), 3),
    ],
)
def test_every_goal_equals_brute_force(proof, sponge, numbers, cost):
    games = [sq.load_proof(proof).games[number - 1] for number in numbers]
    search = Search(sponge, sq.Limits(), no_progress)
    goals = [ADVANTAGE, *GAPS_WITHOUT_BAD, Goal((4, 3, -4, -4), (0, -1, 0, 0))]
    earnings = [
        lambda p: max(sum(p[0]) - sum(p[1]), 0),
        lambda p: max(p[0][0] - p[1][0], 0),
        lambda p: max(p[1][0] - p[0][0], 0),
        lambda p: 4 * max(sum(p[0]) - sum(p[1]), 0) - p[0][1],
    ]
    for best, earning in zip(search.best(games, goals, cost), earnings, strict=True):
        assert best.value == best_value(sponge, games, cost, earning)
    (bad,) = search.best(games[:1], [BAD], cost)
    assert bad.value == best_value(sponge, games[:1], cost, lambda p: p[0][1])


@pytest.mark.parametrize("cost", [1, 2, 3, slow(4)])
def test_real_against_ideal_at_a_real_capacity_is_the_bound_of_bertoni(cost):
    optimum = sq.optimal_advantage(LARGE, cost=cost)
    expected = sq.THEOREMS["bertoni-function"].value(sq.Setting(sponge=LARGE, cost=cost))
    assert attained(optimum, "symbolic") == expected


@pytest.mark.thinned(4)
@pytest.mark.parametrize(
    ("capacity", "cost", "value"), [(2, 2, "9/14"), (3, 2, "7/20"), (4, 2, "45/248"), (3, 3, "4/7")]
)
def test_the_permutations_values_of_the_second_program(capacity, cost, value):
    optimum = sq.optimal_advantage(sq.Sponge(1, capacity), cost=cost, proof="permutation")
    assert attained(optimum, proof="permutation") == Fraction(value)


GOALS = [ADVANTAGE, *GAPS_WITHOUT_BAD, Goal((4, 3, -4, -4), (0, -1, 0, 0))]


def values_of(proof, sponge, numbers, cost):
    games = [sq.load_proof(proof).games[number - 1] for number in numbers]
    search = Search(sponge, sq.Limits(), no_progress)
    return search.best(games, GOALS, cost) + search.best(games[1:], [BAD], cost)


@pytest.mark.thinned(6)
@pytest.mark.parametrize(
    ("proof", "sponge", "numbers", "cost"),
    [
        ("classical", sq.Sponge(1, 8), (4, 5), 3),
        ("classical", sq.Sponge(1, 256), (1, 6), 3),
        ("classical", sq.Sponge(2, 9, "pad10*1"), (6, 5), 2),
        ("permutation", sq.Sponge(1, 12), (1, 2), 2),
        ("flawed-one-block", sq.Sponge(1, 8), (3, 5), 3),
        ("flawed-ignores-h", sq.Sponge(1, 40), (4, 6), 3),
    ],
)
def test_bounds_and_shared_situations_change_no_value_and_no_tree(
    proof, sponge, numbers, cost, monkeypatch
):
    def found():
        return [(b.value, b.strategy.tree) for b in values_of(proof, sponge, numbers, cost)]

    quick = found()
    monkeypatch.setattr(solver, "LEAST_CAPACITY_TO_PRUNE", 5000)
    monkeypatch.setattr(LastReplies, "has_situations", lambda *given: False)
    assert found() == quick


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    ("proof", "padding", "numbers", "cost"),
    [
        ("classical", "pad10*", (4, 5), 3),
        ("classical", "pad10*1", (3, 6), 2),
        ("permutation", "pad10*", (1, 2), 2),
        ("flawed-ignores-h", "pad10*1", (4, 5), 2),
        ("flawed-one-block", "pad10*", (1, 6), 3),
        ("classical", "pad10*", (6, 5), 3),
    ],
)
def test_at_a_wide_rate_the_strategy_attains_the_value(proof, padding, numbers, cost):
    options = {"games": numbers, "proof": proof}
    optimum = sq.optimal_advantage(sq.Sponge(1088, 512, padding), cost=cost, **options)
    again = sq.XorStrategy(optimum.distinguisher.tree, plain_bits=padding == "pad10*1")
    report = sq.run_games(again, optimum.sponge, **options)
    advantage = report.advantage(*numbers)
    assert 0 < optimum.error < Fraction(1, 2**1070) < optimum.value
    assert advantage.low - optimum.error <= optimum.value <= advantage.high + optimum.error
    assert report.cost <= cost and advantage.high - advantage.low < optimum.value / 2**400
    other = sq.optimal_advantage(sq.Sponge(64, 512, padding), cost=cost, **options)
    assert (other.value, other.distinguisher.tree) == (optimum.value, again.tree)


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    ("proof", "padding", "numbers"),
    [
        ("classical", "pad10*", (4, 5)),
        ("classical", "pad10*1", (3, 6)),
        ("permutation", "pad10*", (1, 2)),
        ("flawed-ignores-h", "pad10*", (4, 5)),
    ],
)
def test_the_plain_search_approaches_the_wide_one_as_the_rate_grows(proof, padding, numbers):
    def values(rate):
        return [one.value for one in values_of(proof, sq.Sponge(rate, 3, padding), numbers, 2)]

    for limit, narrow, wider in zip(values(100), values(2), values(3), strict=True):
        assert abs(wider - limit) <= Fraction(2, 3) * abs(narrow - limit)


def test_the_optimum_says_what_it_ranges_over_and_names_blocks_by_xors():
    text = str(sq.optimal_advantage(sq.Sponge(1088, 512), cost=2, proof="flawed-ignores-h"))
    assert "enclosed" in text and "all adaptive strategies" in text
    assert text.endswith(
        "public(x1, 0)\n  (x2, 0): accept\n  (x2, new a): private_blocks([x1], 1)\n"
        "    [x2]: accept\n    else: reject\n  else: reject"
    )
    with pytest.raises(sq.InputError, match="tuple of integers"):
        sq.XorStrategy(("private", "1", 1, {"0": True}))


def own(simulator):
    return CLASSICAL.with_simulators({4: simulator, 5: simulator}, name="own")


@pytest.mark.slow
@pytest.mark.parametrize("sponge", [sq.Sponge(1, 2), slow(LARGE)])
def test_a_users_simulator_takes_the_general_path_to_the_same_value(sponge):
    class Same(S4):
        def rooted_outer(self, state):
            return super().rooted_outer(state)

    optimum = sq.optimal_advantage(sponge, games=(4, 5), cost=3, proof=own(Same))
    expected = sq.optimal_advantage(sponge, games=(4, 5), cost=3).value
    assert attained(optimum, "symbolic") == expected > 0


class Counting(S4):
    """Its second answer repeats an outer bit drawn at the start."""

    def __init__(self, sponge, coins):
        super().__init__(sponge, coins)
        self.secret = coins.weighted([1, 2])

    def rooted_outer(self, state):
        return self.secret if len(self.graph.answers) == 1 else super().rooted_outer(state)


class Superstitious(S4):
    def rooted_inner(self, state):
        inner = self.uniform_inner(state)
        return 0 if inner in {3} else inner


class Even(S4):
    def rooted_inner(self, state):
        return self.uniform_inner(state) & ~1


@pytest.mark.thinned(2)
@pytest.mark.parametrize("simulator", [Counting, Superstitious, Even])
def test_simulators_with_state_constants_or_arithmetic(simulator):
    sponge, proof = sq.Sponge(1, 2), own(simulator)
    optimum = sq.optimal_advantage(sponge, games=(1, 5), cost=2, proof=proof)
    games = proof.games[0], proof.games[4]
    expected = best_value(sponge, games, 2, lambda p: max(sum(p[0]) - sum(p[1]), 0))
    assert attained(optimum, proof=proof) == expected


def test_own_sequences_at_a_real_capacity():
    assert sq.optimal_advantage(LARGE, cost=2, proof=SWITCHING).value == Fraction(1, 2**257)
    optimum = sq.optimal_advantage(LARGE, games=(1, 5), cost=1, proof=own(Superstitious))
    assert (optimum.value, optimum.distinguisher.constants) == (Fraction(1, 2**256), (0, 3))
    with pytest.raises(sq.InputError, match=r"opaque.*capacity of at most 5"):
        sq.optimal_advantage(LARGE, games=(1, 5), cost=1, proof=own(Even))


def test_a_simulator_with_other_randomness_is_refused():
    class Stray(S4):
        def rooted_outer(self, state):
            return random.Random().randrange(2)

    with pytest.raises(sq.SpongeQError, match="randomness"):
        sq.optimal_advantage(LARGE, games=(1, 5), cost=2, proof=own(Stray))


def test_the_tree_is_readable():
    assert str(sq.optimal_advantage(LARGE, cost=2).distinguisher).splitlines() == [
        "public(0, 0)",
        "  (0, 0), (1, 0): accept",
        "  (0, new a), (1, new a): public(1, 0)",
        "    (0, 0), (0, a), (1, 0), (1, a): accept",
        "    else: reject",
        "  else: reject",
    ]


@pytest.mark.thinned(2)
@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"cost": 10**9}, sq.LimitError, "cost [456] should fit"),
        ({"cost": 5, "sponge": sq.Sponge(64, 8)}, sq.LimitError, "cost 4 may fit"),
        ({"cost": 3, "limits": sq.Limits(memory=10**5)}, sq.LimitError, "memory limit"),
        ({"cost": -1}, sq.InputError, "cost must be"),
        ({"cost": 1, "games": (1, 1)}, sq.InputError, "two different"),
        ({"cost": 1, "games": (1, 7)}, sq.InputError, "unknown game 7"),
        ({"cost": 1, "proof": "quantum"}, sq.InputError, "use search_quantum"),
    ],
)
def test_refusals(options, error, message):
    with pytest.raises(error, match=message):
        sq.optimal_advantage(**{"sponge": LARGE, **options})


@pytest.mark.parametrize(
    "tree", [None, ("public", 0, 2, {}), ("ask", 0, 0, {}), ("public", 0, 0, {1: True})]
)
def test_a_malformed_tree_is_refused(tree):
    with pytest.raises(sq.InputError):
        sq.Strategy(tree)
