"""The part of the page that steps through a trace's queries. Every frame is drawn in advance."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from sponge_q.construction.base import has_states
from sponge_q.construction.graph import SpongeGraph
from sponge_q.pictures.draw import before_any_step, drawing_of
from sponge_q.pictures.graph_drawing import draw_scene
from sponge_q.pictures.layout import lay_out
from sponge_q.pictures.legend import legend_of
from sponge_q.pictures.scene import MOST_EDGES, scene_of
from sponge_q.pictures.shapes import Drawing
from sponge_q.reports.render import Table
from sponge_q.traces import text
from sponge_q.traces.primitive_steps import PrimitiveStep
from sponge_q.traces.run import Trace
from sponge_q.traces.steps import AnyStep, GameTrace, QuantumStep, ShapeStep, Step

MOST_FRAMES = 150
MOST_CALLS = 12
MOST_LISTED = 64
ROW_WIDTH = 440


class Frame(NamedTuple):
    """One game after one query. `table` has the last of the query's classical `calls`."""

    number: int
    query: str
    terms: list[tuple[str, str, str]]
    calls: int
    table: Table
    drawing: Drawing
    bounds: tuple[float, float, float, float] | None


def stepper(trace: Trace) -> dict[str, object]:
    """The values of stepper.html."""
    games = list(trace.games.values())
    last = max((game.steps[-1].query_number for game in games if game.steps), default=0)
    focus = min((game.highlight.query_number for game in games if game.highlight), default=0)
    stop = min(last, max(focus + MOST_FRAMES // 10, MOST_FRAMES))
    queries = range(max(0, stop - MOST_FRAMES), stop + 1)
    columns = [
        (g.number, text.summary(g, trace.event, is_brief=True), _frames(trace, g, queries))
        for g in games
    ]
    return {
        "heading": [*text.heading(trace)[1:], *trace.assumptions],
        "queries": queries,
        "last": last,
        "columns": columns,
        "legend": legend_of(
            [step for game in games for step in game.steps], not has_states(trace.sponge)
        ),
        "focus": focus,
    }


def _frames(trace: Trace, game: GameTrace, queries: range) -> Iterator[Frame]:
    steps: dict[int, list[AnyStep]] = defaultdict(list)
    for step in game.steps:
        steps[step.query_number].append(step)
    final = game.steps[-1] if game.steps else None
    is_named = isinstance(final, PrimitiveStep) or not has_states(trace.sponge)
    whole = scene_of(final) if isinstance(final, Step) and not is_named else None
    # While all of the last graph fits, each box keeps its place from the start.
    places = lay_out(whole) if whole and not whole.caption else None
    bounds = draw_scene(whole, places).bounds() if whole and places else None
    earlier = [step for step in game.steps if step.query_number < queries[0]]
    latest = earlier[-1] if earlier else None
    for number in queries:
        query, latest = (
            (steps[number][0].query, steps[number][-1]) if steps[number] else ("", latest)
        )
        if isinstance(latest, QuantumStep | ShapeStep):
            drawing = drawing_of(latest, MOST_EDGES, ROW_WIDTH)
            terms = [(name, value, "") for name, value in text.marginals(latest, trace.event, 8)]
        elif is_named:
            drawing = drawing_of(latest, MOST_EDGES) if latest else before_any_step(trace)
            terms = [(trace.event, "set" if latest and latest.bad else "not set", "bad")]
        else:
            drawing = draw_scene(scene_of(latest or SpongeGraph(trace.sponge)), places)
            terms = [
                ("R", text.listed(latest.rooted if latest else {0}, MOST_LISTED), "rooted"),
                ("U", text.listed(latest.outgoing if latest else (), MOST_LISTED), "outgoing"),
                (trace.event, "set" if latest and latest.bad else "not set", "bad"),
            ]
        calls = [step for step in steps[number] if isinstance(step, Step)]
        rows = [[*text.call_cells(call), text.remarks(call)] for call in calls[-MOST_CALLS:]]
        table = [[*(text.NAMED_HEADINGS if is_named else text.CALL_HEADINGS), ""], *rows]
        yield Frame(number, query, terms, len(calls), table, drawing, bounds)
