"""The sponge graph of a partly known internal function."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING

from sponge_q.construction.path import SpongePath
from sponge_q.construction.sponge import Sponge
from sponge_q.construction.supernodes import SupernodeGraph, Walk
from sponge_q.errors import InputError

if TYPE_CHECKING:
    import networkx as nx


class SpongeGraph(SupernodeGraph):
    """One edge from each input asked so far to its answer."""

    def __init__(self, sponge: Sponge) -> None:
        super().__init__(sponge)
        self._answers: dict[int, int] = {}
        self._state_count = 1 << sponge.width

    @property
    def answers(self) -> Mapping[int, int]:
        """The edges, from input to answer, in the order added."""
        return MappingProxyType(self._answers)

    def add_edge(self, state: int, answer: int) -> None:
        if not (0 <= state < self._state_count and 0 <= answer < self._state_count):
            raise InputError(f"an edge must join two states below 2^{self.sponge.width}")
        if state in self._answers:
            raise InputError(f"state {state} already has an edge; a function has one answer")
        self._answers[state] = answer
        self._connect(state, answer & self._inner_mask)

    def path_to(self, state: int) -> SpongePath:
        """The blocks of `walk_to(state)`: the last is the one that `state` itself absorbs."""
        unknown = [Walk(self._walk_to_supernode(state), state)]
        walk = unknown[0].parent
        while walk is not None and walk.path is None and walk.parent is not None:
            unknown.append(walk)
            walk = walk.parent
        if walk is None or walk.path is None:
            path, previous = SpongePath(self.sponge), 0
        else:
            path, previous = walk.path, self._answers[walk.state]
        for step in reversed(unknown):
            path = step.path = path.then((step.state ^ previous) >> self.sponge.capacity)
            previous = self._answers.get(step.state, 0)
        return path

    def to_networkx(self) -> nx.DiGraph:
        """A copy whose nodes are the root and the states on an edge.

        A node has `outer`, `inner`, and its supernode's `rooted` and `outgoing`. An edge has
        `order`, from 0.
        """
        import networkx as nx

        graph = nx.DiGraph(rate=self.sponge.rate, capacity=self.sponge.capacity)
        for state in sorted({0, *self._answers, *self._answers.values()}):
            outer, inner = self.sponge.split(state)
            graph.add_node(state, outer=outer, inner=inner, **self._marks(inner))
        for order, (state, answer) in enumerate(self._answers.items()):
            graph.add_edge(state, answer, order=order)
        return graph

    def supernodes_to_networkx(self) -> nx.MultiDiGraph:
        """A copy whose nodes are supernodes. An edge's key is its input; it has `answer`."""
        import networkx as nx

        graph = nx.MultiDiGraph(rate=self.sponge.rate, capacity=self.sponge.capacity)
        graph.add_node(0)
        for order, (state, answer) in enumerate(self._answers.items()):
            ends = state & self._inner_mask, answer & self._inner_mask
            graph.add_edge(*ends, key=state, answer=answer, order=order)
        for supernode, attributes in graph.nodes(data=True):
            attributes.update(self._marks(supernode))
        return graph

    def _marks(self, supernode: int) -> dict[str, bool]:
        return {"rooted": supernode in self.rooted, "outgoing": supernode in self.outgoing}
