"""One run of a classical distinguisher on opaque values."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, NoReturn, cast

from sponge_q.common.errors import SpongeQError
from sponge_q.common.limits import ASTRONOMICAL
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.classical.enumerated_coins import AstronomicalTreeError, ProbeCoins
from sponge_q.engines.classical.known_simulators import runs_known_code
from sponge_q.engines.classical.play import Match, RunRecord, play_once
from sponge_q.engines.classical.repeatability import (
    RepeatabilityCheck,
    unrepeatable_distinguisher,
    unrepeatable_simulator,
)
from sponge_q.engines.classical.simulated_oracles import SimulatedOracles
from sponge_q.games.game import Game
from sponge_q.games.simulator import Caller
from sponge_q.oracles.coins import Coins
from sponge_q.oracles.interfaces import Oracles
from sponge_q.words.values import Opaque, Unknowns
from .coins import SymbolicCoins
from .replays import REPEATS_TO_SHOW_RANDOMNESS, Replays
from .weights import Weight

# An opaque call takes about this much longer than a plain one.
WORK_PER_CALL = 4
REMEMBERED_VIEWS = 50_000


class NewConstantsError(Exception):
    """A run met the constants `args[0]`. Every draw must branch on them, so all starts again."""


class BranchWeight(NamedTuple):
    """A run's probability is `weight`, while N is at least `least_supernodes`."""

    weight: Weight
    least_supernodes: int


class _WatchedOracles(SimulatedOracles):
    def __init__(self, game: Game, match: Match, coins: SymbolicCoins, unknowns: Unknowns) -> None:
        super().__init__(game, match.sponge, coins, match.limits.queries)
        self.most_taken = 0
        self._unknowns = unknowns

    def _call(self, caller: Caller, state: int) -> int:
        if state not in self._simulator.graph.answers:
            self._before(state)
        self._unknowns.parts(answer := super()._call(caller, state))
        return answer

    def _inverse_call(self, caller: Caller, state: int) -> int:
        self._before(state)
        self._unknowns.parts(answer := super()._inverse_call(caller, state))
        return answer

    def _before(self, state: int) -> None:
        """Track the size of R and U, since a formula holds only while the graph is unsaturated."""
        self._unknowns.parts(state)
        self.most_taken = max(self.most_taken, len(self._simulator.graph.rooted_or_outgoing))


class SymbolicMatch:
    """A `Player`. Each of its runs has a `BranchWeight`."""

    other_method: str = Match.other_method

    def __init__(self, match: Match, constants: tuple[int, ...], is_declared: bool) -> None:
        self.limits, self.seed = match.limits, match.seed
        self._match = match
        self._unknowns = Unknowns(match.sponge, constants)
        self.replays = Replays(self._unknowns, is_declared)
        is_stock = isinstance(match.sponge, Sponge) and not match.sponge._overridden
        self._is_known = cache(lambda game: is_stock and runs_known_code(game))
        self._checked: set[object] = set()

    def play(self, game: Game, coins: Coins, stage: str, index: int) -> RunRecord:
        try:
            run = self._checked_run(game, coins)
        except SpongeQError:
            # With a constant left out, the run may have been one that cannot occur.
            if not self._unknowns.met_new_constants:
                raise
        if self._unknowns.noticed:
            raise NewConstantsError(self._unknowns.noticed)
        return run

    def _checked_run(self, game: Game, coins: Coins) -> RunRecord:
        picks: list[int] = []

        def pick(ways: int) -> int:
            picks.append(coins.below(ways))
            # Each draw on opaque values takes longer than the last, so a hopeless probe stops.
            if isinstance(coins, ProbeCoins) and coins.odds > ASTRONOMICAL:
                raise AstronomicalTreeError
            return picks[-1]

        def replay(values: Unknowns) -> RunRecord:
            again = iter(picks)
            return self._play(game, lambda ways: next(again, 0) % ways, values)

        def agrees(values: Unknowns) -> bool:
            transcript = [_on_values(item, values) for item in run.transcript]
            return replay(values) == run._replace(transcript=transcript)

        def unrepeatable() -> SpongeQError:
            repeats = (replay(self._unknowns) for _ in range(REPEATS_TO_SHOW_RANDOMNESS))
            if any(map(RepeatabilityCheck().contradicts, [run, *repeats])):
                evidence = f"acted differently on the same answers in Game {game.number}"
                return unrepeatable_distinguisher(evidence, self.other_method)
            return unrepeatable_simulator(game.number)

        run = self._play(game, pick, self._unknowns)
        # With a known simulator only the distinguisher needs checking, and only once for each
        # transcript.
        is_view_enough = self._is_known(game)
        view = tuple(run.transcript) if is_view_enough else (None, game.number, *picks)
        if self._unknowns.noticed or view in self._checked:
            return run
        labels = cast(BranchWeight, run.branch).weight.fresh.stop
        replays = self.replays.check(agrees, labels, unrepeatable)
        if len(self._checked) < REMEMBERED_VIEWS:
            self._checked.add(view)
        # One of the replays is on plain integers, and so quick that it is not counted.
        return run._replace(work=max(replays, 1) * run.work)

    def _play(self, game: Game, pick: Callable[[int], int], values: Unknowns) -> RunRecord:
        constants = self._unknowns.constants
        coins = SymbolicCoins(pick, values, len(constants))
        oracles = None

        def abort(failure: Exception) -> NoReturn:
            if oracles is None:
                raise failure  # The simulator's constructor is running.
            oracles._abort(failure)

        def distinguisher(given: Oracles) -> object:
            with values.running(abort):
                return self._match.distinguisher(given)

        values.hashed.clear()
        with values.running(abort):
            oracles = _WatchedOracles(game, self._match, coins, values)
        simulator = oracles._simulator
        run = play_once(
            distinguisher, oracles, lambda: simulator.bad, lambda: f"Game {game.number}"
        )
        least = 1 + max(oracles.most_taken, coins.most_excluded, *constants)
        return run._replace(
            work=WORK_PER_CALL * run.work,
            transcript=list(map(_plain, run.transcript)),
            branch=BranchWeight(coins.weight, least),
        )


def _plain(item: Any) -> object:
    if type(item) is Opaque:
        return Opaque, item._outer, item._label
    return tuple(map(_plain, item)) if type(item) is tuple else item


def _on_values(item: Any, values: Unknowns) -> object:
    """An item of a plain transcript, as it should be in a run on these values."""
    if type(item) is not tuple:
        return item
    if item[:1] == (Opaque,):
        return _plain(values.state(*item[1:]))
    return tuple(_on_values(part, values) for part in item)
