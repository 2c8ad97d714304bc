"""Patterns, their counts of bad answers, and their counterexamples, against brute force."""

import random
import subprocess
import sys
from fractions import Fraction
from functools import reduce
from itertools import combinations, permutations, product
from operator import or_, xor

import numpy as np
import pytest
import sympy

import sponge_q as sq
import sponge_q.toolkit as tk
from sponge_q.simulators.two_step import TwoStep
from tests.support.named_cases import Both, Spliced, proof_of, random_attack
from tests.support.words import assert_like_the_state_vector, proof_with

N, M, Q, T = sympy.symbols("N M q t")


@sq.pattern
def three_way(a, b, c):
    return a.answer == b.answer, b.answer == c.answer


@sq.pattern
def zero_sum(a, b, c):
    return a.answer ^ b.answer ^ c.answer == 0


@sq.pattern("f1", "f1", "f2", "f2", "f3")
def four_rounds(a, a2, b, b2, c):
    return a.input ^ b.answer == c.input, a2.input ^ b2.answer == c.input


@sq.pattern
def inner_zero(entry):
    return entry.answers[1] == 0


@pytest.mark.parametrize(
    ("relation", "share", "punctured"),
    [
        (sq.COLLISION | sq.preimage(0), (T + 1) / N, 3 * Q * (Q + 1) / N),
        (three_way, T * (T - 1) / (2 * N), Q * (Q - 1) * (Q - 2) / N),
        (zero_sum, T * (T - 1) / (2 * N), Q * (Q - 1) * (Q - 2) / N),
        (sq.COLLISION | three_way, T / N, 3 * Q * (Q - 1) / N),
        (sq.pattern(lambda a, b: a.input == b.input), 0, 0),
        (sq.Relation(), 0, 0),
    ],
)
def test_known_counts(relation, share, punctured):
    found = sq.bound_relation(relation)
    assert sympy.simplify(found.bad_share - share) == 0
    assert sympy.simplify(found.punctured.expression - punctured) == 0
    for cost in (0, 1, 5, 40):
        shares = [sympy.S(share).subs({T: t, N: 2**128}) for t in range(cost)]
        assert found.classical.at(cost) == sum(shares)
        assert found.unpunctured.at(cost) >= 6 * sum(map(np.sqrt, map(float, shares))) ** 2 * 0.999
    largest = found.punctured.largest_cost(Fraction(1, 2**32))
    assert (
        largest is None
        if share == 0
        else found.punctured.at(largest) <= 2**-32 < found.punctured.at(largest + 1)
    )


def test_the_published_relation_has_a_counterexample(tmp_path):
    found = sq.bound_relation(four_rounds)
    example = found.counterexample
    assert found.punctured is None and example.name == "f1" and not example.is_inverse
    (u1,), (f1, f2, f3) = example.query, example.databases.values()
    ((other,), (u3,)), answers = (f1, f3), list(f2.values())
    assert u1 != other and {u1 ^ u3, other ^ u3} == set(answers)
    sq.draw(example, tmp_path / "example.tex")
    assert "any answer is bad" in (tmp_path / "example.tex").read_text()


def test_a_plain_collision_is_found_as_by_its_pattern():
    matched, rng = sq.pattern(lambda a, b: a.answer == b.answer), random.Random(0)
    databases = [{x: rng.randrange(8) for x in range(rng.randrange(6))} for _ in range(50)]
    found = [one in sq.COLLISION for one in databases]
    assert found == [one in matched for one in databases] and set(found) == {True, False}
    assert {0: "a", 1: "a"} in sq.COLLISION


def test_an_inverse_query_chooses_its_inner_answer():
    states = sq.Permutation((1088, 512))
    example = sq.bound_relation(inner_zero, states).counterexample
    assert example.is_inverse and example.query[1] == 0 and example.databases == {"": {}}
    forward = sq.bound_relation(inner_zero, states, inverse=False)
    assert forward.sizes == {"N": 512, "M": 1600} and forward.punctured.at(2**1600) == 1
    assert sympy.simplify(forward.punctured.expression - 8 * Q * M / (N * (M - Q))) == 0


PRIMITIVES = [
    {"f": sq.Function(2, 2)},
    {"f": sq.Function(1, 1), "g": sq.Function((1, 1), (1, 1))},
    {"f": sq.Permutation((1, 1))},
    {"f": sq.Permutation(2), "g": sq.Function(2, 2)},
    {"f": sq.Cipher(1, 1), "g": sq.Function(1, 1)},
]


