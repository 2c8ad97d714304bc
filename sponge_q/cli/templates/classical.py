"""A classical distinguisher for sponge-q."""

import sponge_q as sq


def attack(oracles: sq.Oracles, message: str = "1") -> bool:
    """Hash `message` by hand, and accept if the private interface agrees.

    Further arguments are parameters: --param message=0110. Take randomness from oracles.coin(n).
    """
    blocks, outer, inner = oracles.sponge.blocks(message), 0, 0
    for block in blocks:
        outer, inner = oracles.public(oracles.sponge.outer_with_block(outer, block), inner)
    return oracles.private_blocks(blocks) == [outer]
