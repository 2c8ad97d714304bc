"""The worlds of the known simulators, which hold only edges and H."""

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from sponge_q.construction.graph import SpongeGraph
from sponge_q.construction.path import SpongePath
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.classical.known_simulators import is_local, on_collision
from sponge_q.engines.on_words.coins import SymbolicCoins
from sponge_q.games.game import Game
from sponge_q.oracles.coins import Draws
from sponge_q.oracles.lazy import RandomOracle
from sponge_q.words.values import Unknowns
from .worlds import Event, Point, Spend, Transition, World, Worlds, hidden_in_order


class _Labels(Unknowns):
    """Uses the label itself as the inner value. Only for code that treats all but 0 alike."""

    def state(self, outer: int, label: int) -> int:
        return outer << self.capacity | label

    def parts(self, state: int) -> Point:
        return state >> self.capacity, state & self.mask


class _TableOracle(RandomOracle):
    def __init__(self, sponge: Sponge, coins: SymbolicCoins, table: dict[Any, int]) -> None:
        super().__init__(sponge, coins, Draws(sponge))
        self.table = table
        self.drawn: dict[tuple[int, ...], int] = {}

    def block(self, path: SpongePath) -> int:
        if (blocks := path.blocks) in self.table:
            return self.table[blocks]
        if blocks not in self.drawn:
            self.drawn[blocks] = self._coins.below(self._sponge.outer_count, ("path",))
        return self.drawn[blocks]


class _Survey(NamedTuple):
    """What the situations in a world depend on. `shared` numbers the part that all have."""

    world: World
    ends: dict[Event, Point]
    table: dict[tuple[int, ...], int]
    graph: SpongeGraph | None
    shared: int


class GraphWorlds(Worlds):
    """For the known simulators, whose answers depend on their edges and H alone.

    A world's memory is those two, sorted, so the order of earlier queries does not split it.
    """

    can_merge = True

    def __init__(self, game: Game, sponge: Sponge, constants: Sequence[int], spend: Spend) -> None:
        super().__init__(game, sponge, _Labels(sponge, constants), spend)
        self._is_local, self._reads_graph = is_local(game), on_collision(game) != "goes on"
        self._steps: dict[Hashable, list[Transition]] = {}
        self._numbers: dict[Hashable, int] = {}
        self._surveyed: _Survey | None = None
        self._is_permutation = game.is_permutation

    def start(self) -> list[tuple[World, Fraction]]:
        return [(World(len(self._unknowns.constants), False, ((), ())), Fraction(1))]

    def situation(self, world: World, event: Event) -> Hashable:
        if not self._is_local:
            return None
        (kind, argument), (_, ends, table, graph, shared) = event, self._survey(world)
        if kind == "block":
            return shared, kind, table.get(argument)
        if (end := ends.get(event)) is not None:
            return shared, "repeated", end
        if not graph or kind == "inverse" or argument[1] not in graph.rooted:
            return shared, kind
        path = graph.path_to(self._unknowns.state(*argument))
        return shared, "rooted", path.output_index and 1, table.get(path.blocks) if table else None

    def steps(self, world: World, event: Event) -> list[Transition]:
        if (end := (survey := self._survey(world)).ends.get(event)) is not None:
            return [Transition(end, Fraction(1), world.known, world.bad, None)]
        if (situation := self.situation(world, event)) is None:
            return self._played(world, event)
        if situation not in self._steps:
            self._steps[situation] = self._played(world, event)
        self._spend(1)
        if not (steps := self._steps[situation])[0].draws:
            return steps
        # They drew a block of H, perhaps for another path.
        kind, blocks = event
        if kind != "block" and survey.graph:
            blocks = survey.graph.path_to(self._unknowns.state(*blocks)).blocks
        return [
            Transition(*step[:4], dict.fromkeys([blocks], *step.draws.values()), step.is_rare)
            for step in steps
        ]

    def _played(self, world: World, event: Event) -> list[Transition]:
        (kind, argument), coins = event, self._coins(world)
        simulator: Any = self._kind(self.sponge, coins)
        simulator.random_oracle = oracle = _TableOracle(self.sponge, coins, dict(world.memory[1]))
        self._add_edges(simulator.graph, world)
        ask: Callable[[Any], Any]
        if kind == "block":
            ask, argument = oracle.block, SpongePath(self.sponge).then(*argument)
        else:
            ask = simulator.answer if kind == "public" else simulator.inverse_answer
            argument = self._unknowns.state(*argument)
        steps: list[Transition] = []
        while not steps or self._picks.advance():
            coins.restart(world.known)
            simulator.bad, oracle.drawn = world.bad, {}
            answer, weight = ask(argument), self._weight(coins)
            after = coins.known, simulator.bad, oracle.drawn
            steps.append(Transition(answer, weight, *after, self.is_rare(weight)))
            self._spend(1)
        return steps

    def after(self, world: World, event: Event, step: Transition) -> World:
        if step.draws is None:
            return world
        (kind, argument), (edges, blocks) = event, world.memory
        if kind != "block":
            edge = (argument, step.answer) if kind == "public" else (step.answer, argument)
            edges = tuple(sorted([*edges, edge]))
        if step.draws:
            blocks = tuple(sorted([*blocks, *step.draws.items()]))
        return World(step.known, step.bad, (edges, blocks))

    def renamed(self, world: World, names: Sequence[int]) -> World:
        edges, blocks = world.memory
        edges = [((a, names[source]), (b, names[target])) for (a, source), (b, target) in edges]
        return World(world.known, world.bad, (tuple(sorted(edges)), blocks))

    def tidied(self, world: World, seen: int) -> World:
        if world.known - seen < 2:
            return world
        return self.renamed(world, hidden_in_order(world.memory[0], seen, world.known))

    def _coins(self, world: World) -> SymbolicCoins:
        return SymbolicCoins(self._picks.below, self._unknowns, world.known)

    def _first_hidden(self, world: World) -> int:
        """At a wide rate, the place of the next outer part that is drawn."""
        return 0

    def _add_edges(self, graph: SpongeGraph, world: World) -> None:
        for source, target in world.memory[0]:
            graph.add_edge(self._unknowns.state(*source), self._unknowns.state(*target))

    def _survey(self, world: World) -> _Survey:
        if self._surveyed and self._surveyed.world is world:
            return self._surveyed
        (edges, blocks), graph = world.memory, None
        ends: dict[Event, Point] = {("public", source): target for source, target in edges}
        shared: Any = world.known, world.bad, self._first_hidden(world)
        if self._reads_graph:
            self._add_edges(graph := SpongeGraph(self.sponge), world)
            shared = shared, frozenset(graph.rooted_or_outgoing)
        if self._is_permutation:
            ends |= {("inverse", target): source for source, target in edges}
            shared = shared, frozenset(ends), graph and frozenset(graph.rooted)
        number = self._numbers.setdefault(shared, len(self._numbers))
        self._surveyed = _Survey(world, ends, dict(blocks), graph, number)
        return self._surveyed
