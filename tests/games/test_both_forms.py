"""Merkle-Damgard and Feistel play alike over named primitives and on states."""

from dataclasses import dataclass
from random import Random

import pytest

import sponge_q as sq
from sponge_q.simulators.feistel import FEISTEL, Feistel
from sponge_q.simulators.merkle_damgard import PLAIN, Chaining, MerkleDamgard


def on_states(construction):
    kind = type(construction)
    members = {"query_cost": kind.query_cost}
    return dataclass(frozen=True)(type("OnStates", (kind,), members))(**vars(construction))


def wanderer(seed):
    """It asks through the interface on states alone."""

    def attack(oracles):
        construction, rng, seen = oracles.construction, Random(seed), [0, 1]
        for _ in range(3):
            one, other = rng.choice(seen), rng.choice(seen)
            if rng.random() < 0.5:
                seen += oracles.public(rng.randrange(construction.outer_count), other)[1:]
            elif isinstance(construction, Feistel):
                seen += oracles.private_query(rng.choice(["encrypt", "decrypt"]), one, other)
            else:
                seen.append(oracles.private_query(*rng.choices([0, 1], k=rng.randint(1, 2))))
        return seen[-1] == rng.choice(seen[:-1]) ^ rng.choice(seen[:-1])

    return attack


@pytest.mark.thinned(15)
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    ("construction", "proof"),
    [(MerkleDamgard(1, 2), PLAIN), (MerkleDamgard(2, 1, 1), PLAIN), (Feistel(2, 1), FEISTEL)],
)
def test_both_forms_give_the_same_numbers(construction, proof, seed):
    named, older = (
        sq.run_games(wanderer(seed), one, proof=proof, method="exact")
        for one in (construction, on_states(construction))
    )
    assert named.counts and not older.counts
    assert (named.games, named.cost) == (older.games, older.cost)


def test_a_subclass_is_played_in_the_form_that_it_changes():
    class Older(Chaining):
        def answer(self, state):
            return 0, 0

    class Newer(Chaining):
        def f(self, block, chaining):
            return 0

    for simulator in (Older, Newer):
        proof = PLAIN.with_simulators({2: simulator}, name="own")
        report = sq.run_games(lambda o: o.private_query(1) == 0, MerkleDamgard(1, 2), proof=proof)
        assert report.games[2].accept.value == 1 and bool(report.counts) == (simulator is Newer)


def test_real_answer_still_takes_the_primitive_on_states():
    def by_hand(oracles):
        hashing = oracles.construction
        older = hashing.real_answer(oracles.primitive, 1, 0)
        return older == hashing.real_answer(oracles.primitives, 1, 0) == oracles.private_query(1, 0)

    assert sq.run_games(by_hand, proof=PLAIN, games=[1]).games[1].accept.value == 1
    halves = Feistel().real_answer(lambda outer, inner: (0, outer), "encrypt", left=4, right=8)
    assert halves == (9, 6)


def test_the_rounds_need_no_rate():
    assert len(Feistel(rounds=14).primitives()) == 14


@pytest.mark.slow
def test_merkle_damgards_formulas_stay_in_n_and_r():
    def attack(oracles):
        block = oracles.coin(oracles.construction.outer_count)
        return oracles.public(block, 0)[1] == oracles.private_query(1)

    formula = sq.run_games(attack, MerkleDamgard(64, 128), proof=PLAIN).games[1].accept.formula
    small = sq.run_games(attack, MerkleDamgard(2, 3), proof=PLAIN, method="exact")
    assert formula.at(3, 2) == small.games[1].accept.value
