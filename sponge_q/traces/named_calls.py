"""Calls to named primitives, and which of their parts are equal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sponge_q.common.libraries import nx
from sponge_q.construction.primitives import Parts
from .query_log import shown

Place = tuple[int, int]
"""The index of a call, and of a part among its inputs and then its outputs."""


class NamedCall(NamedTuple):
    """One query to "private", to a primitive or to "ideal".

    Attributes:
        caller: "distinguisher", "construction" or "simulator"; "database" for an entry of one.
        widths: the bits of each input, and then of each output.
    """

    caller: str
    name: str
    is_inverse: bool
    inputs: Parts
    outputs: Parts
    widths: tuple[int, ...]
    sets_bad: bool = False

    @property
    def title(self) -> str:
        """The name, with a mark if the query is an inverse one."""
        return self.name + ".inverse" * self.is_inverse

    def __str__(self) -> str:
        inputs, outputs = (shown(side)[1:-1] for side in (self.inputs, self.outputs))
        return f"{self.title}({inputs}) = {f'({outputs})' if self.outputs[1:] else outputs}"


def equal_parts(calls: Sequence[NamedCall]) -> Iterator[tuple[Place, Place]]:
    """Each part that has the width and the value of an earlier one, after the last such."""
    latest: dict[tuple[int, int], Place] = {}
    for row, call in enumerate(calls):
        for column, part in enumerate(zip(call.widths, call.inputs + call.outputs, strict=True)):
            if part in latest:
                yield latest[part], (row, column)
            latest[part] = row, column


def graph_of_calls(calls: Sequence[NamedCall]) -> nx.DiGraph:
    """The node "2.1" is the first part of the second call."""

    def node(place: Place) -> str:
        return f"{place[0] + 1}.{place[1] + 1}"

    graph = nx.DiGraph()
    for row, call in enumerate(calls):
        marks = {"call": row + 1, "name": call.title, "caller": call.caller, "bad": call.sets_bad}
        for column, value in enumerate(call.inputs + call.outputs):
            side = "input" if column < len(call.inputs) else "output"
            graph.add_node(
                node((row, column)), **marks, side=side, bits=call.widths[column], value=value
            )
    graph.add_edges_from(tuple(map(node, pair)) for pair in equal_parts(calls))
    return graph
