from collections import Counter

import networkx as nx
import pytest

import sponge_q as sq
from sponge_q.simulators.classical import S4
from tests.reference.classical_cases import two_blocks
from tests.support.runs import HOSTILE, named, sets_after, wanderer

SMALL = sq.Sponge(1, 3)


@pytest.mark.thinned(6)
@pytest.mark.parametrize("game", range(1, 7))
@pytest.mark.parametrize("alone", [False, True])
def test_traces_are_the_trials_of_a_sample(game, alone):
    attack, games = wanderer(5, private=True), [game] if alone else None
    sampled = sq.run_games(attack, SMALL, games=games, method="sample", trials=60, seed=7)
    runs = [
        sq.trace(attack, SMALL, games=game, seed=7, trial=trial, alone=alone).games[game]
        for trial in range(60)
    ]
    result = sampled.games[game]
    counts = [sum(run.accept for run in runs), sum(run.bad for run in runs)]
    assert counts == [round(60 * result.accept.value), round(60 * result.bad.value)]


@pytest.mark.parametrize("game", range(1, 7))
@pytest.mark.parametrize("sponge", [sq.Sponge(1, 2), sq.Sponge(2, 4, "pad10*1")], ids=str)
def test_each_step_follows_from_the_edges_before_it(game, sponge):
    branches = Counter()
    for seed in range(8):
        steps = sq.trace(wanderer(14, private=True), sponge, games=game, seed=seed).steps
        # Backwards, since steps share one graph.
        for count, step in reversed(list(enumerate(steps))):
            assert (step.rooted, step.outgoing) == sets_after(steps[: count + 1])
            edges = {(one.state, one.answer) for one in steps[: count + 1]} - {(None, None)}
            assert set(step.graph.edges) == edges
            branches[step.branch] += 1
            if step.state is None:
                assert (step.branch, step.interface, game > 4) == ("random oracle", "private", True)
                continue
            rooted, outgoing = sets_after(steps[:count])
            if any(earlier.state == step.state for earlier in steps[:count]):
                assert (step.branch, step.outer_from) == ("repeated", "earlier answer")
            elif sponge.split(step.state)[1] not in rooted:
                assert (step.branch, step.path, step.outer_from) == ("unrooted", None, "coin")
            elif len(rooted | outgoing) == 2**sponge.capacity:
                assert step.branch == "saturated"
            else:
                assert (step.branch, step.walk[-1]) == ("rooted", step.state)
                assert (step.outer_from == "H") == (game >= 4 and step.message is not None)
                hits = sponge.split(step.answer)[1] in rooted | outgoing
                was_bad = count and steps[count - 1].bad
                assert step.sets_bad == (hits and game in (3, 4, 5) and not was_bad)
    assert {"repeated", "rooted", "unrooted"} <= set(branches)


def test_a_consistent_run_in_full():
    first, second, private = sq.trace(two_blocks, sq.Sponge(1, 32), games=6).steps
    assert (first.path.blocks, first.message, first.outer_from) == ((1,), "", "H")
    assert (second.path.blocks, second.message, second.read) == ((1, 1), "1", second.path)
    assert (private.query, private.query_number, private.message) == ("private('1', 1)", 3, "1")
    assert private.digest == str(second.answer >> 32)
    assert [marks["on_path"] for *_, marks in second.graph.edges(data=True)] == [True, True]


@pytest.mark.parametrize(
    ("where", "is_met"),
    [
        ("bad", lambda games: games[4].bad or games[5].bad),
        ("accept", lambda games: games[4].accept),
        ("reject", lambda games: not games[4].accept),
        ("disagree", lambda games: games[4].accept != games[5].accept),
        (lambda run: len(run.steps[-1].rooted) == 2, lambda g: len(g[4].steps[-1].rooted) == 2),
    ],
)
def test_the_first_run_that_meets_a_condition(where, is_met):
    def traced(**options):
        return sq.trace(wanderer(4, private=True), SMALL, games=(4, 5), seed=2, **options)

    found = traced(where=where, trial=3)
    met = [is_met(traced(trial=trial).games) for trial in range(3, found.trial + 1)]
    assert met == [False] * (found.trial - 3) + [True]
    assert found == traced(trial=found.trial)


