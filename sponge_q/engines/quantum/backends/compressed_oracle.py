"""The compressed oracle for a uniform function on bit strings."""

import numpy as np

from sponge_q.engines.quantum.kernels.blocks import PHASE_QUERY, STANDARD_QUERY
from sponge_q.engines.quantum.state.block_maps import map_blocks
from sponge_q.engines.quantum.state.budget import Budget
from sponge_q.engines.quantum.state.register import Register
from sponge_q.engines.quantum.state.sparse import State
from sponge_q.engines.quantum.state.transform import is_uniform
from .database_store import Table

# While a query runs, the entry of its input is taken out of the database and held in this column.
CONTENT = "content"  # 0 if the entry is absent, else 1 + its value


def entries_of(table: Table) -> dict[int, int]:
    return {x: content - 1 for x, content in table}


def query_compressed(state: State, target: Register, as_phase: bool, budget: Budget) -> None:
    """One query on the CONTENT column and `target`: CPhO if `as_phase`, and otherwise CStO."""
    values = 1 << len(target)
    if as_phase:
        contents, etas = state.columns.pop(CONTENT), state.read(target)
        state.columns[CONTENT] = map_blocks(state, contents, budget, PHASE_QUERY, values, etas=etas)
    elif not is_uniform(state, target, budget):  # Or the XOR changes nothing, and F undoes F.
        local = state.columns.pop(CONTENT).astype(np.int64) * values + state.take_out(target)
        local = map_blocks(state, local, budget, STANDARD_QUERY, values)
        state.xor(target, local)
        state.columns[CONTENT] = local >> len(target)
