"""Numbers for triples of integers, and a function of them that is computed once for each."""

from collections.abc import Callable, Sequence

import numpy as np

from sponge_q.common.limits import at_most
from sponge_q.engines.quantum.kernels import trie
from sponge_q.engines.quantum.state.budget import MAX_ROWS, Budget
from sponge_q.engines.quantum.state.grouping import Column, narrow, wide

BYTES_PER_NODE = 24
FIRST_NODES = 64
# A call into Python takes about as long as writing this many amplitudes.
WORK_PER_COMPUTED = 500


class Numbering:
    """Numbers from 1. A triple's first and last parts must be below 2^31."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.count = 1
        self.nodes = np.zeros((FIRST_NODES, 2), np.int64)
        self.slots = np.zeros(2 * FIRST_NODES, np.int32)

    def number(self, parents: Column, keys: Column, contents: Column) -> Column:
        triples = narrow(parents), wide(keys), narrow(contents)
        numbers, row = np.empty(len(keys), np.int32), 0
        while True:
            row, self.count = trie.number_triples(
                self.nodes, self.slots, self.count, *triples, numbers, row
            )
            if row == len(keys):
                return numbers
            self.grow()

    def triple(self, number: int) -> tuple[int, int, int]:
        key, link = self.nodes[number].tolist()
        return link >> 32, key, link & trie.CONTENT_MASK

    def grow(self) -> None:
        size = len(self.nodes)
        at_most(MAX_ROWS, 2 * size - 1, "the number of databases")
        self.budget.require(2 * size * BYTES_PER_NODE)
        self.budget.held += size * BYTES_PER_NODE
        self.nodes = np.concatenate([self.nodes, np.zeros_like(self.nodes)])
        self.slots = np.zeros(4 * size, np.int32)
        trie.fill_slots(self.nodes, self.slots, self.count)


class Memo(Numbering):
    """`values[i][n]` is the i-th of the `width` integers that `compute` gave for triple n."""

    def __init__(
        self, compute: Callable[[int, int, int], Sequence[int]], width: int, budget: Budget
    ) -> None:
        super().__init__(budget)
        self.values: list[Column] = [np.zeros(FIRST_NODES, np.int64) for _ in range(width)]
        self._compute = compute
        self._computed = 1

    def number(self, parents: Column, keys: Column, contents: Column) -> Column:
        numbers = super().number(parents, keys, contents)
        self.budget.spend((self.count - self._computed) * WORK_PER_COMPUTED)
        for number in range(self._computed, self.count):
            for column, value in zip(self.values, self._compute(*self.triple(number)), strict=True):
                column[number] = value
        self._computed = self.count
        return numbers

    def grow(self) -> None:
        added = sum(column.nbytes for column in self.values)
        self.budget.require(2 * added)
        self.budget.held += added
        self.values = [np.concatenate([column, np.zeros_like(column)]) for column in self.values]
        super().grow()
