"""Merkle-Damgard against a random oracle, plain and chopped, with length extension."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import sponge_q as sq
from ._on_states import ChainingOnStates, CompressionOnStates, MerkleDamgardOnStates, also, chain_to


@dataclass(frozen=True)
class MerkleDamgard(MerkleDamgardOnStates):
    """A query is one or more blocks. There is no padding, and the first chaining value is 0.

    A chaining value has a part of `capacity` bits, after one of `kept` bits unless that is 0. Its
    first part is the digest. A block has `rate - kept` bits.
    """

    rate: int = 1
    capacity: int = 128
    kept: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.kept, int) or not 0 <= self.kept < self.rate:
            raise sq.InputError("kept must be from 0 to rate - 1, since a block takes the rest")

    def primitives(self) -> dict[str, sq.Function]:
        chaining = (self.kept, self.capacity) if self.kept else (self.capacity,)
        return {"f": sq.Function((self.rate - self.kept, *chaining), chaining)}

    def ideal(self) -> sq.Function:
        return sq.Function((self.rate - self.kept, ...), self.kept or self.capacity)

    @also(MerkleDamgardOnStates.real_answer)
    def real_answer(self, calls: sq.Calls, *blocks: int) -> int:
        kept = inner = 0
        for block in blocks:
            kept, inner = calls.f(block, kept, inner) if self.kept else (0, calls.f(block, inner))
        return kept if self.kept else inner


class Compression(CompressionOnStates, sq.PrimitiveSimulator):
    """A random compression function."""


class Chaining(ChainingOnStates, Compression):
    """Takes the digest from the ideal function where the input ends a chain from 0."""

    def f(self, block: int, *chaining: int) -> Any:
        hashing = self.construction
        kept, inner = (0, *chaining)[-2:]
        blocks = chain_to(self, state := hashing.join(block << hashing.kept | kept, inner))
        if blocks is None:
            answer = self.random.f(block, *chaining)
        elif hashing.kept:
            answer = self.ideal(*blocks), self.coins.below(hashing.inner_count, ("inner", state))
        else:
            answer = self.ideal(*blocks)
        self.graph.add_edge(state, hashing.join(*answer) if hashing.kept else answer)
        return answer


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
