"""The classical games with opaque outer parts, against enumeration at small sizes."""

import itertools
import os
import random
from fractions import Fraction

import pytest
import sympy

import sponge_q as sq
from sponge_q.engines.classical_words import counting, decider, play
from sponge_q.engines.classical_words import oracles as word_oracles
from sponge_q.simulators.classical import S4
from tests.engines.test_symbolic import FIELDS, estimates, swallowing
from tests.reference import CLASSICAL, classical_cases

N, R = sympy.symbols("N R")
SHA3 = sq.Sponge(1088, 512)
PROOFS = ["classical", "permutation", "classical", "flawed-short-path"]


def pairs(first, second):
    return zip(estimates(first), estimates(second), strict=True)


def xor_strategy(seed, cost, inverse=False):
    """Each move is a seeded function of which XORs of earlier values were seen to be equal."""

    def strategy(oracles):
        outers, inners, view, left = [1], [0, 1][: 1 + seed % 2], [], cost
        while True:
            rng = random.Random(f"{seed}{view}")

            def mixed(values, rng=rng):
                value = rng.choice([values[-1], *values])
                return value ^ rng.choice(values) if rng.random() < 0.4 else value

            view += [mixed(outers) == mixed(outers), mixed(inners) == mixed(inners)]
            if not left:
                return random.Random(f"{seed}{view}").random() < 0.5
            blocks = [mixed(outers) for _ in range(rng.randint(1, min(left, 2)))]
            if rng.random() < 0.35 and oracles.sponge.is_padded(blocks):
                outers += oracles.private_blocks(blocks)
                left -= len(blocks)
                continue
            ask = oracles.inverse if inverse and rng.random() < 0.4 else oracles.public
            outer, inner = ask(mixed(outers), mixed(inners))
            outers, inners, left = [*outers, outer], [*inners, inner], left - 1

    return strategy


