"""The search over named primitives, against slow programs that try every attack."""

import runpy
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import product
from operator import xor
from random import Random

import pytest

import sponge_q as sq
from sponge_q.simulators.davies_meyer import DaviesMeyer
from sponge_q.simulators.even_mansour import EvenMansour
from sponge_q.simulators.feistel import Feistel
from sponge_q.simulators.keyed_sponge import KeyedSponge
from sponge_q.simulators.sum_of_permutations import SumOfPermutations
from sponge_q.simulators.two_step import TwoStep
from tests.support import slow_tables as slow

N = 2**128


def attained(optimum, **options):
    advantage = sq.run_games(optimum.distinguisher, optimum.sponge, **options).advantage(1, 2)
    assert optimum.value - optimum.error <= advantage.low
    assert advantage.high <= optimum.value + optimum.error
    return advantage.value


@pytest.mark.parametrize("proof", [None, "davies-meyer"])
def test_it_finds_the_fixed_point(proof):
    optimum = sq.optimal_advantage(DaviesMeyer(), cost=2, proof=proof)
    assert attained(optimum, proof=proof) == 1 - Fraction(1, N) and optimum.error < 2**-110
    assert "e.inverse(0, 0)\n    y2 = oracles.private_query(y1, 0)" in str(optimum)
    assert "XORs of the values seen so far" in " ".join(str(optimum).split())


def test_it_finds_the_chosen_ciphertext_attack_on_three_rounds_alone():
    optimum = sq.optimal_advantage(Feistel(), cost=9)
    assert 1 - attained(optimum) < Fraction(3, N) and "private_inverse" in str(optimum)
    assert sq.optimal_advantage(Feistel(), cost=8).value == 0
    assert sq.optimal_advantage(Feistel(rounds=4), cost=12).value == 0


@pytest.mark.thinned(4)
@pytest.mark.parametrize(
    ("construction", "worlds", "size", "kinds", "cost"),
    [
        (
            DaviesMeyer(1),
            slow.davies_meyer,
            2,
            {"private": (2, 1), "e": (2, 1), "e.inverse": (2, 1)},
            2,
        ),
        (SumOfPermutations(2), slow.sum_of_permutations, 4, {"private": (1, 2)}, 4),
        (SumOfPermutations(1), slow.sum_of_permutations, 2, {"private": (1, 2)}, 5),
        (
            EvenMansour(2),
            slow.even_mansour,
            4,
            dict.fromkeys(["private", "private.inverse", "p", "p.inverse"], (1, 1)),
            2,
        ),
    ],
)
def test_narrow_parts_give_the_optimum_over_all_tables(construction, worlds, size, kinds, cost):
    queries = [(n, parts, c) for n, (k, c) in kinds.items() for parts in slow.tuples(size, k)]
    optimum = sq.optimal_advantage(construction, cost=cost)
    assert optimum.value == slow.best_advantage(*worlds(size), queries, cost) > 0
    assert attained(optimum, method="exact") == optimum.value and not optimum.error


@dataclass(frozen=True)
class Program(sq.Construction):
    """Calls to secret functions at XORs of earlier values, against a random function."""

    seed: int

    def primitives(self):
        return {name: sq.Function(64, 64, secret=True) for name in "fg"}

    def ideal(self):
        return sq.Function((64, 64), 64)

    def real_answer(self, calls, *query):
        rng, seen = Random(self.seed), list(query)
        for _ in range(3):
            seen.append(calls[rng.choice("fg")](reduce(xor, rng.sample(seen, rng.randint(1, 2)))))
        return reduce(xor, rng.sample(seen[:-1], rng.randint(0, 2)), seen[-1])


def span(values):
    return reduce(lambda sums, value: sums + [one ^ value for one in sums], values, [0])


