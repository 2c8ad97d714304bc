"""Which qubits form words. It is learnt from the circuits, and only ever refined.

A node is a qubit, or one bit of a model's part. Two strips of nodes are aligned if a query or a
layer of gates pairs them bit by bit. A word is a longest run that all strips keep together.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import cirq
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sponge_q.circuits.descriptions import SourceLine
from sponge_q.common.errors import LimitError
from sponge_q.construction.signatures import Fields, Part
from sponge_q.words.forms import BIT, StartAgain

Strip = tuple[int, ...]
MOST_WORDS_IN_A_PART = 24
MOST_EXPLICIT_BITS = 8
WHAT_WORKS = (
    "on a word the symbolic method takes XORs of constants and words, Hadamard gates on all of its "
    "qubits, controls on all of them, and measurements; other gates need a few qubits of their own"
)


class GateOrigin(NamedTuple):
    operation: cirq.Operation
    moment: int

    def refusal(self, fault: str, advice: str = WHAT_WORKS) -> LimitError:
        lines = [f"on {tag}" for tag in self.operation.tags if isinstance(tag, SourceLine)]
        text = " ".join(str(self.operation.untagged).split())
        name = text if len(text) <= 60 else f"{text[:56]} ..."
        place = lines[0] if lines else f"in moment {self.moment}"
        return LimitError(f"{name} {place} {fault}", advice=advice)


class QubitWord(NamedTuple):
    nodes: Strip
    sort: int
    slot: int
    is_queried: bool


class Wiring:
    """All that is known of how the nodes pair up.

    Attributes:
        strips: the nodes that stand for each of the model's parts.
        version: grows with each new fact.
    """

    def __init__(self, parts: Iterable[Part]) -> None:
        self.version = 0
        self._nodes: dict[Hashable, int] = {}
        self.strips = {part: self.nodes((part, bit) for bit in range(part.bits)) for part in parts}
        self._aligned = {(strip, strip): None for strip in self.strips.values()}
        self._cuts: set[int] = set()
        self._origins: list[tuple[GateOrigin, Sequence[int]]] = []

    def nodes(self, names: Iterable[Hashable]) -> Strip:
        known, names = self._nodes, list(names)
        with suppress(KeyError):
            return tuple(map(known.__getitem__, names))
        return tuple([known.setdefault(name, len(known)) for name in names])

    def strips_of(self, fields: Fields) -> list[Strip]:
        return [self.strips[part][: span.stop - span.start] for part, span in fields.cut()]

    def align(self, one: Strip, other: Strip, origin: GateOrigin | None = None) -> None:
        if one and (one, other) not in self._aligned:
            self._aligned[one, other] = None
            self._learn(one[-1:], origin)

    def cut(self, nodes: Iterable[int], origin: GateOrigin | None = None) -> None:
        """Ends a word after each of these nodes."""
        if new := set(nodes) - self._cuts:
            self._cuts |= new
            self._learn(list(new), origin)

    def restart_if_changed(self, version: int) -> None:
        if self.version != version:
            raise StartAgain

    def layout(self) -> WordLayout:
        count, ends = len(self._nodes), set(self._cuts)
        strips = list(dict.fromkeys(strip for pair in self._aligned for strip in pair))
        after: dict[int, int] = {}
        before: dict[int, int] = {}
        for left, right in (pair for strip in strips for pair in pairwise(strip)):
            if after.setdefault(left, right) != right:
                ends.add(left)
            if before.setdefault(right, left) != left:
                ends.update((left, before[right]))
        ends.update(node for strip in strips for node in (strip[-1], before.get(strip[0], -1)))
        edges = tuple(np.concatenate(side) for side in zip(*self._aligned, strict=True))
        graph = coo_array((np.ones(len(edges[0])), edges), shape=(count, count))
        lanes = connected_components(graph, directed=False)[1].tolist()
        last_lanes = {lanes[node] for node in ends - {-1}}
        after = {left: right for left, right in after.items() if lanes[left] not in last_lanes}

        layout, followers, sorts = WordLayout(self), set(after.values()), dict[int, int]()
        queried = {lanes[node] for strip in self.strips.values() for node in strip}
        for first in dict.fromkeys(n for strip in strips for n in strip if n not in followers):
            run, is_queried = [first], lanes[first] in queried
            while run[-1] in after:
                run.append(after[run[-1]])
            if len(run) > (1 if is_queried else MOST_EXPLICIT_BITS):
                sort = sorts.setdefault(lanes[first], len(sorts) + 1)
                layout.add(tuple(run), sort, is_queried)
            elif is_queried:
                layout.add((first,), BIT, is_queried)
        for part in self.strips.values():
            if len(layout.words_in(part)) > MOST_WORDS_IN_A_PART:
                raise self._too_many_words(lanes, {lanes[node] for node in part})
        return layout

    def _learn(self, nodes: Sequence[int], origin: GateOrigin | None) -> None:
        self.version += 1
        self._origins += [(origin, nodes)] if origin else []

    def _too_many_words(self, lanes: Sequence[int], part: set[int]) -> LimitError:
        """A few cuts are fine, so it names the first gate of the kind that made most."""
        fault = (
            f"splits a word, and a part of a state can have at most {MOST_WORDS_IN_A_PART} words"
        )
        counts: Counter[type] = Counter()
        blamed = [(o, sum(lanes[node] in part for node in nodes)) for o, nodes in self._origins]
        for origin, count in blamed:
            counts[type(origin.operation.gate)] += count
        if not counts.total():
            return LimitError(f"the code {fault}", advice="compare whole words")
        kind = counts.most_common(1)[0][0]
        alike = [one for one, count in blamed if count and type(one.operation.gate) is kind]
        return min(alike, key=lambda origin: origin.moment).refusal(fault)


class WordLayout:
    """Qubits' slots are even. The odd ones are for outcomes, and for what is traced out.

    Attributes:
        examples: a word of each sort but the bits.
    """

    def __init__(self, wiring: Wiring) -> None:
        self.wiring, self.version = wiring, wiring.version
        self.examples: dict[int, QubitWord] = {}
        self._places: dict[int, tuple[QubitWord, int]] = {}
        self._count = 0

    @property
    def widths(self) -> list[int]:
        return [1, *(len(word.nodes) for word in self.examples.values())]

    def add(self, nodes: Strip, sort: int, is_queried: bool) -> None:
        word = QubitWord(nodes, sort, 2 * self._count, is_queried)
        self._count += 1
        self._places.update((node, (word, lane)) for lane, node in enumerate(nodes))
        if sort != BIT:
            self.examples.setdefault(sort, word)

    def place(self, node: int) -> tuple[QubitWord, int]:
        """A node's word, and its lane there from the most significant."""
        if node not in self._places:
            self.add((node,), BIT, is_queried=False)
        return self._places[node]

    def words_in(self, strip: Strip, origin: GateOrigin | None = None) -> list[QubitWord]:
        """The words that make up `strip`. If it holds only a part of one, that is cut."""
        words, start = [], 0
        while start < len(strip):
            words.append(word := self.place(strip[start])[0])
            if strip[start : start + len(word.nodes)] != word.nodes:
                self._cut_to_fit(strip, origin)
            start += len(word.nodes)
        return words

    def sorts_in(self, strip: Strip) -> tuple[int, ...]:
        return tuple(word.sort for word in self.words_in(strip))

    def _cut_to_fit(self, strip: Strip, origin: GateOrigin | None) -> None:
        kept, inside = set(pairwise(strip)), set(strip)
        words = {word.slot: word for word, _ in map(self.place, strip)}
        gaps = (gap for word in words.values() for gap in pairwise(word.nodes) if gap not in kept)
        self.wiring.cut((gap[0] for gap in gaps if inside.intersection(gap)), origin)
        raise StartAgain
