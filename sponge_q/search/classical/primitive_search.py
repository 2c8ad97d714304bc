"""Choosing and running the search for a construction over named primitives."""

from collections.abc import Sequence
from fractions import Fraction

from sponge_q.common.errors import LimitError
from sponge_q.common.limits import Limits, over_limit, roughly
from sponge_q.common.progress import Progress
from sponge_q.construction.base import Construction, has_states
from sponge_q.construction.scheme import scheme_of
from sponge_q.engines.classical_words.slicing import Slicing
from sponge_q.engines.on_words.hashes import HashWatch
from sponge_q.games.forms import can_play_states, has_primitives
from sponge_q.games.game import Game, code_of
from sponge_q.games.proof import Proof
from sponge_q.user_code.failures import users_line
from sponge_q.user_code.watch import CodeWatch
from sponge_q.words.words import MOST_ENUMERATED_BITS, OpaqueError, WordRefused
from .goals import Goal
from .narrow_search import NarrowSearch
from .queries import query_kinds
from .search import Best, Search
from .wide_search import NarrowDraw, WideSearch

WORK_TO_FORECAST_FROM, WORK_BETWEEN_REPORTS = 100_000, 100_000
NARROW = "The search ranges over all adaptive strategies, with every value of every part."
WIDE = (
    "In the search, a query's parts range over the XORs of the values seen so far, of constants "
    "and of fresh values, and random values never coincide. For any distinguisher at all, that "
    "changes the best value by at most the search's error."
)

REPEATS = " It repeats a part at most as often as the cost."


class PrimitiveSearch:
    """It has the interface of `Search`, which it uses where the games can also play on states."""

    def __init__(self, construction: Construction, limits: Limits, progress: Progress) -> None:
        self._scheme, self._limits, self._progress = scheme_of(construction), limits, progress
        self._on_states = (
            Search(construction, limits, progress) if has_states(construction) else None
        )

    def best(
        self, games: Sequence[Game], goals: Sequence[Goal], cost: int, final_cost: int = 0
    ) -> list[Best]:
        if self._on_states and can_play_states(games, self._scheme.construction):
            try:
                return self._on_states.best(games, goals, cost, final_cost)
            except LimitError:
                self._on_states = None
        watch = CodeWatch(*code_of(games), self._scheme.construction)
        hashes, slicing = HashWatch(watch), Slicing(self._scheme.construction, has_primitives=True)
        is_wide = max(self._scheme.widths) > MOST_ENUMERATED_BITS

        def search() -> list[Best]:
            if is_wide:
                return self._deepen(
                    WideSearch(self._scheme, slicing, hashes, self._spend), games, goals, cost
                )
            return self._deepen(NarrowSearch(self._scheme, self._spend), games, goals, cost)

        try:
            with hashes.running():
                found = slicing.until_settled(search)
                if hashes.assumptions:
                    raise WordRefused(
                        "be hashed outside the code's own sets, or taken in a set's order"
                    )
        except WordRefused as refusal:
            reason = f"the search's values are opaque, and cannot {refusal.args[0]}"
            raise OpaqueError(users_line(refusal) + reason, advice="use narrow parts") from None
        except NarrowDraw as draw:
            raise LimitError(
                f"{users_line(draw)}beside wide parts, the search cannot follow a random value of "
                f"{MOST_ENUMERATED_BITS} bits or fewer, or one whose range is no power of 2",
                advice="make all random values wide, or all parts narrow",
            ) from None
        assumed = tuple(hashes.all_assumptions if is_wide else watch.assumptions)
        scope = (WIDE if is_wide else NARROW) + REPEATS * self._scheme.ideal.repeats
        return [one._replace(assumptions=assumed, scope=scope) for one in found]

    def _deepen(
        self,
        search: WideSearch | NarrowSearch,
        games: Sequence[Game],
        goals: Sequence[Goal],
        cost: int,
    ) -> list[Best]:
        """Solve rising costs, and refuse as soon as the growth of the work rules out the last."""
        step = min((kind.cost for kind in query_kinds(self._scheme, cost)), default=1)
        most, before = [goal.most([1, 0, len(games) - 1, 0]) for goal in goals], 1
        self._expected = self._limits.calls
        for budget in range(cost % step, cost + 1, step):
            self._work = self._next_report = 0
            found = search.best(games, goals, budget)
            if [value for value, _ in found] == most:
                break
            left, work = min((cost - budget) // step, 100), max(self._work, 1)
            if work > WORK_TO_FORECAST_FROM and left:
                self._expected = work * work**left // before**left
                # An attack that attains the most ends a search early, so the next cost is tried.
                if work * work // before > self._limits.calls:
                    raise self._too_large(roughly(self._expected), f"cost {budget} fits")
            before = work
        errors = [min(goal.spread * search.slack, Fraction(goal.spread)) for goal in goals]
        return [Best(*one, error) for one, error in zip(found, errors, strict=True)]

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > self._limits.calls:
            raise self._too_large("more", "use a lower cost")
        if self._work > self._next_report:
            self._next_report = self._work + WORK_BETWEEN_REPORTS
            self._progress("Searching", min(self._work / self._expected, 1))

    def _too_large(self, size: str, advice: str) -> LimitError:
        reason = f"the search takes {size} calls and the limit is {self._limits.calls:,}"
        return over_limit("calls", reason, advice)


def search_for(
    proof: Proof, construction: Construction, limits: Limits, progress: Progress
) -> Search | PrimitiveSearch:
    kind = PrimitiveSearch if has_primitives(proof.games, construction) else Search
    return kind(construction, limits, progress)
