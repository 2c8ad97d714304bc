"""`optimal_advantage`, and keeping a search within its limits."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import log2
from typing import Any, NamedTuple

from sponge_q.common.checks import whole_number
from sponge_q.common.errors import InputError, LimitError
from sponge_q.common.limits import Limits, checked_limits, out_of_memory, over_limit, roughly
from sponge_q.common.progress import Progress, no_progress
from sponge_q.construction.base import Construction, check_construction
from sponge_q.construction.padding import PADDINGS
from sponge_q.construction.records import description_of
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.classical.known_simulators import is_local, runs_known_code
from sponge_q.engines.classical.repeatability import GLOBAL_RANDOMNESS, unrepeatable_distinguisher
from sponge_q.engines.on_words.declarations import declared_in, first_constants, type_assumptions
from sponge_q.engines.on_words.play import NewConstantsError
from sponge_q.engines.on_words.replays import Replays
from sponge_q.games.game import Game, code_of
from sponge_q.games.proof import Proof, check_fits, pair_of
from sponge_q.plugins.loading import proof_for
from sponge_q.reports.estimate import Estimate, format_estimate
from sponge_q.reports.numbers import printable_number
from sponge_q.reports.render import filled, under
from sponge_q.user_code.failures import GlobalRandomness
from sponge_q.user_code.watch import CodeWatch
from sponge_q.words.values import MAX_CONSTANTS, OpaqueError, Unknowns, opaque_error
from .goals import Goal
from .graph_worlds import GraphWorlds
from .last_replies import LastReplies
from .logged_worlds import LoggedWorlds
from .private_moves import AnswerPlaces, PrivateMoves
from .solver import Solver
from .strategy import Strategy, as_asked
from .tracked_parts import UntrackableError
from .tracked_worlds import TrackedWorlds
from .wide_worlds import LEAST_WIDE_RATE, MOST_WIDE_COST, WideWorlds, plain_bits, slack
from .worlds import Worlds
from .xor_strategy import XorStrategy

ADVANTAGE = Goal(accepting=(1, 1, -1, -1))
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

    sponge: Construction
    games: tuple[int, int]
    cost: int
    value: Fraction
    distinguisher: Strategy
    assumptions: tuple[str, ...] = ()
    error: Fraction = Fraction(0)

    def __post_init__(self) -> None:
        for name in ("value", "error"):
            object.__setattr__(self, name, printable_number(getattr(self, name)))

    def __repr__(self) -> str:
        ends = max(self.value - self.error, Fraction(0)), self.value + self.error
        value = format_estimate(Estimate(self.value, *ends, exact=not self.error))
        how = "enclosed" if self.error else "exact"
        return (
            f"Games {self.games[0]} and {self.games[1]} at {description_of(self.sponge)}"
            f"\nbest advantage at cost {self.cost}: {value}, {how}"
            + under(self.assumptions)
            + "".join(f"\n{filled(text)}" for text in (*self.assumptions, scope_of(self.sponge)))
            + f"\n\n{self.distinguisher}"
        )


def scope_of(construction: Construction) -> str:
    is_sponge = isinstance(construction, Sponge)
    private = (
        "of any message and length" if is_sponge else "among those that the construction lists"
    )
    return (
        "It ranges over all adaptive strategies: public queries at any state, inverse ones if both "
        f"games have them, and private queries {private}."
    )


def optimal_advantage(
    sponge: Construction,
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
    check_construction("sponge", sponge)
    cost, proof = whole_number("cost", cost, 0), proof_for(proof, is_circuit=False)
    if proof.is_quantum:
        raise InputError(f"the {proof.name} games are quantum; use search_quantum")
    check_fits(proof, sponge)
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

    def __init__(self, sponge: Construction, limits: Limits, progress: Progress) -> None:
        if sponge._overridden:
            sponge._require_standard("the search")
        self._sponge: Any = sponge
        self._limits, self._progress = limits, progress
        self._untrackable: set[object] = set()
        self._work = self._expected = self._next_report = self._final_cost = 0
        self._start_with((0,))

    def best(
        self, games: Sequence[Game], goals: Sequence[Goal], cost: int, final_cost: int = 0
    ) -> list[Best]:
        """`final_cost` is one that will be asked for later, so that a refusal comes early."""
        randomness, self._final_cost = GlobalRandomness(), max(cost, final_cost)
        watch = CodeWatch(*code_of(games), self._sponge)
        declared = declared_in(watch.survey.followed)
        self._is_declared = declared is not None
        constants = {*self._constants, *first_constants(declared, self._sponge)}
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
            except UntrackableError as found:
                self._untrackable.add(found.args[0])
                self._start_with(self._constants)
            except NewConstantsError as found:
                constants = tuple(sorted({*self._constants, *found.args[0]}))
                if len(constants) > MAX_CONSTANTS:
                    raise opaque_error(f"meet more than {MAX_CONSTANTS} constants") from None
                self._start_with(constants)
            except OpaqueError as error:
                if self._sponge.capacity > LARGEST_PLAIN_CAPACITY or self._is_plain:
                    advice = "to search such a simulator, use a capacity of at most "
                    raise OpaqueError(
                        error.reason, advice=f"{advice}{LARGEST_PLAIN_CAPACITY}"
                    ) from None
                self._start_with(tuple(range(self._sponge.inner_count)))

    @property
    def _is_plain(self) -> bool:
        return len(self._constants) == self._sponge.inner_count  # type: ignore[no-any-return]

    def _start_with(self, constants: tuple[int, ...]) -> None:
        self._constants, self._held = constants, 0
        self._games: dict[object, LastReplies] = {}
        self._works: dict[object, dict[int, int]] = {}
        self._places = AnswerPlaces(Unknowns(self._sponge, constants))

    def _deepen(self, games: Sequence[Game], goals: Sequence[Goal], cost: int) -> list[Best]:
        """Solve each cost from 1 up, and forecast the remaining work from how it has grown."""
        # Cached results make a later search look cheap, so forecast from the most work seen at each
        # cost.
        self._work, works = 0, self._works.setdefault(tuple(games), {0: 1})
        sponge = self._sponge
        is_linear = (
            all(self._is_known(game) and is_local(game) for game in games) and sponge._is_on_bits
        )
        is_wide = sponge.rate >= LEAST_WIDE_RATE and is_linear and sponge.padding in PADDINGS
        if is_wide and self._final_cost > MOST_WIDE_COST:
            reason = f"at a rate of {LEAST_WIDE_RATE} or more the search has a highest cost"
            raise LimitError(reason, advice=f"cost {MOST_WIDE_COST} may fit")
        self._forecast(1, 4 if is_wide else sponge.outer_count**2, done=0, cost=min(cost, 1))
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
            return Strategy(as_asked(solver.tree(cost, goal), sponge), constants)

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
        if (key := (game._private, game.public, is_wide)) not in self._games:
            self._games[key] = LastReplies(self._worlds_of(game, is_wide), self._hold)
        return self._games[key]

    def _is_known(self, game: Game) -> bool:
        """A permutation's draws on a group are no inner values, so labels cannot stand for them."""
        sponge = self._sponge
        is_fit = isinstance(sponge, Sponge) and (sponge._is_on_bits or not game.is_permutation)
        return is_fit and runs_known_code(game)

    def _worlds_of(self, game: Game, is_wide: bool) -> Worlds:
        sponge, spend = self._sponge, self._spend
        if self._is_known(game):
            return (WideWorlds if is_wide else GraphWorlds)(game, sponge, self._constants, spend)
        unknowns = Unknowns(sponge, self._constants)
        replays = Replays(unknowns, self._is_declared)
        kind = LoggedWorlds if game.public in self._untrackable else TrackedWorlds
        worlds = kind(game, sponge, unknowns, spend, replays)
        if callable(game.private) or not isinstance(sponge, Sponge):
            worlds.next_move = PrivateMoves(
                game, sponge, unknowns, spend, replays, self._places
            ).next
        return worlds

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
