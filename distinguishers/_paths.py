"""Walking the sponge graph by public queries."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Annotated, NamedTuple

from sponge_q import AtLeast, InputError, Oracles, Sponge, inner_dict

DigestBits = Annotated[int, AtLeast(1), "The bits of digest to compare."]
Queries = Annotated[int, AtLeast(1), "The most public queries for the search."]


def other_supernodes(sponge: Sponge, name: str, count: int) -> range:
    """The first `count` supernodes after the root."""
    if count >= sponge.inner_count:
        raise InputError(f"{name} must be below 2^c = {sponge.inner_count}, not {count}")
    return range(1, count + 1)


def absorb(
    oracles: Oracles, blocks: Iterable[int], outer: int = 0, inner: int = 0
) -> tuple[int, int]:
    for block in blocks:
        outer, inner = oracles.public(oracles.sponge.outer_with_block(outer, block), inner)
    return outer, inner


def squeeze(oracles: Oracles, outer: int, inner: int, digest_bits: int) -> list[int]:
    outers = [outer]
    for _ in range(oracles.sponge.output_blocks(digest_bits) - 1):
        outer, inner = absorb(oracles, [0], outer, inner)
        outers.append(outer)
    return oracles.sponge.cut(outers, digest_bits)


def is_consistent(oracles: Oracles, padded: list[int], digest_bits: int) -> bool:
    """Whether hashing these blocks by hand gives what the private interface says."""
    by_hand = squeeze(oracles, *absorb(oracles, padded), digest_bits)
    return list(oracles.private_blocks(padded, output_bits=digest_bits)) == by_hand


class Arrival(NamedTuple):
    """Absorbing `block` after the arrival `before` leads to the state (outer, inner)."""

    before: "Arrival | None"
    block: int
    outer: int
    inner: int

    def cancelling_digest(self, oracles: Oracles, digest_bits: int) -> list[int]:
        """The digest of the path and one more block, which makes the next input (0, inner)."""
        blocks, arrival = [oracles.sponge.block_between(self.outer, 0)], self
        while arrival.before:
            blocks.append(arrival.block)
            arrival = arrival.before
        padded = oracles.sponge.pad_blocks(reversed(blocks))
        return list(oracles.private_blocks(padded, output_bits=digest_bits))


def explore(oracles: Oracles, queries: int) -> Iterator[tuple[Arrival, Arrival | None]]:
    """Ask new rooted inputs, and yield each answer with the earlier arrival at its supernode.

    Breadth first, which keeps paths, and so private queries on them, short. It ends early only
    if every rooted input has been asked.
    """
    root, public, blocks = Arrival(None, 0, 0, 0), oracles.public, oracles.sponge.outer_count
    absorbed = oracles.sponge.outer_with_block
    rooted, waiting = inner_dict({0: root}), deque([root])
    while waiting and queries:
        _, _, outer, inner = start = waiting.popleft()
        for block in range(min(queries, blocks)):
            queries -= 1
            arrival = Arrival._make((start, block, *public(absorbed(outer, block), inner)))
            if (earlier := rooted.setdefault(arrival.inner, arrival)) is arrival:
                waiting.append(arrival)
                yield arrival, None
            else:
                yield arrival, earlier
