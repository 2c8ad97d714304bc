"""Finding L, the longest private output of a function. Only playing the function shows it."""

from collections.abc import Callable
from typing import TypeVar

from sponge_q.engines.model.model import OracleModel
from sponge_q.engines.results import EngineResult

T = TypeVar("T")


class MoreBlocksNeededError(Exception):
    """A run asked for a digest of `args[0]` blocks, and the simulators serve fewer."""


def with_enough_blocks(play: Callable[[int], T]) -> tuple[T, int]:
    """`play(L)` and that L, starting again with a larger L whenever a run needs one."""
    blocks = 1
    while True:
        try:
            return play(blocks), blocks
        except MoreBlocksNeededError as error:
            (blocks,) = error.args


def noting_blocks(model: OracleModel, result: EngineResult, blocks: int) -> EngineResult:
    served = (
        f" The simulators serve L = {blocks} output block{'s' * (blocks > 1)}, enough for every "
        "run played."
    )
    result.notes.append("Each classical query is measured." + served * (not model.has_primitives))
    return result
