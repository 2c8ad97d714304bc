"""The three bases of an entry: unprepared --Samp--> standard --QFT--> Fourier."""

from typing import Literal, NamedTuple, get_args

from sponge_q.engines.quantum.kernels.jit import Amplitudes
from .distributions import Distribution
from .groups import Elements

Picture = Literal["unprepared", "standard", "fourier"]
PICTURES: tuple[Picture, ...] = get_args(Picture)


class View(NamedTuple):
    """How an oracle's register is written: as a database or a whole table, and in which basis."""

    compressed: bool
    picture: Picture


EMPTY_VIEW = View(compressed=True, picture="unprepared")


def same_basis(distribution: Distribution, old: Picture, new: Picture) -> bool:
    """For a uniform function the QFT undoes Samp."""
    return old == new or (distribution.is_uniform and "standard" not in (old, new))


def change_picture(
    values: Amplitudes, inputs: Elements, distribution: Distribution, old: Picture, new: Picture
) -> Amplitudes:
    """Rewrite the first axis, where the last runs over `inputs`. May overwrite `values`."""
    if same_basis(distribution, old, new):
        return values
    if old == "unprepared":
        values = distribution._samp(values, inputs)
    elif old == "fourier":
        values = distribution.outputs._fourier(values, inverse=True)
    if new == "unprepared":
        return distribution._samp(values, inputs, inverse=True)
    return distribution.outputs._fourier(values) if new == "fourier" else values
