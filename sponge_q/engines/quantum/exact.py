"""The exact quantum engine: the joint state of the distinguisher and the oracles."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.outcome import ExactOutcome, Progress
from sponge_q.engines.quantum.backends import SimulatorBackend, TableBackend
from sponge_q.engines.quantum.budget import BYTES_PER_BLOCK_ENTRY, Budget
from sponge_q.engines.quantum.playing import masses_of, play_steps, probabilities
from sponge_q.engines.quantum.records import Records
from sponge_q.engines.quantum.sponge_program import SpongeProgram
from sponge_q.engines.quantum.state import State
from sponge_q.engines.quantum.steps import Backend
from sponge_q.engines.quantum.tables import MAX_CONTENT_BITS
from sponge_q.engines.quantum.verdicts import Verdicts
from sponge_q.errors import LimitError
from sponge_q.limits import Limits, format_bytes, how_to_raise
from sponge_q.oracles.game import Game, RandomTable
from sponge_q.oracles.quantum_simulator import QuantumSimulator

# With states of two bits there are only 256 tables, so they get the whole budget.
ALWAYS_ENUMERATED_WIDTH = 2
TABLE_AMPLITUDES = 30_000_000


@dataclass(frozen=True)
class QuantumOutcomes:
    """`taken_from` maps a game that was not played to the game whose outcome it was given."""

    games: dict[int, ExactOutcome]
    taken_from: dict[int, int]
    queries: tuple[str, ...]


def play_circuit(
    distinguisher: CircuitDistinguisher,
    sponge: Sponge,
    games: Sequence[Game],
    sequence: Sequence[Game],
    limits: Limits,
    progress: Progress,
) -> QuantumOutcomes:
    """Play `games`. Stand-ins are looked up in the whole `sequence`."""
    engine = _Engine(distinguisher, sponge, limits, progress)
    taken_from = {}
    outcomes: dict[int, ExactOutcome] = {}
    # Later games over the sponge tend to be the largest, so a refusal comes first.
    for game in sorted(games, key=lambda game: (game.private != "sponge", -game.number)):
        stand_in = game.public.stand_in if isinstance(game.public, RandomTable) else None
        if stand_in is None:
            outcomes[game.number] = outcomes.get(game.number) or engine.play(game, limits)
            continue
        try:
            outcomes[game.number] = engine.play(game, _limits_for_tables(sponge, limits))
        except LimitError:
            if stand_in not in outcomes:
                other = next(other for other in sequence if other.number == stand_in)
                outcomes[stand_in] = engine.play(other, limits)
            outcomes[game.number], taken_from[game.number] = outcomes[stand_in], stand_in
    asked = {game.number: outcomes[game.number] for game in games}
    return QuantumOutcomes(asked, taken_from, tuple(engine.program.queries))


def _limits_for_tables(sponge: Sponge, limits: Limits) -> Limits:
    if sponge.width <= ALWAYS_ENUMERATED_WIDTH:
        return limits
    return replace(limits, amplitudes=min(limits.amplitudes, TABLE_AMPLITUDES))


class _Engine:
    def __init__(
        self,
        distinguisher: CircuitDistinguisher,
        sponge: Sponge,
        limits: Limits,
        progress: Progress,
    ) -> None:
        self.program = SpongeProgram(distinguisher.circuit, sponge, limits)
        if self.program.queries:
            _check_one_call_fits(sponge, limits)
        self._sponge = sponge
        self._progress = progress
        self._verdicts = Verdicts(distinguisher.accept, Records(self.program.records))

    def play(self, game: Game, limits: Limits) -> ExactOutcome:
        name, program = f"Game {game.number}", self.program
        masses, costs = [], []

        def collect(state: State) -> None:
            accepts, finds = self._verdicts.accepting(state, name), state.read(program.found) > 0
            masses.append(masses_of(state, [accepts, finds, accepts & finds]))
            costs.append(program.cost.highest(state))

        play_steps(
            program.steps_for(game.private),
            partial(State.zero, program.layout.words),
            self._backend(game, Budget(limits)),
            collect,
            name=name,
            to_shrink="sponge",
            progress=self._progress,
        )
        accept, find, both = probabilities(masses)
        return ExactOutcome(accept, find, both, max(costs))

    def _backend(self, game: Game, budget: Budget) -> Backend:
        if isinstance(game.public, RandomTable):
            return TableBackend(self._sponge, budget)
        kind = cast(type[QuantumSimulator], game.public)
        simulator = kind(self._sponge, self.program.output_blocks)
        return SimulatorBackend(simulator, self.program.found, budget)


def _check_one_call_fits(sponge: Sponge, limits: Limits) -> None:
    """A call on one basis state works on about 4^r amplitudes, and then on 4^c."""
    fitting = ((limits.memory // BYTES_PER_BLOCK_ENTRY).bit_length() - 1) // 2
    fitting, widest = min(fitting, MAX_CONTENT_BITS), max(sponge.rate, sponge.capacity)
    if widest > fitting:
        raise LimitError(
            f"one quantum call at rate {sponge.rate} and capacity {sponge.capacity} needs at least "
            f"{format_bytes(BYTES_PER_BLOCK_ENTRY << 2 * widest)} and the memory limit is "
            f"{format_bytes(limits.memory)}; for one call to fit keep both to {max(fitting, 0)} or "
            f"less, and far less for more calls, or {how_to_raise('memory')}"
        )
