"""Linear maps on the amplitudes of rows that agree in the rest of their key.

A gate is a list of level maps. Map m is `maps[m] = mask, levels, first pattern, first entry`: among
the indices that agree outside `mask`, it multiplies those whose masked bits are its `levels`
patterns by its matrix.
"""

import numpy as np

from .jit import Amplitudes, Floats, Int32s, Int64Rows, Int64s, helper, kernel

GATES, STANDARD_QUERY, PHASE_QUERY = range(3)
MAX_LEVELS = 16
ONE = np.uint64(1)
ROWS_IN_CACHE = 1024
INDICES_IN_CACHE = 1 << 14


@kernel
def permute_rows(
    values: Int64s, amplitudes: Amplitudes, maps: Int64Rows, patterns: Int64s, entries: Amplitudes
) -> None:
    """Apply maps that are phases, or swaps of two levels. `values` become the bits to flip."""
    part = np.empty(ROWS_IN_CACHE, np.int64)
    for start in range(0, len(values), ROWS_IN_CACHE):
        before, scaled = values[start : start + ROWS_IN_CACHE], amplitudes[start:]
        for row in range(len(before)):
            part[row] = before[row]
        for index in range(len(maps)):
            mask, one = maps[index, 0], patterns[maps[index, 2]]
            if maps[index, 1] == 1:
                for row in range(len(before)):
                    if part[row] & mask == one:
                        scaled[row] *= entries[maps[index, 3]]
            else:
                other = patterns[maps[index, 2] + 1]
                for row in range(len(before)):
                    seen = part[row] & mask
                    part[row] ^= (one ^ other) * ((seen == one) | (seen == other))
        for row in range(len(before)):
            before[row] ^= part[row]


@helper
def _rotate(
    part: Floats,
    skipped: np.uint64,
    run: np.uint64,
    one: np.uint64,
    other: np.uint64,
    a: float,
    b: float,
    c: float,
    d: float,
) -> None:
    """A real matrix on two levels takes half the work of a complex one."""
    base = np.uint64(0)
    while base < np.uint64(len(part)):
        for step in range(run):
            i, j = base + one + step, base + other + step
            part[i], part[j] = a * part[i] + b * part[j], c * part[i] + d * part[j]
        base = (base | skipped) + ONE & ~skipped


@helper
def _apply_maps(
    re: Floats,
    im: Floats,
    maps: Int64Rows,
    patterns: Int64s,
    entries: Amplitudes,
    spare: Amplitudes,
) -> None:
    size = np.uint64(len(re))
    for index in range(len(maps)):
        levels, first, entry = maps[index, 1], maps[index, 2], maps[index, 3]
        mask, base = np.uint64(maps[index, 0]), np.uint64(0)
        # The indices below the mask's lowest bit are adjacent, so their loop is vectorised.
        run = mask & ~mask + ONE if mask else size
        skipped = mask | run - ONE
        if levels == 1:
            a, one = entries[entry], np.uint64(patterns[first])
            while base < size:
                for step in range(run):
                    i = base + one + step
                    x = a * complex(re[i], im[i])
                    re[i], im[i] = x.real, x.imag
                base = (base | skipped) + ONE & ~skipped
        elif levels == 2:
            a, b, c, d = entries[entry], entries[entry + 1], entries[entry + 2], entries[entry + 3]
            one, other = np.uint64(patterns[first]), np.uint64(patterns[first + 1])
            if run > 2 and a.imag == b.imag == c.imag == d.imag == 0:
                _rotate(re, skipped, run, one, other, a.real, b.real, c.real, d.real)
                _rotate(im, skipped, run, one, other, a.real, b.real, c.real, d.real)
                continue
            while base < size:
                for step in range(run):
                    i, j = base + one + step, base + other + step
                    x, y = complex(re[i], im[i]), complex(re[j], im[j])
                    x, y = a * x + b * y, c * x + d * y
                    re[i], im[i], re[j], im[j] = x.real, x.imag, y.real, y.imag
                base = (base | skipped) + ONE & ~skipped
        else:
            while base < size:
                for level in range(levels):
                    i = base + np.uint64(patterns[first + level])
                    spare[level] = complex(re[i], im[i])
                for level in range(levels):
                    x, i = 0j, base + np.uint64(patterns[first + level])
                    for column in range(levels):
                        x += entries[entry + level * levels + column] * spare[column]
                    re[i], im[i] = x.real, x.imag
                base = (base | mask) + ONE & ~mask


