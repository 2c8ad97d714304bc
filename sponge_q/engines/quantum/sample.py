"""Sampling a circuit: many trials share one state. Outcomes, g and H are drawn; D stays quantum."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from sponge_q.checks import brief
from sponge_q.circuits.distinguisher import CircuitDistinguisher, Measurements
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.quantum.backends import SpongeBackend, backend_for
from sponge_q.engines.quantum.budget import Budget, OverBudgetError
from sponge_q.engines.quantum.playing import check_rounding, refusal
from sponge_q.engines.quantum.records import Records
from sponge_q.engines.quantum.schedule import Schedule
from sponge_q.engines.quantum.sponge_program import SpongeProgram
from sponge_q.engines.quantum.state import HISTORY
from sponge_q.engines.quantum.steps import Watch
from sponge_q.engines.quantum.trials import Trials
from sponge_q.engines.quantum.verdicts import check_keys
from sponge_q.engines.sampling import Tally
from sponge_q.errors import DistinguisherError
from sponge_q.limits import Limits
from sponge_q.oracles.coins import SeededCoins
from sponge_q.oracles.game import Game, RandomTable
from sponge_q.user_code import USER_FAILURES, as_verdict, describe_failure

# Python's own work for a trial, counted as this many amplitudes.
TRIAL_WORK = 500
REMEMBERED_OUTCOMES = 4096


class _Runs(NamedTuple):
    """One game's (accept, Find) in each trial, their highest cost, and all their work."""

    results: list[tuple[bool, bool]]
    cost: int
    work: int


class CircuitSampler:
    """A `Sampler`. It keeps each game's databases and the simulator's answers between batches."""

    work_limit = "amplitudes"
    work_per_batch = 20_000_000

    def __init__(
        self,
        distinguisher: CircuitDistinguisher,
        sponge: Sponge,
        limits: Limits,
        seed: int,
        watch: Watch | None = None,
    ) -> None:
        self._watch = watch
        self.limits = limits
        self.seed = seed
        self._distinguisher = distinguisher
        self._sponge = sponge
        self._kept: dict[object, tuple[SpongeBackend, Schedule]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return CircuitSampler, (self._distinguisher, self._sponge, self.limits, self.seed)

    @cached_property
    def program(self) -> SpongeProgram:
        program = SpongeProgram(self._distinguisher.circuit, self._sponge, self.limits)
        check_keys(self._distinguisher.accept, Records(program.records))
        return program

    def tally(self, games: Sequence[Game], trials: range) -> Tally:
        played = self._play_all(games, trials)
        columns = (played[self.program.likeness(game)].results for game in games)
        return Tally(
            Counter(zip(*columns, strict=True)),
            cost=max(runs.cost for runs in played.values()),
            work=sum(runs.work for runs in played.values()),
        )

    def repeats_itself(self, games: Sequence[Game], trials: range) -> bool:
        first = self._play_all(games, trials)
        self._kept.clear()  # So that the simulators are asked again.
        second = self._play_all(games, trials)
        return all(first[game].results == second[game].results for game in first)

    def _play_all(self, games: Sequence[Game], numbers: range) -> dict[object, _Runs]:
        trials = Trials([SeededCoins(self.seed, number) for number in numbers])
        distinct = {self.program.likeness(game): game for game in reversed(games)}
        played = {}
        for likeness, game in reversed(distinct.items()):
            try:
                played[likeness] = self._play(game, trials, numbers)
            except OverBudgetError as excess:
                name = f"a trial of Game {game.number}"
                raise refusal(excess, name, "use a smaller sponge", self.limits) from None
        return played

    def _play(self, game: Game, trials: Trials, numbers: range) -> _Runs:
        program, likeness = self.program, self.program.likeness(game)
        is_kept = likeness in self._kept
        backend, schedule = self._kept.pop(likeness) if is_kept else self._prepare(game, trials)
        backend.trials, budget = trials, backend.budget
        budget.work, budget.dropped_norm = 0, 0.0
        records = Records(program.records)
        measurements = lru_cache(REMEMBERED_OUTCOMES)(records.measurements)

        outcomes, finds, cost = [0] * len(numbers), np.zeros(len(numbers), bool), 0
        masses = np.zeros(len(numbers))
        for state in schedule.trial_parts(program.layout.words, len(numbers)):
            backend.position = -1
            backend.observe(state, state.read(program.found))
            masses += state.masses(state.columns[HISTORY], len(numbers))
            ends = state.subset(state.distinct(state.columns[HISTORY])[1])
            del state
            finds[ends.columns[HISTORY]] = ends.read(program.found)
            cost = max(cost, program.cost.highest(ends))
            which, values = ends.values(records.register)
            for trial, index in zip(ends.columns[HISTORY].tolist(), which.tolist(), strict=True):
                outcomes[trial] = values[index]
        budget.dropped_norm /= len(numbers)
        check_rounding(masses[abs(masses - 1).argmax()], budget, f"Game {game.number}")

        held = sum(kept.budget.held for kept, _ in self._kept.values())
        if held + budget.held < self.limits.memory // 4:
            self._kept[likeness] = backend, schedule
        accepts = [
            self._accepts(measurements(outcome), game, number)
            for outcome, number in zip(outcomes, numbers, strict=True)
        ]
        results = list(zip(accepts, finds.tolist(), strict=True))
        return _Runs(results, cost, budget.work + TRIAL_WORK * len(numbers))

    def _prepare(self, game: Game, trials: Trials) -> tuple[SpongeBackend, Schedule]:
        program, budget = self.program, Budget(self.limits, held=self.program.bytes)
        backend = backend_for(
            game, self._sponge, program.output_blocks, program.found, budget, trials
        )
        backend.watch = self._watch
        has_database = not isinstance(game.public, RandomTable)
        return backend, Schedule(program.whole_game(game.private, has_database), backend)

    def _accepts(self, measurements: Measurements, game: Game, trial: int) -> bool:
        try:
            return as_verdict(self._distinguisher.accept(measurements))
        except USER_FAILURES as error:
            raise DistinguisherError(
                f"{describe_failure(error)} (Game {game.number}, seed {self.seed}, trial {trial}, "
                f"measurements {brief(measurements)})"
            ) from error
