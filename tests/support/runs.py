"""Distinguishers and independent checks for the tests of traces and pictures."""

import networkx as nx

import sponge_q as sq

HOSTILE = "</script><img src=x onerror=alert(1)> &amp; \"q' \\N $x^{2}$ %_#~ ]]> \x1b[31m\n\u202eé"


def wanderer(queries, private=False):
    """Mostly asks supernodes that it has seen."""

    def wander(oracles):
        sponge, seen, outer = oracles.sponge, [0], 0
        for _ in range(queries):
            if private and not oracles.coin(4):
                outer = int(oracles.private("10"[: oracles.coin(3)], 2)[0])
                continue
            inner = seen[oracles.coin(len(seen))]
            inner = inner if oracles.coin(4) else oracles.coin(2**sponge.capacity)
            outer, inner = oracles.public(oracles.coin(2**sponge.rate), inner)
            seen.append(inner)
        return outer % 2

    return wander


def named(name):
    def function(oracles):
        return oracles.public(*oracles.public(1, 0))[0]

    function.__name__ = function.__qualname__ = name
    return function


def sets_by_networkx(pairs):
    """R and U, from the inner parts at each edge's two ends."""
    graph = nx.DiGraph(list(pairs))
    graph.add_node(0)
    return {0} | nx.descendants(graph, 0), {source for source, _ in graph.edges}


def sets_after(steps):
    edges = [(step.sponge, step.state, step.answer) for step in steps if step.state is not None]
    return sets_by_networkx((s.split(a)[1], s.split(b)[1]) for s, a, b in edges)


def last_step(queries, rate, capacity, seed=1):
    return sq.trace(wanderer(queries), sq.Sponge(rate, capacity), seed=seed).steps[-1]
