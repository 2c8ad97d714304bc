"""Games over named primitives, against the average over all tables and at real widths."""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations
from math import comb

import pytest

import sponge_q as sq
from sponge_q.simulators.davies_meyer import DaviesMeyer, Forward
from sponge_q.simulators.even_mansour import EvenMansour
from sponge_q.simulators.feistel import Feistel
from sponge_q.simulators.keyed_sponge import KeyedSponge
from sponge_q.simulators.merkle_damgard import MerkleDamgard
from sponge_q.simulators.sum_of_permutations import SumOfPermutations
from sponge_q.simulators.two_step import TwoStep
from tests.support import slow_tables as slow

N = 2**128
CIPHER = [("private", 1), ("private.inverse", 1), ("p", 1), ("p.inverse", 1)]
NETWORK = [("private", 2), ("private.inverse", 2)]
TWO_STEP = [("private", 2), ("h1", 1), ("h2", 2)]
LIBRARY = {
    "davies-meyer": (
        DaviesMeyer(1),
        lambda: slow.davies_meyer(2),
        [("private", 2), ("e", 2), ("e.inverse", 2)],
    ),
    "even-mansour": (EvenMansour(2), lambda: slow.even_mansour(4), CIPHER),
    "sum": (SumOfPermutations(2), lambda: slow.sum_of_permutations(4), [("private", 1)]),
    "keyed-sponge": (
        KeyedSponge(1, 1),
        lambda: slow.keyed_sponge(2),
        [("private", 1), ("private", 2), ("p", 2), ("p.inverse", 2)],
    ),
    "feistel": (Feistel(capacity=1), lambda: slow.feistel(2, 3), NETWORK),
    "merkle-damgard": (
        MerkleDamgard(1, 1),
        lambda: slow.merkle_damgard(2),
        [("private", 1), ("private", 2), ("f", 2)],
    ),
}


def accepts(report):
    return [game.accept.value for game in report.games.values()]


def contains(estimate, value):
    return estimate.low <= value <= estimate.high


@pytest.mark.thinned(12)
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("name", LIBRARY)
def test_each_method_gives_the_average_over_all_tables(name, seed):
    construction, worlds, kinds = LIBRARY[name]
    attack = slow.random_attack(seed, kinds)
    expected = [slow.average(attack, side) for side in worlds()]
    for method in ("exact", "symbolic"):
        assert accepts(sq.run_games(attack, construction, method=method)) == expected
    options = {"method": "sample", "trials": 300, "seed": seed, "confidence": 1 - 1e-6}
    sampled = sq.run_games(attack, construction, **options).games.values()
    assert all(map(contains, (game.accept for game in sampled), expected))


@pytest.mark.thinned(12)
@pytest.mark.parametrize("seed", range(12))
def test_the_two_step_sequence_is_the_average_over_all_tables(seed):
    attack = slow.random_attack(seed, TWO_STEP, length=4)
    reports = [
        sq.run_games(attack, TwoStep(1), proof="two-step", method=method)
        for method in ("exact", "symbolic")
    ]
    for number in range(1, 5):
        worlds = slow.two_step(2, number)
        accept = slow.average(attack, worlds)
        bad = Fraction(sum(bool(world["bad"]) for world in worlds), len(worlds)) * (number > 1)
        for game in (report.games[number] for report in reports):
            assert (game.accept.value, game.bad.value) == (accept, bad)


@pytest.mark.thinned(12)
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("build", "kinds"),
    [
        (DaviesMeyer, LIBRARY["davies-meyer"][2]),
        (EvenMansour, CIPHER),
        (SumOfPermutations, [("private", 1)]),
    ],
)
def test_a_formula_gives_the_exact_value_at_a_small_width(build, kinds, seed):
    attack = slow.random_attack(seed, kinds, length=2 if build is SumOfPermutations else 3)
    wide, small = sq.run_games(attack, build(128)), sq.run_games(attack, build(3), method="exact")
    for number, game in wide.games.items():
        assert game.accept.formula.at(128) == game.accept.value
        assert game.accept.formula.at(3) == small.games[number].accept.value


def test_the_fixed_point_of_davies_meyer():
    report = sq.run_games("davies-meyer")
    assert accepts(report) == [1, Fraction(1, N)] and report.total.verdict == "violated"
    assert str(report.advantage(1, 2).formula) == "(N - 1)/N" and not report.assumptions


