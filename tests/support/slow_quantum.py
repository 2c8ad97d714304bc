"""Quantum Games 2-5 straight from docs/games.md, sharing no code with the engine.

The state is a dictionary from (bits, database, Find outcomes) to an amplitude. g and H are plain
tables, all played at once: an amplitude is an array with one axis for each of their entries.
"""

from collections import defaultdict
from functools import cache

import cirq
import networkx as nx
import numpy as np


@cache
def compressed_oracle(size):
    """The matrix F . XOR . F, indexed by [new entry, new target, entry, target]; -1 is absent."""
    absent, uniform = np.eye(size + 1)[-1], np.append(np.full(size, size**-0.5), 0)
    swap = np.eye(size + 1) - np.outer(absent, absent) - np.outer(uniform, uniform)
    swap = np.kron(swap + np.outer(absent, uniform) + np.outer(uniform, absent), np.eye(size))
    xor = np.zeros((size + 1, size, size + 1, size))
    for entry in range(size + 1):
        for target in range(size):
            xor[entry, target ^ (entry % size), entry, target] = 1
    return (swap @ xor.reshape(swap.shape) @ swap).reshape(xor.shape)


def read(bits, qubits):
    return int("0" + "".join(str(bits >> qubit & 1) for qubit in qubits), 2)


def xor(bits, qubits, value):
    for place, qubit in enumerate(reversed(qubits)):
        bits ^= (value >> place & 1) << qubit
    return bits


