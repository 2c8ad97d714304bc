"""The worlds of any simulator, which is replayed on opaque values."""

from collections import deque
from collections.abc import Sequence, Set
from fractions import Fraction
from functools import partial
from typing import Any, cast

from sponge_q.engines.on_words.coins import SymbolicCoins
from sponge_q.oracles.coins import Label
from sponge_q.user_code.failures import simulator_failure
from sponge_q.words.values import Unknowns
from .opaque_worlds import OpaqueWorlds, Pick, run_opaquely
from .patterns import relabelled
from .worlds import Event, Transition, World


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


class LoggedWorlds(OpaqueWorlds):
    """A world's memory is its events with their draws."""

    def start(self) -> list[tuple[World, Fraction]]:
        empty, event = World(len(self._unknowns.constants), False, ()), ("start", ())
        return [(self.after(empty, event, step), step.weight) for step in self.steps(empty, event)]

    def steps(self, world: World, event: Event) -> list[Transition]:
        return self._played(world, event)

    def after(self, world: World, event: Event, step: Transition) -> World:
        return World(step.known, step.bad, (*world.memory, (event, step.draws)))

    def renamed(self, world: World, names: Sequence[int]) -> World:
        def point(value: Any) -> Any:
            return (value[0], names[value[1]]) if type(value) is tuple else value

        def event(kind: str, argument: Any) -> Event:
            if kind == "ideal":
                return kind, relabelled(argument, names.__getitem__)
            return kind, argument if kind in ("start", "block", "bad") else point(argument)

        log = tuple((event(*past), (*map(point, draws),)) for past, draws in world.memory)
        return World(world.known, world.bad, log)

    def _replay(self, world: World, event: Event, pick: Pick, values: Unknowns) -> Transition:
        coins = _LoggedCoins(pick, values, world.known)
        coins.script, coins.draws = deque(d for _, draws in world.memory for d in draws), []
        self._spend(4 * (1 + len(world.memory)))

        def play() -> tuple[object, bool]:
            simulator, answer = self._kind(self.sponge, coins), None
            for one in [*(past for past, _ in world.memory), event][1:]:
                answer = self._ask(simulator, one, values)
            return answer, bool(simulator.bad)

        answer, bad = run_opaquely(play, values, partial(simulator_failure, self._kind))
        weight = self._weight(coins)
        return Transition(answer, weight, coins.known, bad, (*coins.draws,), self.is_rare(weight))