def test_two_queries_to_the_sum_of_permutations():
    advantage = sq.run_games("sum-of-permutations").advantage(1, 2)
    assert advantage.exact and advantage.value == Fraction(1, N * (N - 1))


def in_a_set(oracles):
    return len({oracles.private_query(block) for block in range(16)}) < 16


@pytest.mark.slow
@pytest.mark.parametrize(
    ("attack", "params"), [("sum-of-permutations", {"queries": 16}), (in_a_set, {})]
)
def test_sixteen_queries_to_the_sum_of_permutations(attack, params):
    advantage = sq.run_games(attack, SumOfPermutations(), params=params).advantage(1, 2)
    assert abs(advantage.low * N**2 - 120) + abs(advantage.high * N**2 - 120) < Fraction(1, 2**100)
    assert str(advantage.formula) == "120/N^2 + O(N^(-3))"


@pytest.mark.thinned(3)
@pytest.mark.parametrize(("data", "time"), [(2, 2), (3, 4), (6, 6)])
def test_even_mansour_gives_data_times_time(data, time):
    report = sq.run_games("even-mansour", params={"data": data, "time": time})
    advantage = report.advantage(1, 2)
    assert float(advantage.low * N) == float(advantage.high * N) == data * time
    assert report.counts == {"private": data, "p": time, "simulator": 0}
    assert report.total.bound.value == Fraction(2 * data * time, N)


@pytest.mark.thinned(2)
@pytest.mark.parametrize(("name", "times"), [("two-step", 2), ("keyed-sponge", 4)])
def test_the_other_attacks_run_by_name(name, times):
    total = sq.run_games(name).total
    assert float(total.advantage.value * N) == times and total.verdict == "holds"


@pytest.mark.slow
@pytest.mark.parametrize(("rounds", "queries", "order"), [(4, 12, 1), (5, 7, 2)])
def test_patarins_attacks_on_feistel_networks(rounds, queries, order):
    def attack(oracles):
        rows = [(left, *oracles.private_query(left, 0)) for left in range(queries)]
        if rounds == 4:
            return any(a[0] ^ a[1] == b[0] ^ b[1] for a, b in combinations(rows, 2))
        return any(a[1] == b[1] and a[0] ^ a[2] == b[0] ^ b[2] for a, b in combinations(rows, 2))

    advantage = sq.run_games(attack, Feistel(rounds=rounds)).advantage(1, 2)
    assert float(advantage.low * N**order) == float(advantage.high * N**order) == comb(queries, 2)


@dataclass(frozen=True)
class Iterated(sq.Construction):
    """Even-Mansour with one key in every round, against an ideal cipher."""

    rounds: int
    bits: int = 128

    def primitives(self):
        return {f"p{n}": sq.Permutation(self.bits) for n in range(self.rounds)}

    def ideal(self):
        return sq.Cipher(key=self.bits, block=self.bits)

    def real_answer(self, calls, key, x):
        for n in range(self.rounds):
            x = calls[f"p{n}"](x ^ key)
        return x ^ key

    def real_inverse(self, calls, key, y):
        for n in reversed(range(self.rounds)):
            y = calls[f"p{n}"].inverse(y ^ key)
        return y ^ key


def test_related_keys_break_two_rounds_of_an_iterated_cipher():
    def attack(oracles):
        middle = oracles.private_query(0, 0), oracles.private_query(1, 1)
        back = oracles.private_inverse(1, middle[0] ^ 1), oracles.private_inverse(0, middle[1] ^ 1)
        return back[0] ^ back[1] == 1

    report = sq.run_games(attack, Iterated(2))
    assert accepts(report)[0] == 1 and accepts(report)[1] < Fraction(3, N)
    assert report.total is None and "the simulator that does nothing" in " ".join(report.notes)


def test_each_width_has_a_symbol():
    report = sq.run_games("keyed-sponge", KeyedSponge(64, 128), params={"guesses": 1})
    formula = report.advantage(1, 2).formula
    assert isinstance(formula, sq.WidthFormula) and str(formula.leading_term) == "1/N128"
    assert formula.at(64, 128) == report.advantage(1, 2).value and "with Nw = 2^w" in str(report)
    small = sq.run_games("keyed-sponge", KeyedSponge(2, 3), params={"guesses": 1}, method="exact")
    assert formula.at(2, 3) == small.advantage(1, 2).value
    assert sq.Report.from_json(report.to_json()) == report


