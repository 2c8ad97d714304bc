"""A game over named primitives: each is a table, a database, or a simulator's method."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from sponge_q.common.errors import InputError
from sponge_q.construction.named_signatures import NO_PERMUTATION, NamedSignatures
from sponge_q.construction.primitives import Parts, checked_answer, joined, split
from sponge_q.construction.scheme import IDEAL, Calls, Queryable
from sponge_q.construction.signatures import Signature
from sponge_q.engines.model.model import GameRules
from sponge_q.engines.model.programs import (
    CallProgram,
    CompressedFunction,
    FunctionTable,
    Puncture,
    QueryDatabase,
    TableEntry,
    XorChosen,
    XorTable,
)
from sponge_q.games.quantum_primitives import QuantumPrimitives, compressed_in, relations_in
from sponge_q.oracles.relations import built_in_form, holds_of
from sponge_q.user_code.failures import USER_FAILURES, simulator_failure
from .databases import Databases


class NamedRules(GameRules):
    def __init__(
        self,
        signatures: NamedSignatures,
        kind: type[QuantumPrimitives],
        compressed: Sequence[CompressedFunction],
    ) -> None:
        self._signatures, scheme = signatures, signatures.scheme
        self.name, self._scheme, self._kind = kind.__name__, scheme, kind
        self._declared = declared = {**scheme.primitives, IDEAL: scheme.ideal}
        self._table, self._program = cache(self._new_table), cache(self._new_program)
        # All games list the same tables, so that their samples draw the same entries.
        fixed = [name for name, one in declared.items() if not one.repeats]
        self.tables = [self._table(name, len(declared[name].inputs)) for name in fixed]
        self.entry_bits = max(sum(one.outputs) for one in declared.values())
        self._compressed = {
            str(one.name): one for one in compressed if one.name in compressed_in(kind)
        }
        self._relations = relations_in(kind)
        self.databases = {one: self._puncture(name) for name, one in self._compressed.items()}

    def program(self, signature: Signature) -> CallProgram:
        return self._program(
            IDEAL if signature.real else signature.name, len(signature.inputs.parts)
        )

    def is_in_relation(self, entries: Callable[[CompressedFunction], Any]) -> bool:
        """Whether Find catches these databases. `entries` gives the pairs in each."""
        databases = Databases(self._compressed, entries)
        return any(
            holds_of(relation, [databases[name] for name in names])
            for names, relation in self._relations
        )

    def _new_table(self, name: str, count: int) -> FunctionTable:
        shape = self._signatures.of(name, count)
        label = (lambda x: f"{name}/{count}/{hex(x)}") if self._declared[name].repeats else None
        return FunctionTable((name, count), shape.inputs, shape.outputs, label)

    def _new_program(self, name: str, count: int) -> CallProgram:
        table = self._table(name, count)
        if name == IDEAL:
            self._require_ideal_function()
        elif name in self._compressed:
            return CallProgram(QueryDatabase(self._compressed[name]))
        elif callable(getattr(self._kind, name, None)):
            return CallProgram(XorChosen(table.outputs, partial(self._simulated, name, table)))
        return CallProgram(XorTable(table))

    def _puncture(self, name: str) -> Puncture | None:
        if not self._relations:
            return None
        (names, relation), *others = self._relations
        built_in = None if others or names[1:] else built_in_form(relation)
        if built_in and names != (name,):
            return None  # That relation is false at the start, and this call cannot change it.
        return Puncture(partial(self._finds, self._compressed[name]), True, built_in)

    def _finds(self, queried: CompressedFunction, view: Any, own: int | None) -> bool:
        def entries(function: CompressedFunction) -> list[Any]:
            is_out = function == queried and own is not None
            return [*view.entries(function).items(), *[(view.argument, own)] * is_out]

        try:
            return self.is_in_relation(entries)
        except USER_FAILURES as error:
            raise simulator_failure(self._kind, error) from error

    def _simulated(
        self, name: str, own: FunctionTable, view: Any, read: Callable[[TableEntry], int]
    ) -> int:
        def look_up(other: str, is_inverse: bool, parts: Parts) -> Parts:
            if other == IDEAL:
                self._require_ideal_function()
            if other in self._compressed:
                raise InputError(f"{other} is compressed, so look at self.databases.{other}")
            table = self._table(other, len(parts))
            value = read(TableEntry(table, joined(parts, table.inputs.widths)))
            return split(value, table.outputs.widths)

        scheme = self._scheme
        try:
            simulator = self._kind(scheme.construction)
            simulator.databases = Databases(self._compressed, lambda one: view.entries(one).items())
            simulator.tables = Calls(scheme, look_up)
            simulator.ideal = Queryable(IDEAL, scheme.ideal, look_up)
            answer = getattr(simulator, name)(*split(view.argument, own.inputs.widths))
            return joined(checked_answer(name, self._declared[name], answer), own.outputs.widths)
        except USER_FAILURES as error:
            raise simulator_failure(self._kind, error) from error

    def _require_ideal_function(self) -> None:
        if (ideal := self._scheme.ideal).is_invertible:
            raise InputError(
                f"{NO_PERMUTATION}, and the ideal counterpart of {self._scheme.name} is a "
                + type(ideal).__name__,
                advice="declare a Function, or play the real world alone",
            )
