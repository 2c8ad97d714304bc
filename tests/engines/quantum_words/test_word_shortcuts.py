"""Each shortcut of the quantum engine on words against the plain way, on seeded random cases."""

import random
from collections import defaultdict
from decimal import localcontext
from fractions import Fraction
from math import inf

import pytest

import sponge_q as sq
from sponge_q.engines.quantum_words import masses
from sponge_q.engines.quantum_words.algebra import factors, packing
from sponge_q.engines.quantum_words.evolution.steps import Batch
from sponge_q.engines.quantum_words.evolution.vectors import WHOLE, Evolution
from sponge_q.engines.quantum_words.play import WordPlayer
from sponge_q.engines.quantum_words.reading import qubit_gates
from sponge_q.reports.expansion import sum_of_roots
from sponge_q.words import words
from tests.support.searching import random_searcher
from tests.support.word_circuits import random_word_circuit
from tests.support.words import assert_like_the_state_vector, force_level, numbers

WIDE = sq.Sponge(80, 64)
PROOFS = ("quantum", "quantum-rooted")


def attack_of(seed):
    """Mostly classical queries, whose terms have many factors, or a circuit."""
    if seed % 3:
        return random_searcher(seed, queries=3 + seed % 2)
    return random_word_circuit(WIDE, seed, "pp" if seed % 2 else "ps")


def played(seed, attack=None, sponge=WIDE):
    options = {"proof": PROOFS[seed // 2 % 2], "games": [3 + seed % 3], "method": "symbolic"}
    (game,) = sq.run_games(attack or attack_of(seed), sponge, **options).games.values()
    return numbers(game)


def assert_agree(quick, plain):
    """Exact numbers are equal. Enclosures meet, and are far narrower than the first order."""
    for one, other in zip(quick, plain, strict=True):
        assert one.low <= other.high and other.low <= one.high
        assert max(one.high - one.low, other.high - other.low) < Fraction(1, 2**72)


@pytest.mark.thinned(24)
@pytest.mark.parametrize("seed", range(1, 25))
def test_factors_give_the_numbers_of_whole_terms(seed, monkeypatch):
    """With no plain factor, every step sees the whole term, and no test is passed over."""
    quick = played(seed)
    monkeypatch.setattr(factors, "_weight_if_plain", lambda *given: None)
    monkeypatch.setattr(packing, "_first_constants", lambda constants: {})
    assert_agree(quick, played(seed))


@pytest.mark.thinned(18)
@pytest.mark.parametrize("seed", range(100, 118))
def test_each_transition_bounds_what_it_leaves_out(seed, monkeypatch):
    """The difference from the same action on the whole term, with nothing dropped, is weighed."""
    quick, rng, checked = Evolution._transitions, random.Random(seed), []

    def check(space, action, number, found):
        parts, left = defaultdict(lambda: defaultdict(int)), space.budget.left
        space.budget.left = 10**9
        with localcontext(space.monomials.context):
            for sign, one in ((1, space.transition(action, number, -inf)), (-1, found)):
                for outcome, target, monomial, factor in one.images:
                    reduced, scale, _ = space.monomials[monomial]
                    parts[outcome][target, reduced] += sign * (factor or 1) * (scale or 1)
        vectors = [{key: n for key, n in part.items() if n} for part in parts.values()]
        mass = Evolution(space, 64, WHOLE).mass(vectors)
        space.budget.left, widths = left, space.forms.widths
        powers = {m: space.monomials.exponents(m)[1:] for m in mass.values}
        roots = {m: sum(map(int.__mul__, powers[m], widths)) for m in powers}
        value, radius = sum_of_roots((mass.values[m], roots[m]) for m in roots)
        assert value - radius <= found.error.times(found.error).as_fraction
        checked.append(value > 0)

    def checking(self, action):
        transition = quick(self, action)

        def one(number, least):
            found = transition(number, least)
            if not isinstance(action, Batch) and rng.random() < 0.1 + 1 / (1 + len(checked)):
                check(self.space, action, number, found)
            return found

        return one

    force_level(monkeypatch, 1)
    monkeypatch.setattr(Evolution, "_transitions", checking)
    played(seed, random_searcher(seed, queries=3))
    assert any(checked)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(200, 216))
def test_steps_after_the_last_fork_and_the_heaviest_runs_change_nothing(seed, monkeypatch):
    attack = random_searcher(seed, queries=2, idle=2)
    quick, endings = played(seed, attack), WordPlayer.endings
    monkeypatch.setattr(masses, "MOST_WAITING", 0)
    monkeypatch.setattr(WordPlayer, "endings", lambda *given: endings(*given[:3], lambda *_: None))
    assert_agree(quick, played(seed, attack))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(300, 316))
def test_a_search_as_one_question_equals_the_state_vector(seed, monkeypatch):
    monkeypatch.setattr(words, "COMPARISONS_PER_LOOK", 1)
    attack = random_searcher(seed, queries=2, idle=seed % 2)
    assert_like_the_state_vector(attack, sq.Sponge(1, 2), PROOFS[seed % 2], games=(2, 4))


@pytest.mark.thinned(24)
@pytest.mark.parametrize("seed", range(400, 424))
def test_rows_of_gates_are_read_as_single_gates_are(seed, monkeypatch):
    sponge = sq.Sponge(*[(12, 20), (3, 30), (20, 9)][seed % 3])
    attack = random_word_circuit(sponge, seed, "p" if seed % 4 else "pp")
    monkeypatch.setattr(qubit_gates, "LEAST_ROW", 1 + seed % 2 * 8)
    quick = played(seed, attack, sponge)
    monkeypatch.setattr(qubit_gates, "LEAST_ROW", inf)
    assert quick == played(seed, attack, sponge)
