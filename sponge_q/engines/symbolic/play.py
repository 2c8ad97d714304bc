"""One run of a classical distinguisher on opaque values."""

from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, NamedTuple, NoReturn, cast

from sponge_q.construction.opaque import Opaque, Unknowns
from sponge_q.engines.classical.enumerated_coins import AstronomicalTreeError, ProbeCoins
from sponge_q.engines.classical.interfaces import Oracles
from sponge_q.engines.classical.known_simulators import is_known
from sponge_q.engines.classical.play import Match, Run, play_once
from sponge_q.engines.classical.simulated_oracles import SimulatedOracles
from sponge_q.engines.classical.witness import Witness, stray_randomness, unrepeatable_simulator
from sponge_q.engines.symbolic.coins import SymbolicCoins, Weight
from sponge_q.engines.symbolic.replays import REPEATS_TO_SHOW_RANDOMNESS, Replays
from sponge_q.errors import SpongeQError
from sponge_q.limits import ASTRONOMICAL
from sponge_q.oracles.coins import Coins
from sponge_q.oracles.game import Game

# An opaque call takes about this much longer than a plain one.
WORK_PER_CALL = 4
REMEMBERED_VIEWS = 50_000


class NewConstantsError(Exception):
    """A run met the constants `args[0]`. Every draw must branch on them, so all starts again."""


class Branch(NamedTuple):
    """A run's probability is `weight`, while N is at least `least_supernodes`."""

    weight: Weight
    least_supernodes: int


class _WatchedOracles(SimulatedOracles):
    def __init__(self, game: Game, match: Match, coins: SymbolicCoins, unknowns: Unknowns) -> None:
        super().__init__(game, match.sponge, coins, match.limits.queries)
        self.most_taken = 0
        self._unknowns = unknowns

    def inverse(self, outer: int, inner: int) -> tuple[int, int]:
        self._before(self.sponge.join(outer, inner))
        answer = super().inverse(outer, inner)
        self._unknowns.parts(answer[1])
        return answer

    def _call(self, state: int) -> int:
        if state not in self._simulator._answers:
            self._before(state)
        self._unknowns.parts(answer := super()._call(state))
        return answer

    def _before(self, state: int) -> None:
        """A simulator may act otherwise once the graph is saturated."""
        self._unknowns.parts(state)
        self.most_taken = max(self.most_taken, len(self._simulator.graph.rooted_or_outgoing))


class SymbolicMatch:
    """A `Player`. Each of its runs has a `Branch`."""

    other_method: ClassVar[str] = Match.other_method

    def __init__(self, match: Match, constants: tuple[int, ...], is_declared: bool) -> None:
        self.limits, self.seed = match.limits, match.seed
        self._match = match
        self._unknowns = Unknowns(match.sponge.rate, match.sponge.capacity, constants)
        self.replays = Replays(self._unknowns, is_declared)
        self._is_known = cache(lambda game: is_known(game.public) and not match.sponge._overridden)
        self._checked: set[object] = set()

    def play(self, game: Game, coins: Coins, stage: str, index: int) -> Run:
        try:
            run = self._checked_run(game, coins)
        except SpongeQError:
            # With a constant left out, the run may have been one that cannot occur.
            if not self._unknowns.has_news:
                raise
        if self._unknowns.noticed:
            raise NewConstantsError(self._unknowns.noticed)
        return run

    def _checked_run(self, game: Game, coins: Coins) -> Run:
        picks: list[int] = []

        def pick(ways: int) -> int:
            picks.append(coins.below(ways))
            # Each draw on opaque values takes longer than the last, so a hopeless probe stops.
            if isinstance(coins, ProbeCoins) and coins.odds > ASTRONOMICAL:
                raise AstronomicalTreeError
            return picks[-1]

        def replay(values: Unknowns) -> Run:
            again = iter(picks)
            return self._play(game, lambda ways: next(again, 0) % ways, values)

        def agrees(values: Unknowns) -> bool:
            transcript = [_on_values(item, values) for item in run.transcript]
            return replay(values) == run._replace(transcript=transcript)

        def unrepeatable() -> SpongeQError:
            repeats = (replay(self._unknowns) for _ in range(REPEATS_TO_SHOW_RANDOMNESS))
            if any(map(Witness().contradicts, [run, *repeats])):
                evidence = f"acted differently on the same answers in Game {game.number}"
                return stray_randomness(evidence, self.other_method)
            return unrepeatable_simulator(game.number)

        run = self._play(game, pick, self._unknowns)
        # With a known simulator only the distinguisher needs checking, once for all that it sees.
        is_view_enough = self._is_known(game)
        view = tuple(run.transcript) if is_view_enough else (None, game.number, *picks)
        if self._unknowns.noticed or view in self._checked:
            return run
        labels = cast(Branch, run.branch).weight.fresh.stop
        replays = self.replays.check(agrees, labels, unrepeatable)
        if len(self._checked) < REMEMBERED_VIEWS:
            self._checked.add(view)
        # One of the replays is on plain integers, and so quick that it is not counted.
        return run._replace(work=max(replays, 1) * run.work)

    def _play(self, game: Game, pick: Callable[[int], int], values: Unknowns) -> Run:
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
            branch=Branch(coins.weight, least),
        )


def _plain(item: Any) -> object:
    if type(item) is Opaque:
        return "opaque", item._outer, item._label
    return tuple(map(_plain, item)) if type(item) is tuple else item


def _on_values(item: Any, values: Unknowns) -> object:
    """An item of a plain transcript, as it should be in a run on these values."""
    if type(item) is not tuple:
        return item
    if item[0] == "opaque":
        return _plain(values.state(*item[1:]))
    return tuple(_on_values(part, values) for part in item)
