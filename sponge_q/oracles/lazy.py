"""Lazily sampled random functions: an internal function, and the random oracle H."""

from functools import cached_property

from sponge_q.checks import instance_of, whole_number
from sponge_q.construction.path import SpongePath
from sponge_q.construction.sponge import Sponge, output_string
from sponge_q.oracles.coins import MAX_SEED, Coins, Label, SeededCoins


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


def path_label(path: SpongePath) -> Label:
    """The label of the outer part at the end of a path, whether H or a simulator draws it."""
    return ("path", path._fingerprint)


class RandomOracle:
    """H: an endless random string for each message."""

    def __init__(self, sponge: Sponge, coins: Coins) -> None:
        self._sponge = sponge
        self._coins = coins
        self._stream = coins._stream(sponge.rate)
        # By fingerprint, since hashing a path calls into Python; by path where that is taken.
        self._blocks: dict[int | SpongePath, int] = {}
        self._first_paths: dict[int, SpongePath] = {}

    def block(self, path: SpongePath) -> int:
        """H(x)[j], for the path that is pad(x) followed by j zero blocks."""
        key = self._key(path)
        if key in self._blocks:
            return self._blocks[key]
        if self._stream:
            block = next(self._stream)
        else:
            block = self._coins.below(1 << self._sponge.rate, path_label(path))
        self._blocks[key] = block
        return block

    def digest(self, message: str, output_bits: int) -> str:
        path = SpongePath(self._sponge).then(*self._sponge.blocks(message))
        blocks = [self.block(path)]
        for _ in range(self._sponge.output_blocks(output_bits) - 1):
            path = path.then(0)
            blocks.append(self.block(path))
        return output_string(blocks, self._sponge.rate, output_bits)

    def _fix(self, path: SpongePath, block: int) -> None:
        self._blocks[self._key(path)] = block

    def _key(self, path: SpongePath) -> int | SpongePath:
        first = self._first_paths.setdefault(path._fingerprint, path)
        return path._fingerprint if first is path or first == path else path
