"""What a search maximises."""

from collections.abc import Sequence
from typing import NamedTuple

Masses = Sequence[int]
"""The weights without Bad and with it, in the first game and then in the second."""


class Goal(NamedTuple):
    """What a run earns for each verdict, by the same four cases as `Masses`.

    With two games, it must not pay to go on once a view can occur in only one of them.

    Attributes:
        expects_nothing: whether its value is likely to be 0, so that no bound rules a question out.
    """

    accepting: Masses
    rejecting: Masses = (0, 0, 0, 0)
    expects_nothing: bool = False

    def earnings(self, masses: Masses) -> tuple[int, int]:
        a, b, c, d = masses
        (e, f, g, h), (i, j, k, m), _ = self
        return a * e + b * f + c * g + d * h, a * i + b * j + c * k + d * m

    @property
    def largest(self) -> int:
        return max(map(abs, (*self.accepting, *self.rejecting)))

    @property
    def spread(self) -> int:
        """How much the earnings can change if one run of each game goes otherwise."""
        games = ([*self[0][i : i + 2], *self[1][i : i + 2]] for i in (0, 2))
        return sum(max(earnings) - min(earnings) for earnings in games)

    def most(self, masses: Masses) -> int:
        """No strategy earns more, whatever becomes of Bad."""
        (a, b, c, d), (e, f, g, h), _ = self
        return max(a, b, e, f) * (masses[0] + masses[1]) + max(c, d, g, h) * (masses[2] + masses[3])
