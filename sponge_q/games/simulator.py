"""The base class of classical public interfaces."""

from abc import ABC, abstractmethod
from collections.abc import Set
from typing import Any, ClassVar, Literal

from sponge_q.construction.graph import SpongeGraph
from sponge_q.construction.sponge import Sponge
from sponge_q.oracles.coins import Coins, Label, draws_from
from sponge_q.oracles.lazy import RandomOracle

Caller = Literal["public", "private"]
"""The interface that makes a call."""


class Simulator(ABC):
    """Answers queries to the internal function for one run. A subclass writes `answer`.

    Prefer `uniform_outer`, `uniform_inner`, `fresh_inner`, `outer_outside` and `inner_outside` to
    `coins.below(n)`, whose part the symbolic method must work out from its use. The sampler takes
    shortcuts only for the built-in simulators' own source text, so it plays an edited copy call by
    call.

    Attributes:
        sponge, construction: two names for the construction being played.
        graph: the edges so far.
        random_oracle: H. The private interface of an ideal game uses this same one.
        bad: the Bad flag.
        plain_beside: is accepted, and has no effect.
    """

    plain_beside: ClassVar[tuple[str, ...]] = ()

    def __init__(self, sponge: Sponge, coins: Coins) -> None:
        self.sponge = sponge
        self.construction: Any = sponge
        self.coins = coins
        self.graph = SpongeGraph(sponge)
        self._draws = draws = draws_from(coins, sponge)
        self.random_oracle: RandomOracle = draws.random_oracle or RandomOracle(sponge, coins, draws)
        self.bad = False
        self._answers = self.graph.answers
        self._sizes = sponge.capacity, sponge.outer_count, sponge.inner_count

    @abstractmethod
    def answer(self, state: int) -> tuple[int, int]:
        """The outer and inner parts for a new input. Override this.

        `graph` does not hold the input's edge yet. Take all randomness from `coins` or from the
        methods below, and set `bad` where the pseudocode does.
        """

    def query(self, state: int) -> int:
        """The answer to any input. It asks `answer` once for each, and adds the edge to `graph`."""
        answers = self._answers
        if state in answers:
            return answers[state]
        outer, inner = self.answer(state)
        capacity, outers, inners = self._sizes
        if type(outer) is int is type(inner) and 0 <= outer < outers and 0 <= inner < inners:
            answer = outer << capacity | inner
        else:
            answer = self.sponge.join(outer, inner)
        self.graph.add_edge(state, answer)
        return answer

    def query_from(self, interface: Caller, state: int) -> int:
        """Every call comes here, repeats too. Override this to see which interface makes it.

        `interface` is "public" or "private". It returns a whole state, by default
        `self.query(state)`.
        """
        return self.query(state)

    def uniform_outer(self, state: int) -> int:
        """A uniform outer part, for the answer to `state`."""
        return self._draws.outer(self.coins, self.graph, state)

    def uniform_inner(self, state: int) -> int:
        """A uniform inner part, for the answer to `state`."""
        return self._draws.inner(self.coins, state)

    def fresh_inner(self, state: int) -> int:
        """A uniform inner part outside R and U. The graph must not be saturated."""
        return self._draws.fresh_inner(self.coins, self.graph.rooted_or_outgoing, state)

    def outer_outside(self, excluded: Set[int], label: Label = ()) -> int:
        """A uniform outer part that is not in `excluded`. The label is as for `coins`."""
        return self._draws.outer_outside(self.coins, excluded, label)

    def inner_outside(self, excluded: Set[int], label: Label = ()) -> int:
        """A uniform inner part that is not in `excluded`. The label is as for `coins`."""
        return self._draws.inner_outside(self.coins, excluded, label)
