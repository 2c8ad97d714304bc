"""Passes over the rows: moving bits, and grouping equal keys."""

import numpy as np

from .jit import Amplitudes, Floats, Int32s, Int64s, helper, kernel

GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@kernel
def xor_span(source: Int64s, lowest: int, mask: int, target: Int64s, shift: int) -> None:
    for row in range(len(source)):
        target[row] ^= (source[row] >> lowest & mask) << shift


@helper
def _slot(key: int, bits: int) -> np.uint64:
    mixed = np.uint64(key) * GOLDEN
    return (mixed ^ mixed >> np.uint64(32)) * GOLDEN >> np.uint64(64 - bits)


@helper
def _number_until_full(
    keys: Int64s, groups: Int32s, slots: Int32s, bits: int, examples: Int32s, start: int, count: int
) -> tuple[int, int]:
    """`slots` is a hash table of 1 + each group's first row."""
    last = np.uint64(len(slots) - 1)
    for row in range(start, len(keys)):
        key = keys[row]
        if row and key == keys[row - 1]:
            groups[row] = groups[row - 1]
            continue
        slot = _slot(key, bits)
        while slots[slot] and keys[slots[slot] - 1] != key:
            slot = slot + np.uint64(1) & last
        if slots[slot]:
            groups[row] = groups[slots[slot] - 1]
        elif count == len(examples):
            return row, count
        else:
            slots[slot], groups[row], examples[count] = row + 1, count, row
            count += 1
    return len(keys), count


@kernel
def number_keys(keys: Int64s) -> tuple[Int32s, Int32s]:
    """Each row's group, in the order of first occurrence, and each group's first row."""
    groups, known = np.empty(len(keys), np.int32), np.empty(0, np.int32)
    row, count, bits = len(known), len(known), 8  # Not literal zeros, which compile twice.
    while True:
        slots, examples = np.zeros(1 << bits, np.int32), np.empty(1 << bits - 1, np.int32)
        for group in range(count):
            examples[group] = known[group]
            slot = _slot(keys[known[group]], bits)
            while slots[slot]:
                slot = slot + np.uint64(1) & np.uint64(len(slots) - 1)
            slots[slot] = known[group] + 1
        row, count = _number_until_full(keys, groups, slots, bits, examples, row, count)
        if row == len(keys):
            return groups, examples[:count]
        known = examples
        bits += 3 if 8 << bits <= len(keys) else 1


@kernel
def number_small_keys(keys: Int64s, bound: int) -> tuple[Int32s, Int32s]:
    """Number keys that are all below `bound`, more quickly than `number_keys` does."""
    groups, examples = np.empty(len(keys), np.int32), np.empty(min(bound, len(keys)), np.int32)
    slots, count = np.zeros(bound, np.int32), 0
    for row in range(len(keys)):
        key = np.uint64(keys[row])
        if not slots[key]:
            examples[count] = row
            slots[key] = count = count + 1
        groups[row] = slots[key] - 1
    return groups, examples[:count]


@kernel
def sort_by_group(groups: Int32s, count: int) -> tuple[Int32s, Int32s]:
    """The rows in order of group, and the `count + 1` bounds of the groups in that order."""
    bounds, order = np.zeros(count + 2, np.int32), np.empty(len(groups), np.int32)
    for group in groups:
        bounds[group + 2] += 1
    for group in range(count):
        bounds[group + 2] += bounds[group + 1]
    for row in range(len(groups)):
        place = bounds[groups[row] + 1]
        order[place] = row
        bounds[groups[row] + 1] = place + 1
    return order, bounds[: count + 1]


@kernel
def weigh_groups(groups: Int32s, count: int, amplitudes: Amplitudes) -> Floats:
    """Sums in stretches, so that rounding does not pile up over millions of rows."""
    totals, recent = np.zeros(count), np.zeros(count)
    stretch = max(4 * count, 4096)
    for start in range(0, len(groups), stretch):
        for row in range(start, min(start + stretch, len(groups))):
            recent[groups[row]] += amplitudes[row].real ** 2 + amplitudes[row].imag ** 2
        for group in range(count):
            totals[group], recent[group] = totals[group] + recent[group], 0
    return totals
