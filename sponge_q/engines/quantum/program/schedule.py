"""Playing steps in little memory. Branches that cannot interfere are played one by one."""

from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from sponge_q.engines.quantum.state.budget import Budget
from sponge_q.engines.quantum.state.grouping import narrow, sort_into_groups
from sponge_q.engines.quantum.state.sparse import HISTORY, State
from .fusion import ENTRIES_PER_ROW, Fusion
from .steps import Backend, GateStep, ProgramStep, QueryStep

ROWS_AT_ONCE = 1 << 20
# Under a small memory limit, a part of that many rows should take about a fifth of it.
LIMIT_BYTES_PER_ROW = 1000


class _Part(NamedTuple):
    """Whole histories that wait at step `position`, and a guess at their share of all work."""

    state: State
    position: int
    share: float


class _Opening(NamedTuple):
    state: State
    position: int
    dropped_norm: float


class Schedule:
    def __init__(self, steps: Sequence[ProgramStep], backend: Backend) -> None:
        self._steps = steps
        self._backend = backend
        self._fusion = Fusion(steps)
        self._waiting: list[_Part] = []
        self._opened: _Opening | None = None
        self._rows_at_once = min(ROWS_AT_ONCE, backend.budget.limits.memory // LIMIT_BYTES_PER_ROW)

    def parts(
        self,
        start: State,
        progress: Callable[[float], None] = lambda share: None,
        position: int = 0,
    ) -> Iterator[tuple[State, float]]:
        """The final state in orthogonal parts, each with a guess at its share of all work."""
        backend, budget, done = self._backend, self._backend.budget, 0.0
        self._wait(_Part(start, position, 1.0))
        while self._waiting:
            state, first, share = self._waiting.pop()
            budget.held -= state.bytes
            position = first
            while position < len(self._steps):
                backend.position = position
                if self._split(state, position, share):
                    break
                budget.require_rows(state, len(state))
                step, position = self._fusion.at(position, state, budget)
                step.run(state, backend)
                if backend.observer and isinstance(step, QueryStep):
                    backend.observer(step, state, backend)
                progress(done + share * (position - first) / (len(self._steps) - first))
            else:
                done += share
                yield state, share

    def trial_parts(self, words: int, trials: int) -> Iterator[State]:
        """The final parts of many trials. The gates before the first query are played once."""
        budget, (state, position, residue) = self._backend.budget, self._opening(words)
        budget.dropped_norm += residue * trials
        together = max(1, self._rows_at_once // len(state))
        for first in range(0, trials, together):
            numbers = np.arange(first, min(first + together, trials), dtype=np.int32)
            budget.require_rows(state, len(state) * len(numbers))
            budget.spend(len(state) * len(numbers))
            for part, _ in self.parts(state.copies(numbers), position=position):
                yield part

    def _opening(self, words: int) -> _Opening:
        if self._opened is None:
            gates = list(takewhile(lambda step: isinstance(step, GateStep), self._steps))
            # Its own budget, so that a trial counts the same whichever batch it is in.
            apart = Backend(Budget(self._backend.budget.limits))
            ((state, _),) = Schedule(gates, apart).parts(State.zero(words))
            self._opened = _Opening(state, len(gates), apart.budget.dropped_norm)
            self._backend.budget.held += state.bytes
        return self._opened

    def _wait(self, part: _Part) -> None:
        self._waiting.append(part)
        self._backend.budget.held += part.state.bytes

    def _split(self, state: State, position: int, share: float) -> bool:
        growth = self._steps[position].growth(self._backend)
        growth = ENTRIES_PER_ROW if self._fusion.mixes_at(position) else growth
        at_once, rows, histories = self._rows_at_once, len(state), state.columns[HISTORY]
        if growth == 1 or rows * growth <= at_once or not np.ptp(histories):
            return False
        sizes = np.bincount(histories)
        stretches = (np.cumsum(sizes) - sizes) // max(1, at_once // growth)
        order, bounds = sort_into_groups([narrow(stretches)[histories]], rows)
        if len(bounds) == 2:
            return False
        # The largest is played first: if anything is too large, it most likely is.
        for part in state.scatter(sorted(np.split(order, bounds[1:-1]), key=len)):
            self._wait(_Part(part, position, share * len(part) / rows))
        return True