class SlowGame:
    def __init__(self, case, proof, game):
        self.case, self.proof, self.game = case, proof, game
        self.rate, self.capacity = case["rate"], case["capacity"]
        outputs = [len(op[2]) for op in case["ops"] if op[0] == "private"]
        self.longest = -(-max(outputs, default=1) // self.rate)
        self.state = {(0, (), ()): np.array(1 + 0j)}
        self.axes = {}
        self.next_work_qubit = 100
        self.view = cache(self.view)

    def numbers(self):
        for name, *arguments in self.case["ops"]:
            if name == "public":
                self.call(*arguments)
            elif name == "private":
                (self.ask_random_oracle if self.game == 5 else self.ask_sponge)(*arguments)
            elif name == "RY":
                self.gate(cirq.ry(arguments[0]), arguments[1:])
            elif name == "MCZ":
                self.gate(cirq.Z.controlled(len(arguments) - 1), arguments)
            else:
                self.gate(getattr(cirq, name), arguments)
        totals = np.zeros(3)
        for (bits, _, finds), amplitude in self.state.items():
            accept = read(bits, self.case["measure"]) in self.case["accept"]
            events = np.array([accept, any(finds), accept and any(finds)])
            totals += events * np.mean(abs(amplitude) ** 2)
        return list(totals)

    def update(self, terms):
        state = defaultdict(int)
        for key, amplitude in self.state.items():
            for new_key, factor in terms(*key):
                state[new_key] = state[new_key] + factor * amplitude
        self.state = {key: value for key, value in state.items() if np.max(abs(value)) > 1e-13}

    def gate(self, gate, qubits):
        matrix = cirq.unitary(gate)

        def terms(bits, *rest):
            old = read(bits, qubits)
            for new in np.flatnonzero(matrix[:, old]).tolist():
                yield (xor(bits, qubits, old ^ new), *rest), matrix[new, old]

        self.update(terms)

    def values_of(self, *entry):
        """Each value of a table's entry, with the indicator of the tables that have it."""
        axis = self.axes.setdefault(entry, len(self.axes))
        for value, indicator in enumerate(np.eye(1 << self.rate)):
            yield value, indicator.reshape(-1, *[1] * axis)

    def pad(self, message):
        if not isinstance(self.case["padding"], str):
            return message + self.case["padding"].suffix(len(message), self.rate)
        tail = "1" if self.case["padding"] == "pad10*1" else ""
        padded = message + "1"
        while len(padded + tail) % self.rate:
            padded += "0"
        return padded + tail

    def view(self, s, others):
        """The bad supernodes and the walk to s, or None if s is unrooted or the graph saturated."""
        size, graph = 1 << self.capacity, nx.MultiDiGraph()
        graph.add_node(0)
        graph.add_edges_from((state % size, inner, state, {}) for state, inner in others)
        rooted = {0} | nx.descendants(graph, 0)
        taken = rooted | {state % size for state, _ in others}
        if s % size not in rooted or len(taken) == size:
            return None
        edge_paths = nx.all_simple_edge_paths(graph, 0, s % size) if s % size else [[]]
        walks = [[state for _, _, state in edges] for edges in edge_paths]
        return taken, [*min(walks, key=lambda walk: (len(walk), walk)), s]

    def follow(self, walk, blocks="", previous=0):
        previous *= "overwrite" not in self.case
        blocks += format(walk[0] >> self.capacity ^ previous, f"0{self.rate}b")
        entry = ("g", walk[0])
        for length in range(len(blocks)):
            for index in range(self.longest):
                if self.pad(blocks[:length]) + "0" * self.rate * index == blocks:
                    entry = ("H", blocks[:length], index)
        for value, indicator in self.values_of(*entry):
            if len(walk) == 1:
                yield value, indicator
            else:
                for answer, rest in self.follow(walk[1:], blocks, value):
                    yield answer, indicator * rest

    def call(self, source, target):
        size, outer, inner = 1 << self.capacity, target[: self.rate], target[self.rate :]

        def outer_terms(bits, database, finds):
            s = read(bits, source)
            view = self.view(s, tuple(entry for entry in database if entry[0] != s))
            answers = self.follow(view[1]) if view and self.game >= 4 else self.values_of("g", s)
            for value, indicator in answers:
                yield (xor(bits, outer, value), database, finds), indicator

        def inner_terms(bits, database, finds):
            s, old = read(bits, source), read(bits, inner)
            others = tuple(entry for entry in database if entry[0] != s)
            column = compressed_oracle(size)[:, :, dict(database).get(s, size), old]
            for value, new in np.argwhere(abs(column) > 1e-13).tolist():
                after = others if value == size else tuple(sorted([*others, (s, value)]))
                if self.proof != "quantum-rooted":
                    held = [0, *(entry[1] for entry in after)]
                    find = len(set(held)) < len(held)
                else:
                    find = bool((view := self.view(s, others)) and value in view[0])
                key = xor(bits, inner, old ^ new), after, (*finds, find and self.game >= 3)
                yield key, column[value, new]

        self.update(outer_terms)
        self.update(inner_terms)
        if self.proof == "quantum-outer" and self.game >= 3:
            self.measure_outer_database()

    def measure_outer_database(self):
        """g's database lacks an input in that part of an amplitude which is flat along its axis."""
        state = defaultdict(int)
        for (bits, database, finds), amplitude in self.state.items():
            held, quiet = dict(database), amplitude
            for (table, s, *_), axis in self.axes.items():
                is_watched = (
                    table == "g" and s not in held and s % (1 << self.capacity) in held.values()
                )
                if is_watched and axis < np.ndim(quiet):
                    quiet = quiet.mean(axis=-1 - axis, keepdims=True)
            state[bits, database, finds] = state[bits, database, finds] + quiet
            caught = bits, database, (*finds[:-1], True)
            state[caught] = state[caught] + amplitude - quiet
        self.state = state

    def ask_random_oracle(self, message, target):
        for index, start in enumerate(range(0, len(target), self.rate)):
            part = target[start : start + self.rate]

            def terms(bits, *rest, index=index, part=part):
                x = "".join(str(bits >> qubit & 1) for qubit in message)
                for value, indicator in self.values_of("H", x, index):
                    yield (xor(bits, part, value >> self.rate - len(part)), *rest), indicator

            self.update(terms)

    def ask_sponge(self, message, target):
        width, padded = self.rate + self.capacity, self.pad("m" * len(message))
        absorbed = len(padded) // self.rate
        calls = absorbed + -(-len(target) // self.rate) - 1
        first, self.next_work_qubit = self.next_work_qubit, self.next_work_qubit + 100
        work = [list(range(first + i * width, first + (i + 1) * width)) for i in range(calls + 1)]

        def source(call):
            spare = list(range(first + 90, first + 90 + self.rate))
            return spare + work[call][self.rate :] if "overwrite" in self.case else work[call]

        def toggle_block(call):
            for bit, symbol in enumerate(padded):
                if bit // self.rate == call and symbol == "m":
                    self.gate(cirq.CNOT, [message[bit], source(call)[bit % self.rate]])
                elif bit // self.rate == call and symbol == "1":
                    self.gate(cirq.X, [source(call)[bit % self.rate]])

        def step(call):
            toggle_block(call)
            self.call(source(call), work[call + 1])
            toggle_block(call)

        for call in range(calls):
            step(call)
        for bit, qubit in enumerate(target):
            self.gate(cirq.CNOT, [work[absorbed + bit // self.rate][bit % self.rate], qubit])
        for call in reversed(range(calls)):
            step(call)
