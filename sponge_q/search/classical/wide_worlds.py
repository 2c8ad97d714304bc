"""The worlds at a wide rate, where the search does not depend on the rate.

The games only XOR outer parts and compare them, so any invertible linear map of the blocks leaves
them as they are. A question's outer part is then an XOR of those seen so far, or a new one, and all
new ones are alike. So an outer part is held as its coordinates: low bits for the values that were
seen, in the order met, and high bits for hidden ones. Under pad10*1 the lowest bit is the block's
own, since the padding reads it.

Each draw is taken to be no XOR of other values. That fails only with the chance `slack`.
"""

from collections.abc import Callable, Sequence, Set
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from sponge_q.construction.padding import PADDINGS
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.on_words.coins import SymbolicCoins
from sponge_q.games.game import Game
from sponge_q.oracles.coins import Label
from .graph_worlds import GraphWorlds
from .worlds import Spend, World

LEAST_WIDE_RATE = 14
# From cost 5 on a run can tell which of two equally short walks comes first, which is not linear.
MOST_WIDE_COST = 4
FIRST_HIDDEN_BIT, MODEL_RATE = 12, 24


def plain_bits(sponge: Sponge) -> int:
    return len(PADDINGS[str(sponge.padding)].tail)


def slack(sponge: Sponge, cost: int) -> Fraction:
    """A run has at most 2q values, whose 4^q XORs are each 0 with a chance of about 2/R at most."""
    return Fraction(4 ** (cost + 1), 1 << sponge.rate) if cost else Fraction(0)


class _FreshOuters(SymbolicCoins):
    first_hidden = plain_bits = 0

    def restart(self, known: int) -> None:
        super().restart(known)
        self._outers_drawn = 0

    def outside(self, bound: int, excluded: Set[int], label: Label = ()) -> int:
        is_inner = self.is_inner(bound, label)
        if is_inner and bound == self._supernodes:
            return super().outside(bound, excluded, label)
        outer = 1 << self.first_hidden + self._outers_drawn
        outer |= super().outside(1 << self.plain_bits, frozenset(), ("outer",))
        self._outers_drawn += 1
        if not is_inner:
            return outer
        # No state with a new outer part is in use.
        return outer << self._unknowns.capacity | super().outside(self._supernodes, frozenset())


class WideWorlds(GraphWorlds):
    def __init__(self, game: Game, sponge: Sponge, constants: Sequence[int], spend: Spend) -> None:
        super().__init__(game, replace(sponge, rate=MODEL_RATE), constants, spend)
        self._plain_bits = plain_bits(sponge)
        self.rare_bits = sponge.capacity // 2 + self._plain_bits

    def outer_choices(self, dimension: int) -> Sequence[tuple[int, int]]:
        outers = range((1 << dimension) + 1 << self._plain_bits)
        return [(outer, max(dimension, self.dimension_of(outer))) for outer in outers]

    def dimension_of(self, outer: int) -> int:
        return (outer >> self._plain_bits).bit_length()

    def shown(self, outers: list[int], world: World, dimension: int) -> tuple[list[int], World]:
        for index in range(len(outers)):
            if (outer := outers[index]) >> FIRST_HIDDEN_BIT:
                # A change of basis, after which it is the next value seen.
                hidden = 1 << outer.bit_length() - 1
                change = (outer >> self._plain_bits ^ 1 << dimension) << self._plain_bits
                changed = partial(_changed, hidden, change)
                outers, dimension = list(map(changed, outers)), dimension + 1
                if world.memory:
                    world = world._replace(memory=_with_outers(world.memory, changed))
        return outers, world

    def _coins(self, world: World) -> SymbolicCoins:
        coins = _FreshOuters(self._picks.below, self._unknowns, world.known)
        coins.first_hidden, coins.plain_bits = self._first_hidden(world), self._plain_bits
        return coins

    def _first_hidden(self, world: World) -> int:
        edges, blocks = world.memory
        outers = [outer for edge in edges for outer, _ in edge]
        outers += [outer for path, block in blocks for outer in (*path, block)]
        return max(FIRST_HIDDEN_BIT, max(outers, default=0).bit_length())


def _changed(hidden: int, change: int, outer: int) -> int:
    return outer ^ change if outer & hidden else outer


def _with_outers(memory: Any, new: Callable[[int], int]) -> Any:
    edges = (((new(a), source), (new(b), target)) for (a, source), (b, target) in memory[0])
    blocks = ((tuple(map(new, path)), new(block)) for path, block in memory[1])
    return tuple(sorted(edges)), tuple(sorted(blocks))