@pytest.mark.thinned(4)
@pytest.mark.parametrize("seed", range(16))
def test_formulas_equal_enumeration_on_random_strategies(seed):
    proof = PROOFS[seed // 4 % 4]
    small, cost = [(sq.Sponge(1, 3), 3), (sq.Sponge(2, 3), 2), (sq.Sponge(3, 2), 2)][seed % 3]
    strategy = xor_strategy(seed, cost, inverse=proof == "permutation")
    large = sq.run_games(strategy, SHA3, proof=proof)
    exact = sq.run_games(strategy, small, proof=proof, method="exact")
    compared = 0
    for general, number in pairs(large, exact):
        assert general.exact and general.formula.at(512) == general.value
        formula = general.formula
        if formula.least_capacity <= small.capacity and formula.least_rate <= small.rate:
            assert formula.at(small.capacity, small.rate) == number.value
            compared += 1
    assert compared or small.capacity < 3


@pytest.mark.thinned(8)
@pytest.mark.parametrize("seed", range(16))
def test_small_words_equal_enumeration_where_the_graph_saturates_too(seed, on_words):
    sizes = [(1, 1, 4), (2, 1, 3), (1, 2, 3), (2, 2, 2), (3, 1, 2)]
    (*bits, cost), proof = sizes[seed % 5], PROOFS[seed // 4 % 4]
    sponge = sq.Sponge(*bits, ["pad10*", "pad10*1"][seed % 3 == 0])
    strategy = xor_strategy(100 + seed, cost, inverse=proof == "permutation")
    words = on_words(strategy, sponge, proof=proof)
    exact = sq.run_games(strategy, sponge, proof=proof, method="exact")
    assert (words.games, words.hops, words.cost) == (exact.games, exact.hops, exact.cost)


def walk(oracles, blocks):
    return classical_cases.walk(oracles, blocks)[0]


def squeeze(oracles):
    states = [oracles.public(1, 0)]
    for _ in range(2):
        states.append(oracles.public(*states[-1]))
    return oracles.private_blocks([1], 3) == [outer for outer, _ in states]


def inner_collision(oracles):
    if oracles.public(0, 0) != oracles.public(1, 0):
        return False
    return oracles.private_blocks([0, 1]) == oracles.private_blocks([1, 1])


def guessed_inner(oracles):
    (digest,) = oracles.private_blocks([1, 1])
    return all(oracles.public(outer, 1)[0] != digest for outer in (0, 1))


def end_first(oracles):
    ends = [oracles.public(outer, 1)[0] for outer in (0, 1)]
    outer, inner = oracles.public(1, 0)
    return inner == 1 and oracles.private_blocks([1, 1]) == [ends[0] if outer else ends[1]]


# The reference cases of rate 1 with their blocks written out, so that they run at any rate.
ON_BLOCKS = {
    "two_blocks": lambda o: [walk(o, [1, 1])] == o.private_blocks([1, 1]),
    "private_first": lambda o: o.private_blocks([1, 1]) == [walk(o, [1, 1])],
    **{case.__name__: case for case in (squeeze, inner_collision, guessed_inner, end_first)},
}


@pytest.mark.thinned(2)
@pytest.mark.parametrize("name", ON_BLOCKS)
def test_formulas_give_the_reference_values(name):
    report, compared = sq.run_games(ON_BLOCKS[name], SHA3), 0
    for case in (case for case in CLASSICAL if case["name"] == name):
        for (number, game), field in itertools.product(report.games.items(), FIELDS):
            formula = getattr(game, field).formula
            if formula.least_capacity <= case["capacity"]:
                expected = Fraction(case["games"][str(number)][field])
                assert formula.at(case["capacity"], case["rate"]) == expected
                compared += 1
    assert compared >= 18


@pytest.mark.thinned(10)
@pytest.mark.parametrize("case", CLASSICAL, ids=lambda case: f"{case['name']}-{case['capacity']}")
def test_the_reference_cases_as_they_are_written(case, on_words):
    sponge = sq.Sponge(case["rate"], case["capacity"], case["padding"])
    for number, game in on_words(getattr(classical_cases, case["name"]), sponge).games.items():
        for field in FIELDS:
            assert getattr(game, field).value == Fraction(case["games"][str(number)][field])


@pytest.mark.thinned(6)
@pytest.mark.parametrize("seed", range(6))
def test_an_enclosure_holds_the_whole_value_and_its_leading_orders(seed, monkeypatch):
    proof, sponge = PROOFS[seed % 2], sq.Sponge(*[(40, 12), (12, 40), (300, 128)][seed % 3])
    strategy = xor_strategy(200 + seed, 4 - seed % 2, inverse=proof == "permutation")
    whole = sq.run_games(strategy, sponge, proof=proof, method="symbolic")
    monkeypatch.setattr(play, "SPARE_WORK", 0)
    monkeypatch.setattr(play, "PATIENCE", 0)
    first = sq.run_games(strategy, sponge, proof=proof, method="symbolic")
    assert first.games[1].accept.is_enclosure
    for enclosed, number in pairs(first, whole):
        assert number.exact and enclosed.low <= number.value <= enclosed.high
        if remainder := getattr(enclosed.formula, "remainder", None):
            gap = abs(enclosed.formula.at(sponge.capacity) - number.value)
            assert gap**4 < Fraction(1000**4, 2 ** (sponge.capacity * remainder))


@pytest.mark.thinned(2)
@pytest.mark.parametrize("seed", range(2))
def test_going_on_from_a_copy_of_the_simulator_changes_nothing(seed, monkeypatch):
    options = {"proof": PROOFS[seed], "games": [[1, 5], [1, 2]][seed]}
    attack, sponge = xor_strategy(300 + seed, 4, inverse=seed), sq.Sponge(80, 70, "pad10*1")
    for module in (decider, word_oracles):
        monkeypatch.setattr(module, "CALLS_TO_COPY_AFTER", range(seed, 3 + seed))
    quick = sq.run_games(attack, sponge, **options)
    monkeypatch.setattr(play, "runs_known_code", lambda game: False)
    assert sq.run_games(attack, sponge, **options) == quick


def test_a_rounded_bound_does_not_hide_the_excess_over_a_permutation():
    report = sq.run_games("inverse-first", sq.Sponge(4096, 64), params={"queries": 3})
    assert (report.cost, report.total.advantage.exact) == (4, True)
    assert report.total.verdict == "violated"


@pytest.mark.parametrize("seed", range(5))
def test_counting_against_all_points(seed):
    rng, shift = random.Random(seed), 2
    forms = {rng.randrange(1, 16) << shift | rng.randrange(3) for _ in range(9)}
    levels = [frozenset(g) for _, g in itertools.groupby(sorted(forms), int.bit_length)]

    def value(form, point):
        chosen = [x for place, x in enumerate(point) if form >> shift + place & 1]
        return list(itertools.accumulate([form & 3, *chosen], int.__xor__))[-1]

    def share(patience):
        chance, u = counting.Counting(shift, patience).chance(levels, 8), Fraction(1, 8)
        total = sum(number * u**power for power, number in enumerate(chance.polynomial))
        return total * sympy.prod(1 - m * u for m in chance.avoided)

    points = list(itertools.product(range(8), repeat=4))
    inside = sum(all(value(form, point) for form in forms) for point in points)
    assert share(0) < share(10**6) == Fraction(inside, len(points))


def test_consistency_at_the_sizes_of_sha3():
    report = sq.run_games("consistency", SHA3)
    assert (report.method, report.assumptions) == ("symbolic", ())
    assert {hop.verdict for hop in report.hops} == {"holds"}
    formula = report.advantage(4, 5).formula
    assert sympy.expand(formula.expression) == 1 / N - 1 / (N * R)
    assert (formula.leading_term, formula.least_rate) == (1 / N, 2)
    assert Fraction(formula.numerator[0], formula.denominator[0]) == 1 - Fraction(1, 2**1088)
    small = sq.run_games("consistency", sq.Sponge(2, 2), games=(4, 5), method="exact")
    assert formula.at(2, 2) == small.advantage(4, 5).value
    with pytest.raises(sq.InputError, match="rate must be"):
        formula.at(8, 1)
    stored = sq.Report.from_json(report.to_json())
    assert [one.formula for one in estimates(stored)] == [one.formula for one in estimates(report)]
    assert "from r =" in str(report) and r"2^{-512" in report.to_latex()


def test_guess_supernode_refutes_the_measured_bound_without_sampling():
    report = sq.run_games("guess-supernode", sq.Sponge(1088, 512, "pad10*1"), games=(4, 5))
    hop = report.hop(4, 5)
    assert (report.method, report.assumptions, report.cost) == ("symbolic", (), 35)
    assert (hop.verdict, hop.closed_form.verdict) == ("violated", "holds")
    assert str(hop.advantage.formula) == "32/N + O(N^(-2))"
    assert report.games[4].bad.formula.leading_term == 3 / N


def test_a_long_search_is_exact_and_its_formula_has_the_leading_orders():
    report = sq.run_games("birthday-search", SHA3, params={"queries": 30}, games=(1, 6))
    advantage = report.advantage(1, 6)
    expected = sq.THEOREMS["bertoni-function"].value(sq.Setting(sponge=SHA3, cost=30))
    assert advantage.exact and abs(advantage.value - expected) < Fraction(1, 2**1100)
    assert str(advantage.formula) == "465/N - 103385/N^2 + O(N^(-3))"


def tie(second_block):
    """Two equally short walks to one supernode part at an unknown outer part."""

    def attack(oracles):
        outer, inner = oracles.public(1, 0)
        other = second_block(oracles)
        left, right = oracles.public(outer ^ 1, inner), oracles.public(outer ^ other, inner)
        if other == 1 or left[1] != right[1]:
            return False
        return oracles.private_blocks([1, 1, 1]) == [oracles.public(left[0] ^ 1, left[1])[0]]

    return attack


def test_the_order_of_two_outer_parts_is_decided_by_a_bit_or_else_enclosed():
    attack = tie(lambda oracles: 0)
    formula = sq.run_games(attack, SHA3, games=[5]).games[5].accept.formula
    assert formula.leading_term == 1 / (2 * N)
    exact = sq.run_games(attack, sq.Sponge(1, 3), games=[5], method="exact")
    assert formula.at(3, 1) == exact.games[5].accept.value

    attack = tie(lambda oracles: oracles.coin(1 << oracles.sponge.rate))
    accept = sq.run_games(attack, SHA3, games=[5]).games[5].accept
    assert accept.low < Fraction(1, 2**513) < accept.high < Fraction(2, 2**512)


def chance(test, sponge=SHA3, **options):
    report = sq.run_games(test, sponge, games=[1], method="symbolic", **options)
    return report.games[1].accept.value


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        (lambda o: o.public(0, 0)[1] ^ o.public(1, 0)[1] ^ 5 == 3, Fraction(1, 2**512)),
        (lambda o: o.public(0, 0)[1] % 4 == 3, Fraction(1, 4)),
        (lambda o: o.public(0, 0)[0] >> 1080 in (1, 2, 3), Fraction(3, 256)),
        (lambda o: o.public(0, 0)[0] == o.public(1, 0)[1], Fraction(1, 2**1088)),
        (lambda o: o.private("0", 256) == o.private("0", 1088)[:256], 1),
        (lambda o: o.private("1", 3).count("1") == 2, Fraction(3, 8)),
        (lambda o: o.coin(3) == 1 and o.coin(1 << 100) == 7, Fraction(1, 3 << 100)),
        (lambda o: o.public(0, 0)[0] in {5, 77}, Fraction(2, 2**1088)),
    ],
)
def test_what_code_may_do_with_words(test, expected):
    assert chance(test) == expected


