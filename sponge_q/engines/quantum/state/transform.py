"""Moving amplitudes: a map on dense blocks of rows, and an action on some rows only."""

from collections.abc import Callable
from math import prod, sqrt

import numpy as np

from sponge_q.engines.quantum.kernels.jit import Amplitudes
from .budget import BYTES_PER_BLOCK_ENTRY, Budget
from .grouping import Column, narrow, sort_into_groups
from .register import Register
from .sparse import Mask, State

# Amplitudes that cancel leave about 1e-17. What is dropped is added up in the budget.
RESIDUE = 1e-14
BATCH_ENTRIES = 1 << 15
# NumPy takes about this much longer than the compiled maps.
WORK_PER_BLOCK_ENTRY = 4


def transform(
    state: State,
    local: Column,
    shape: tuple[int, ...],
    kernel: Callable[[Amplitudes, Column], Amplitudes],
    budget: Budget,
) -> Column:
    """Apply `kernel` to a part of the key that the caller has taken out of `state`.

    `local` is that part in each row, as a flat index into `shape`. Rows that agree in the rest of
    the key form one block, and `kernel` is also given one row of each block. Returns the part for
    the new rows, for the caller to put back.
    """
    size = prod(shape)
    order, bounds = sort_into_groups(state.columns.values(), len(state))
    blocks = len(bounds) - 1
    batch = min(blocks, max(1, BATCH_ENTRIES // size))
    scratch = batch * size * BYTES_PER_BLOCK_ENTRY
    budget.require(scratch + budget.bytes_for(state, len(state)))

    sources, new_locals, amplitudes = [], [], []
    kept, dropped = 0, 0.0
    for first in range(0, blocks, batch):
        edges = bounds[first : first + batch + 1]
        count, rows = len(edges) - 1, order[edges[0] : edges[-1]]
        dense: Amplitudes = np.zeros((size, count), np.complex128)
        dense[local[rows], np.repeat(np.arange(count), np.diff(edges))] = state.amplitudes[rows]
        examples = order[edges[:-1]]
        dense = kernel(dense.reshape(*shape, count), examples).reshape(-1)

        weights = dense.real**2 + dense.imag**2
        entries = np.flatnonzero(weights > RESIDUE**2)
        weights[entries] = 0
        dropped += weights.sum()
        kept += len(entries)
        budget.require_rows(state, kept, scratch, expected=kept * blocks // (first + count))
        if first == 0:
            budget.spend(blocks * size * WORK_PER_BLOCK_ENTRY)
        new_local, block = np.divmod(entries, count)
        sources.append(examples[block])
        new_locals.append(narrow(new_local))
        amplitudes.append(dense[entries])

    budget.dropped_norm += sqrt(dropped)
    state.rebuild(drain(sources), drain(amplitudes))
    return drain(new_locals)


def drain(parts: list[np.ndarray]) -> np.ndarray:
    joined = parts[0] if len(parts) == 1 else np.concatenate(parts)
    parts.clear()
    return joined


def is_uniform(state: State, register: Register, budget: Budget) -> bool:
    """Whether `register` is in the uniform superposition, up to residue that is then counted."""
    size = 1 << len(register)
    if len(state) % size:
        return False
    values = state.read(register)
    if np.ptp(np.bincount(values, minlength=size)):
        return False
    if np.ptp(np.bincount(values, state.amplitudes.real)) > len(state) * RESIDUE:
        return False
    del values
    order, bounds = sort_into_groups(state.columns_without(register), len(state))
    if (len(bounds) - 1) * size != len(state):
        return False
    blocks = state.amplitudes[order].reshape(-1, size)
    deviations = abs(blocks - blocks[:, :1])
    if deviations.max() > RESIDUE:
        return False
    budget.dropped_norm += 2 * sqrt((deviations**2).sum())
    return True


def where(state: State, mask: Mask, action: Callable[[State], None], budget: Budget) -> None:
    """Do `action` on the rows in `mask`. It must not turn them into rows outside the mask."""
    if not mask.any():
        return
    if mask.all():
        action(state)
        return
    others = state.subset(~mask)
    state.rebuild(mask, state.amplitudes[mask])
    with budget.holding(others):
        action(state)
    budget.require_rows(state, len(state) + len(others))
    state.gather([state, others])
