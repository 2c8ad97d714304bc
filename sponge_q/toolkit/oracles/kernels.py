"""Oracle queries as linear maps on dense blocks, with axes (entry, target, independent vectors).

Where an entry can be absent, index 0 is "absent" and 1 + v holds v. The functions may overwrite
their argument.
"""

import numpy as np

from sponge_q.engines.quantum.kernels.jit import Amplitudes
from .distributions import Reals
from .groups import Group


def standard_query(block: Amplitudes, group: Group) -> Amplitudes:
    """|v, y> -> |v, y + v>."""
    values = np.arange(group.size)
    return block[values[:, None], group._add(values, values[:, None], -1)]


def phase_query(block: Amplitudes, group: Group) -> Amplitudes:
    """|v, eta> -> w^(eta . v) |v, eta>."""
    block *= group._characters()[:, :, None]
    return block


def fourier_query(block: Amplitudes, group: Group) -> Amplitudes:
    """|phi, eta> -> |phi - eta, eta>. A target with fewer bits stands for the leading ones."""
    targets = np.arange(block.shape[1])
    kicks = targets * (group.size // len(targets))
    return block[group._add(np.arange(group.size)[:, None], kicks), targets]


def swap_absent_with(prepared: Reals, block: Amplitudes) -> None:
    """Zhandry's F, the reflection in |absent> - |prepared>. `prepared` has no target axis."""
    prepared = prepared[:, None]
    if len(prepared) == 1:  # Uniform, and worth a pass less.
        overlap = block[0] - prepared[0] * block[1:].sum(axis=0)
    else:
        overlap = block[0] - (prepared * block[1:]).sum(axis=0)
    block[0] -= overlap
    block[1:] += prepared * overlap


def swap_absent_with_zero(block: Amplitudes) -> None:
    """F in the unprepared picture."""
    block[[0, 1]] = block[[1, 0]]
