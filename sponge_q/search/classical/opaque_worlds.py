"""Running a user's code on opaque values, one event at a time."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from sponge_q.construction.base import Construction
from sponge_q.construction.path import SpongePath
from sponge_q.engines.classical.repeatability import unrepeatable_simulator
from sponge_q.engines.on_words.play import NewConstantsError
from sponge_q.engines.on_words.replays import Replays
from sponge_q.games.game import Game
from sponge_q.oracles.interfaces import Aborted
from sponge_q.user_code.failures import USER_FAILURES, users_line
from sponge_q.words.values import Unknowns
from .patterns import filled_in, pattern_of
from .worlds import Event, Spend, Transition, World, Worlds

T = TypeVar("T")
Pick = Callable[[int], int]


def run_opaquely(
    code: Callable[[], T], values: Unknowns, blame: Callable[[BaseException], Exception]
) -> T:
    """`blame` turns a failure of the code into the error to raise."""
    failures: list[Any] = []

    def abort(failure: Exception) -> Any:
        failures.append(failure)
        raise Aborted

    values.hashed.clear()
    try:
        with values.running(abort):
            result = code()
    except (Aborted, *USER_FAILURES) as error:
        check_constants(values)
        if failures:
            raise failures[0]._with_context(users_line(error)) from None
        raise blame(error) from error
    if failures:
        raise failures[0]
    return result


def check_constants(values: Unknowns) -> None:
    if values.met_new_constants:
        raise NewConstantsError(values.noticed)


class OpaqueWorlds(Worlds):
    """For any simulator. A subclass says how a world is put into one."""

    private_call = "private"

    def __init__(
        self, game: Game, sponge: Construction, unknowns: Unknowns, spend: Spend, replays: Replays
    ) -> None:
        super().__init__(game, sponge, unknowns, spend)
        self._replays = replays

    @property
    def assumptions(self) -> list[str]:
        return self._replays.assumptions

    @abstractmethod
    def _replay(self, world: World, event: Event, pick: Pick, values: Unknowns) -> Transition: ...

    def _played(self, world: World, event: Event) -> list[Transition]:
        steps: list[Transition] = []
        while not steps or self._picks.advance():
            steps.append(self._replay(world, event, self._picks.below, self._unknowns))
            picks = list(self._picks.values)
            if self._unknowns.hashed:
                self._check(world, event, picks, steps[-1])
            check_constants(self._unknowns)
        if self._picks.diverged:
            raise unrepeatable_simulator(self.game.number)
        # The last step drew the most fresh values, so it tests real integers best.
        self._unknowns.hashed.clear()
        self._check(world, event, picks, steps[-1])
        return steps

    def _check(self, world: World, event: Event, picks: Sequence[int], step: Transition) -> None:
        def agrees(values: Unknowns) -> bool:
            again = iter(picks)
            other = self._replay(world, event, lambda ways: next(again, 0) % ways, values)
            is_alike = other[1:] == step[1:]
            return is_alike and filled_in(other.answer, values) == filled_in(step.answer, values)

        unrepeatable = partial(unrepeatable_simulator, self.game.number)
        self._replays.check(agrees, step.known, unrepeatable)

    def _ask(self, simulator: Any, event: Event, values: Unknowns) -> object:
        kind, argument = event
        if kind == "bad":
            simulator.bad = True
            return None
        if kind == "block":
            return simulator.random_oracle.block(SpongePath(self.sponge).then(*argument))
        if kind == "ideal":
            method, *arguments = filled_in(argument, values)
            return pattern_of(getattr(simulator.random_oracle, method)(*arguments), values)
        query = simulator.inverse_query_from if "inverse" in kind else simulator.query_from
        answer = query("private" if "private" in kind else "public", values.state(*argument))
        return values.parts(self.sponge._state("its answer", answer))
