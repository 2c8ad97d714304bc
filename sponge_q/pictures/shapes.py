"""What a drawing is made of. Lengths are pixels, and y points down."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

Point = tuple[float, float]

# Blue and vermilion stay apart under colour blindness, and each has a line style too.
INK, FAINT, FRAME, PAPER = "#1c1c1c", "#666666", "#cccccc", "#ffffff"
PATH, BAD, ROOTED = "#0b5fa5", "#c43c00", "#e8f1f8"
POINTS_PER_PIXEL = 0.75
CHARACTER_WIDTH = 0.62
"""A character's width is about this share of the font's size."""


class Box(NamedTuple):
    at: Point
    size: Point
    fill: str = PAPER
    stroke: str = INK
    width: float = 1
    dash: tuple[float, ...] = ()
    radius: float = 4

    def overlap(self, other: Box) -> float:
        """The area that both cover."""
        (x, y), (u, v) = self.at, other.at
        across = min(x + self.size[0], u + other.size[0]) - max(x, u)
        if across <= 0:
            return 0
        return across * max(0, min(y + self.size[1], v + other.size[1]) - max(y, v))


class Curve(NamedTuple):
    """Cubic Bezier curves end to end: a start, then three points for each."""

    points: tuple[Point, ...]
    stroke: str = FAINT
    width: float = 1.1
    dash: tuple[float, ...] = ()

    def at(self, share: float) -> Point:
        pieces = len(self.points) // 3
        piece = min(int(share * pieces), pieces - 1)
        a, b, c, d = (complex(*point) for point in self.points[3 * piece : 3 * piece + 4])
        t = share * pieces - piece
        point = (1 - t) ** 3 * a + 3 * t * (1 - t) ** 2 * b + 3 * t**2 * (1 - t) * c + t**3 * d
        return point.real, point.imag

    @property
    def head(self) -> tuple[Point, Point, Point]:
        tip, before = complex(*self.points[-1]), complex(*Curve(self.points[-4:]).at(0.94))
        back = (before - tip) / abs(before - tip) * (6 + self.width)
        left, right = tip + back * (1 + 0.45j), tip + back * (1 - 0.45j)
        return self.points[-1], (left.real, left.imag), (right.real, right.imag)


class Label(NamedTuple):
    """`at` is the middle of its left end, or with `is_centred` its middle.

    `latex` is its form in TikZ, where that is not the text itself.
    """

    at: Point
    text: str
    size: float = 11
    colour: str = INK
    is_centred: bool = True
    is_bold: bool = False
    latex: str = ""

    @property
    def width(self) -> float:
        return len(self.text) * self.size * CHARACTER_WIDTH * (1.1 if self.is_bold else 1)


Shape = Box | Curve | Label


@dataclass
class Drawing:
    """Later shapes cover earlier ones."""

    shapes: list[Shape] = field(default_factory=list)

    def bounds(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom."""
        xs, ys = zip(*(point for shape in self.shapes for point in _extremes(shape)), strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    @property
    def size(self) -> Point:
        left, top, right, bottom = self.bounds() if self.shapes else (0, 0, 0, 0)
        return right - left, bottom - top

    def moved_to(self, corner: Point) -> Drawing:
        left, top, _, _ = self.bounds()
        return Drawing([_moved(shape, corner[0] - left, corner[1] - top) for shape in self.shapes])

    def add(self, other: Drawing, gap: float = 10, beside: bool = False) -> Drawing:
        """Below what is there, or to its right."""
        left, top, right, bottom = self.bounds() if self.shapes else (0, 0, -gap, -gap)
        corner = (right + gap, top) if beside else (left, bottom + gap)
        self.shapes += other.moved_to(corner).shapes
        return self


def stacked(parts: Iterable[Drawing], gap: float = 10, beside: bool = False) -> Drawing:
    whole = Drawing()
    for part in parts:
        whole.add(part, gap, beside)
    return whole


def in_rows(panels: Iterable[Drawing], width: float, gap: float) -> list[list[Drawing]]:
    rows: list[list[Drawing]] = []
    room = 0.0
    for panel in panels:
        if not rows or panel.size[0] > room:
            rows.append([])
            room = width
        rows[-1].append(panel)
        room -= panel.size[0] + gap
    return rows


def _extremes(shape: Shape) -> list[Point]:
    if isinstance(shape, Curve):
        return [*shape.points[::3], *(shape.at(step / 4) for step in (1, 2, 3))]
    x, y = shape.at
    if isinstance(shape, Box):
        return [shape.at, (x + shape.size[0], y + shape.size[1])]
    x -= shape.width / 2 * shape.is_centred
    return [(x, y - shape.size * 0.6), (x + shape.width, y + shape.size * 0.6)]


def _moved(shape: Shape, right: float, down: float) -> Shape:
    if isinstance(shape, Curve):
        return shape._replace(points=tuple((x + right, y + down) for x, y in shape.points))
    return shape._replace(at=(shape.at[0] + right, shape.at[1] + down))