def random_relation(seed):
    """The relation, its primitives, and a test on a list of entries that uses none of its code."""
    rng, declared = random.Random(seed), PRIMITIVES[seed % len(PRIMITIVES)]
    top, patterns = 1 << declared["f"].outputs[0], []
    for _ in range(rng.choice([1, 1, 2])):
        names = rng.choices(list(declared), k=rng.choice([1, 2, 2, 3]))
        sides = [
            (n, s, one)
            for n, name in enumerate(names)
            for s, one in enumerate((declared[name].inputs, declared[name].outputs))
        ]
        parts = [(n, side, part) for n, side, widths in sides for part in range(len(widths))]
        weighted = parts + [part for part in parts if part[1]]
        equations = [
            ({*rng.choices(weighted, k=len(names) + 1)}, rng.randrange(top) * (rng.random() < 0.4))
            for _ in range(rng.choice([1, 2, 2]))
        ]
        patterns.append((names, equations))

    def declare(names, equations):
        def sums(*entries):
            sides = [(one.inputs, one.answers) for one in entries]
            return [
                reduce(xor, (sides[n][s][p] for n, s, p in parts)) == c for parts, c in equations
            ]

        forms = [lambda a: sums(a), lambda a, b: sums(a, b), lambda a, b, c: sums(a, b, c)]
        return sq.pattern(*names)(forms[len(names) - 1])

    def holds(entries):
        return any(
            [name for name, *_ in chosen] == names
            and all(
                reduce(xor, (chosen[n][1 + s][p] for n, s, p in parts)) == c
                for parts, c in equations
            )
            for names, equations in patterns
            for chosen in permutations(entries, len(names))
        )

    return reduce(or_, (declare(*one) for one in patterns)), declared, holds


def values(widths):
    return list(product(*(range(1 << bits) for bits in widths)))


def turned(entry):
    name, inputs, outputs = entry
    return name, inputs[: -len(outputs)] + outputs, inputs[-len(outputs) :]


def is_database(entries, declared):
    backward = [turned(one)[:2] for one in entries if declared[one[0]].is_invertible]
    return len({one[:2] for one in entries}) == len(entries) and len(set(backward)) == len(backward)


def extensions(entries, declared, name, query, is_inverse):
    """The new entry for each answer; None where that gives no database."""
    new = [(name, query, answer) for answer in values(declared[name].outputs)]
    new = list(map(turned, new)) if is_inverse else new
    return [one if is_database([*entries, one], declared) else None for one in new]


def squared_step(possible, bad):
    """The squared norm of the part of one query that leads into the relation."""
    size = len(bad)
    away = np.array([1, *(np.array(possible) / -np.sqrt(sum(possible)))])
    swap, inside = np.eye(size + 1) - np.outer(away, away), np.array([False, *bad])
    signs = (
        np.diag([1, *((-1) ** (eta & y).bit_count() for y in range(size))]) for eta in range(size)
    )
    return max(np.linalg.norm((swap @ sign @ swap)[inside][:, ~inside], 2) ** 2 for sign in signs)


@pytest.mark.thinned(11)
@pytest.mark.parametrize("seed", range(120))
def test_counts_counterexamples_and_steps_against_brute_force(seed):
    relation, declared, holds = random_relation(seed)
    found = sq.bound_relation(relation, declared)
    if example := found.counterexample:
        pairs = ((n, x, y) for n, one in example.databases.items() for x, y in one.items())
        entries = [(n, *(v if type(v) is tuple else (v,) for v in sides)) for n, *sides in pairs]
        new = extensions(entries, declared, example.name, example.query, example.is_inverse)
        assert (
            is_database(entries, declared) and not holds(entries) and (any(new) or not example.fits)
        )
        assert all(holds([*entries, one]) for one in new if one)
        return
    every = [
        (n, x, y)
        for n, one in declared.items()
        for x in values(one.inputs)
        for y in values(one.outputs)
    ]
    sizes = {sympy.Symbol(name): 2**bits for name, bits in found.sizes.items()}
    for size in range(min(3, sizes.get(M, 3))):
        share = sympy.S(found.bad_share).subs({**sizes, T: size})
        step, seen = 8 if M in sizes else 6, set()
        assert sympy.expand(found.punctured.expression - step * found.classical.expression) == 0
        for entries in combinations(every, size):
            if not is_database(entries, declared) or holds(entries):
                continue
            for name, one in declared.items():
                for query, way in product(values(one.inputs), range(1 + one.is_invertible)):
                    new = extensions(entries, declared, name, query, way)
                    bad = tuple(bool(entry) and holds([*entries, entry]) for entry in new)
                    seen.update([(tuple(map(bool, new)), bad)] * any(bad))
        for possible, bad in seen:
            assert Fraction(sum(bad), sum(possible)) <= share
            assert squared_step(possible, bad) <= step * share + 1e-9


def test_the_random_patterns_have_both_outcomes():
    results = [sq.bound_relation(*random_relation(seed)[:2]) for seed in range(40)]
    assert 10 < sum(one.counterexample is None for one in results) < 32


