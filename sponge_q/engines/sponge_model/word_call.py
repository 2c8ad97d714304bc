"""A simulator's view of a call on words. It compares only the words that the code asks about."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Set
from functools import cached_property
from typing import Any

from sponge_q.construction.sponge import Sponge
from sponge_q.construction.supernodes import SupernodeGraph, no_path
from sponge_q.engines.model.programs import CompressedFunction
from sponge_q.engines.quantum_words.algebra.terms import Entry, Words, differences
from sponge_q.engines.quantum_words.evolution.simulated import WordView
from sponge_q.games.quantum_simulator import Call
from sponge_q.words.containers import inner_set
from sponge_q.words.words import UnknownOrder, WordRefused, forms_of


class WordCall(Call):
    view: WordView
    function: CompressedFunction

    def __init__(self, sponge: Sponge, view: WordView, function: CompressedFunction) -> None:
        vars(self).update(sponge=sponge, state=view.argument, interface=view.interface)
        vars(self).update(view=view, function=function)

    @cached_property
    def database(self) -> Mapping[int, int]:
        return self.view.entries(self.function)

    @cached_property
    def graph(self) -> SupernodeGraph:
        return _BackwardGraph(self)


class _BackwardGraph(SupernodeGraph):
    """Searches from a supernode back to the root. The whole graph compares all pairs of words."""

    def __init__(self, call: WordCall) -> None:
        self.sponge: Sponge = call.sponge
        self._call, self._view, self._path = call, call.view, call.view.path
        self._entries, self._split = (
            call.view.all_entries(call.function),
            len(call.view.parts.outer),
        )
        self.rooted_or_outgoing = _Supernodes(
            self, "rooted_or_outgoing", lambda node: self._leaves(node) or self._is_reached(node)
        )

    @cached_property
    def _whole(self) -> SupernodeGraph:
        self._view.parts.note_graph(len(self._entries))
        return SupernodeGraph(self.sponge, self._call.database.items())

    @property
    def saturated(self) -> bool:  # type: ignore[override]
        return self._view.parts.note_graph(len(self._entries)) and self._whole.saturated

    @property
    def rooted(self) -> Set[int]:
        return _Supernodes(self, "rooted", self._is_reached)

    @property
    def outgoing(self) -> Set[int]:
        return _Supernodes(self, "outgoing", self._leaves)

    def is_rooted(self, state: int) -> bool:
        return self._is_reached(self._supernode(state))

    def walk_to(self, state: int) -> list[int]:
        if not (walks := self._shortest_walks(self._supernode(state))):
            raise no_path(state)
        sorts = self._view.parts.sorts
        inputs = [[self._path.number(sorts, entry.input) for entry in walk] for walk in walks]
        try:
            # Walks first differ within one supernode, so their outer parts decide.
            first = min(inputs, key=lambda walk: [one >> self.sponge.capacity for one in walk])
        except WordRefused:
            raise UnknownOrder from None
        return [*first, state]

    def _supernode(self, state: int) -> Words:
        if state is self._call.state:
            return self._view.source[self._split :]
        inner = state & (1 << self.sponge.capacity) - 1
        return forms_of(inner, self._view.parts.inner, self._path.forms)

    def _is_reached(self, supernode: Words) -> bool:
        return bool(self._shortest_walks(supernode))

    def _leaves(self, supernode: Words) -> bool:
        return any(self._is_edge(e, e.input[self._split :], supernode) for e in self._entries)

    def _shortest_walks(self, supernode: Words) -> list[tuple[Entry, ...]]:
        ends: list[tuple[Words, tuple[Entry, ...]]] = [(supernode, ())]
        while ends:
            if complete := [walk for start, walk in ends if self._path.are_zero(start)]:
                return complete
            ends = [
                (entry.input[self._split :], (entry, *walk))
                for start, walk in ends
                for entry in self._entries
                if entry not in walk and self._is_edge(entry, entry.value, start)
            ]
        return []

    def _is_edge(self, entry: Entry, end: Words, supernode: Words) -> bool:
        """Whether this end of it is the supernode. The input's own entry is no edge."""
        own, are_zero = differences(entry.input, self._view.source), self._path.are_zero
        return any(own) and are_zero(differences(end, supernode)) and not are_zero(own)


class _Supernodes(Set[int]):
    """The set `name` of the whole graph, which a test for membership does not need."""

    def __init__(self, graph: _BackwardGraph, name: str, holds: Callable[[Words], bool]) -> None:
        self._graph, self._name, self._holds = graph, name, holds

    def __contains__(self, inner: Any) -> bool:
        if not isinstance(inner, int):
            return inner is not None and inner in getattr(self._graph._whole, self._name)
        is_inner = not inner >> self._graph.sponge.capacity
        return is_inner and self._holds(self._graph._supernode(inner))

    def __iter__(self) -> Iterator[int]:
        yield from getattr(self._graph._whole, self._name)

    def __len__(self) -> int:
        return len(getattr(self._graph._whole, self._name))

    @classmethod
    def _from_iterable(cls, members: Any) -> Any:
        return inner_set(members)
