"""Inputs that differ in a single bit. That two entries differ can then decide a bit's value."""

import random

import cirq
import pytest

import sponge_q as sq

SPONGE = sq.Sponge(1, 64)


def attack_on(seed):
    """Searches over the outer bit, each followed by a query on the bit that it measures."""
    x, y = (sq.StateRegister(name, SPONGE) for name in "xy")
    query = sq.public_query(x, y)

    def attack(oracles):
        rng, answers = random.Random(seed), [0]

        def answer(outer, inner):
            asked = [x.load(SPONGE.join(outer, inner)), query]
            return oracles.run(asked, y.inner.measure("m"), cirq.reset_each(*x, *y.inner))["m"]

        oracles.run(y.outer.hadamard())
        answers.append(answer(rng.randrange(2), 0))
        inner = rng.choice(answers)
        signs = [y.inner.flip_sign(one) for one in answers if rng.random() < 0.9]
        mixing = rng.choice([[], x.outer.reflect(), x.outer.hadamard()])
        search = [x.inner.load(inner), x.outer.hadamard(), query, signs, query, mixing]
        bit = oracles.run(search, x.outer.measure("m"), cirq.reset_each(*x, *y.inner))["m"]
        return answer(bit ^ rng.randrange(2), inner) in answers[rng.randrange(2) :]

    return attack


@pytest.mark.thinned(3)
@pytest.mark.parametrize("seed", range(24))
def test_the_compressed_oracle_equals_its_tables(seed):
    report = sq.run_games(attack_on(seed), SPONGE, proof="quantum", games=[1, 2])
    assert report.advantage(1, 2).high == 0 and not report.hop(1, 2).assumed


def test_bht_at_rate_1_has_the_formula_of_its_tables():
    assert str(sq.run_games("bht", SPONGE, games=[2]).games[2].accept.formula) == "3/N - 2/N^2"


@pytest.mark.slow
@pytest.mark.parametrize("game", [3, 4])
def test_bht_at_rate_1_equals_the_state_vector(game):
    exact, words = (
        sq.run_games("bht", sq.Sponge(1, 2), games=[game], method=method).games[game]
        for method in ("exact", "symbolic")
    )
    assert float(words.accept) == pytest.approx(exact.accept.value, abs=1e-9)
    assert float(words.bad) == pytest.approx(exact.bad.value, abs=1e-9)
