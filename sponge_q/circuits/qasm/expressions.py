"""Constant expressions: angles, sizes, indices, and parts of registers."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from openqasm3 import ast

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from .syntax import name_of, unsupported

T = TypeVar("T")
Constants = Mapping[str, float]
BUILT_IN: Constants = {
    **dict.fromkeys(("pi", "\N{GREEK SMALL LETTER PI}"), math.pi),
    **dict.fromkeys(("tau", "\N{GREEK SMALL LETTER TAU}"), math.tau),
    **dict.fromkeys(("euler", "\N{SCRIPT SMALL E}", "\N{EULER CONSTANT}"), math.e),
}
MOST_BITS = 20_000


def _power(base: float, exponent: float) -> float:
    if isinstance(base, int) and isinstance(exponent, int) and exponent >= 0:
        if (abs(base).bit_length() - 1) * exponent > MOST_BITS:
            raise OverflowError("a power is too large")
        return int(base**exponent)
    return math.pow(base, exponent)


_OPERATORS: Mapping[str, Callable[[Any, Any], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": operator.mod,
    "**": _power,
}
_FUNCTIONS: Mapping[str, Callable[[float], float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
    "ln": math.log,
}


def value_of(node: Any, constants: Constants) -> float:
    match node:
        case ast.IntegerLiteral() | ast.BooleanLiteral() | ast.BitstringLiteral():
            return int(node.value)
        case ast.FloatLiteral():
            return _checked(float, node.value)
        case ast.Identifier() if name_of(node) in constants:
            return constants[name_of(node)]
        case ast.Identifier():
            raise InputError(f"{brief(name_of(node))} is not a constant")
        case ast.UnaryExpression() if node.op.name == "-":
            return -value_of(node.expression, constants)
        case ast.BinaryExpression() if node.op.name in _OPERATORS:
            sides = value_of(node.lhs, constants), value_of(node.rhs, constants)
            return _checked(_OPERATORS[node.op.name], *sides)
        case ast.FunctionCall(arguments=[argument]) if node.name.name in _FUNCTIONS:
            return _checked(_FUNCTIONS[node.name.name], value_of(argument, constants))
    raise unsupported(node)


def _checked(function: Callable[..., float], *arguments: float) -> float:
    try:
        value = function(*arguments)
    except ValueError:
        value = math.nan
    if not (value.bit_length() <= MOST_BITS if isinstance(value, int) else math.isfinite(value)):
        raise InputError("an expression is too large, or has no real value")
    return value


def whole(value: float) -> int:
    if value != int(value):
        raise InputError(f"a whole number is needed, not {value}")
    return int(value)


def integer_of(node: Any, constants: Constants) -> int:
    return whole(value_of(node, constants))


def integers_in(node: Any, constants: Constants, size: int | None = None) -> Sequence[int]:
    """A set, a range with both of its ends, or one number.

    As indices into `size` items, negative ones count from the end, and a range may be open.
    """

    def number(one: Any) -> int:
        value = integer_of(one, constants)
        if size is not None and not -size <= value < size:
            raise InputError(f"the index {brief(value)} is outside a register of {size}")
        return value if size is None else value % size

    if not isinstance(node, ast.RangeDefinition):
        return list(map(number, node.values if isinstance(node, ast.DiscreteSet) else [node]))
    if not (step := 1 if node.step is None else integer_of(node.step, constants)):
        raise InputError("a range's step cannot be 0")
    if size is None and None in (node.start, node.end):
        raise unsupported(node, "give both ends of the range")
    way = 1 if step > 0 else -1
    first, last = (0, (size or 1) - 1)[::way]
    start = first if node.start is None else number(node.start)
    end = last if node.end is None else number(node.end)
    return range(start, end + way, step)


def part_of(
    node: Any, registers: Mapping[str, Sequence[T]], kind: str, constants: Constants
) -> Sequence[T]:
    """The qubits or bits that `node` names."""
    match node:
        case ast.Identifier() if name_of(node) in registers:
            return registers[name_of(node)]
        case ast.Identifier():
            raise InputError(f"no {kind} register is named {brief(name_of(node))}")
        case ast.Concatenation():
            sides = (part_of(side, registers, kind, constants) for side in (node.lhs, node.rhs))
            return [item for side in sides for item in side]
        case (
            ast.IndexedIdentifier(name=base, indices=[[index] | (ast.DiscreteSet() as index)])
            | ast.IndexExpression(collection=base, index=[index] | (ast.DiscreteSet() as index))
        ):
            register = part_of(base, registers, kind, constants)
            if not (places := integers_in(index, constants, len(register))):
                raise unsupported(node, "this range is empty")
            return [register[place] for place in places]
    raise unsupported(node)
