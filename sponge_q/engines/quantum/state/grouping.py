"""Finding the rows that agree in several integer columns."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sponge_q.engines.quantum.kernels.rows import number_keys, number_small_keys, sort_by_group

Column = NDArray[np.signedinteger[Any]]
"""One non-negative integer for each row."""


def distinct(columns: Iterable[Column], rows: int) -> tuple[Column, Column]:
    """Each row's group, numbered from 0 as they first occur, and the first row of each group."""
    keys, bound = _pack(columns, rows)
    return number_small_keys(keys, bound) if bound <= 2 * rows else number_keys(keys)


def sort_into_groups(columns: Iterable[Column], rows: int) -> tuple[Column, Column]:
    """An order that puts equal rows together. Group g is `order[bounds[g] : bounds[g + 1]]`."""
    groups, examples = distinct(columns, rows)
    if len(examples) == 1:
        return np.arange(rows, dtype=np.int32), np.array([0, rows], np.int32)
    return sort_by_group(groups, len(examples))


def narrow(column: Column) -> NDArray[np.int32]:
    """The column as contiguous 32-bit integers, copied only if needed. The values must fit."""
    return np.ascontiguousarray(column, np.int32)


def wide(column: Column) -> NDArray[np.int64]:
    return np.ascontiguousarray(column, np.int64)


def _pack(columns: Iterable[Column], rows: int) -> tuple[NDArray[np.int64], int]:
    """One key for each row, and a bound on them. Renumbers whenever 63 bits run out."""
    key, bound = np.zeros(rows, np.int64), 1
    for column in columns:
        span = int(column.max()) + 1
        if span == 1 or (column[0] == span - 1 == column[-1] and column.min() == span - 1):
            continue
        if bound > 1 and (bound * span) >> 63:
            key[:], examples = number_keys(key)
            bound = len(examples)
        if (bound * span) >> 63:
            column, examples = number_keys(wide(column))
            span = len(examples)
        if bound > 1:
            key *= span
        key += column
        bound *= span
    return key, bound
