"""The steps that a circuit is compiled to, and what each does to the state."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import ClassVar

import numpy as np

from sponge_q.engines.quantum.budget import Budget
from sponge_q.engines.quantum.grouping import Column
from sponge_q.engines.quantum.register import Register
from sponge_q.engines.quantum.state import State
from sponge_q.engines.quantum.transform import transform, where
from sponge_q.oracles.groups import Amplitudes


class Backend:
    """What stands behind a circuit in one game. Subclasses answer the queries."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget


@dataclass(frozen=True)
class Control:
    """A test of a register that the step leaves alone: control qubits, or earlier outcomes."""

    register: Register
    allows: Callable[[int], bool]


@dataclass(frozen=True, eq=False)
class Step(ABC):
    controls: tuple[Control, ...] = field(default=(), kw_only=True)

    @property
    def growth(self) -> int:
        """About the most rows that one row can become."""
        return 1

    def run(self, state: State, backend: Backend) -> None:
        backend.budget.spend(len(state))
        mask = np.ones(len(state), bool)
        for control in self.controls:
            which, values = state.values(control.register)
            mask &= np.array([control.allows(value) for value in values], bool)[which]
        where(state, mask, partial(self._act, backend=backend), backend.budget)

    @abstractmethod
    def _act(self, state: State, backend: Backend) -> None: ...


@dataclass(frozen=True, eq=False)
class Permute(Step):
    """A gate that maps each basis state v to `phases[v]` times the basis state `v ^ flips[v]`."""

    qubits: Register
    flips: Column
    phases: Amplitudes

    def _act(self, state: State, backend: Backend) -> None:
        values = state.read(self.qubits)
        if self.flips.any():
            state.xor(self.qubits, self.flips[values])
        if (self.phases != 1).any():
            state.amplitudes *= self.phases[values]


@dataclass(frozen=True, eq=False)
class Mix(Step):
    """Any other unitary gate, as a map on blocks with one axis for each qubit."""

    qubits: Register
    shape: tuple[int, ...]
    kernel: Callable[[Amplitudes], Amplitudes]

    @property
    def growth(self) -> int:
        return 1 << len(self.qubits)

    def _act(self, state: State, backend: Backend) -> None:
        local = state.read(self.qubits)
        state.clear(self.qubits)
        state.xor(self.qubits, transform(state, local, self.shape, self.kernel, backend.budget))


@dataclass(frozen=True, eq=False)
class Query(Step):
    """`is_call` says whether a refusal counts it among the calls that should fit."""

    source: Register
    target: Register
    is_call: ClassVar[bool] = True

    @property
    def growth(self) -> int:
        return 1 << 2 * len(self.target)


@dataclass(frozen=True, eq=False)
class Measure(Step):
    source: Register
    record: Register

    def _act(self, state: State, backend: Backend) -> None:
        for source, record in zip(self.source.pieces, self.record.pieces, strict=True):
            outcomes = state.read(source)
            state.xor(record, outcomes)
            state.decohere(outcomes)


@dataclass(frozen=True, eq=False)
class TraceOut(Step):
    """Discards a register's qubits and puts fresh zeros in their place."""

    qubits: Register

    def _act(self, state: State, backend: Backend) -> None:
        state.decohere(*map(state.read, self.qubits.pieces))
        state.clear(self.qubits)


@dataclass(frozen=True, eq=False)
class Charge(Step):
    """Adds to the cost of the runs that make a classically controlled query."""

    counter: Register
    calls: int

    def _act(self, state: State, backend: Backend) -> None:
        spent = state.read(self.counter)
        state.xor(self.counter, spent ^ spent + self.calls)