def test_inner_parts_allow_xor_at_a_small_rate_too():
    assert chance(lambda o: o.public(0, 0)[1] ^ 1 == 0, sq.Sponge(1, 256)) == Fraction(1, 2**256)


def test_a_simulator_that_keeps_a_dictionary_of_states_meets_plain_queries():
    class Remembers(S4):
        def __init__(self, sponge, coins):
            super().__init__(sponge, coins)
            self.seen = set()

        def rooted_inner(self, state):
            self.seen.add(inner := self.uniform_inner(state))
            return inner

        def answer(self, state):
            self.bad |= self.sponge.split(state)[1] in self.seen
            return super().answer(state)

    proof = sq.load_proof("classical").with_simulators({5: Remembers}, name="own")
    report = sq.run_games(
        lambda o: o.public(0, 0) == o.public(0, 3**100 + o.sponge.rate),
        SHA3,
        proof=proof,
        games=[5],
    )
    assert report.games[5].bad.value == Fraction(1, 2**512)
    assert report.assumptions == ()


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda o: o.public(0, 0)[0] + 1 > 5, "opaque.*ordered"),
        (lambda o: hash(o.public(0, 0)[0]) % 2, r"given to hash\(\)"),
        (lambda o: int(o.private("", 100), 2) == 5, "private_blocks gives them as integers"),
        (lambda o: type(o.public(0, 0)[0]) is int, "went another way"),
        (lambda o: swallowing(o.public(0, 0)[0]) == 1, "opaque.*ordered"),
        (lambda o: o.public(0, 0) and random.random() < 2, r"oracles\.coin"),
        (lambda o: (lambda x: x ^ x >> 1)(o.public(0, 0)[0]) == 1, "slices"),
    ],
)
def test_code_outside_the_method_is_refused_and_auto_samples_it(misuse, message):
    with pytest.raises(sq.DistinguisherError, match=message):
        chance(misuse)
    assert sq.run_games(misuse, SHA3, games=[1], trials=3).method == "sample"


