"""The operator norm of one query's step into a relation.

A query at x touches only the entry of x, and is diagonal in eta. So the operator is a direct sum,
over x, eta and the rest of the database, of blocks on one entry, and its norm is their largest.
"""

from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement, product
from math import comb, e, sqrt

import numpy as np

from sponge_q.common.checks import instance_of, whole_number
from sponge_q.common.limits import (
    Limits,
    capped_sum,
    checked_limits,
    format_bytes,
    over_limit,
    roughly,
)
from sponge_q.engines.quantum.state.budget import BYTES_PER_BLOCK_ENTRY
from sponge_q.oracles.relations import Relation, built_in_form, checked_relation, deterministic
from sponge_q.toolkit.oracles.distributions import Distribution
from sponge_q.toolkit.oracles.quantum import CPhO
from .check import Check, check
from .find import EITHER

MAX_QUERY = 1000
# Testing a database in Python takes about as long as writing this many amplitudes.
AMPLITUDES_PER_TEST = 200


def step_norm(
    distribution: Distribution,
    query: int,
    relation: Relation = EITHER,
    *,
    limits: Limits | None = None,
) -> Check:
    """The norm of P_R . CStO . (1 - P_R) . P_(size < i), for the i-th `query`, from 1.

    The paper bounds it by 2e sqrt(10 i/N) for a uniform function and for collisions or preimages
    of 0, which is the default relation. For anything else that bound is "out of range".

    The operator is a direct sum of small blocks, one for each input, eta and rest of the database,
    and this is the largest singular value of them all. For `COLLISION` and `preimage` only the
    values in the database matter, so a uniform function may have any number of inputs. The work
    grows like N^(i+1).
    """
    instance_of("distribution", distribution, Distribution)
    query = whole_number("query, counted from 1,", query, 1, MAX_QUERY)
    relation = checked_relation(relation, distribution.outputs.size)
    search = _Search(distribution, relation, query - 1)
    search.check_size(checked_limits(limits))
    with deterministic():
        blocks = {search.block(x, rest) for x, rest in search.cases()}
    norm = max(search.norm(*block) for block in blocks)

    claimed = distribution.is_uniform and relation == EITHER
    bound = 2 * e * sqrt(10 * query / distribution.outputs.size)
    return check(f"the step into {relation} <= 2e sqrt(10 i/N)", norm, bound, in_range=claimed)


class _Search:
    """Goes through the inputs, and the databases without them of at most `size` entries."""

    def __init__(self, distribution: Distribution, relation: Relation, size: int) -> None:
        self._oracle = CPhO(distribution)
        self._relation = relation
        self._size = size
        self._inputs, self._values = distribution.inputs.size, distribution.outputs.size
        self._rest_sizes = range(min(size, self._inputs - 1) + 1)
        self._by_input = distribution.depends_on_input
        self._by_values_alone = built_in_form(relation)

    def check_size(self, limits: Limits) -> None:
        inputs, values = self._inputs, self._values
        if self._by_values_alone:
            rests = capped_sum(comb(values + size - 1, size) for size in self._rest_sizes)
            cases = rests * (inputs if self._by_input else 1)
            rows = min(values, self._size + len(self._by_values_alone.preimages))
        else:
            rests = capped_sum(comb(inputs - 1, size) * values**size for size in self._rest_sizes)
            cases, rows = rests * inputs, values // 2
        block = (values + 1) * values * max(rows, 1)
        blocks = min(cases, 4 ** min(values + 1, 64) * (inputs if self._by_input else 1))
        if (needed := block * BYTES_PER_BLOCK_ENTRY) > limits.memory:
            reason = f"the norm needs {format_bytes(needed)}, and the memory limit is "
            raise over_limit("memory", reason + format_bytes(limits.memory), "use fewer outputs")
        work = cases * (values + 1) * AMPLITUDES_PER_TEST + blocks * block
        if work > limits.amplitudes:
            reason = f"the norm takes the work of {roughly(work)} amplitudes, and the limit is "
            advice = "use an earlier query or a smaller function"
            raise over_limit("amplitudes", f"{reason}{limits.amplitudes:,}", advice)

    def cases(self) -> Iterator[tuple[int, dict[int, int]]]:
        values = range(self._values)
        every_input = self._by_input or not self._by_values_alone
        for x, size in product(range(self._inputs if every_input else 1), self._rest_sizes):
            if self._by_values_alone:
                keys = [key for key in range(size + 1) if key != x][:size]
                rests = product([keys], combinations_with_replacement(values, size))
            else:
                others = (key for key in range(self._inputs) if key != x)
                rests = product(map(list, combinations(others, size)), product(values, repeat=size))
            for keys, row in rests:
                yield x, dict(zip(keys, row, strict=True))

    def block(self, x: int, rest: dict[int, int]) -> tuple[int, bytes, bytes]:
        """Which states of the entry of x, "absent" first, the step may start from and end in."""
        databases = [rest, *({**rest, x: value} for value in range(self._values))]
        ends = [database in self._relation for database in databases]
        starts = [
            not inside and len(database) <= self._size
            for database, inside in zip(databases, ends, strict=True)
        ]
        return x if self._by_input else 0, bytes(starts), bytes(ends)

    def norm(self, x: int, starts: bytes, ends: bytes) -> float:
        # The query is a symmetric matrix, so it can be applied to the smaller side.
        few, many = sorted((np.flatnonzero(list(side)) for side in (starts, ends)), key=len)
        if not len(few):
            return 0.0
        vectors = np.zeros((self._values + 1, self._values, len(few)), np.complex128)
        vectors[few, :, np.arange(len(few))] = 1
        by_eta = self._oracle._query(vectors, np.array([x]))[many].swapaxes(0, 1)
        return float(np.linalg.norm(by_eta, 2, axis=(1, 2)).max())
