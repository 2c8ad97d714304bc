"""Merkle-Damgard against a random oracle, plain and chopped, with length extension."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

import sponge_q as sq


@dataclass(frozen=True)
class MerkleDamgard(sq.Construction):
    """A query is one or more blocks. There is no padding, and the first chaining value is 0.

    A chaining value is `kept` bits and an inner part, and an input's outer part is a block followed
    by those bits. The digest is the kept bits, or with none the inner part.
    """

    rate: int = 1
    capacity: int = 128
    kept: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.kept, int) or not 0 <= self.kept < self.rate:
            raise sq.InputError("kept must be from 0 to rate - 1, since a block takes the rest")

    def real_answer(self, primitive: sq.Primitive, *blocks: int) -> int:
        kept, inner = 0, 0
        for block in blocks:
            kept, inner = primitive(block << self.kept | kept, inner)
        return kept if self.kept else inner

    def ideal_answer(self, oracle: sq.RandomOracle, *blocks: int) -> int:
        return oracle.value(blocks, 1 << (self.kept or self.capacity))

    def query_cost(self, *blocks: int) -> int:
        if not blocks or any(block >> self.rate - self.kept for block in blocks):
            raise sq.InputError(f"a query is one or more blocks of {self.rate - self.kept} bits")
        return len(blocks)

    def possible_queries(self, cost: int) -> Iterator[tuple[int, ...]]:
        blocks = range(min(1 << self.rate - self.kept, 1 << 16))  # More are refused anyway.
        return product(blocks, repeat=cost)


class Compression(sq.Simulator):
    """A random compression function."""

    def answer(self, state: int) -> tuple[int, int]:
        kept = self.coins.below(1 << self.construction.kept, ("outer", state))
        return kept, self.uniform_inner(state)


class Chaining(Compression):
    """Takes the digest from the random oracle where the input ends a chain from 0."""

    def answer(self, state: int) -> tuple[int, int]:
        if not self.graph.is_rooted(state):
            return super().answer(state)
        hashing, blocks, kept = self.construction, [], 0
        for step in self.graph.walk_to(state):
            outer, _ = hashing.split(step)
            if outer & (1 << hashing.kept) - 1 != kept:
                return super().answer(state)
            blocks.append(outer >> hashing.kept)
            kept, _ = hashing.split(self.graph.answers.get(step, 0))
        digest = hashing.ideal_answer(self.random_oracle, *blocks)
        return (digest, self.uniform_inner(state)) if hashing.kept else (0, digest)


_ZERO = sq.Bound("0", lambda at: Fraction(0))
_BIRTHDAY = sq.Bound("q(q+1)/2^c", lambda at: Fraction(at.cost**2 + at.cost, at.sponge.inner_count))

PLAIN = sq.Proof(
    name="merkle-damgard",
    description="The claim that plain Merkle-Damgard is indifferentiable, which is false.",
    construction=MerkleDamgard(),
    games=(
        sq.Game(1, "real", Compression),
        sq.Game(2, "real", Chaining),
        sq.Game(3, "ideal", Chaining),
    ),
    hops=(sq.Hop((1, 2), _ZERO), sq.Hop((2, 3), _BIRTHDAY)),
    total=_BIRTHDAY,
    notes=("The bound is meant for a chopped digest, which hides c bits of the chaining value.",),
)
CHOPPED = replace(
    PLAIN,
    name="merkle-damgard-chopped",
    description="The same games, where the digest hides the inner part.",
    construction=MerkleDamgard(rate=2, kept=1),
)


@sq.family(MerkleDamgard(rate=512, capacity=128), proof="merkle-damgard")
def length_extension(hashing: MerkleDamgard) -> sq.Distinguisher:
    """Extend a digest by one public query, and compare with the digest of the longer message.

    On the plain construction it accepts always in Games 1 and 2, and with about 2^-c in Game 3. On
    a chopped one, as with --option kept=256, it must guess the inner part, and gains below 2^-c.
    """

    def attack(oracles: sq.Oracles) -> bool:
        digest = oracles.private_query(0)
        if hashing.kept:
            extended, _ = oracles.public(1 << hashing.kept | digest, 1)
        else:
            _, extended = oracles.public(1, digest)
        return bool(oracles.private_query(0, 1) == extended)

    return attack
