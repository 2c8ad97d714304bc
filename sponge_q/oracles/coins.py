"""Coins: the only source of randomness in a classical game. The engine supplies them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Mapping, Sequence, Set
from hashlib import shake_128
from itertools import accumulate
from typing import Any

from sponge_q.common.checks import whole_number
from sponge_q.construction.base import Construction
from sponge_q.construction.graph import SpongeGraph
from sponge_q.construction.path import SpongePath, fingerprint_of
from sponge_q.construction.sponge import Sponge

Label = tuple[Any, ...]
"""What a draw is for. Games that are sampled together get equal coins for equal labels."""

MAX_SEED = (1 << 128) - 1
NOTHING: Set[int] = frozenset()
_DISTINGUISHER = ("distinguisher",)


class Coins(ABC):
    """Within one run all draws are independent and uniform, whatever their labels."""

    @abstractmethod
    def below(self, bound: int, label: Label = ()) -> int:
        """A uniform integer from 0 to `bound - 1`."""

    def outside(self, bound: int, excluded: Set[int], label: Label = ()) -> int:
        """A uniform integer below `bound` that is not in `excluded`, a proper subset of those."""
        return nth_outside(self.below(bound - len(excluded), label), excluded)

    def weighted(self, weights: Sequence[int], label: Label = ()) -> int:
        """An index into `weights`, as likely as its share of their sum."""
        checked = [whole_number("a weight", weight, 0) for weight in weights]
        whole_number("the sum of the weights", sum(checked), 1)
        return self._weighted(checked, label)

    def _weighted(self, weights: Sequence[int], label: Label) -> int:
        ends = list(accumulate(weights))
        return bisect_right(ends, self.below(ends[-1], label))


class EngineCoins(Coins):
    """Coins whose engine must know what a draw is for. It learns that from the method called."""

    def draws(self, construction: Construction) -> Draws:
        """The typed draws for one new simulator."""
        return Draws(construction)

    def for_distinguisher(self, bound: int) -> int:
        return self.below(bound, _DISTINGUISHER)

    def parts(self, widths: Sequence[int], excluded: Set[int], label: Label) -> int:
        return _joined_parts(self, widths, excluded, label)

    def before_private_query(self) -> None:
        """The games of a trial may draw in different orders from here on."""


def draws_from(coins: Coins, construction: Construction) -> Draws:
    return coins.draws(construction) if isinstance(coins, EngineCoins) else Draws(construction)


def distinguishers_coin(coins: Coins, bound: int) -> int:
    if isinstance(coins, EngineCoins):
        return coins.for_distinguisher(bound)
    return coins.below(bound, _DISTINGUISHER)


def drawn_parts(coins: Coins, widths: Sequence[int], excluded: Set[int], label: Label) -> int:
    """Parts of these widths, joined in one integer that is uniform outside `excluded`."""
    if isinstance(coins, EngineCoins):
        return coins.parts(widths, excluded, label)
    return _joined_parts(coins, widths, excluded, label)


def _joined_parts(coins: Coins, widths: Sequence[int], excluded: Set[int], label: Label) -> int:
    return coins.outside(1 << sum(widths), excluded, label)


class Draws:
    """How a simulator and its H take uniform outer parts, inner parts and states from coins.

    The labels keep games that share their coins in step: an inner part is labelled by its input,
    and the outer part of a rooted input by its path, whether H or the simulator draws it.
    """

    random_oracle: Any = None
    """An engine that keeps the table of H itself puts it here."""

    def __init__(self, construction: Construction) -> None:
        self._construction = construction
        self._outers, self._inners = construction.outer_count, construction.inner_count

    def block(self, coins: Coins, path: SpongePath) -> int:
        return coins.below(self._outers, ("path", fingerprint_of(path)))

    def outer(self, coins: Coins, graph: SpongeGraph, state: int) -> int:
        if isinstance(graph.sponge, Sponge) and graph.is_rooted(state):
            return coins.below(self._outers, ("path", fingerprint_of(graph.path_to(state))))
        return coins.below(self._outers, ("outer", state))

    def inner(self, coins: Coins, state: int) -> int:
        return coins.below(self._inners, ("inner", state))

    def fresh_inner(self, coins: Coins, taken: Set[int], state: int) -> int:
        return self.inner_outside(coins, taken, ("inner", state))

    def outer_outside(self, coins: Coins, excluded: Set[int], label: Label) -> int:
        return coins.outside(self._outers, excluded, label)

    def inner_outside(self, coins: Coins, excluded: Set[int], label: Label) -> int:
        return coins.outside(self._inners, excluded, label)

    def state_outside(self, coins: Coins, excluded: Set[int], label: Label) -> tuple[int, int]:
        inners, split = self._inners, self._construction.split
        if inners != 1 << self._construction.capacity:
            # The states leave gaps, so they are drawn by their places in order.
            excluded = {outer * inners + inner for outer, inner in map(split, excluded)}
        return divmod(coins.outside(self._outers * inners, excluded, label), inners)


class UnlabelledDraws(EngineCoins, Draws):
    """Coins that are their own typed draws, and need no label. So no draw asks for a path."""

    def __init__(self, construction: Construction, has_primitives: bool = False) -> None:
        self._construction, self._outers, self._inners = construction, 0, 0
        if not has_primitives:
            super().__init__(construction)

    def draws(self, construction: Construction) -> Draws:
        return self if construction == self._construction else Draws(construction)

    def below(self, bound: int, label: Label = ()) -> int:
        return self.outside(bound, NOTHING)

    def block(self, coins: Coins, path: SpongePath) -> int:
        return self.outer_outside(coins, NOTHING, ())

    def outer(self, coins: Coins, graph: SpongeGraph, state: int) -> int:
        return self.outer_outside(coins, NOTHING, ())

    def inner(self, coins: Coins, state: int) -> int:
        return self.inner_outside(coins, NOTHING, ())


class SeededCoins(Coins):
    """The coins of one trial: SHAKE128 of the seed, the trial, the label and its count so far.

    A draw does not depend on what was drawn under other labels. So games stay in step although
    they draw in different orders, and a trial is the same on any worker.
    """

    def __init__(self, seed: int, trial: int = 0) -> None:
        seed, trial = whole_number("seed", seed, 0, MAX_SEED), whole_number("trial", trial, 0)
        self._prefix = f"{seed}/{trial}/"
        self._counts: dict[Label, int] = {}
        self._drawn: dict[tuple[Label, int, int], int] = {}

    def rewind(self) -> None:
        """Start another run on the same coins."""
        self._counts = {}

    def below(self, bound: int, label: Label = ()) -> int:
        count = self._counts.get(label, 0)
        self._counts[label] = count + 1
        key = (label, count, bound)
        value = self._drawn.get(key)
        if value is None:
            # 128 spare bits leave a bias below 2^-128, and none for a power of two.
            stream = shake_128(f"{self._prefix}{count}/{label!r}".encode())
            value = int.from_bytes(stream.digest(bound.bit_length() // 8 + 17)) % bound
            self._drawn[key] = value
        return value

    def outside(self, bound: int, excluded: Set[int], label: Label = ()) -> int:
        whole_number("the number of values left to draw from", bound - len(excluded), 1)
        # By rejection, so that it equals `below` whenever that value is allowed.
        while (value := self.below(bound, label)) in excluded:
            pass
        return value


def draw_counts(coins: SeededCoins) -> Mapping[Label, int]:
    return coins._counts


def nth_outside(index: int, excluded: Set[int]) -> int:
    """The integer at `index` among those from 0 that are not in `excluded`."""
    for skipped in sorted(excluded):
        index += skipped <= index
    return index
