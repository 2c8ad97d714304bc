"""Seeded random constructions over functions, games on them, and circuits."""

import random
from dataclasses import dataclass
from itertools import product

import sponge_q as sq


@dataclass(frozen=True)
class Spliced(sq.Construction):
    """Its code XORs, slices and joins at random. With `adds` it does arithmetic too."""

    seed: int
    bits: int = 1
    adds: bool = False

    def primitives(self):
        narrow, wide = self.bits, 2 * self.bits
        key = sq.Function((), narrow, secret=True)
        return {"f": sq.Function(narrow, wide), "g": sq.Function(wide, narrow), "key": key}

    def ideal(self):
        return sq.Function((self.bits, self.bits), self.bits)

    def real_answer(self, calls, a, b):
        rng, bits, values = random.Random(self.seed), self.bits, [a, b]

        def some():
            one, other = rng.sample(values, 2)
            mixed = (one + other * one + 1) % 2**bits if self.adds else one ^ other
            return rng.choice([values[-1], mixed, mixed, ~one & 2**bits - 1])

        if rng.random() < 0.3:
            values.append(calls.key() ^ a)
        wide = calls.f(some())
        values += divmod(wide, 1 << bits)
        joined = rng.choice([wide, some() << bits | some(), wide ^ b * 2**bits])
        return calls.g(joined) ^ some()


class Both(sq.QuantumPrimitives):
    compressed = ("f", "g")


class First(sq.QuantumPrimitives):
    compressed = "f"


class Keys(sq.QuantumPrimitives):
    compressed = ("g", "key")


class OnePunctured(Both):
    punctured = {"g": sq.COLLISION}


class EachPunctured(Both):
    punctured = {"f": sq.preimage(1), "g": sq.COLLISION}


class Linked(Both):
    punctured = {("f", "g"): sq.Relation(lambda f, g: any(y in g for y in f.values()))}


class Computing(First):
    punctured = {"f": sq.COLLISION}

    def g(self, wide):
        bits = self.construction.bits
        inputs = [a for a, y in self.databases.f.items() if y == wide]
        if len(inputs) != 1:
            return self.tables.g(wide) ^ 1
        return self.ideal(inputs[0], 0) ^ self.tables.g(wide >> bits) ^ inputs[0]


def relay(game, a, b):
    game.real(a, b)
    return game.ideal(a, b)


def masked(game, a, b):
    return game.primitives.g(game.primitives.f(game.ideal(b, a))) ^ game.ideal(a, b)


UNPUNCTURED = [("real", sq.RandomTable()), ("real", Both), ("real", First), ("real", Keys)]
OTHERS = [
    ("real", OnePunctured),
    ("real", EachPunctured),
    ("real", Linked),
    ("real", Computing),
    ("ideal", Computing),
    (relay, Computing),
    (masked, First),
]


def proof_of(construction, games):
    """Each of `games` is a private and a public interface. A proof needs two."""
    listed = [*games, ("ideal", sq.RandomTable())]
    return sq.Proof(
        name="generated",
        construction=construction,
        games=[sq.Game(number, *game) for number, game in enumerate(listed, 1)],
        hops=(),
        total=sq.Bound("1", lambda at: 1),
        event="Find",
    )


QUERIES = {
    "f": [(["a"], "y"), (["z"], "y")],
    "g": [(["y"], "z"), (["y"], "a")],
    "private": [(["a", "b"], "z"), (["z", "a"], "b"), (["a", "a"], "z")],
}
ORDERS = [("f", "g", "f"), ("f", "private"), ("private", "g"), ("g", "f", "g"), ("private",)]


def random_attack(seed, construction, order=()):
    """Its operations for `slow_primitives`, its verdict on the registers, and the distinguisher."""
    rng, widths = random.Random(seed), dict.fromkeys("abz", construction.bits)
    widths["y"] = 2 * construction.bits
    operations = []
    for name in (*(order or ORDERS[seed % len(ORDERS)]), None):
        for kind, chance in (("X", 0.3), ("H", 0.3), ("sign", 0.15)):
            operations += [(kind, one, widths[one]) for one in widths if rng.random() < chance]
        operations += [(name, *rng.choice(QUERIES[name]))] if name else []
    registers = {name: sq.QubitRegister(name, bits) for name, bits in widths.items()}
    shown = [rng.sample(list(widths), 2), list(widths)][construction.bits == 1]
    accepted = [outcome for outcome in product(range(4), repeat=4) if rng.random() < 0.5]

    def gates(kind, first, second):
        if kind in QUERIES:
            return sq.query(construction, kind, [registers[n] for n in first], registers[second])
        own = registers[first]
        return {"X": own.load(1), "H": own.hadamard(), "sign": own.flip_sign(0)}[kind]

    def accept(values):
        outcome = tuple(values[name] for name in shown)
        return outcome in accepted if len(shown) == 4 else outcome == (0, 0)

    measurements = [registers[name].measure() for name in shown]
    circuit = sq.in_order([gates(*operation) for operation in operations], measurements)
    return operations, accept, sq.CircuitDistinguisher(circuit, accept)
