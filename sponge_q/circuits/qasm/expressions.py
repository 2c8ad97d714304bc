"""Constant expressions: angles, sizes, indices, and parts of registers."""

import cmath
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

from openqasm3 import ast

from sponge_q.common.checks import brief, whole_number
from sponge_q.common.errors import InputError
from .scopes import QasmRegister, QasmScope
from .syntax import line_of, name_of, unsupported
from .values import INTEGERS, MOST_BITS, Value, cast, combined, computed, negated, of_number

Use = Literal["integer", "real", "angle"]
"""What a value is for. In a gate's angle, Qiskit's exporter means 1/2 to be one half."""

_KINDS = {
    **{ast.BoolType: "bool", ast.BitType: "bit", ast.IntType: "int", ast.UintType: "uint"},
    **{ast.FloatType: "float", ast.AngleType: "angle", ast.ComplexType: "complex"},
    ast.DurationType: "duration",
}
_SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0}
_OF_A_REAL: Mapping[str, Callable[[float], float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
    "ln": math.log,
    "floor": lambda number: float(math.floor(number)),
    "ceiling": lambda number: float(math.ceil(number)),
}
_OF_A_COMPLEX: Mapping[str, Callable[[complex], complex]] = {
    **{"exp": cmath.exp, "sqrt": cmath.sqrt},
    **{"real": lambda number: number.real, "imag": lambda number: number.imag},
}


def value_of(node: Any, scope: QasmScope, use: Use = "integer") -> Value:
    match node:
        case ast.IntegerLiteral() | ast.BooleanLiteral() | ast.FloatLiteral():
            return of_number(node.value)
        case ast.Identifier():
            if isinstance(found := scope.find(name_of(node)), Value):
                return found
            raise InputError(f"{brief(name_of(node))} is not a constant")
        case ast.BinaryExpression():
            left, right = value_of(node.lhs, scope, use), value_of(node.rhs, scope, use)
            if node.op.name == "/" and left.kind in INTEGERS and right.kind in INTEGERS:
                left = _dividend(node, left, right, scope, use)
            return combined(node.op.name, left, right)
        case ast.UnaryExpression():
            return negated(node.op.name, value_of(node.expression, scope, use))
        case ast.BitstringLiteral():
            return Value("bit", node.value, node.width)
        case ast.ImaginaryLiteral():
            return of_number(node.value * 1j)
        case ast.DurationLiteral() if node.unit.name in _SECONDS:
            return Value("duration", node.value * _SECONDS[node.unit.name])
        case ast.DurationLiteral():
            return Value("duration in dt", node.value)
        case ast.Cast():
            return cast(value_of(node.argument, scope), *type_of(node.type, scope))
        case ast.IndexExpression(index=[index] | (ast.DiscreteSet() as index)):
            value = value_of(node.collection, scope)
            if value.width is not None and value.kind in (*INTEGERS, "angle"):
                places = integers_in(index, scope, value.width)
                digits = ((value.number >> place & 1) << at for at, place in enumerate(places))
                return Value("bit", sum(digits), len(places))
        case ast.FunctionCall():
            arguments = [value_of(one, scope, use) for one in node.arguments]
            if (result := _called(name_of(node.name), *arguments)) is not None:
                return result
    raise unsupported(node)


def _dividend(node: Any, left: Value, right: Value, scope: QasmScope, use: Use) -> Value:
    """A float if this division of integers is real."""
    if not right.number or not left.number % right.number:
        return left
    if scope.has_integers and use != "integer":
        scope.divisions[line_of(node), use == "angle"] = None
    return left if scope.has_integers and use != "angle" else cast(left, "float", None)


def _called(name: str, *arguments: Value) -> Value | None:
    match name, arguments:
        case (_, [Value("complex") as one]) | ("real" | "imag", [one]) if name in _OF_A_COMPLEX:
            return computed(_OF_A_COMPLEX[name], one.number)
        case _, [one] if name in _OF_A_REAL:
            return computed(_OF_A_REAL[name], one.real)
        case "mod", [left, right]:
            return combined("%", left, right)
        case "popcount", [Value("bit" | "uint") as bits]:
            return of_number(bits.number.bit_count())
        case "rotl" | "rotr", [Value("bit" | "uint", number, int(width)) as bits, by] if width:
            turn = (by.whole if name == "rotl" else -by.whole) % width
            return cast(of_number(number << turn | number >> width - turn), bits.kind, width)
    return None


def type_of(node: Any, scope: QasmScope) -> tuple[str, int | None]:
    """The kind and the width of a declared type."""
    if (kind := _KINDS.get(type(node))) is None:
        raise unsupported(node)
    size = getattr(node.base_type if kind == "complex" else node, "size", None)
    if size is None:
        return kind, 1 if kind == "bit" else None
    return kind, whole_number("a width", integer_of(size, scope), int(kind != "bit"), MOST_BITS)


def converted(value: Value, kind: str, width: int | None) -> Value:
    """Convert a value for a declaration or a loop. Unlike a cast, this drops no fraction."""
    if value.kind == "float" and kind in ("int", "uint", "bit"):
        value = of_number(value.whole)
    if value.kind == kind == "bit" and value.width != width:
        raise InputError(f"{value.width} bits are given for {width}")
    return cast(value, kind, width)


def use_of(kind: str) -> Use:
    return "integer" if kind in INTEGERS else "real"


def integer_of(node: Any, scope: QasmScope) -> int:
    return value_of(node, scope).whole


def integers_in(node: Any, scope: QasmScope, size: int | None = None) -> Sequence[int]:
    """A set, a range with both of its ends, or one number.

    As indices into `size` items, negative ones count from the end, and a range may be open.
    """

    def number(one: Any) -> int:
        value = integer_of(one, scope)
        if size is not None and not -size <= value < size:
            raise InputError(f"the index {brief(value)} is outside a register of {size}")
        return value if size is None else value % size

    if not isinstance(node, ast.RangeDefinition):
        return list(map(number, node.values if isinstance(node, ast.DiscreteSet) else [node]))
    if not (step := 1 if node.step is None else integer_of(node.step, scope)):
        raise InputError("a range's step cannot be 0")
    if size is None and None in (node.start, node.end):
        raise unsupported(node, "give both ends of the range")
    way = 1 if step > 0 else -1
    first, last = (0, (size or 0) - 1)[::way]
    start = first if node.start is None else number(node.start)
    end = last if node.end is None else number(node.end)
    return range(start, end + way, step)


def first_name_in(node: Any) -> str:
    """The name that a register's part starts with. Empty for any other expression."""
    match node:
        case ast.Identifier():
            return name_of(node)
        case (
            ast.IndexedIdentifier(name=base)
            | ast.IndexExpression(collection=base)
            | ast.Concatenation(lhs=base)
        ):
            return first_name_in(base)
    return ""


def part_of(node: Any, kind: str, scope: QasmScope) -> Sequence[Any]:
    """The qubits or bits that `node` names. `kind` is that of a `QasmRegister`."""
    match node:
        case ast.Identifier():
            found = scope.find(name_of(node))
            if isinstance(found, QasmRegister) and found.kind == kind:
                return found.parts
            raise InputError(f"no {kind} register is named {brief(name_of(node))}")
        case ast.Concatenation():
            return [item for side in (node.lhs, node.rhs) for item in part_of(side, kind, scope)]
        case ast.IndexedIdentifier():
            return _indexed(node, part_of(node.name, kind, scope), node.indices, scope)
        case ast.IndexExpression():
            return _indexed(node, part_of(node.collection, kind, scope), [node.index], scope)
    raise unsupported(node)


def _indexed(
    node: Any, parts: Sequence[Any], indices: Sequence[Any], scope: QasmScope
) -> Sequence[Any]:
    for index in indices:
        if isinstance(index, list) and len(index) != 1:
            raise unsupported(node)
        places = integers_in(index[0] if isinstance(index, list) else index, scope, len(parts))
        if not places:
            raise unsupported(node, "this range is empty")
        parts = [parts[place] for place in places]
    return parts
