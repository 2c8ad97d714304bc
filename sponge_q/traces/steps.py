"""What a trace holds after each call."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from sponge_q.common.libraries import nx
from sponge_q.construction.base import Construction
from sponge_q.construction.graph import SpongeGraph
from sponge_q.construction.path import SpongePath
from sponge_q.construction.shapes import Edges, rooted_in
from sponge_q.construction.sponge import Sponge, absorbing
from sponge_q.construction.supernodes import SupernodeGraph, marks_of
from sponge_q.games.game import Game
from sponge_q.reports.estimate import Estimate
from .named_calls import NamedCall, graph_of_calls

Branch = Literal[
    "repeated", "rooted", "saturated", "unrooted", "inverse", "random oracle", "no call", "new"
]


class _HasGraph:
    _graph: Any

    @property
    def rooted(self) -> frozenset[int]:
        """R, in the graph of this database or after this step."""
        return frozenset(self._graph.rooted)

    @property
    def outgoing(self) -> frozenset[int]:
        """U, in the graph of this database or after this step."""
        return frozenset(self._graph.outgoing)


@dataclass(frozen=True, kw_only=True)
class Step(_HasGraph):
    """One call to the internal function in a classical game, or one private query that H answers.

    It is observed from outside the simulator. So `branch` is the case that the graph puts the input
    in, whether or not your simulator treats that case apart. `outer_from` is "H" if the simulator
    read a block of H during the call and answered with it, or if it read a `value` or a
    permutation.

    Attributes:
        query_number, query: the distinguisher's query that it belongs to, counted from 1.
        interface: "public", "inverse" or "private".
        state, answer: the edge; None if the private interface made no call.
        branch: "repeated", "rooted", "saturated", "unrooted", "inverse", "random oracle", or
            "no call" for a private interface that does neither.
        rooted, outgoing: R and U after the step.
        path: the blocks that led to a rooted input of a sponge, and their message.
        outer_from: "H", "coin" or "earlier answer". With "H", `read` is the path that H was asked.
        digest: the result of a private query, on its last step.
        bad, sets_bad: whether Bad is set after this step, and whether this step set it.
    """

    sponge: Sponge
    query_number: int
    query: str
    interface: str
    state: int | None
    answer: int | None
    branch: Branch
    path: SpongePath | None
    outer_from: Literal["H", "coin", "earlier answer"]
    read: SpongePath | None
    digest: Any = None
    bad: bool
    sets_bad: bool
    _history: History = field(repr=False, compare=False)
    _edge_count: int = field(repr=False)

    @property
    def message(self) -> str | None:
        """What the path unpads to, or None."""
        return self.path.message if self.path else None

    @property
    def walk(self) -> tuple[int, ...]:
        """The inputs from the root to this one, as they were when it was asked; () if unrooted."""
        if self.path is None or self.state is None:
            return ()
        walk, previous, answers = [], 0, self._history.answers
        for block in self.path.blocks:
            walk.append(absorbing(self.sponge, previous, block))
            previous = answers.get(walk[-1], 0)
        return tuple(walk)

    @property
    def graph(self) -> nx.DiGraph:
        """The graph of `SpongeGraph.to_networkx`. Each edge also has `on_path` and `bad`."""
        graph, walk = self._graph.to_networkx(), set(self.walk)
        for state, _, marks in graph.edges(data=True):
            marks.update(on_path=state in walk, bad=state == self._bad_state)
        return graph

    @property
    def _graph(self) -> SpongeGraph:
        return self._history.graph(self._edge_count)

    @property
    def _bad_state(self) -> int | None:
        return self._history.bad_state if self.bad else None


class History:
    """A run's edges. Steps share it, so that a long run takes no more than linear room."""

    def __init__(self, construction: Construction, answers: Mapping[int, int]) -> None:
        self.answers = answers
        self.bad_state: int | None = None
        self._latest = SpongeGraph(construction)

    def graph(self, edge_count: int) -> SpongeGraph:
        """The graph of the first edges. The next call changes it. Rising counts are quick."""
        if edge_count < len(self._latest.answers):
            self._latest = SpongeGraph(self._latest.sponge)
        for edge in self._edges[len(self._latest.answers) : edge_count]:
            self._latest.add_edge(*edge)
        return self._latest

    @cached_property
    def _edges(self) -> Sequence[tuple[int, int]]:
        return list(self.answers.items())


@dataclass(frozen=True, kw_only=True)
class Database(_HasGraph):
    """One basis state of D. `entries` maps each input to the inner part of its answer."""

    sponge: Sponge
    entries: Mapping[int, int]
    probability: float

    @property
    def graph(self) -> nx.MultiDiGraph:
        """The graph of supernodes, with `rooted` and `outgoing`. An edge's key is its `input`."""
        graph = nx.MultiDiGraph(rate=self.sponge.rate, capacity=self.sponge.capacity)
        graph.add_node(0)
        for state, inner in self.entries.items():
            graph.add_edge(self.sponge.split(state)[1], inner, key=state, input=state)
        for inner, marks in graph.nodes(data=True):
            marks.update(inner=inner, **marks_of(self._graph, inner))
        return graph

    @cached_property
    def _graph(self) -> SupernodeGraph:
        return SupernodeGraph(self.sponge, self.entries.items())


