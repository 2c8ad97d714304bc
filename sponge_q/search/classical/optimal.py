"""`optimal_advantage`, and keeping a search within its limits."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import log2
from typing import NamedTuple

from sponge_q.common.checks import instance_of, whole_number
from sponge_q.common.errors import InputError, LimitError
from sponge_q.common.limits import Limits, checked_limits, out_of_memory, over_limit, roughly
from sponge_q.common.progress import Progress, no_progress
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.classical.known_simulators import is_known, is_local
from sponge_q.engines.classical.repeatability import GLOBAL_RANDOMNESS, unrepeatable_distinguisher
from sponge_q.engines.symbolic.declarations import declared_in, first_constants, type_assumptions
from sponge_q.engines.symbolic.play import NewConstantsError
from sponge_q.engines.symbolic.replays import Replays
from sponge_q.games.game import Game
from sponge_q.games.proof import Proof, pair_of
from sponge_q.opaque.values import OpaqueError, Unknowns
from sponge_q.plugins.loading import proof_for
from sponge_q.reports.estimate import Estimate
from sponge_q.reports.numbers import format_estimate
from sponge_q.reports.render import filled, sizes, under
from sponge_q.user_code.failures import GlobalRandomness
from sponge_q.user_code.watch import CodeWatch
from .goals import Goal
from .graph_worlds import GraphWorlds
from .last_replies import LastReplies
from .logged_worlds import LoggedWorlds
from .solver import Solver
from .strategy import Strategy, with_strings
from .wide_worlds import LEAST_WIDE_RATE, MOST_WIDE_COST, WideWorlds, plain_bits, slack
from .worlds import Worlds
from .xor_strategy import XorStrategy

ADVANTAGE = Goal(accepting=(1, 1, -1, -1))
ALL_QUERIES = (
    "It ranges over all adaptive strategies: public queries at any state, inverse ones if both "
    "games have them, and private queries of any message and length."
)
BYTES_PER_ENTRY = 900
# Up to here a simulator that computes on inner values is searched with each value a constant.
LARGEST_PLAIN_CAPACITY = 5
WORK_TO_FORECAST_FROM = 20_000
WORK_BETWEEN_REPORTS = 20_000


@dataclass(frozen=True, kw_only=True, repr=False)
class Optimum:
    """The best advantage of any classical distinguisher of at most this cost.

    Attributes:
        assumptions: what the value rests on that could not be checked; mostly nothing.
        error: 0 where `value` is exact. At a wide rate, the optimum and the advantage of
            `distinguisher` both lie within this of it.
    """

    sponge: Sponge
    games: tuple[int, int]
    cost: int
    value: Fraction
    distinguisher: Strategy
    assumptions: tuple[str, ...] = ()
    error: Fraction = Fraction(0)

    def __repr__(self) -> str:
        ends = max(self.value - self.error, Fraction(0)), self.value + self.error
        value = format_estimate(Estimate(self.value, *ends, exact=not self.error))
        how = "enclosed" if self.error else "exact"
        return (
            f"Games {self.games[0]} and {self.games[1]} at {sizes(self.sponge)}"
            f"\nbest advantage at cost {self.cost}: {value}, {how}"
            + under(self.assumptions)
            + "".join(f"\n{filled(text)}" for text in (*self.assumptions, ALL_QUERIES))
            + f"\n\n{self.distinguisher}"
        )


def optimal_advantage(
    sponge: Sponge,
    *,
    cost: int,
    games: Iterable[int] | None = None,
    proof: str | Proof | None = None,
    limits: Limits | None = None,
    progress: Progress | None = None,
) -> Optimum:
    """The best adaptive classical distinguisher between two games, by exhaustive search.

    Args:
        games: two numbers; by default the proof's first and last. The strategy accepts the first.
        proof: a classical one; the paper's by default.

    Raises:
        LimitError: the search is too large. It grows with the cost, and not with the capacity.
            For the built-in simulators it does not grow with the rate either, from r = 14 on.
    """
    instance_of("sponge", sponge, Sponge)
    cost, proof = whole_number("cost", cost, 0), proof_for(proof, is_circuit=False)
    if proof.is_quantum:
        raise InputError(f"the {proof.name} games are quantum; use search_quantum")
    pair = pair_of(proof, games)
    search = Search(sponge, checked_limits(limits), progress or no_progress)
    (best,) = search.best(pair, [ADVANTAGE], cost)
    return Optimum(
        sponge=sponge,
        games=(pair[0].number, pair[1].number),
        cost=cost,
        value=best.value,
        distinguisher=best.strategy(),
        assumptions=best.assumptions,
        error=best.error,
    )


class Best(NamedTuple):
    value: Fraction
    strategy: Callable[[], Strategy]
    error: Fraction
    assumptions: tuple[str, ...] = ()


class Search:
    """Searches on one sponge. They share what they learn of each game."""

    def __init__(self, sponge: Sponge, limits: Limits, progress: Progress) -> None:
        sponge._require_standard("the search")
        self._sponge, self._limits, self._progress = sponge, limits, progress
        self._work = self._expected = self._next_report = self._final_cost = 0
        self._start_with((0,))

    def best(
        self, games: Sequence[Game], goals: Sequence[Goal], cost: int, final_cost: int = 0
    ) -> list[Best]:
        """`final_cost` is one that will be asked for later, so that a refusal comes early."""
        randomness, self._final_cost = GlobalRandomness(), max(cost, final_cost)
        watch = CodeWatch(*(game.public for game in games))
        declared = declared_in(watch.survey.followed)
        self._is_declared = declared is not None
        constants = {*self._constants, *first_constants(declared, self._sponge.capacity)}
        if len(constants) > len(self._constants):
            self._start_with(tuple(sorted(constants)))
        with watch.running():
            found = self._with_all_constants(games, goals, cost)
        if randomness.was_used():
            raise unrepeatable_distinguisher(GLOBAL_RANDOMNESS)
        assumptions = list(found[0].assumptions)
        assumptions += [] if self._is_plain else type_assumptions(watch.survey)
        unique = tuple(dict.fromkeys([*assumptions, *watch.assumptions]))
        return [best._replace(assumptions=unique) for best in found]

    def _with_all_constants(
        self, games: Sequence[Game], goals: Sequence[Goal], cost: int
    ) -> list[Best]:
        while True:
            try:
                return self._deepen(games, goals, cost)
            except NewConstantsError as found:
                self._start_with(tuple(sorted({*self._constants, *found.args[0]})))
            except OpaqueError as error:
                if self._sponge.capacity > LARGEST_PLAIN_CAPACITY or self._is_plain:
                    advice = "to search such a simulator, use a capacity of at most "
                    raise OpaqueError(
                        error.reason, advice=f"{advice}{LARGEST_PLAIN_CAPACITY}"
                    ) from None
                self._start_with(tuple(range(1 << self._sponge.capacity)))

    @property
    def _is_plain(self) -> bool:
        return len(self._constants) == 1 << self._sponge.capacity

    def _start_with(self, constants: tuple[int, ...]) -> None:
        self._constants, self._held = constants, 0
        self._games: dict[object, LastReplies] = {}
        self._works: dict[object, dict[int, int]] = {}

    def _deepen(self, games: Sequence[Game], goals: Sequence[Goal], cost: int) -> list[Best]:
        """Solve each cost from 1 up, and forecast the remaining work from how it has grown."""
        # Cached results make a later search look cheap, so forecast from the most work seen at each
        # cost.
        self._work, works = 0, self._works.setdefault(tuple(games), {0: 1})
        sponge = self._sponge
        is_wide = sponge.rate >= LEAST_WIDE_RATE and all(map(is_local, games))
        if is_wide and self._final_cost > MOST_WIDE_COST:
            reason = f"at a rate of {LEAST_WIDE_RATE} or more the search has a highest cost"
            raise LimitError(reason, advice=f"cost {MOST_WIDE_COST} may fit")
        self._forecast(1, 4 if is_wide else 4**sponge.rate, done=0, cost=min(cost, 1))
        replies = [self._of(game, is_wide) for game in games]
        solver = Solver(replies, goals, len(self._constants), self._spend, self._hold)
        values = solver.values(0)
        for budget in range(1, cost + 1):
            values = solver.values(budget)
            work = works[budget] = max(works.get(budget, 0), self._work)
            if work > WORK_TO_FORECAST_FROM:
                self._forecast(work, work / works[budget - 1], budget, self._final_cost)

        def strategy(goal: int, constants: tuple[int, ...]) -> Strategy:
            if is_wide:
                return XorStrategy(solver.tree(cost, goal), constants, plain_bits(sponge))
            return Strategy(with_strings(solver.tree(cost, goal), sponge), constants)

        assumptions = tuple(text for one in replies for text in one.worlds.assumptions)
        return [
            Best(
                value,
                partial(strategy, index, self._constants),
                goal.spread * slack(sponge, cost) * is_wide,
                assumptions,
            )
            for index, (goal, value) in enumerate(zip(goals, values, strict=True))
        ]

    def _of(self, game: Game, is_wide: bool) -> LastReplies:
        if (key := (game.private, game.public, is_wide)) not in self._games:
            self._games[key] = LastReplies(self._worlds_of(game, is_wide), self._hold)
        return self._games[key]

    def _worlds_of(self, game: Game, is_wide: bool) -> Worlds:
        sponge = self._sponge
        if is_known(game.public):
            kind = WideWorlds if is_wide else GraphWorlds
            return kind(game, sponge, self._constants, self._spend)
        unknowns = Unknowns(sponge.rate, sponge.capacity, self._constants)
        return LoggedWorlds(
            game, sponge, unknowns, self._spend, Replays(unknowns, self._is_declared)
        )

    def _forecast(self, work: int, growth: float, done: int, cost: int) -> None:
        bits = log2(work) + log2(growth) * min(cost - done, 1000)
        if bits > log2(self._limits.calls):
            room = log2(self._limits.calls) - log2(work)
            fitting = done + int(room // log2(growth)) if growth > 1 else 0
            raise self._too_large(roughly(1 << min(round(bits), 300)), fitting if done else 0)
        self._expected = max(1, round(2**bits))

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > self._limits.calls:
            raise self._too_large("more", 0)
        if not 0 < self._next_report - self._work <= WORK_BETWEEN_REPORTS:
            self._next_report = self._work + WORK_BETWEEN_REPORTS
            self._progress("Searching", min(self._work / self._expected, 1))

    def _hold(self, entries: float) -> None:
        self._held += int(entries * BYTES_PER_ENTRY)
        if self._held > self._limits.memory:
            raise out_of_memory("the search", self._limits, "use a lower cost or rate")

    def _too_large(self, size: str, fitting: int) -> LimitError:
        reason = f"the search takes {size} calls and the limit is {self._limits.calls:,}"
        advice = f"cost {fitting} should fit" if fitting else "use a lower cost or rate"
        return over_limit("calls", reason, advice)