def test_a_verdict_from_other_randomness_is_refused():
    with pytest.raises(sq.DistinguisherError, match="went another way"):
        chance(lambda o: o.public(0, 0) and os.urandom(1)[0] % 2)


def test_a_bare_except_hides_nothing_from_the_quantum_games_either():
    with pytest.raises(sq.LimitError, match="unknown word cannot"):
        chance(lambda o: swallowing(o.public(0, 0)[0]) == 1, proof="quantum")


def test_the_branches_keep_to_the_memory_limit():
    options = {"params": {"queries": 60}, "limits": sq.Limits(memory=1 << 20)}
    with pytest.raises(sq.LimitError, match="memory limit"):
        chance("birthday-search", **options)


def test_a_rare_run_that_may_ask_more_is_an_assumption(monkeypatch):
    def attack(oracles):
        if oracles.public(0, 0)[0] == 7:
            oracles.public(1, 0)
        return True

    assert sq.run_games(attack, SHA3).cost == 2
    monkeypatch.setattr(play, "SPARE_WORK", 0)
    report = sq.run_games(attack, SHA3)
    assert report.cost == 1 and "The cost" in report.assumptions[0]


@pytest.mark.parametrize("name", ["birthday", "saturation"])
def test_what_is_too_large_is_refused_early(name):
    with pytest.raises(sq.LimitError, match=r"more than"):
        sq.run_games(name, SHA3, method="symbolic", limits=sq.Limits(calls=10**6))


