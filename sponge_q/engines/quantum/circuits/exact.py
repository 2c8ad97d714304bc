"""The exact quantum engine: the joint state of the distinguisher and the oracles."""

from dataclasses import replace
from functools import partial

from sponge_q.common.errors import ProofError
from sponge_q.common.limits import Limits
from sponge_q.engines.job import Job, Refusal
from sponge_q.engines.quantum.backends.game_backend import GameBackend
from sponge_q.engines.quantum.compiler.game_program import GameProgram
from sponge_q.engines.quantum.exact_games import play_games, run_exactly
from sponge_q.engines.quantum.program.execution import masses_of, play_steps, probabilities
from sponge_q.engines.quantum.program.records import Records
from sponge_q.engines.quantum.program.steps import QueryObserver
from sponge_q.engines.quantum.state.budget import Budget
from sponge_q.engines.quantum.state.sparse import State
from sponge_q.engines.results import EngineResult, ExactOutcome
from sponge_q.games.game import Game
from sponge_q.user_code.failures import GlobalRandomness
from . import sample
from .verdicts import Verdicts


def run(job: Job) -> EngineResult | Refusal:
    """The `Engine` that plays a circuit exactly."""

    def play() -> EngineResult:
        player = CircuitPlayer(job)
        return replace(play_games(job, player.play), queries=tuple(player.program.queries))

    return run_exactly(job, play, sampler=sample.run)


class CircuitPlayer:
    def __init__(self, job: Job, observer: QueryObserver | None = None) -> None:
        self._model, self._progress, self._observer = job.model, job.progress, observer
        if job.model.is_queried_by(job.distinguisher.circuit):  # Compiling a wide one is slow.
            job.model.check_size(job.options.limits)
        self.program = GameProgram(job.distinguisher.circuit, job.model, job.options.limits)
        if self.program.queries:
            job.model.check_size(job.options.limits)
        self._outcomes: dict[object, ExactOutcome] = {}
        self._verdicts = Verdicts(job.distinguisher.accept, Records(self.program.records))

    def play(self, game: Game, limits: Limits) -> ExactOutcome:
        if (game_key := self.program.game_key(game)) not in self._outcomes:
            self._outcomes[game_key] = self._play(game, limits)
        return self._outcomes[game_key]

    def _play(self, game: Game, limits: Limits) -> ExactOutcome:
        name, program = f"Game {game.number}", self.program
        masses, costs = [], []

        def collect(state: State) -> None:
            accepts, finds = self._verdicts.accepting(state, name), state.read(program.found) > 0
            masses.append(masses_of(state, [accepts, finds, accepts & finds]))
            costs.append(program.cost.highest(state))

        randomness, budget = GlobalRandomness(), Budget(limits, held=program.bytes)
        backend = GameBackend(self._model, game, program.output_blocks, program.found, budget)
        backend.observer = self._observer
        play_steps(
            program.whole_game(game),
            partial(State.zero, program.layout.words),
            backend,
            collect,
            name=name,
            advice=self._model.smaller,
            progress=self._progress,
        )
        if randomness.was_used():
            raise ProofError(
                f"the simulator of {name} drew from the random or numpy.random module; its methods "
                "must depend on their arguments alone"
            )
        accept, find, both = probabilities(masses)
        return ExactOutcome(accept, find, both, max(costs))
