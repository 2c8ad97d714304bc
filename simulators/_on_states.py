"""Feistel, Merkle-Damgard and their simulators as they are written over one primitive on states.

Programs that subclass them, or mix them with a `Simulator` of their own, play these members.
"""

from collections.abc import Callable, Iterator
from functools import wraps
from itertools import product
from typing import Any

import sponge_q as sq

WAYS = ("encrypt", "decrypt")
Method = Callable[..., Any]


def also(on_states: Method) -> Callable[[Method], Method]:
    """Make a `real_answer` over named primitives take a `Primitive` too."""

    def both(named: Method) -> Method:
        @wraps(on_states)
        def real_answer(self: Any, primitive: Any, *query: Any, **by_name: Any) -> Any:
            method = named if isinstance(primitive, sq.Calls) else on_states
            return method(self, primitive, *query, **by_name)

        return real_answer

    return both


class FeistelOnStates(sq.Construction):
    """A query is a direction and two halves. An input's outer part is the number of the round."""

    rounds: int

    def real_answer(
        self, primitive: sq.Primitive, direction: str, left: int, right: int
    ) -> tuple[int, int]:
        for number in range(self.rounds):
            if direction == "encrypt":
                left, right = right, left ^ primitive(number, right)[1]
            else:
                left, right = right ^ primitive(self.rounds - 1 - number, left)[1], left
        return left, right

    def ideal_answer(
        self, oracle: sq.RandomOracle, direction: str, left: int, right: int
    ) -> tuple[int, int]:
        permutation = oracle.permute if direction == "encrypt" else oracle.invert
        block = permutation(left << self.capacity | right, self.inner_count**2)
        return block >> self.capacity, block & self.inner_count - 1

    def query_cost(self, direction: str, left: int, right: int) -> int:
        if direction not in WAYS or left >> self.capacity or right >> self.capacity:
            raise sq.InputError(
                f"a query is encrypt or decrypt, and halves of {self.capacity} bits"
            )
        return self.rounds

    def possible_queries(self, cost: int) -> Iterator[tuple[str, int, int]]:
        halves = range(self.inner_count if cost == self.rounds else 0)
        return ((way, left, right) for way in WAYS for left in halves for right in halves)


class SecretRoundsOnStates(sq.Simulator):
    def query_from(self, interface: str, state: int) -> int:
        return self.query(state) if interface == "private" else 0

    def answer(self, state: int) -> tuple[int, int]:
        return 0, self.uniform_inner(state)


class MerkleDamgardOnStates(sq.Construction):
    """An input's outer part is a block, followed by the kept bits of the chaining value."""

    kept: int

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


class CompressionOnStates(sq.Simulator):
    def answer(self, state: int) -> tuple[int, int]:
        kept = self.coins.below(1 << self.construction.kept, ("outer", state))
        return kept, self.uniform_inner(state)


class ChainingOnStates(CompressionOnStates):
    def answer(self, state: int) -> tuple[int, int]:
        if (blocks := chain_to(self, state)) is None:
            return super().answer(state)
        digest = self.construction.ideal_answer(self.random_oracle, *blocks)
        return (digest, self.uniform_inner(state)) if self.construction.kept else (0, digest)


def chain_to(simulator: sq.Simulator, state: int) -> list[int] | None:
    """The blocks along the first shortest walk to this input, if its kept bits fit together."""
    if not (graph := simulator.graph).is_rooted(state):
        return None
    hashing, blocks, kept = simulator.construction, [], 0
    for step in graph.walk_to(state):
        outer, _ = hashing.split(step)
        if outer & (1 << hashing.kept) - 1 != kept:
            return None
        blocks.append(outer >> hashing.kept)
        kept, _ = hashing.split(graph.answers.get(step, 0))
    return blocks
