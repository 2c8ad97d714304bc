"""What a trace over named primitives holds after each call."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sponge_q.common.errors import InputError
from sponge_q.common.libraries import nx
from sponge_q.construction.base import has_states
from .named_calls import NamedCall, graph_of_calls
from .steps import Step


@dataclass(frozen=True, kw_only=True)
class PrimitiveStep(Step):
    """One call to a named primitive, or one private query that the ideal object answers.

    `branch` is "new" or "repeated" for a call. The members about states have values only if the
    construction is written on states too.

    It is "random oracle" where the ideal object is the private interface, and otherwise "no call".
    A call has `caller`, `name`, `is_inverse`, `inputs` and `outputs`. The fields on the query, the
    digest and Bad are those of a `Step`.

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
