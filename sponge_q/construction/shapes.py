"""The shape of a graph of supernodes: which of them are equal, and which is the root."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from sponge_q.common.libraries import nx

Edges = tuple[tuple[int, int], ...]
"""Each edge's two supernodes. 0 is the root, and the other numbers only tell supernodes apart."""


class ShapeIndex:
    """Gives all graphs of one shape the same edges."""

    def __init__(self) -> None:
        self._known: dict[Edges, Edges] = {}
        self._by_degrees: dict[object, list[Edges]] = defaultdict(list)

    def shape_of(self, graph: Iterable[tuple[int, int]]) -> Edges:
        names = {0: 0}
        edges = tuple(
            (names.setdefault(source, len(names)), names.setdefault(target, len(names)))
            for source, target in graph
        )
        if edges not in self._known:
            similar = self._by_degrees[_degrees(edges)]
            shape = next((one for one in similar if _are_alike(one, edges)), None)
            if shape is None:
                similar.append(shape := _from_the_root(edges))
            self._known[edges] = shape
        return self._known[edges]


def rooted_in(edges: Edges) -> frozenset[int]:
    return frozenset({0, *nx.descendants(nx.DiGraph([(0, 0), *edges]), 0)})


def _degrees(edges: Edges) -> object:
    leaving, entering = Counter(a for a, _ in edges), Counter(b for _, b in edges)
    return tuple(sorted((not one, leaving[one], entering[one]) for one in leaving | entering))


def _are_alike(one: Edges, other: Edges) -> bool:
    def graph(edges: Edges) -> nx.MultiDiGraph:
        # Only the root has an edge from -1, and only -1 has more loops than there are entries.
        return nx.MultiDiGraph([*edges, (-1, 0), *[(-1, -1)] * (len(edges) + 1)])

    return bool(nx.is_isomorphic(graph(one), graph(other)))


def _from_the_root(edges: Edges) -> Edges:
    """Renumbered along the paths, those from the root first."""
    names, waiting, ordered = {0: 0}, list(edges), []
    while waiting:
        targets = {target for _, target in waiting}
        edge = min(waiting, key=lambda e: (names.get(e[0], len(names)), e[0] in targets))
        waiting.remove(edge)
        source, target = (names.setdefault(end, len(names)) for end in edge)
        ordered.append((source, target))
    return tuple(sorted(ordered))
