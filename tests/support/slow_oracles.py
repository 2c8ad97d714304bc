"""The toolkit's oracles again, as dense matrices from the definitions, and seeded adversaries.

Nothing here uses the toolkit's arithmetic. Circuits hold gates and `OracleQuery`s on whole wires.
"""

import itertools
import math

import cirq
import numpy as np
from scipy.stats import unitary_group

import sponge_q as sq
from sponge_q import toolkit as tk


def plus(group, left, right):
    return left ^ right if isinstance(group, tk.Bits) else (left + right) % group.size


def character(group, left, right):
    if isinstance(group, tk.Bits):
        return (-1) ** (left & right).bit_count()
    return np.exp(2j * np.pi * left * right / group.size)


def qft(group):
    elements = range(group.size)
    return (
        np.array([[character(group, a, b) for a in elements] for b in elements]) / group.size**0.5
    )


def on_target(group, value, adds):
    """What a query does to the target where f(x) = value."""
    elements = range(group.size)
    if adds:
        return np.array([[plus(group, y, value) == z for y in elements] for z in elements], complex)
    return np.diag([character(group, eta, value) for eta in elements]).astype(complex)


def skewed(inputs, outputs, seed):
    """Its own probabilities for each input. Input 0 never gives the value 0."""
    rows = np.random.default_rng(seed).random((inputs.size, outputs.size))
    rows[0, 0] = 0
    return tk.Distribution(inputs, outputs, rows / rows.sum(axis=1, keepdims=True))


def random_gate(wires, rng):
    shape = cirq.qid_shape(wires)
    matrix = unitary_group.rvs(math.prod(shape), random_state=rng)
    return cirq.MatrixGate(matrix, qid_shape=shape).on(*wires)


def random_circuit(function, queries, seed):
    """Haar-random unitaries on x, y and a work qubit, around the queries."""
    rng = np.random.default_rng(seed)
    x, y = function.inputs.wires("x"), function.outputs.wires("y")
    wires, query = [*x, *y, cirq.NamedQubit("w")], tk.OracleQuery(function.inputs, function.outputs)
    rounds = [[query.on(*x, *y), random_gate(wires, rng)] for _ in range(queries)]
    return cirq.Circuit(random_gate(wires, rng), rounds)


def measuring_w(circuit):
    measured = circuit + cirq.Circuit(cirq.measure(cirq.NamedQubit("w"), key="w"))
    return sq.CircuitDistinguisher(measured, accept=lambda m: m["w"] == 1)


def apply(tensor, matrix, axes):
    shape = [tensor.shape[axis] for axis in axes]
    return cirq.targeted_left_multiply(np.reshape(matrix, shape * 2), tensor, list(axes))


def by_input(blocks):
    size = len(blocks[0])
    matrix = np.zeros((len(blocks), size, len(blocks), size), complex)
    for x, block in enumerate(blocks):
        matrix[x, :, x] = block
    return matrix


def weight_of_w(tensor, wires):
    return np.linalg.norm(tensor.take(1, wires.index(cirq.NamedQubit("w")))) ** 2


def with_table(circuit, function, table, adds):
    """P[w = 1], with no oracle register at all."""
    wires = sorted(circuit.all_qubits())
    query = by_input([on_target(function.outputs, value, adds) for value in table])
    tensor = cirq.one_hot(index=(0,) * len(wires), shape=cirq.qid_shape(wires), dtype=complex)
    for operation in circuit.all_operations():
        matrix = query if isinstance(operation.gate, tk.OracleQuery) else cirq.unitary(operation)
        tensor = apply(tensor, matrix, [wires.index(wire) for wire in operation.qubits])
    return weight_of_w(tensor, wires)


def average_over_tables(circuit, function, adds):
    total = 0
    for table in itertools.product(range(function.outputs.size), repeat=function.inputs.size):
        weight = math.prod(function.probabilities(x)[value] for x, value in enumerate(table))
        total += float(weight) * with_table(circuit, function, table, adds)
    return total


