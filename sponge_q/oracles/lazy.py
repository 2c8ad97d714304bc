"""Lazily sampled random functions: an internal function, and the random oracle H."""

from functools import cached_property

from sponge_q.common.checks import instance_of, whole_number
from sponge_q.construction.path import SpongePath
from sponge_q.construction.sponge import Sponge, output_string
from sponge_q.opaque.containers import ComparingDict
from sponge_q.opaque.words import is_on_words
from .coins import MAX_SEED, Coins, Draws, SeededCoins


class LazyFunction:
    """A random internal function for `Sponge.digest`. The seed fixes it, in any order of calls."""

    def __init__(self, sponge: Sponge, seed: int) -> None:
        instance_of("sponge", sponge, Sponge)
        self.width = sponge.width
        self._state_count = 1 << sponge.width
        self._seed = whole_number("seed", seed, 0, MAX_SEED)

    @cached_property
    def _answers(self) -> dict[int, int]:
        return {}

    def __call__(self, state: int) -> int:
        state = whole_number("a state", state, 0, self._state_count - 1)
        if state not in self._answers:
            self._answers[state] = SeededCoins(self._seed).below(self._state_count, (state,))
        return self._answers[state]


class RandomOracle:
    """H: an endless random string for each message.

    Attributes:
        reads: if it is set to a list, `block` adds each path that it is asked, and its answer.
    """

    def __init__(self, sponge: Sponge, coins: Coins, draws: Draws) -> None:
        self._sponge, self._coins, self._draws = sponge, coins, draws
        self.reads: list[tuple[SpongePath, int]] | None = None
        # Keyed by a path's fingerprint, which is quicker to hash than the path. A later path with
        # the same fingerprint is its own key.
        self._blocks: dict[object, int] = {}
        self._first_paths: dict[int, SpongePath] = {}
        # Unknown words have no fingerprint. A path is then compared with the others of its length.
        self._by_length: dict[int, ComparingDict] | None = {} if is_on_words() else None

    def block(self, path: SpongePath) -> int:
        """H(x)[j], for the path that is pad(x) followed by j zero blocks."""
        key = self._key(path)
        if (block := self._blocks.get(key)) is None:
            block = self._blocks[key] = self._draws.block(self._coins, path)
        if self.reads is not None:
            self.reads.append((path, block))
        return block

    def set_block(self, path: SpongePath, block: int) -> None:
        """For a block that has not been asked yet, and was drawn uniformly elsewhere."""
        self._blocks[self._key(path)] = block

    def digest(self, message: str, output_bits: int) -> str:
        sponge = self._sponge
        blocks = self._squeeze(sponge.blocks(message), sponge.output_blocks(output_bits))
        return output_string(blocks, sponge.rate, output_bits)

    def _squeeze(self, padded: list[int], output_blocks: int) -> list[int]:
        path = SpongePath(self._sponge).then(*padded)
        blocks = [self.block(path)]
        for _ in range(output_blocks - 1):
            path = path.then(0)
            blocks.append(self.block(path))
        return blocks

    def _key(self, path: SpongePath) -> object:
        if self._by_length is not None:
            blocks = path.blocks
            if (paths := self._by_length.get(len(blocks))) is None:
                paths = self._by_length[len(blocks)] = ComparingDict()
            return paths.setdefault(blocks[0] if len(blocks) == 1 else blocks, object())
        first = self._first_paths.setdefault(path._fingerprint, path)
        return path._fingerprint if first is path or first == path else path
