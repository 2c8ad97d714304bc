"""What a simulator can read from its graphs and its H. No fact depends on the order of events."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple

from sponge_q.construction.path import SpongePath
from .naming import FIRST_HIDDEN_BIT, Naming, Point
from .values import NotLinear

Edge = tuple[int, int, int, int, int]
"""The place of a graph among the simulator's, and then the points of an input and its answer."""
Walk = tuple[Point, ...]
UNDECIDED = "undecided"
"""This stands in the table of H where the entry depends on how a tie between walks is broken."""
FACTS_KEPT = 512  # More would cost the garbage collector more time than they save.
TELLS_ORDER = "can tell which of two equally short walks comes first"


class Memory(NamedTuple):
    """A simulator's state. `own` numbers the plain values in its attributes.

    A key of `table` is the blocks of a path, or "value" and the arguments of that method.
    """

    edges: frozenset[Edge] = frozenset()
    table: frozenset[tuple[Any, Any]] = frozenset()
    own: int = 0


class GraphFacts:
    """One graph on names."""

    def __init__(self) -> None:
        self.answers: dict[Point, Point] = {}

    @cached_property
    def inputs(self) -> dict[Point, Point]:
        return {answer: state for state, answer in self.answers.items()}

    @cached_property
    def walks(self) -> dict[int, list[Walk]]:
        """All shortest walks to each rooted supernode, in order."""
        walks: dict[int, list[Walk]] = {}
        reached: dict[int, list[Walk]] = {0: [()]}
        while reached:
            walks |= {label: sorted(found) for label, found in reached.items()}
            last, reached = reached, {}
            for state, (_, label) in self.answers.items():
                if state[1] in last and label not in walks:
                    reached.setdefault(label, []).extend((*walk, state) for walk in last[state[1]])
        return walks

    @cached_property
    def sets(self) -> dict[str, frozenset[Point]]:
        rooted = frozenset((0, label) for label in self.walks)
        outgoing = frozenset((0, label) for _, label in self.answers)
        return {"rooted": rooted, "outgoing": outgoing, "rooted_or_outgoing": rooted | outgoing}


class Knowledge:
    """What one world has settled. Each read takes a graph's place and one argument.

    `choices` says which walk to take to a supernode, where that is not the first.
    """

    def __init__(self, naming: Naming, memory: Memory, choices: Any = ()) -> None:
        self._naming, self._memory, self._table = naming, memory, dict(memory.table)
        self._choices: dict[object, int] = dict(choices)
        self._paths: dict[tuple[int, int], Any] = {}
        self._graphs = _graphs_of(memory.edges)
        self.first_hidden = 0
        if naming.is_wide:
            outers = [edge[1] | edge[3] for edge in memory.edges]
            outers += [max(key) for key in self._table if key[0] != "value"]
            outers += [drawn[1] for drawn in self._table.values() if type(drawn) is tuple]
            self.first_hidden = max(FIRST_HIDDEN_BIT, max(outers, default=0).bit_length())

    @cached_property
    def other_orders(self) -> list[Knowledge]:
        """At a wide rate the names do not say which walk comes first, so any one may."""
        tied = [
            [((place, label), index) for index in range(len(walks))]
            for place, graph in self._graphs.items()
            for label, walks in graph.walks.items()
            if len(walks) > 1
        ]
        return [Knowledge(self._naming, self._memory, one) for one in [*product(*tied)][1:]]

    def point(self, _: int, point: Point) -> Point:
        return point

    def label(self, _: int, point: Point) -> int:
        return point[1]

    def edges(self, place: int, _: object) -> frozenset[Edge]:
        return frozenset(edge for edge in self._memory.edges if edge[0] == place)

    def answer(self, place: int, point: Point) -> Point | None:
        return self._graphs[place].answers.get(point)

    def input(self, place: int, point: Point) -> Point | None:
        return self._graphs[place].inputs.get(point)

    def is_rooted(self, place: int, point: Point) -> bool:
        return point[1] in self._graphs[place].walks

    def saturated(self, place: int, _: object) -> bool:
        taken = self._graphs[place].sets["rooted_or_outgoing"]
        return bool(len(taken) == self._naming.construction.inner_count)

    def supernodes(self, place: int, name: str) -> frozenset[Point]:
        return self._graphs[place].sets[name]

    def ends(self, place: int, which: tuple[str, int | None]) -> frozenset[Point]:
        """The keys of "answers" or "inputs"; or the inner parts of those with one outer part."""
        points, outer = getattr(self._graphs[place], which[0]), which[1]
        return frozenset(points if outer is None else ((0, b) for a, b in points if a == outer))

    def walk(self, place: int, point: Point) -> Walk:
        return self._graphs[place].walks[point[1]][self._choices.get((place, point[1]), 0)]

    def blocks(self, place: int, point: Point) -> tuple[int, ...]:
        between = self._naming.construction.block_between
        if (start := self._paths.get((place, point[1]))) is None:
            blocks, outer = [], 0
            for state in self.walk(place, point):
                blocks.append(between(outer, state[0]))
                outer = self._graphs[place].answers[state][0]
            start = self._paths[place, point[1]] = tuple(blocks), outer
        return *start[0], between(start[1], point[0])

    def output_index(self, place: int, point: Point) -> int | None:
        return _output_index(self._naming, self.blocks(place, point))

    def entry(self, _: int, key: Any) -> Any:
        if (drawn := self._table.get(key)) is UNDECIDED:
            raise NotLinear(TELLS_ORDER)
        return drawn

    def entry_at_path(self, place: int, point: Point) -> Any:
        return self.entry(place, self.blocks(place, point)) if self._table else None


@lru_cache(FACTS_KEPT)
def _graphs_of(edges: frozenset[Edge]) -> dict[int, GraphFacts]:
    graphs: dict[int, GraphFacts] = defaultdict(GraphFacts)
    for place, outer, source, answer, target in edges:
        graphs[place].answers[outer, source] = answer, target
    return graphs


@lru_cache(maxsize=1 << 14)
def _output_index(naming: Naming, blocks: tuple[int, ...]) -> int | None:
    return SpongePath(naming.construction).then(*blocks).output_index
