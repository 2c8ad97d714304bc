"""The classical consistency test."""

from sponge_q import DistinguisherFamily, Oracles, Sponge


def follow_and_compare(oracles: Oracles) -> bool:
    """Absorb a block of ones and its padding by hand, and compare with the private interface.

    It always accepts in Games 1-4. In Game 5 it can fail after Bad.
    """
    sponge = oracles.sponge
    message = "1" * sponge.rate
    outer = inner = 0
    for block in sponge.blocks(message):
        outer, inner = oracles.public(outer ^ block, inner)
    return int(oracles.private(message, sponge.rate), 2) == outer


consistency = DistinguisherFamily(
    lambda sponge: follow_and_compare, Sponge(rate=1, capacity=6), name="consistency"
)
