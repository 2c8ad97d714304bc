"""Which supernodes are rooted or outgoing. This needs only the inner parts of the answers."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping, Set
from functools import reduce
from typing import Any

from sponge_q.common.errors import InputError
from sponge_q.words.containers import inner_dict, inner_set
from sponge_q.words.words import Word, is_less
from .base import Construction


class SupernodeGraph:
    """Edges from inputs to supernodes, with R, U and the shortest walks kept up to date.

    Attributes:
        rooted_or_outgoing: R and U together.
        saturated: whether they hold every supernode.
    """

    def __init__(self, sponge: Construction, edges: Iterable[tuple[int, int]] = ()) -> None:
        """`edges` are pairs of an input state and the inner part of its answer."""
        self.sponge: Any = sponge
        self._width, self._supernodes = sponge.width, sponge.inner_count
        self._inner_mask = (1 << sponge.capacity) - 1
        self._answers: dict[int, int] = inner_dict()
        # The last input of the first shortest walk to each rooted supernode.
        self._entrances: dict[int, int | None] = inner_dict({0: None})
        self._taken = inner_set([0])
        # Most runs never need the inputs of each supernode, so those are listed on first use.
        self._leaving: dict[int, list[int]] | None = None
        self.rooted_or_outgoing: Set[int] = self._taken
        self.saturated = False
        # Unknown words are put in order only when a walk is asked for, which is rare.
        self._has_open_tie = False
        for state, inner in edges:
            self._connect(state, inner)

    @property
    def rooted(self) -> Set[int]:
        """R: the root supernode 0 and all that edges lead to from it."""
        return self._entrances.keys()

    @property
    def outgoing(self) -> Set[int]:
        """U: the supernodes with an outgoing edge."""
        return self._inputs_by_supernode().keys()

    def is_rooted(self, state: int) -> bool:
        """Whether the supernode of `state` is in R."""
        return state & self._inner_mask in self._entrances

    def walk_to(self, state: int) -> list[int]:
        """The inputs of the first shortest walk to the supernode of `state`, then `state`."""
        if not self.is_rooted(state):
            raise no_path(state)
        walk = self._first_walk if self._has_open_tie else self._shortest_walk
        return [*walk(state & self._inner_mask), state]

    def _shortest_walk(self, supernode: int) -> list[int]:
        walk = []
        while (before := self._entrances[supernode]) is not None:
            walk.append(before)
            supernode = before & self._inner_mask
        return walk[::-1]

    def _first_walk(self, supernode: int) -> list[int]:
        """Chosen anew among all shortest walks. An open tie leaves their length right."""
        mask, length = self._inner_mask, len(self._shortest_walk(supernode))
        walks = [
            self.walk_to(state)
            for state, answer in self._answers.items()
            if self.is_rooted(state)
            and len(self._shortest_walk(state & mask)) < length
            and answer & mask == supernode
        ]
        return reduce(self._first_of, walks) if walks else []

    def _first_of(self, walk: list[int], other: list[int]) -> list[int]:
        parting = next(pair for pair in zip(walk, other, strict=True) if pair[0] != pair[1])
        return walk if is_less(*(state >> self.sponge.capacity for state in parting)) else other

    def _connect(self, state: int, answer: int) -> None:
        """Record the answer to a new input, and update R and U."""
        if state >> self._width or answer >> self._width:
            raise InputError(f"an edge must join two states below 2^{self._width}")
        if state in self._answers:
            raise InputError(f"state {state} already has an edge; a function has one answer")
        mask, taken = self._inner_mask, self._taken
        source, target = state & mask, answer & mask
        self._answers[state] = answer
        if self._leaving is not None:
            self._leaving.setdefault(source, []).append(state)
        if source not in self._entrances:
            taken.add(source)
        elif target in taken:
            self._spread(state)
        else:
            self._entrances[target] = state
            taken.add(target)
        if len(taken) == self._supernodes:
            self.saturated = True

    def _spread(self, new: int) -> None:
        """An edge into R or U can root old edges or shorten old walks."""
        entrances, offers = self._entrances, deque([new])
        while offers:
            state = offers.popleft()
            target = self._answers[state] & self._inner_mask
            if target in entrances and entrances[target] != state:
                if not self._precedes(state, entrances[target]):
                    continue
                self._forget_paths()
            entrances[target] = state
            self._taken.add(target)
            offers.extend(self._inputs_by_supernode().get(target, ()))

    def _precedes(self, one: int | None, other: int | None) -> bool:
        """Compare the walks that end in these inputs: by length, then lexicographically."""
        parting, entrances, mask = (0, 0), self._entrances, self._inner_mask
        while one != other:
            if one is None or other is None:
                return one is None
            parting, one, other = (one, other), entrances[one & mask], entrances[other & mask]
        if Word in map(type, parting):
            self._has_open_tie = True
            return False
        # The walks first differ within one supernode, so this never compares two inner parts.
        return parting[0] < parting[1]

    def _forget_paths(self) -> None:
        """Called when a walk has changed, for a subclass that caches paths."""

    def _inputs_by_supernode(self) -> dict[int, list[int]]:
        if self._leaving is None:
            self._leaving = inner_dict()
            for state in self._answers:
                self._leaving.setdefault(state & self._inner_mask, []).append(state)
        return self._leaving


def edges_of(graph: SupernodeGraph) -> Mapping[int, int]:
    return graph._answers


def marks_of(graph: SupernodeGraph, supernode: int) -> dict[str, bool]:
    return {"rooted": supernode in graph.rooted, "outgoing": supernode in graph.outgoing}


def fresh_edge_adder(graph: SupernodeGraph) -> Callable[[int, int, int], None]:
    """A quick `add_edge` without checks, for a new rooted input and a target outside R and U.

    It takes the input, the answer, and the answer's inner part.
    """
    answers, entrances, taken, mask = (
        graph._answers,
        graph._entrances,
        graph._taken,
        graph._inner_mask,
    )

    def add(state: int, answer: int, target: int) -> None:
        answers[state], entrances[target] = answer, state
        taken.add(target)
        if graph._leaving is not None:
            graph._leaving.setdefault(state & mask, []).append(state)
        if len(taken) > mask:
            graph.saturated = True

    return add


def no_path(state: int) -> InputError:
    return InputError(f"state {state} has no path; test is_rooted(state) first")