def test_a_formula_keeps_to_a_width_that_the_code_treats_specially():
    def attack(oracles):
        return oracles.construction.bits == 128 and oracles.private_query(0) == 0

    formula = sq.run_games(attack, SumOfPermutations()).games[1].accept.formula
    assert formula.at(128) == Fraction(1, N) and not formula.holds_at(129)


def against(simulator, **changes):
    proof = sq.load_proof("davies-meyer").with_simulators({2: simulator}, name="own")
    return replace(proof, **changes)


class GivingUp(Forward):
    def e_inverse(self, key, block):
        self.fail()


class Planning(sq.PrimitiveSimulator):
    def e(self, key, block):
        self.define("e", (key, block ^ 1), self.ideal(block ^ 1, key) ^ block ^ 1)
        return self.ideal(block, key) ^ block


def twice(oracles):
    return oracles.primitives.e(0, 0) == oracles.primitives.e(0, 1)


@pytest.mark.parametrize("method", ["exact", "symbolic"])
@pytest.mark.parametrize(
    ("simulator", "attack", "bad", "asks"),
    [
        (Forward, twice, Fraction(1, 4), 2),
        (Planning, twice, Fraction(1, 4), 2),
        (GivingUp, lambda o: o.primitives.e.inverse(0, 0) == o.primitives.e.inverse(0, 1), 1, 0),
    ],
)
def test_a_simulator_that_fails_sets_bad_and_stays_a_cipher(simulator, attack, bad, asks, method):
    report = sq.run_games(attack, DaviesMeyer(2), proof=against(simulator), method=method)
    assert (accepts(report), report.games[2].bad.value) == ([0, 0], bad)
    assert report.counts == {"private": 0, "e": 2, "simulator": asks}


def test_a_simulator_can_invert_the_ideal_object():
    class Inverting(sq.PrimitiveSimulator):
        def p0_inverse(self, y):
            return self.ideal.inverse(0, y)

    def attack(oracles):
        return oracles.private_query(0, oracles.primitives.p0.inverse(5)) == 5

    games = sq.Game(1, "real", sq.RandomPrimitives), sq.Game(2, "ideal", Inverting)
    total = sq.Bound("s", lambda at: at.counts["simulator"] / 2**at.construction.bits)
    proof = sq.Proof(name="own", construction=Iterated(1), games=games, hops=(), total=total)
    report = sq.run_games(attack, Iterated(1, 2000), proof=proof, trials=3, method="sample")
    assert accepts(report) == [1, 1] and report.total.bound.value == Fraction(1, 2**2000)


def test_a_game_can_have_a_private_interface_of_its_own():
    def flagging(game, chaining, block):
        if (answer := game.real(chaining, block)) == chaining:
            game.set_bad()
        return answer

    proof = against(Forward, games=(sq.Game(1, flagging, Forward), sq.Game(2, "ideal", Forward)))
    report = sq.run_games(lambda o: o.private_query(1, 2) == 0, DaviesMeyer(), proof=proof)
    assert [game.bad.value for game in report.games.values()] == [Fraction(1, N), 0]


def test_a_bound_without_a_run_takes_the_cost_for_each_count():
    bound = sq.load_proof("even-mansour").total
    assert sq.largest_cost(bound, EvenMansour(), Fraction(1, 2)) == 2**63


@dataclass(frozen=True)
class Walking(SumOfPermutations):
    """How many calls it makes depends on their answers."""

    def real_answer(self, calls, block):
        return calls.p1(block) or calls.p2(calls.p2(block))


def test_calls_that_depend_on_the_data_are_charged():
    assert sq.run_games(lambda oracles: oracles.private_query(0) == 1, Walking()).cost == 3


@dataclass(frozen=True)
class Chain(sq.Construction):
    width: int
    count_bits: int

    def primitives(self):
        return {"f": sq.Function(self.width, self.width)}

    def ideal(self):
        return sq.Function((self.count_bits, self.width), self.width)

    def real_answer(self, calls, count, x):
        for _ in range(count):
            x = calls.f(x)
        return x


@pytest.mark.parametrize("game", [1, 2])
def test_the_cost_follows_a_query_that_says_how_many_calls_to_make(game):
    report = sq.run_games(lambda o: o.private_query(2, 0) == 0, Chain(64, 8), games=[game])
    assert report.cost == 2
    with pytest.raises(sq.LimitError, match="fixed number of calls"):
        sq.optimal_advantage(Chain(64, 8), cost=2)


