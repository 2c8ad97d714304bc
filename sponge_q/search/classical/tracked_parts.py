"""Stand-ins for a simulator's graphs and its H, which note all that one event reads and writes."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Set
from typing import Any, NoReturn

from sponge_q.construction.base import Construction
from sponge_q.construction.graph import SpongeGraph
from sponge_q.construction.path import SpongePath
from sponge_q.engines.on_words.coins import SymbolicCoins
from sponge_q.oracles.coins import Coins, Draws, Label
from sponge_q.oracles.lazy import RandomOracle
from sponge_q.words.containers import inner_set
from sponge_q.words.values import Opaque, Unknowns
from .patterns import leaves
from .worlds import Point

Edges = frozenset[tuple[Point, Point]]
Read = tuple[int, Any]
"""The place of a graph and one of its facts, or TABLE and a key of H."""
TABLE = -1


class UntrackableError(BaseException):
    """The simulator keeps or reads more than graphs, H and plain values. No user catches this."""


class GraphFacts(dict[tuple[str, Any], Any]):
    """What a graph on labels says to each read. None of it depends on the order of its edges."""

    def __init__(self, construction: Construction, edges: Edges) -> None:
        self.edges, self._capacity = edges, construction.capacity
        self._graph = SpongeGraph(construction)
        for source, target in edges:
            self._graph.add_edge(self._state(source), self._state(target))

    def __missing__(self, key: tuple[str, Any]) -> Any:
        (name, argument), graph = key, self._graph
        if name == "edges":
            fact: Any = self.edges
        elif name == "answer":
            fact = dict(self.edges).get(argument)
        elif name == "is_rooted":
            fact = argument in graph.rooted
        elif name == "saturated":
            fact = graph.saturated
        elif name == "path":
            fact = graph.path_to(self._state(argument)).blocks
        elif name == "walk":
            walk = graph.walk_to(self._state(argument))
            fact = tuple(divmod(state, 1 << self._capacity) for state in walk)
        else:
            fact = frozenset(getattr(graph, name))
        self[key] = fact
        return fact

    def _state(self, point: Point) -> int:
        return point[0] << self._capacity | point[1]


class Table(dict[Any, Any]):
    def __missing__(self, key: object) -> None:
        return None


class Tracker:
    """One run of one event. `reads` is shared by all runs of that event."""

    def __init__(self, facts: list[Any], reads: dict[Read, Any], values: Unknowns) -> None:
        self.facts, self.reads, self.values = facts, reads, values
        self.gave_up = False

    def read(self, place: int, key: Any) -> Any:
        return self.reads.setdefault((place, key), self.facts[place][key])

    def point(self, state: Any) -> Point:
        if type(state) not in (int, Opaque):
            self.give_up()
        point, values = self.values.parts(state), self.values
        if not 0 <= point[0] < values.outer_count or values.state(*point) != state:
            self.give_up()
        return point

    def give_up(self) -> NoReturn:
        self.gave_up = True
        raise UntrackableError


class _Closed:
    """Any use that is not listed ends the tracking, and so does a test of the type."""

    _tracker: Tracker

    def __getattr__(self, name: str) -> NoReturn:
        self._tracker.give_up()

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        self._tracker.give_up()

    def __iter__(self) -> Iterator[Any]:
        self._tracker.give_up()


class TrackedGraph(_Closed):
    def __init__(
        self, tracker: Tracker, place: int, facts_of: Callable[[Edges], GraphFacts]
    ) -> None:
        self._tracker, self._place, self._facts_of = tracker, place, facts_of
        self._added: dict[Point, Point] = {}

    def __setattr__(self, name: str, value: object) -> None:
        if "_added" in vars(self):
            self._tracker.give_up()
        super().__setattr__(name, value)

    answers = property(lambda self: _TrackedAnswers(self))
    saturated = property(lambda self: self._fact("saturated"))
    rooted = property(lambda self: _TrackedSet(self, "rooted"))
    outgoing = property(lambda self: _TrackedSet(self, "outgoing"))
    rooted_or_outgoing = property(lambda self: _TrackedSet(self, "rooted_or_outgoing"))

    def is_rooted(self, state: int) -> Any:
        return self._fact("is_rooted", self._tracker.point(state)[1])

    def path_to(self, state: int) -> SpongePath:
        sponge = self._tracker.facts[self._place]._graph.sponge
        if not (self.is_rooted(state) and self._tracker.facts[self._place]._graph._has_paths):
            self._tracker.give_up()
        return SpongePath(sponge).then(*self._fact("path", self._tracker.point(state)))

    def walk_to(self, state: int) -> list[int]:
        if not self.is_rooted(state):
            self._tracker.give_up()
        walk = self._fact("walk", self._tracker.point(state))
        return [self._tracker.values.state(*point) for point in walk]

    def add_edge(self, state: int, answer: int) -> None:
        if self._answer(state):
            self._tracker.give_up()
        self._added[self._tracker.point(state)] = self._tracker.point(answer)

    def _answer(self, state: int) -> Point | None:
        point = self._tracker.point(state)
        return self._added.get(point) or self._tracker.read(self._place, ("answer", point))

    def _fact(self, name: str, argument: Any = None) -> Any:
        if not self._added:
            return self._tracker.read(self._place, (name, argument))
        edges = self._tracker.read(self._place, ("edges", None))
        return self._facts_of(edges.union(self._added.items()))[name, argument]


class _TrackedAnswers(_Closed, Mapping[int, int]):
    def __init__(self, graph: TrackedGraph) -> None:
        self._graph, self._tracker = graph, graph._tracker

    def __getitem__(self, state: int) -> int:
        if (point := self._graph._answer(state)) is None:
            raise KeyError
        return self._tracker.values.state(*point)  # type: ignore[no-any-return]

    def __len__(self) -> int:
        return len(self._graph._fact("edges"))


class _TrackedSet(_Closed, Set[int]):
    def __init__(self, graph: TrackedGraph, name: str) -> None:
        self._graph, self._tracker, self._name = graph, graph._tracker, name

    def __contains__(self, inner: object) -> bool:
        outer, label = self._tracker.point(inner)
        return not outer and label in self._graph._fact(self._name)

    def __len__(self) -> int:
        return len(self._graph._fact(self._name))

    def members(self) -> Set[int]:
        return inner_set(
            self._tracker.values.state(0, one) for one in self._graph._fact(self._name)
        )


class TrackedOracle(RandomOracle):
    """An entry of its table is a plain number, or the point of an inner value."""

    def __init__(self, construction: Construction, coins: SymbolicCoins, tracker: Tracker) -> None:
        super().__init__(construction, coins, Draws(construction))
        self._tracker, self._is_inner = tracker, coins.is_inner
        self._added: dict[Any, int | Point] = {}

    def block(self, path: SpongePath) -> Any:
        return self._entry(path.blocks, self._sponge.outer_count, ("path",))

    def value(self, key: Hashable, size: int) -> Any:
        if any(type(x) not in (int, str, bytes) for _, x in leaves((key, size))) or size < 1:
            self._tracker.give_up()
        return self._entry(("value", key, size), size, ("ideal value",))

    def _entry(self, key: object, size: int, label: Label) -> Any:
        tracker = self._tracker
        if (entry := self._added.get(key, tracker.read(TABLE, key))) is None:
            drawn = self._coins.below(size, label)
            entry = self._added[key] = (
                tracker.point(drawn) if self._is_inner(size, label) else drawn
            )
        return tracker.values.state(*entry) if isinstance(entry, tuple) else entry

    def _refuse(self, *given: Any, **named: Any) -> NoReturn:
        self._tracker.give_up()

    set_block = _permuted = _refuse


class _PlainDraws(Draws):
    def outer(self, coins: Coins, graph: SpongeGraph, state: int) -> int:
        """A label with the path in it would count as a read."""
        return coins.below(self._outers, ("outer",))


class TrackedCoins(SymbolicCoins):
    def _draws(self, sponge: Construction) -> Draws:
        return _PlainDraws(sponge)

    def outside(self, bound: int, excluded: Set[int], label: Label = ()) -> int:
        members = excluded.members() if type(excluded) is _TrackedSet else excluded
        return super().outside(bound, members, label)
