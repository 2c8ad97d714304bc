"""Where a scene's boxes go: a column for each distance from the root, and the unrooted below."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import inf
from statistics import fmean
from typing import NamedTuple

from sponge_q.common.libraries import nx
from .scene import Edge, Gap, Node, Scene
from .shapes import Point

BOX_WIDTH, NODE_WIDTH, HEADER, ROW = 84, 68, 32, 21
COLUMN, BOX_GAP, BAND_GAP = 152, 20, 36
COLUMNS_IN_A_BAND, MOST_COLUMNS_UNWOUND = 7, 10


class Place(NamedTuple):
    """A supernode's box, with its nodes from top to bottom."""

    at: Point
    nodes: Sequence[Node]

    @property
    def height(self) -> float:
        return HEADER + ROW * len(self.nodes) + 3

    def y_of(self, node: Node) -> float:
        return self.at[1] + HEADER + ROW * (self.nodes.index(node) + 0.5)


def lay_out(scene: Scene) -> dict[int, Place]:
    links: list[Edge | Gap] = [*scene.edges, *scene.gaps]
    nodes: dict[int, list[Node]] = {0: [(0, 0)]}
    for node in (end for link in links for end in (link.source, link.target)):
        if node not in nodes.setdefault(node[1], []):
            nodes[node[1]].append(node)
    for held in nodes.values():
        held.sort(key=lambda node: -1 if node[0] is None else node[0])

    places: dict[int, Place] = {}
    rooted = {inner: scene.distances[inner] for inner in nodes if inner in scene.distances}
    bottom = _place_columns(rooted, nodes, links, places, (0, 0))
    # Unrooted pieces are packed like words: side by side while they fit.
    left, top = 0.0, bottom + BAND_GAP
    for piece in _pieces([inner for inner in nodes if inner not in rooted], links):
        width = COLUMN * min(len(set(piece.values())), COLUMNS_IN_A_BAND)
        if left and left + width > COLUMN * COLUMNS_IN_A_BAND:
            left, top = 0.0, bottom + BOX_GAP
        bottom = max(bottom, _place_columns(piece, nodes, links, places, (left, top)))
        left += width
    return places


def _place_columns(
    depths: dict[int, int],
    nodes: dict[int, list[Node]],
    links: Sequence[Edge | Gap],
    places: dict[int, Place],
    corner: Point,
) -> float:
    """A long row of columns winds back and forth. Returns the lowest y."""
    columns = defaultdict(list)
    for inner, depth in depths.items():
        columns[depth].append(inner)
    ordered, top = sorted(columns), corner[1]
    length = len(ordered) if len(ordered) <= MOST_COLUMNS_UNWOUND else COLUMNS_IN_A_BAND
    for band, first in enumerate(range(0, len(ordered), length)):
        placed: dict[int, Place] = {}
        for slot, depth in enumerate(ordered[first : first + length]):
            x = corner[0] + COLUMN * (length - 1 - slot if band % 2 else slot)
            parents = {
                link.target[1]: link.source
                for link in reversed(links)
                if depths.get(link.target[1]) == depth and link.source[1] in placed
            }
            column = {inner: nodes[inner] for inner in columns[depth]}
            placed |= _place_column(column, x, parents, placed)
        shift = top - min(place.at[1] for place in placed.values())
        for inner, place in placed.items():
            places[inner] = place._replace(at=(place.at[0], place.at[1] + shift))
        top = max(places[inner].at[1] + places[inner].height for inner in placed) + BAND_GAP
    return top - BAND_GAP


def _place_column(
    nodes: dict[int, list[Node]], x: float, parents: dict[int, Node], placed: dict[int, Place]
) -> dict[int, Place]:
    """Place one column's boxes in the order of their parents, and level with them on average."""
    order = {inner: placed[node[1]].y_of(node) for inner, node in parents.items()}
    wishes = {inner: placed[node[1]].at[1] for inner, node in parents.items()}
    tops, free = {}, min(wishes.values(), default=0.0)
    for inner in sorted(nodes, key=lambda inner: order.get(inner, inf)):
        tops[inner] = max(free, wishes.get(inner, free))
        free = tops[inner] + Place((x, 0), nodes[inner]).height + BOX_GAP
    lift = fmean([tops[inner] - wishes[inner] for inner in wishes] or [0])
    return {inner: Place((x, top - lift), nodes[inner]) for inner, top in tops.items()}


def _pieces(inners: Iterable[int], links: Sequence[Edge | Gap]) -> list[dict[int, int]]:
    """Each connected piece, with its supernodes' depths."""
    graph = nx.DiGraph()
    graph.add_nodes_from(inners)
    ends = ((link.source[1], link.target[1]) for link in links)
    graph.add_edges_from([pair for pair in ends if pair[0] in graph and pair[1] in graph])
    pieces = []
    for members in nx.weakly_connected_components(graph):
        depths: dict[int, int] = {}
        for start in sorted(members, key=lambda inner: (graph.in_degree(inner), inner)):
            if start not in depths:
                depths = {**nx.single_source_shortest_path_length(graph, start), **depths}
        pieces.append(depths)
    return pieces
