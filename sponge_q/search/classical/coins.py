"""Coins on which one event of a search goes each of its ways in turn."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence, Set
from typing import Any

from sponge_q.oracles.coins import NOTHING, Coins, Label, UnlabelledDraws, nth_outside
from sponge_q.words.comparing_sets import in_any_order
from .naming import Point
from .values import Values

Pick = Callable[[int], int]
"""Chooses one of so many branches."""
Drawn = int | tuple[str, int, int]
"""A plain number; or "outer", "inner" or "state", and then a point."""


class BranchCoins(UnlabelledDraws):
    """An inner draw is one of the values so far, or a fresh one. A wide outer draw is always fresh.

    Attributes:
        known: how many labels there are so far.
        weight, drawn: the probability of the new draws, as two integers, and their results.
        has_tie: whether an untyped draw could have been of either part.
    """

    def start(
        self,
        values: Values,
        pick: Pick,
        known: int,
        first_hidden: int,
        ties: int,
        script: Iterable[Drawn] = (),
    ) -> None:
        """It first repeats `script`. Bit i of `ties` makes the i-th tied draw an outer part."""
        self.values, self._pick, self._ties, self._script = values, pick, ties, deque(script)
        self.known, self.first_hidden, self.outers_drawn = known, first_hidden, 0
        self.weight, self.has_tie = (1, 1), False
        self.drawn: list[Drawn] = []

    def outside(self, bound: int, excluded: Set[int], label: Label = ()) -> int:
        """A draw with as many values as a part may stand for one. Any other use is noticed."""
        naming = self.values.naming
        is_inner, is_outer = bound == self._inners, bound == self._outers
        if is_inner and is_outer and not self._script:
            self.has_tie, is_inner, self._ties = True, not self._ties & 1, self._ties >> 1
        is_state = bound == self._outers * self._inners == 1 << naming.construction.width
        kind = "inner" if is_inner else "outer" if is_outer else "state" if is_state else ""
        return self._draw(kind, bound, excluded)

    def outer_outside(self, coins: Coins, excluded: Set[int], label: Label) -> int:
        return self._draw("outer", self._outers, excluded)

    def inner_outside(self, coins: Coins, excluded: Set[int], label: Label) -> int:
        return self._draw("inner", self._inners, excluded)

    def state_outside(self, coins: Coins, excluded: Set[int], label: Label) -> tuple[int, int]:
        return self._construction.split(self._draw("state", 0, excluded))

    def value_of(self, drawn: Drawn) -> Any:
        if isinstance(drawn, int):
            return drawn
        kind, outer, label = drawn
        return self.values.outer(outer) if kind == "outer" else self.values.state(outer, label)

    def _weighted(self, weights: Sequence[int], label: Label) -> int:
        if self._script:
            return self.value_of(self._script.popleft())  # type: ignore[no-any-return]
        possible = [index for index, weight in enumerate(weights) if weight]
        self.drawn.append(index := possible[self._pick(len(possible))])
        self._weigh(weights[index], sum(weights))
        return index

    def _draw(self, kind: str, bound: int, excluded: Set[int]) -> int:
        if not self._script:
            self._script.append(self._new(kind, bound, excluded))
            self.drawn += self._script
        return self.value_of(self._script.popleft())  # type: ignore[no-any-return]

    def _new(self, kind: str, bound: int, excluded: Set[int]) -> Drawn:
        if kind == "inner":
            return kind, 0, self._label(0, self._points(excluded), bound)
        if kind and self.values.naming.is_wide:
            # A new outer part is none of the excluded ones, and no state with it is in use.
            outer = 1 << self.first_hidden + self.outers_drawn
            outer |= self._plain(1 << self.values.naming.plain_bits, NOTHING)
            self.outers_drawn += 1
            return kind, outer, self._label(0, frozenset(), self._inners) if kind == "state" else 0
        if kind != "state":
            return self._plain(bound, set(map(self.values.name_of if kind else int, excluded)))
        barred = self._points(excluded)
        counts = Counter(outer for outer, _ in barred)
        full = {outer for outer, count in counts.items() if count == self._inners}
        outer = nth_outside(self._branch(self._outers - len(full)), full)
        return kind, outer, self._label(outer, barred, self._outers * self._inners)

    def _label(self, outer: int, barred: Set[Point], bound: int) -> int:
        known = self.known
        labels = [label for label in range(known) if (outer, label) not in barred]
        index = self._branch(len(labels) + (known < self._inners))
        label, ways = (labels[index], 1) if index < len(labels) else (known, self._inners - known)
        self._weigh(ways, bound - len(barred))
        self.known = self.values.naming.count_with(known, label)
        return label

    def _plain(self, bound: int, excluded: Set[int]) -> int:
        index = self._branch(ways := bound - len(excluded))
        self._weigh(1, ways)
        return nth_outside(index, excluded)

    def _points(self, states: Set[int]) -> Set[Point]:
        return set(map(self.values.point, in_any_order(states)))

    def _weigh(self, ways: int, total: int) -> None:
        self.weight = self.weight[0] * ways, self.weight[1] * total

    def _branch(self, ways: int) -> int:
        if ways < 1:
            raise ValueError("no value is left to draw")
        return self._pick(ways)