def declaring(**members):
    return dataclass(frozen=True)(type("Mine", (EvenMansour,), members))()


def ask_p(oracles):
    return oracles.private_query(0) == oracles.primitives.p(0)


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"primitives": None}, "Mine has no method primitives"),
        ({"primitives": lambda _: [sq.Permutation(8)]}, "must return a dictionary"),
        ({"primitives": lambda _: {"p": 128}}, "the primitive p of Mine must be a Function"),
        ({"primitives": lambda _: {"p": sq.Permutation}}, "the primitive p of Mine must be"),
        ({"primitives": lambda _: {"p": sq.Permutation(0)}}, "width of a permutation's block"),
        ({"primitives": lambda _: {"p": sq.Cipher(8, 2.5)}}, "width of a cipher's block"),
        ({"primitives": lambda _: {"p": sq.Function(8, ())}}, "at least one part"),
        ({"primitives": lambda _: {"p": sq.Function(8, 8, secret=1)}}, "secret must be"),
        ({"primitives": lambda _: {"private": sq.Permutation(8)}}, "'private'.*rename it"),
        ({"primitives": lambda _: {"a b": sq.Permutation(8)}}, "'a b'.*no Python name"),
        ({"ideal": lambda _: None}, "ideal counterpart of Mine must be a Function"),
        ({"real_inverse": None}, "needs real_inverse"),
        ({"real_answer": lambda _, calls, x: calls.q(x)}, "no primitive 'q'; it has: p, key"),
        ({"real_answer": lambda _, calls, x: calls.p(x, x)}, "p takes 1 part .* given 2"),
        ({"real_answer": lambda _, calls, x: (x, x)}, "real_answer has 1 part .* not 2"),
        ({"real_answer": lambda _, calls, x: 1 << 128}, "real_answer holds 128 bits.* has 129"),
        ({"real_answer": lambda _, calls, x: calls.key.inverse(x)}, "key is .* no inverse"),
    ],
)
def test_a_bad_construction_gets_one_line(members, message):
    with pytest.raises(sq.SpongeQError, match=message) as caught:
        sq.run_games(ask_p, declaring(**members))
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("method", ["symbolic", "sample"])
@pytest.mark.parametrize(
    ("attack", "message"),
    [
        (lambda o: o.primitives.key(), "key is a secret primitive"),
        (lambda o: o.primitives.q(0), "no primitive 'q'; it has: p "),
        (lambda o: o.private_query(1, 2), r"private takes 1 part \(128 bits\), and was given 2"),
        (lambda o: o.primitives.p(), "p takes 1 part .* given 0"),
        (lambda o: o.primitives.p(1 << 128), "query to p holds 128 bits, and this value has 129"),
        (lambda o: o.primitives.p(o.primitives.p(0) << 9), "query to p holds 128 bits"),
        (lambda o: o.private_inverse(-1), "private holds 128 bits, and this value is negative"),
        (lambda o: o.private_query("0"), "part 1 of a query to private must be"),
        (lambda o: o.public(0, 0), "use oracles.primitives.p"),
    ],
)
def test_a_bad_query_gets_one_line(attack, message, method):
    with pytest.raises(sq.DistinguisherError, match=message) as caught:
        sq.run_games(attack, EvenMansour(), method=method)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"e": lambda _, key, block: (0, 0)}, "answer of e has 1 part"),
        ({"e": lambda _, key, block: None}, "part 1 of an answer of e"),
        ({"e": lambda self, key, block: self.ideal.inverse(0)}, "no inverse"),
        ({"inverse_e": lambda _, key, block: 0}, "has inverse_e, and could have: e, e_inverse"),
    ],
)
def test_a_bad_simulator_is_named(members, message):
    with pytest.raises(sq.SpongeQError, match=message):
        simulator = type("Mine", (sq.PrimitiveSimulator,), members)
        sq.run_games(twice, DaviesMeyer(), proof=against(simulator))


def test_the_forms_must_fit_together():
    with pytest.raises(sq.InputError, match="S4 of Game 2 must be a PrimitiveSimulator"):
        sq.run_games(twice, proof=against(sq.load_proof("classical").games[3].public))
    with pytest.raises(sq.InputError, match="sponge declares none"):
        sq.run_games(twice, proof=against(Forward, construction=None))
    with pytest.raises(sq.DistinguisherError, match="for games over named primitives"):
        sq.run_games(twice, sq.Sponge(1, 2))
