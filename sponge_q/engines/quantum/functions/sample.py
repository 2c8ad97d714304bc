"""One sampled run of a quantum game: tables and outcomes are drawn, and D stays quantum."""

from dataclasses import dataclass

from sponge_q.common.limits import Limits
from sponge_q.engines.classical.play import RunRecord, play_once
from sponge_q.engines.classical.sample import FunctionSampler
from sponge_q.engines.job import Job, Refusal
from sponge_q.engines.quantum.backends.game_backend import GameBackend, why_not_sampled
from sponge_q.engines.quantum.program.execution import over_budget
from sponge_q.engines.quantum.program.schedule import Schedule
from sponge_q.engines.quantum.program.steps import QueryObserver
from sponge_q.engines.quantum.state.budget import Budget, OverBudgetError
from sponge_q.engines.quantum.state.sparse import State
from sponge_q.engines.quantum.state.trials import Trials
from sponge_q.engines.results import EngineResult
from sponge_q.engines.sampling.batches import sample
from sponge_q.games.game import Game
from sponge_q.oracles.coins import Coins, SeededCoins
from sponge_q.oracles.interfaces import ClassicalDistinguisher
from .measured_oracles import STEP_WORK, MeasuredOracles
from .moves import FOUND, Answer, Kept, Move, Moves
from .output_blocks import noting_blocks, with_enough_blocks
from .requests import Request

WORK_PER_BATCH = 50_000_000


def run(job: Job) -> EngineResult | Refusal:
    """The `Engine` that samples a function in the quantum games."""
    if refusal := why_not_sampled(job):
        return refusal
    watch = job.watch()

    def play(blocks: int) -> EngineResult:
        moves = Moves(job.model, job.options.limits, blocks)
        match = QuantumMatch(job.distinguisher, moves, moves.limits, job.sample_seed)
        sampler = FunctionSampler(match, SeededCoins, "amplitudes", WORK_PER_BATCH)
        return sample(job, sampler, watch, stage=blocks)

    return noting_blocks(job.model, *with_enough_blocks(play))


class _Trajectory:
    """A pure state. Wherever something is measured, one outcome is drawn by its weight."""

    def __init__(
        self, game: Game, moves: Moves, coins: Coins, observer: QueryObserver | None
    ) -> None:
        self.budget = Budget(moves.limits)
        self.state = State.zero(1)
        self.kept: Kept = ()
        self._game = game
        self._trial = Trials([coins])
        self._backend = GameBackend(
            moves.model, game, moves.output_blocks, FOUND, self.budget, self._trial
        )
        self._backend.observer = observer

    def recall(self, request: Request) -> None:
        return None

    def play(self, request: Request, move: Move) -> Answer:
        steps = move.program.steps_for(self._game)
        self.budget.spend(STEP_WORK * len(steps))
        self.state.widen(move.program.layout.words)
        self._trial.renew()
        ((state, _),) = Schedule(steps, self._backend).parts(self.state)
        ((answer, self.state),) = move.outcomes(state, self._backend)[1]
        self.kept = move.kept
        return answer


@dataclass
class QuantumMatch:
    """A `Player` of a function's single runs in the quantum games."""

    distinguisher: ClassicalDistinguisher
    moves: Moves
    limits: Limits
    seed: int
    observer: QueryObserver | None = None
    other_method: str = ""

    def play(self, game: Game, coins: Coins, stage: str, index: int) -> RunRecord:
        trajectory = _Trajectory(game, self.moves, coins, self.observer)
        try:
            run = play_once(
                self.distinguisher,
                MeasuredOracles(trajectory, self.moves, coins),
                is_bad=lambda: trajectory.state.read(FOUND).any(),
                place=lambda: f"Game {game.number}, seed {self.seed}, {stage} {index}",
            )
        except OverBudgetError as excess:
            name = f"one trial of Game {game.number}"
            raise over_budget(excess, name, self.moves.model.smaller, self.limits) from None
        return run._replace(work=STEP_WORK + run.work + trajectory.budget.work)
