"""Classical searches for an inner collision: two paths to one supernode, the empty one included."""

from math import expm1, fsum, isqrt, log1p
from typing import Annotated

from sponge_q import AtLeast, Distinguisher, Oracles, Sponge, family, inner_set
from ._paths import Arrival, DigestBits, Queries, explore, other_supernodes

Searches = Annotated[
    int | None, AtLeast(1), "The most public queries for the search; by default 2^(c/2+1)."
]


def birthday_probability(sponge: Sponge, queries: int) -> float:
    """The chance that this many new rooted inputs of a random function give an inner collision."""
    supernodes = sponge.inner_count
    if queries >= supernodes:
        return 1.0
    return -expm1(fsum(log1p(-rooted / supernodes) for rooted in range(1, queries + 1)))


@family(Sponge(rate=1, capacity=8))
def birthday_search(sponge: Sponge, *, queries: Searches = None) -> Distinguisher:
    """Ask new rooted inputs, and accept on an inner collision.

    In Games 1-5 it accepts with 1 - prod over i = 1..q of (1 - i/2^c), which is P[Bad], and for
    small q nearly f(q): that bound is tight. In Game 6 it never does while q < 2^c. Over a
    permutation its advantage is exactly fP(q).
    """
    budget = _budget(sponge, queries)
    return lambda oracles: any(earlier for _, earlier in explore(oracles, budget))


@family(Sponge(rate=4, capacity=8))
def birthday(
    sponge: Sponge, *, queries: Searches = None, digest_bits: DigestBits = 8
) -> Distinguisher:
    """Turn an inner collision into two messages, and accept if their digests are equal.

    With P the chance of birthday-search, it accepts with P in Games 1-4, with P 2^-digest_bits in
    Game 5, and never in Game 6 while q < 2^c. By default P is near 1 - e^-2 = 0.86, at a cost
    near 2^(c/2+1).
    """
    budget = _budget(sponge, queries)

    def attack(oracles: Oracles) -> bool:
        for arrival, earlier in explore(oracles, budget):
            if earlier:
                return _hash_alike(oracles, earlier, arrival, digest_bits)
        return False

    return attack


@family(Sponge(rate=2, capacity=4))
def return_to_root(
    sponge: Sponge, *, queries: Queries = 2, digest_bits: DigestBits = 2
) -> Distinguisher:
    """Find a path back to the root, and accept if the private interface ignores that detour.

    With P = 1 - (1 - 2^-c)^queries, it accepts with P in Games 1-4, with P 2^-digest_bits in
    Game 5, and never in Game 6 while q < 2^c. Past 2^r queries P is a little less, since the rooted
    inputs can run out. This is why the root counts as rooted.
    """

    def attack(oracles: Oracles) -> bool:
        for arrival, earlier in explore(oracles, queries):
            if earlier and arrival.inner == 0:
                return _hash_alike(oracles, earlier, arrival, digest_bits)
        return False

    return attack


@family(Sponge(rate=1, capacity=3), proof="permutation")
def inverse_first(
    sponge: Sponge,
    *,
    inverses: Annotated[int, AtLeast(1), "The inverse queries."] = 1,
    queries: Annotated[int, AtLeast(0), "The rooted public queries that follow."] = 1,
) -> Distinguisher:
    """Ask inverse queries, then rooted ones, and accept any answer that the simulator avoids.

    It never accepts the ideal world without Bad. An inverse query adds a supernode to U but
    uses up none of its states as an answer, which fP does not count. With one query of each kind
    the advantage is above fP(2), by about 2^-(r+c).
    """
    ends = other_supernodes(sponge, "inverses", inverses)

    def attack(oracles: Oracles) -> bool:
        outgoing = inner_set()
        for inner in ends:
            outgoing.add(oracles.inverse(0, inner)[1])
            if 0 in outgoing:
                return True
        search = explore(oracles, queries)
        return any(earlier or arrival.inner in outgoing for arrival, earlier in search)

    return attack


def _budget(sponge: Sponge, queries: int | None) -> int:
    return isqrt(4 * sponge.inner_count) if queries is None else queries


def _hash_alike(oracles: Oracles, first: Arrival, second: Arrival, digest_bits: int) -> bool:
    digest = first.cancelling_digest(oracles, digest_bits)
    return second.cancelling_digest(oracles, digest_bits) == digest
