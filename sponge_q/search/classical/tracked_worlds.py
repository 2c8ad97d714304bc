"""The worlds of any simulator that keeps only sponge graphs, H and plain values.

Such a world forgets the order of its events. And an event that reads the same facts in two worlds
goes the same way in both, so it is played once. The reads are noted as the code runs.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from operator import attrgetter, is_, ne
from typing import Any, NamedTuple, NoReturn

from sponge_q.construction.graph import SpongeGraph, graphs_from
from sponge_q.engines.classical.repeatability import unrepeatable_simulator
from sponge_q.games.game import Game
from sponge_q.games.permutation_simulator import PermutationGraph
from sponge_q.words.hashing import listening
from sponge_q.words.signals import Signal
from .coins import Pick
from .facts import FACTS_KEPT, TELLS_ORDER, UNDECIDED, Knowledge, Memory
from .naming import Naming
from .patterns import leaves
from .stand_ins import (
    Read,
    TrackedGraph,
    TrackedOracle,
    TrackedPath,
    TrackedView,
    Tracker,
    Untrackable,
)
from .values import NotLinear, Values
from .worlds import Event, Supervisor, Transition, World, Worlds

_CALLS = frozenset({"public", "private", "inverse", "private inverse"})
_SITUATION = attrgetter("situation")
_OF_WALKS = Knowledge.walk, Knowledge.blocks, Knowledge.output_index, Knowledge.entry_at_path
_READS_OF_INPUT: list[Read] = [(Knowledge.label, 0, None), (Knowledge.point, 0, None)]


class _Outcome(NamedTuple):
    """`situation` numbers what its steps show to the distinguisher."""

    steps: list[Transition]
    situation: int


class TrackedWorlds(Worlds):
    """It raises `Untrackable` with the simulator's class, as soon as the simulator does more.

    An event is played on a copy of an instance whose attributes hold the world's plain values. Its
    graphs and its H are stand-ins, which read from the world that is being played.
    """

    can_merge, _empty_memory = True, Memory()

    def __init__(self, game: Game, naming: Naming, search: Supervisor) -> None:
        super().__init__(game, naming, search)
        self._tracker = Tracker(self._coins)
        self._coins.random_oracle = TrackedOracle(self._tracker)
        self._facts = lru_cache(FACTS_KEPT)(partial(Knowledge, naming))
        self._graphs: dict[tuple[int, type], TrackedGraph] = {}
        self._instances: list[Any] = []
        self._owns: dict[object, int] = {}
        # For each event, a tree that branches on its reads, with an `_Outcome` at each leaf.
        self._trees: dict[object, dict[object, Any]] = defaultdict(dict)
        self._situations: dict[object, int] = {}
        self._minds_ties = self._has_labels_in_table = False

    def steps(self, world: World, event: Event) -> list[Transition]:
        self._search.spend(1)
        return self._outcomes(world, [event])[0].steps

    def situations(self, world: World, events: Sequence[Event]) -> tuple[int, ...]:
        return tuple(map(_SITUATION, self._outcomes(world, events)))

    def after(self, world: World, event: Event, step: Transition) -> World:
        memory = self._after(world.memory, event, step)
        if self._minds_ties and (orders := self._facts(world.memory).other_orders):
            index = self.steps(world, event).index(step)
            for facts in orders:
                other = self._look_up(world, [event], facts)[0].steps[index]
                edges, table, own = self._after(world.memory, event, other, facts)
                if (edges, own) != (memory.edges, memory.own):
                    raise NotLinear(TELLS_ORDER)
                undecided = {(key, UNDECIDED) for key, _ in table ^ memory.table}
                memory = Memory(edges, table & memory.table | undecided, own)
        return World(step.known, step.bad, memory)

    def renamed(self, world: World, names: Sequence[int]) -> World:
        edges, table, own = world.memory
        edges = frozenset([(place, a, names[x], b, names[y]) for place, a, x, b, y in edges])
        if self._has_labels_in_table:
            table = frozenset(
                (k, (*v[:2], names[v[2]]) if type(v) is tuple else v) for k, v in table
            )
        return World(world.known, world.bad, Memory(edges, table, own))

    def tidied(self, world: World, seen: int) -> World:
        """Hidden labels go in the order that walks along the sorted edges meet them."""
        if world.known - seen < 2:
            return world
        order, edges = list(range(seen)), sorted(world.memory.edges)
        for label in order:  # It grows, since private queries reach each hidden value by a walk.
            for _, _, source, _, target in edges:
                if source == label and target not in order:
                    order.append(target)
        return self.renamed(world, self.naming.starting_with(order, world.known))

    def _with_outers(self, memory: Memory, new: Callable[[int], int]) -> Memory:
        edges = [(place, new(a), x, new(b), y) for place, a, x, b, y in memory.edges]
        table = [
            (
                key if key[0] == "value" else tuple(map(new, key)),
                (drawn[0], new(drawn[1]), drawn[2]) if type(drawn) is tuple else drawn,
            )
            for key, drawn in memory.table
        ]
        return Memory(frozenset(edges), frozenset(table), memory.own)

    def _after(self, memory: Memory, event: Event, step: Transition, facts: Any = None) -> Memory:
        (edges, table, _), (new_edges, entries, own), argument = memory, step.added, event[1]
        if new_edges:
            edges |= {(place, *(a or argument), *(b or argument)) for place, a, b in new_edges}
        for place, key, drawn in entries:
            if place is not None:
                key = (facts or self._facts(memory)).blocks(place, key or argument)
            table |= {(key or argument, drawn)}
        return Memory(edges, table, own)

    def _outcomes(self, world: World, events: Sequence[Event]) -> list[_Outcome]:
        outcomes = self._look_up(world, events, facts := self._facts(world.memory))
        for order in facts.other_orders if self._minds_ties else ():
            others = self._look_up(world, events, order)
            if any(map(ne, map(_SITUATION, outcomes), map(_SITUATION, others))):
                raise NotLinear(TELLS_ORDER)
        return outcomes

    def _look_up(self, world: World, events: Sequence[Event], facts: Knowledge) -> list[_Outcome]:
        """An input's parts and a path's blocks count only once they are read."""
        trees, outcomes = self._trees[world.known, world.memory.own, facts.first_hidden], []
        for kind, argument in events:
            if kind in _CALLS:
                root: object = kind if argument[1] < world.known else (kind, "new")
            else:
                root = kind if kind == "block" else (kind, argument)
            node = trees.get(root)
            while type(node) is list:
                method, place, given, branches = node
                node = branches.get(method(facts, place, argument if given is None else given))
            outcomes.append(node or self._learn(world, (kind, argument), facts, trees, root))
        return outcomes

    def _learn(
        self, world: World, event: Event, facts: Knowledge, branches: Any, key: object
    ) -> _Outcome:
        self._now, self._reads, steps = facts, dict[Read, Any](), None
        if event[0] in _CALLS:
            world = world._replace(known=self.naming.count_with(world.known, event[1][1]))
            # Most simulators only pass the input on. Any other use ends a try, and the next one is
            # given one more of its parts.
            for read in _READS_OF_INPUT:
                with suppress(Signal), listening(_NoHashes()):
                    steps = self._played(world, event)
                    break
                self._reads[read] = read[0](facts, 0, event[1])
        try:
            steps = steps or self._played(world, event)
        except Untrackable:
            raise Untrackable(self._kind) from None
        for read, fact in self._reads.items():
            node = branches.setdefault(key, [*read, {}])
            if type(node) is not list or tuple(node[:3]) != read:
                raise unrepeatable_simulator(self.game.number)
            branches, key = node[3], fact
            self._minds_ties |= self.naming.is_wide and read[0] in _OF_WALKS
        if key in branches:
            raise unrepeatable_simulator(self.game.number)
        visible = tuple(step[:4] for step in steps)
        situation = self._situations.setdefault(visible, len(self._situations) + 1)
        return branches.setdefault(key, _Outcome(steps, situation))  # type: ignore[no-any-return]

    def _effect(self, world: World, event: Event, step: Transition, values: Values) -> object:
        visible = super()._effect(world, event, step, values)
        return visible, self._after(world.memory, event, step, self._now)

    def _play(
        self, world: World, event: Event, values: Values, pick: Pick, ties: int
    ) -> Transition:
        coins, tracker, (kind, argument) = self._coins, self._tracker, event
        coins.start(values, pick, world.known, self._now.first_hidden, ties)
        self._search.spend(4)
        attributes, is_check = len(vars(coins)), values is not self._values

        def play() -> Transition:
            state = None
            if kind in _CALLS:
                has_label, has_point = (is_check or one in self._reads for one in _READS_OF_INPUT)
                state = (
                    values.state(*argument)
                    if has_point
                    else values.unread(argument[1] if has_label else None)
                )
            tracker.start(self._now, argument, state, {} if is_check else self._reads)
            simulator = self._new() if kind == "start" else _copy(self._instances[world.memory.own])
            if kind == "block":
                answer: object = values.name_of(coins.random_oracle.block(None))
            else:
                answer = self._ask(simulator, event, state)
            if len(vars(coins)) != attributes:
                raise Untrackable
            entries = [
                (*key.end, drawn) if type(key) is TrackedPath else (None, key, drawn)
                for key, drawn in tracker.entries
            ]
            self._has_labels_in_table |= any(type(e[2]) is tuple and e[2][2] for e in entries)
            added = tracker.edges, entries, self._own_of(simulator, world.memory.own)
            return self._transition(answer, bool(simulator.bad), added)

        # A stand-in may have caused a failure, so the simulator's own parts must show it.
        return values.run(play, lambda error: Untrackable())

    def _new(self) -> Any:
        made: list[TrackedGraph] = []

        def graph(kind: type, construction: object) -> object:
            if kind not in (SpongeGraph, PermutationGraph) or construction is not self.construction:
                raise Untrackable
            new = TrackedGraph(self._tracker, len(made), kind is PermutationGraph)
            made.append(self._graphs.setdefault((len(made), kind), new))
            return made[-1]

        # Slots, or a base such as dict, would hold state outside of the attributes.
        is_plain = self._kind.__new__ is object.__new__
        if not is_plain or any(vars(base).get("__slots__") for base in self._kind.__mro__):
            raise Untrackable
        with graphs_from(graph):
            return self._kind(self.construction, self._coins)

    def _own_of(self, simulator: Any, before: int) -> int:
        """Number the attributes' values. Each goes with its type, since True equals 1."""
        now, then = vars(simulator), vars(self._instances[before]) if self._instances else {}
        if now.keys() == then.keys() and all(map(is_, now.values(), then.values())):
            return before
        own, handed = [], (TrackedGraph, TrackedOracle, TrackedView)
        for name, value in vars(simulator).items():
            if (
                issubclass(type(value), handed)
                or value is self.construction
                or value is self._coins
            ):
                own.append((name, id(value)))
            elif all(type(leaf) in _PLAIN for _, leaf in leaves(value)):
                own.append((name, (value, *(type(leaf) for _, leaf in leaves(value)))))  # type: ignore[arg-type]
            else:
                raise Untrackable
        number = self._owns.setdefault(frozenset(own), len(self._owns))
        if number == len(self._instances):
            self._instances.append(simulator)
        return number


_PLAIN = bool, int, str, type(None)


def _copy(simulator: Any) -> Any:
    twin = object.__new__(type(simulator))
    vars(twin).update(vars(simulator))
    return twin


class _NoHashes:
    """A `HashListener` that ends the run."""

    has_escaped = False

    def on_comparison(self, frame: object) -> None:
        pass

    def on_hash(self) -> NoReturn:
        raise Signal

    on_order = on_hash
