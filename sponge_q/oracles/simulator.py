"""The base class of classical public interfaces."""

from abc import ABC, abstractmethod
from typing import ClassVar

from sponge_q.construction.graph import SpongeGraph
from sponge_q.construction.sponge import Sponge
from sponge_q.oracles.coins import Coins
from sponge_q.oracles.lazy import RandomOracle, path_label


class Simulator(ABC):
    """Answers queries to the internal function for one run. A subclass writes `answer`.

    Attributes:
        graph: the edges so far.
        random_oracle: H. The private interface of an ideal game uses this same one.
        bad: the Bad flag.
        plain_beside: is accepted, and has no effect.
    """

    plain_beside: ClassVar[tuple[str, ...]] = ()

    def __init__(self, sponge: Sponge, coins: Coins) -> None:
        self.sponge = sponge
        self.coins = coins
        self.graph = SpongeGraph(sponge)
        self.random_oracle = RandomOracle(sponge, coins)
        self.bad = False
        self._answers = self.graph._answers
        self._rate, self._capacity = sponge.rate, sponge.capacity
        self._outers, self._inners = self.random_oracle._stream, coins._stream(sponge.capacity)

    @abstractmethod
    def answer(self, state: int) -> tuple[int, int]:
        """The outer and inner parts for a new input. `graph` does not hold its edge yet."""

    def query(self, state: int) -> int:
        answers = self._answers
        if state in answers:
            return answers[state]
        outer, inner = self.answer(state)
        capacity = self._capacity
        if type(outer) is int is type(inner) and not (outer >> self._rate or inner >> capacity):
            answer = outer << capacity | inner
        else:
            answer = self.sponge.join(outer, inner)
        self.graph.add_edge(state, answer)
        return answer

    def uniform_outer(self, state: int) -> int:
        if self._outers:
            return next(self._outers)
        # Labelled as H would label it, so that games with and without H stay paired.
        rooted = self.graph.is_rooted(state)
        label = path_label(self.graph.path_to(state)) if rooted else ("outer", state)
        return self.coins.below(1 << self._rate, label)

    def uniform_inner(self, state: int) -> int:
        if self._inners:
            return next(self._inners)
        return self.coins.below(1 << self._capacity, ("inner", state))

    def fresh_inner(self, state: int) -> int:
        """Uniform outside R and U. The graph must not be saturated."""
        taken = self.graph.rooted_or_outgoing
        if self._inners and (inner := next(self._inners)) not in taken:
            return inner
        return self.coins.outside(1 << self._capacity, taken, ("inner", state))
