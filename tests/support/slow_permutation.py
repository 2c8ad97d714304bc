"""Both worlds over a permutation straight from docs/games.md, sharing no code with sponge-q.

A world is (edges, known blocks of H). Each query gives a list of (chance, answer, new world).
States are pairs (outer, inner), the rate is 1, and the padding is pad10*.
"""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import product

START = (frozenset(), frozenset())


def paths_of(edges):
    """For each rooted supernode: the blocks that lead to it, and the outer part on arrival."""
    paths, queue = {0: ((), 0)}, [0]
    for supernode in queue:
        blocks, arrival = paths[supernode]
        for (outer, inner), answer in sorted(edges):
            if inner == supernode and answer[1] not in paths:
                paths[answer[1]] = (*blocks, outer ^ arrival), answer[0]
                queue.append(answer[1])
    return paths


class Worlds:
    def __init__(self, capacity):
        self.supernodes = range(2**capacity)
        self.states = list(product((0, 1), self.supernodes))
        self.ask = cache(self.ask)

    def ask(self, ideal, world, kind, argument):
        if kind == "private":
            return self.private(ideal, world, *argument)
        edges = world[0] if kind == "public" else {edge[::-1] for edge in world[0]}
        if argument in (known := dict(edges)):
            return [(1, known[argument], world)]
        free = [state for state in self.states if state not in known.values()]
        draws = [(1, free, world)]
        if ideal:
            simulate = self.forward if kind == "public" else self.backward
            draws = simulate(world, argument, free)
        order = 1 if kind == "public" else -1
        return [
            (Fraction(chance, len(states)), state, (old | {(argument, state)[::order]}, blocks))
            for chance, states, (old, blocks) in draws
            for state in states
        ]

    def block(self, world, path):
        if not any(path):
            return [(Fraction(1, 2), bit, world) for bit in (0, 1)]
        if path in (known := dict(world[1])):
            return [(1, known[path], world)]
        return [(Fraction(1, 2), bit, (world[0], world[1] | {(path, bit)})) for bit in (0, 1)]

    def forward(self, world, state, free):
        paths = paths_of(world[0])
        if state[1] not in paths:
            return [(1, free, world)]
        taken = {*paths, *(source[1] for source, _ in world[0])}
        blocks, arrival = paths[state[1]]
        return [
            (chance, [t for t in free if t[0] == outer and t[1] not in taken] or free, after)
            for chance, outer, after in self.block(world, (*blocks, state[0] ^ arrival))
        ]

    def backward(self, world, state, free):
        paths = paths_of(world[0])
        rows = [[t for t in free if t[0] == outer and t[1] not in paths] for outer in (0, 1)]
        rows = [row for row in rows if row] or [free]
        return [(Fraction(1, len(rows)), row, world) for row in rows]

    def private(self, ideal, world, message, length):
        blocks = (*map(int, message), 1, *[0] * (length - 1))
        runs = [(1, (0, 0), "", world)]
        for count, block in enumerate(blocks, 1):
            shown = count > len(message)
            if ideal and not shown:
                continue
            longer = []
            for chance, state, digest, before in runs:
                if ideal:
                    steps = [(p, (bit, 0), w) for p, bit, w in self.block(before, blocks[:count])]
                else:
                    steps = self.ask(False, before, "public", (state[0] ^ block, state[1]))
                longer += [(chance * p, s, digest + str(s[0]) * shown, w) for p, s, w in steps]
            runs = longer
        return [(chance, digest, after) for chance, _, digest, after in runs]

    def after(self, belief, question):
        """A belief maps (ideal, world) to its chance. This splits it by the answer."""
        beliefs = defaultdict(lambda: defaultdict(Fraction))
        for (ideal, world), weight in belief.items():
            for chance, answer, later in self.ask(ideal, world, *question):
                beliefs[answer][ideal, later] += weight * chance
        return beliefs

    def best_advantage(self, budget, belief=None, seen=frozenset({0}), asked=frozenset()):
        """Over all adaptive strategies. Supernodes that were never seen are all alike."""
        belief = belief or {(False, START): 1, (True, START): 1}
        masses = [sum(w for key, w in belief.items() if key[0] == ideal) for ideal in (False, True)]
        best = max(masses[0] - masses[1], 0)
        if not (budget and all(masses)):
            return best
        for question, cost in self.questions(budget, seen):
            if question in asked:
                continue
            is_private = question[0] == "private"
            known = seen if is_private else seen | {question[1][1]}
            fresh = [inner for inner in self.supernodes if inner not in known]
            total = 0
            for answer, part in self.after(belief, question).items():
                if is_private or answer[1] in known:
                    total += self.best_advantage(budget - cost, part, known, asked | {question})
                elif answer[1] == fresh[0]:
                    more = known | {fresh[0]}
                    one = self.best_advantage(budget - cost, part, more, asked | {question})
                    total += len(fresh) * one
            best = max(best, total)
        return best

    def questions(self, budget, seen):
        fresh = [inner for inner in self.supernodes if inner not in seen]
        for kind, outer, inner in product(("public", "inverse"), (0, 1), [*seen, *fresh[:1]]):
            yield (kind, (outer, inner)), 1
        for bits in range(budget):
            for message, length in product(product("01", repeat=bits), range(1, budget - bits + 1)):
                yield ("private", ("".join(message), length)), bits + length
