"""The worlds of any simulator that keeps only sponge graphs, H and plain values.

Such a world forgets the order of its events. And an event that reads the same facts in two worlds
goes the same way in both, so it is played once. The reads are noted as the code runs.
"""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

from sponge_q.construction.graph import SpongeGraph
from sponge_q.engines.classical.repeatability import unrepeatable_simulator
from sponge_q.oracles.lazy import RandomOracle
from sponge_q.words.values import Unknowns
from .opaque_worlds import OpaqueWorlds, Pick, check_constants, run_opaquely
from .tracked_parts import (
    Edges,
    GraphFacts,
    Read,
    Table,
    TrackedCoins,
    TrackedGraph,
    TrackedOracle,
    Tracker,
    UntrackableError,
)
from .worlds import Event, Transition, World, hidden_in_order

GRAPHS_KEPT = 1 << 14
_STOCK = ("sponge", "construction", "coins", "random_oracle", "_draws", "_answers", "_sizes")
_PLAIN = (bool, int, str, type(None))


class _Memory(NamedTuple):
    """A transition has one too, with what it adds to the graphs and to the table of H."""

    graphs: tuple[Edges, ...]
    table: frozenset[tuple[Any, Any]]
    plain: frozenset[tuple[str, type, Any]]


class _Outcome:
    def __init__(self, steps: list[Transition], situation: int) -> None:
        self.steps, self.situation = steps, situation


