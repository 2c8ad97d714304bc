"""One game on words: the whole polynomial if that is cheap, and otherwise the leading orders."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate
from math import inf
from typing import NamedTuple

from sponge_q.common.errors import SpongeQError
from sponge_q.common.progress import Progress
from sponge_q.engines.model.model import GameRules
from sponge_q.games.game import Game, private_of
from .algebra.budget import OverBudget
from .algebra.probability import CERTAIN, Probability
from .evolution.game_state import Histories, WordGame, start
from .evolution.outline import Outline
from .evolution.parts import ModelWords
from .evolution.simulated import MeasuredWords
from .evolution.space import Space
from .evolution.steps import WordQuery, ZeroTest
from .evolution.vectors import WHOLE, Evolution
from .functions.strategy import StrategyNode, WordStrategy
from .functions.word_oracles import Toss

MOST_CHEAP_WORK, LEAST_CHEAP_WORK = 6_000_000, 200_000
OUTLINE, LEAST_SHARE = -1, 0.02
TIMES_THE_STAND_IN = 4
SMALL_CAPACITY = 12
"""Up to here the leading orders say little, so the whole polynomial gets most of the work."""


class WordOutcome(NamedTuple):
    """`level` and `work` are those of the attempt that gave these numbers."""

    accept: Probability
    bad: Probability
    accept_and_bad: Probability
    cost: int
    is_whole: bool
    is_outline: bool
    level: int
    work: int


class Ending(NamedTuple):
    node: StrategyNode
    state: Histories
    weight: Fraction


Watch = Callable[[Ending, int, object], None]
"""Gets the branch after each stage, with the step's index and the stage."""


