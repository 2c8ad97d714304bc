"""A game one call at a time: what it may answer, and what it then holds.

Inner values go by label. The constants come first, then the others that the distinguisher has seen,
then the hidden ones.
"""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Sequence, Set
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, cast

from sponge_q.construction.path import SpongePath
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.classical.enumerated_coins import EnumeratedCoins
from sponge_q.engines.classical.known_simulators import is_known
from sponge_q.engines.classical.repeatability import unrepeatable_simulator
from sponge_q.engines.symbolic.coins import SymbolicCoins
from sponge_q.engines.symbolic.play import NewConstantsError
from sponge_q.engines.symbolic.replays import Replays
from sponge_q.games.game import Game
from sponge_q.games.simulator import Simulator
from sponge_q.opaque.values import Unknowns
from sponge_q.oracles.coins import Draws, Label
from sponge_q.oracles.interfaces import Aborted
from sponge_q.oracles.lazy import RandomOracle
from sponge_q.user_code.failures import USER_FAILURES, simulator_failure, users_line

Point = tuple[int, int]
"""An outer part and a label."""
Event = tuple[str, Any]
"""("public", point), ("inverse", point), ("block", the blocks of a path to H), or ("start", ())."""
Spend = Callable[[int], None]


class World(NamedTuple):
    """One hidden state of a game. It has `known` labels, and each `Worlds` defines `memory`."""

    known: int
    bad: bool
    memory: Any


class Transition(NamedTuple):
    """One way that an event can go. `answer` is a point, or a block of H."""

    answer: Any
    weight: Fraction
    known: int
    bad: bool
    draws: Any


class Worlds(ABC):
    def __init__(self, game: Game, sponge: Sponge, unknowns: Unknowns, spend: Spend) -> None:
        self.game, self.sponge = game, sponge
        self._kind = cast(type[Simulator], game.public)
        self._unknowns = unknowns
        self._spend = spend
        self._picks = EnumeratedCoins()
        self._weights: dict[object, Fraction] = {}

    @abstractmethod
    def start(self) -> list[tuple[World, Fraction]]: ...

    @abstractmethod
    def steps(self, world: World, event: Event) -> list[Transition]: ...

    @abstractmethod
    def after(self, world: World, event: Event, step: Transition) -> World: ...

    @abstractmethod
    def renamed(self, world: World, names: Sequence[int]) -> World:
        """With each label replaced by its entry in `names`."""

    def tidied(self, world: World, seen: int) -> World:
        """With the hidden labels in a standard order, so that equal worlds are one."""
        return world

    @property
    def assumptions(self) -> list[str]:
        return []

    def _weight(self, coins: SymbolicCoins) -> Fraction:
        if (key := coins.weight_key) not in self._weights:
            self._weights[key] = coins.weight.at(Fraction(1 << self.sponge.capacity))
        return self._weights[key]


def worlds_of(
    game: Game, sponge: Sponge, constants: Sequence[int], spend: Spend, is_declared: bool
) -> Worlds:
    if is_known(game.public):
        return GraphWorlds(game, sponge, _Labels(sponge.rate, sponge.capacity, constants), spend)
    unknowns = Unknowns(sponge.rate, sponge.capacity, constants)
    return LoggedWorlds(game, sponge, unknowns, spend, Replays(unknowns, is_declared))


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
            self.drawn[blocks] = self._coins.below(1 << self._sponge.rate, ("path",))
        return self.drawn[blocks]


class GraphWorlds(Worlds):
    """For the known simulators, whose answers depend on their edges and H alone.

    A world's memory is those two, sorted, so the order of earlier queries does not split it.
    """

    _loaded: object = None

    def start(self) -> list[tuple[World, Fraction]]:
        return [(World(len(self._unknowns.constants), False, ((), ())), Fraction(1))]

    def steps(self, world: World, event: Event) -> list[Transition]:
        kind, argument = event
        if kind != "block":
            for edge in world.memory[0]:
                if edge[kind == "inverse"] == argument:
                    return [
                        Transition(
                            edge[kind == "public"], Fraction(1), world.known, world.bad, None
                        )
                    ]
        simulator, oracle, coins = self._load(world)
        if kind == "block":
            ask, argument = oracle.block, SpongePath(self.sponge).then(*argument)
        else:
            ask = simulator.answer if kind == "public" else simulator.inverse_answer
            argument = self._unknowns.state(*argument)
        steps: list[Transition] = []
        while not steps or self._picks.advance():
            coins.restart(world.known)
            simulator.bad, oracle.drawn = world.bad, {}
            answer = ask(argument)
            steps.append(
                Transition(answer, self._weight(coins), coins.known, simulator.bad, oracle.drawn)
            )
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
        order = list(range(seen))
        for label in order:  # It grows, since private queries reach each hidden value by a walk.
            for (_, source), (_, target) in world.memory[0]:
                if source == label and target not in order:
                    order.append(target)
        order += [label for label in range(world.known) if label not in order]
        return self.renamed(world, [order.index(label) for label in range(world.known)])

    def _load(self, world: World) -> tuple[Any, _TableOracle, SymbolicCoins]:
        if world.memory != self._loaded:
            coins = SymbolicCoins(self._picks.below, self._unknowns, world.known)
            simulator, (edges, blocks) = self._kind(self.sponge, coins), world.memory
            simulator.random_oracle = oracle = _TableOracle(self.sponge, coins, dict(blocks))
            for source, target in edges:
                simulator.graph.add_edge(
                    self._unknowns.state(*source), self._unknowns.state(*target)
                )
            self._loaded, self._parts = world.memory, (simulator, oracle, coins)
        return self._parts