@pytest.mark.parametrize("proof", ["classical", "quantum"])
@pytest.mark.parametrize("sponge", [sq.Sponge(2, 1, "pad10*1"), sq.Sponge(64, 64)])
def test_private_blocks_are_the_blocks_of_the_string(sponge, proof):
    def attack(oracles):
        rate, padded = sponge.rate, sponge.blocks("")
        if rate > 8:
            return oracles.private_blocks(padded) == sponge.cut([walk(oracles, padded)], rate)
        text, blocks = oracles.private("", 3), oracles.private_blocks(padded, output_bits=3)
        return blocks == [int(text[:2], 2), int(text[2], 2)]

    assert sq.run_games(attack, sponge, proof=proof, games=[2]).games[2].accept.low > 0.999999


@pytest.mark.parametrize("sponge", [sq.Sponge(2, 2), SHA3])
@pytest.mark.parametrize(
    ("query", "message"),
    [
        (lambda o: o.private_blocks([1, 0]), "no message padded by"),
        (lambda o: o.private_blocks([]), "no message padded by"),
        (lambda o: o.private_blocks("01"), "a list of integers"),
        (lambda o: o.private_blocks([-1]), "a block must be"),
        (lambda o: o.private_blocks([1], 0), "output_blocks must be"),
        (lambda o: o.private_blocks([1], 2, output_bits=1), "not both"),
        (lambda o: o.private_blocks([1]) == o.public(1, 0)[0], r"take its block \[0\]"),
        (lambda o: o.sponge.cut([1], 5000), "bits take"),
    ],
)
def test_mistakes_with_blocks_are_named(query, message, sponge):
    with pytest.raises(sq.DistinguisherError, match=message):
        sq.run_games(query, sponge, games=[1])


@pytest.mark.parametrize("padding", ["pad10*", "pad10*1"])
@pytest.mark.parametrize("rate", [1, 2])
def test_the_padding_helpers_agree_with_the_strings(rate, padding):
    sponge = sq.Sponge(rate, 1, padding)
    for blocks in (b for n in range(4) for b in itertools.product(range(1 << rate), repeat=n)):
        text = "".join(format(block, f"0{rate}b") for block in blocks)
        assert sponge.pad_blocks(blocks) == sponge.blocks(text)
        assert sponge.is_padded(blocks) == (sponge.unpad(text) is not None)