def is_distinguishable(construction, queries):
    """Tries each XOR of earlier values, and a fresh one, as each input. It plays on integers."""
    rng, tables = Random(1), {}

    def drawn(*key):
        return tables.setdefault(key, rng.getrandbits(64))

    calls = {name: lambda x, name=name: drawn(name, x) for name in "fg"}

    def goes_on(real, ideal, left):
        """Both lists hold the values that were no XOR of earlier ones."""
        choices = [*zip(span(real), span(ideal), strict=True)]
        for first in [*choices, None]:
            fresh = [] if first else [drawn("first", left)]
            one, known = first or fresh * 2, (real + fresh, ideal + fresh)
            for second in [*zip(*map(span, known), strict=True), None]:
                more = [] if second else [drawn("second", left)]
                other, seen = second or more * 2, [side + more for side in known]
                answers = construction.real_answer(calls, one[0], other[0]), drawn(one[1], other[1])
                places = [
                    sums.index(answer) if answer in (sums := span(side)) else None
                    for side, answer in zip(seen, answers, strict=True)
                ]
                if places[0] != places[1]:
                    return True
                if places[0] is None:
                    seen = [[*side, answer] for side, answer in zip(seen, answers, strict=True)]
                if left > 1 and goes_on(*seen, left - 1):
                    return True
        return False

    return goes_on([], [], queries)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "queries"), [*product(range(40), [2]), *product(range(12), [3])])
def test_wide_parts_give_what_trying_every_xor_gives(seed, queries):
    optimum = sq.optimal_advantage(Program(seed), cost=3 * queries)
    assert optimum.value == is_distinguishable(Program(seed), queries)
    attained(optimum)


@pytest.mark.slow
def test_the_error_covers_an_attack_that_uses_coincidences():
    optimum = sq.optimal_advantage(EvenMansour(), cost=4)
    report = sq.run_games("even-mansour", params={"data": 2, "time": 2})
    assert optimum.value == 0 < report.advantage(1, 2).low < optimum.error


@dataclass(frozen=True)
class Adding(SumOfPermutations):
    def real_answer(self, calls, block):
        return (calls.p1(block) + calls.p2(block)) % 2**self.bits


@dataclass(frozen=True)
class Least(SumOfPermutations):
    def real_answer(self, calls, block):
        return min(calls.p1(block), calls.p2(block))


@pytest.mark.parametrize(
    ("construction", "cost", "message"),
    [
        (Adding(), 2, "opaque"),
        (Least(), 2, "opaque"),
        (KeyedSponge(4, 128), 1, "random value of 8 bits or fewer"),
        (DaviesMeyer(8), 2, "the search takes"),
        pytest.param(TwoStep(), 30, "the search takes", marks=pytest.mark.slow),
    ],
)
def test_what_it_cannot_search_is_refused(construction, cost, message):
    proof = "two-step" if isinstance(construction, TwoStep) else None
    with pytest.raises(sq.SpongeQError, match=message):
        sq.optimal_advantage(construction, cost=cost, proof=proof, limits=sq.Limits(calls=10**6))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("proof", "construction"), [("davies-meyer", None), (None, DaviesMeyer(64))]
)
def test_the_audit_writes_the_attack_as_a_script(proof, construction, tmp_path, capsys):
    audit = sq.audit(proof, construction, library=False)
    assert audit.violated and "the search's error. That is 2^-" in " ".join(str(audit).split())
    (script,) = audit.write_violations(tmp_path)
    report = runpy.run_path(script)["report"]
    assert report.advantage(1, 2) == audit.findings[0].cases[0].measured


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["even-mansour", "keyed-sponge", "sum-of-permutations", "two-step"]
)
def test_the_audit_proves_no_claim_that_lies_within_its_error(name):
    assert {finding.result for finding in sq.audit(name).findings} == {"not refuted"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "construction", "cost"),
    [
        ("two-step", TwoStep(2), 2),
        ("keyed-sponge", KeyedSponge(1, 2), 2),
        ("sum-of-permutations", SumOfPermutations(2), 4),
        ("even-mansour", EvenMansour(2), 2),
    ],
)
def test_the_librarys_true_claims_survive_the_exact_search(name, construction, cost):
    assert not sq.audit(name, construction, cost=cost, library=False).violated