class _LoggedCoins(SymbolicCoins):
    """Repeats the draws in `script`, and then notes new ones. An inner draw is held as a point."""

    script: deque[Any]
    draws: list[Any]

    def outside(self, bound: int, excluded: Set[int], label: Label = ()) -> int:
        is_inner = self.is_inner(bound, label)
        if self.script:
            draw = self.script.popleft()
            return cast(int, self._unknowns.state(*draw) if is_inner else draw)
        value = super().outside(bound, excluded, label)
        self.draws.append(self._unknowns.parts(value) if is_inner else value)
        return value

    def _weighted(self, weights: Sequence[int], label: Label) -> int:
        if self.script:
            return cast(int, self.script.popleft())
        self.draws.append(index := super()._weighted(weights, label))
        return index


class LoggedWorlds(Worlds):
    """For any simulator, on opaque values. A world's memory is its events with their draws."""

    def __init__(
        self, game: Game, sponge: Sponge, unknowns: Unknowns, spend: Spend, replays: Replays
    ) -> None:
        super().__init__(game, sponge, unknowns, spend)
        self._replays = replays

    @property
    def assumptions(self) -> list[str]:
        return self._replays.assumptions

    def start(self) -> list[tuple[World, Fraction]]:
        empty, event = World(len(self._unknowns.constants), False, ()), ("start", ())
        return [(self.after(empty, event, step), step.weight) for step in self.steps(empty, event)]

    def steps(self, world: World, event: Event) -> list[Transition]:
        steps: list[Transition] = []
        while not steps or self._picks.advance():
            steps.append(self._replay(world, event, self._picks.below, self._unknowns))
            picks = list(self._picks.values)
            if self._unknowns.hashed:
                self._check(world, event, picks, steps[-1])
            self._check_constants()
        if self._picks.diverged:
            raise unrepeatable_simulator(self.game.number)
        # The last step drew the most fresh values, so it tests real integers best.
        self._unknowns.hashed.clear()
        self._check(world, event, picks, steps[-1])
        return steps

    def _check(self, world: World, event: Event, picks: Sequence[int], step: Transition) -> None:
        def agrees(values: Unknowns) -> bool:
            again = iter(picks)
            return self._replay(world, event, lambda ways: next(again, 0) % ways, values) == step

        unrepeatable = partial(unrepeatable_simulator, self.game.number)
        self._replays.check(agrees, step.known, unrepeatable)

    def after(self, world: World, event: Event, step: Transition) -> World:
        return World(step.known, step.bad, (*world.memory, (event, step.draws)))

    def renamed(self, world: World, names: Sequence[int]) -> World:
        def point(value: Any) -> Any:
            return (value[0], names[value[1]]) if type(value) is tuple else value

        log = tuple(
            (
                (kind, argument if kind in ("start", "block") else point(argument)),
                (*map(point, draws),),
            )
            for (kind, argument), draws in world.memory
        )
        return World(world.known, world.bad, log)

    def _replay(
        self, world: World, event: Event, pick: Callable[[int], int], values: Unknowns
    ) -> Transition:
        failures: list[Any] = []
        coins = _LoggedCoins(pick, values, world.known)
        coins.script, coins.draws = deque(d for _, draws in world.memory for d in draws), []
        self._spend(4 * (1 + len(world.memory)))

        def abort(failure: Exception) -> Any:
            failures.append(failure)
            raise Aborted

        values.hashed.clear()
        try:
            with values.running(abort):
                simulator, answer = self._kind(self.sponge, coins), None
                for kind, argument in [*(past for past, _ in world.memory), event][1:]:
                    answer = self._ask(simulator, kind, argument, values)
                bad = bool(simulator.bad)
        except (Aborted, *USER_FAILURES) as error:
            self._check_constants()
            if failures:
                raise failures[0]._with_context(users_line(error)) from None
            raise simulator_failure(self._kind, error) from error
        if failures:
            raise failures[0]
        return Transition(answer, self._weight(coins), coins.known, bad, (*coins.draws,))

    def _ask(self, simulator: Any, kind: str, argument: Any, values: Unknowns) -> object:
        if kind == "block":
            return simulator.random_oracle.block(SpongePath(self.sponge).then(*argument))
        query = simulator.query if kind == "public" else simulator.inverse_query
        return values.parts(query(values.state(*argument)))

    def _check_constants(self) -> None:
        if self._unknowns.met_new_constants:
            raise NewConstantsError(self._unknowns.noticed)
