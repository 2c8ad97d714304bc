"""Attacks that query a supernode before the simulator knows a path to it."""

from typing import Annotated

from sponge_q import AtLeast, Distinguisher, Oracles, Sponge, family, inner_dict
from ._paths import DigestBits, Queries, absorb, explore, other_supernodes, squeeze


@family(Sponge(rate=2, capacity=8))
def end_first(
    sponge: Sponge,
    *,
    ends: Annotated[int, AtLeast(1), "The supernodes from which a path's end is asked for."] = 2,
    queries: Queries = 4,
    digest_bits: DigestBits = 2,
) -> Distinguisher:
    """Ask for the ends of some paths first, then search for a start that meets one.

    The simulator answered those ends without H. With P about ends * queries / 2^c, it accepts with
    P in Games 1-4, with about P 2^-digest_bits in Game 5, and in Game 6 only where an end has
    itself run into the root. This is why Bad covers U as well as R.
    """
    guesses = other_supernodes(sponge, "ends", ends)
    last_blocks = sponge.pad_blocks([0])

    def attack(oracles: Oracles) -> bool:
        digests: dict[int, list[int]] = inner_dict(
            (inner, squeeze(oracles, *absorb(oracles, last_blocks, 0, inner), digest_bits))
            for inner in guesses
        )
        for arrival, _ in explore(oracles, queries):
            if arrival.inner in digests:
                return arrival.cancelling_digest(oracles, digest_bits) == digests[arrival.inner]
        return False

    return attack


@family(Sponge(rate=12, capacity=9))
def guess_supernode(
    sponge: Sponge,
    *,
    guesses: Annotated[
        int | None, AtLeast(1), "The supernodes to try; by default 32, or all if there are fewer."
    ] = None,
) -> Distinguisher:
    """Guess the supernode that only a private query has passed, and predict a second digest.

    A right guess sets no Bad, so Games 4 and 5 differ without it: by about guesses / 2^c, where
    2^r is well above guesses. At the default size that is more than 4 P[Bad in 4], the measured
    bound of hop 4-5, and far below 4 f(q).
    """
    count = min(32, sponge.inner_count - 1) if guesses is None else guesses
    tried, padding = other_supernodes(sponge, "guesses", count), sponge.blocks("")
    more = sponge.pad_blocks(padding)[len(padding) :]

    def attack(oracles: Oracles) -> bool:
        (outer,) = oracles.private_blocks(padding)
        (digest,) = oracles.private_blocks([*padding, *more])
        return digest in [absorb(oracles, more, outer, inner)[0] for inner in tried]

    return attack