@helper
def _apply_maps_in_cache(
    re: Floats,
    im: Floats,
    maps: Int64Rows,
    patterns: Int64s,
    entries: Amplitudes,
    spare: Amplitudes,
) -> None:
    """Successive maps on low bits finish one stretch of the block before they start the next."""
    first = 0
    while first < len(maps):
        stop = first
        while stop < len(maps) and maps[stop, 0] < INDICES_IN_CACHE:
            stop += 1
        stretch, stop = INDICES_IN_CACHE if stop > first else len(re), max(stop, first + 1)
        for start in range(0, len(re), stretch):
            end = start + stretch
            _apply_maps(re[start:end], im[start:end], maps[first:stop], patterns, entries, spare)
        first = stop


@helper
def _swap_absent_with_uniform(block: Floats, values: int, targets: int, overlap: Floats) -> None:
    """Zhandry's F has rank one beside the identity, so it takes two passes."""
    share = 1 / np.sqrt(values)
    for target in range(targets):
        overlap[target] = 0
    for value in range(1, values + 1):
        for target in range(targets):
            overlap[target] += block[np.uint64(value * targets + target)]
    for target in range(targets):
        overlap[target] = block[target] - share * overlap[target]
        block[target] -= overlap[target]
    for value in range(1, values + 1):
        for target in range(targets):
            block[np.uint64(value * targets + target)] += share * overlap[target]


@helper
def _standard_query(block: Floats, values: int, overlap: Floats) -> None:
    """F . XOR . F is real, so it acts on the real and imaginary parts alike."""
    _swap_absent_with_uniform(block, values, values, overlap)
    for value in range(1, values):
        start = (value + 1) * values
        for target in range(values):
            overlap[target] = block[np.uint64(start + (target ^ value))]
        for target in range(values):
            block[np.uint64(start + target)] = overlap[target]
    _swap_absent_with_uniform(block, values, values, overlap)


@helper
def _phase_query(re: Floats, im: Floats, values: int, eta: int) -> None:
    share = 1 / np.sqrt(values)
    for turn in range(2):
        total = 0j
        for value in range(1, values + 1):
            total += complex(re[value], im[value])
        overlap = complex(re[0], im[0]) - share * total
        re[0], im[0] = re[0] - overlap.real, im[0] - overlap.imag
        for value in range(values):
            odd = 0 if turn else value & eta
            for shift in (16, 8, 4, 2, 1):
                odd ^= odd >> shift
            sign = 1 - 2 * (odd & 1)
            re[value + 1] = sign * (re[value + 1] + share * overlap.real)
            im[value + 1] = sign * (im[value + 1] + share * overlap.imag)


@kernel
def map_blocks(
    kind: int,
    values: int,
    etas: Int64s,
    maps: Int64Rows,
    patterns: Int64s,
    entries: Amplitudes,
    order: Int32s,
    bounds: Int32s,
    local: Int32s,
    amplitudes: Amplitudes,
    negligible: float,
    first: int,
    counts: Int32s,
    new_local: Int32s,
    new_amplitudes: Amplitudes,
) -> tuple[int, int, float]:
    """Maps the blocks from `first` on, while the new rows are sure to fit.

    A block has `values` indices for GATES. For a query its entry has `values + 1`, followed for
    STANDARD_QUERY by a target of `values`. Returns the next block, the rows written, and the weight
    of those dropped as `negligible`.
    """
    size = values if kind == GATES else (values + 1) * (values if kind == STANDARD_QUERY else 1)
    re, im, spare = np.zeros(size), np.zeros(size), np.empty(MAX_LEVELS, np.complex128)
    overlap = np.empty(values if kind == STANDARD_QUERY else 0)
    written, dropped = 0, 0.0
    for block in range(first, len(counts)):
        if written + size > len(new_local):
            return block, written, dropped
        for place in range(bounds[block], bounds[block + 1]):
            row = np.uint64(order[np.uint64(place)])
            index = np.uint64(local[row])
            re[index], im[index] = amplitudes[row].real, amplitudes[row].imag
        if kind == GATES:
            if size <= INDICES_IN_CACHE:
                _apply_maps(re, im, maps, patterns, entries, spare)
            else:
                _apply_maps_in_cache(re, im, maps, patterns, entries, spare)
        elif kind == STANDARD_QUERY:
            _standard_query(re, values, overlap)
            _standard_query(im, values, overlap)
        else:
            _phase_query(re, im, values, etas[order[bounds[block]]])
        before = written
        for position in range(size):
            weight = re[position] ** 2 + im[position] ** 2
            new_local[np.uint64(written)] = position
            new_amplitudes[np.uint64(written)] = complex(re[position], im[position])
            written += weight > negligible
            dropped += 0.0 if weight > negligible else weight
            re[position] = im[position] = 0
        counts[block] = written - before
    return len(counts), written, dropped