def compressed_query(function, x, adds):
    """F . query . F on (target, entry), where the last index of the entry is "absent"."""
    size = function.outputs.size
    fresh = np.append(np.sqrt([float(p) for p in function.probabilities(x)]), 0)
    absent = np.eye(size + 1)[size]
    swap = np.eye(size + 1) - np.outer(fresh, fresh) - np.outer(absent, absent)
    swap += np.outer(fresh, absent) + np.outer(absent, fresh)
    query = np.kron(np.eye(size), np.outer(absent, absent)).astype(complex)
    for value in range(size):
        query += np.kron(on_target(function.outputs, value, adds), np.diag(np.eye(size + 1)[value]))
    return np.kron(np.eye(size), swap) @ query @ np.kron(np.eye(size), swap)


def truth_table(function, predicate):
    """Over one axis of N + 1 states for each input."""
    size, inputs = function.outputs.size, function.inputs.size
    rows = itertools.product(range(size + 1), repeat=inputs)
    answers = [predicate({x: y for x, y in enumerate(row) if y < size}) for row in rows]
    return np.reshape(answers, [size + 1] * inputs)


def punctured(circuit, function, adds, predicates):
    """P[w = 1], P[Find], P[both], then P[Find] for each predicate. One branch for each history."""
    wires, inputs, outputs = sorted(circuit.all_qubits()), function.inputs, function.outputs
    shape = (*cirq.qid_shape(wires), *[outputs.size + 1] * inputs.size)
    start = (*[0] * len(wires), *[outputs.size] * inputs.size)
    branches = [(cirq.one_hot(index=start, shape=shape, dtype=complex), frozenset())]
    tables = [truth_table(function, predicate) for predicate in predicates]

    def query(tensor, x_wires, y_wires):
        total, x_axes = 0, [wires.index(wire) for wire in x_wires]
        for x in range(inputs.size):
            part = apply(tensor, np.diag(np.eye(inputs.size)[x]), x_axes)
            axes = [*(wires.index(wire) for wire in y_wires), len(wires) + x]
            total += apply(part, compressed_query(function, x, adds), axes)
        return total

    for operation in circuit.all_operations():
        if not isinstance(operation.gate, tk.OracleQuery):
            axes, matrix = [wires.index(w) for w in operation.qubits], cirq.unitary(operation)
            branches = [(apply(tensor, matrix, axes), found) for tensor, found in branches]
            continue
        split, pair = len(inputs.shape), len(inputs.shape + outputs.shape)
        for first in range(0, len(operation.qubits), pair):
            both = operation.qubits[first : first + pair]
            branches = [(query(t, both[:split], both[split:]), found) for t, found in branches]
        for index, table in enumerate(tables):
            branches = [
                branch
                for tensor, found in branches
                for branch in ((tensor * ~table, found), (tensor * table, found | {index}))
            ]

    accepts = [(weight_of_w(tensor, wires), found) for tensor, found in branches]
    weights = [(np.linalg.norm(tensor) ** 2, found) for tensor, found in branches]
    return [
        sum(weight for weight, _ in accepts),
        sum(weight for weight, found in weights if found),
        sum(weight for weight, found in accepts if found),
        *(sum(w for w, found in weights if index in found) for index in range(len(tables))),
    ]


def has_collision(database):
    return any(database[a] == database[b] for a, b in itertools.combinations(database, 2))


def has_zero(database):
    return any(value == 0 for value in database.values())


def has_either(database):
    return has_collision(database) or has_zero(database)


def has_fixed_point(database):
    return any(x == value for x, value in database.items())


def numbers(outcome):
    estimates = outcome.accept, outcome.find, outcome.accept_and_find, *outcome.find_by_relation
    return [estimate.value for estimate in estimates]


Z, BITS = tk.Cyclic, tk.Bits
FUNCTIONS = {
    "Z3 to Z2": tk.uniform(Z(3), Z(2)),
    "Z2 to Z3": tk.uniform(Z(2), Z(3)),
    "Z3 to Z4": tk.uniform(Z(3), Z(4)),
    "Z3 to Z5": tk.uniform(Z(3), Z(5)),
    "bits": tk.uniform(BITS(2), BITS(2)),
    "bernoulli": tk.bernoulli(BITS(2), 0.2),
    "one row": tk.Distribution(Z(3), Z(3), [0.5, 0.2, 0.3]),
    "skewed Z2": skewed(Z(3), Z(2), 1),
    "skewed Z3": skewed(Z(3), Z(3), 2),
    "skewed Z4": skewed(Z(2), Z(4), 3),
    "skewed Z5": skewed(Z(3), Z(5), 4),
    "skewed bits": skewed(BITS(1), BITS(3), 5),
}
