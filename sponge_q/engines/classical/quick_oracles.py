"""A shortcut through the commonest call, for a game that is sampled alone.

It draws the coins that the simulator would, so a run is the same with it and without.
"""

from collections.abc import Iterator
from itertools import chain
from typing import cast

from sponge_q.construction.sponge import Sponge
from sponge_q.engines.classical.known_simulators import is_plain_beside
from sponge_q.engines.classical.simulated_oracles import SimulatedOracles
from sponge_q.oracles.coins import Coins
from sponge_q.oracles.game import Game


def has_shortcut(game: Game, sponge: Sponge) -> bool:
    return not sponge._overridden and is_plain_beside(cast(type, game.public), game.private)


class QuickOracles(SimulatedOracles):
    """Answers a new rooted input itself if the inner draw is fresh. H is told when needed.

    It needs `StreamedCoins`, and a game that `has_shortcut`.
    """

    def __init__(self, game: Game, sponge: Sponge, coins: Coins, query_limit: int) -> None:
        super().__init__(game, sponge, coins, query_limit)
        simulator, self._graph = self._simulator, self._simulator.graph
        self._outers = cast(Iterator[int], simulator._outers)
        self._inners = cast(Iterator[int], simulator._inners)
        self._rooted = self._graph._entrances
        self._untold: list[int] = []

    def public(self, outer: int, inner: int) -> tuple[int, int]:
        if type(outer) is int is type(inner) and inner in self._rooted and not outer >> self._rate:
            graph, capacity = self._graph, self._capacity
            state = outer << capacity | inner
            if state not in graph._answers and self._cost < self._query_limit:
                fresh = next(self._inners)
                if fresh not in graph._taken:
                    outer = next(self._outers)
                    graph._grow(state, answer := outer << capacity | fresh, fresh)
                    self._cost += 1
                    self._untold.append(state)
                    self._transcript += state, answer
                    return outer, fresh
                self._simulator._inners = chain([fresh], self._inners)
        self._tell_random_oracle()
        return super().public(outer, inner)

    def private(self, message: str, output_bits: int) -> str:
        if not self._private_is_sponge:
            self._tell_random_oracle()
            self._rooted = {}  # From now on an outer answer may already be fixed.
        return super().private(message, output_bits)

    def _tell_random_oracle(self) -> None:
        """Before an edge can change a path. Beside the sponge, nothing reads a block twice."""
        if not self._private_is_sponge:
            for state in self._untold:
                outer = self._graph._answers[state] >> self._capacity
                self._simulator.random_oracle._fix(self._graph.path_to(state), outer)
        self._untold.clear()
