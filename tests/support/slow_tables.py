"""The library's constructions as averages over all tables. It uses no part of sponge-q.

A world is a dictionary from the name of each query, such as "p.inverse", to a function.
"""

from fractions import Fraction
from functools import cache
from itertools import permutations, product
from random import Random
from types import SimpleNamespace


def tuples(size, length):
    return list(product(range(size), repeat=length))


def functions(inputs, outputs):
    return [dict(zip(inputs, row, strict=True)) for row in product(outputs, repeat=len(inputs))]


def bijections(values):
    return [dict(zip(values, row, strict=True)) for row in permutations(values)]


def inverted(table):
    return {answer: query for query, answer in table.items()}


def on_parts(table):
    return lambda *parts: table[parts if parts[1:] else parts[0]]


def both_ways(name, table):
    return {name: on_parts(table), f"{name}.inverse": on_parts(inverted(table))}


def davies_meyer(size):
    def cipher(tables):
        return {"e": lambda k, x: tables[k][x], "e.inverse": lambda k, y: inverted(tables[k])[y]}

    ciphers = list(product(bijections(range(size)), repeat=size))
    real = [{**cipher(e), "private": lambda h, m, e=e: e[m][h] ^ h} for e in ciphers]
    ideals = functions(tuples(size, 2), range(size))
    return real, [{**cipher(e), "private": on_parts(h)} for e in ciphers for h in ideals]


def even_mansour(size):
    tables = bijections(range(size))
    real = [
        both_ways("p", p) | both_ways("private", {x: p[x ^ key] ^ key for x in p})
        for p, key in product(tables, range(size))
    ]
    return real, [both_ways("p", p) | both_ways("private", e) for p in tables for e in tables]


def sum_of_permutations(size):
    pairs = product(bijections(range(size)), repeat=2)
    real = [{"private": on_parts({x: p[x] ^ q[x] for x in p})} for p, q in pairs]
    return real, [{"private": on_parts(f)} for f in functions(range(size), range(size))]


def keyed_sponge(size):
    """It answers messages of one or two blocks."""

    def tags(p, key):
        first = {a: p[a, key] for a in range(size)}
        second = {(a, b): p[first[a][0] ^ b, first[a][1]] for a, b in tuples(size, 2)}
        return {message: state[0] for message, state in (first | second).items()}

    tables = bijections(tuples(size, 2))
    real = [
        both_ways("p", p) | {"private": on_parts(tags(p, k))} for p in tables for k in range(size)
    ]
    ideals = functions([*range(size), *tuples(size, 2)], range(size))
    return real, [both_ways("p", p) | {"private": on_parts(f)} for p in tables for f in ideals]


def feistel(size, rounds):
    blocks, real = tuples(size, 2), []
    for tables in product(functions(range(size), range(size)), repeat=rounds):
        images = blocks
        for table in tables:
            images = [(right, left ^ table[right]) for left, right in images]
        real.append(both_ways("private", dict(zip(blocks, images, strict=True))))
    return real, [both_ways("private", table) for table in bijections(blocks)]


def merkle_damgard(size):
    """It answers messages of one or two blocks."""
    tables, messages = functions(tuples(size, 2), range(size)), [*range(size), *tuples(size, 2)]
    digests = [
        {a: f[a, 0] for a in range(size)} | {(a, b): f[b, f[a, 0]] for a, b in tuples(size, 2)}
        for f in tables
    ]
    real = [
        {"f": on_parts(f), "private": on_parts(h)} for f, h in zip(tables, digests, strict=True)
    ]
    ideals = functions(messages, range(size))
    return real, [{"f": on_parts(f), "private": on_parts(h)} for f in tables for h in ideals]


def two_step(size, game):
    """The worlds of one game of its sequence. They keep state, so each serves one run."""

    def world(h1, own, ideal):
        first, second, bad = {}, {}, []

        def ask_first(a):
            if a not in first and h1[a] in [*first.values(), *(y for y, _ in second)]:
                bad.append(a)
            return first.setdefault(a, h1[a])

        def ask_second(y, b):
            found = [a for a in first if first[a] == y]
            follows = game >= 3 and len(found) == 1
            return second.setdefault((y, b), ideal[found[0], b] if follows else own[y, b])

        private = on_parts(ideal) if game == 4 else lambda a, b: ask_second(ask_first(a), b)
        return {"h1": ask_first, "h2": ask_second, "private": private, "bad": bad}

    wide = functions(tuples(size, 2), range(size))
    return [world(*one) for one in product(functions(range(size), range(size)), wide, wide)]


def oracles_of(world):
    def primitive(name):
        call = lambda *parts: world[name](*parts)  # noqa: E731
        call.inverse = world.get(f"{name}.inverse")
        return call

    return SimpleNamespace(
        primitives=SimpleNamespace(**{name: primitive(name) for name in world}),
        private_query=world["private"],
        private_inverse=world.get("private.inverse"),
    )


def average(attack, worlds):
    return Fraction(sum(bool(attack(oracles_of(world))) for world in worlds), len(worlds))


def best_advantage(real, ideal, queries, budget):
    """`queries` has the name, the parts and the cost of each. The worlds must keep no state."""

    @cache
    def value(ours, theirs, left):
        best = max(Fraction(len(ours), len(real)) - Fraction(len(theirs), len(ideal)), 0)
        for name, parts, cost in queries:
            if cost <= left:
                groups = {}
                for side, (worlds, kept) in enumerate([(real, ours), (ideal, theirs)]):
                    for index in kept:
                        groups.setdefault(worlds[index][name](*parts), ([], []))[side].append(index)
                best = max(best, sum(value(*map(tuple, g), left - cost) for g in groups.values()))
        return best

    return value(tuple(range(len(real))), tuple(range(len(ideal))), budget)


def ask(oracles, name, parts):
    first, _, inverse = name.partition(".")
    if first == "private":
        call = oracles.private_inverse if inverse else oracles.private_query
    else:
        call = getattr(oracles.primitives, first)
        call = call.inverse if inverse else call
    answer = call(*parts)
    return answer if isinstance(answer, tuple) else (answer,)


def random_attack(seed, kinds, length=3):
    """`kinds` has the name and the number of parts of each query. It XORs and compares."""
    rng = Random(seed)
    steps = [
        (*rng.choice(kinds), [rng.sample(range(60), 2) for _ in range(3)]) for _ in range(length)
    ]
    tests = [rng.sample(range(60), 2) for _ in range(2)]

    def attack(oracles):
        seen = [0, 1]

        def mixed(places):
            return seen[places[0] % len(seen)] ^ seen[places[1] % len(seen)]

        for name, count, places in steps:
            turn = len(seen) > 2 and seen[-1] == 0
            seen += ask(oracles, name, list(map(mixed, places[turn : turn + count])))
        return (seen[-1] == mixed(tests[0])) != (seen[-2] == mixed(tests[1]))

    return attack
