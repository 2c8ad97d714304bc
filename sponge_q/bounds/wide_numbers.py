"""Numbers on which a formula that was written for floats neither underflows nor overflows."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from numbers import Integral, Rational, Real
from typing import Any

from sponge_q.common.libraries import mpmath

MAX_EXPONENT = 300_000


class WideNumbers:
    """Makes the numbers for one evaluation.

    Attributes:
        has_underflowed: whether the formula turned one into a float that was too small to hold it.
    """

    def __init__(self, bits: int) -> None:
        self.has_underflowed = False
        self._bits = bits

    def __call__(self, value: Any) -> Any:
        return Wide(self, value)

    def real(self, value: Any) -> Any:
        if isinstance(value, Rational):
            return self._context.mpf(int(value.numerator)) / int(value.denominator)
        return self._context.mpf(value)

    @cached_property
    def _context(self) -> Any:
        context = mpmath.mp.clone()
        context.prec = self._bits
        return context


@Rational.register
class Wide:
    """An integer for as long as Python would keep one, and then a number of mpmath.

    It does not inherit from int, so that Python calls its reflected operators in `2.0 ** x`.
    """

    __array_ufunc__ = None

    def __init__(self, numbers: WideNumbers, value: Any) -> None:
        self._numbers = numbers
        self.value = int(value) if isinstance(value, Integral) else numbers.real(value)

    @property
    def numerator(self) -> int:
        return as_fraction(self.value).numerator

    @property
    def denominator(self) -> int:
        return as_fraction(self.value).denominator

    def __index__(self) -> int:
        return operator.index(self.value)

    def __int__(self) -> int:
        return int(self.value)

    def __float__(self) -> float:
        self._numbers.has_underflowed |= 0 < abs(self.value) < sys.float_info.min
        return float(self.value)

    def __bool__(self) -> bool:
        return bool(self.value)

    def __neg__(self) -> Wide:
        return Wide(self._numbers, -self.value)

    def __abs__(self) -> Wide:
        return Wide(self._numbers, abs(self.value))

    def _apply(self, function: Callable[[Any, Any], Any], other: Any, is_reflected: bool) -> Any:
        if not isinstance(other, Real):
            return NotImplemented
        theirs = other.value if isinstance(other, Wide) else Wide(self._numbers, other).value
        left, right = (theirs, self.value) if is_reflected else (self.value, theirs)
        if function is operator.truediv or (function is operator.pow and right < 0):
            left = self._numbers.real(left)
        result = function(left, right)
        return result if isinstance(result, bool) else Wide(self._numbers, result)


def _method(name: str, is_reflected: bool) -> Callable[[Wide, Any], Any]:
    return lambda self, other: self._apply(getattr(operator, name), other, is_reflected)


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "lshift", "rshift"):
    setattr(Wide, f"__{_name}__", _method(_name, is_reflected=False))
    setattr(Wide, f"__r{_name}__", _method(_name, is_reflected=True))
for _name in ("lt", "le", "gt", "ge", "eq", "ne"):
    setattr(Wide, f"__{_name}__", _method(_name, is_reflected=False))


def as_fraction(value: Any) -> Fraction:
    """Exactly, for a finite number of Python, NumPy or mpmath. Raises `OverflowError`."""
    if isinstance(value, Wide):
        return as_fraction(value.value)
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if not hasattr(value, "_mpf_"):
        has_ratio = hasattr(value, "as_integer_ratio")
        return Fraction(*value.as_integer_ratio()) if has_ratio else Fraction(float(value))
    is_negative, mantissa, exponent, _ = value._mpf_
    if exponent > MAX_EXPONENT:
        raise OverflowError(f"it is above 2^{MAX_EXPONENT}")
    # A smaller value is rounded up to about 2^-300000, far below any probability we compute.
    exponent = max(int(exponent), -MAX_EXPONENT)
    return int(-mantissa if is_negative else mantissa) * Fraction(2) ** int(exponent)
