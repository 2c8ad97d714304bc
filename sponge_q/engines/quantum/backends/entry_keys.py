"""An integer for each entry of g and H. That of g(s) is s, so a register's values are keys."""

from hashlib import shake_128

from sponge_q.engines.quantum.state.register import WORD_BITS
from sponge_q.games.quantum_simulator import Entry, OuterEntry


class EntryKeys:
    """Any other entry gets a hash as its key, which does not depend on the order of entries."""

    def __init__(self) -> None:
        self._keys: dict[Entry, int] = {}
        self._taken: set[int] = set()

    def __getitem__(self, entry: Entry) -> int:
        if isinstance(entry, OuterEntry) and not entry.state >> WORD_BITS:
            return entry.state
        if entry not in self._keys:
            parts = [hex(p) if isinstance(p, int) else p for p in vars(entry).values()]
            stream, length = shake_128("/".join(parts).encode()), 8
            while (key := int.from_bytes(stream.digest(length)[-8:]) >> 2) in self._taken:
                length += 8
            self._taken.add(key)
            self._keys[entry] = 1 << WORD_BITS | key
        return self._keys[entry]
