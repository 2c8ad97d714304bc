"""`draw`: a picture of a run, a graph, or a sequence of games."""

from __future__ import annotations

from os import PathLike

from sponge_q.bounds.counterexample import Counterexample
from sponge_q.common.checks import brief, instance_of, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.files import output_path, write_bytes
from sponge_q.common.libraries import mpl
from sponge_q.construction.base import has_states
from sponge_q.construction.graph import SpongeGraph
from sponge_q.games.proof import Proof
from sponge_q.reports import render
from sponge_q.reports.report import Report
from sponge_q.traces.primitive_steps import PrimitiveStep
from sponge_q.traces.run import Trace
from sponge_q.traces.steps import (
    AnyStep,
    Database,
    DatabaseShape,
    GameTrace,
    PrimitiveShape,
    QuantumStep,
    ShapeStep,
)
from sponge_q.traces.text import heading, summary
from . import canvas, tikz
from .call_drawing import draw_calls
from .counterexample import draw_counterexample
from .databases import draw_any_shape, draw_databases
from .graph_drawing import draw_scene, text
from .ladder import ladder_of_proof, ladder_of_report
from .legend import legend_of
from .scene import MOST_EDGES, scene_of
from .shapes import FAINT, Drawing, in_rows, stacked

Drawable = Trace | AnyStep | Database | DatabaseShape | PrimitiveShape | SpongeGraph
FORMATS = canvas.FORMATS + tikz.FORMATS
LARGEST_MOST_EDGES = 500
ROW_WIDTH, GAP = 800, 40
DATABASES_WIDTH = 600


def draw(
    thing: Drawable | Report | Proof | Counterexample,
    file: str | PathLike[str] | None = None,
    *,
    most_edges: int = MOST_EDGES,
    title: bool = True,
    legend: bool = True,
) -> mpl.figure.Figure:
    """A Matplotlib figure, also saved if `file` is given: .svg, .png, .pdf, or .tex for TikZ.

    A box is a supernode, and its pills are the outer parts of its nodes; in a database an answer's
    is "?". The root's box is thick, and an unrooted one is dashed. A column is one distance d from
    the root. Past ten columns they wind back and forth, and the unrooted go below. An edge's number
    is its place in the order added. The current path is thick, the edge that first set Bad is thick
    and dashed, and a dotted edge with "+n" stands for n edges of a path.

    A graph of more than 40 edges is cut, and `most_edges` raises that limit up to 500. The cut
    keeps the Bad edge, the edge that it ran into, both ends of the paths to them and of the current
    path, and a few edges beside those. R, U and d are still those of the whole graph.

    A quantum step shows its listed databases, up to 12, if they hold 95% of the probability.
    Otherwise it groups them by shape, and draws up to 30 shapes until it has that share. A symbolic
    step shows its listed shapes, each with the leading term of its formula. The picture always
    gives the probability of the rest.

    Figures are dark on white under any Matplotlib style, and take only their typeface from yours. A
    sign that it lacks comes from DejaVu Sans, and Matplotlib warns of any glyph that both lack.
    Names and parameters stay text in every format, and control characters are shown as escapes. A
    TikZ file keeps a title that is left off as comments.

    Args:
        thing: a step, a database, a graph or a counterexample. A trace gives each game's step
            that set Bad, or else its last. A report or a proof gives the ladder of its games.
        most_edges: a larger graph is cut, and says so.
        title, legend: False leaves it off. What is cut or assumed is still said.
    """
    if not isinstance(thing, Drawable | Report | Proof | Counterexample):
        raise InputError(
            f"draw takes a trace, a step, a database, a graph, a report or a proof, or a "
            f"counterexample, not {brief(thing)}"
        )
    most_edges = whole_number("most_edges", most_edges, 1, LARGEST_MOST_EDGES)
    for name, given in (("title", title), ("legend", legend)):
        instance_of(name, given, bool)
    path, lines = None if file is None else output_path(file, FORMATS), _heading(thing)
    parts = _body(thing, most_edges, title)
    if title and lines:
        parts.insert(0, stacked([text(lines[0], size=14, is_bold=True), *map(text, lines[1:])], 5))
    assumptions = thing.assumptions if isinstance(thing, Trace | Report) else ()
    if assumptions and not title:
        parts.append(text(f"These numbers hold{render.under(assumptions)[1:]}.", FAINT, 11))
    if legend and isinstance(thing, Drawable):
        shown = [g.highlight for g in thing.games.values()] if isinstance(thing, Trace) else [thing]
        marks, sentences = legend_of(
            shown, isinstance(thing, Trace) and not has_states(thing.sponge)
        )
        key = [stacked(marks, 14, beside=True), *(text(one, FAINT, 10) for one in sentences)]
        parts.append(stacked(key, 6))
    drawing = stacked(parts, 18)
    figure = canvas.figure_of(drawing, is_typeset=isinstance(thing, Report | Proof))
    if path and path.suffix.lower() in tikz.FORMATS:
        notes = thing.notes if isinstance(thing, Report | Proof) else assumptions
        write_bytes(path, tikz.as_tikz(drawing, [*lines, *notes]).encode())
    elif path:
        canvas.save(figure, path)
    return figure


