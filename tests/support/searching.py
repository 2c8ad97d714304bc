"""Distinguishers that look for their answers among earlier ones."""

import random


def birthday(oracles, queries):
    seen = []
    for block in range(queries):
        if (inner := oracles.public(block, 0)[1]) in seen:
            return True
        seen.append(inner)
    return False


def random_searcher(seed, queries, idle=0):
    """Each move is a seeded function of the searches so far. It ends with `idle` more queries."""

    def searcher(oracles):
        seen, view = [0], []
        outers = min(1 << oracles.sponge.rate, 4)
        for turn in range(queries):
            rng = random.Random(f"{seed}{view}")
            start = rng.choice([0, 0, 0, 1, seen[-1]])
            inner = oracles.public(rng.choice([turn, rng.randrange(4)]) % outers, start)[1]
            view.append(inner in rng.choice([seen, seen, seen[1:], [1, *seen[::-2]]]))
            if view[-1] and rng.random() < 0.3:
                view.append(inner in seen[::2] or inner == seen[-1])
            if view[-1] and rng.random() < 0.6:
                break
            seen.append(inner ^ (rng.random() < 0.15))
        for turn in range(idle):
            oracles.public(turn % outers, 1)
        return any(view) != (random.Random(f"{seed}{view}!").random() < 0.2)

    return searcher
