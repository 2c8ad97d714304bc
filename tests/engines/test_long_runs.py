"""Long runs on words: the classical shortcuts against the plain way, progress and refusals."""

import gc
import random
from fractions import Fraction
from math import prod

import pytest
import sympy

import sponge_q as sq
from sponge_q.engines.classical_words import decider, oracles
from sponge_q.engines.classical_words.facts import Facts
from sponge_q.engines.classical_words.word_table import WordTable
from sponge_q.engines.quantum_words import pace
from sponge_q.words import words
from sponge_q.words.forms import Equations, FailedTests
from tests.support.searching import birthday, random_searcher
from tests.support.words import numbers

SHA3 = sq.Sponge(1088, 512, "pad10*1")
N = 2**512
BOTH = pytest.mark.parametrize("proof", ["classical", "quantum"])


def game_3(attack, proof, **options):
    return sq.run_games(attack, SHA3, proof=proof, games=[3], method="symbolic", **options).games[3]


@pytest.fixture
def eager(monkeypatch):
    """Short runs take every shortcut. It gives the sets of branches that were played as one."""
    monkeypatch.setattr(words, "COMPARISONS_PER_LOOK", 1)
    monkeypatch.setattr(decider, "FEWEST_ALIKE", 2)
    monkeypatch.setattr(oracles, "EDGES_TO_WAIT_AFTER", 0)
    for module in (decider, oracles):
        monkeypatch.setattr(module, "CALLS_TO_COPY_AFTER", range(1, 400))
    merged, add = [], Facts.add_either
    monkeypatch.setattr(Facts, "add_either", lambda *given: merged.append(given) or add(*given))
    return merged


@pytest.mark.thinned(20)
@pytest.mark.parametrize("seed", range(40))
def test_merged_branches_equal_enumeration(seed, eager, monkeypatch):
    monkeypatch.setattr(decider, "_order_of", lambda bits, capacity: 0.01 * (bits > 1))
    attack, sponge = random_searcher(seed, 4 - seed % 2, seed % 2), sq.Sponge(1, 2 + seed % 2)
    options = {"proof": "permutation"} if seed % 8 == 7 else {"games": [1 + seed % 2, 3 + seed % 4]}
    exact, found = (
        sq.run_games(attack, sponge, method=m, **options) for m in ("exact", "symbolic")
    )
    assert (found.games, found.cost) == (exact.games, exact.cost)


@pytest.mark.thinned(20)
@pytest.mark.parametrize("seed", range(100, 130))
def test_merged_branches_equal_single_ones(seed, eager, monkeypatch):
    attack, sponge = random_searcher(seed, 4 + seed % 4), sq.Sponge(80, 64)
    options = {"games": [1 + seed % 6], "method": "symbolic"}
    (quick,) = sq.run_games(attack, sponge, **options).games.values()
    merged = len(eager)
    monkeypatch.undo()
    monkeypatch.setattr(WordTable, "gaps", lambda *given: None)
    monkeypatch.setattr(words, "COMPARISONS_PER_LOOK", 10**9)
    (plain,) = sq.run_games(attack, sponge, **options).games.values()
    assert merged
    for one, other in zip(numbers(quick), numbers(plain), strict=True):
        assert one.low <= other.high and other.low <= one.high
        assert one.high - one.low < 2**-100


@pytest.mark.parametrize("seed", range(5))
def test_failed_tests_are_looked_up_as_a_scan_finds_them(seed):
    rng, shift, verdicts = random.Random(seed), 2, set()
    known, failed = Equations(shift), FailedTests()
    for _ in range(300):
        forms = [rng.getrandbits(9) & rng.getrandbits(9) for _ in range(rng.randint(1, 3))]
        if (inside := known.given(forms)) in (None, known):
            continue
        expected = any(not any(map(inside.reduced, test)) for test in failed.tests)
        assert failed.rule_out(known, inside.beyond(known), inside) == expected
        verdicts.add(expected)
        if expected or rng.random() < 0.97:
            failed.tests.append(forms)
        else:
            known = inside
    assert verdicts == {False, True}


@pytest.mark.parametrize(
    ("proof", "queries"),
    [
        ("classical", 40),
        ("quantum", 12),
        pytest.param("classical", 150, marks=pytest.mark.slow),
        pytest.param("quantum", 32, marks=pytest.mark.slow),
    ],
)
def test_the_birthday_search_encloses_its_closed_form(proof, queries):
    game = game_3(birthday, proof, params={"queries": queries})
    pairs = queries * (queries - 1) // 2
    assert game.accept.formula.leading_term * sympy.Symbol("N") == pairs
    assert game.bad.formula.leading_term * sympy.Symbol("N") == pairs + queries
    if proof == "classical":
        true = 1 - prod(Fraction(N - earlier, N) for earlier in range(queries))
        assert game.accept.low <= true <= game.accept.high


@pytest.mark.thinned(4)
@BOTH
@pytest.mark.parametrize(
    ("members", "chance"),
    [
        (range(2**500), Fraction(1, 2**12)),
        (range(3 << 500, 1 << 502), Fraction(1, 2**12)),
        (range(2**500 - 1, -1, -1), Fraction(1, 2**12)),
        (range(-5, 2**600), 1),
        (range(N - 3, 2**600, 2), Fraction(2, N)),
        (range(N, 2**600), 0),
    ],
)
def test_a_long_range_asks_for_the_high_bits(members, chance, proof):
    game = game_3(lambda o: o.public(0, 0)[1] in members, proof)
    assert game.accept.exact and game.accept.value == chance


@BOTH
@pytest.mark.parametrize("members", [range(10**100), range(1, 2**500), range(0, 2**500, 3)])
def test_another_long_range_is_refused(members, proof):
    with pytest.raises(sq.SpongeQError, match="cannot be looked up in a long range"):
        game_3(lambda o: o.public(0, 0)[1] in members, proof)


@pytest.mark.slow
@BOTH
def test_a_long_range_in_code_with_no_source_is_refused(proof):
    with pytest.raises(sq.LimitError):
        game_3(eval("lambda o: o.public(0, 0)[1] in range(2**500)"), proof)


@BOTH
def test_a_coin_with_too_many_sides_is_refused(proof):
    with pytest.raises(sq.LimitError, match=r"each side of a coin, and one has about 2\^99"):
        game_3(lambda o: o.coin(10**30) == 5, proof)


@BOTH
@pytest.mark.slow
def test_progress_rises_during_a_run_with_forks(proof, monkeypatch):
    monkeypatch.setattr(pace, "LEAST_WORK", 0)
    shares = []
    queries = 12 if proof == "quantum" else 50
    game_3(birthday, proof, params={"queries": queries}, progress=lambda _, s: shares.append(s))
    assert all(0 <= share <= 1 for share in shares)
    assert any(0 < share < 0.9 for share in shares) and len(set(shares)) > 2


@pytest.mark.slow
def test_a_hopeless_quantum_run_ends_after_few_of_its_queries(monkeypatch):
    done, look = [], pace.Pace._look_ahead
    monkeypatch.setattr(pace.Pace, "_look_ahead", lambda s, n: done.append(n) or look(s, n))
    with pytest.raises(sq.LimitError, match="too many terms"):
        game_3(birthday, "quantum", params={"queries": 1000})
    assert len(done) < 200


def test_the_collector_is_left_as_it_was():
    before, during = gc.get_threshold(), []
    with pytest.raises(sq.LimitError):
        game_3(lambda o: during.append(gc.get_threshold()) or o.coin(10**30), "classical")
    assert gc.get_threshold() == before != during[0]