def test_no_run_is_passed_off_as_meeting_a_condition():
    with pytest.raises(sq.LimitError, match="none of 50 trials meets"):
        sq.trace(two_blocks, sq.Sponge(1, 64), where="bad", trials=50)
    with pytest.raises(sq.LimitError, match="before a limit on work"):
        sq.trace(two_blocks, sq.Sponge(1, 64), where="bad", limits=sq.Limits(calls=100))


def test_ones_own_simulator_is_shown_as_it_is():
    class Forgetful(S4):
        def rooted_outer(self, state):
            return self.uniform_outer(state)

    proof = sq.load_proof("classical").with_simulators({5: Forgetful}, name="forgetful")
    steps = sq.trace(two_blocks, sq.Sponge(1, 32), games=5, proof=proof).steps
    assert [step.outer_from for step in steps] == ["coin", "coin", "H"]


def test_inverse_queries():
    def attack(oracles):
        oracles.public(*oracles.inverse(1, 5))
        oracles.inverse(1, 5)
        return 1

    sponge = sq.Sponge(1, 8)
    for game in sq.load_proof("permutation").games:
        steps = sq.trace(attack, sponge, proof="permutation", games=game.number).steps
        assert [step.branch for step in steps] == ["inverse", "repeated", "repeated"]
        assert {(step.state, step.answer) for step in steps} == {
            (steps[0].state, sponge.join(1, 5))
        }


def test_a_refused_query_is_no_step():
    def attack(oracles):
        with pytest.raises(sq.InputError):
            oracles.public(9, 9)
        return oracles.public(outer=1, inner=0)[0]

    (step,) = sq.trace(attack, SMALL).steps
    assert (step.query_number, step.query) == (1, "public(outer=1, inner=0)")


def test_a_long_trace_prints_its_ends_and_the_bad_step():
    run = sq.trace(wanderer(400), sq.Sponge(4, 12), where="bad")
    assert 20 < run.games[3].highlight.query_number < 380
    assert "41 of its 400 steps are listed" in str(run) and "sets Bad" in str(run)


def test_a_name_cannot_steer_the_terminal():
    printed = str(sq.trace(named(HOSTILE), SMALL))
    assert "onerror" in printed and all(line.isprintable() for line in printed.split("\n"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"games": 9}, "9"),
        ({"games": (1, 2, 3)}, "one game or two"),
        ({"games": ()}, "one game or two"),
        ({"games": 3, "where": "disagree"}, "two games"),
        ({"games": (3, 4), "alone": True}, "one game"),
        ({"where": "odd"}, "disagree"),
        ({"trial": -1}, "trial"),
        ({"trial": ""}, "trial"),
        ({"seed": None}, "seed"),
        ({"top": 0}, "top"),
        ({"params": {"size": 1}}, "size"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(sq.InputError, match=cause):
        sq.trace(two_blocks, SMALL, **options)


@pytest.mark.parametrize("game", [1, 3])
def test_a_collision_is_two_paths_that_meet(game):
    options = {"params": {"queries": 6}, "games": game}
    run = sq.trace("birthday-search", sq.Sponge(1, 4), where="collision", trial=1, **options)

    def paths_meet(run):
        graph = nx.MultiDiGraph((a % 16, b % 16) for a, b in run.steps[-1].graph.edges)
        graph.remove_edges_from(list(nx.selfloop_edges(graph)))
        return any(node and degree > 1 for node, degree in graph.in_degree)

    slow = sq.trace("birthday-search", sq.Sponge(1, 4), where=paths_meet, trial=1, **options)
    assert run.trial == slow.trial > 1
    with pytest.raises(sq.InputError, match="for the classical games"):
        sq.trace("idle", where="collision")
