"""The stages of a call that run a simulator's own code on unknown words."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import DefaultContext, localcontext
from enum import Enum
from functools import partial
from numbers import Integral
from types import NoneType
from typing import Any, TypeVar

from sponge_q.common.errors import ProofError
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.on_words.hashes import ON_INTEGERS, ON_INTEGERS_ADVICE
from sponge_q.engines.quantum.backends.checked_simulator import CheckedSimulator
from sponge_q.engines.quantum_words.algebra.terms import Words
from sponge_q.games.quantum_simulator import Call, Entry, OuterEntry, RandomOracleEntry
from sponge_q.games.simulator import Caller
from sponge_q.words.forms import StartAgain
from sponge_q.words.points import Point
from sponge_q.words.texts import UnknownMessage
from sponge_q.words.words import UnknownOrder, Word, WordRefused, forms_of
from .oracles import OUTER_FUNCTION, random_oracle, uniform_slots, with_answer
from .parts import StateParts
from .paths import Leaf, TermPath, only
from .word_call import WordCall

T = TypeVar("T")
MeasuredWords = dict[tuple[int, int, int], int]
"""Numbers the words that simulators measure, by the integer that holds one, its shift and sort."""
MOST_MEASURED_WORDS = 1 << 16


@dataclass(frozen=True)
class _Question:
    simulator: CheckedSimulator
    parts: StateParts
    source: Words
    interface: Caller

    def _ask(
        self,
        path: TermPath,
        question: Callable[[WordCall], T],
        on_integers: Callable[[Call, int | None, Point], object],
    ) -> T:
        """A database has no order, so code that reads it must answer alike in a second one.

        `on_integers` asks the same of a plain call, whose input has the given entry in D.
        """
        source, entries = path.values(self.source), path.term.database
        view = partial(WordCall, path, self.parts, source, self.interface)
        with path.running(), localcontext(DefaultContext):
            answer = question(call := view(entries))
            reads_all = len(entries) > 1 and "database" in vars(call)
            if reads_all and answer != question(view(entries[::-1])):
                raise ProofError(
                    "a simulator's answer depends on the order of call.database",
                    advice="unknown words have no order, so treat it as a set",
                )
        sponge, parts = self.parts.sponge, self.parts
        plain = (part for one in path.constants for part in (one, *divmod(one, sponge.inner_count)))
        path.hashes.add_queried(plain)

        def agrees(point: Point) -> bool:
            def value(sorts: Sequence[int], forms: Words) -> int:
                return point.plain(path.number(sorts, forms))  # type: ignore[no-any-return]

            pairs = ((value(parts.sorts, e.input), value(parts.inner, e.value)) for e in entries)
            database, state = dict(sorted(pairs)), value(parts.sorts, source)
            inner = database.pop(state, None)
            with suppress(ProofError), localcontext(DefaultContext):
                again = on_integers(Call(sponge, state, database, self.interface), inner, point)
                return bool(_at(again, point, sponge) == _at(answer, point, sponge))
            return False

        if not path.hashes.replays_agree((self.simulator, type(self)), path.example, agrees):
            raise ProofError(f"a simulator {ON_INTEGERS}", advice=ON_INTEGERS_ADVICE)
        return answer


@dataclass(frozen=True)
class ChosenAnswer(_Question):
    target: tuple[int, ...]

    def act(self, path: TermPath) -> Leaf:
        if len(uniform_slots(path.term, self.target, path.forms)) == len(self.target):
            return only(path.term)
        parts, reads = self.parts, list[Any]()

        def read(entry: Entry) -> Any:
            name, argument = _function_of(entry, path, parts)
            functions = (parts.function(name, word) for word in range(len(parts.outer)))
            reads.append(path.number(parts.outer, [path.read(f, argument) for f in functions]))
            return reads[-1]

        def on_integers(call: Call, _: int | None, point: Point) -> Entry:
            script = iter(reads)
            return self.simulator.outer_entry(call, lambda _: point.plain(next(script)))

        try:
            entry = self._ask(
                path, lambda call: self.simulator.outer_entry(call, read), on_integers
            )
        except UnknownOrder:
            return Leaf(None)
        with path.running():
            return with_answer(path, parts, *_function_of(entry, path, parts), self.target)


@dataclass(frozen=True)
class ChosenFind(_Question):
    def act(self, path: TermPath) -> Leaf:
        def finds(call: WordCall) -> bool:
            own = call.own_entry
            return self.simulator.finds(call, own and path.number(self.parts.inner, own.value))

        try:
            found = self._ask(path, finds, lambda call, own, _: self.simulator.finds(call, own))
            return only(path.term, found)
        except UnknownOrder:
            return Leaf(None)


@dataclass(frozen=True)
class ChosenMeasurement(_Question):
    """Copies the unknown words of the result to slots of this call. The rest is the outcome."""

    words: MeasuredWords = field(compare=False)
    call_number: int

    def act(self, path: TermPath) -> Leaf:
        measures = self.simulator.measures
        try:
            result = self._ask(path, measures, lambda call, *_: measures(call))
        except UnknownOrder:
            return Leaf(None)
        integers: list[Any] = []
        changes = {}
        with path.running():
            shape = _without_integers(result, integers)
            for index, value in enumerate(integers):
                for shift, sort, _ in value.own_pieces if type(value) is Word else ():
                    if (index, shift, sort) not in self.words:
                        self.words[index, shift, sort] = len(self.words)
                        raise StartAgain  # Known integers must be split in the same way.
            for (index, shift, sort), number in self.words.items():
                if index < len(integers):
                    mask = (1 << path.forms.widths[sort]) - 1
                    (form,) = forms_of(integers[index] >> shift & mask, [sort], path.forms)
                    changes[~(self.call_number * MOST_MEASURED_WORDS + number)] = form
                    integers[index] &= ~(mask << shift)
        return only(path.term.with_words(changes), (shape, *integers))


def _at(answer: Any, point: Point, sponge: Sponge) -> object:
    """A simulator's answer at a point, in a form that can be compared."""
    if isinstance(answer, RandomOracleEntry):
        message: Any = point.plain(answer.message)
        is_padded = type(message) is UnknownMessage
        return point.plain(message.blocks if is_padded else sponge.blocks(message)), answer.index
    return point.plain(answer.state if isinstance(answer, OuterEntry) else answer)


def _without_integers(value: Any, integers: list[Any]) -> Hashable:
    if isinstance(value, tuple):
        return tuple(_without_integers(part, integers) for part in value)
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Integral) or getattr(value, "dtype", None) == "bool":
        integers.append(value if type(value) is Word else int(value))
        return int
    if isinstance(value, NoneType | bytes | Enum):
        return value
    raise WordRefused(f"be measured in a {type(value).__name__}; return integers or a tuple")


def _function_of(entry: Entry, path: TermPath, parts: StateParts) -> tuple[Hashable, Words]:
    """The name of a function, and the words of its argument."""
    sponge: Sponge = parts.sponge
    if isinstance(entry, OuterEntry):
        beyond = int(entry.state >> sponge.width)
        return (OUTER_FUNCTION[0], beyond), forms_of(entry.state, parts.sorts, path.forms)
    message: Any = entry.message
    is_padded = type(message) is UnknownMessage
    blocks = message.blocks if is_padded else sponge.blocks(message)
    words = (word for block in blocks for word in forms_of(block, parts.outer, path.forms))
    return random_oracle(len(blocks), entry.index), tuple(words)
