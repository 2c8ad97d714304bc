"""A construction, its game sequence and an attack, for sponge-q."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import sponge_q as sq


@dataclass(frozen=True)
class Twice(sq.Construction):
    """Hashes one block x as f(x, f(x, 0)), where f has an inner part as its answer."""

    rate: int = 1
    capacity: int = 128

    def real_answer(self, primitive: sq.Primitive, block: int) -> int:
        _, middle = primitive(block, 0)
        return primitive(block, middle)[1]

    def ideal_answer(self, oracle: sq.RandomOracle, block: int) -> int:
        return oracle.value(block, self.inner_count)

    def query_cost(self, block: int) -> int:
        if block not in range(self.outer_count):
            raise sq.InputError(f"a block has {self.rate} bits")
        return 2

    def possible_queries(self, cost: int) -> Iterator[tuple[int]]:
        """Only the search and the audit need this."""
        return ((block,) for block in range(self.outer_count) if cost == 2)


class Function(sq.Simulator):
    """A random function. `answer` is asked once for each input."""

    def answer(self, state: int) -> tuple[int, int]:
        return 0, self.uniform_inner(state)


class Following(Function):
    """Answers the second call of a hash as the ideal counterpart would."""

    def answer(self, state: int) -> tuple[int, int]:
        twice = self.construction
        block, inner = twice.split(state)
        if self.graph.answers.get(twice.join(block, 0)) == inner:
            return 0, twice.ideal_answer(self.random_oracle, block)
        return super().answer(state)


BOUND = sq.Bound("q^2/2^c", lambda at: Fraction(at.cost**2, at.construction.inner_count))

PROOF = sq.Proof(
    name="twice",
    construction=Twice(),
    games=(sq.Game(1, "real", Function), sq.Game(2, "ideal", Following)),
    hops=(sq.Hop((1, 2), BOUND),),
    total=BOUND,
)


@sq.family(Twice(), proof=PROOF)
def attack(twice: Twice) -> sq.Distinguisher:
    """Hash a block by hand, and accept if the private interface agrees."""
    return lambda oracles: twice.real_answer(oracles.primitive, 1) == oracles.private_query(1)
