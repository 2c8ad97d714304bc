"""Small gates as matrices on a few basis states each, in the form that the kernels apply."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from sponge_q.engines.quantum.kernels.blocks import MAX_LEVELS
from sponge_q.engines.quantum.kernels.jit import Amplitudes, Int64s
from .grouping import Column

SWAP = np.array([[0, 1], [1, 0]], np.complex128)
HADAMARD = np.array([[1, 1], [1, -1]], np.complex128) / np.sqrt(2)
MAX_MAPS_IN_A_GATE = 32


class LevelMap(NamedTuple):
    """`matrix` acts on the values whose bits in `mask` are `patterns`, in that order."""

    mask: int
    patterns: tuple[int, ...]
    matrix: Amplitudes

    def placed(self, bits: Sequence[int], control_mask: int, control_value: int) -> LevelMap:
        """A controlled copy whose bits, most significant first, move to these one-bit masks."""
        patterns = tuple(control_value | spread(pattern, bits) for pattern in self.patterns)
        return LevelMap(control_mask | spread(self.mask, bits), patterns, self.matrix)


class PackedMaps(NamedTuple):
    maps: Int64s
    patterns: Int64s
    entries: Amplitudes


def spread(value: int, bits: Sequence[int]) -> int:
    return sum(bit for place, bit in enumerate(reversed(bits)) if value >> place & 1)


def on_bit(bit: int, matrix: Amplitudes, control: int = 0) -> LevelMap:
    return LevelMap(bit | control, (control, control | bit), matrix)


def of_permutation(flips: Column, phases: Amplitudes) -> tuple[LevelMap, ...] | None:
    """The permutation as phases followed by swaps; None if that takes too many maps."""
    mask, turned, moved = len(flips) - 1, np.flatnonzero(phases != 1), np.flatnonzero(flips)
    if len(turned) + len(moved) > MAX_MAPS_IN_A_GATE:
        return None
    maps = [LevelMap(mask, (v,), phases[v].reshape(1, 1)) for v in turned.tolist()]
    images = dict(zip(moved.tolist(), (moved ^ flips[moved]).tolist(), strict=True))
    while images:
        first, image = images.popitem()
        while image != first:
            maps.append(LevelMap(mask, (first, image), SWAP))
            image = images.pop(image)
    return tuple(maps)


def of_matrix(matrix: Amplitudes) -> tuple[LevelMap, ...]:
    assert len(matrix) <= MAX_LEVELS
    differs = matrix != np.eye(len(matrix))
    levels = np.flatnonzero(differs.any(axis=0) | differs.any(axis=1))
    return (LevelMap(len(matrix) - 1, tuple(levels.tolist()), matrix[np.ix_(levels, levels)]),)


def merged(maps: Iterable[LevelMap]) -> list[LevelMap]:
    """Multiply together the maps on a single bit, where nothing else uses it between them."""
    result: list[LevelMap] = []
    open_places: dict[int, int] = {}
    for one in maps:
        if one.mask.bit_count() != 1:
            open_places = {bit: place for bit, place in open_places.items() if not bit & one.mask}
            result.append(one)
        elif (place := open_places.get(one.mask)) is None:
            open_places[one.mask] = len(result)
            result.append(one)
        else:
            result[place] = on_bit(one.mask, _whole(one) @ _whole(result[place]))
    return result


def _whole(one: LevelMap) -> Amplitudes:
    if len(one.patterns) == 2:
        return one.matrix[::-1, ::-1] if one.patterns[0] else one.matrix
    phase = one.matrix[0, 0]
    return np.array([[1, 0], [0, phase]] if one.patterns[0] else [[phase, 0], [0, 1]])


def packed(maps: Sequence[LevelMap]) -> PackedMaps:
    rows: list[tuple[int, int, int, int]] = []
    patterns: list[int] = []
    entries: list[complex] = []
    for one in maps:
        rows.append((one.mask, len(one.patterns), len(patterns), len(entries)))
        patterns += one.patterns
        entries += one.matrix.ravel().tolist()
    return PackedMaps(
        np.array(rows, np.int64).reshape(-1, 4),
        np.array(patterns, np.int64),
        np.array(entries, np.complex128),
    )
