"""The exact quantum engine: the joint state of the distinguisher and the oracles."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np

from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.outcome import FLOAT_TOLERANCE, ExactOutcome, Progress
from sponge_q.engines.quantum.backends import Backend, SimulatorBackend, TableBackend
from sponge_q.engines.quantum.budget import BYTES_PER_BLOCK_ENTRY, Budget, OverBudgetError
from sponge_q.engines.quantum.compiler import compile_circuit
from sponge_q.engines.quantum.records import Records
from sponge_q.engines.quantum.schedule import Schedule
from sponge_q.engines.quantum.state import State
from sponge_q.engines.quantum.steps import PublicCall, Step
from sponge_q.engines.quantum.verdicts import Verdicts
from sponge_q.errors import LimitError, SpongeQError
from sponge_q.limits import Limits, format_bytes, how_to_raise, roughly
from sponge_q.oracles.game import Game, RandomTable
from sponge_q.oracles.quantum_simulator import QuantumSimulator

# With states of two bits there are only 256 tables, so they get the whole budget.
ALWAYS_ENUMERATED_WIDTH = 2
TABLE_AMPLITUDES = 30_000_000
# Table contents are held in 32 bits.
MAX_PART_BITS = 30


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
        self.program = compile_circuit(distinguisher.circuit, sponge, limits)
        if self.program.queries:
            _check_one_call_fits(sponge, limits)
        self._sponge = sponge
        self._progress = progress
        self._verdicts = Verdicts(distinguisher.accept, Records(self.program.records))

    def play(self, game: Game, limits: Limits) -> ExactOutcome:
        budget, steps = Budget(limits), self.program.steps[game.private]
        schedule = Schedule(steps, self._backend(game, budget))
        masses, extra_costs = [], []

        def collect(state: State) -> None:
            budget.require_rows(state, len(state))
            masses.append(self._mass_by_accept_and_find(state, game))
            extra_costs.append(int(state.read(self.program.extra_cost).max()))

        try:
            progress = partial(self._progress, f"Game {game.number}")
            schedule.play(self.program.layout.words, collect, progress)
        except OverBudgetError as excess:
            raise _refusal(excess, game, steps, schedule.position, limits) from None

        mass = np.sum(masses, axis=0)
        error = max(abs(mass.sum() - 1), 2 * budget.dropped_norm)
        if not error <= FLOAT_TOLERANCE:
            raise SpongeQError(
                f"rounding in Game {game.number} reached {error:.0e}, past the "
                f"{FLOAT_TOLERANCE:.0e} allowed for exact results; use fewer gates, or more "
                "precise matrices"
            )
        accept, find, both = (
            min(float(p), 1.0) for p in (mass[1].sum(), mass[:, 1].sum(), mass[1, 1])
        )
        return ExactOutcome(accept, find, both, self.program.cost + max(extra_costs))

    def _backend(self, game: Game, budget: Budget) -> Backend:
        if isinstance(game.public, RandomTable):
            return TableBackend(self._sponge, budget)
        kind = cast(type[QuantumSimulator], game.public)
        simulator = kind(self._sponge, self.program.output_blocks)
        return SimulatorBackend(simulator, self.program.found, budget)

    def _mass_by_accept_and_find(self, state: State, game: Game) -> np.ndarray:
        which, outcomes = state.values(self._verdicts.register)
        accepts = np.array(self._verdicts.of(outcomes, game.number))[which]
        cells = 2 * accepts + state.read(self.program.found)
        weights = state.amplitudes.real**2 + state.amplitudes.imag**2
        return np.array([weights[cells == cell].sum() for cell in range(4)]).reshape(2, 2)


def _check_one_call_fits(sponge: Sponge, limits: Limits) -> None:
    """A call on one basis state works on about 4^r amplitudes, and then on 4^c."""
    fitting = ((limits.memory // BYTES_PER_BLOCK_ENTRY).bit_length() - 1) // 2
    fitting, widest = min(fitting, MAX_PART_BITS), max(sponge.rate, sponge.capacity)
    if widest > fitting:
        raise LimitError(
            f"one quantum call at rate {sponge.rate} and capacity {sponge.capacity} needs at least "
            f"{format_bytes(BYTES_PER_BLOCK_ENTRY << 2 * widest)} and the memory limit is "
            f"{format_bytes(limits.memory)}; for one call to fit keep both to {max(fitting, 0)} or "
            f"less, and far less for more calls, or {how_to_raise('memory')}"
        )


def _refusal(
    excess: OverBudgetError, game: Game, steps: Sequence[Step], position: int, limits: Limits
) -> LimitError:
    calls = [isinstance(step, PublicCall) for step in steps]
    done, total = sum(calls[:position]), sum(calls)
    if excess.limit == "tables":
        return LimitError(f"Game {game.number} has too many tables to enumerate; shrink the sponge")
    if excess.limit == "memory":
        need = f"about {format_bytes(excess.needed)} or more"
        limit = f"the memory limit is {format_bytes(limits.memory)}"
    else:
        need = f"to write {roughly(excess.needed)} amplitudes or more"
        limit = f"the limit is {limits.amplitudes:,}"
    if done == total:
        fits = "all of its calls should fit, but not its gates; " if total else ""
    else:
        fits = f"the first {done} of its {total} calls should fit; " if done else ""
    return LimitError(
        f"Game {game.number} needs {need}, and {limit}; {fits}use a smaller sponge, fewer calls "
        f"or fewer qubits in superposition, or {how_to_raise(excess.limit)}"
    )
