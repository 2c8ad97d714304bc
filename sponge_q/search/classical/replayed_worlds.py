"""The worlds of any simulator at all. Each event plays the whole history again."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from sponge_q.user_code.failures import simulator_failure
from .coins import Pick
from .naming import FIRST_HIDDEN_BIT, Point
from .patterns import relabelled
from .values import Values
from .worlds import Event, Transition, World, Worlds


class ReplayedWorlds(Worlds):
    """A world's memory is its events, each with its draws."""

    def steps(self, world: World, event: Event) -> list[Transition]:
        return self._played(world, event)

    def after(self, world: World, event: Event, step: Transition) -> World:
        return World(step.known, step.bad, (*world.memory, (event, step.added)))

    def renamed(self, world: World, names: Sequence[int]) -> World:
        return World(world.known, world.bad, (*_moved(world.memory, int, names.__getitem__),))

    def _with_outers(self, memory: Any, new: Callable[[int], int]) -> Any:
        return tuple(_moved(memory, new, int))

    def _play(
        self, world: World, event: Event, values: Values, pick: Pick, ties: int
    ) -> Transition:
        coins, outers = self._coins, [0]
        if self.naming.is_wide:
            self._with_outers(world.memory, lambda outer: outers.append(outer) or outer)  # type: ignore[func-returns-value]
        hidden = max(FIRST_HIDDEN_BIT, max(outers).bit_length()) * self.naming.is_wide
        script = (drawn for _, draws in world.memory for drawn in draws)
        coins.start(values, pick, world.known, hidden, ties, script)
        self._search.spend(4 * (1 + len(world.memory)))

        def play() -> Transition:
            simulator = self._kind(self.construction, coins)
            for past, _ in world.memory:
                self._ask(simulator, past)
            answer = self._ask(simulator, event)
            return self._transition(answer, bool(simulator.bad), tuple(coins.drawn))

        return values.run(play, partial(simulator_failure, self._kind))


def _moved(log: Any, outer: Callable[[int], int], label: Callable[[int], int]) -> Iterator[Any]:
    def point(name: int, inner: int) -> Point:
        return outer(name), label(inner)

    for (kind, argument), draws in log:
        if kind == "ideal":
            argument = relabelled(argument, label)
        elif kind == "block":
            argument = tuple(map(outer, argument))
        elif argument:
            argument = point(*argument)
        moved = (one if isinstance(one, int) else (one[0], *point(*one[1:])) for one in draws)
        yield (kind, argument), tuple(moved)
