"""The steps that a circuit is compiled to, and what each does to the state."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Literal, NamedTuple

import numpy as np

from sponge_q.engines.quantum.kernels.jit import Amplitudes
from sponge_q.engines.quantum.state.block_maps import apply_gates
from sponge_q.engines.quantum.state.budget import Budget
from sponge_q.engines.quantum.state.grouping import Column
from sponge_q.engines.quantum.state.level_maps import LevelMap, packed
from sponge_q.engines.quantum.state.register import Register
from sponge_q.engines.quantum.state.sparse import Mask, State
from sponge_q.engines.quantum.state.transform import transform, where
from sponge_q.engines.quantum.state.trials import Trials

# Drawing a wide outcome in two steps leaves few rows for the second.
BITS_DRAWN_FIRST = 10
# A run of a construction's code takes about as long as writing this many amplitudes.
WORK_PER_RUN = 1000

QueryObserver = Callable[["QueryStep", State, "Backend"], None]


class Origin(NamedTuple):
    """The circuit's query that a call belongs to, counted from 1."""

    number: int
    interface: Literal["public", "private"]
    text: str


class Backend:
    """What stands behind a circuit in one game. Subclasses answer the queries.

    Attributes:
        trials: None in an exact run.
        position: that of the step being played.
        observer: is shown each part of the state after each query.
    """

    def __init__(self, budget: Budget, trials: Trials | None = None) -> None:
        self.budget = budget
        self.trials = trials
        self.position = 0
        self.observer: QueryObserver | None = None

    def observe(self, state: State, *outcomes: Column, turn: Literal[0, 1] = 0) -> None:
        """Measure `outcomes`. A step that measures twice gives each its own `turn`."""
        if self.trials:
            self.trials.observe(state, 2 * self.position + turn, outcomes)
        else:
            state.decohere(*outcomes)


@dataclass(frozen=True)
class Control:
    """A test of a register that the step leaves alone: control qubits, or earlier outcomes.

    `value` is the only one that it allows, where that is known.
    """

    register: Register
    allows: Callable[[int], bool]
    value: int | None = None


@dataclass(frozen=True, eq=False)
class ProgramStep(ABC):
    controls: tuple[Control, ...] = field(default=(), kw_only=True)

    def growth(self, backend: Backend) -> int:
        """About the most rows that one row can become."""
        return 1

    @property
    def registers(self) -> list[Register]:
        own = [value for value in vars(self).values() if isinstance(value, Register)]
        return own + [control.register for control in self.controls]

    @cached_property
    def bits(self) -> frozenset[int]:
        """All that it reads or changes."""
        return frozenset(Register.joined(self.registers).positions)

    def run(self, state: State, backend: Backend) -> None:
        backend.budget.spend(len(state))
        if not self.controls:
            self._act(state, backend)
            return
        mask = np.ones(len(state), bool)
        for control in self.controls:
            which, values = state.values(control.register)
            mask &= np.array([control.allows(value) for value in values], bool)[which]
        self._act_where(mask, state, backend)

    def _act_where(self, mask: Mask, state: State, backend: Backend) -> None:
        where(state, mask, partial(self._act, backend=backend), backend.budget)

    @abstractmethod
    def _act(self, state: State, backend: Backend) -> None: ...


@dataclass(frozen=True, eq=False)
class GateStep(ProgramStep):
    """`maps` does the same, on the value of `qubits`; None if the gate is too large for that."""

    qubits: Register
    maps: tuple[LevelMap, ...] | None

    @property
    def table_bytes(self) -> int:
        tables = [*vars(self).values(), *(one.matrix for one in self.maps or ())]
        return sum(table.nbytes for table in tables if isinstance(table, np.ndarray))


@dataclass(frozen=True, eq=False)
class PermuteStep(GateStep):
    """A gate that maps each basis state v to `phases[v]` times the basis state `v ^ flips[v]`."""

    flips: Column
    phases: Amplitudes

    @cached_property
    def flipped(self) -> frozenset[int]:
        """The bits that it may change."""
        mask = int(np.bitwise_or.reduce(self.flips))
        return frozenset(bit for i, bit in enumerate(self.qubits.positions[::-1]) if mask >> i & 1)

    def _act(self, state: State, backend: Backend) -> None:
        values = state.read(self.qubits)
        if self.flips.any():
            state.xor(self.qubits, self.flips[values])
        if (self.phases != 1).any():
            state.amplitudes *= self.phases[values]

    def _act_where(self, mask: Mask, state: State, backend: Backend) -> None:
        """It works in place, since splitting the state would copy every measurement record."""
        values = state.read(self.qubits)
        state.xor(self.qubits, self.flips[values] * mask)
        state.amplitudes[mask] *= self.phases[values[mask]]


@dataclass(frozen=True, eq=False)
class MixStep(GateStep):
    """Any other unitary gate, as a map on blocks with one axis for each qubit."""

    shape: tuple[int, ...]
    kernel: Callable[[Amplitudes], Amplitudes]

    def growth(self, backend: Backend) -> int:
        return 1 << len(self.qubits)

    def _act(self, state: State, backend: Backend) -> None:
        local, budget = state.take_out(self.qubits), backend.budget
        if self.maps is None:
            local = transform(state, local, self.shape, lambda block, _: self.kernel(block), budget)
        else:
            local = apply_gates(state, local, len(self.qubits), packed(self.maps), budget)
        state.xor(self.qubits, local)


@dataclass(frozen=True, eq=False)
class QueryStep(ProgramStep):
    """A query. `written` is the part of the target whose value can change, if not all of it."""

    source: Register
    target: Register
    written: Register | None = field(default=None, kw_only=True)
    origin: Origin | None = field(default=None, kw_only=True)

    @property
    def is_call(self) -> bool:
        """Whether a refusal counts it among the calls that should fit."""
        return True

    def growth(self, backend: Backend) -> int:
        return 1 << 2 * len(self.target)


@dataclass(frozen=True, eq=False)
class Compute(ProgramStep):
    """XORs a function of `source` into `target`. It runs once for each value that occurs."""

    source: Register
    target: Register
    function: Callable[[int], int]

    def _act(self, state: State, backend: Backend) -> None:
        which, values = state.values(self.source)
        backend.budget.spend(len(values) * WORK_PER_RUN)
        state.xor(self.target, np.array(list(map(self.function, values)), np.int64)[which])


@dataclass(frozen=True, eq=False)
class Measure(ProgramStep):
    source: Register
    record: Register

    def _act(self, state: State, backend: Backend) -> None:
        if backend.trials and len(self.source) > BITS_DRAWN_FIRST:
            backend.observe(state, state.read(self.source[:BITS_DRAWN_FIRST]), turn=1)
        backend.observe(state, *map(state.read, self.source.pieces))
        for source, record in zip(self.source.pieces, self.record.pieces, strict=True):
            state.xor(record, state.read(source))


@dataclass(frozen=True, eq=False)
class TraceOut(ProgramStep):
    """Discards a register's qubits and puts fresh zeros in their place."""

    qubits: Register

    def _act(self, state: State, backend: Backend) -> None:
        backend.observe(state, *map(state.read, self.qubits.pieces))
        state.clear(self.qubits)


@dataclass(frozen=True, eq=False)
class Charge(ProgramStep):
    """Adds to the cost of the runs that make a classically controlled query."""

    counter: Register
    calls: int

    def _act(self, state: State, backend: Backend) -> None:
        spent = state.read(self.counter)
        state.xor(self.counter, spent ^ spent + self.calls)