def drawing_of(
    thing: AnyStep | Database | DatabaseShape | PrimitiveShape | SpongeGraph,
    most_edges: int,
    width: float = DATABASES_WIDTH,
) -> Drawing:
    if isinstance(thing, QuantumStep | ShapeStep):
        return draw_databases(thing, most_edges, width)
    if isinstance(thing, PrimitiveStep):
        return draw_calls(thing.calls, most_edges)
    if isinstance(thing, DatabaseShape | PrimitiveShape):
        return draw_any_shape(thing, most_edges)
    return draw_scene(scene_of(thing, most_edges))


def before_any_step(trace: Trace) -> Drawing:
    is_named = any(isinstance(g.highlight, PrimitiveStep) for g in trace.games.values())
    if is_named or not has_states(trace.sponge):
        return draw_calls((), 1)
    return draw_scene(scene_of(SpongeGraph(trace.sponge)))


def _heading(thing: object) -> list[str]:
    if isinstance(thing, Counterexample):
        return ["No bound follows"]
    if isinstance(thing, Trace):
        return heading(thing)
    if isinstance(thing, Report):
        return render.heading(thing)
    if isinstance(thing, Proof):
        return [f"The {thing.name} games"]
    return (
        [f"after query {thing.query_number}: {thing.query}"] if isinstance(thing, AnyStep) else []
    )


def _body(
    thing: Drawable | Report | Proof | Counterexample, most_edges: int, title: bool
) -> list[Drawing]:
    if isinstance(thing, Counterexample):
        return [draw_counterexample(thing)]
    if isinstance(thing, Report):
        return [ladder_of_report(thing)]
    if isinstance(thing, Proof):
        return [ladder_of_proof(thing)]
    if not isinstance(thing, Trace):
        return [drawing_of(thing, most_edges)]
    games = (_game(thing, game, most_edges, title) for game in thing.games.values())
    return [stacked(row, GAP, beside=True) for row in in_rows(games, ROW_WIDTH, GAP)]


def _game(trace: Trace, game: GameTrace, most_edges: int, title: bool) -> Drawing:
    step = game.highlight
    graph = drawing_of(step, most_edges) if step else before_any_step(trace)
    if not title:
        names = [text(f"Game {game.number}", is_bold=True)] * (len(trace.games) > 1)
        return stacked([*names, graph])
    lines = [text(summary(game, trace.event, is_brief=True), is_bold=True)]
    if step is not None:
        number = next(number for number, other in enumerate(game.steps, 1) if other is step)
        lines.append(text(f"after step {number} of {len(game.steps)}: {step.query}", FAINT))
    return stacked([stacked(lines, 5), graph], 12)
