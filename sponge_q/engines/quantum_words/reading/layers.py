"""Collecting gates on single qubits into layers across words, in whatever order they come.

A gate waits for the earlier gates on its qubits. If it is a lane of a layer, it then waits for the
other lanes. A layer that never fills shows that its word is several words.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NoReturn

from sponge_q.words.forms import BIT
from .placing import Layer, PlacedGate, Placer
from .program import Guard, Instruction, Loop, ProgramWriter
from .qubit_gates import QubitGate
from .wiring import MOST_EXPLICIT_BITS, GateOrigin, QubitWord, Strip


@dataclass(eq=False, slots=True)
class _Turn:
    placed: PlacedGate
    waits_for: int = 0
    later: list[_Turn] = field(default_factory=list)


def instructions_of(gates: Iterable[QubitGate], placer: Placer) -> Sequence[Instruction]:
    """Raises `StartAgain` once it has learnt something new about the words."""
    return _Collector(placer).collect(gates)


class _Collector:
    def __init__(self, placer: Placer) -> None:
        self._layout, self._placer = placer.layout, placer
        self._writer = ProgramWriter(placer.forms)
        self._open: dict[Layer, dict[int, _Turn]] = {}
        self._last_change: dict[Hashable, _Turn] = {}
        self._readers: dict[Hashable, dict[_Turn, None]] = {}
        # Hints that single qubits are a word: they control its lanes, or stand in a long row.
        self._lane_controls: dict[tuple[int, int], dict[int, int]] = {}
        self._rows: dict[Strip, None] = {}

    def collect(self, gates: Iterable[QubitGate]) -> Sequence[Instruction]:
        known: dict[QubitGate, PlacedGate] = {}
        for gate in self._singly(gates):
            if (placed := known.get(gate)) is None:
                placed = known[gate] = self._place(gate)
            if placed.write and not self._open:
                placed.write(self._writer)
            elif not (turn := self._queued(placed)).waits_for:
                self._start(turn)
            elif gate.queries:
                self._refine()
        if self._open:
            self._refine()
        self._follow_hints()
        return self._writer.finished()

    def _singly(self, gates: Iterable[QubitGate]) -> Iterator[QubitGate]:
        """Writes the whole words of each row at once, unless some layer is waiting for lanes."""
        for gate in gates:
            if gate.kind != "row":
                yield gate
                continue
            start = 0
            while start < len(gate.targets):
                count, write = (1, None) if self._open else self._placer.whole_words(gate, start)
                if write:
                    write(self._writer)
                else:
                    yield from map(gate.detail.single, range(len(gate.targets))[start:][:count])
                start += count

    def _place(self, gate: QubitGate) -> PlacedGate:
        placed = self._placer.place(gate)
        if gate.kind == "repeat":
            loop = Loop(instructions_of(gate.detail[0], self._placer), gate.detail[1])
            placed.write = lambda writer: writer.after_all(loop, Guard())
        if placed.word and placed.single_controls:
            for position, node in enumerate(placed.single_controls):
                key = placed.word.nodes[0], position
                if self._lane_controls.setdefault(key, {}).setdefault(placed.lane, node) != node:
                    self._align_controls(key)
                    self._lane_controls[key] = {placed.lane: node}
        row = gate.targets if gate.kind == "measure" else gate.controls
        if len(row) > MOST_EXPLICIT_BITS:
            self._rows[gate.targets if gate.kind == "measure" else tuple(dict(gate.controls))] = (
                None
            )
        return placed

    def _queued(self, placed: PlacedGate) -> _Turn:
        turn, last_change, readers = _Turn(placed), self._last_change, self._readers
        earlier = []
        for node in placed.read:
            readers.setdefault(node, {})[turn] = None
            if node in last_change:
                earlier.append(last_change[node])
        for node in placed.changed:
            if node in last_change:
                earlier.append(last_change[node])
            if node in readers:
                earlier += readers.pop(node)
            last_change[node] = turn
        for other in earlier:
            other.later.append(turn)
        turn.waits_for = len(earlier)
        return turn

    def _start(self, first: _Turn) -> None:
        ready, last_change = [first], self._last_change
        for turn in ready:
            placed, done = turn.placed, [turn]
            if placed.write:
                placed.write(self._writer)
            elif placed.layer and placed.word:
                lanes = self._open.setdefault(placed.layer, {})
                lanes[placed.lane] = turn
                if len(lanes) < len(placed.word.nodes):
                    continue
                self._write_layer(placed.layer, placed.word, lanes)
                done = list(self._open.pop(placed.layer).values())
            for one in done:
                for node in one.placed.changed:
                    if last_change[node] is one:
                        del last_change[node]
                for node in one.placed.read:
                    self._readers.get(node, {}).pop(one, None)
                for later in one.later:
                    later.waits_for -= 1
                    if not later.waits_for:
                        ready.append(later)

    def _write_layer(self, layer: Layer, word: QubitWord, lanes: dict[int, _Turn]) -> None:
        partner = None
        if layer.kind in ("xor", "dot"):
            strip = tuple([lanes[lane].placed.partner for lane in range(len(lanes))])
            partner = self._layout.place(strip[0])[0]
            if (partner.nodes, partner.sort) != (strip, word.sort):
                self._layout.wiring.align(word.nodes, strip, _origin(lanes))
                self._restart(_origin(lanes))
        elif layer.kind == "other":
            self._cut(layer, lanes)
        self._placer.writing(layer, word, partner)(self._writer)

    def _refine(self) -> NoReturn:
        """No later gate can fill the open layers, so cut the word of the earliest."""
        self._follow_hints()
        self._cut(*next(iter(self._open.items())))

    def _cut(self, layer: Layer, lanes: dict[int, _Turn]) -> NoReturn:
        word = next(iter(lanes.values())).placed.word
        assert word
        is_apart = any if layer.kind == "other" else lambda has: has[0] != has[1]
        gaps = pairwise(lane in lanes for lane in range(len(word.nodes)))
        cuts = (node for node, gap in zip(word.nodes, gaps, strict=False) if is_apart(gap))
        self._layout.wiring.cut(cuts, _origin(lanes))
        self._restart(_origin(lanes))

    def _restart(self, origin: GateOrigin) -> NoReturn:
        self._layout.wiring.restart_if_changed(self._layout.version)
        raise origin.refusal("treats the qubits of a word differently")

    def _follow_hints(self) -> None:
        layout = self._layout
        for key in self._lane_controls:
            self._align_controls(key)
        layout.wiring.restart_if_changed(layout.version)
        for row in self._rows:
            for is_single, group in groupby(row, self._is_single):
                if is_single and len(strip := tuple(group)) > MOST_EXPLICIT_BITS:
                    layout.wiring.align(strip, strip)
        layout.wiring.restart_if_changed(layout.version)

    def _is_single(self, node: int) -> bool:
        word = self._layout.place(node)[0]
        return word.sort == BIT and not word.is_queried

    def _align_controls(self, key: tuple[int, int]) -> None:
        """Where neighbouring lanes have controls of their own, those are a word."""
        controls, nodes = self._lane_controls[key], self._layout.place(key[0])[0].nodes
        for is_controlled, group in groupby(range(len(nodes)), controls.__contains__):
            lanes = list(group)
            if is_controlled and len(lanes) >= min(len(nodes), MOST_EXPLICIT_BITS + 1):
                strip = tuple(controls[lane] for lane in lanes)
                if len(set(strip)) == len(strip):
                    self._layout.wiring.align(nodes[lanes[0] : lanes[-1] + 1], strip)


def _origin(lanes: dict[int, _Turn]) -> GateOrigin:
    return next(iter(lanes.values())).placed.gate.origin
