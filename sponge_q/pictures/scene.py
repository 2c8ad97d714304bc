"""A graph to be drawn, and cutting a large one to the part that matters."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from sponge_q.common.libraries import nx
from sponge_q.construction.graph import SpongeGraph
from sponge_q.construction.supernodes import SupernodeGraph, edges_of
from sponge_q.traces.steps import Database, Step, graph_and_bad_input

MOST_EDGES = 40
EDGES_AFTER_A_CUT, EDGES_BESIDE = 20, 2
WALK_HEAD, WALK_TAIL = 2, 4

Node = tuple[int | None, int]
"""Outer and inner parts. A database does not hold its answers' outer parts."""


class Edge(NamedTuple):
    """`number` counts from 1 in the order added. It is None in a database, which has no order."""

    source: Node
    target: Node
    number: int | None = None
    on_path: bool = False
    is_bad: bool = False


class Gap(NamedTuple):
    """The edges of a walk that are left out between two that are drawn."""

    source: Node
    target: Node
    edges: int


@dataclass(frozen=True)
class Scene:
    """`distances` has each rooted supernode's from the root. It and `outgoing` are never cut."""

    edges: Sequence[Edge]
    distances: dict[int, int]
    outgoing: frozenset[int]
    gaps: Sequence[Gap] = ()
    caption: str = ""


def scene_of(thing: Step | Database | SpongeGraph, most_edges: int = MOST_EDGES) -> Scene:
    graph, bad = (thing, None) if isinstance(thing, SpongeGraph) else graph_and_bad_input(thing)
    walk: Sequence[int] = ()
    split, focus = graph.sponge.split, None
    if isinstance(thing, Step):
        walk, focus = thing.walk, thing.state
    on_path, edges = {*walk, focus}, {}
    for number, (state, answer) in enumerate(edges_of(graph).items(), 1):
        if isinstance(thing, Database):
            edges[state] = Edge(split(state), (None, answer))
        else:
            edges[state] = Edge(split(state), split(answer), number, state in on_path, state == bad)
    whole = Scene(list(edges.values()), _distances(edges.values()), frozenset(graph.outgoing))
    if len(edges) <= most_edges:
        return whole
    walks = [walk or _walk(graph, next(reversed(edges)) if focus is None else focus)]
    if bad is not None:
        walks += _walk(graph, bad), _other_way(graph, bad)
    return _cut(whole, edges, walks, min(most_edges, EDGES_AFTER_A_CUT))


def _distances(edges: Iterable[Edge]) -> dict[int, int]:
    graph = nx.DiGraph([(0, 0), *((edge.source[1], edge.target[1]) for edge in edges)])
    return dict(nx.single_source_shortest_path_length(graph, 0))


def _walk(graph: SupernodeGraph, state: int) -> Sequence[int]:
    return graph.walk_to(state) if graph.is_rooted(state) else [state]


def _other_way(graph: SupernodeGraph, bad: int) -> Sequence[int]:
    """The other way to the Bad edge's target: an earlier edge into it, or else one out of it."""
    mask = (1 << graph.sponge.capacity) - 1
    target = edges_of(graph)[bad] & mask
    for state, answer in edges_of(graph).items():
        if state == bad:
            break
        if answer & mask == target:
            return _walk(graph, state)
    return [state for state in edges_of(graph) if state & mask == target and state != bad][:1]


def _cut(whole: Scene, edges: dict[int, Edge], walks: Sequence[Sequence[int]], room: int) -> Scene:
    kept = {state for walk in walks for state in (*walk[:WALK_HEAD], *walk[-WALK_TAIL:])}
    gaps = []
    for walk in walks:
        places = [place for place, state in enumerate(walk) if state in kept]
        for before, after in pairwise(places):
            if after > before + 1:
                gaps.append(
                    Gap(edges[walk[before]].target, edges[walk[after]].source, after - before - 1)
                )
    spare = {edges[state].source[1]: EDGES_BESIDE for state in kept}
    on_walks = {state for walk in walks for state in walk}
    for state, edge in reversed(edges.items()):
        if len(kept) < room and spare.get(edge.source[1]) and state not in on_walks:
            kept.add(state)
            spare[edge.source[1]] -= 1
    what = "the Bad edge, " * any(edge.is_bad for edge in whole.edges)
    caption = (
        f"Cut to {len(kept)} of {len(edges):,} edges: {what}the latest path, and edges beside it."
    )
    caption += " +n: n edges of a path." * bool(gaps)
    shown = [edge for state, edge in edges.items() if state in kept]
    return replace(whole, edges=shown, gaps=list(dict.fromkeys(gaps)), caption=caption)
