"""The exact quantum engine: the joint state of the distinguisher and the oracles."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.outcome import ExactOutcome, Progress
from sponge_q.engines.quantum.backends import backend_for, check_one_call_fits
from sponge_q.engines.quantum.budget import Budget
from sponge_q.engines.quantum.playing import SMALLER_SPONGE, masses_of, play_steps, probabilities
from sponge_q.engines.quantum.records import Records
from sponge_q.engines.quantum.sponge_program import SpongeProgram
from sponge_q.engines.quantum.state import State
from sponge_q.engines.quantum.steps import Watch
from sponge_q.engines.quantum.verdicts import Verdicts
from sponge_q.errors import LimitError, ProofError
from sponge_q.limits import Limits
from sponge_q.oracles.game import Game, RandomTable
from sponge_q.user_code import GlobalRandomness

# With states of two bits there are only 256 tables, so they get the whole budget.
ALWAYS_ENUMERATED_WIDTH = 2
TABLE_AMPLITUDES = 30_000_000


@dataclass(frozen=True)
class QuantumOutcomes:
    """`taken_from` maps a game that was not played to the game whose outcome it was given."""

    games: dict[int, ExactOutcome]
    taken_from: dict[int, int]
    queries: tuple[str, ...]


class Engine(Protocol):
    @property
    def queries(self) -> tuple[str, ...]: ...

    def play(self, game: Game, limits: Limits) -> ExactOutcome: ...


def play_quantum(
    engine: Engine, sponge: Sponge, games: Sequence[Game], sequence: Sequence[Game], limits: Limits
) -> QuantumOutcomes:
    """Play `games`. Stand-ins are looked up in the whole `sequence`."""
    taken_from = {}
    outcomes: dict[int, ExactOutcome] = {}
    # Later games over the sponge tend to be the largest, so a refusal comes first.
    for game in sorted(games, key=lambda game: (game.private != "sponge", -game.number)):
        stand_in = game.public.stand_in if isinstance(game.public, RandomTable) else None
        if stand_in is None:
            outcomes[game.number] = outcomes.get(game.number) or engine.play(game, limits)
            continue
        try:
            outcomes[game.number] = engine.play(game, limits_for_tables(sponge, limits))
        except LimitError:
            if stand_in not in outcomes:
                other = next(other for other in sequence if other.number == stand_in)
                outcomes[stand_in] = engine.play(other, limits)
            outcomes[game.number], taken_from[game.number] = outcomes[stand_in], stand_in
    asked = {game.number: outcomes[game.number] for game in games}
    return QuantumOutcomes(asked, taken_from, engine.queries)


def limits_for_tables(sponge: Sponge, limits: Limits) -> Limits:
    if sponge.width <= ALWAYS_ENUMERATED_WIDTH:
        return limits
    return replace(limits, amplitudes=min(limits.amplitudes, TABLE_AMPLITUDES))


class CircuitEngine:
    def __init__(
        self,
        distinguisher: CircuitDistinguisher,
        sponge: Sponge,
        limits: Limits,
        progress: Progress,
        watch: Watch | None = None,
    ) -> None:
        self._watch = watch
        self.program = SpongeProgram(distinguisher.circuit, sponge, limits)
        self.queries = tuple(self.program.queries)
        if self.queries:
            check_one_call_fits(sponge, limits)
        self._sponge = sponge
        self._outcomes: dict[object, ExactOutcome] = {}
        self._progress = progress
        self._verdicts = Verdicts(distinguisher.accept, Records(self.program.records))

    def play(self, game: Game, limits: Limits) -> ExactOutcome:
        if (likeness := self.program.likeness(game)) not in self._outcomes:
            self._outcomes[likeness] = self._play(game, limits)
        return self._outcomes[likeness]

    def _play(self, game: Game, limits: Limits) -> ExactOutcome:
        name, program = f"Game {game.number}", self.program
        masses, costs = [], []

        def collect(state: State) -> None:
            accepts, finds = self._verdicts.accepting(state, name), state.read(program.found) > 0
            masses.append(masses_of(state, [accepts, finds, accepts & finds]))
            costs.append(program.cost.highest(state))

        randomness, budget = GlobalRandomness(), Budget(limits, held=program.bytes)
        backend = backend_for(game, self._sponge, program.output_blocks, program.found, budget)
        backend.watch = self._watch
        play_steps(
            program.whole_game(game.private),
            partial(State.zero, program.layout.words),
            backend,
            collect,
            name=name,
            advice=SMALLER_SPONGE,
            progress=self._progress,
        )
        if randomness.was_used():
            raise ProofError(
                f"the simulator of {name} drew from the random or numpy.random module; its methods "
                "must depend on their arguments alone"
            )
        accept, find, both = probabilities(masses)
        return ExactOutcome(accept, find, both, max(costs))
