"""Running a search: learning what the code needs from its names, and keeping within the limits."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import log2
from typing import Any, NamedTuple

from sponge_q.common.errors import LimitError
from sponge_q.common.garbage import collecting_seldom
from sponge_q.common.limits import Limits, out_of_memory, over_limit, roughly
from sponge_q.common.progress import Progress
from sponge_q.construction.base import Construction
from sponge_q.construction.padding import PADDINGS
from sponge_q.construction.sponge import Sponge
from sponge_q.construction.variants import is_on_bits, overridden, require_standard
from sponge_q.engines.on_words.declarations import MAX_CONSTANTS, type_assumptions
from sponge_q.engines.on_words.hashes import HashWatch
from sponge_q.games.game import Game, code_of, private_of
from sponge_q.user_code.failures import users_line
from sponge_q.user_code.watch import CodeWatch
from sponge_q.words.forms import MoreConstantsNeeded, StartAgain
from sponge_q.words.words import CutNeeded, JoinNeeded, OpaqueError, UnknownOrder, WordRefused
from .facts import TELLS_ORDER
from .goals import Goal
from .last_replies import LastReplies
from .naming import LEAST_WIDE_RATE, Naming, by_label
from .private_moves import AnswerPlaces, PrivateMoves
from .queries import FoundAttack
from .replayed_worlds import ReplayedWorlds
from .solver import Solver
from .stand_ins import Untrackable
from .strategy import Strategy, Tree, as_asked
from .tracked_worlds import TrackedWorlds
from .values import TOO_MANY_CONSTANTS, NewConstants, NotLinear, XorNeeded
from .xor_strategy import XorStrategy

# From cost 5 on a run can tell which of two equally short walks comes first, which is not linear.
MOST_WIDE_COST = 4
BYTES_PER_ENTRY = 900
# Up to here a simulator that computes on inner values is searched with each value a constant.
LARGEST_PLAIN_CAPACITY = 5
WORK_TO_FORECAST_FROM = 20_000
WORK_BETWEEN_REPORTS = 20_000


class Best(NamedTuple):
    value: Fraction
    strategy: Strategy | FoundAttack
    error: Fraction
    assumptions: tuple[str, ...] = ()
    scope: str = ""


class Search:
    """Searches on one construction. They share what they learn of each game.

    Attributes:
        replayed: the simulators that keep or read more than tracked worlds can follow.
    """

    def __init__(self, construction: Construction, limits: Limits, progress: Progress) -> None:
        if overridden(construction):
            require_standard(construction, "the search")
        self._construction: Any = construction
        self._limits, self._progress = limits, progress
        self.replayed: set[object] = set()
        self._assumed: dict[Game, list[str]] = {}
        self._work = self._expected = self._next_report = self._final_cost = 0
        self._start_with(Naming(construction, (0,), follows_xor=False, is_wide=False))

    def best(
        self, games: Sequence[Game], goals: Sequence[Goal], cost: int, final_cost: int = 0
    ) -> list[Best]:
        """`final_cost` is one that will be asked for later, so that a refusal comes early."""
        self._final_cost = max(cost, final_cost)
        watch = CodeWatch(*code_of(games), self._construction)
        self.hashes = HashWatch(watch)
        with self.hashes.running(), collecting_seldom():
            found = self._until_settled(games, goals, cost)
        # What was learnt of a game is kept, and so is what that rests on.
        for game in games:
            self._assumed.setdefault(game, []).extend(self.hashes.assumptions)
        assumptions = [text for game in games for text in self._assumed[game]]
        assumptions += type_assumptions(watch.survey)
        assumptions = [*assumptions * (not self._is_plain), *watch.assumptions]
        return [
            best._replace(
                assumptions=tuple(dict.fromkeys(assumptions)), scope=scope_of(self._construction)
            )
            for best in found
        ]

    def _until_settled(self, games: Sequence[Game], goals: Sequence[Goal], cost: int) -> list[Best]:
        construction = self._construction
        is_wide = isinstance(construction, Sponge) and is_on_bits(construction)
        is_wide = is_wide and construction.rate >= LEAST_WIDE_RATE
        is_wide = is_wide and construction.padding in PADDINGS
        is_wide = is_wide and not any(callable(game.private) for game in games)
        inners = [value % (1 << construction.capacity) for value in self.hashes.declared]
        self._rename([inner for inner in inners if inner < construction.inner_count])
        while True:
            try:
                return self._deepen(games, goals, cost, replace(self._naming, is_wide=is_wide))
            except Untrackable as found:
                self.replayed.add(found.args[0])
                self._start_with(self._naming)
            except NewConstants as found:
                self._rename(found.args[0])
            except XorNeeded as found:
                if is_on_bits(construction):
                    self._rename((), follows_xor=True)
                else:
                    self._use_real_values(found, "be XORed")
            except (NotLinear, UnknownOrder) as found:
                deed = found.args[0] if found.args else TELLS_ORDER
                raise LimitError(
                    f"{users_line(found)}the simulator {deed}, so the search must try each of the "
                    f"2^{construction.rate} outer parts",
                    advice="use a lower cost or rate",
                ) from None
            except WordRefused as found:
                self._use_real_values(found, found.args[0])
            except (CutNeeded, JoinNeeded) as found:
                self._use_real_values(found, "be sliced, or moved to another part")
            except MoreConstantsNeeded as found:
                self._use_real_values(found, TOO_MANY_CONSTANTS)
            except StartAgain:
                pass

    @property
    def _is_plain(self) -> bool:
        return bool(len(self._naming.constants) == self._construction.inner_count)

    def _rename(self, constants: Sequence[int], follows_xor: bool = False) -> None:
        old, listed = self._naming, [0]
        follows_xor |= old.follows_xor
        for constant in sorted({*old.constants, *constants}):
            if len(listed := by_label([*listed, constant], follows_xor)) > MAX_CONSTANTS:  # type: ignore[assignment]
                raise self._too_opaque("", TOO_MANY_CONSTANTS)
        if (len(listed), follows_xor) != (len(old.constants), old.follows_xor):
            self._start_with(replace(old, constants=tuple(listed), follows_xor=follows_xor))

    def _use_real_values(self, cause: BaseException, deed: str) -> None:
        if self._construction.capacity > LARGEST_PLAIN_CAPACITY or self._is_plain:
            raise self._too_opaque(users_line(cause), deed) from None
        constants = tuple(range(self._construction.inner_count))
        self._start_with(replace(self._naming, constants=constants, follows_xor=False))

    def _too_opaque(self, line: str, deed: str) -> OpaqueError:
        advice = f"to search such a simulator, use a capacity of at most {LARGEST_PLAIN_CAPACITY}"
        advice += f" and a rate below {LEAST_WIDE_RATE}" * (
            self._construction.rate >= LEAST_WIDE_RATE
        )
        return OpaqueError(
            f"{line}the search's values are opaque, and cannot {deed}", advice=advice
        )

    def _start_with(self, naming: Naming) -> None:
        self._naming, self._held, self._places = naming, 0, AnswerPlaces(naming)
        self._games: dict[object, LastReplies] = {}
        self._works: dict[object, dict[int, int]] = {}

    def _deepen(
        self, games: Sequence[Game], goals: Sequence[Goal], cost: int, naming: Naming
    ) -> list[Best]:
        """Solve each cost from 1 up, and forecast the remaining work from how it has grown."""
        # Cached results make a later search look cheap, so forecast from the most work seen at each
        # cost.
        self._work, works = 0, self._works.setdefault(tuple(games), {0: 1})
        if naming.is_wide and self._final_cost > MOST_WIDE_COST:
            reason = f"at a rate of {LEAST_WIDE_RATE} or more the search has a highest cost"
            raise LimitError(reason, advice=f"cost {MOST_WIDE_COST} may fit")
        growth = 4 if naming.is_wide else self._construction.outer_count**2
        self._forecast(1, growth, done=0, cost=min(cost, 1))
        replies = [self._of(game, naming) for game in games]
        solver = Solver(replies, goals, self.spend, self._hold)
        values = solver.values(0)
        for budget in range(1, cost + 1):
            values = solver.values(budget)
            work = works[budget] = max(works.get(budget, 0), self._work)
            if work > WORK_TO_FORECAST_FROM:
                self._forecast(work, work / works[budget - 1], budget, self._final_cost)

        # The trees are made now, since that can still run a simulator.
        trees = [solver.tree(cost, goal) for goal in range(len(goals))]
        at_start, each = map(max, zip(*(one.worlds.outers_drawn for one in replies), strict=True))
        slack = naming.slack(cost and at_start + cost * (1 + each))
        return [
            Best(value, _strategy(tree, naming), goal.spread * slack)
            for goal, value, tree in zip(goals, values, trees, strict=True)
        ]

    def _of(self, game: Game, naming: Naming) -> LastReplies:
        if (key := (private_of(game), game.public, naming.is_wide)) not in self._games:
            kind = ReplayedWorlds if game.public in self.replayed else TrackedWorlds
            worlds = kind(game, naming, self)
            if callable(game.private) or not isinstance(self._construction, Sponge):
                worlds.next_move = PrivateMoves(game, naming, self, self._places).next
            self._games[key] = LastReplies(worlds, self._hold)
        return self._games[key]

    def _forecast(self, work: int, growth: float, done: int, cost: int) -> None:
        bits = log2(work) + log2(growth) * min(cost - done, 1000)
        if bits > log2(self._limits.calls):
            room = log2(self._limits.calls) - log2(work)
            fitting = done + int(room // log2(growth)) if growth > 1 else 0
            raise self._too_large(roughly(1 << min(round(bits), 300)), fitting if done else 0)
        self._expected = max(1, round(2**bits))

    def spend(self, work: int) -> None:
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


def _strategy(tree: Tree, naming: Naming) -> Strategy:
    construction, constants, follows_xor = naming.construction, naming.constants, naming.follows_xor
    if naming.is_wide:
        return XorStrategy(tree, constants, naming.plain_bits, follows_xor=follows_xor)
    return Strategy(as_asked(tree, construction), constants, follows_xor=follows_xor)


def scope_of(construction: Construction) -> str:
    is_sponge = isinstance(construction, Sponge)
    private = (
        "of any message and length" if is_sponge else "among those that the construction lists"
    )
    return (
        "The search ranges over all adaptive strategies: public queries at any state, inverse ones "
        f"if both games have them, and private queries {private}."
    )
