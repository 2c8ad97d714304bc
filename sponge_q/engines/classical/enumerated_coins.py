"""Coins for the exact engine: all sequences in turn, or one at random to size the tree."""

from collections import deque
from collections.abc import Sequence, Set
from fractions import Fraction

from sponge_q.common.limits import ASTRONOMICAL
from sponge_q.oracles.coins import Coins, Label, SeededCoins


class EnumeratedCoins(Coins):
    """Walks the tree of coin sequences depth first, one run for each leaf.

    Attributes:
        values: the current sequence.
        odds: the run so far has probability 1 / odds.
        diverged: a run asked for other coins than the last did after the same values.
    """

    def __init__(self) -> None:
        self.values: list[int] = []
        self._bounds: list[int] = []
        self._position = 0
        self.odds: int | Fraction = 1
        self.diverged = False

    def below(self, bound: int, label: Label = ()) -> int:
        position = self._position
        if position == len(self.values):
            self.values.append(0)
            self._bounds.append(bound)
        elif self._bounds[position] != bound:
            self.diverged = True
        self._position += 1
        self.odds *= bound
        return self.values[position] % bound

    def _weighted(self, weights: Sequence[int], label: Label) -> int:
        index, ways = _any_possible(self, weights, label)
        self.odds *= Fraction(sum(weights), weights[index] * ways)
        return index

    def advance(self) -> bool:
        """Move on to the next sequence. False when there is none."""
        self.diverged |= self._position != len(self.values)
        while self.values and self.values[-1] + 1 == self._bounds[-1]:
            self.values.pop()
            self._bounds.pop()
        if self.values:
            self.values[-1] += 1
        self._position, self.odds = 0, 1
        return bool(self.values)


class AstronomicalTreeError(BaseException):
    """Ends a probe whose tree is refused anyway. Not an Exception, which users' code may catch."""


class ProbeCoins(Coins):
    """Repeats the values in `start`, and then draws the coins of one sampled trial.

    Its `odds` estimate, without bias, how many sequences begin with `start`.
    """

    def __init__(self, seed: int, trial: int, start: Sequence[int] = ()) -> None:
        self._coins = SeededCoins(seed, trial)
        self._start = deque(start)
        self.odds = 1

    def below(self, bound: int, label: Label = ()) -> int:
        if self._start:
            return self._start.popleft() % bound
        self._branch(bound)
        return self._coins.below(bound, label)

    def outside(self, bound: int, excluded: Set[int], label: Label = ()) -> int:
        if self._start:
            return super().outside(bound, excluded, label)
        self._branch(bound - len(excluded))
        return self._coins.outside(bound, excluded, label)

    def _weighted(self, weights: Sequence[int], label: Label) -> int:
        return _any_possible(self, weights, label)[0]

    def _branch(self, ways: int) -> None:
        # Past this the tree is refused anyway, and the product would only cost time.
        if self.odds < 2 * ASTRONOMICAL:
            self.odds *= ways


def _any_possible(coins: Coins, weights: Sequence[int], label: Label) -> tuple[int, int]:
    """Choose uniformly among the indices of positive weight. Returns one, and their number."""
    possible = [index for index, weight in enumerate(weights) if weight]
    return possible[coins.below(len(possible), label)], len(possible)
