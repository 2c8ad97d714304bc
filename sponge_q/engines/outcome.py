"""What the engines return."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

FLOAT_TOLERANCE = 1e-9
"""How far an exact float may be off. The quantum engine keeps to it, and verdicts allow it."""

Progress = Callable[[str, float], None]
"""Told now and then what is running, and about what share of it is done."""


def no_progress(task: str, share: float) -> None:
    pass


@dataclass(frozen=True)
class ExactOutcome:
    """One game's probabilities, and the cost of its most expensive run."""

    accept: Fraction | float
    bad: Fraction | float
    accept_and_bad: Fraction | float
    cost: int
