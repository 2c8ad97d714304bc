"""Seeded random circuits on words. A seed gives the same moves at every size."""

import random

import cirq

import sponge_q as sq


def random_word_circuit(sponge, seed, calls="pp", angles=False):
    """In `calls`, p is a public query, s a private one of one block, and t one of two."""
    rng = random.Random(seed)
    x, y = (sq.StateRegister(name, sponge) for name in "xy")
    flags = cirq.LineQubit.range(2)
    keys = []

    def constant(word):
        return rng.choice([0, 1, 1, min(2, 2 ** len(word) - 1), 2 ** len(word) - 1])

    def move():
        part = rng.choice(["outer", "inner"])
        one, other = (getattr(state, part) for state in rng.sample([x, y], 2))
        flag, second = rng.sample(flags, 2)
        turn = cirq.ry(rng.uniform(0.3, 2.8)) if angles else cirq.T
        key = f"k{len(keys)}"
        choices = {
            "constant": lambda: one.load(constant(one)),
            "copy": lambda: one.load(other),
            "hadamard": one.hadamard,
            "compare": lambda: one.compare(rng.choice([other, constant(one)]), flag),
            "sign": lambda: one.flip_sign(rng.choice([other, constant(one)])),
            "reflect": rng.choice([one, x]).reflect,
            "dot": lambda: list(map(cirq.CZ, one, other)),
            "last bit": lambda: rng.choice([cirq.Z, cirq.Y])(one[-1]),
            "maybe load": lambda: [op.controlled_by(flag) for op in one.load(constant(one))],
            "maybe swap": lambda: [
                cirq.CSWAP(flag, *pair) for pair in zip(one, other, strict=True)
            ],
            "flags": lambda: [cirq.H(flag), turn(flag), cirq.CNOT(flag, second), cirq.H(flag)],
            "turn": lambda: [cirq.H(flag), turn(flag).controlled_by(*one), cirq.H(flag)],
            "reset": lambda: cirq.reset_each(*one),
            "measure": lambda: [one.measure(key), cirq.X(flag).with_classical_controls(key)],
        }
        name = rng.choice([*choices, "flags"])
        keys.extend([key] * (name == "measure"))
        return choices[name]()

    operations = [word.hadamard() for word in (x.outer, x.inner, y.outer) if rng.random() < 0.4]
    for call in calls:
        operations += [move() for _ in range(rng.randrange(3))]
        source, target = rng.sample([x, y], 2) if rng.random() < 0.5 else (x, y)
        spare = sponge.rate - len(sponge.pad("")) % sponge.rate - 1 - (sponge.padding != "pad10*")
        message = source.outer if call == "t" else source.outer[: max(spare, 0)]
        private = sq.private_query(sponge, message, target.outer)
        operations.append(sq.public_query(source, target) if call == "p" else private)
    operations += [move() for _ in range(rng.randrange(3))]
    one, other = rng.sample([x, y], 2)
    operations += [one.inner.measure("a"), other.inner.measure("b"), one.outer.measure("c")]
    operations.append(cirq.measure(*flags, key="flags"))
    tests = rng.sample(range(4), 2)

    def accept(m):
        facts = (
            lambda: m["a"] == 0,
            lambda: m["a"] == m["b"],
            lambda: m["c"] == 1,
            lambda: m["flags"] > 1,
        )
        return facts[tests[0]]() != facts[tests[1]]()

    return sq.CircuitDistinguisher(sq.in_order(operations), accept)
