"""A function's exact numbers in a quantum game: one run for every sequence of outcomes."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from sponge_q.common.limits import Limits
from sponge_q.engines.classical.play import play_once
from sponge_q.engines.classical.repeatability import (
    GLOBAL_RANDOMNESS,
    RepeatabilityCheck,
    unrepeatable_distinguisher,
)
from sponge_q.engines.job import Job, Refusal
from sponge_q.engines.quantum.backends.game_backend import GameBackend
from sponge_q.engines.quantum.exact_games import play_games, run_exactly
from sponge_q.engines.quantum.program.execution import (
    check_rounding,
    masses_of,
    over_budget,
    probabilities,
)
from sponge_q.engines.quantum.program.schedule import Schedule
from sponge_q.engines.quantum.program.steps import Backend
from sponge_q.engines.quantum.state.budget import Budget, OverBudgetError
from sponge_q.engines.quantum.state.sparse import State
from sponge_q.engines.results import EngineResult, ExactOutcome
from sponge_q.games.game import Game
from sponge_q.oracles.coins import Coins, Label
from . import sample
from .measured_oracles import STEP_WORK, MeasuredOracles
from .moves import FOUND, Answer, Kept, Move, Moves
from .output_blocks import noting_blocks, with_enough_blocks
from .requests import Request

OPERATIONS_TO_SHOW_RANDOMNESS = 1000
# Replaying a known answer costs much less than a step on the state.
OPERATIONS_PER_STEP = 5


def run(job: Job) -> EngineResult | Refusal:
    """The `Engine` that plays a function exactly in the quantum games."""

    def play(blocks: int) -> EngineResult:
        return play_games(job, FunctionPlayer(job, blocks).play)

    return run_exactly(job, lambda: noting_blocks(job.model, *with_enough_blocks(play)), sample.run)


@dataclass
class _Branch:
    """The state after some answers. Playing on from here changes `state` in place.

    `weight` is the probability of the coins so far, which the amplitudes do not include. `share`
    estimates this branch's part of all work.
    """

    answer: Answer | int
    state: State
    kept: Kept
    weight: float
    share: float


@dataclass
class _Fork:
    """A request, the branch being followed, and those still to come."""

    transcript_key: Hashable
    branch: _Branch
    others: Iterator[_Branch]


class _Tree(Coins):
    """Walks the outcomes depth first. A run repeats the one before up to its last open fork."""

    def __init__(self, game: Game, backend: Backend) -> None:
        self._game = game
        self._backend = backend
        self._root = _Branch(0, State.zero(1), (), 1.0, 1.0)
        self._forks: list[_Fork] = []
        self._position = 0
        self.diverged = False

    @property
    def tip(self) -> _Branch:
        return self._forks[-1].branch if self._forks else self._root

    @property
    def kept(self) -> Kept:
        return self.tip.kept

    def below(self, bound: int, label: Label = ()) -> int:
        transcript_key = ("coin", bound)
        answer = self._recall(transcript_key)
        if answer is None:
            answer = self._fork(transcript_key, self._tosses(self.tip, bound))
        return answer if isinstance(answer, int) and not self.diverged else 0

    def recall(self, request: Request) -> Answer | None:
        answer = self._recall(request.transcript_key)
        if self.diverged or isinstance(answer, int):
            raise unrepeatable_distinguisher(f"did not repeat in Game {self._game.number}")
        return answer

    def play(self, request: Request, move: Move) -> Answer:
        answer = self._fork(request.transcript_key, self._outcomes(self.tip, move))
        assert isinstance(answer, Answer)
        return answer

    def rewind(self) -> None:
        self.diverged |= self._position != len(self._forks)
        self._position = 0

    def advance(self) -> bool:
        """Move on to the next sequence of outcomes. False when there is none."""
        while self._forks:
            if (branch := next(self._forks[-1].others, None)) is not None:
                self._forks[-1].branch = branch
                return True
            self._forks.pop()
        return False

    def _recall(self, transcript_key: Hashable) -> Answer | int | None:
        if self._position == len(self._forks):
            return None
        fork = self._forks[self._position]
        self._position += 1
        self.diverged |= fork.transcript_key != transcript_key
        return fork.branch.answer

    def _fork(self, transcript_key: Hashable, branches: Iterator[_Branch]) -> Answer | int:
        self._forks.append(_Fork(transcript_key, next(branches), branches))
        self._position += 1
        return self.tip.answer

    def _tosses(self, parent: _Branch, sides: int) -> Iterator[_Branch]:
        state, budget = parent.state, self._backend.budget
        with budget.holding(state):
            for value in range(sides):
                budget.work += len(state)
                copy = state.subset(np.arange(len(state)))
                chance = 1 / sides
                yield _Branch(
                    value, copy, parent.kept, parent.weight * chance, parent.share * chance
                )

    def _outcomes(self, parent: _Branch, move: Move) -> Iterator[_Branch]:
        budget, steps = self._backend.budget, move.program.steps_for(self._game)
        if move.program.queries:
            move.program.model.check_size(budget.limits)
        budget.spend(STEP_WORK * (len(steps) + 1))
        parent.state.widen(move.program.layout.words)
        for part, share in Schedule(steps, self._backend).parts(parent.state):
            count, outcomes = move.outcomes(part, self._backend)
            with budget.holding(part if count > 1 else None):
                for answer, state in outcomes:
                    yield _Branch(
                        answer, state, move.kept, parent.weight, parent.share * share / count
                    )


class FunctionPlayer:
    def __init__(self, job: Job, output_blocks: int) -> None:
        self._function, self._progress = job.distinguisher, job.progress
        self._moves = Moves(job.model, job.options.limits, output_blocks)
        self._repeatability = RepeatabilityCheck()

    def play(self, game: Game, limits: Limits) -> ExactOutcome:
        budget, name = Budget(limits), f"Game {game.number}"
        backend = GameBackend(self._moves.model, game, self._moves.output_blocks, FOUND, budget)
        tree = _Tree(game, backend)
        totals, cost, done, runs = np.zeros((2, 2)), 0, 0.0, 0
        try:
            while runs == 0 or tree.advance():
                accept, spent, operations = self._run(tree, f"{name}, enumerated run {runs}")
                if runs == 0:
                    for _ in range(OPERATIONS_TO_SHOW_RANDOMNESS // operations + 1):
                        self._run(tree, f"{name}, enumerated run 0")
                leaf, finds = tree.tip, tree.tip.state.read(FOUND) > 0
                totals[int(accept)] += leaf.weight * np.array(
                    masses_of(leaf.state, [~finds, finds])
                )
                cost, done, runs = max(cost, spent), done + leaf.share, runs + 1
                budget.spend(STEP_WORK * (1 + operations // OPERATIONS_PER_STEP))
                budget.refuse_if_hopeless(done)
                self._progress(name, done)
        except OverBudgetError as excess:
            raise over_budget(excess, name, self._moves.model.smaller, limits) from None
        if self._repeatability.saw_global_randomness():
            raise unrepeatable_distinguisher(GLOBAL_RANDOMNESS)
        check_rounding(totals.sum(), budget, name)
        accepted, found, both = probabilities([[totals[1].sum(), totals[:, 1].sum(), totals[1, 1]]])
        return ExactOutcome(accepted, found, both, cost)

    def _run(self, tree: _Tree, place: str) -> tuple[bool, int, int]:
        oracles = MeasuredOracles(tree, self._moves, tree)
        run = play_once(self._function, oracles, is_bad=lambda: False, place=lambda: place)
        tree.rewind()
        if tree.diverged or self._repeatability.contradicts(run):
            raise unrepeatable_distinguisher(f"acted differently on the same answers ({place})")
        return run.accept, run.cost, run.work - run.cost + oracles._operations
