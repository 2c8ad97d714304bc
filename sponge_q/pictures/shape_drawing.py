"""A database's shape: its supernodes in a row, with arcs between them."""

from collections import Counter

from sponge_q.construction.shapes import Edges, rooted_in
from sponge_q.traces.steps import word_name
from .graph_drawing import supernode_box, text
from .shapes import FAINT, INK, Curve, Drawing, Label, Point, Shape

WIDTH, HEIGHT, SPACING = 30, 22, 54


def draw_shape(shape: Edges, most_edges: int) -> Drawing:
    edges, rooted = shape[:most_edges], rooted_in(shape)
    order = sorted({0, *(end for edge in edges for end in edge)})
    parts: list[Shape] = []
    for place, node in enumerate(order):
        x = SPACING * place
        corner = x - WIDTH / 2, -HEIGHT / 2
        latex = f"$w_{{{node}}}$" if node else "$0$"
        parts.append(supernode_box(corner, (WIDTH, HEIGHT), node, node in rooted))
        parts.append(Label((x, 0), word_name(node), latex=latex))
    earlier = Counter[tuple[int, int]]()
    for edge in edges:
        source, target = map(order.index, edge)
        parts.append(Curve(_arc(source, target, earlier[edge]), INK))
        earlier[edge] += 1
    drawing, cut = Drawing(parts), f"Cut to {most_edges} of {len(shape):,} edges."
    return drawing.add(text(cut, FAINT)) if len(shape) > most_edges else drawing


def _arc(source: int, target: int, parallel: int) -> tuple[Point, ...]:
    """Loops and forward arcs pass above the row, and backward arcs below."""
    start, end = SPACING * source, SPACING * target
    if target == source + 1 and not parallel:
        step = (SPACING - WIDTH) / 3
        return tuple((start + WIDTH / 2 + step * n, 0) for n in range(4))
    side = 1 if target < source else -1
    edge, rise = side * HEIGHT / 2, side * (12 + 7 * max(abs(target - source), 1) + 10 * parallel)
    if source == target:
        spread = 14 + 6 * parallel
        top = edge + rise * 1.3
        return (start + 5, edge), (start + spread, top), (start - spread, top), (start - 5, edge)
    start, end = start - side * 10, end + side * 10
    return (start, edge), (start, edge + rise), (end, edge + rise), (end, edge)
