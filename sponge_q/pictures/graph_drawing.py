"""A scene as shapes."""

from collections.abc import Iterator
from math import copysign

from sponge_q.reports.numbers import short
from sponge_q.reports.render import printable
from .layout import BOX_WIDTH, NODE_WIDTH, Place, lay_out
from .routes import Router
from .scene import Edge, Gap, Node, Scene
from .shapes import BAD, FAINT, INK, PAPER, PATH, ROOTED, Box, Curve, Drawing, Label, Point, Shape

BAD_DASH, GAP_DASH, UNROOTED_DASH = (6.0, 3.0), (1.5, 3.5), (4.0, 3.0)
LONGEST_TITLE = 110
TAG_PLACES = (0.5, 0.42, 0.58, 0.34, 0.66, 0.25, 0.75, 0.17, 0.83)


def draw_scene(scene: Scene, places: dict[int, Place] | None = None) -> Drawing:
    """`places` may be those of a later scene, so that nothing moves as the graph grows."""
    places = places or lay_out(scene)
    links: list[Edge | Gap] = [*scene.edges, *scene.gaps]
    shown = {(0, 0), *(end for link in links for end in (link.source, link.target))}
    shapes: list[Shape] = []
    for inner, place in places.items():
        if nodes := [node for node in place.nodes if node in shown]:
            shapes += _supernode(scene, inner, place, nodes)
    router = Router(places)
    curves = [_styled(link, router.route(link.source, link.target)) for link in links]
    shapes += sorted(curves, key=lambda curve: (curve.stroke == BAD, curve.width))
    taken = [Box(place.at, (BOX_WIDTH, place.height)) for place in places.values()]
    for link, curve in zip(links, curves, strict=True):
        shapes += _tag(link, curve, taken)
    drawing = Drawing(shapes)
    return drawing.add(text(scene.caption, colour=FAINT)) if scene.caption else drawing


def text(
    words: str, colour: str = INK, size: float = 12, is_bold: bool = False, latex: str = ""
) -> Drawing:
    words = printable(words)
    if len(words) > LONGEST_TITLE:
        words, latex = words[: LONGEST_TITLE - 3] + "...", ""
    return Drawing([Label((0, 0), words, size, colour, False, is_bold, latex)])


def supernode_box(at: Point, size: Point, inner: int, is_rooted: bool) -> Box:
    if not is_rooted:
        return Box(at, size, dash=UNROOTED_DASH)
    return Box(at, size, ROOTED, width=1 if inner else 2.6)


def _supernode(scene: Scene, inner: int, place: Place, nodes: list[Node]) -> Iterator[Shape]:
    (x, y), distance = place.at, scene.distances.get(inner)
    middle, size = x + BOX_WIDTH / 2, (BOX_WIDTH, place.height)
    yield supernode_box(place.at, size, inner, distance is not None)
    marks = ["R"] * (distance is not None) + ["U"] * (inner in scene.outgoing)
    marks += ["root" if not inner else f"d={distance}"] * (distance is not None)
    yield Label((middle, y + 11), short(inner), 11, is_bold=True)
    yield Label((middle, y + 24), " ".join(marks), 9.5, FAINT)
    for node in nodes:
        level = place.y_of(node)
        yield Box((middle - NODE_WIDTH / 2, level - 8), (NODE_WIDTH, 16), stroke=FAINT, radius=8)
        yield Label((middle, level), "?" if node[0] is None else short(node[0]), 10)


def _styled(link: Edge | Gap, points: tuple[Point, ...]) -> Curve:
    if isinstance(link, Gap):
        return Curve(points, FAINT, 1.6, GAP_DASH)
    if link.is_bad:
        return Curve(points, BAD, 2.8, BAD_DASH)
    return Curve(points, PATH, 2.8) if link.on_path else Curve(points)


def _tag(link: Edge | Gap, curve: Curve, taken: list[Box]) -> Iterator[Shape]:
    """The edge's label, placed where it covers the least of `taken`. It is added to `taken`."""
    if isinstance(link, Gap):
        words = f"+{link.edges}"
    else:
        words = " ".join(filter(None, [str(link.number or ""), "Bad" * link.is_bad]))
    if not words:
        return
    label = Label((0, 0), words, 9.5, curve.stroke, is_bold=curve.width > 2)
    width, (start, top), (end, bottom) = label.width + 4, curve.points[0], curve.points[-1]
    # On a small loop it would hide the loop.
    is_loop = start == end and abs(bottom - top) < 50
    aside = copysign(width / 2 + 2, curve.points[1][0] - start) * is_loop
    spots = (
        Box((x + aside - width / 2, y - 6), (width, 12), stroke=PAPER, radius=3)
        for x, y in map(curve.at, TAG_PLACES)
    )
    best = min(spots, key=lambda spot: sum(map(spot.overlap, taken)))
    taken.append(best)
    yield best
    yield label._replace(at=(best.at[0] + width / 2, best.at[1] + 6))
