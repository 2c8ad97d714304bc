"""The sponge's queries and games. Its internal function is a table g beside a compressed one."""

from collections.abc import Callable, Iterable
from functools import cache, cached_property
from typing import Any

import cirq

from sponge_q.circuits.gates import Query, signature_of, sponge_of
from sponge_q.circuits.oracle_gates import bits_of
from sponge_q.common.checks import bit_string
from sponge_q.common.errors import InputError
from sponge_q.common.limits import Limits
from sponge_q.construction.signatures import Fields, Signature
from sponge_q.construction.sponge import Sponge
from sponge_q.construction.sponge_signatures import parts_of, private_signature, public_signature
from sponge_q.engines.model.model import Ask, GameRules, OracleModel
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
from sponge_q.games.game import Game, RandomTable
from sponge_q.games.quantum_simulator import Call, Entry, OuterEntry
from sponge_q.oracles.interfaces import not_padded
from sponge_q.oracles.relations import built_in_form
from sponge_q.words.texts import UnknownBits, UnknownMessage, text_of, value_of
from sponge_q.words.words import plain_if_few_bits
from .checked_simulator import CheckedSimulator
from .sizes import check_size
from .word_call import WordCall


class SpongeModel(OracleModel):
    construction: Sponge

    def __init__(self, sponge: Sponge) -> None:
        self.construction, self.parts = sponge, parts_of(sponge)
        self.public = public_signature(sponge)
        self.compressed = [CompressedFunction("D", self.public.inputs, Fields.of(self.parts[1]))]

    def rules(self, game: Game, output_blocks: int) -> GameRules:
        if isinstance(game.public, RandomTable):
            return _TableRules(self)
        return _SimulatorRules(self, CheckedSimulator(game, self.construction, output_blocks))

    def classical_query(self, ask: Ask, method: str, *arguments: Any) -> Any:
        sponge, (message, bits) = self.construction, arguments
        if method == "public":
            answer = ask(self.public, sponge.join(*arguments))
            return tuple(map(plain_if_few_bits, sponge.split(answer)))
        if method == "private":
            if type(message) is not UnknownBits:
                bit_string("the message", message)
            digest = ask(private_signature(sponge, len(message), bits), value_of(message))
            return text_of(digest, bits)
        if not sponge.is_padded(message):
            raise not_padded(sponge)
        signature = private_signature(sponge, len(message) * sponge.rate, bits, is_padded=True)
        digest, spans = ask(signature, _joined(message, sponge.rate)), signature.outputs.cut()
        blocks = (digest >> bits - s.stop & (1 << s.stop - s.start) - 1 for _, s in spans)
        return list(map(plain_if_few_bits, blocks))

    def signature_of(self, gate: cirq.Gate, name: str) -> Signature:
        if not isinstance(gate, Query):
            raise InputError(
                f"{name} is for the toolkit; the sponge's games answer PublicQuery and PrivateQuery"
            )
        if gate.sponge != self.construction:
            raise InputError(
                f"{name} was built for {gate.sponge}, but the games use {self.construction}; "
                "build the circuit and run it with the same sponge"
            )
        if gate.table is not None:
            raise InputError(f"{name} is bound to a table, so no game can answer it; unbind it")
        return signature_of(gate)

    def is_queried_by(self, circuit: cirq.AbstractCircuit) -> bool:
        return sponge_of(circuit) == self.construction

    def check_size(self, limits: Limits, sampled: Game | None = None) -> None:
        check_size(self.construction, limits, sampled)


class _TableRules(GameRules):
    """Game 1 has no compressed oracle. In a sample, its outer parts are those of g."""

    def __init__(self, model: SpongeModel) -> None:
        self._sponge, self._state = model.construction, model.public.inputs
        self._outer, self.entry_bits = Fields.of(model.parts[0]), self._sponge.rate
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
            return f"{self._sponge.unpad(bits_of(padded, inputs.bits))}/{hex(index)}"

        return FunctionTable(("H", blocks, index), inputs, self._outer, label)


class _SimulatorRules(_TableRules):
    """Games 2 to 5. The simulator's three hooks are the code in the program."""

    def __init__(self, model: SpongeModel, simulator: CheckedSimulator) -> None:
        super().__init__(model)
        self.name, self._simulator, (self._inner,) = simulator.name, simulator, model.compressed
        self.tables = [g := FunctionTable("g", self._state, self._outer)]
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
        message: Any = entry.message
        blocks = message.blocks if type(message) is UnknownMessage else self._sponge.blocks(message)
        table = self._random_oracle(len(blocks), entry.index)
        return TableEntry(table, _joined(blocks, self._sponge.rate))


def _joined(blocks: Iterable[int], rate: int) -> int:
    value = 0
    for block in blocks:
        value = value << rate | block
    return value
