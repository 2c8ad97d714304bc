"""An integer for each entry of a game's tables."""

from collections.abc import Sequence
from hashlib import shake_128
from typing import Any

from sponge_q.engines.model.programs import FunctionTable, RandomFunctionShape, TableEntry
from sponge_q.engines.quantum.state.register import WORD_BITS


class Interleaved:
    """Gives the inputs of several functions distinct keys. Those of a single one are its keys."""

    def __init__(self, functions: Sequence[RandomFunctionShape]) -> None:
        self.places = {function: place for place, function in enumerate(functions)}
        self.count = len(functions)

    def keys(self, function: RandomFunctionShape, inputs: Any) -> Any:
        return inputs if self.count == 1 else inputs * self.count + self.places[function]

    def of(self, function: RandomFunctionShape, pairs: Any) -> dict[int, int]:
        """The function's share of these pairs of a key and a content, as inputs and values."""
        count, place = self.count, self.places[function]
        return {key // count: content - 1 for key, content in pairs if key % count == place}


class EntryKeys(Interleaved):
    """A labelled or wide entry gets a hash as its key, which ignores the order of the entries."""

    def __init__(self, tables: Sequence[FunctionTable]) -> None:
        super().__init__(tables)
        self._hashed: dict[object, int] = {}
        self._taken: set[int] = set()

    def __getitem__(self, entry: TableEntry) -> int:
        table, argument = entry
        if not table.label and not (argument := self.keys(table, argument)) >> WORD_BITS:
            return argument
        if (name := (table.name, argument)) not in self._hashed:
            stream, length = shake_128((table.label or hex)(argument).encode()), 8
            while (key := int.from_bytes(stream.digest(length)[-8:]) >> 2) in self._taken:
                length += 8
            self._taken.add(key)
            self._hashed[name] = 1 << WORD_BITS | key
        return self._hashed[name]
