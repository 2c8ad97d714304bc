"""Classical bits. Each is 0 at first, and later one bit of some Cirq measurement's outcome."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import cirq
from openqasm3 import ast

from sponge_q.common.errors import InputError
from sponge_q.common.limits import at_most
from .expressions import first_name_in, integer_of, part_of, type_of, value_of
from .scopes import QasmRegister, QasmScope
from .syntax import name_of, unsupported

MOST_CASES = 1000
Bit = tuple[str, int]
"""A name that is unique to one declaration of a register, and an index."""


class Source(NamedTuple):
    """The bit of this weight in an outcome of so many bits."""

    key: str
    weight: int
    bits: int


class OutcomeTest(NamedTuple):
    """Whether an outcome has this value under a mask, or with no mask as a whole."""

    key: str
    mask: int | None
    value: int

    def passes(self, outcomes: Mapping[str, int]) -> bool:
        outcome = outcomes[self.key]
        return (outcome if self.mask is None else outcome & self.mask) == self.value

    def condition(self, holds: bool) -> cirq.Condition:
        return cirq.BitMaskKeyCondition(self.key, -1, self.value, holds, self.mask)


Cases = list[tuple[cirq.Condition, ...]]
"""Cases that exclude each other. In each, all of its conditions hold."""
ALWAYS: Cases = [()]


def tests_for(sources: Sequence[Source | None], value: int) -> list[OutcomeTest] | None:
    """All pass just if these bits, least significant first, have the value. None if they cannot.

    Outcomes are compared whole, since the symbolic method cannot reverse the bits of a word.
    """
    masks, values = defaultdict[tuple[str, int], int](int), defaultdict[str, int](int)
    for place, source in enumerate(sources):
        digit = value >> place & 1
        if source is None and digit:
            return None
        if source is not None:
            masks[source.key, source.bits] |= source.weight
            values[source.key] |= source.weight * digit
    if value >> len(sources):
        return None
    return [
        OutcomeTest(key, None if mask.bit_count() == bits else mask, values[key])
        for (key, bits), mask in masks.items()
    ]


def both(first: Cases, second: Cases) -> Cases:
    at_most(MOST_CASES, len(first) * len(second), "the cases of a condition")
    return [tuple(dict.fromkeys(one + other)) for one in first for other in second]


class ClassicalBits:
    def __init__(self) -> None:
        self.sources: dict[Bit, Source] = {}

    def cases(self, node: Any, scope: QasmScope) -> tuple[Cases, Cases]:
        """The cases in which the condition holds, and those in which it fails."""
        if not reads_bits(node, scope):
            return (ALWAYS, []) if value_of(node, scope).number else ([], ALWAYS)
        match node:
            case ast.UnaryExpression() if node.op.name == "!":
                return self.cases(node.expression, scope)[::-1]
            case ast.BinaryExpression() if node.op.name in ("&&", "||"):
                # By De Morgan's law, "or" is "and" with the two results exchanged.
                way = 1 if node.op.name == "&&" else -1
                yes, no = self.cases(node.lhs, scope)[::way]
                next_yes, next_no = self.cases(node.rhs, scope)[::way]
                found = both(yes, next_yes), no + both(yes, next_no)
                return found if way == 1 else found[::-1]
            case ast.BinaryExpression() if node.op.name in ("==", "!="):
                sides = node.lhs, node.rhs
                bits, number = sides if reads_bits(node.lhs, scope) else sides[::-1]
                found = self._equal(bits, integer_of(number, scope), scope)
                return found if node.op.name == "==" else found[::-1]
        return self._equal(node, 0, scope)[::-1]

    def _equal(self, node: Any, value: int, scope: QasmScope) -> tuple[Cases, Cases]:
        kind, width = "bit", None
        if isinstance(node, ast.Cast):
            (kind, width), node = type_of(node.type, scope), node.argument
        if not first_name_in(node) or kind not in ("bit", "bool", "int", "uint"):
            raise unsupported(node, "a condition compares bits with constants, by == and !=")
        bits = part_of(node, "classical", scope)
        if width not in (None, len(bits)):
            raise InputError(f"{len(bits)} bits cannot be cast to {kind}[{width}]")
        if kind == "bool" and value == 1:
            return self._equal(node, 0, scope)[::-1]
        half = 1 << len(bits) >> 1 if kind == "int" and width else 0
        if not -half <= value < (2 if kind == "bool" else (1 << len(bits)) - half):
            return [], ALWAYS
        value %= 1 << len(bits)
        if len(set(bits)) < len(bits):
            raise unsupported(node, "name each bit once")
        if (tests := tests_for([self.sources.get(bit) for bit in bits], value)) is None:
            return [], ALWAYS
        passed = tuple(test.condition(True) for test in tests)
        return [passed], [(*passed[:n], test.condition(False)) for n, test in enumerate(tests)]


def reads_bits(node: Any, scope: QasmScope) -> bool:
    """Whether the expression names a register, and so is no constant."""
    if isinstance(node, ast.Identifier):
        return isinstance(scope.find(name_of(node)), QasmRegister)
    parts = vars(node).values() if isinstance(node, ast.QASMNode) else node
    return isinstance(node, ast.QASMNode | list) and any(reads_bits(one, scope) for one in parts)
