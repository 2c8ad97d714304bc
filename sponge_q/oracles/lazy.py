"""Lazily sampled random functions: an internal function, and the random oracle H."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

from sponge_q.common.checks import whole_number
from sponge_q.construction.base import Construction, check_construction, checked_state
from sponge_q.construction.path import SpongePath, fingerprint_of
from sponge_q.construction.sponge import output_string
from sponge_q.words.comparing_dicts import ComparingDict
from sponge_q.words.containers import inner_dict
from sponge_q.words.words import is_on_words, number_or_word
from .coins import MAX_SEED, Coins, Draws, SeededCoins


class LazyFunction:
    """A random internal function for `Sponge.digest`. The seed fixes it, in any order of calls."""

    def __init__(self, sponge: Construction, seed: int) -> None:
        check_construction("sponge", sponge)
        self.width, self._sponge = sponge.width, sponge
        self._seed = whole_number("seed", seed, 0, MAX_SEED)

    @cached_property
    def _answers(self) -> dict[int, int]:
        return {}

    def __call__(self, state: int) -> int:
        sponge = self._sponge
        if (state := checked_state(sponge, "a state", state)) not in self._answers:
            index = SeededCoins(self._seed).below(sponge.outer_count * sponge.inner_count, (state,))
            self._answers[state] = sponge.join(*divmod(index, sponge.inner_count))
        return self._answers[state]


class RandomOracle:
    """H, the randomness that a game's ideal private interface shares with its simulator.

    For the sponge it has a block for each path. For any construction it has random functions and
    random permutations, all independent. A key is made of integers, strings and tuples.

    Attributes:
        reads: if it is set to a list, each path that is asked is added with its answer. A function
            or a permutation adds None as its path.
    """

    def __init__(self, sponge: Construction, coins: Coins, draws: Draws) -> None:
        self._construction: Any = sponge
        self._coins, self._draws = coins, draws
        self.reads: list[tuple[SpongePath | None, int]] | None = None
        self._tables: dict[tuple[str, int], dict[Any, Any]] = {}
        # Keyed by a path's fingerprint, which is quicker to hash than the path. A later path with
        # the same fingerprint is its own key.
        self._blocks: dict[object, int] = {}
        self._first_paths: dict[int, SpongePath] = {}
        # Unknown words have no fingerprint. A path is then compared with the others of its length.
        self._by_length: dict[int, ComparingDict] | None = {} if is_on_words() else None

    def block(self, path: SpongePath) -> int:
        """H(x)[j], for the path that is pad(x) and j zero blocks. Any other path has one too."""
        key = self._key(path)
        if (block := self._blocks.get(key)) is None:
            block = self._blocks[key] = self._draws.block(self._coins, path)
        if self.reads is not None:
            self.reads.append((path, block))
        return block

    def set_block(self, path: SpongePath, block: int) -> None:
        """Fix a block that has not been asked yet, and was drawn uniformly elsewhere."""
        self._blocks[self._key(path)] = block

    def digest(self, message: str, output_bits: int) -> str:
        """The first bits of H(message)."""
        sponge = self._construction
        blocks = self.blocks(sponge.blocks(message), sponge.output_blocks(output_bits))
        return output_string(blocks, sponge.rate, output_bits)

    def blocks(self, padded: Sequence[int], output_blocks: int) -> list[int]:
        """The first blocks of H(x), from those of pad(x)."""
        path = SpongePath(self._construction).then(*padded)
        blocks = [self.block(path)]
        for _ in range(output_blocks - 1):
            path = path.then(0)
            blocks.append(self.block(path))
        return blocks

    def value(self, key: Hashable, size: int) -> int:
        """A random function's value at `key`: uniform below `size`, and the same each time."""
        values = self._table("values", size)
        if key not in values:
            values[key] = self._coins.below(size, ("ideal value", key))
        return self._noted(values[key])

    def permute(self, value: int, size: int, key: Hashable = ()) -> int:
        """The image of `value` under a random permutation of the integers below `size`.

        Each key has a permutation of its own, as in an ideal cipher.
        """
        return self._permuted(value, size, key, 1)

    def invert(self, value: int, size: int, key: Hashable = ()) -> int:
        """The inverse of `permute`."""
        return self._permuted(value, size, key, -1)

    def _permuted(self, value: int, size: int, key: Hashable, direction: int) -> int:
        pairs = self._table("permutations", size).setdefault(key, (inner_dict(), inner_dict()))
        there, back = pairs[::direction]
        value = number_or_word("a value to permute", value, size - 1)
        if value not in there:
            other = self._coins.outside(size, back.keys(), ("ideal image", direction, key, value))
            there[value], back[other] = other, value
        return self._noted(there[value])

    def _table(self, kind: str, size: int) -> dict[Any, Any]:
        if (name := (kind, whole_number("size", size, 1))) not in self._tables:
            self._tables[name] = inner_dict()
        return self._tables[name]

    def _noted(self, answer: int) -> int:
        if self.reads is not None:
            self.reads.append((None, answer))
        return answer

    def _key(self, path: SpongePath) -> object:
        if self._by_length is not None:
            blocks = path.blocks
            if (paths := self._by_length.get(len(blocks))) is None:
                paths = self._by_length[len(blocks)] = ComparingDict()
            return paths.setdefault(blocks[0] if len(blocks) == 1 else blocks, object())
        first = self._first_paths.setdefault(fingerprint_of(path), path)
        return fingerprint_of(path) if first is path or first == path else path
