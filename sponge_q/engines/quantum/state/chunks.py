"""Working on a large state piece by piece, so that it is never held twice and stays in cache."""

from collections.abc import Callable, Collection

import numpy as np

from sponge_q.engines.quantum.kernels.draws import absorb
from sponge_q.engines.quantum.kernels.rows import sort_by_group
from .budget import Budget
from .grouping import wide
from .register import Register
from .sparse import State

ROWS_IN_A_CHUNK = 1 << 17


def in_chunks(
    state: State,
    action: Callable[[State], None],
    budget: Budget,
    *,
    mixed_bits: Register,
    mixed_columns: Collection[str],
) -> None:
    """Do an `action` that changes only these bits and columns."""
    count = len(state) // ROWS_IN_A_CHUNK
    if count < 2:
        action(state)
        return
    chunk_of = np.empty(len(state), np.int32)
    for start in range(0, len(state), ROWS_IN_A_CHUNK):
        rows = slice(start, start + ROWS_IN_A_CHUNK)
        words = np.zeros(len(chunk_of[rows]), np.int64)
        for column in state.subset(rows).columns_without(mixed_bits, mixed_columns):
            absorb(words, wide(column))
        chunk_of[rows] = (words >> 32 & 0x7FFFFFFF) * count >> 31
    order, bounds = sort_by_group(chunk_of, count)
    del chunk_of
    chunks = state.scatter([rows for rows in np.split(order, bounds[1:-1]) if len(rows)])
    del order

    before = sum(chunk.bytes for chunk in chunks)
    budget.held += before
    for chunk in chunks:
        budget.held -= chunk.bytes
        action(chunk)
        budget.held += chunk.bytes
    budget.held -= sum(chunk.bytes for chunk in chunks)
    budget.require_rows(chunks[0], sum(map(len, chunks)))
    state.gather(chunks)
