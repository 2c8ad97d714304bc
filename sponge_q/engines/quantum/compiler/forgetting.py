"""The steps that measure or discard what a game no longer needs."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from sponge_q.engines.quantum.backends.game_backend import GameBackend
from sponge_q.engines.quantum.program.steps import Backend, ProgramStep
from sponge_q.engines.quantum.state.register import Register
from sponge_q.engines.quantum.state.sparse import DATABASE, HISTORY, OUTER, State


@dataclass(frozen=True, eq=False)
class Dephase(ProgramStep):
    """Measures qubits without recording the outcome."""

    qubits: Register

    def _act(self, state: State, backend: Backend) -> None:
        backend.observe(state, *map(state.read, self.qubits.pieces))


@dataclass(frozen=True, eq=False)
class Forget(ProgramStep):
    """Traces out the oracles and `unused`, a part of `dephased`, after the last query."""

    dephased: Register
    unused: Register

    def _act(self, state: State, backend: Backend) -> None:
        oracles = cast(GameBackend, backend).oracle_state(state)
        backend.observe(state, *oracles, *map(state.read, self.dephased.pieces))
        del oracles
        state.clear(self.unused)
        state.columns[DATABASE][:] = state.columns[OUTER][:] = 0
        if backend.trials:
            return
        # A history of one row is a basis state, and those with equal bits add up.
        histories = state.columns[HISTORY]
        sizes = np.bincount(histories)
        if (alone := (sizes == 1)[histories]).any():
            others = state.subset(~alone)
            state.rebuild(alone, state.amplitudes[alone])
            state.columns[HISTORY][:] = 0
            state.add_up_weights()
            state.columns[HISTORY] = np.flatnonzero(sizes == 1)[: len(state)].astype(np.int32)
            state.gather([state, others])


@dataclass(frozen=True, eq=False)
class Collapse(ProgramStep):
    """Does what `Forget` does where nothing interferes later, so it keeps only probabilities."""

    unused: Register

    def _act(self, state: State, backend: Backend) -> None:
        state.clear(self.unused)
        kept = (HISTORY,) if backend.trials else ()
        state.columns = {n: c for n, c in state.columns.items() if isinstance(n, int) or n in kept}
        state.add_up_weights()
        for name in (DATABASE, OUTER, HISTORY):
            state.columns.setdefault(name, np.zeros(len(state), np.int32))
