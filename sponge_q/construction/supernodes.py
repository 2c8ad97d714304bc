"""Which supernodes are rooted or outgoing. This needs only the inner parts of the answers."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Set

from sponge_q.construction.path import SpongePath
from sponge_q.construction.sponge import Sponge
from sponge_q.errors import InputError


class Walk:
    """Inputs from the root on, as a linked list. `path` caches their blocks, where known."""

    __slots__ = ("length", "parent", "path", "state")

    def __init__(self, parent: Walk | None, state: int) -> None:
        self.parent = parent
        self.state = state
        self.length: int = 0 if parent is None else parent.length + 1
        self.path: SpongePath | None = None

    def states(self) -> list[int]:
        states, walk = [], self
        while walk.parent is not None:
            states.append(walk.state)
            walk = walk.parent
        return states[::-1]

    def precedes(self, other: Walk) -> bool:
        """Shorter first, then in lexicographic order."""
        if self.length != other.length:
            return self.length < other.length
        return self.states() < other.states()


class SupernodeGraph:
    """Edges from inputs to supernodes, with R, U and the shortest walks kept up to date."""

    def __init__(self, sponge: Sponge, edges: Iterable[tuple[int, int]] = ()) -> None:
        """`edges` are pairs of an input state and the inner part of its answer."""
        self.sponge = sponge
        self._inner_mask = (1 << sponge.capacity) - 1
        self._leaving: dict[int, list[tuple[int, int]]] = {}
        self._walks = {0: Walk(None, 0)}
        self._taken = {0}
        for state, inner in edges:
            self._connect(state, inner)

    @property
    def rooted(self) -> Set[int]:
        """R: the root supernode 0 and all that edges lead to from it."""
        return self._walks.keys()

    @property
    def outgoing(self) -> Set[int]:
        """U: the supernodes with an outgoing edge."""
        return self._leaving.keys()

    @property
    def rooted_or_outgoing(self) -> Set[int]:
        return self._taken

    @property
    def saturated(self) -> bool:
        """Whether R and U together hold every supernode."""
        return len(self._taken) > self._inner_mask

    def is_rooted(self, state: int) -> bool:
        return state & self._inner_mask in self._walks

    def walk_to(self, state: int) -> list[int]:
        """The inputs of the first shortest walk to the supernode of `state`, then `state`."""
        return [*self._walk_to_supernode(state).states(), state]

    def _walk_to_supernode(self, state: int) -> Walk:
        try:
            return self._walks[state & self._inner_mask]
        except KeyError:
            raise InputError(f"state {state} has no path; test is_rooted(state) first") from None

    def _connect(self, state: int, target: int) -> None:
        source = state & self._inner_mask
        self._leaving.setdefault(source, []).append((state, target))
        self._taken.add(source)
        if source not in self._walks:
            return
        # After Bad an edge can root old edges or shorten old walks, so improvements spread.
        offers = deque([(Walk(self._walks[source], state), target)])
        while offers:
            walk, supernode = offers.popleft()
            best = self._walks.get(supernode)
            if best is None or walk.precedes(best):
                self._walks[supernode] = walk
                self._taken.add(supernode)
                for onward_state, onward_target in self._leaving.get(supernode, ()):
                    offers.append((Walk(walk, onward_state), onward_target))
