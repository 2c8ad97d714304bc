"""A gate's matrix without the rounding of double precision.

A residue of 1e-16 would bury an answer of 2^-256. So entries made of halves, sqrt(2) and i are
exact, and any other matrix becomes the nearest unitary, to 60 digits.
"""

from __future__ import annotations

from decimal import Decimal
from functools import lru_cache
from math import frexp, sqrt
from typing import Any, NamedTuple

import cirq
import numpy as np

from sponge_q.circuits.operations import is_plain_value
from sponge_q.circuits.precision import in_double_precision
from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from sponge_q.engines.quantum_words.algebra.monomials import IMAGINARY, ROUNDED, root
from sponge_q.engines.quantum_words.evolution.steps import Columns
from sponge_q.words.forms import BIT

RESIDUE, SMALL_EXPONENT, OFF_UNITARY = 2e-15, 1e-6, 1e-11
DENOMINATOR, POLISHED_BITS = 16, 220
# Each pair (a, b) stands for (a + b sqrt(2)) / DENOMINATOR.
_PAIRS = np.mgrid[-DENOMINATOR : DENOMINATOR + 1, -DENOMINATOR : DENOMINATOR + 1].reshape(2, -1).T
_VALUES = _PAIRS @ [1, sqrt(2)] / DENOMINATOR


class Matrix(NamedTuple):
    columns: Columns
    is_exact: bool


def matrix_of(operation: cirq.Operation) -> Matrix:
    gate = operation.gate
    if isinstance(gate, cirq.EigenGate) and is_plain_value(gate):
        return _of_stock_gate(gate, gate.exponent, gate.global_shift)
    return _of_floats(_unitary(operation), may_be_exact=True, residue=None)


@lru_cache(maxsize=1024, typed=True)
def _of_stock_gate(gate: cirq.EigenGate, exponent: Any, shift: Any) -> Matrix:
    """Its angle tells a residue from an entry that is meant to be tiny. Cirq's equality rounds
    angles, so they are part of the key.
    """
    is_plain_angle = (4 * exponent) % 1 == 0
    is_small = not is_plain_angle and abs(exponent - round(exponent)) < SMALL_EXPONENT
    return _of_floats(_unitary(gate), is_plain_angle, 0 if is_small else RESIDUE)


def _unitary(value: Any) -> Any:
    matrix = np.array(cirq.unitary(in_double_precision(value)), np.complex128)
    if not (error := abs(matrix.conj().T @ matrix - np.eye(len(matrix))).max()) < OFF_UNITARY:
        raise InputError(
            f"{brief(getattr(value, 'gate', None) or value)} is off unitary by {error:.0e}, too "
            "much for exact results; give its matrix in double precision"
        )
    return matrix


def _of_floats(matrix: Any, may_be_exact: bool, residue: float | None) -> Matrix:
    """With no `residue`, a tiny entry may be meant, so clearing it makes the matrix inexact."""
    parts = np.stack([matrix.real, matrix.imag])
    is_tiny = abs(parts) < (RESIDUE if residue is None else residue)
    may_be_exact &= residue is not None or not parts[is_tiny].any()
    parts[is_tiny] = 0
    if may_be_exact and (columns := _exact(parts)):
        return Matrix(columns, True)
    return Matrix(_polished(parts), False)


def _exact(parts: Any) -> Columns | None:
    distinct, places = np.unique(parts, return_inverse=True)
    nearest = abs(distinct[:, None] - _VALUES).argmin(axis=1)
    if abs(_VALUES[nearest] - distinct).max() > RESIDUE:
        return None
    pairs = _PAIRS[nearest][places.reshape(parts.shape)]
    a, b = np.moveaxis(pairs[0] + 1j * pairs[1], -1, 0)  # Small integers, so products are exact.
    rational, mixed = a.conj().T @ a + 2 * b.conj().T @ b, a.conj().T @ b + b.conj().T @ a
    if mixed.any() or (rational != DENOMINATOR**2 * np.eye(len(a))).any():
        return None
    columns: list[list[tuple[int, int, Decimal]]] = [[] for _ in a]
    for part, row, column, roots in np.argwhere(pairs).tolist():
        number = ROUNDED.divide(int(pairs[part, row, column, roots]), DENOMINATOR)
        columns[column].append((row, part * IMAGINARY + roots * root(BIT), number))
    return tuple(map(tuple, columns))


def _polished(parts: Any) -> Columns:
    """Newton's iteration U (3 - U* U) / 2, in fixed point. Each round doubles the digits."""
    bits = POLISHED_BITS - frexp(abs(parts[parts != 0]).min())[1]
    ratios = map(float.as_integer_ratio, parts.ravel().tolist())
    fixed = np.array([(top << bits) // bottom for top, bottom in ratios], object)
    (real, imag), three = (
        fixed.reshape(parts.shape),
        np.eye(len(parts[0]), dtype=object) * (3 << bits),
    )
    for _ in range(3):
        left = three - (real.T @ real + imag.T @ imag >> bits)
        right = imag.T @ real - real.T @ imag >> bits
        real, imag = real @ left - imag @ right >> bits + 1, real @ right + imag @ left >> bits + 1
    columns: list[list[tuple[int, int, Decimal]]] = [[] for _ in real]
    for part, row, column in np.argwhere(parts).tolist():
        number = ROUNDED.divide((real, imag)[part][row, column], 2**bits)
        columns[column].append((row, part * IMAGINARY, number))
    return tuple(map(tuple, columns))


HADAMARD = matrix_of(cirq.H(cirq.LineQubit(0))).columns
