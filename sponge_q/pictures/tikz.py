"""A drawing as a `tikzpicture`, which needs only the package tikz."""

from collections.abc import Iterable

from sponge_q.common.limits import at_most
from sponge_q.reports.latex import as_comment, escaped
from .shapes import POINTS_PER_PIXEL, Box, Curve, Drawing, Label, Point, Shape

FORMATS = (".tex", ".tikz")
LARGEST_IN_POINTS = 16_000  # TeX has no longer dimension.


def as_tikz(drawing: Drawing, comments: Iterable[str]) -> str:
    extent = round(max(map(abs, drawing.bounds())) * POINTS_PER_PIXEL)
    at_most(LARGEST_IN_POINTS, extent, "a TikZ picture's size in points")
    colours = dict.fromkeys(one for shape in drawing.shapes for one in _colours(shape))
    lines = [
        *map(as_comment, comments),
        rf"\begin{{tikzpicture}}[x={POINTS_PER_PIXEL}pt, y=-{POINTS_PER_PIXEL}pt,",
        r"  every node/.style={inner sep=0pt, font=\fontsize{10}{12}\selectfont}]",
        *(rf"\definecolor{{{_name(one)}}}{{HTML}}{{{one[1:].upper()}}}" for one in colours),
        *map(_command, drawing.shapes),
        r"\end{tikzpicture}",
    ]
    return "\n".join(lines) + "\n"


def _colours(shape: Shape) -> list[str]:
    if isinstance(shape, Label):
        return [shape.colour]
    return [shape.stroke, shape.fill] if isinstance(shape, Box) else [shape.stroke]


def _command(shape: Shape) -> str:
    if isinstance(shape, Label):
        text = r"\bfseries " * shape.is_bold + (shape.latex or escaped(shape.text))
        anchor = "mid" if shape.is_centred else "mid west"
        style = f"text={_name(shape.colour)}, anchor={anchor}, scale={shape.size / 12:.3g}"
        return rf"\node[{style}] at {_point(shape.at)} {{{text}}};"
    style = f"draw={_name(shape.stroke)}, line width={_length(shape.width)}"
    if shape.dash:
        style += ", dash pattern=on {} off {}".format(*map(_length, shape.dash))
    if isinstance(shape, Curve):
        start, *rest = map(_point, shape.points)
        pieces = zip(rest[::3], rest[1::3], rest[2::3], strict=True)
        path = "".join(f" .. controls {a} and {b} .. {end}" for a, b, end in pieces)
        head = " -- ".join(map(_point, shape.head))
        return rf"\path[{style}] {start}{path}; \fill[{_name(shape.stroke)}] {head} -- cycle;"
    corner = _point((shape.at[0] + shape.size[0], shape.at[1] + shape.size[1]))
    style += f", fill={_name(shape.fill)}, rounded corners={_length(shape.radius)}"
    return rf"\path[{style}] {_point(shape.at)} rectangle {corner};"


def _name(colour: str) -> str:
    return f"sq{colour[1:]}"


def _point(point: Point) -> str:
    return f"({point[0]:.1f}, {point[1]:.1f})"


def _length(pixels: float) -> str:
    return f"{pixels * POINTS_PER_PIXEL:.2f}pt"
