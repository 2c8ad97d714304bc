"""Seeded source code that keeps values in ordinary sets and dictionaries, and looks them up."""

import linecache
import re
import textwrap

HEAD = """\
import collections, copy, dataclasses, functools, operator, types
import numpy as np
import sponge_q as sq

TARGETS, FROZEN = set(np.arange(2, 4)), frozenset({1, 3})
TABLE, PAIRS = {n * n % 7: n for n in (1, 3)}, {(1, 2), (0, 3)}
VIEW = types.MappingProxyType({2.0: 1, True: 2})

@dataclasses.dataclass(frozen=True)
class Node:
    inner: int

class Table(dict):
    def __missing__(self, key):
        return 0

@functools.cache
def is_three(value):
    return value == 3

"""
SETS = ["set()", "{K}", "{1, 2}", "{*range(2, 4)}", "{n ^ 1 for n in (0, K)}", "TARGETS | {0}"]
SETS += ["set(FROZEN)", "TARGETS.copy()", "set[int]([K, 1])"]
DICTS = ["{}", "{K: 1, 2: 2}", "dict(TABLE)", "{**TABLE, K: 3}", "dict.fromkeys([K, 3], 1)"]
DICTS += ["collections.defaultdict(int)", "collections.Counter([K, 1])", "Table({3: 1})"]
DICTS += ["collections.OrderedDict([(K, 1)])", "TABLE.copy()", "{n: 1 for n in range(2)}"]
CHANGES = [
    *("s.add(K)", "s.discard(K)", "s |= {K}", "s -= {K, 1}", "s ^= {K}", "s &= {K, K, 2}"),
    *("s.update([K], d)", "s = s.union({K}).difference(FROZEN)", "s = copy.copy(s)"),
    *("s = functools.reduce(set.union, [s, {K}])", "s = {n ^ 1 for n in s}", "set.add(s, K)"),
    *("d[K] = 2", "d.setdefault(K, 1)", "d.pop(K, None)", "d.update({K: 1})", "d = {K: 1} | d"),
    *("d[K] = d.get(K, 0) + 1", "d = copy.deepcopy(d)", "box[0] |= {K}", "groups[K].add(K)"),
]
TESTS = [
    *("K in s", "K not in d", "K in TARGETS", "K in FROZEN", "K in {1, 3}", "K in range(1, 3)"),
    *("TABLE.get(K) == 1", "K in TABLE.keys()", "K in VIEW", "(K, K) in PAIRS", "is_three(K)"),
    *("len(s) > 2", "len(d) == 2", "d.get(K) == 1", "s <= {K, K, 1}", "s == TARGETS"),
    *("bool(s & d.keys())", "TARGETS.isdisjoint(s)", "bool(TABLE.keys() & s)", "FROZEN < s"),
    *("Node(K) in {Node(K), Node(2)}", "frozenset({K, 1}) in {FROZEN, frozenset(s)}"),
    *("any(n == a ^ 1 for n in s)", "any(map(TARGETS.__contains__, [K, K]))", "d == TABLE"),
    *("(K, 1) in d.items()", "K in groups[K]", "K in np.array([1, 2])", "K in box[0]"),
    *("operator.contains(s, K)", "[s] == [{K}]", "sum(d.values()) > 2", "K in list(d)[-1:]"),
]


def run_source(text):
    """Its globals. The text is known to `linecache`, as that of a notebook's cell is."""
    name = f"<generated {hash(text)}>"
    linecache.cache[name] = (len(text), None, text.splitlines(keepends=True), name)
    exec(compile(text, name, "exec"), scope := {"__name__": "__main__"})
    return scope


def _filled(rng, lines, keys):
    choices = [*keys, *keys, "1", "np.int64(2)", "3"]
    return re.sub(r"\bK\b", lambda _: rng.choice(choices), "\n".join(lines))


def _start(rng, keys):
    lines = [f"s, d = {rng.choice(SETS)}, {rng.choice(DICTS)}"]
    return _filled(rng, [*lines, "box, groups = [set()], collections.defaultdict(set)"], keys)


def _steps(rng, keys):
    test = f"verdict ^= bool({rng.choice(TESTS)})"
    return _filled(rng, [*rng.sample(CHANGES, 2), test], keys)


def _indented(depth, *parts):
    return textwrap.indent("\n".join(parts), "    " * depth)


def attack_source(rng):
    body = _indented(
        1,
        "verdict, a = False, oracles.public(0, 0)[1]",
        _start(rng, ["a"]),
        _steps(rng, ["a"]),
        f"b = oracles.public(1, {rng.choice(['0', 'a'])})[1]",
        _steps(rng, ["a", "b", "(b ^ 1)"]),
        _steps(rng, ["a", "b"]),
        "return verdict",
    )
    return f"{HEAD}def attack(oracles):\n{body}\n"


def simulator_source(rng):
    """It keeps its containers from one call to the next."""
    start = _indented(2, _start(rng, ["0"]), "self.kept = s, d, box, groups")
    answer = _indented(
        2,
        "verdict, (s, d, box, groups) = False, self.kept",
        "a, b = self.sponge.split(state)[1], self.uniform_inner(state)",
        _steps(rng, ["a", "b"]),
        "self.kept, self.bad = (s, d, box, groups), self.bad or verdict",
        "return self.uniform_outer(state), 1 if verdict else b",
    )
    return (
        f"{HEAD}class Own(sq.Simulator):\n    def __init__(self, sponge, coins):\n"
        f"        super().__init__(sponge, coins)\n{start}\n"
        f"    def answer(self, state):\n{answer}\n"
    )


def quantum_simulator_source(rng):
    body = _indented(
        2,
        "verdict, a, b = False, self.sponge.split(call.state)[1], inner or 0",
        _start(rng, ["a"]),
        "s.update(call.database.values())",
        _steps(rng, ["a", "b"]),
        "return verdict",
    )
    return f"{HEAD}class Own(sq.QuantumSimulator):\n    def finds(self, call, inner):\n{body}\n"
