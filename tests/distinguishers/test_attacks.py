"""Each built-in attack does what its docstring says."""

from fractions import Fraction
from math import comb, prod

import pytest

import sponge_q as sq
from sponge_q import toolkit as tk
from sponge_q.distinguishers.coherence import idle
from sponge_q.distinguishers.collapsing import hadamard_adversary
from sponge_q.distinguishers.collisions import birthday_probability
from sponge_q.distinguishers.search import bht_probability, grover_probability
from sponge_q.simulators.flawed import MeasuresQuery
from sponge_q.simulators.quantum import S2
from sponge_q.simulators.quantum_proof import QUANTUM as PROOF
from tests.reference import QUANTUM
from tests.reference import classical_cases as cases
from tests.support import circuits
from tests.support.words import assert_like_the_state_vector

PADDINGS = ["pad10*", "pad10*1"]
SHAPES = [(rate, padding) for rate in (1, 2, 3) for padding in PADDINGS]
HALF = Fraction(1, 2)


def run(name, sponge, games=None, proof=None, **params):
    return sq.run_games(name, sponge, params=params, games=games, proof=proof, method="exact")


def sample(name, sponge, games, trials, **params):
    return sq.run_games(
        name, sponge, params=params, games=games, method="sample", trials=trials, seed=1
    )


def accepts(report):
    return [game.accept.value for game in report.games.values()]


def covers(estimate, value):
    return estimate.low <= value <= estimate.high


def collision(capacity, queries):
    return 1 - prod(1 - Fraction(i, 2**capacity) for i in range(1, queries + 1))


@pytest.mark.parametrize(("rate", "padding"), [*SHAPES, (64, "pad10*"), (1088, "pad10*1")])
@pytest.mark.parametrize("name", ["consistency", "squeezing"])
def test_consistency_holds_at_any_shape(name, rate, padding):
    assert accepts(sample(name, sq.Sponge(rate, 256, padding), None, 20)) == [1] * 6


@pytest.mark.parametrize(
    ("name", "case"), [("consistency", "two_blocks"), ("squeezing", "squeeze")]
)
def test_they_generalise_the_reference_cases(name, case):
    sponge = sq.Sponge(1, 2)
    assert run(name, sponge).games == run(getattr(cases, case), sponge).games


@pytest.mark.parametrize(("rate", "queries"), [(1, 1), (1, 3), (2, 2)])
def test_the_birthday_search_is_tight(rate, queries):
    report = run("birthday-search", sq.Sponge(rate, 3), (1, 3, 5, 6), queries=queries)
    chance = collision(3, queries)
    assert accepts(report) == [chance, chance, chance, 0]
    assert report.hop(5, 6).advantage == report.hop(5, 6).bound == report.games[3].bad
    assert birthday_probability(report.sponge, queries) == pytest.approx(float(chance), rel=1e-14)


def test_the_predicted_chance_at_its_extremes():
    assert birthday_probability(sq.Sponge(1, 256), 3) == pytest.approx(
        6 * 2.0**-256, rel=1e-14, abs=0
    )
    assert [birthday_probability(sq.Sponge(1, 2), q) for q in (0, 4, 10**30)] == [0, 1, 1]


@pytest.mark.thinned(2)
@pytest.mark.parametrize(("rate", "padding"), SHAPES[:4])
def test_attacks_on_a_collision(rate, padding):
    sponge, options = (
        sq.Sponge(rate, 2, padding),
        {"queries": 2 if rate == 1 else 1, "digest_bits": 1},
    )
    chances = {
        "birthday": collision(2, options["queries"]),
        "return-to-root": 1 - Fraction(3, 4) ** options["queries"],
    }
    for name, chance in chances.items():
        assert accepts(run(name, sponge, (1, 5, 6), **options)) == [chance, chance / 2, 0]


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    ("queries", "trials"),
    [
        (128, 300),
        (256, 200),
        (512, 150),
        *(pytest.param(q, 2000, marks=pytest.mark.slow) for q in (128, 256, 512)),
    ],
)
def test_the_birthday_distinguisher_follows_its_curve_at_capacity_16(queries, trials):
    report = sample("birthday", sq.Sponge(1, 16), (1, 6), trials, queries=queries)
    assert covers(report.games[1].accept, collision(16, queries))
    assert report.games[6].accept.value == 0
    assert queries < report.cost <= queries + 40
    assert covers(report.total.advantage, collision(16, queries))
    assert queries < 512 or report.total.advantage.low > 0.3


@pytest.mark.parametrize(("rate", "padding"), SHAPES)
def test_end_first(rate, padding):
    sponge = sq.Sponge(rate, 6, padding)
    report = sample("end-first", sponge, (1, 4, 5, 6), 300, ends=8, queries=2, digest_bits=4)
    real, hybrid, simulated, ideal = (game.accept for game in report.games.values())
    assert covers(real, 1 - (56 / 64) ** 2) and hybrid == real
    assert max(simulated.high, ideal.high) < real.low


