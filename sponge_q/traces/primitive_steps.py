"""What a trace over named primitives holds: the calls, and which of their parts are equal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sponge_q.common.errors import InputError
from sponge_q.common.libraries import nx
from sponge_q.construction.base import has_states
from sponge_q.construction.primitives import Parts
from .query_log import shown
from .steps import Step

Place = tuple[int, int]
"""The index of a call, and of a part among its inputs and then its outputs."""


class NamedCall(NamedTuple):
    """One query to "private", to a primitive or to "ideal".

    Attributes:
        caller: "distinguisher", "construction" or "simulator".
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


@dataclass(frozen=True, kw_only=True)
class PrimitiveStep(Step):
    """One call to a named primitive, or one private query that the ideal object answers.

    `branch` is "new" or "repeated" for a call. The members about states have values only if the
    construction is written on states too.

    Attributes:
        call: None if the private interface made none.
        ideal_calls: those that the simulator made to answer it.
    """

    call: NamedCall | None
    ideal_calls: tuple[NamedCall, ...]
    _calls: Sequence[NamedCall] = field(repr=False, compare=False)
    _call_count: int = field(repr=False)

    @property
    def calls(self) -> Sequence[NamedCall]:
        """All so far, each private query before the calls that answer it."""
        return self._calls[: self._call_count]

    @property
    def equalities(self) -> nx.DiGraph:
        """A node for each part of `calls`, with an edge from the last equal one before it."""
        return graph_of_calls(self.calls)

    @property
    def graph(self) -> nx.DiGraph:
        """The graph of states if there is one, and otherwise `equalities`."""
        return super().graph if has_states(self.sponge) else self.equalities

    @property
    def _graph(self) -> Any:
        if not has_states(self.sponge):
            raise InputError("these games have no supernodes; use step.equalities")
        return super()._graph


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
