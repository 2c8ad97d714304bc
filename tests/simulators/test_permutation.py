"""The sponge over a permutation, against all tables and against an independent model."""

import random
from fractions import Fraction
from itertools import permutations
from math import prod

import pytest

import sponge_q as sq
from sponge_q.simulators.permutation import Bertoni, RandomPermutation
from sponge_q.simulators.permutation_proof import PERMUTATION, f_permutation
from tests.support.slow_permutation import START, Worlds


def run(distinguisher, sponge, **params):
    return sq.run_games(distinguisher, sponge, params=params, proof="permutation", method="exact")


def formula(rate, capacity, cost):
    return 1 - prod(
        (1 - Fraction(i + 1, 2**capacity)) / (1 - Fraction(i, 2 ** (rate + capacity)))
        for i in range(cost)
    )


def strategy(seed, capacity, queries):
    """From the answers so far to the next question, or to the verdict."""

    def move(answers):
        rng = random.Random(f"{seed}{answers}")
        if len(answers) == queries:
            return rng.random() < 0.5
        if rng.random() < 0.2:
            return "private", (rng.choice(["", "0", "1"]), rng.choice([1, 2]))
        inner = rng.choice(
            [0, rng.randrange(2**capacity), *(a[1] for a in answers if type(a) is tuple)]
        )
        return rng.choice(["public", "inverse"]), (rng.randrange(2), inner)

    return move


def as_function(move):
    def function(oracles):
        answers = ()
        while not isinstance(question := move(answers), bool):
            answers += (getattr(oracles, question[0])(*question[1]),)
        return question

    return function


def by_the_model(worlds, move, belief, answers=()):
    if isinstance(question := move(answers), bool):
        return question * sum(belief.values())
    parts = worlds.after(belief, question).items()
    return sum(by_the_model(worlds, move, part, (*answers, answer)) for answer, part in parts)


@pytest.mark.thinned(12)
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("capacity", "queries"), [(1, 4), (2, 3)])
def test_both_worlds_equal_the_independent_model(seed, capacity, queries):
    move, worlds = strategy(seed, capacity, queries), Worlds(capacity)
    report = run(as_function(move), sq.Sponge(1, capacity))
    for number, ideal in ((1, False), (2, True)):
        assert report.games[number].accept.value == by_the_model(worlds, move, {(ideal, START): 1})


@pytest.mark.thinned(2)
@pytest.mark.parametrize("seed", range(4))
def test_the_real_world_is_the_average_over_all_permutations(seed):
    sponge, function = sq.Sponge(1, 1), as_function(strategy(seed, 1, 3))

    class Table:
        def __init__(self, table):
            self.public = lambda *state: sponge.split(table[sponge.join(*state)])
            self.inverse = lambda *state: sponge.split(table.index(sponge.join(*state)))
            self.private = lambda *question: sponge.digest(table, *question)

    accepted = sum(function(Table(table)) for table in permutations(range(4)))
    assert run(function, sponge).games[1].accept.value == Fraction(accepted, 24)


@pytest.mark.parametrize("seed", range(20))
def test_the_simulator_keeps_its_rules_until_bad_and_is_always_a_permutation(seed):
    sponge, rng = sq.Sponge(2, 3), random.Random(seed)
    simulator = Bertoni(sponge, sq.SeededCoins(seed))
    graph, checked = simulator.graph, 0
    while len(graph.answers) < 32:
        state, taken, rooted = rng.randrange(32), set(graph.rooted_or_outgoing), set(graph.rooted)
        if rng.random() < 0.5 and state not in graph.answers:
            kept = simulator.query(state) % 8 not in taken or state % 8 not in rooted
        elif state not in graph.answers.values():
            kept = simulator.inverse_query(state) % 8 not in rooted
        else:
            continue
        assert kept or simulator.bad
        checked += not simulator.bad
    assert sorted(graph.answers.values()) == list(range(32)) and checked >= 4
    assert all(simulator.inverse_query(answer) == state for state, answer in graph.answers.items())


@pytest.mark.thinned(2)
@pytest.mark.parametrize(("rate", "capacity", "cost"), [(1, 2, 3), (1, 3, 3), (2, 3, 2), (3, 2, 2)])
def test_the_birthday_search_attains_the_bound(rate, capacity, cost):
    total = run("birthday-search", sq.Sponge(rate, capacity), queries=cost).total
    assert total.advantage.value == total.bound.value == formula(rate, capacity, cost)
    assert total.verdict == "holds"


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    ("capacity", "cost", "best"),
    [
        (2, 1, "1/4"),
        (2, 2, "9/14"),
        (3, 2, "7/20"),
        (4, 2, "45/248"),
        slow(3, 3, "4/7"),
        slow(4, 3, "293/930"),
    ],
)
def test_an_inverse_query_first_is_the_best_attack_and_passes_the_bound(capacity, cost, best):
    assert Worlds(capacity).best_advantage(cost) == Fraction(best)
    total = run("inverse-first", sq.Sponge(1, capacity), queries=cost - 1).total
    assert (
        total.advantage.value == Fraction(best) <= Fraction(cost * (cost + 1), 2 ** (capacity + 1))
    )
    assert total.verdict == ("violated" if cost > 1 else "holds")


@pytest.mark.parametrize(("rate", "capacity"), [(1, 3), (2, 3), (3, 2)])
def test_by_how_much_two_queries_pass_the_bound(rate, capacity):
    total = run("inverse-first", sq.Sponge(rate, capacity)).total
    excess = Fraction(2**capacity - 2, 2**capacity * (2 ** (rate + capacity) - 1))
    assert total.advantage.value - total.bound.value == excess


@pytest.mark.slow
def test_a_long_bound_is_rounded_up_and_can_be_stored():
    sponge = sq.Sponge(1088, 512)
    assert 0 < f_permutation(sponge, 20) - formula(1088, 512, 20) < Fraction(20, 2**640)
    report = sq.run_games(
        "birthday-search", sponge, params={"queries": 20}, proof=PERMUTATION, trials=5
    )
    assert sq.Report.from_json(report.to_json()) == report
    assert f_permutation(sq.Sponge(1, 2), 9) == 1


def test_a_simulator_that_is_no_permutation():
    class Repeats(RandomPermutation):
        def answer(self, state):
            return 0, 0

        inverse_answer = answer

    proof = PERMUTATION.with_simulators({2: Repeats}, name="repeats")
    with pytest.raises(sq.ProofError, match="already has an incoming edge"):
        sq.run_games(lambda o: o.public(0, 1) == o.public(1, 1), sq.Sponge(1, 1), proof=proof)
    with pytest.raises(sq.ProofError, match="already has an edge"):
        sq.run_games(lambda o: o.inverse(0, 1) == o.inverse(1, 1), sq.Sponge(1, 1), proof=proof)