def test_guess_supernode_is_the_known_result():
    sponge = sq.Sponge(12, 9)
    ours, reference = (
        sample(d, sponge, (4, 5), 200) for d in ("guess-supernode", cases.many_guesses)
    )
    assert (ours.games, ours.cost) == (reference.games, 35)


@pytest.mark.parametrize(("rate", "padding"), SHAPES)
def test_guessing_every_supernode_fails_only_at_the_root(rate, padding):
    report = sample("guess-supernode", sq.Sponge(rate, 5, padding), [1], 100)
    assert report.games[1].accept.low > 0.85


@pytest.mark.parametrize(("rate", "padding"), SHAPES[:4])
def test_saturation(rate, padding):
    report = run("saturation", sq.Sponge(rate, 1, padding))
    assert accepts(report) == [1, 1, 1, 1, HALF, HALF]
    assert {game.bad.value for game in report.games.values()} == {0}
    assert report.total.verdict == "out of range"


@pytest.mark.parametrize("proof", ["classical", "permutation", "quantum", "flawed-short-path"])
@pytest.mark.parametrize(("rate", "padding"), SHAPES[1:3])
def test_the_control_cannot_distinguish(rate, padding, proof):
    values = accepts(run("control", sq.Sponge(rate, 1, padding), proof=proof))
    assert values == pytest.approx([0.5] * len(values), abs=1e-12)


@pytest.mark.parametrize(
    ("name", "capacity", "case"),
    [("grover", 2, "grover-c2"), ("unquery", 2, "unquery-r1c2"), ("idle", 2, "idle-query-c2")],
)
def test_circuits_give_the_reference_values(name, capacity, case):
    (expected,) = (each["quantum"] for each in QUANTUM if each["name"] == case)
    for number, game in run(name, sq.Sponge(1, capacity), (2, 3, 4, 5)).games.items():
        assert circuits.numbers(game) == pytest.approx(
            list(expected[str(number)].values()), abs=1e-9
        )


@pytest.mark.parametrize(("rate", "padding"), SHAPES)
def test_outer_only(rate, padding):
    report = run("outer-only", sq.Sponge(rate, 2, padding), (3, 4, 5), supernodes=2)
    assert accepts(report) == pytest.approx([0, 2 / 8, 2 / 8], abs=1e-12)
    assert (report.games[3].bad.value, report.cost) == (pytest.approx(1 / 4), 9)


@pytest.mark.parametrize(("bits", "iterations"), [(2, 1), (3, 1), (2, 0)])
def test_grover_follows_the_textbook(bits, iterations):
    report = run("grover", sq.Sponge(2, 2), [2], search_bits=bits, iterations=iterations)
    assert accepts(report) == pytest.approx([grover_probability(bits, 1 / 4, iterations)])
    assert report.cost == 2 * iterations + 1


def test_one_grover_step_on_four_inputs_by_hand():
    success = [0, 1, 1 / 2, 0, 1]
    expected = sum(comb(4, j) * 0.1**j * 0.9 ** (4 - j) * success[j] for j in range(5))
    assert grover_probability(2, 0.1, 1) == pytest.approx(expected)


@pytest.mark.thinned(2)
@pytest.mark.parametrize(
    ("rate", "capacity", "table"), [(1, 2, 1), (2, 3, 1), (3, 3, 0), (2, 2, 2)]
)
def test_bht_is_exactly_as_predicted(rate, capacity, table):
    sponge = sq.Sponge(rate, capacity)
    report = run("bht", sponge, [2], table=table)
    assert accepts(report) == pytest.approx([bht_probability(sponge, table, 1)], abs=1e-10)
    assert report.cost == table + 3


def test_the_quantum_collision_search_is_ahead_at_a_size_that_is_exact():
    sponge = sq.Sponge(4, 3)
    quantum = run("bht", sponge, [2], table=0)
    classical = run("birthday-search", sq.Sponge(1, 3), [1], queries=3)  # The rate plays no part.
    assert quantum.cost == classical.cost == 3
    assert accepts(quantum) == pytest.approx([0.663330078125], abs=1e-9)
    assert accepts(classical) == [Fraction(151, 256)]


@pytest.mark.slow
def test_the_quantum_collision_search_beats_the_classical_one_at_equal_cost():
    sponge = sq.Sponge(6, 9)
    quantum = sample("bht", sponge, [1], 200, table=3, iterations=3)
    classical = sample("birthday-search", sponge, [1], 2000, queries=10)
    assert quantum.cost == classical.cost == 10
    assert covers(quantum.games[1].accept, bht_probability(sponge, 3, 3))
    assert quantum.games[1].accept.low > classical.games[1].accept.high