@dataclass
class WordPlayer:
    """`work` is the most for one game."""

    strategy: WordStrategy
    space: Space
    parts: ModelWords
    measured: MeasuredWords
    work: int
    progress: Progress
    wants_whole: bool

    def play(self, game: Game, rules: GameRules) -> WordOutcome:
        budget, capacity = self.space.budget, self.parts.capacity
        name, budget.left = f"Game {game.number}", self.work
        try:
            best = self._attempt(self.game_at(1, game, rules), name, self._pace())
        except OverBudget:
            self.space.forget()
            budget.left = self.work
            return self._attempt(self.game_at(OUTLINE, game, rules), name)
        left = budget.left
        for level in (WHOLE, 2) if self.wants_whole else (2,):
            most_rank = -inf if level == WHOLE else -5 / 4 * capacity
            if all(part.error.rank <= most_rank for part in best[:3]):
                break
            allowed = budget.left = self.work_for_whole(best.cost, left) if level == WHOLE else left
            try:
                best = self._attempt(self.game_at(level, game, rules), name)
            except OverBudget:
                self.space.forget()
            left -= allowed - max(budget.left, 0)
        return best

    def play_like(self, game: Game, rules: GameRules, other: WordOutcome) -> WordOutcome | None:
        """Play as closely as `other` was played. None if that takes far more work."""
        budget, most_rank = self.space.budget, other.accept.error.rank + self.parts.capacity / 8
        budget.left = min(TIMES_THE_STAND_IN * other.work + LEAST_CHEAP_WORK, self.work)
        levels = [WHOLE] if other.accept.error.is_zero else range(other.level, 3)
        try:
            for level in levels:
                found = self._attempt(self.game_at(level, game, rules), f"Game {game.number}")
                if found.accept.error.rank <= most_rank:
                    return found
        except OverBudget:
            self.space.forget()
        return None

    def work_for_whole(self, cost: int, left: int) -> int:
        """The terms multiply with each call, so a long run is either simple or hopeless."""
        if self.parts.capacity <= SMALL_CAPACITY:
            return left * 3 // 4
        return min(max(MOST_CHEAP_WORK * 8 // max(cost, 2) ** 3, LEAST_CHEAP_WORK), left // 4)

    def game_at(self, level: int, game: Game, rules: GameRules) -> WordGame:
        sizes = self.space, self.parts.capacity
        evolution = Outline(*sizes) if level == OUTLINE else Evolution(*sizes, level)
        return WordGame(evolution, self.parts, rules, private_of(game), self.measured)

    def endings(self, game: WordGame, name: str, watch: Watch | None = None) -> Iterator[Ending]:
        """Depth first, so that few states are held at a time."""
        waiting = [iter([Ending(self.strategy.root, start(), Fraction(1))])]
        while waiting:
            if (branch := next(waiting[-1], None)) is None:
                waiting.pop()
                continue
            node, state, weight = branch
            for index, step in enumerate(node.steps):
                for stage in game.stages(step):
                    state = game.play_stage(stage, state)
                    if watch:
                        watch(Ending(node, state, weight), index, stage)
                state = game.after_step(state)
                if node is self.strategy.root:
                    self.progress(name, index / len(node.steps))
            if isinstance(node.end, ZeroTest | Toss):
                waiting.append(self._forks(game, Ending(node, state, weight), node.end))
            elif state:
                yield Ending(node, state, weight)

    def _pace(self) -> Watch:
        """Gives up once the first queries have taken far more than their share of the work."""
        root, budget = self.strategy.root, self.space.budget
        queries = list(accumulate(isinstance(s, WordQuery) for s in root.steps))

        def watch(branch: Ending, index: int, stage: object) -> None:
            if branch.node is root and queries[-1]:
                share = max(queries[index] / queries[-1], LEAST_SHARE)
                if self.work - budget.left > share * self.work:
                    raise OverBudget("amplitudes")

        return watch

    def _forks(self, game: WordGame, before: Ending, fork: ZeroTest | Toss) -> Iterator[Ending]:
        node, state, weight = before
        child, budget = self.strategy.child, self.space.budget
        if isinstance(fork, Toss):
            for side in range(fork.sides if state else 0):
                yield Ending(child(node, side, budget), state, weight / fork.sides)
            return
        parts = game.split(fork, state)
        for answer in (True, False):
            if part := [history for outcome, history in parts if outcome is answer]:
                yield Ending(child(node, answer, budget), part, weight)

    def _attempt(self, game: WordGame, name: str, watch: Watch | None = None) -> WordOutcome:
        evolution, cost, before = game.evolution, 0, self.space.budget.left
        masses: dict[tuple[bool, bool], Probability] = defaultdict(Probability)
        for node, state, weight in self.endings(game, name, watch):
            for has_found in (True, False):
                # The whole polynomial needs no probability of this kind, and it is the slowest.
                is_needed = has_found or node.end is not False or evolution.level != WHOLE
                if not is_needed and node.cost <= max(cost, self.strategy.root.cost):
                    continue
                mass = evolution.mass(one.vector for one in state if one.has_found == has_found)
                if mass.values:
                    if isinstance(node.end, SpongeQError):
                        raise node.end
                    cost = max(cost, node.cost)
                masses[node.end is True, has_found] += mass.times(weight)

        def chance(is_in: Callable[[bool, bool], bool]) -> Probability:
            inside = sum((mass for key, mass in masses.items() if is_in(*key)), Probability())
            direct = replace(inside, error=evolution.error_in(inside))
            if evolution.level == WHOLE:
                return direct
            outside = sum((mass for key, mass in masses.items() if not is_in(*key)), Probability())
            other = CERTAIN - replace(outside, error=evolution.error_in(outside))
            return min(direct, other, key=lambda one: one.error)

        events = chance(lambda a, _: a), chance(lambda _, f: f), chance(lambda a, f: a and f)
        accept, bad, both = events if game.can_find else (events[0], Probability(), Probability())
        cost = max(cost, self.strategy.root.cost)
        is_whole = evolution.lost_norm.is_zero
        how = isinstance(evolution, Outline), evolution.level, before - self.space.budget.left
        return WordOutcome(accept, bad, both, cost, is_whole, *how)
