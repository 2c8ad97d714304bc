"""OpenQASM's classical types: casts, and arithmetic that keeps to the declared widths.

An `int` or `uint` with no width is unbounded, a `float` has 64 bits, and so has an `angle`.
"""

import cmath
import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from sponge_q.common.errors import InputError

MOST_BITS, ANGLE_BITS = 20_000, 64
INTEGERS = ("bool", "bit", "int", "uint")
DURATIONS = ("duration", "duration in dt")
_FLOATS: dict[int, Any] = {16: np.float16, 32: np.float32}


class Value(NamedTuple):
    """The number of an angle counts the 2^width parts of a turn."""

    kind: str
    number: Any
    width: int | None = None

    @property
    def real(self) -> float:
        if self.kind == "angle":
            return float(Fraction(self.number, 1 << (self.width or 0))) * math.tau
        if self.kind in ("complex", *DURATIONS):
            raise InputError(f"a real number is needed, not a {self.kind}")
        return self.number  # type: ignore[no-any-return]

    @property
    def whole(self) -> int:
        return whole(self.real)


def whole(number: float) -> int:
    if number != int(number):
        raise InputError(f"a whole number is needed, not {number}")
    return int(number)


def of_number(number: Any) -> Value:
    """A value with no declared width."""
    if not (
        number.bit_length() <= MOST_BITS if isinstance(number, int) else cmath.isfinite(number)
    ):
        raise InputError("an expression is too large, or has no real value")
    return Value(type(number).__name__, number)


def cast(value: Value, kind: str, width: int | None) -> Value:
    """As in C, a float loses its fraction, and an integer wraps around."""
    if kind in DURATIONS or value.kind in DURATIONS:
        if not (kind in DURATIONS and value.kind in DURATIONS):
            raise InputError(f"a {value.kind} cannot become a {kind}")
        return value
    if kind == "bool":
        return of_number(bool(value.number))
    if kind == "complex":
        number = value.number if value.kind == "complex" else value.real
        return Value(
            kind, complex(_rounded(number.real, width), _rounded(number.imag, width)), width
        )
    if kind == "float":
        return Value(kind, _rounded(value.real, width), width)
    if kind == "angle":
        width = width or ANGLE_BITS
        turns = Fraction(value.real / math.tau)
        if value.kind in ("angle", "bit"):
            turns = Fraction(value.number, 1 << (value.width or 1))
        return _wrapped(kind, round(turns * 2**width), width)
    return _wrapped(kind, int(value.number if value.kind == "angle" else value.real), width)


def _rounded(number: float, width: int | None) -> float:
    if width is not None and width < 64 and width not in _FLOATS:
        raise InputError(f"a float has 16, 32 or at least 64 bits, not {width}")
    with np.errstate(over="ignore"):
        return of_number(float(_FLOATS.get(width or 64, float)(number))).number  # type: ignore[no-any-return]


def _wrapped(kind: str, number: int, width: int | None) -> Value:
    if width is None:
        if kind == "uint" and number < 0:
            raise InputError(f"{number} as a uint depends on the width; declare one")
        return Value(kind, of_number(number).number)
    half = (1 << width >> 1) * (kind == "int")
    return Value(kind, (number + half) % (1 << width) - half, width)


def _quotient(top: int, bottom: int) -> int:
    """Rounded towards 0, as in C."""
    if not bottom:
        raise InputError("division by zero")
    return math.trunc(Fraction(top, bottom))


def _power(base: int, exponent: int) -> int:
    if (abs(base).bit_length() - 1) * exponent > MOST_BITS:
        raise OverflowError("a power is too large")
    return int(base**exponent)


_TESTS: dict[str, Callable[[Any, Any], Any]] = {
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le},
    **{">": operator.gt, ">=": operator.ge},
    **{"&&": lambda a, b: bool(a and b), "||": lambda a, b: bool(a or b)},
}
_ON_REALS: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"%": math.fmod, "**": math.pow},
}
_ON_INTEGERS: dict[str, Callable[[Any, Any], Any]] = {
    **_ON_REALS,
    **{"/": _quotient, "%": lambda a, b: a - b * _quotient(a, b), "**": _power},
    **{"&": operator.and_, "|": operator.or_, "^": operator.xor, ">>": operator.rshift},
    "<<": lambda number, bits: number * _power(2, bits),
}