@pytest.mark.parametrize(("rate", "padding"), [(2, "pad10*"), (3, "pad10*1"), (1, "pad10*")])
def test_collapsing(rate, padding):
    sponge = sq.Sponge(rate, 1, padding)
    real, ideal = accepts(run("collapsing", sponge, (2, 5)))
    assert ideal == pytest.approx(1 / 2 + 1 / 8)
    assert real > ideal + 0.01 if rate == 1 else real == pytest.approx(ideal)
    result = tk.collapsing(hadamard_adversary(sponge, 1, 1), sponge)
    assert result.valid and real == pytest.approx((1 + result.advantage.value) / 2)


@pytest.mark.parametrize("padding", PADDINGS)
def test_random_circuits_are_seeded_and_keep_hop_1_2(padding):
    sponge, family = sq.Sponge(1, 1, padding), sq.load_distinguisher("random-circuit")
    first, again, other = (family.for_sponge(sponge, seed=seed).circuit for seed in (1, 1, 2))
    assert first == again != other
    report = run(family, sponge, (1, 2), seed=1, public=1, message_bits=1)
    assert not report.hop(1, 2).assumed and report.hop(1, 2).advantage.value < 1e-12
    assert len(report.queries) == 2 and 0.01 < report.games[1].accept.value < 0.99


@pytest.mark.thinned(6)
@pytest.mark.parametrize("seed", range(6))
def test_random_words_are_seeded_and_equal_the_state_vector(seed):
    sponge, family = sq.Sponge(1, 2, PADDINGS[seed % 2]), sq.load_distinguisher("random-words")
    seeds = (seed, seed, seed + 9)
    first, again, other = (family.for_sponge(sponge, seed=each, cost=2) for each in seeds)
    assert first.circuit == again.circuit != other.circuit
    assert assert_like_the_state_vector(first, sponge, games=(2, 3, 5)).cost == 2


@pytest.mark.parametrize(
    ("proof", "attack", "advantage"),
    [
        ("flawed-ignores-h", "consistency", 1 - 2**-4),
        ("flawed-short-path", "consistency", 1 - 2**-4),
        ("flawed-one-block", "squeezing", 1 - 2**-8),
    ],
)
def test_flawed_classical_simulators_are_caught(proof, attack, advantage):
    options = {"trials": 300, "seed": 1, "method": "sample"}
    report = sq.run_games(attack, sq.Sponge(4, 32), proof=proof, **options)
    assert covers(report.total.advantage, advantage) and report.total.advantage.low > 0.85
    assert report.hop(4, 5).verdict == report.total.verdict == "violated"
    assert attack in sq.load_proof(proof).description


def test_each_flaw_is_only_what_its_name_says():
    sponge = sq.Sponge(1, 3)
    assert accepts(run("consistency", sponge, [6], "flawed-one-block")) == [1]

    def one_block_later(oracles):
        return oracles.private("", 1) == str(oracles.public(*oracles.public(1, 0))[0])

    assert accepts(run(one_block_later, sponge, [6], "flawed-short-path")) == [1]
    assert accepts(run(one_block_later, sponge, [6], "flawed-ignores-h")) == [HALF]


def test_a_simulator_that_measures_the_query_is_caught():
    report = run("idle", sq.Sponge(1, 3), (3, 4, 5), "flawed-measures-query")
    assert accepts(report) == pytest.approx([1, 1 / 16, 1 / 16])
    assert report.hop(3, 4).verdict == "violated"
    assert accepts(run("unquery", sq.Sponge(1, 2), [5], "flawed-measures-query"))[0] <= 1 / 8


def test_measuring_the_query_does_not_disturb_a_classical_one():
    proofs = "flawed-measures-query", "quantum"
    flawed, sound = (run("consistency", sq.Sponge(1, 2), [5], p).games[5] for p in proofs)
    assert circuits.numbers(flawed) == pytest.approx(circuits.numbers(sound), abs=1e-12)


def test_a_measuring_simulator_is_not_exported_without_its_measurement():
    class Measures(S2):
        measures = MeasuresQuery.measures

    sponge, proof = sq.Sponge(1, 1), PROOF.with_simulators({2: Measures}, name="measures")
    with pytest.raises(sq.InputError, match="cannot be exported"):
        tk.export_game(idle.for_sponge(sponge), sponge, 2, proof=proof)


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("birthday", {"queries": 0}, "queries takes int or None, at least 1, not 0"),
        ("consistency", {"message": "12"}, "a string of 0 and 1"),
        ("end-first", {"ends": 4}, r"ends must be below 2\^c = 4"),
        ("bht", {"search_bits": 2}, "search_bits must be at most 1"),
        ("grover", {"iterations": 10**12}, "more than 1,000,000 operations"),
        ("random-circuit", {"layers": 10**9}, "more than 1,000,000 operations"),
        ("random-circuit", {"message_bits": 4}, "at most r \\+ c = 3"),
    ],
)
def test_parameters_that_do_not_fit(name, params, message):
    with pytest.raises(sq.InputError, match=message):
        run(name, sq.Sponge(1, 2), **params)
