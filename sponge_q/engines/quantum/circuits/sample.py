"""Sampling a circuit: many trials share one state. Only the databases stay quantum."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from sponge_q.engines.job import Job, Refusal
from sponge_q.engines.quantum.backends.game_backend import GameBackend, why_not_sampled
from sponge_q.engines.quantum.compiler.game_program import GameProgram
from sponge_q.engines.quantum.program.execution import check_rounding, over_budget
from sponge_q.engines.quantum.program.records import Records
from sponge_q.engines.quantum.program.schedule import Schedule
from sponge_q.engines.quantum.program.steps import QueryObserver
from sponge_q.engines.quantum.state.budget import Budget, OverBudgetError
from sponge_q.engines.quantum.state.sparse import HISTORY
from sponge_q.engines.quantum.state.trials import Trials
from sponge_q.engines.results import EngineResult
from sponge_q.engines.sampling.batches import sample
from sponge_q.engines.tally import Tally
from sponge_q.games.game import Game
from sponge_q.oracles.coins import SeededCoins
from .verdicts import check_keys, verdict_on

# Python's own work for a trial, counted as this many amplitudes.
TRIAL_WORK = 500
REMEMBERED_OUTCOMES = 4096


def run(job: Job) -> EngineResult | Refusal:
    """The `Engine` that samples a circuit."""
    if refusal := why_not_sampled(job):
        return refusal
    watch, sampler = job.watch(), CircuitSampler(job)
    return replace(sample(job, sampler, watch), queries=tuple(sampler.program.queries))


class _Runs(NamedTuple):
    """One game's (accept, Find) in each trial, their highest cost, and all their work."""

    results: list[tuple[bool, bool]]
    cost: int
    work: int


class CircuitSampler:
    """A `Sampler`. It keeps each game's databases and the simulator's answers between batches."""

    work_limit = "amplitudes"
    work_per_batch = 20_000_000

    def __init__(self, job: Job, observer: QueryObserver | None = None) -> None:
        self._job, self._observer = job, observer
        self._distinguisher, self._model = job.distinguisher, job.model
        self.limits, self.seed = job.options.limits, job.sample_seed
        self._kept: dict[object, tuple[GameBackend, Schedule]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return CircuitSampler, (self._job,)

    @cached_property
    def program(self) -> GameProgram:
        program = GameProgram(self._distinguisher.circuit, self._model, self.limits)
        check_keys(self._distinguisher.accept, Records(program.records))
        return program

    def tally(self, games: Sequence[Game], trials: range) -> Tally:
        played = self._play_all(games, trials)
        columns = (played[self.program.game_key(game)].results for game in games)
        return Tally(
            Counter(zip(*columns, strict=True)),
            cost=max(runs.cost for runs in played.values()),
            work=sum(runs.work for runs in played.values()),
        )

    def runs(self, games: Sequence[Game], trials: range) -> object:
        return [one.results for one in self._play_all(games, trials).values()]

    def repeats_itself(self, games: Sequence[Game], trials: range) -> bool:
        first = self.runs(games, trials)
        self._kept.clear()  # So that the simulators are asked again.
        return first == self.runs(games, trials)

    def _play_all(self, games: Sequence[Game], numbers: range) -> dict[object, _Runs]:
        trials = Trials([SeededCoins(self.seed, number) for number in numbers])
        distinct = {self.program.game_key(game): game for game in reversed(games)}
        played = {}
        for game_key, game in reversed(distinct.items()):
            try:
                played[game_key] = self._play(game, trials, numbers)
            except OverBudgetError as excess:
                name = f"a trial of Game {game.number}"
                raise over_budget(excess, name, self._model.smaller, self.limits) from None
        return played

    def _play(self, game: Game, trials: Trials, numbers: range) -> _Runs:
        program, game_key = self.program, self.program.game_key(game)
        is_kept = game_key in self._kept
        backend, schedule = self._kept.pop(game_key) if is_kept else self._prepare(game, trials)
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
            self._kept[game_key] = backend, schedule
        accept, place = self._distinguisher.accept, f"Game {game.number}, seed {self.seed}, trial"
        accepts = [
            verdict_on(accept, measurements(outcome), f"{place} {number}")
            for outcome, number in zip(outcomes, numbers, strict=True)
        ]
        results = list(zip(accepts, finds.tolist(), strict=True))
        return _Runs(results, cost, budget.work + TRIAL_WORK * len(numbers))

    def _prepare(self, game: Game, trials: Trials) -> tuple[GameBackend, Schedule]:
        program, budget = self.program, Budget(self.limits, held=self.program.bytes)
        backend = GameBackend(
            self._model, game, program.output_blocks, program.found, budget, trials
        )
        backend.observer = self._observer
        return backend, Schedule(program.whole_game(game, backend.rules), backend)
