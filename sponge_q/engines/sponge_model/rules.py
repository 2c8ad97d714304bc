"""The sponge's games. Its internal function is a table g beside a compressed function D."""

from collections.abc import Callable
from functools import cache, cached_property, lru_cache
from typing import Any

from sponge_q.circuits.oracle_gates import bits_of
from sponge_q.construction.padding import joined_blocks
from sponge_q.construction.signatures import Fields, Signature
from sponge_q.construction.sponge import Sponge
from sponge_q.construction.sponge_signatures import parts_of
from sponge_q.engines.model.model import GameRules
from sponge_q.engines.model.programs import (
    CallProgram,
    CallView,
    CompressedFunction,
    FunctionTable,
    MeasureCall,
    Puncture,
    QueryDatabase,
    TableEntry,
    XorChosen,
    XorTable,
)
from sponge_q.games.quantum_simulator import Call, Entry, OuterEntry
from sponge_q.oracles.relations import built_in_form
from sponge_q.words.texts import UnknownMessage
from .checked_simulator import CheckedSimulator
from .word_call import WordCall

REMEMBERED_BLOCKS = 4096


class TableRules(GameRules):
    """Game 1 has no compressed oracle. In a sample, its outer parts are those of g."""

    def __init__(self, sponge: Sponge) -> None:
        self._sponge, self._state = sponge, Fields.of(*parts_of(sponge))
        self._outer, self.entry_bits = Fields.of(parts_of(sponge)[0]), sponge.rate
        self.tables = [FunctionTable("phi", self._state, self._state, is_enumerated=True)]
        self._random_oracle = cache(self._new_random_oracle)

    def program(self, signature: Signature) -> CallProgram:
        if not signature.real:
            return self._public
        length = signature.inputs.bits // self._sponge.rate
        tables = (self._random_oracle(length, index) for index in range(signature.blocks))
        return CallProgram(*map(XorTable, tables))

    @cached_property
    def _public(self) -> CallProgram:
        return CallProgram(XorTable(self.tables[0]))

    def _new_random_oracle(self, blocks: int, index: int) -> FunctionTable:
        """One output block of H, as a function of a padded message of this many blocks."""
        inputs = self._outer._replace(bits=blocks * self._sponge.rate)

        def label(padded: int) -> str:
            message = self._sponge.unpad(bits := bits_of(padded, inputs.bits))
            return f"{f'unpadded {bits}' if message is None else message}/{hex(index)}"

        return FunctionTable(("H", blocks, index), inputs, self._outer, label)


class SimulatorRules(TableRules):
    """Games 2 to 5. The simulator's three hooks are the code in the program."""

    def __init__(
        self, sponge: Sponge, inner: CompressedFunction, simulator: CheckedSimulator
    ) -> None:
        super().__init__(sponge)
        self.name, self._simulator, self._inner = simulator.name, simulator, inner
        self.tables = [g := FunctionTable("g", self._state, self._outer)]
        self._remembered_block = lru_cache(REMEMBERED_BLOCKS)(self._block)
        is_relation = not simulator.overrides("finds")
        built_in = built_in_form(simulator.relation) if is_relation else None
        sees = g if simulator.sees_outer_inputs else None
        self.databases = {self._inner: Puncture(simulator.finds, is_relation, built_in, sees)}

    def see(self, view: Any) -> Call:
        if not isinstance(view, CallView):
            return WordCall(self._sponge, view, self._inner)
        argument, interface, entries, held = view
        return Call(self._sponge, argument, entries(self._inner), interface, _outer_inputs=held)

    @cached_property
    def _public(self) -> CallProgram:
        overrides = self._simulator.overrides
        measurement = [MeasureCall(self._simulator.measures)] * overrides("measures")
        chosen = XorChosen(self._outer, self._outer_entry)
        outer = chosen if overrides("outer_entry") else XorTable(self.tables[0])
        return CallProgram(*measurement, outer, QueryDatabase(self._inner))

    def _outer_entry(self, call: Call, read: Callable[[TableEntry], int]) -> TableEntry:
        return self._entry(self._simulator.outer_entry(call, lambda one: read(self._entry(one))))

    def _entry(self, entry: Entry) -> TableEntry:
        if isinstance(entry, OuterEntry):
            return TableEntry(self.tables[0], entry.state)
        find = self._remembered_block if type(entry.message) is str else self._block
        return find(entry.message, entry.index)

    def _block(self, message: Any, index: int) -> TableEntry:
        blocks = message.blocks if type(message) is UnknownMessage else self._sponge.blocks(message)
        table = self._random_oracle(len(blocks), index)
        return TableEntry(table, joined_blocks(blocks, self._sponge.rate))
