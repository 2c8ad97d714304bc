"""Oracle queries as linear maps on dense blocks.

A block's last axis runs over independent vectors. The functions may overwrite their argument.
"""

import numpy as np
from numpy.typing import NDArray

Amplitudes = NDArray[np.complex128]


def compressed_standard_query(block: Amplitudes) -> Amplitudes:
    """Zhandry's F . XOR . F on axes (entry, target). Entry 0 is "absent", and 1 + v holds v."""
    values = np.arange(block.shape[1])
    _swap_absent_with_uniform(block)
    block[1:] = block[1 + values[:, None], values ^ values[:, None]]
    _swap_absent_with_uniform(block)
    return block


def _swap_absent_with_uniform(block: Amplitudes) -> None:
    """F is the reflection in |absent> - |uniform>."""
    root = np.sqrt(block.shape[1])
    overlap = block[0] - block[1:].sum(axis=0) / root
    block[0] -= overlap
    block[1:] += overlap / root


def fourier_query(block: Amplitudes) -> Amplitudes:
    """A query to a table held in the Fourier basis, on axes (target, entry).

    The target is in the standard basis. If it is shorter than the entry it gets the leading bits.
    """
    targets, entries = block.shape[:2]
    kicks = np.arange(targets)[:, None]
    block = hadamard(block)
    return hadamard(block[kicks, np.arange(entries) ^ kicks * (entries // targets)])


def hadamard(block: Amplitudes) -> Amplitudes:
    """A Hadamard gate on every bit of the first axis."""
    block, size = np.ascontiguousarray(block), len(block)
    for bit in range(size.bit_length() - 1):
        pairs = block.reshape(1 << bit, 2, -1)
        difference = pairs[:, 0] - pairs[:, 1]
        pairs[:, 0] += pairs[:, 1]
        pairs[:, 1] = difference
    block /= np.sqrt(size)
    return block
