"""Circuits for tests and benchmarks, written as in reference/quantum.json.

An op is [gate, qubits...], ["RY", radians, qubit], ["public", input, target] or
["private", message, target]; the gate MCZ is a Z with any number of controls. The circuit accepts
if the qubits in `measure` read a value in `accept`.
"""

import random

import cirq

import sponge_q as sq


def sponge_of(case):
    return sq.Sponge(case["rate"], case["capacity"], case["padding"], overwrite="overwrite" in case)


def operations_of(case):
    sponge = sponge_of(case)
    for name, *arguments in case["ops"]:
        if name == "public":
            gate, indices = sq.PublicQuery(sponge), arguments[0] + arguments[1]
        elif name == "private":
            gate = sq.PrivateQuery(sponge, *map(len, arguments))
            indices = arguments[0] + arguments[1]
        elif name == "RY":
            gate, indices = cirq.ry(arguments[0]), arguments[1:]
        elif name == "MCZ":
            gate, indices = cirq.Z.controlled(len(arguments) - 1), arguments
        else:
            gate, indices = getattr(cirq, name), arguments
        yield gate.on(*map(cirq.LineQubit, indices))


def distinguisher_of(case):
    measurement = cirq.measure(*map(cirq.LineQubit, case["measure"]), key="m")
    circuit = cirq.Circuit(map(cirq.Moment, [*operations_of(case), measurement]))
    return sq.CircuitDistinguisher(circuit, accept=lambda m: m["m"] in case["accept"])


def run(case, method="exact", **options):
    return sq.run_games(distinguisher_of(case), sponge_of(case), method=method, **options)


def numbers(game):
    return [game.accept.value, game.bad.value, game.accept_and_bad.value]


def case_of(rate, capacity, ops, measure, accept=(0,), padding="pad10*"):
    sizes = {"rate": rate, "capacity": capacity, "padding": padding}
    return {**sizes, "ops": ops, "measure": measure, "accept": list(accept)}


def registers(capacity, count):
    """`count` states at rate 1."""
    width = 1 + capacity
    return [list(range(index * width, (index + 1) * width)) for index in range(count)]


def scrambled(seed, queries, rate=1, capacity=1, padding="pad10*"):
    """Random gates around `queries`: "public", or (message bits, output bits) for a private one."""
    rng, width = random.Random(seed), rate + capacity
    qubits, ops = list(range(2 * width)), []
    for query in [*queries, None]:
        for _ in range(2 * width):
            first, second = rng.sample(qubits, 2)
            ops.append(["RY", rng.uniform(0.3, 2.8), first])
            ops.append(rng.choice([["T", first], ["CNOT", first, second], ["CZ", first, second]]))
        order = rng.sample(qubits, len(qubits))
        if query == "public":
            ops.append(["public", order[:width], order[width:]])
        elif query:
            ops.append(["private", order[: query[0]], order[query[0] : sum(query)]])
    accept = rng.sample(range(4**width), 4**width // 2)
    return case_of(rate, capacity, ops, qubits, accept, padding)


def unquery(capacity):
    x, y = registers(capacity, 2)
    spread = [["H", qubit] for qubit in x]
    return case_of(1, capacity, [*spread, ["public", x, y], ["public", x, y], *spread], x + y)


def chain(capacity):
    x, y, z = registers(capacity, 3)
    compare = [["CNOT", *pair] for pair in zip(y[1:], z[1:], strict=True)]
    return case_of(1, capacity, [["X", 0], ["public", x, y], ["public", y, z], *compare], z[1:])


def two_blocks(capacity):
    x, y, z = registers(capacity, 3)
    message = z[-1] + 1
    by_hand = [["X", 0], ["public", x, y], ["X", y[0]], ["public", y, z]]
    return case_of(1, capacity, [*by_hand, ["X", message], ["private", [message], z[:1]]], z[:1])


def grover(capacity, steps=1):
    """The search for an input whose answer has the inner part 0."""
    x, y = registers(capacity, 2)

    def flip_sign_of_zero(qubits):
        nots = [["X", qubit] for qubit in qubits]
        return [*nots, ["MCZ", *qubits], *nots]

    spread, query = [["H", qubit] for qubit in x], ["public", x, y]
    step = [query, *flip_sign_of_zero(y[1:]), query, *spread, *flip_sign_of_zero(x), *spread]
    return case_of(1, capacity, [*spread, ["H", y[0]], *step * steps, query], y[1:])


def outer_only(capacity, supernodes):
    """The parity of the outer answers in some supernodes, before and after one root query."""
    x, y, z = registers(capacity, 3)
    parity = []
    for inner in range(1, supernodes + 1):
        for outer in (0, 1):
            bits = format(outer << capacity | inner, f"0{capacity + 1}b")
            load = [["X", qubit] for qubit, bit in zip(x, bits, strict=True) if bit == "1"]
            parity += [*load, ["public", x, y], *load]
    root = [["X", z[-1]], *(["H", q] for q in z), ["X", 0], ["public", x, z], ["X", 0]]
    ops = [*(["H", qubit] for qubit in y[1:]), *parity, *root, *parity]
    return case_of(1, capacity, ops, y[:1], accept=[1])
