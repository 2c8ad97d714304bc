"""Coins whose inner draws branch on "this known value" or "a fresh one"."""

from collections import Counter
from collections.abc import Callable, Sequence, Set
from fractions import Fraction

from sponge_q.oracles.coins import Coins, Label, nth_outside
from sponge_q.words.comparing_sets import in_any_order
from sponge_q.words.values import Unknowns
from .weights import Weight

# A distinguisher's coin with fewer outcomes is enumerated, so that it stays a plain number.
FEWEST_OPAQUE_OUTCOMES = 256
_NOTHING: Set[int] = frozenset()


class SymbolicCoins(Coins):
    """`pick(n)` chooses one of n branches.

    Attributes:
        known: how many inner values there are so far. Their labels count from 0.
        most_excluded: N must be above this.
    """

    def __init__(self, pick: Callable[[int], int], unknowns: Unknowns, known: int) -> None:
        self._pick = pick
        self._unknowns = unknowns
        self._supernodes = unknowns.inner_count
        # Where the states leave gaps, a draw of that size is no state.
        has_gaps = unknowns.inner_count <= unknowns.mask
        self._states = None if has_gaps else self._supernodes * unknowns.outer_count
        self.restart(known)

    def restart(self, known: int) -> None:
        self.known = self._first_fresh = known
        self._gain = self._odds = 1
        self.most_excluded = 0
        self._totals: tuple[tuple[int, int], ...] = ()

    @property
    def weight(self) -> Weight:
        share = Fraction(self._gain, self._odds)
        return Weight(share, range(self._first_fresh, self.known), self._totals)

    @property
    def weight_key(self) -> object:
        """A key that determines `weight`, and is quicker to make."""
        return self._gain, self._odds, self._first_fresh, self.known, self._totals

    def below(self, bound: int, label: Label = ()) -> int:
        return self.outside(bound, _NOTHING, label)

    def is_inner(self, bound: int, label: Label) -> bool:
        """Whether a draw is of an inner part or a state. Others can have as many outcomes."""
        if bound != self._supernodes and bound != self._states:
            return False
        purpose = label[0] if label and type(label[0]) is str else ""
        if purpose == "distinguisher":
            return bound >= FEWEST_OPAQUE_OUTCOMES
        return purpose != "path" and not purpose.endswith("outer")

    def outside(self, bound: int, excluded: Set[int], label: Label = ()) -> int:
        if not self.is_inner(bound, label):
            self._odds *= bound - len(excluded)
            return self._branch_outside(bound, excluded)
        outers, outer = bound // self._supernodes, 0
        barred = set(map(self._unknowns.parts, in_any_order(excluded)))
        self._totals += ((outers, len(excluded)),)
        if outers > 1:
            counts = Counter(outer for outer, _ in barred)
            full = {outer for outer, count in counts.items() if count == self._supernodes}
            outer = self._branch_outside(outers, full)
        labels: Sequence[int] = range(self.known)
        if barred:
            labels = [label for label in labels if (outer, label) not in barred]
            self.most_excluded = max(self.most_excluded, self.known - len(labels))
        index = self._branch(len(labels) + (self.known < self._supernodes))
        chosen = labels[index] if index < len(labels) else self.known
        self.known += chosen == self.known
        state: int = self._unknowns.state(outer, chosen)
        return state

    def _weighted(self, weights: Sequence[int], label: Label) -> int:
        possible = [index for index, weight in enumerate(weights) if weight]
        index = possible[self._branch(len(possible))]
        self._gain, self._odds = self._gain * weights[index], self._odds * sum(weights)
        return index

    def _branch(self, ways: int) -> int:
        if ways < 1:
            raise ValueError("no value is left to draw")
        return self._pick(ways)

    def _branch_outside(self, bound: int, excluded: Set[int]) -> int:
        return nth_outside(self._branch(bound - len(excluded)), excluded)
