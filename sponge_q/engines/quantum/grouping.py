"""Finding the rows that agree in several integer columns."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Column = NDArray[np.signedinteger[Any]]
"""One non-negative integer for each row."""


def distinct(columns: Iterable[Column], rows: int) -> tuple[Column, Column]:
    """Each row's group, numbered from 0, and one row of each group."""
    return _number(*_pack(columns, rows))


def sort_into_groups(columns: Iterable[Column], rows: int) -> tuple[Column, Column]:
    """An order that puts equal rows together, and where in it each group starts."""
    return _sort(*_pack(columns, rows))


def _pack(columns: Iterable[Column], rows: int) -> tuple[Column, int]:
    """One key for each row, and a bound on the keys. Renumbers whenever 63 bits run out."""
    key: Column = np.zeros(rows, np.int64)
    bound = 1
    for column in columns:
        span = int(column.max()) + 1
        if span == 1:
            continue
        if bound > 1 and (bound * span) >> 63:
            key, examples = _number(key, bound)
            bound = len(examples)
        if (bound * span) >> 63:
            column, examples = _number(column.astype(np.int64), span)
            span = len(examples)
        key *= span
        key += column
        bound *= span
    return key, bound


def _number(key: Column, bound: int) -> tuple[Column, Column]:
    if bound <= len(key) + 1024:
        examples = np.full(bound, -1)
        examples[key] = np.arange(len(key))
        occurs = examples >= 0
        return (np.cumsum(occurs) - 1)[key], examples[occurs]
    order, starts = _sort(key, bound)
    groups = np.empty(len(key), np.int64)
    groups[order] = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(key)))
    return groups, order[starts]


def _sort(key: Column, bound: int) -> tuple[Column, Column]:
    row_bits = len(key).bit_length()
    if (bound << row_bits) >> 63:
        order = np.argsort(key)
        key = key[order]
    else:
        # Sorting values is much faster than argsort, so the row number rides in the low bits.
        key = key << row_bits
        key |= np.arange(len(key))
        key.sort()
        order = key & (1 << row_bits) - 1
        key >>= row_bits
    return order, np.flatnonzero(np.concatenate([[True], key[1:] != key[:-1]]))
