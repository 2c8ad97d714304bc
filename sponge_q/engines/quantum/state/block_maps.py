"""Applying Numba's kernels to dense blocks of rows, as `transform` does for NumPy's."""

from functools import partial
from math import sqrt

import numpy as np

from sponge_q.common.limits import at_most
from sponge_q.engines.quantum.kernels import blocks
from .budget import MAX_ROWS, Budget
from .grouping import Column, narrow, sort_into_groups, wide
from .level_maps import PackedMaps, packed
from .sparse import State
from .transform import RESIDUE, drain

ROWS_IN_A_PIECE = 1 << 18
# The dense block, and the room for its rows.
BYTES_PER_INDEX = 36
# A map on a dense block takes about this much less than writing its rows.
MAPS_PER_WRITE = 16

_NO_MAPS = packed([])
_NO_ETAS = np.zeros(0, np.int64)


def apply_gates(state: State, local: Column, bits: int, maps: PackedMaps, budget: Budget) -> Column:
    return map_blocks(state, local, budget, blocks.GATES, 1 << bits, maps)


def map_blocks(
    state: State,
    local: Column,
    budget: Budget,
    kind: int,
    values: int,
    maps: PackedMaps = _NO_MAPS,
    etas: Column = _NO_ETAS,
) -> Column:
    """`local` is the index in its block of each row. See the kernel of this name for the rest."""
    size = values if kind == blocks.GATES else values + 1
    size *= values if kind == blocks.STANDARD_QUERY else 1
    room = max(size, min(ROWS_IN_A_PIECE, budget.limits.memory // 1024))
    scratch = room * BYTES_PER_INDEX
    budget.require(scratch + budget.bytes_for(state, len(state)))
    at_most(MAX_ROWS, size, "the number of amplitudes that one step mixes")
    order, bounds = sort_into_groups(state.columns.values(), len(state))
    counts, local = np.empty(len(bounds) - 1, np.int32), narrow(local)

    old_rows = narrow(order), narrow(bounds), local, state.amplitudes
    kernel = partial(blocks.map_blocks, kind, values, wide(etas), *maps)
    kernel = partial(kernel, *old_rows, RESIDUE**2)

    new_locals, amplitudes = [], []
    done, kept, dropped = 0, 0, 0.0
    while (first := done) < len(counts):
        rows = min(room, (len(counts) - done) * size)
        new_locals.append(np.empty(rows, np.int32))
        amplitudes.append(np.empty(rows, np.complex128))
        done, written, weight = kernel(done, counts, new_locals[-1], amplitudes[-1])
        for pieces in (new_locals, amplitudes):
            pieces[-1].resize(written, refcheck=False)
        kept, dropped = kept + written, dropped + weight
        budget.require_rows(state, kept, scratch, expected=kept * len(counts) // done)
        if first == 0:
            budget.spend(len(counts) * size * (1 + len(maps.maps) // MAPS_PER_WRITE))

    budget.dropped_norm += sqrt(dropped)
    examples = order[bounds[:-1]]
    del order, bounds, local, old_rows, kernel
    state.amplitudes = drain(amplitudes)
    for name, column in state.columns.items():
        state.columns[name] = column[examples].repeat(counts)
    return drain(new_locals)