@dataclass(frozen=True, kw_only=True)
class QuantumStep:
    """D after one call, or after a private query that H answers, as if it were measured then.

    D holds inner parts only; the outer parts are in g and H. Game 1 has no database. Each different
    database of each step counts as 1 kB against the memory limit. In a sampled trajectory, the
    sampler may draw an outcome early if nothing later could notice that.

    Attributes:
        databases: the most likely ones. `left_out` is the probability of all others.
        edges: the probability of each pair of an input and an inner answer.
        rooted, outgoing: that of each supernode being in R, or in U.
        sizes: that of each number of entries.
        find: P[Find] so far.
        shapes: that of each shape, the most likely first. A key is as `DatabaseShape.edges`.
    """

    query_number: int
    query: str
    interface: str
    databases: tuple[Database, ...]
    left_out: float
    edges: Mapping[tuple[int, int], float] = field(repr=False)
    rooted: Mapping[int, float] = field(repr=False)
    outgoing: Mapping[int, float] = field(repr=False)
    sizes: Mapping[int, float]
    find: float
    shapes: Mapping[Edges, float] = field(default_factory=dict, repr=False)


@dataclass(frozen=True, kw_only=True)
class DatabaseShape:
    """All databases with one graph of supernodes, whatever the words are.

    Its `probability` is the weight of this shape with these outcomes of Find. Words print as w1, w2
    and so on.

    Attributes:
        edges: each entry's two supernodes. 0 is the root, and other numbers only tell words apart.
        is_caught, has_found: whether the latest measurement of Find said yes, and whether any did.
    """

    sponge: Sponge
    edges: Edges
    probability: Estimate
    is_caught: bool
    has_found: bool

    @property
    def rooted(self) -> frozenset[int]:
        """The rooted supernodes, R."""
        return rooted_in(self.edges)

    @property
    def outgoing(self) -> frozenset[int]:
        """The supernodes with an outgoing edge, U."""
        return frozenset(source for source, _ in self.edges)

    @property
    def graph(self) -> nx.MultiDiGraph:
        """Each supernode has `rooted`, `outgoing`, and the `name` that it prints with."""
        graph = nx.MultiDiGraph(rate=self.sponge.rate, capacity=self.sponge.capacity)
        graph.add_node(0)
        graph.add_edges_from(self.edges)
        rooted, outgoing = self.rooted, self.outgoing
        for node, marks in graph.nodes(data=True):
            marks.update(name=word_name(node), rooted=node in rooted, outgoing=node in outgoing)
        return graph


@dataclass(frozen=True, kw_only=True)
class PrimitiveShape:
    """Over named primitives, all databases in which the same parts are equal, or 0.

    Attributes:
        entries: each has a `name`, `inputs` and `outputs`. A part is 0, or a number that only
            tells values apart.
        walks: over the sponge's permutation, the edges between such parts that the simulator
            would follow from 0.
        is_caught, has_found: whether the latest measurement of Find said yes, and whether any did.
    """

    entries: tuple[NamedCall, ...]
    probability: Estimate
    is_caught: bool
    has_found: bool
    walks: Edges = ()

    @property
    def graph(self) -> nx.DiGraph:
        """A node for each part of `entries`, with an edge from the last equal one before it."""
        return graph_of_calls(self.entries)


def graph_and_bad_input(thing: Step | Database) -> tuple[SupernodeGraph, int | None]:
    return thing._graph, thing._bad_state if isinstance(thing, Step) else None


def word_name(supernode: int) -> str:
    return f"w{supernode}" if supernode else "0"


@dataclass(frozen=True, kw_only=True)
class ShapeStep:
    """A `QuantumStep` by shapes alone, on words or over named primitives. It holds `Estimate`s."""

    query_number: int
    query: str
    interface: str
    databases: tuple[DatabaseShape, ...] | tuple[PrimitiveShape, ...]
    left_out: Estimate
    sizes: Mapping[int, Estimate]
    find: Estimate


AnyStep = Step | QuantumStep | ShapeStep
Steps = tuple[Step, ...] | tuple[QuantumStep, ...] | tuple[ShapeStep, ...]


@dataclass(frozen=True, kw_only=True)
class GameTrace:
    """One game's steps. `accept` and `bad` are bits, or over all runs their probabilities."""

    number: int
    private: str
    public: str
    steps: Steps = field(repr=False)
    accept: bool | float | Estimate
    bad: bool | float | Estimate

    @property
    def highlight(self) -> AnyStep | None:
        """The step that set Bad, or else the last."""
        setting = (step for step in self.steps if isinstance(step, Step) and step.sets_bad)
        return next(setting, self.steps[-1] if self.steps else None)


def game_trace(
    game: Game, steps: tuple[Any, ...], accept: float | Estimate, bad: float | Estimate
) -> GameTrace:
    private, public = game.interfaces
    return GameTrace(
        number=game.number, private=private, public=public, steps=steps, accept=accept, bad=bad
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class TraceData:
    """One run of one or two games on the same coins.

    Attributes:
        trial: None for a view of all runs.
        assumptions: what a symbolic view rests on, and could not check.
    """

    distinguisher: str
    parameters: Mapping[str, object]
    sponge: Construction
    proof: str
    event: str
    seed: int
    trial: int | None
    games: Mapping[int, GameTrace]
    assumptions: tuple[str, ...] = ()

    @property
    def steps(self) -> Steps:
        """The steps of the first game."""
        return next(iter(self.games.values())).steps
