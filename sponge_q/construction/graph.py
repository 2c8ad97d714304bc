"""The sponge graph of a partly known internal function."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from types import MappingProxyType
from typing import Any, Self, cast

from sponge_q.common.errors import InputError
from sponge_q.common.libraries import nx
from sponge_q.words.containers import inner_dict
from .base import Construction
from .path import SpongePath
from .sponge import Sponge
from .supernodes import SupernodeGraph, marks_of, no_path

GraphSupplier = Callable[[type, Construction], Any]
_SUPPLIER: ContextVar[GraphSupplier | None] = ContextVar("who hands out graphs", default=None)


@contextmanager
def graphs_from(supplier: GraphSupplier) -> Iterator[None]:
    """Within it, code that makes a graph is handed the engine's. The search notes reads so."""
    token = _SUPPLIER.set(supplier)
    try:
        yield
    finally:
        _SUPPLIER.reset(token)


class SpongeGraph(SupernodeGraph):
    """One edge from each input asked so far to its answer.

    Attributes:
        rooted, outgoing, rooted_or_outgoing: R, U and their union, as live views.
        saturated: whether every supernode is in R or U.
    """

    def __new__(cls, sponge: Any = None, *others: Any, **named: Any) -> Self:
        supplier = _SUPPLIER.get()
        return cast(Self, supplier(cls, sponge)) if supplier else object.__new__(cls)

    def __init__(self, sponge: Construction) -> None:
        super().__init__(sponge)
        self._capacity = sponge.capacity
        self._has_paths = isinstance(sponge, Sponge)
        self._forget_paths()

    @property
    def answers(self) -> Mapping[int, int]:
        """The edges, from input to answer, in the order added."""
        return MappingProxyType(self._answers)

    add_edge = SupernodeGraph._connect

    def path_to(self, state: int) -> SpongePath:
        """The blocks of `walk_to(state)`: the last is the one that `state` itself absorbs."""
        if not self._has_paths:
            raise InputError("only a sponge has paths of blocks; use walk_to")
        capacity, between = self._capacity, self.sponge.block_between
        if self._has_open_tie:
            walk = self.walk_to(state)
            befores = [0, *map(self._answers.__getitem__, walk[:-1])]
            pairs = zip(befores, walk, strict=True)
            blocks = (between(before >> capacity, one >> capacity) for before, one in pairs)
            return SpongePath(self.sponge).then(*blocks)
        try:
            before = self._entrances[state & self._inner_mask]
        except KeyError:
            raise no_path(state) from None
        parent = self._paths.get(before) or self._trace_path(before)
        outer = 0 if before is None else self._answers[before] >> capacity
        path = self._paths[state] = parent._then(between(outer, state >> capacity))
        return path

    def _trace_path(self, state: int | None) -> SpongePath:
        unknown = []
        while state is not None and state not in self._paths:
            unknown.append(state)
            state = self._entrances[state & self._inner_mask]
        path = self._paths[state]
        for step in reversed(unknown):
            path = self.path_to(step)
        return path

    def _forget_paths(self) -> None:
        self._paths: dict[int | None, SpongePath] = inner_dict(
            {None: SpongePath(self.sponge)} if self._has_paths else {}
        )

    def to_networkx(self) -> nx.DiGraph:
        """A copy whose nodes are the root and the states on an edge.

        A node has `outer`, `inner`, and its supernode's `rooted` and `outgoing`. An edge has
        `order`, from 0.
        """
        graph = nx.DiGraph(rate=self.sponge.rate, capacity=self.sponge.capacity)
        for state in sorted({0, *self._answers, *self._answers.values()}):
            outer, inner = self.sponge.split(state)
            graph.add_node(state, outer=outer, inner=inner, **marks_of(self, inner))
        for order, (state, answer) in enumerate(self._answers.items()):
            graph.add_edge(state, answer, order=order)
        return graph

    def supernodes_to_networkx(self) -> nx.MultiDiGraph:
        """A copy whose nodes are supernodes. An edge's key is its input; it has `answer`."""
        graph = nx.MultiDiGraph(rate=self.sponge.rate, capacity=self.sponge.capacity)
        graph.add_node(0)
        for order, (state, answer) in enumerate(self._answers.items()):
            ends = state & self._inner_mask, answer & self._inner_mask
            graph.add_edge(*ends, key=state, answer=answer, order=order)
        for supernode, attributes in graph.nodes(data=True):
            attributes.update(marks_of(self, supernode))
        return graph
