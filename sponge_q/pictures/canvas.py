"""Putting a drawing on a Matplotlib figure, and saving figures."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any

from sponge_q.common.files import write_bytes
from sponge_q.common.libraries import mpl
from .shapes import PAPER, POINTS_PER_PIXEL, Box, Curve, Drawing
from .typefaces import FALLBACK, keep_signs

FORMATS = (".svg", ".png", ".pdf")
PIXELS_PER_INCH = 96
MARGIN = 12
PNG_DPI = 150
# A user's own settings must not send a name through TeX. The rest keeps a file the same each time.
SETTINGS: Any = {
    "text.usetex": False,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "sponge-q",
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
}
KEPT_SETTINGS: Any = ("font.family", "font.serif", "font.sans-serif")
_SETTINGS_LOCK = threading.RLock()
NO_DATE: dict[str, Any] = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}, ".png": {}}


@contextmanager
def own_settings() -> Iterator[None]:
    """Use our style with the user's typeface. Settings are global, so threads take turns."""
    with _SETTINGS_LOCK:
        kept = {name: mpl.rcParams[name] for name in KEPT_SETTINGS}
        kept["font.family"] = list(dict.fromkeys([*kept["font.family"], FALLBACK]))
        with mpl.style.context(["default", kept, SETTINGS]):
            yield


def figure_of(drawing: Drawing, is_typeset: bool = False) -> mpl.figure.Figure:
    """Typeset formulas are no longer text that a reader of an SVG file can search."""
    left, top, right, bottom = drawing.bounds()
    size = (
        (right - left + 2 * MARGIN) / PIXELS_PER_INCH,
        (bottom - top + 2 * MARGIN) / PIXELS_PER_INCH,
    )
    with own_settings():
        figure = new_figure(size)
        axes = figure.add_axes((0, 0, 1, 1), xlim=(left - MARGIN, right + MARGIN))
        axes.set_ylim(bottom + MARGIN, top - MARGIN)
        axes.set_axis_off()
        for order, shape in enumerate(drawing.shapes):
            if isinstance(shape, Box):
                rounded = f"round,pad=0,rounding_size={shape.radius}"
                box = mpl.patches.FancyBboxPatch(shape.at, *shape.size, rounded, fc=shape.fill)
                axes.add_patch(box).set(**_stroke(shape), zorder=order)
            elif isinstance(shape, Curve):
                codes = [mpl.path.Path.MOVETO, *[mpl.path.Path.CURVE4] * (len(shape.points) - 1)]
                path = mpl.path.Path(shape.points, codes)
                axes.add_patch(
                    mpl.patches.PathPatch(path, fill=False, zorder=order, **_stroke(shape))
                )
                axes.add_patch(
                    mpl.patches.Polygon(shape.head, color=shape.stroke, lw=0.5, zorder=order)
                )
            else:
                label = axes.text(
                    *shape.at,
                    shape.text,
                    size=shape.size * POINTS_PER_PIXEL,
                    color=shape.colour,
                    weight="bold" if shape.is_bold else "normal",
                    ha="center" if shape.is_centred else "left",
                    va="center_baseline",
                    zorder=order,
                )
                typeset(label, shape.latex * is_typeset)
        keep_signs(figure)
    return figure


def typeset(label: mpl.text.Text, latex: str) -> None:
    """Set a label as mathematics, if Matplotlib can read that. `get_label` keeps the plain text."""
    latex, words = latex.replace(r"\le$", r"\leq$"), "".join(latex.split("$")[::2])
    if "$" in latex and not {*words} & {*"\\{}"}:
        with suppress(ValueError):
            mpl.mathtext.MathTextParser("path").parse(latex.replace("\n", " "))
            label.set(text=latex, parse_math=True, label=label.get_text())


def new_figure(size: tuple[float, float], layout: Any = None) -> mpl.figure.Figure:
    """A figure that a notebook shows even if pyplot has not been loaded."""
    figure = mpl.figure.Figure(size, facecolor=PAPER, layout=layout)
    # Under a dark style, the user's own savefig would replace the figure's colour.
    paper = mpl.patches.Rectangle(
        (-1, -1), 3, 3, color=PAPER, zorder=-1, transform=figure.transFigure
    )
    figure.add_artist(paper).set_in_layout(False)
    vars(figure)["_repr_png_"] = partial(_rendered, figure, ".png", PIXELS_PER_INCH)
    return figure


def save(figure: mpl.figure.Figure, path: Path) -> None:
    write_bytes(path, _rendered(figure, path.suffix.lower(), PNG_DPI))


def _rendered(figure: mpl.figure.Figure, suffix: str, dpi: int) -> bytes:
    content = BytesIO()
    with own_settings():
        figure.savefig(content, format=suffix[1:], dpi=dpi, metadata=NO_DATE[suffix])
    return content.getvalue()


def _stroke(shape: Box | Curve) -> dict[str, Any]:
    dashes = (0, [length / shape.width for length in shape.dash]) if shape.dash else "solid"
    return {
        "edgecolor": shape.stroke,
        "linewidth": shape.width * POINTS_PER_PIXEL,
        "linestyle": dashes,
    }