@pytest.mark.parametrize("size", [16, 64])
def test_the_constants_of_one_step_are_all_but_met(size):
    everything, some = [True] * size, [True] * (size - 3) + [False] * 3
    one_bad = [y == 1 for y in range(size)]
    assert 4.9 < squared_step(everything, one_bad) * size <= 6
    assert 4.9 < squared_step(some, one_bad) * (size - 3) <= 8


def test_the_toolkit_stays_within_the_bound():
    function = tk.uniform(tk.Bits(2), tk.Bits(3))
    share = sq.bound_relation(zero_sum, sq.Function(2, 3)).bad_share.subs({T: 2, N: 8})
    assert 0 < tk.step_norm(function, 3, zero_sum).left.value ** 2 <= 6 * share


@pytest.mark.slow
def test_a_pattern_punctures_the_sponge_on_each_engine():
    class Shifted(sq.QuantumSimulator):
        relation = sq.pattern(lambda a, b: a.answer ^ b.answer == 1)

    def attack(oracles):
        return oracles.public(0, 0) == oracles.public(1, 0)

    proof = proof_with(Shifted)
    find = assert_like_the_state_vector(attack, sq.Sponge(1, 2), proof, [1]).games[1].bad
    sample = sq.run_games(attack, sq.Sponge(1, 2), proof=proof, method="sample", trials=300, seed=0)
    assert 0 < sample.games[1].bad.low < find.value < sample.games[1].bad.high
    assert (
        round(sq.run_games(attack, sq.Sponge(1, 256), proof=proof).games[1].bad.value * 2**256) == 1
    )


@pytest.mark.parametrize("method", ["exact", "symbolic"])
def test_a_pattern_over_two_databases_equals_its_code(method):
    class Declared(Both):
        punctured = {("f", "g"): sq.pattern("g", "f")(lambda g, f: f.answer == g.input)}

    class Written(Both):
        punctured = {("f", "g"): sq.Relation(lambda f, g: any(y in g for y in f.values()))}

    proof = proof_of(Spliced(1), [("real", Declared), ("real", Written)])
    attack = random_attack(0, Spliced(1), ("f", "g"))[2]
    games = sq.run_games(attack, proof=proof, games=[1, 2], method=method).games
    assert float(games[1].bad) == pytest.approx(float(games[2].bad)) != 0


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: sq.pattern(lambda a, b, c: a.answer == b.answer == c.answer), "cannot chain"),
        (lambda: sq.pattern(lambda a, b: a.input != b.input), "differ in their inputs already"),
        (lambda: sq.pattern(lambda a: a.answer), "returns equations"),
        (lambda: sq.pattern(lambda a: None), "returns equations"),
        (lambda: sq.pattern(lambda a: a.answer + 1 == 0), "TypeError"),
        (lambda: sq.pattern(lambda a: a.answer == -1), "a constant in a pattern"),
        (lambda: sq.pattern(lambda: []), "one or more"),
        (lambda: sq.pattern("f", "g")(lambda a: []), "a database for each"),
        (lambda: sq.bound_relation(sq.Relation(len)), "plain code"),
        (lambda: sq.bound_relation(inner_zero), r"answers\[1\], and there are 1 parts"),
        (lambda: sq.bound_relation(sq.preimage(4), sq.Function(2, 2)), "has over 2 bits"),
        (
            lambda: sq.bound_relation(sq.pattern(lambda a: a.input == a.answer), sq.Sponge(1, 4)),
            "same widths",
        ),
        (lambda: sq.bound_relation(sq.COLLISION, TwoStep()), "names no database; choose from: h1"),
        (lambda: sq.bound_relation(four_rounds, TwoStep()), "no primitive 'f1'"),
        (lambda: sq.bound_relation(four_rounds | sq.COLLISION), "name all"),
        (lambda: sq.bound_relation(sq.COLLISION, 128), "primitives is a Function"),
        (lambda: sq.bound_relation(sq.COLLISION).punctured.largest_cost(1), "above 0 and below 1"),
    ],
)
def test_a_mistake_is_named(action, message):
    with pytest.raises(sq.InputError, match=message):
        action()


@pytest.mark.slow
def test_the_command(tmp_path):
    def command(*arguments):
        line = [sys.executable, "-m", "sponge_q", "relation", *arguments]
        return subprocess.run(line, text=True, capture_output=True, cwd=tmp_path)

    (tmp_path / "mine.py").write_text(
        "import sponge_q as sq\nzero = sq.pattern(lambda e: e.answers[1] == 0)"
    )
    text = command("collision", "zero", "--capacity", "256", "--latex", "--cost", "2^64").stdout
    assert "3*q*(q + 1)/N" in text and "\\frac{3 q \\left(q + 1\\right)}{N}" in text
    text = command("mine.py:zero", "--preset", "SHA3-256", "--permutation", "--out", "a.svg").stdout
    assert "D.inverse(" in text and (tmp_path / "a.svg").exists()
    assert "choose from: zero" in command("mine.py").stderr
