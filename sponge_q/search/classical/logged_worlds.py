"""The worlds of any simulator, which is replayed on opaque values."""

from collections import deque
from collections.abc import Callable, Sequence, Set
from fractions import Fraction
from functools import partial
from typing import Any, cast

from sponge_q.construction.path import SpongePath
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.classical.repeatability import unrepeatable_simulator
from sponge_q.engines.symbolic.coins import SymbolicCoins
from sponge_q.engines.symbolic.play import NewConstantsError
from sponge_q.engines.symbolic.replays import Replays
from sponge_q.games.game import Game
from sponge_q.opaque.values import Unknowns
from sponge_q.oracles.coins import Label
from sponge_q.oracles.interfaces import Aborted
from sponge_q.user_code.failures import USER_FAILURES, simulator_failure, users_line
from .worlds import Event, Spend, Transition, World, Worlds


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
        weight = self._weight(coins)
        return Transition(answer, weight, coins.known, bad, (*coins.draws,), self.is_rare(weight))

    def _ask(self, simulator: Any, kind: str, argument: Any, values: Unknowns) -> object:
        if kind == "block":
            return simulator.random_oracle.block(SpongePath(self.sponge).then(*argument))
        query = simulator.query if kind == "public" else simulator.inverse_query
        return values.parts(query(values.state(*argument)))

    def _check_constants(self) -> None:
        if self._unknowns.met_new_constants:
            raise NewConstantsError(self._unknowns.noticed)
