"""One's own simulators, games and bounds, and what happens when they are faulty."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

import sponge_q as sq
from sponge_q.simulators import quantum
from sponge_q.simulators.classical import I6, S3, S4, RandomFunction
from sponge_q.simulators.classical_proof import CLASSICAL
from sponge_q.simulators.quantum_proof import QUANTUM
from tests.reference import classical_cases as cases

SMALL = sq.Sponge(1, 2)
ONE = sq.Bound("1", lambda at: 1)


def pair(second, bound=ONE):
    games = [sq.Game(1, "sponge", RandomFunction, name="real"), sq.Game(2, "sponge", second)]
    return sq.Proof(name="mine", games=games, hops=[sq.Hop((1, 2), bound)], total=bound)


def hits_root(oracles):
    return oracles.public(0, 0)[1] == 0


def test_named_games_and_a_hop_with_one_bound():
    proof = pair(I6, sq.Bound("q/2^c", lambda at: Fraction(at.cost, 2**at.sponge.capacity)))
    report = sq.run_games(hits_root, SMALL, proof=proof)
    hop = report.hop(1, 2)
    assert (hop.advantage.value, hop.bound.value) == (Fraction(1, 4), Fraction(1, 4))
    assert hop.verdict == hop.closed_form.verdict == "holds"
    assert "\n1 real  sponge" in str(report)
    assert sq.Report.from_json(report.to_json()).games[1].name == "real"


class AlwaysOne(S4):
    def rooted_outer(self, state):
        return 1


def test_a_composed_simulator_has_the_changes_of_both():
    proof = CLASSICAL.with_simulators({6: sq.compose(AlwaysOne, I6)}, name="both")
    report = sq.run_games(lambda o: o.public(1, 0) == (1, 3), SMALL, proof=proof, games=(5, 6))
    assert [game.accept.value for game in report.games.values()] == [Fraction(1, 8), Fraction(1, 3)]
    assert (report.proof, report.games[6].public) == ("both", "AlwaysOne+I6")


def test_a_replaced_game_does_not_stand_in_for_the_tables():
    assert QUANTUM.with_simulators({3: quantum.S2}, name="a").games[0].public.stand_in == 2
    assert QUANTUM.with_simulators({2: quantum.S3}, name="b").games[0].public.stand_in is None


@pytest.mark.parametrize(("bound", "verdict"), [(1 / 3, "holds"), (0.333333, "violated")])
def test_rounding_in_a_float_bound_is_no_violation(bound, verdict):
    class Thirds(RandomFunction):
        def answer(self, state):
            return 0, int(self.coins.below(12) >= 7)

    report = sq.run_games(hits_root, SMALL, proof=pair(Thirds, sq.Bound("b", lambda at: bound)))
    assert (report.total.advantage.value, report.total.verdict) == (Fraction(1, 3), verdict)


class Raises(RandomFunction):
    def answer(self, state):
        return {}[state]


class TooWide(RandomFunction):
    def answer(self, state):
        return 0, 4


class SkipsItsBase(RandomFunction):
    def __init__(self, sponge, coins):
        self.coins = coins


@pytest.mark.parametrize(
    ("simulator", "message"),
    [
        (Raises, r"simulator Raises fails: .*`return {}\[state\]`: KeyError.*Game 2"),
        (TooWide, "simulator TooWide fails: the inner part must be an integer from 0 to 3"),
        (SkipsItsBase, "simulator SkipsItsBase fails"),
    ],
)
@pytest.mark.parametrize("ask", [lambda o: o.public(0, 0), lambda o: o.private("", 1)])
def test_a_distinguisher_cannot_swallow_a_simulators_failure(simulator, message, ask):
    def forgiving(oracles):
        try:
            return bool(ask(oracles))
        except Exception:
            return False

    with pytest.raises(sq.ProofError, match=message):
        sq.run_games(forgiving, SMALL, proof=pair(simulator))


def test_a_simulator_with_a_generator_of_its_own():
    generator = random.Random(1)

    class Stray(RandomFunction):
        def answer(self, state):
            return 0, generator.randrange(4)

    with pytest.raises(sq.ProofError, match="Game 2 acted differently on the same coins"):
        sq.run_games(hits_root, SMALL, proof=pair(Stray))
    report = sq.run_games(hits_root, SMALL, proof=pair(Stray), method="sample", trials=50, seed=1)
    assert "the seed does not reproduce" in " ".join(report.notes)


@pytest.mark.parametrize(
    ("bound", "message"),
    [
        (sq.Bound("b", lambda at: max(0, at.event)), "must name the game, as event_in"),
        (sq.Bound("b", lambda at: at.q), "AttributeError"),
        (sq.Bound("b", lambda at: float("nan")), "finite number"),
        (sq.Bound("b", lambda at: -1), "at least 0"),
        (sq.Bound("b", lambda at: "1/2"), "finite number"),
        (sq.Bound("b", lambda at: Fraction(1, 2**400_000)), "400,000 bits"),
        (sq.Bound("b", lambda at: 1 - at.event, event_in=2), "must not fall"),
        (sq.Bound("b", lambda at: 1, in_range=lambda at: None), "True or False"),
    ],
)
def test_faulty_bounds(bound, message):
    with pytest.raises(sq.ProofError, match=f"the bound 'b' fails at cost 4: .*{message}"):
        sq.run_games(cases.two_blocks, SMALL, proof=pair(S3, bound), method="sample", trials=9)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: sq.Game(1, "sponge", S4(SMALL, sq.SeededCoins(0))), "given as the class itself"),
        (lambda: sq.Game(1, "sponge", sq.PermutationSimulator), "define answer, inverse_answer"),
        (lambda: sq.Game(1, "H", S4), "choose from: sponge, random oracle"),
        (lambda: sq.Bound("half", 0.5), "a function of the setting"),
        (lambda: sq.Hop((1, 1), ONE), "two different games"),
        (lambda: sq.Hop((1, 2), lambda at: 1), "must be a Bound"),
        (lambda: replace(CLASSICAL, notes="one note"), "notes must be a list"),
        (lambda: sq.compose(S4, I6), "a subclass before its base"),
        (lambda: sq.compose(S4, quantum.S4), "mixes classical and quantum"),
        (lambda: CLASSICAL.with_simulators({7: S4}, name="x"), "unknown game 7"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(sq.InputError, match=message):
        mistake()
