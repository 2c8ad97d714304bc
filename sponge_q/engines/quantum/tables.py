"""Numbers for partial tables, so that a whole database is one integer in a row's key."""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from sponge_q.engines.quantum.budget import Budget
from sponge_q.engines.quantum.grouping import Column, distinct

Table = tuple[tuple[int, int], ...]
"""Sorted pairs of a key and its content, which is never 0."""

MAX_CONTENT_BITS = 30  # Contents are held in 32 bits.
BYTES_PER_TABLE = 280
BYTES_PER_ENTRY = 8


class Tables:
    """Content 0 means that a key is absent. Table 0 is the empty one."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._tables: list[Table] = [()]
        self._numbers: dict[Table, int] = {(): 0}

    def __getitem__(self, number: int) -> Table:
        return self._tables[number]

    def __len__(self) -> int:
        return len(self._tables)

    def number(self, table: Table) -> int:
        number = self._numbers.setdefault(table, len(self._tables))
        if number == len(self._tables):
            self._budget.require(0)
            self._tables.append(table)
            self._budget.held += BYTES_PER_TABLE + BYTES_PER_ENTRY * len(table)
        return number

    def describe(self, numbers: Column, by: Callable[[Table], int]) -> Column:
        """`by` of each row's table. It is called once for each table."""
        which, examples = distinct([numbers], len(numbers))
        tables = [self._tables[number] for number in numbers[examples].tolist()]
        return np.fromiter(map(by, tables), np.int64, len(tables))[which]

    def get(self, numbers: Column, keys: Column) -> Column:
        """Each row's content at its key."""
        which, examples = distinct([numbers, keys], len(numbers))
        pairs = zip(numbers[examples].tolist(), keys[examples].tolist(), strict=True)
        contents = [dict(self._tables[number]).get(key, 0) for number, key in pairs]
        return np.array(contents, np.int32)[which]

    def take(self, numbers: Column, keys: Column) -> tuple[Column, Column]:
        """Each row's table without its key, and the content that was there."""
        which, examples = distinct([numbers, keys], len(numbers))
        numbers, keys = numbers[examples], keys[examples]
        return self.put(numbers, keys, np.zeros_like(keys))[which], self.get(numbers, keys)[which]

    def put(self, numbers: Column, keys: Column, contents: Column) -> Column:
        """Each row's table with the content at its key replaced."""
        which, examples = distinct([numbers, keys, contents], len(numbers))
        self._budget.require(len(examples) * BYTES_PER_TABLE)
        changes = (column[examples].tolist() for column in (numbers, keys, contents))
        return np.fromiter(map(self._with, *changes), np.int32, len(examples))[which]

    def _with(self, number: int, key: int, content: int) -> int:
        old = self._tables[number]
        start, stop = bisect_left(old, (key,)), bisect_left(old, (key + 1,))
        table = (*old[:start], (key, content), *old[stop:]) if content else old[:start] + old[stop:]
        return self.number(table)
