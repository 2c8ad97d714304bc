"""Numbered triples (parent, key, content), and partial tables made of them.

Triple n is `nodes[n] = key, parent << 32 | content`, and `slots` is a hash table of the numbers.
Number 0 is reserved. A table is its entry of highest key, whose parent holds the others.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .jit import Int32s, Int64Rows, Int64s, helper, kernel

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
CONTENT_MASK = (1 << 32) - 1
_long: Any = np.int64


@helper
def _find(nodes: Int64Rows, slots: Int32s, key: int, link: int) -> np.uint64:
    """The slot that holds this triple, or else the empty one where it belongs."""
    mixed = (np.uint64(key) * GOLDEN + np.uint64(link >> 32)) * GOLDEN
    mixed = (mixed ^ mixed >> np.uint64(32)) * GOLDEN >> np.uint64(28)
    last = np.uint64(len(slots) - 1)
    # Siblings get neighbouring slots, since they are mostly looked up together.
    slot = mixed + np.uint64(link & CONTENT_MASK) & last
    while slots[slot] and (nodes[slots[slot], 0] != key or nodes[slots[slot], 1] != link):
        slot = slot + (mixed >> np.uint64(8) | np.uint64(1)) & last
    return slot


@kernel
def fill_slots(nodes: Int64Rows, slots: Int32s, count: int) -> None:
    for number in range(1, count):
        slots[_find(nodes, slots, nodes[number, 0], nodes[number, 1])] = number


@kernel
def number_triples(
    nodes: Int64Rows,
    slots: Int32s,
    count: int,
    parents: Int32s,
    keys: Int64s,
    contents: Int32s,
    numbers: Int32s,
    start: int,
) -> tuple[int, int]:
    """Fills `numbers` until `nodes` is full. Returns the next row, and the new count."""
    last_key, last_link, number = 0, -1, 0
    for row in range(start, len(keys)):
        key, link = keys[row], _long(parents[row]) << 32 | contents[row]
        if key != last_key or link != last_link:
            slot = _find(nodes, slots, key, link)
            if not slots[slot]:
                if count == len(nodes):
                    return row, count
                nodes[count, 0], nodes[count, 1], slots[slot] = key, link, count
                count += 1
            last_key, last_link, number = key, link, slots[slot]
        numbers[row] = number
    return len(keys), count


@kernel
def exchange(
    nodes: Int64Rows,
    slots: Int32s,
    count: int,
    tables: Int32s,
    keys: Int64s,
    contents: Int32s,
    stack: Int64Rows,
    start: int,
) -> tuple[int, int]:
    """Swaps each row's content with its table's at its key, until `nodes` or `stack` is full."""
    last_table, last_key, last_content, new_table, old_content = -1, 0, 0, 0, 0
    for row in range(start, len(keys)):
        table, key, content = _long(tables[row]), keys[row], _long(contents[row])
        if table != last_table or key != last_key or content != last_content:
            last_table, last_key, last_content, depth, old_content = table, key, content, 0, 0
            while table and nodes[table, 0] >= key:
                if depth + 1 == len(stack):
                    return row, count
                if nodes[table, 0] == key:
                    old_content = nodes[table, 1] & CONTENT_MASK
                else:
                    stack[depth, 0] = nodes[table, 0]
                    stack[depth, 1] = nodes[table, 1] & CONTENT_MASK
                    depth += 1
                table = nodes[table, 1] >> 32
            if content == old_content:
                table, depth = last_table, 0
            elif content:
                stack[depth, 0], stack[depth, 1] = key, content
                depth += 1
            if count + depth > len(nodes):
                return row, count
            for place in range(depth - 1, -1, -1):
                link = table << 32 | stack[place, 1]
                slot = _find(nodes, slots, stack[place, 0], link)
                if not slots[slot]:
                    nodes[count, 0], nodes[count, 1], slots[slot] = stack[place, 0], link, count
                    count += 1
                table = slots[slot]
            new_table = table
        tables[row], contents[row] = new_table, old_content
    return len(keys), count


@kernel
def lengths(nodes: Int64Rows, tables: Int32s) -> Int32s:
    found = np.zeros(len(tables), np.int32)
    for row in range(len(tables)):
        table = _long(tables[row])
        while table:
            found[row] += 1
            table = nodes[table, 1] >> 32
    return found


@kernel
def unpack(nodes: Int64Rows, tables: Int32s, ends: Int64s, entries: Int64Rows) -> None:
    """Each table's sorted pairs of key and content, in the rows of `entries` before its end."""
    for row in range(len(tables)):
        table, place = _long(tables[row]), ends[row]
        while table:
            place -= 1
            entries[place, 0], entries[place, 1] = nodes[table, 0], nodes[table, 1] & CONTENT_MASK
            table = nodes[table, 1] >> 32


@helper
def _is_hit(nodes: Int64Rows, table: int, content: int, collision: bool, marked: Int64s) -> bool:
    for value in marked:
        if content == value:
            return True
    while collision and table:
        if nodes[table, 1] & CONTENT_MASK == content:
            return True
        table = nodes[table, 1] >> 32
    return False


@kernel
def in_relation(
    nodes: Int64Rows, tables: Int32s, contents: Int32s, collision: bool, marked: Int64s
) -> NDArray[np.bool_]:
    """Whether a table and one more content hold a marked content, or with `collision` one twice."""
    found = np.empty(len(tables), np.bool_)
    last_table, last_content, before, after = -1, -1, False, False
    for row in range(len(tables)):
        table, content = _long(tables[row]), _long(contents[row])
        if table != last_table:
            last_table, last_content, before, rest = table, -1, False, table
            while rest and not before:
                held, rest = nodes[rest, 1] & CONTENT_MASK, nodes[rest, 1] >> 32
                before = _is_hit(nodes, rest, held, collision, marked)
        if content != last_content:
            last_content = content
            after = before or (content != 0 and _is_hit(nodes, table, content, collision, marked))
        found[row] = after
    return found


@kernel
def look_up(nodes: Int64Rows, tables: Int32s, keys: Int64s) -> Int32s:
    contents = np.zeros(len(tables), np.int32)
    for row in range(len(tables)):
        table = _long(tables[row])
        while table and nodes[table, 0] > keys[row]:
            table = nodes[table, 1] >> 32
        if table and nodes[table, 0] == keys[row]:
            contents[row] = nodes[table, 1] & CONTENT_MASK
    return contents
