"""Following the branches of each game."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from functools import cache, cached_property, partial
from math import ceil
from typing import Any

from sponge_q.common.errors import SpongeQError
from sponge_q.construction.graph import graphs_from
from sponge_q.construction.records import sizes_of
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.classical.exact import call_budget, match_of
from sponge_q.engines.classical.known_simulators import runs_known_code
from sponge_q.engines.classical.play import RunRecord, play_once
from sponge_q.engines.job import Job
from sponge_q.engines.on_words.hashes import FIRST_REPLAYS, HashWatch
from sponge_q.engines.results import EngineResult
from sponge_q.games.game import Game
from sponge_q.games.permutation_simulator import PermutationSimulator, wraps_queries
from sponge_q.games.simulator import Simulator
from sponge_q.words.points import Point
from sponge_q.words.words import UnknownOrder, WordRefused
from .cases import has_few_cases
from .coins import ScriptedCoins, WordCoins
from .counting import Counting
from .decider import BranchDecider, Diverged, Impossible
from .facts import Facts
from .frontier import Branch, Frontier, TooMuchMemory, TooMuchWork
from .oracles import OraclesOnWords
from .primitive_oracles import ANY_PARTS, PrimitivesOnWords
from .slicing import Slicing
from .weights import Leaves

SPARE_WORK = 100_000
"""Each game has this much for the orders past the first."""
SPARE_WORK_OF_OTHERS = 400_000
"""Another construction gets more, since only a run with all its orders shows its cost."""
WORK_FOR_ALL_ORDERS = 10
"""A job with few cases may take this many times the limit on calls, since its units are smaller."""
WORK_FOR_SECOND_ORDER = 6_000_000
PATIENCE = 300_000
CALLS_TO_REPLAY, WORK_BETWEEN_REPORTS = 3000, 5000


class BranchPlayer:
    """Plays games while the slicing stays as it is.

    Attributes:
        most_supernodes: the most that were in R and U, or that a draw avoided.
    """

    def __init__(
        self, job: Job, slicing: Slicing, hashes: HashWatch, budget: int, plain_outers: bool
    ) -> None:
        self._job, self._match, self._hashes, self._budget = job, match_of(job), hashes, budget
        spare = SPARE_WORK if isinstance(job.construction, Sponge) else SPARE_WORK_OF_OTHERS
        self._games_done, self._spare = 0, min(spare, budget // (2 * len(job.games)))
        self.decider = BranchDecider(slicing, sizes_of(job.construction)[1])
        self._coins = WordCoins(self.decider, job, plain_outers)
        self._counting = Counting(slicing.constant_bits, PATIENCE)
        self._memory = job.options.limits.memory
        self.most_supernodes = 1

    def play(self, game: Game) -> Leaves:
        frontier = Frontier(self._budget, self._spare, self._memory)
        leaves = self._follow(game, frontier, CALLS_TO_REPLAY)
        self._budget, self._memory = max(self._budget - frontier.work, 0), frontier.free_memory
        self._games_done += 1
        return leaves

    def play_to_second_order(self, game: Game) -> Leaves | None:
        """All runs with up to two rare coincidences, or None if those are too many."""
        work = min(WORK_FOR_SECOND_ORDER, self._budget // 2)
        try:
            return self._follow(game, Frontier(work, work, self._memory, 2), to_second_order=True)
        except (TooMuchWork, TooMuchMemory):
            return None

    @cached_property
    def _work_for_all(self) -> int:
        """The further work for each game, if all orders should be played, and otherwise 0."""
        constants = sum(len(self.decider.constants_met[s]) for s in self.decider.slicing.inner)
        is_few = has_few_cases(self._job, max(constants, 1))
        return is_few * WORK_FOR_ALL_ORDERS * call_budget(self._job)

    def keeps_to(self, result: EngineResult) -> bool:
        """Whether the distinguisher asks no more whatever the answers are, as far as that shows."""
        games: Sequence[Game]
        if self._job.has_primitives and all(isinstance(g.private, str) for g in self._job.games):
            games = ANY_PARTS
        elif isinstance(self._match.construction, Sponge):
            games = (ANY_ANSWERS,)
        else:
            return False  # Its private answers may be ones that these games do not give.
        for game in games:
            try:
                leaves = self._follow(game, Frontier(SPARE_WORK, SPARE_WORK, self._memory))
            except (SpongeQError, TooMuchWork, TooMuchMemory, WordRefused, Diverged):
                return False
            if not (
                leaves.is_whole and leaves.cost <= result.cost and leaves.asked <= result.asked
            ):
                return False
        return True

    def start(self, frontier: Frontier, is_whole_lost: bool = False) -> None:
        """Put the first run of a game on the frontier."""
        self.decider.frontier, self._counting.patience = frontier, PATIENCE
        self._counting.is_whole_lost = is_whole_lost
        frontier.start(Branch([], 0, Facts(self.decider.forms, self._counting), (), []))

    def _follow(
        self,
        game: Game,
        frontier: Frontier,
        calls_to_replay: int = 0,
        to_second_order: bool = False,
    ) -> Leaves:
        decider, leaves, may_grow = self.decider, Leaves(), calls_to_replay > 0
        next_report = 0
        self.start(frontier)
        can_copy = runs_known_code(game) and isinstance(self._match.construction, Sponge)
        for runs, branch in enumerate(frontier):
            if frontier.work >= next_report:
                next_report = frontier.work + WORK_BETWEEN_REPORTS
                share = (self._games_done + frontier.share_done) / len(self._job.games)
                self._job.progress("Following branches", min(share, 1))
            if may_grow and frontier.is_filling:
                may_grow = False
                frontier.allow(self._work_for_all)
            try:
                run, oracles = self.run(game, branch, can_copy)
            except Impossible:
                continue
            except UnknownOrder:
                leaves.is_whole = False
                continue
            self._counting.is_whole_lost = not (leaves.is_whole and frontier.is_whole)
            weight, is_exact = decider.facts.weight(to_second_order)
            if not (is_exact or to_second_order) and self._work_for_all:
                self._counting.patience = PATIENCE
                weight, is_exact = decider.facts.weight()
            leaves.most_taken = max(leaves.most_taken, oracles.most_taken)
            leaves.counts[run.accept, run.bad, weight] += 1
            leaves.is_whole &= is_exact
            leaves.asks_private |= oracles.asked_private
            # A crowded branch whose weight is only bounded may be impossible.
            if is_exact or not decider.facts.crowded:
                leaves.cost = max(leaves.cost, run.cost)
                if run.asked:
                    leaves.asked |= run.asked
            example = partial(decider.facts.example, decider.variables)
            agrees = partial(self._goes_alike_on_integers, game, run)
            count = min(1 if runs else FIRST_REPLAYS, max(0, ceil(calls_to_replay / run.work)))
            calls_to_replay -= count * run.work
            if not self._hashes.replays_agree(game, example, agrees, at_least=count):
                raise Diverged
        leaves.is_whole &= frontier.is_whole
        return leaves

    def run(
        self, game: Game, branch: Branch, can_copy: bool
    ) -> tuple[RunRecord, OraclesOnWords | PrimitivesOnWords]:
        match, decider, coins = self._match, self.decider, self._coins
        decider.start(branch)
        self._hashes.restore_caches()
        coins.drawn.clear()
        coins.most_excluded = 0
        # Code around a call can ask whether a graph is saturated after its last edge too.
        seen = [0]
        supplier = partial(_noting_graph, seen)
        with (
            decider.running(),
            graphs_from(supplier) if wraps_queries(game.public) else nullcontext(),
        ):
            given = game, match.construction, coins, match.limits.queries
            oracles = (
                PrimitivesOnWords(*given)
                if match.has_primitives
                else OraclesOnWords(*given, can_copy)
            )
            simulator: Any = oracles._simulator
            run = play_once(
                match.distinguisher, oracles, lambda: simulator.bad, lambda: f"Game {game.number}"
            )
            if isinstance(oracles, OraclesOnWords) and not decider.is_merged:
                oracles.add_waiting_edge()
            self._hashes.add_queried(oracles.plain_parts())
        decider.finish()
        taken = 0 if match.has_primitives else len(simulator.graph.rooted_or_outgoing)
        self.most_supernodes = max(self.most_supernodes, taken, coins.most_excluded)
        oracles.most_taken = max(oracles.most_taken, coins.most_excluded, *seen)
        return run, oracles

    def _goes_alike_on_integers(self, game: Game, run: RunRecord, point: Point) -> bool:
        """This shows code that is steered by a type, a hash, or randomness of its own."""
        script = ScriptedCoins(self._job, map(point.plain, self._coins.drawn))
        again = self._match.play(game, script, "replay", 0)
        return again[:3] == run[:3] and next(script.results, None) is None


def _noting_graph(seen: list[int], kind: type, _: object) -> object:
    """A new graph that adds the size of R and U to `seen` whenever its `saturated` is read."""
    graph: Any = object.__new__(_noting(kind))
    graph._seen = seen
    return graph


@cache
def _noting(kind: type) -> type:
    def read(graph: Any) -> Any:
        graph._seen.append(len(graph.rooted_or_outgoing))
        return vars(graph)["saturated"]

    saturated = property(read, lambda graph, value: vars(graph).update(saturated=value))
    return type(kind.__name__, (kind,), {"saturated": saturated})


class SameAnswers(Simulator):
    """A uniform answer for each new query."""

    def answer(self, state: int) -> tuple[int, int]:
        return self.uniform_outer(state), self.uniform_inner(state)


class SameAnswersBothWays(SameAnswers, PermutationSimulator):
    inverse_answer = SameAnswers.answer


class _AnyAnswers(SameAnswersBothWays):
    """Draws every answer anew, so its branches hold those of any game."""

    def query(self, state: int) -> int:
        return self.sponge.join(*self.answer(state))

    inverse_query = query


ANY_ANSWERS = Game(1, "sponge", _AnyAnswers)
