"""Numbers for partial tables, so that a whole database is one integer in a row's key."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from sponge_q.engines.quantum.kernels import trie
from sponge_q.engines.quantum.kernels.draws import absorb
from sponge_q.engines.quantum.state.budget import Budget
from sponge_q.engines.quantum.state.grouping import Column, distinct, narrow, wide
from sponge_q.oracles.relations import BuiltInRelation
from .numbering import Numbering

Table = tuple[tuple[int, int], ...]
"""Sorted pairs of a key and its content, which is never 0."""

MAX_CONTENT_BITS = 30  # Contents are held in 32 bits.
BYTES_PER_UNPACKED_ENTRY = 48
TABLES_AT_ONCE = 256


class DatabaseStore:
    """Content 0 means that a key is absent. Table 0 is the empty one."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._trie = Numbering(budget)
        self._stack = np.empty((8, 2), np.int64)

    def __getitem__(self, number: int) -> Table:
        entries = []
        while number:
            number, key, content = self._trie.triple(number)
            entries.append((key, content))
        return tuple(entries[::-1])

    def __len__(self) -> int:
        return self._trie.count

    def number(self, tables: Sequence[Table]) -> Column:
        numbers = np.zeros(len(tables), np.int32)
        for place in range(max(map(len, tables), default=0)):
            rows = [row for row, table in enumerate(tables) if len(table) > place]
            keys, contents = np.array([tables[row][place] for row in rows], np.int64).T
            numbers[rows] = self._trie.number(numbers[rows], keys, contents)
        return numbers

    def describe(self, numbers: Column, by: Callable[[Table], int]) -> Column:
        """`by` of each row's table. It is called once for each table."""
        which, examples = distinct([numbers], len(numbers))
        tables = self.each(numbers[examples])
        return np.fromiter(map(by, tables), np.int64, len(examples))[which]

    def lengths(self, numbers: Column) -> Column:
        return trie.lengths(self._trie.nodes, narrow(numbers))

    def key_at(self, numbers: Column, place: int) -> Column:
        """The key of each table's entry at `place`, from 0. Each must have one."""
        which, bounds, entries = self._unpack_distinct(numbers)
        return wide(entries[bounds[:-1] + place, 0])[which]

    def fingerprints(self, numbers: Column) -> Column:
        """A hash of each table's entries. Unlike its number, it ignores earlier tables."""
        which, bounds, entries = self._unpack_distinct(numbers)
        words = np.zeros(len(entries), np.int64)
        for labels in entries.T:
            absorb(words, wide(labels))
        sums = np.concatenate([[0], np.cumsum(words)])
        return (np.diff(sums[bounds]) & (1 << 62) - 1)[which]

    def in_relation(
        self, relation: BuiltInRelation, rests: Column, contents: Column
    ) -> NDArray[np.bool_]:
        """Test a built-in relation on each database, given as one content and the rest."""
        marked = [1 + value for value in relation.preimages if not value >> MAX_CONTENT_BITS]
        return trie.in_relation(
            self._trie.nodes,
            narrow(rests),
            narrow(contents),
            relation.has_collision,
            np.array(marked, np.int64),
        )

    def take(self, numbers: Column, keys: Column) -> tuple[Column, Column]:
        """Each row's table without its key, and the content that was there."""
        return self._exchange(numbers, keys, np.zeros(len(keys), np.int32))

    def put(self, numbers: Column, keys: Column, contents: Column) -> Column:
        """Each row's table with the content at its key replaced."""
        return self._exchange(numbers, keys, contents.astype(np.int32))[0]

    def get(self, numbers: Column, keys: Column) -> Column:
        """Each row's content at its key."""
        return trie.look_up(self._trie.nodes, narrow(numbers), wide(keys))

    def _exchange(self, numbers: Column, keys: Column, contents: Column) -> tuple[Column, Column]:
        known, row = self._trie, 0
        numbers, keys = numbers.astype(np.int32), wide(keys)
        while True:
            row, known.count = trie.exchange(
                known.nodes, known.slots, known.count, numbers, keys, contents, self._stack, row
            )
            if row == len(keys):
                return numbers, contents
            if known.count + len(self._stack) > len(known.nodes):
                known.grow()
            else:
                self._stack = np.empty((2 * len(self._stack), 2), np.int64)

    def _unpack_distinct(self, numbers: Column) -> tuple[Column, Column, Column]:
        which, examples = distinct([numbers], len(numbers))
        return which, *self._unpack(numbers[examples])

    def _unpack(self, numbers: Column) -> tuple[Column, Column]:
        bounds = np.concatenate([[0], np.cumsum(self.lengths(numbers), dtype=np.int64)])
        self._budget.require(int(bounds[-1]) * BYTES_PER_UNPACKED_ENTRY)
        entries = np.empty((bounds[-1], 2), np.int64)
        trie.unpack(self._trie.nodes, narrow(numbers), bounds[1:], entries)
        return bounds, entries

    def each(self, numbers: Column) -> Iterator[Table]:
        for start in range(0, len(numbers), TABLES_AT_ONCE):
            bounds, entries = self._unpack(numbers[start : start + TABLES_AT_ONCE])
            pairs = tuple(zip(*entries.T.tolist(), strict=True))
            yield from map(pairs.__getitem__, map(slice, bounds[:-1].tolist(), bounds[1:].tolist()))
