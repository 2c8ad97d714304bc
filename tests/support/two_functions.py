"""A model that is no sponge: h2(h1(a), b), where h1 and h2 differ in both of their widths."""

from dataclasses import dataclass

import sponge_q as sq
from sponge_q.construction.signatures import Fields, Part, Signature
from sponge_q.engines.model.model import GameRules, OracleModel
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
from sponge_q.oracles.relations import built_in_form
from sponge_q.words.containers import inner_dict


@dataclass(frozen=True)
class Sizes(sq.Construction):
    rate: int
    capacity: int

    real_answer = ideal_answer = query_cost = None


def holding(h1, h2):
    """A game's public interface, which says how each function is held."""
    return type(f"{h1}, {h2}", (sq.QuantumSimulator,), {"ways": (h1, h2)})


class TwoFunctions(OracleModel):
    def __init__(self, sizes):
        self.construction = sizes
        narrow, wide = self.parts = Part("narrow", sizes.rate), Part("wide", sizes.capacity)
        self.h1 = Signature("h1", Fields.of(narrow), Fields.of(wide))
        self.h2 = Signature("h2", Fields.of(wide, narrow), Fields.of(narrow))
        inputs, output = Fields.of(narrow, narrow), Fields.of(narrow)
        self.private = Signature("private", inputs, output, cost=4, real=self._real)
        self.compressed = [CompressedFunction(*vars_of(one)) for one in (self.h1, self.h2)]

    def _real(self, call, a, b):
        (y,) = call(self.h1, a ^ 1)
        return call(self.h2, y, b)

    def rules(self, game, output_blocks):
        return _Rules(self, game.public.ways)

    def classical_query(self, ask, method, selector, value):
        return 0, ask((self.h1, self.h2)[selector], value)


def vars_of(signature):
    return signature.name, signature.inputs, signature.outputs


class _Rules(GameRules):
    name = "two functions"

    def __init__(self, model, ways):
        self._model, self.entry_bits = model, model.construction.capacity
        self._ideal = FunctionTable(*vars_of(model.private))
        self.tables, self.databases = [self._ideal], {}
        self._programs = {"private": CallProgram(XorTable(self._ideal))}
        for function, way in zip(model.compressed, ways, strict=True):
            self._programs[function.name] = CallProgram(self._step(function, way))

    def program(self, signature):
        return self._programs[signature.name]

    def _step(self, function, way):
        if way in ("compressed", "punctured", "punctured by code"):
            self.databases[function] = None if way == "compressed" else _puncture(function, way)
            return QueryDatabase(function)
        self.tables.append(FunctionTable(*vars_of(function), is_enumerated=way == "enumerated"))
        if way == "simulated":
            return XorChosen(function.outputs, self._from_the_ideal)
        return XorTable(self.tables[-1])

    def _from_the_ideal(self, view, read):
        bits = self._model.construction.rate
        y, b = divmod(view.argument, 1 << bits)
        inputs = [a for a, value in view.entries(self._model.compressed[0]).items() if value == y]
        if len(inputs) != 1:
            return TableEntry(self.tables[-1], view.argument)
        mask = read(TableEntry(self.tables[-1], 0))
        return TableEntry(self._ideal, (inputs[0] ^ 1) << bits | b ^ mask)


def _puncture(function, way):
    relation = sq.COLLISION | sq.preimage(1)

    def finds(view, own):
        entry = [] if own is None else [(view.argument, own)]
        return inner_dict([*view.entries(function).items(), *entry]) in relation

    return Puncture(finds, True, built_in_form(relation) if way == "punctured" else None)
