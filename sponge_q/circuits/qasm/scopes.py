"""What each name stands for. A block's names hide those outside it."""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Sequence
from typing import Any, NamedTuple

import cirq

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from .values import Value, of_number

BUILT_IN = {
    **dict.fromkeys(("pi", "\N{GREEK SMALL LETTER PI}"), math.pi),
    **dict.fromkeys(("tau", "\N{GREEK SMALL LETTER TAU}"), math.tau),
    **dict.fromkeys(("euler", "\N{SCRIPT SMALL E}", "\N{EULER CONSTANT}"), math.e),
}


class QasmRegister(NamedTuple):
    """`kind` is "qubit" or "classical"."""

    kind: str
    parts: Sequence[Any]
    is_alias: bool = False


class QasmScope(NamedTuple):
    """The names that one block of a program can use.

    Attributes:
        has_integers: False in OpenQASM 2, where all division is real.
        divisions: by line, each inexact division of integers that was read as real, or was not.
    """

    names: ChainMap[str, Value | QasmRegister]
    has_integers: bool
    divisions: dict[tuple[int, bool], None]

    @staticmethod
    def outermost(has_integers: bool) -> QasmScope:
        built_in: dict[str, Any] = {name: of_number(number) for name, number in BUILT_IN.items()}
        return QasmScope(ChainMap({}, built_in), has_integers, {})

    def inside(self, names: dict[str, Any] | None = None) -> QasmScope:
        return QasmScope(self.names.new_child(names), self.has_integers, self.divisions)

    def declare(self, name: str, meaning: Value | QasmRegister) -> None:
        if name in self.names.maps[0]:
            raise InputError(f"the name {brief(name)} is taken")
        self.names[name] = meaning

    def find(self, name: str) -> Value | QasmRegister | None:
        """A hardware qubit such as $3 needs no declaration."""
        if name.startswith("$"):
            return QasmRegister("qubit", [cirq.NamedQubit(f"$[{name[1:].lstrip('0') or 0}]")])
        for names in self.names.maps:
            if name in names:
                return names[name]
        return None
