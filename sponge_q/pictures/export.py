"""`export_graph`: a whole graph as GraphML, DOT or node-link JSON.

A classical graph has `format` ("sponge-q graph"), `version`, `rate` and `capacity`, and from a
trace `name`. A node is a state, with `outer`, `inner`, `rooted` and `outgoing`. An edge has
`order`, from 0, and from a step also `on_path` and `bad`.

A database's graph also has `probability`. A node is a supernode, with `inner`, `rooted` and
`outgoing`, and an edge has `input`, which is also its key. A shape has `name` in place of `inner`,
no `input`, and in place of `probability` it has `weight`, as text, and `caught`.

Over named primitives the `format` is "sponge-q equalities". A node is a part of a call, with `call`
(its number), `name`, `caller`, `side`, `bits`, `value` and `bad`. An edge leads to the next part of
the same width and value. A shape of databases has this form too, with a call for each entry, and
with `weight` and `caught`. Its values are 0, or numbers that only tell values apart.

Beyond 53 bits, states and parts are decimal strings, since other tools would round them. Read the
JSON with `nx.node_link_graph(data, edges="edges")`. DOT is for drawing with Graphviz: a supernode
is a cluster, and the marks become labels and styles.
"""

from __future__ import annotations

import json
from collections import defaultdict
from itertools import groupby
from os import PathLike
from typing import Any

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from sponge_q.common.files import output_path, write_bytes
from sponge_q.common.libraries import graphviz, nx
from sponge_q.construction.base import has_states
from sponge_q.construction.graph import SpongeGraph
from sponge_q.reports.numbers import short
from sponge_q.reports.render import printable
from sponge_q.traces.named_calls import graph_of_calls
from sponge_q.traces.primitive_steps import PrimitiveStep
from sponge_q.traces.run import Trace
from sponge_q.traces.steps import (
    Database,
    DatabaseShape,
    PrimitiveShape,
    QuantumStep,
    ShapeStep,
    Step,
)
from sponge_q.traces.text import chance, heading
from .draw import Drawable
from .shapes import BAD, PATH, ROOTED

FORMATS = (".graphml", ".dot", ".json")
FORMAT, EQUALITIES, VERSION = "sponge-q graph", "sponge-q equalities", 1
# Other tools read longer integers as floats, or not at all.
WIDEST_AS_NUMBERS = 53


def export_graph(thing: Drawable, file: str | PathLike[str]) -> None:
    """The file's ending chooses the format: .graphml, .dot or .json. Nothing is cut.

    A trace gives the step that `draw` shows of its first game, and a quantum step its likeliest
    database.
    """
    path, graph = output_path(file, FORMATS), _graph_of(thing)
    if isinstance(thing, Trace):
        graph.graph["name"] = printable("; ".join(heading(thing)[:2]))
    graph.graph.update(format=FORMAT if "rate" in graph.graph else EQUALITIES, version=VERSION)
    if path.suffix.lower() == ".dot":
        content = _as_dot(graph)
    elif path.suffix.lower() == ".json":
        content = json.dumps(nx.node_link_data(_portable(graph), edges="edges"), indent=1)
    else:
        content = "\n".join(nx.generate_graphml(_portable(graph), named_key_ids=True))
    write_bytes(path, content.encode() + b"\n")


def _graph_of(thing: object) -> nx.DiGraph:
    if isinstance(thing, Trace):
        step = next(iter(thing.games.values())).highlight
        if not (step or has_states(thing.sponge)):
            return graph_of_calls(())
        thing = step or SpongeGraph(thing.sponge)
    if isinstance(thing, PrimitiveStep):
        return thing.equalities
    if isinstance(thing, QuantumStep | ShapeStep):
        thing = thing.databases[0]
    if isinstance(thing, SpongeGraph):
        return thing.to_networkx()
    if not isinstance(thing, Step | Database | DatabaseShape | PrimitiveShape):
        raise InputError(f"a graph comes from a trace, a step or a database, not {brief(thing)}")
    graph = thing.graph
    if isinstance(thing, Database):
        graph.graph["probability"] = thing.probability
    if isinstance(thing, DatabaseShape | PrimitiveShape):
        graph.graph.update(weight=chance(thing.probability), caught=thing.is_caught)
    return graph


def _portable(graph: nx.DiGraph) -> nx.DiGraph:
    sizes = [bits for _, bits in graph.nodes(data="bits", default=0)]
    sizes.append(graph.graph.get("rate", 0) + graph.graph.get("capacity", 0))
    if max(sizes) <= WIDEST_AS_NUMBERS:
        return graph
    graph = nx.relabel_nodes(graph, str)
    for *_, marks in [*graph.nodes(data=True), *graph.edges(data=True)]:
        marks.update(
            {key: str(marks[key]) for key in ("outer", "inner", "input", "value") if key in marks}
        )
    return graph


def _as_dot(graph: nx.DiGraph) -> str:
    title = graphviz.escape(graph.graph.get("name", "").replace("&", "&amp;"))
    dot = graphviz.Digraph(
        comment=f"{graph.graph['format']} {VERSION}", graph_attr={"rankdir": "LR", "label": title}
    )
    (_add_supernodes if graph.graph["format"] == FORMAT else _add_calls)(dot, graph)
    return str(dot.source)


def _add_calls(dot: graphviz.Digraph, graph: nx.DiGraph) -> None:
    for call, parts in groupby(graph.nodes(data=True), lambda node: node[1]["call"]):
        box = graphviz.Digraph(f"cluster_{call}")
        for node, marks in parts:
            label = f"{call} {marks['name']}, by the {marks['caller']}{', Bad' * marks['bad']}"
            box.node(node, f"{marks['side']} {short(marks['value'])}")
        box.attr(label=label)
        dot.subgraph(box)
    dot.attr("edge", color=PATH)
    dot.edges(graph.edges)


def _add_supernodes(dot: graphviz.Digraph, graph: nx.DiGraph) -> None:
    supernodes: dict[int, list[tuple[int, dict[str, Any]]]] = defaultdict(list)
    for node, marks in graph.nodes(data=True):
        supernodes[marks.get("inner", node)].append((node, marks))
    for inner, members in supernodes.items():
        rooted, outgoing = (members[0][1][mark] for mark in ("rooted", "outgoing"))
        name = members[0][1].get("name") or short(inner)
        label = " ".join([name, *"R" * rooted, *"U" * outgoing, *["root"] * (not inner)])
        box = graphviz.Digraph(f"cluster_{inner}")
        box.attr(label=label, style="filled" if rooted else "dashed", fillcolor=ROOTED)
        for node, marks in members:
            box.node(str(node), short(marks["outer"]) if "outer" in marks else "")
        dot.subgraph(box)
    for source, target, marks in graph.edges(data=True):
        label = f"input {short(marks['input'])}" if "input" in marks else ""
        label = str(marks["order"] + 1) if "order" in marks else label
        style = {"color": PATH, "penwidth": "3"} if marks.get("on_path") else {}
        if marks.get("bad"):
            label, style = f"{label} Bad", {"color": BAD, "penwidth": "3", "style": "dashed"}
        dot.edge(str(source), str(target), label, **style)
