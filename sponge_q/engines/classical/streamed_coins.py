"""Quick coins, which give outer and inner parts in order and need no label for them."""

import struct
from collections.abc import Iterator, Sequence, Set
from hashlib import shake_128
from itertools import chain, count

from sponge_q.construction.base import Construction
from sponge_q.construction.graph import SpongeGraph
from sponge_q.construction.path import SpongePath
from sponge_q.oracles.coins import Coins, Draws, EngineCoins, SeededCoins

WORD_CODES = {1: "B", 2: "H", 4: "I", 8: "Q"}
FIRST_DRAWS, GROWTH, MOST_GROWTHS = 16, 4, 3


class StreamedCoins(SeededCoins, EngineCoins):
    """Outer and inner parts come in order from SHAKE128, many to a call; the rest by label.

    Attributes:
        streams: those of each simulator that has been made on these coins.
    """

    streams: tuple["Streams", ...] = ()

    def rewind(self) -> None:
        super().rewind()
        self.streams = ()

    def draws(self, construction: Construction) -> Draws:
        self.streams += (Streams(construction, f"{self._prefix}stream", 2 * len(self.streams)),)
        return self.streams[-1]


class SharedCoins(StreamedCoins):
    """Coins for several of the paper's games, which draw in one order until a private query.

    From there on labels keep them in step.
    """

    @property
    def was_private_asked(self) -> bool:
        return any(streams.is_by_label for streams in self.streams)

    def before_private_query(self) -> None:
        for streams in self.streams:
            streams.is_by_label = True


class Streams(Draws):
    """Draws that need no label, until `is_by_label` is set."""

    def __init__(self, construction: Construction, name: str, earlier: int) -> None:
        super().__init__(construction)
        self.is_by_label = False
        self.outers = chain.from_iterable(_batches(f"{name} {earlier + 1}/", construction.rate))
        self.inners = chain.from_iterable(_batches(f"{name} {earlier + 2}/", construction.capacity))

    def block(self, coins: Coins, path: SpongePath) -> int:
        return super().block(coins, path) if self.is_by_label else next(self.outers)

    def outer(self, coins: Coins, graph: SpongeGraph, state: int) -> int:
        return super().outer(coins, graph, state) if self.is_by_label else next(self.outers)

    def inner(self, coins: Coins, state: int) -> int:
        return super().inner(coins, state) if self.is_by_label else next(self.inners)

    def fresh_inner(self, coins: Coins, taken: Set[int], state: int) -> int:
        if self.is_by_label or (inner := next(self.inners)) in taken:
            return super().fresh_inner(coins, taken, state)
        return inner


def _batches(name: str, bits: int) -> Iterator[Sequence[int]]:
    size = (bits + 7) // 8
    size = 1 << (size - 1).bit_length() if size <= max(WORD_CODES) else size
    for batch in count():
        draws = FIRST_DRAWS * GROWTH ** min(batch, MOST_GROWTHS)
        raw = shake_128(f"{name}{batch}".encode()).digest(draws * size)
        words: Sequence[int]
        if size in WORD_CODES:
            words = struct.unpack(f">{draws}{WORD_CODES[size]}", raw)
        else:
            words = [int.from_bytes(raw[at : at + size]) for at in range(0, len(raw), size)]
        spare = 8 * size - bits
        yield [word >> spare for word in words] if spare else words
