"""The coins of a run on words, and the coins that repeat it on integers."""

import operator
from collections.abc import Iterable, Sequence, Set
from typing import Any

from sponge_q.engines.job import Job
from sponge_q.oracles.coins import NOTHING, Coins, Label, UnlabelledDraws, nth_outside
from sponge_q.words.comparing_sets import in_any_order
from sponge_q.words.words import MOST_ENUMERATED_BITS
from .decider import BranchDecider, Diverged
from .slicing import Sorts


class WordCoins(UnlabelledDraws):
    """Draws a word for each part. With `plain_outers`, it tries each outer part as an integer.

    Attributes:
        drawn: the results of the current run.
        most_excluded: the most values that a draw of that run has avoided.
    """

    def __init__(self, decider: BranchDecider, job: Job, plain_outers: bool) -> None:
        super().__init__(job.construction, job.has_primitives)
        self.decider, self._plain_outers, slicing = decider, plain_outers, decider.slicing
        self._outer, self._inner = () if plain_outers else slicing.outer, slicing.inner
        decider.forms.enumerated.update(slicing.outer if plain_outers else ())
        self.drawn: list[Any] = []
        self.most_excluded = 0

    def for_distinguisher(self, bound: int) -> int:
        is_small = bound < 1 << MOST_ENUMERATED_BITS
        return self._draw((), bound, NOTHING) if is_small else self.below(bound)

    def outside(self, bound: int, excluded: Set[int], label: Label = ()) -> int:
        bound = operator.index(bound)
        return self._draw(self._sorts_of_untyped(bound), bound, excluded)

    def parts(self, widths: Sequence[int], excluded: Set[int], label: Label) -> int:
        sorts = sum(map(self.decider.slicing.of_width, widths), ())
        return self._draw(sorts, 1 << sum(widths), excluded)

    def outer_outside(self, coins: Coins, excluded: Set[int], label: Label) -> int:
        return self._draw(self._outer, self._outers, excluded)

    def inner_outside(self, coins: Coins, excluded: Set[int], label: Label) -> int:
        return self._draw(self._inner, self._inners, excluded)

    def state_outside(self, coins: Coins, excluded: Set[int], label: Label) -> tuple[int, int]:
        sorts = self.decider.slicing.outer + self._inner
        state = self._draw(sorts, self._outers * self._inners, excluded)
        outer, inner = divmod(state, 1 << self._construction.capacity)
        return operator.index(outer) if self._plain_outers else outer, inner

    def _weighted(self, weights: Sequence[int], label: Label) -> int:
        self.drawn.append(index := self.decider.toss(weights))
        return index

    def _draw(self, sorts: Sorts, bound: int, excluded: Set[int]) -> int:
        """A draw with no sorts is enumerated."""
        members = list(in_any_order(excluded)) if excluded else ()
        if bound <= len(members):
            raise ValueError("no value is left to draw")
        if sorts:
            value = self.decider.draw(sorts)
        else:
            skipped = set(map(operator.index, members))
            value = nth_outside(self.decider.toss(bound - len(skipped)), skipped)
        self.drawn.append(value)
        if sorts and members:
            self.most_excluded = max(self.most_excluded, len(members))
            self.decider.avoid(value, sorts, members)
        return value  # type: ignore[no-any-return]

    def _sorts_of_untyped(self, bound: int) -> Sorts:
        """It starts with the sorts of a part of its size, and is cut or joined as the code uses it.

        No number depends on that start. A formula does, so it is tried at other sizes.
        """
        slicing, bits = self.decider.slicing, bound.bit_length() - 1
        parts = {self._outers: self._outer, self._inners: self._inner}
        if self._outer:
            parts[self._outers * self._inners] = self._outer + self._inner
        # A word with gaps cannot be cut, so few values are better enumerated.
        if bound in parts and (bound.bit_count() == 1 or bits >= MOST_ENUMERATED_BITS):
            slicing.untyped.add(bits)
            return parts[bound]
        is_wide = bound.bit_count() == 1 and bits > MOST_ENUMERATED_BITS
        return slicing.of_width(bits) if is_wide else ()


class ScriptedCoins(UnlabelledDraws):
    """Gives these results in turn, whatever is asked."""

    def __init__(self, job: Job, results: Iterable[int]) -> None:
        super().__init__(job.construction, job.has_primitives)
        self.results = iter(results)

    def outside(self, bound: int, excluded: Set[int], label: Label = ()) -> int:
        if (result := next(self.results, bound)) >= bound:
            raise Diverged
        return result

    def state_outside(self, coins: Coins, excluded: Set[int], label: Label) -> tuple[int, int]:
        return self._construction.split(self.below(1 << self._construction.width))

    def _weighted(self, weights: Sequence[int], label: Label) -> int:
        return self.below(len(weights))
