"""Walking the sponge graph by public queries."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Annotated, NamedTuple

from sponge_q import AtLeast, InputError, Oracles, Sponge, SpongePath, inner_dict

DigestBits = Annotated[int, AtLeast(1), "The bits of digest to compare."]
Queries = Annotated[int, AtLeast(1), "The most public queries for the search."]


def other_supernodes(sponge: Sponge, name: str, count: int) -> range:
    """The first `count` supernodes after the root."""
    if count >> sponge.capacity:
        raise InputError(f"{name} must be below 2^c = {1 << sponge.capacity}, not {count}")
    return range(1, count + 1)


def absorb(
    oracles: Oracles, blocks: Iterable[int], outer: int = 0, inner: int = 0
) -> tuple[int, int]:
    for block in blocks:
        outer, inner = oracles.public(outer ^ block, inner)
    return outer, inner


def squeeze(oracles: Oracles, outer: int, inner: int, digest_bits: int) -> str:
    outers = [outer]
    for _ in range(oracles.sponge.output_blocks(digest_bits) - 1):
        outer, inner = oracles.public(outer, inner)
        outers.append(outer)
    return as_message(oracles.sponge, outers)[:digest_bits]


def is_consistent(oracles: Oracles, message: str, digest_bits: int) -> bool:
    """Whether hashing `message` by hand gives what the private interface says."""
    by_hand = squeeze(oracles, *absorb(oracles, oracles.sponge.blocks(message)), digest_bits)
    return oracles.private(message, digest_bits) == by_hand


def as_message(sponge: Sponge, blocks: Iterable[int]) -> str:
    return "".join(format(block, f"0{sponge.rate}b") for block in blocks)


class Arrival(NamedTuple):
    """Absorbing `path` leads to the state (outer, inner)."""

    path: SpongePath
    outer: int
    inner: int

    @property
    def cancelling_message(self) -> str:
        """One block longer than the path, so that its last input is (0, inner)."""
        return as_message(self.path.sponge, [*self.path.blocks, self.outer])


def explore(oracles: Oracles, queries: int) -> Iterator[tuple[Arrival, Arrival | None]]:
    """Ask new rooted inputs, and yield each answer with the earlier arrival at its supernode.

    Breadth first, which keeps paths, and so private queries on them, short. It ends early only
    if every rooted input has been asked.
    """
    root = Arrival(SpongePath(oracles.sponge), 0, 0)
    rooted, waiting = inner_dict({0: root}), deque([root])
    while waiting and queries:
        start = waiting.popleft()
        for block in range(min(queries, 1 << oracles.sponge.rate)):
            queries -= 1
            arrival = Arrival(
                start.path.then(block), *oracles.public(start.outer ^ block, start.inner)
            )
            earlier = rooted.get(arrival.inner)
            if earlier is None:
                rooted[arrival.inner] = arrival
                waiting.append(arrival)
            yield arrival, earlier
