"""Attacks that hash a message by hand, and compare with the private interface."""

from typing import Annotated

from sponge_q import AtLeast, Distinguisher, Oracles, Sponge, family
from ._paths import DigestBits, is_consistent


@family(Sponge(rate=1, capacity=6))
def consistency(
    sponge: Sponge,
    *,
    message: Annotated[str | None, "The bits to hash; by default one block of ones."] = None,
) -> Distinguisher:
    """Hash a message by hand, and compare one block with the private interface.

    It always accepts in Games 1-4, and in Game 6 short of saturation. In Game 5 it can fail after
    Bad. Against a simulator that does not follow H it accepts with 2^-r.
    """
    padded = sponge.blocks("1" * sponge.rate if message is None else message)
    return lambda oracles: is_consistent(oracles, padded, sponge.rate)


@family(Sponge(rate=1, capacity=4))
def squeezing(
    sponge: Sponge, *, blocks: Annotated[int, AtLeast(1), "The blocks to squeeze."] = 3
) -> Distinguisher:
    """Squeeze the empty message by hand, and compare with the private interface.

    It always accepts in Games 1-4, and in Game 6 short of saturation. Against a simulator that
    serves one output block only, as the paper's does, it accepts with 2^-(r (blocks - 1)).
    """
    return lambda oracles: is_consistent(oracles, sponge.blocks(""), blocks * sponge.rate)


@family(Sponge(rate=1, capacity=2))
def saturation(sponge: Sponge, *, digest_bits: DigestBits = 1) -> Distinguisher:
    """Give every other supernode an outgoing edge, then test consistency.

    The graph is then saturated, and the simulator stops following H. It accepts always in Games
    1-4 and with 2^-digest_bits in Games 5 and 6, and Bad is never set. It costs 2^c or more,
    which shows why the theorem needs q < 2^c.
    """

    def attack(oracles: Oracles) -> bool:
        for inner in range(1, sponge.inner_count):
            oracles.public(0, inner)
        return is_consistent(oracles, sponge.blocks(""), digest_bits)

    return attack
