"""What one gate is, given the words: a step by itself, or one lane of a layer across a word."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple, NoReturn

from sponge_q.words.forms import BIT, Forms, StartAgain
from .matrices import HADAMARD
from .program import Guard, ProgramWriter, Reset, Xor
from .qubit_gates import MINUS_ONE, QubitGate
from .wiring import QubitWord, WordLayout

Writing = Callable[[ProgramWriter], None]
ORDER_OF_QUERIES = -1
LayerKind = Literal["hadamard", "xor", "dot", "reset", "other"]
_LAYERS: dict[str, LayerKind] = {"H": "hadamard", "CNOT": "xor", "reset": "reset"}


class Layer(NamedTuple):
    """Gates that must be given for each lane of the word in `slot`. Of kind "other" none may be.

    `values` are those on which the lane and its partner act as controls.
    """

    kind: LayerKind
    slot: int
    guard: Guard
    values: tuple[int, ...] = ()


@dataclass(eq=False, slots=True)
class PlacedGate:
    """A gate, with what it is for the current words.

    Attributes:
        changed, read: nodes and keys. Gates that only read one can pass each other.
        partner: the node that a lane is paired with.
        single_controls: its controls that are bits, with the word and the lane that it changes.
    """

    gate: QubitGate
    changed: Sequence[Hashable]
    read: Sequence[Hashable]
    write: Writing | None = None
    layer: Layer | None = None
    word: QubitWord | None = None
    lane: int = 0
    partner: int = 0
    single_controls: Sequence[int] = ()


class Placer:
    def __init__(self, layout: WordLayout, forms: Forms) -> None:
        self.layout, self.forms = layout, forms

    def whole_words(self, gate: QubitGate, start: int) -> tuple[int, Writing | None]:
        """How many gates of a row, from `start`, can be written as one, and how."""
        name, sources, _ = gate.detail
        if name == "X":
            return len(gate.targets) - start, self._flips(gate.targets[start:])
        word, partner = self.layout.place((sources or gate.targets)[start])[0], None
        span = slice(start, start + len(word.nodes))
        is_whole = word.sort != BIT and (sources or gate.targets)[span] == word.nodes
        if sources:
            partner = self.layout.place(gate.targets[start])[0]
            is_whole &= (partner.nodes, partner.sort) == (gate.targets[span], word.sort)
        layer = Layer(_LAYERS[name], word.slot, Guard(), (1,))
        return len(word.nodes), self.writing(layer, word, partner) if is_whole else None

    def _flips(self, nodes: Sequence[int]) -> Writing:
        constants: dict[int, int] = defaultdict(int)
        for word, lane in map(self.layout.place, nodes):
            constants[word.slot] ^= 1 << len(word.nodes) - 1 - lane

        def write(writer: ProgramWriter) -> None:
            for slot, constant in constants.items():
                writer.xor(slot, Xor(0, constant), Guard())

        return write

    def place(self, gate: QubitGate) -> PlacedGate:
        values, lanes, read = self._controls(gate)
        guard = Guard(values, gate.conditions)
        for word, lane in map(self.layout.place, gate.phase_of):
            is_middle = len(word.nodes) - 1 - lane in self.forms.middles
            self.forms.has_phase_by_width |= word.sort != BIT and is_middle
        placed = PlacedGate(gate, (*gate.targets, *(node for node, _ in lanes)), read)
        if gate.kind in ("query", "measure", "load", "repeat"):
            if lanes:
                self._cut_controls(gate)
            self._place_on_whole_words(placed, guard)
        elif gate.kind == "flip" or gate.detail == MINUS_ONE:
            self._place_linear(placed, lanes, guard)
        elif len(lanes) > 1:
            self._cut_controls(gate)
        else:
            self._place_other(placed, guard, bool(lanes))
        return placed

    def writing(self, layer: Layer, word: QubitWord, partner: QubitWord | None) -> Writing:
        """The function that writes a complete layer."""
        if layer.kind == "hadamard":
            return lambda writer: writer.hadamard(word, layer.guard)
        if partner is None:
            return lambda writer: writer.after_all(Reset(word.slot), layer.guard)
        ones = (1 << len(word.nodes)) - 1
        pairs = zip((word, partner), layer.values, strict=False)
        own, *other = (Xor(1 << one.slot, 0 if value else ones) for one, value in pairs)
        if layer.kind == "xor":
            return lambda writer: writer.xor(partner.slot, own, layer.guard)
        return lambda writer: writer.sign(own, other[0], layer.guard)

    def _controls(
        self, gate: QubitGate
    ) -> tuple[tuple[tuple[int, int], ...], list[tuple[int, int]], list[Hashable]]:
        """The values of whole words, the other controls, and all that the gate only reads."""
        by_slot: dict[int, list[tuple[int, int]]] = {}
        for control in gate.controls:
            by_slot.setdefault(self.layout.place(control[0])[0].slot, []).append(control)
        values, lanes = [], []
        read: list[Hashable] = [key for condition in gate.conditions for key in condition.keys]
        for slot, controls in sorted(by_slot.items()):
            if len(controls) < len(nodes := self.layout.place(controls[0][0])[0].nodes):
                lanes += controls
            else:
                digits = dict(controls)
                values.append((slot, int("".join([str(int(digits[node])) for node in nodes]), 2)))
                read += nodes
        return tuple(values), lanes, read

    def _place_linear(self, placed: PlacedGate, lanes: list[tuple[int, int]], guard: Guard) -> None:
        """A flip or a sign. On one lane it is an XOR or a dot product with a constant."""
        gate, place = placed.gate, self.layout.place
        ends = [*lanes, *((node, 1) for node in gate.targets)]
        if not ends:
            placed.write = lambda writer: writer.matrix((), MINUS_ONE, guard)
            return
        if len(ends) > 2 or len({place(node)[0].slot for node, _ in ends}) < len(ends):
            self._cut_controls(gate)
        word, lane = placed.word, placed.lane = place(ends[0][0])
        if len(ends) == 2:
            kind: Literal["xor", "dot"] = "xor" if gate.targets else "dot"
            values = tuple(value for _, value in (lanes if gate.targets else ends))
            placed.layer, placed.partner = Layer(kind, word.slot, guard, values), ends[1][0]
            return
        bit = 1 << len(word.nodes) - 1 - lane
        if word.sort != BIT:
            placed.single_controls = [n for n, _ in gate.controls if place(n)[0].sort == BIT]
        if not gate.targets:
            own = Xor(1 << word.slot, 0 if ends[0][1] else bit)
            placed.write = lambda writer: writer.sign(own, Xor(0, bit), guard)
        elif word.sort == BIT and len(guard.values) == len(gate.controls) == 1:
            ((slot, value),), rest = guard.values, Guard((), guard.conditions)
            placed.write = lambda writer: writer.xor(word.slot, Xor(1 << slot, 1 - value), rest)
        else:
            placed.write = lambda writer: writer.xor(word.slot, Xor(0, bit), guard)

    def _place_other(self, placed: PlacedGate, guard: Guard, has_lane_control: bool) -> None:
        gate = placed.gate
        places = [self.layout.place(node) for node in placed.changed]  # type: ignore[arg-type]
        wide = [(word, lane) for word, lane in places if word.sort != BIT]
        if wide:
            placed.word, placed.lane = wide[0]
            placed.layer = Layer("other", placed.word.slot, Guard())
            if (gate.kind == "hadamard" or gate.kind == "reset") and not has_lane_control:
                placed.layer = Layer(gate.kind, placed.word.slot, guard)
        elif gate.kind == "reset":
            placed.write = lambda writer: writer.after_all(Reset(places[0][0].slot), guard)
        elif gate.kind == "hadamard" and places[0][0].is_queried:
            placed.write = lambda writer: writer.hadamard(places[0][0], guard)
        else:
            slots, columns = tuple(word.slot for word, _ in places), gate.detail or HADAMARD
            placed.write = lambda writer: writer.matrix(slots, columns, guard)

    def _place_on_whole_words(self, placed: PlacedGate, guard: Guard) -> None:
        gate = placed.gate
        if gate.queries:
            placed.changed = (*placed.changed, ORDER_OF_QUERIES)
        if gate.kind == "query":
            placed.write = self._query(gate, guard)
        elif gate.kind == "load":
            placed.write = self._load(gate, guard)
        elif gate.kind == "measure":
            key, words = gate.detail.mkey, self.layout.words_in(gate.targets, gate.origin)
            inverted = "".join(str(int(bit)) for bit in gate.detail.full_invert_mask())
            values = list(_with_constants(words, inverted))
            placed.changed = (*placed.changed, key)
            placed.write = lambda writer: writer.measure(key, words, values)

    def _query(self, gate: QubitGate, guard: Guard) -> Writing:
        layout, signature, split = self.layout, gate.detail, gate.detail.source_bits
        source, target = map(layout.words_in, (gate.targets[:split], gate.targets[split:]))
        values, slots = [Xor(1 << word.slot) for word in source], tuple(w.slot for w in target)
        self.forms.lengths.update(filter(None, [signature.lengths]))
        if signature.padding:
            strip = sum(layout.wiring.strips_of(signature.inputs), ())[split:]
            constants = _with_constants(layout.words_in(strip), signature.padding)
            values += [Xor(0, value.constant) for value in constants]
        return lambda writer: writer.query(signature, values, slots, guard)

    def _load(self, gate: QubitGate, guard: Guard) -> Writing:
        layout, forms, nodes, known = self.layout, self.forms, gate.targets, gate.detail.known
        words, values = layout.words_in(nodes, gate.origin), []
        for shift, sort, form in gate.detail.pieces:
            strip = nodes[len(nodes) - shift - forms.widths[sort] : len(nodes) - shift]
            word = layout.place(strip[0])[0]
            if (word.nodes, word.sort) != (strip, sort):
                layout.wiring.align(strip, layout.examples[sort].nodes if sort else strip)
                raise StartAgain
            values.append((word.slot, Xor(form >> forms.shift, forms.constant_in(form))))
        constants = _with_constants(words, format(known, f"0{len(nodes)}b"))
        values += [(w.slot, Xor(0, one.constant)) for w, one in zip(words, constants, strict=True)]

        def write(writer: ProgramWriter) -> None:
            for slot, value in values:
                writer.xor(slot, value, guard)

        return write

    def _cut_controls(self, gate: QubitGate) -> NoReturn:
        """Make whole words of the lanes that it reads."""
        read = {node for node, _ in gate.controls}
        words = {word.slot: word for word, _ in map(self.layout.place, read)}
        gaps = (gap for word in words.values() for gap in pairwise(word.nodes))
        self.layout.wiring.cut((a for a, b in gaps if (a in read) != (b in read)), gate.origin)
        raise StartAgain


def _with_constants(words: Sequence[QubitWord], bits: str) -> Iterator[Xor]:
    """Each word with its share of `bits`, as far as those reach."""
    start = 0
    for word in words:
        if share := bits[start : start + len(word.nodes)]:
            yield Xor(1 << word.slot, int(share, 2))
        start += len(word.nodes)
