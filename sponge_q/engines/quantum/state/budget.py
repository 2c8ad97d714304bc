"""Keeping track of one game's memory, work and rounding error."""

from collections.abc import Iterator
from contextlib import contextmanager

from sponge_q.common.limits import Limits, at_most
from .sparse import State

# At its peak a step holds the old rows, the new rows and index arrays. A test checks these
# figures against tracemalloc.
COPIES_OF_A_ROW = 2
INDEX_BYTES_PER_ROW = 32
BYTES_PER_BLOCK_ENTRY = 96
MAX_ROWS = (1 << 31) - 1  # The kernels number rows in 32 bits.


class OverBudgetError(Exception):
    """A step would pass the limit of this name. The engine adds where, and what would fit."""

    def __init__(self, limit: str, needed: int) -> None:
        super().__init__(limit, needed)
        self.limit = limit
        self.needed = needed


class Budget:
    """Raises `OverBudgetError` before an allocation or a step would pass a limit.

    Attributes:
        held: bytes of the program and of tables, and of rows that wait while others are worked on.
        work: amplitudes written so far.
        dropped_norm: the summed norms of all that was dropped as rounding residue.
    """

    def __init__(self, limits: Limits, held: int = 0) -> None:
        self.limits = limits
        self.held = held
        self.work = 0
        self.dropped_norm = 0.0

    def bytes_for(self, state: State, rows: int) -> int:
        return rows * (COPIES_OF_A_ROW * state.bytes_per_row + INDEX_BYTES_PER_ROW)

    def require(self, extra_bytes: int, expected_bytes: int = 0) -> None:
        """`expected_bytes` is a guess at the step's whole need, for the message alone."""
        if self.held + extra_bytes > self.limits.memory:
            raise OverBudgetError("memory", self.held + max(extra_bytes, expected_bytes))

    def require_rows(self, state: State, rows: int, scratch: int = 0, expected: int = 0) -> None:
        """`scratch` is further bytes, and `expected` a guess at the step's rows in the end."""
        needed, guess = (scratch + self.bytes_for(state, count) for count in (rows, expected))
        self.require(needed, guess)
        at_most(MAX_ROWS, rows, "the number of amplitudes held at once")

    def spend(self, amplitudes: int) -> None:
        self.work += amplitudes
        if self.work > self.limits.amplitudes:
            raise OverBudgetError("amplitudes", self.work)

    @contextmanager
    def holding(self, state: State | None) -> Iterator[None]:
        """Count the memory of `state` while other rows are worked on."""
        waiting = 0 if state is None else state.bytes
        self.held += waiting
        yield
        self.held -= waiting

    def refuse_if_hopeless(self, done: float) -> None:
        """Stop early if the work is heading far past the limit. `done` is its estimated share."""
        limit = self.limits.amplitudes
        if self.work > limit / 200 and self.work > 3 * limit * done:
            raise OverBudgetError("amplitudes", int(self.work / max(done, 2.0**-300)))