class TrackedWorlds(OpaqueWorlds):
    """Raises `UntrackableError` with the simulator's class, as soon as the simulator does more."""

    can_merge = True
    _memory: _Memory | None = None

    def start(self) -> list[tuple[World, Fraction]]:
        with self._naming_itself():
            return self._start()

    @contextmanager
    def _naming_itself(self) -> Iterator[None]:
        try:
            yield
        except UntrackableError:
            check_constants(self._unknowns)
            raise UntrackableError(self._kind) from None

    def _start(self) -> list[tuple[World, Fraction]]:
        def no_draw(ways: int) -> int:
            raise UntrackableError

        known = len(self._unknowns.constants)
        coins = TrackedCoins(no_draw, self._unknowns, known)
        made: Any = run_opaquely(lambda: self._kind(self.sponge, coins), self._unknowns, _give_up)
        graphs = {name: one for name, one in vars(made).items() if type(one) is SpongeGraph}
        has_slots = any(vars(base).get("__slots__") for base in self._kind.__mro__)
        is_odd = any(one.answers or one.sponge is not self.sponge for one in graphs.values())
        if has_slots or is_odd or len({*map(id, graphs.values())}) < len(graphs):
            raise UntrackableError
        if "graph" not in graphs or not _is_stock(made, self.sponge, coins):
            raise UntrackableError
        self._names = sorted(graphs, key=lambda name: name != "graph")
        memory = _Memory((frozenset(),) * len(graphs), frozenset(), self._plain_of(made))
        return [(World(known, bool(made.bad), memory), Fraction(1))]

    def steps(self, world: World, event: Event) -> list[Transition]:
        self._spend(1)
        return self._outcome(world, event).steps

    def situation(self, world: World, event: Event) -> Hashable:
        if event[0] != "block" and event[1][1] == world.known:
            if world.known == self.sponge.inner_count:
                return "no value is left"
            world = World(world.known + 1, world.bad, world.memory)
        return self._outcome(world, event).situation

    def after(self, world: World, event: Event, step: Transition) -> World:
        (graphs, table, _), added = world.memory, step.draws
        graphs = tuple(
            [old | new if new else old for old, new in zip(graphs, added.graphs, strict=True)]
        )
        return World(step.known, step.bad, _Memory(graphs, table | added.table, added.plain))

    def renamed(self, world: World, names: Sequence[int]) -> World:
        graphs, table, plain = world.memory
        graphs = tuple(
            frozenset([((a, names[x]), (b, names[y])) for (a, x), (b, y) in edges])
            for edges in graphs
        )
        table = frozenset((k, (v[0], names[v[1]]) if type(v) is tuple else v) for k, v in table)
        return World(world.known, world.bad, _Memory(graphs, table, plain))

    def tidied(self, world: World, seen: int) -> World:
        if world.known - seen < 2:
            return world
        return self.renamed(
            world, hidden_in_order(sorted(world.memory.graphs[0]), seen, world.known)
        )

    @cached_property
    def _facts_of(self) -> Any:
        return lru_cache(GRAPHS_KEPT)(partial(GraphFacts, self.sponge))

    @cached_property
    def _trees(self) -> dict[object, Any]:
        """For each event, a tree that branches on its reads, with an `_Outcome` at each leaf."""
        return {}

    @cached_property
    def _situations(self) -> dict[object, int]:
        return {}

    def _outcome(self, world: World, event: Event) -> _Outcome:
        if world.memory is not self._memory:
            graphs, table, _ = world.memory
            self._memory, self._facts = world.memory, [*map(self._facts_of, graphs), Table(table)]
        root, facts = (event, world.known, world.bad, world.memory.plain), self._facts
        node: Any = self._trees.get(root)
        while type(node) is tuple:
            node = node[2].get(facts[node[0]][node[1]])
        return node if isinstance(node, _Outcome) else self._learn(world, event, root)

    def _learn(self, world: World, event: Event, root: object) -> _Outcome:
        self._reads: dict[Read, Any] = {}
        with self._naming_itself():
            steps = self._played(world, event)
        visible = tuple(step[:4] for step in steps)
        situation = self._situations.setdefault(visible, len(self._situations) + 1)
        branches: dict[object, Any] = self._trees
        key = root
        for read, fact in self._reads.items():
            node = branches.setdefault(key, (*read, {}))
            if type(node) is not tuple or node[:2] != read:
                raise unrepeatable_simulator(self.game.number)
            branches, key = node[2], fact
        if key in branches:
            raise unrepeatable_simulator(self.game.number)
        outcome = branches[key] = _Outcome(steps, situation)
        return outcome

    def _replay(self, world: World, event: Event, pick: Pick, values: Unknowns) -> Transition:
        coins = TrackedCoins(pick, values, world.known)
        # A check that plays with other hashes may read in another order.
        tracker = Tracker(self._facts, self._reads if pick == self._picks.below else {}, values)
        graphs = [TrackedGraph(tracker, place, self._facts_of) for place in range(len(self._names))]
        oracle = TrackedOracle(self.sponge, coins, tracker)
        self._spend(4)

        def play() -> tuple[Any, object]:
            simulator = self._kind(self.sponge, coins)
            held = {name: vars(simulator)[name] for name in _STOCK}
            held |= dict(zip(self._names, graphs, strict=True))
            held |= {"_answers": graphs[0].answers, "random_oracle": oracle}
            vars(simulator).clear()
            vars(simulator).update({name: value for name, _, value in world.memory.plain})
            vars(simulator).update(held, bad=world.bad)
            attributes = len(vars(oracle)) + len(vars(coins))
            answer = self._ask(simulator, event, values)
            if oracle.reads is not None or attributes != len(vars(oracle)) + len(vars(coins)):
                raise UntrackableError
            if tracker.gave_up or any(vars(simulator).get(n) is not held[n] for n in held):
                raise UntrackableError
            return simulator, answer

        simulator, answer = run_opaquely(play, values, _give_up)
        edges = tuple(frozenset(graph._added.items()) for graph in graphs)
        added = _Memory(edges, frozenset(oracle._added.items()), self._plain_of(simulator))
        weight, bad = self._weight(coins), bool(simulator.bad)
        return Transition(answer, weight, coins.known, bad, added, self.is_rare(weight))

    def _plain_of(self, simulator: object) -> frozenset[tuple[str, type, Any]]:
        """With each value's type, since True equals 1."""
        others = {n: v for n, v in vars(simulator).items() if n not in (*_STOCK, *self._names)}
        if type(others.pop("bad", None)) is not bool or any(
            type(v) not in _PLAIN for v in others.values()
        ):
            raise UntrackableError
        return frozenset((name, type(value), value) for name, value in others.items())


def _is_stock(simulator: Any, construction: object, coins: object) -> bool:
    """Whether its own `__init__` has left the parts of the base class alone."""
    parts = vars(simulator)
    if not parts.keys() >= {*_STOCK} or type(oracle := parts["random_oracle"]) is not RandomOracle:
        return False
    is_empty = not (oracle._blocks or oracle._tables) and oracle.reads is None
    is_same = parts["sponge"] is construction is parts["construction"] and parts["coins"] is coins
    return is_empty and is_same and parts["_answers"] is parts["graph"]._answers


def _give_up(error: BaseException) -> Exception:
    """The plain way then reports the failure, in case a stand-in caused it."""
    raise UntrackableError
