"""`draw`: a picture of a trace, a step, a database or a graph."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING

from sponge_q.common.checks import brief, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.files import output_path
from sponge_q.construction.graph import SpongeGraph
from sponge_q.traces.run import Trace
from sponge_q.traces.steps import (
    AnyStep,
    Database,
    DatabaseShape,
    GameTrace,
    QuantumStep,
    ShapeStep,
    Step,
)
from sponge_q.traces.text import chance, find_mark, heading, summary
from . import canvas
from .graph_drawing import draw_scene, legend, text
from .scene import MOST_EDGES, scene_of
from .shapes import BAD, FAINT, Drawing, stacked

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawable = Trace | AnyStep | Database | DatabaseShape | SpongeGraph
LARGEST_MOST_EDGES = 500
MOST_DATABASES = 12
ROW_WIDTH = 800


def draw(
    thing: Drawable, file: str | PathLike[str] | None = None, *, most_edges: int = MOST_EDGES
) -> Figure:
    """A Matplotlib figure, also saved if `file` is given: as .svg, .png or .pdf.

    Of a trace it shows each game's step that set Bad, or else its last. A graph of more than
    `most_edges` edges is cut, and says so.
    """
    if not isinstance(thing, Drawable):
        raise InputError(f"draw takes a trace, a step, a database or a graph, not {brief(thing)}")
    most_edges = whole_number("most_edges", most_edges, 1, LARGEST_MOST_EDGES)
    path = None if file is None else output_path(file, canvas.FORMATS)
    if isinstance(thing, Trace):
        title, size, *notes = heading(thing)
        parts = [stacked([text(title, size=14, is_bold=True), *map(text, [size, *notes])], 5)]
        parts += _rows([_game(thing, game, most_edges) for game in thing.games.values()])
        is_classical = any(isinstance(step, Step) for step in thing.steps)
    else:
        parts, is_classical = [drawing_of(thing, most_edges)], isinstance(thing, Step)
        if isinstance(thing, AnyStep):
            parts.insert(0, text(f"after query {thing.query_number}: {thing.query}", is_bold=True))
    figure = canvas.figure_of(stacked([*parts, legend(is_classical)], 18))
    if path:
        canvas.save(figure, path)
    return figure


def drawing_of(
    thing: AnyStep | Database | DatabaseShape | SpongeGraph,
    most_edges: int,
    width: float = ROW_WIDTH,
) -> Drawing:
    if not isinstance(thing, QuantumStep | ShapeStep):
        return draw_scene(scene_of(thing, most_edges))
    rows = _rows([_database(one, most_edges) for one in thing.databases[:MOST_DATABASES]], width)
    if isinstance(thing, QuantumStep):
        hidden = thing.databases[MOST_DATABASES:]
        left_out = chance(thing.left_out + sum(database.probability for database in hidden))
    else:
        more = len(thing.databases[MOST_DATABASES:])
        left_out = chance(thing.left_out) + f", and {more} listed shapes" * bool(more)
    notes = f"Not drawn: probability {left_out}.", "An answer's outer part, ?, is in g or H."
    return stacked([*rows, stacked([text(note, FAINT, 11) for note in notes], 5)], 16)


def _database(database: Database | DatabaseShape, most_edges: int) -> Drawing:
    titles = [text(f"probability {chance(database.probability)}")]
    if isinstance(database, DatabaseShape) and (mark := find_mark(database, "Find")):
        titles.append(text(mark, BAD, is_bold=True))
    return stacked([*titles, drawing_of(database, most_edges)], 6)


def _rows(panels: Iterable[Drawing], width: float = ROW_WIDTH) -> list[Drawing]:
    rows = [Drawing()]
    for panel in panels:
        if rows[-1].shapes and rows[-1].bounds()[2] + panel.bounds()[2] > width:
            rows.append(Drawing())
        rows[-1].add(panel, 40, beside=True)
    return rows


def _game(trace: Trace, game: GameTrace, most_edges: int) -> Drawing:
    title, step = text(summary(game, trace.event), is_bold=True), game.highlight
    if step is None:
        return stacked([title, drawing_of(SpongeGraph(trace.sponge), most_edges)])
    number = next(number for number, other in enumerate(game.steps, 1) if other is step)
    place = text(f"after step {number} of {len(game.steps)}: {step.query}", FAINT)
    return stacked([stacked([title, place], 5), drawing_of(step, most_edges)], 12)
