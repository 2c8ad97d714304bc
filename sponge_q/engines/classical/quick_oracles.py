"""A shortcut for the most common call, on coins that come in order.

It draws the coins that the simulator would, so a run is the same with it and without.
"""

from collections.abc import Sequence
from itertools import chain

from sponge_q.construction.base import Construction
from sponge_q.construction.supernodes import fresh_edge_adder
from sponge_q.games.game import Game, is_real
from .simulated_oracles import SimulatedOracles
from .streamed_coins import StreamedCoins


class QuickOracles(SimulatedOracles):
    """Answers a new rooted input without the simulator, if the inner draw is outside R and U.

    The game must have `has_shortcut`. Such answers are entered in H only when H is next needed.
    """

    def __init__(
        self, game: Game, construction: Construction, coins: StreamedCoins, query_limit: int
    ) -> None:
        super().__init__(game, construction, coins, query_limit)
        graph, (self._streams,) = self._simulator.graph, coins.streams
        self._outers, self._inners = self._streams.outers, self._streams.inners
        self._rooted, self._taken = graph.rooted, graph.rooted_or_outgoing
        self._asked, self._add_edge = graph.answers.keys(), fresh_edge_adder(graph)
        self._private_is_sponge = is_real(game)
        self._not_in_h_yet: list[int] = []

    def public(self, outer: int, inner: int) -> tuple[int, int]:
        if type(outer) is int is type(inner) and inner in self._rooted and not outer >> self._rate:
            capacity, add_edge = self._capacity, self._add_edge
            state = outer << capacity | inner
            if state not in self._asked and self._cost < self._query_limit:
                fresh = next(self._inners)
                if fresh not in self._taken:
                    outer = next(self._outers)
                    add_edge(state, answer := outer << capacity | fresh, fresh)
                    self._cost += 1
                    self._not_in_h_yet.append(state)
                    self._transcript += state, answer
                    return outer, fresh
                self._streams.inners = chain([fresh], self._inners)  # The simulator draws it again.
        self._update_random_oracle()
        return super().public(outer, inner)

    def _digest(self, padded: list[int], count: int) -> Sequence[int]:
        self._update_random_oracle()
        digest = super()._digest(padded, count)
        # From now on H may already have fixed an outer answer, or the coins go by label.
        if self._streams.is_by_label or not self._private_is_sponge:
            self._rooted = frozenset()
        return digest

    def _update_random_oracle(self) -> None:
        """Call this before an edge can change a path. Over the sponge, no block is read twice."""
        if not self._private_is_sponge:
            graph, random_oracle = self._simulator.graph, self._simulator.random_oracle
            for state in self._not_in_h_yet:
                outer = graph.answers[state] >> self._capacity
                random_oracle.set_block(graph.path_to(state), outer)
        self._not_in_h_yet.clear()