def combined(sign: str, left: Value, right: Value) -> Value:
    """The result of a binary operator."""
    kinds, widths = {left.kind, right.kind}, (left.width, right.width)
    if not kinds.isdisjoint(DURATIONS):
        return _of_durations(sign, left, right)
    if "angle" in kinds and (found := _of_angles(sign, left, right)):
        return found
    if sign in _TESTS:
        numbers = (one.number if one.kind == "complex" else one.real for one in (left, right))
        return computed(_TESTS[sign], *numbers)
    width = max(widths) if None not in widths else None  # type: ignore[type-var]
    if kinds <= {*INTEGERS} and not (sign in ("**", "<<", ">>") and right.number < 0):
        number = _ON_INTEGERS[sign](left.number, right.number)
        if sign in ("<<", ">>"):
            return _wrapped(left.kind.replace("bool", "int"), number, left.width)
        if kinds == {"bit"} and sign in ("&", "|", "^"):
            return _wrapped("bit", number, width)
        widest = {one.kind for one in (left, right) if one.width == width}
        is_sized = width is not None and kinds <= {"int", "uint"}
        return (
            _wrapped("uint" if "uint" in widest else "int", number, width)
            if is_sized
            else of_number(number)
        )
    if sign not in _ON_REALS:
        raise InputError(f"{sign} takes integers, and shifts by no negative one")
    if "complex" in kinds:
        function = operator.pow if sign == "**" else _ON_REALS[sign]
        return computed(function, *(cast(one, "complex", None).number for one in (left, right)))
    floats = [one.width for one in (left, right) if one.kind == "float"]
    narrow = max(floats) if floats and None not in floats else None  # type: ignore[type-var]
    return cast(computed(_ON_REALS[sign], left.real, right.real), "float", narrow)


def _of_angles(sign: str, left: Value, right: Value) -> Value | None:
    """Apply an operator to angles. It returns None for one that only real numbers have."""
    width = max(one.width or 0 for one in (left, right) if one.kind == "angle")
    if sign in _TESTS or (left.kind == right.kind and sign not in ("*", "**", "<<", ">>")):
        numbers = (cast(one, "angle", width).number for one in (left, right))
        if sign in _TESTS:
            return computed(_TESTS[sign], *numbers)
        return _wrapped("uint" if sign == "/" else "angle", _ON_INTEGERS[sign](*numbers), width)
    is_scaled = right.kind in INTEGERS and sign in ("*", "/", "<<", ">>") and right.number >= 0
    if is_scaled or (left.kind in INTEGERS and sign == "*"):
        return _wrapped("angle", _ON_INTEGERS[sign](left.number, right.number), width)
    return None


def _of_durations(sign: str, left: Value, right: Value) -> Value:
    if left.kind == right.kind and (sign in _TESTS or sign == "/"):
        return computed({**_ON_REALS, **_TESTS}[sign], left.number, right.number)
    if sign not in ("+", "-", "*", "/") or (sign == "/" and right.kind in DURATIONS):
        raise InputError(f"a {left.kind} and a {right.kind} have no known result under {sign}")
    kinds = {left.kind, right.kind} & {*DURATIONS}
    # The length of dt is unknown. So a mixed sum is NaN, which only a delay can take.
    number = _ON_REALS[sign](left.number, right.number) if len(kinds) == 1 else math.nan
    return Value(min(kinds), number)


def negated(sign: str, value: Value) -> Value:
    """The result of a unary operator."""
    if sign == "!":
        return of_number(not value.number)
    if sign == "~" and value.kind not in (*INTEGERS, "angle"):
        raise InputError(f"~ takes bits, not a {value.kind}")
    number = ~int(value.number) if sign == "~" else -value.number
    if value.kind in ("uint", "angle", "int") or (value.kind, sign) == ("bit", "~"):
        return _wrapped("int" if value.width is None else value.kind, number, value.width)
    return of_number(number) if value.kind in INTEGERS else value._replace(number=number)


def computed(function: Callable[..., Any], *numbers: Any) -> Value:
    try:
        return of_number(function(*numbers))
    except (ValueError, TypeError):
        return of_number(math.nan)
