"""Integers that are XORs of shifted slices of some fields. Running code on them traces it."""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any, NoReturn

from sponge_q.words.signals import Signal


class NotAffine(Signal):
    """Code needs more of a value than XOR, slicing and joining give."""


class FieldSum:
    """The XOR of the integer `known` and some terms.

    Attributes:
        terms: maps a field's number and a shift to a mask. The term is `field << shift & mask`,
            where a negative shift goes to the right.
    """

    __slots__ = ("known", "terms")
    __array_ufunc__ = None

    def __init__(self, terms: Mapping[tuple[int, int], int], known: int = 0) -> None:
        self.terms, self.known = {key: mask for key, mask in terms.items() if mask}, known

    @staticmethod
    def of_field(number: int, bits: int) -> FieldSum:
        return FieldSum({(number, 0): (1 << bits) - 1})

    @staticmethod
    def of(value: Any) -> FieldSum:
        return value if type(value) is FieldSum else FieldSum({}, operator.index(value))

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """Code that tests for an int must take the branch that it takes on real values."""
        return int

    @property
    def mask(self) -> int:
        """The bits that depend on a field."""
        return reduce(operator.or_, self.terms.values(), 0)

    def at(self, fields: Sequence[Any]) -> Any:
        """Its value for these fields, which are integers or unknown words."""
        value = self.known
        for (number, shift), mask in self.terms.items():
            value ^= _shifted(fields[number] & _shifted(mask, -shift), shift)
        return value

    def __xor__(self, other: Any) -> Any:
        other, terms = FieldSum.of(other), dict(self.terms)
        for key, mask in other.terms.items():
            terms[key] = terms.get(key, 0) ^ mask
        return _plain_if_known(terms, self.known ^ other.known)

    def __and__(self, other: Any) -> Any:
        kept = operator.index(other)
        terms = {key: mask & kept for key, mask in self.terms.items()}
        return _plain_if_known(terms, self.known & kept)

    def __or__(self, other: Any) -> Any:
        return self + other if type(other) is FieldSum else self & ~operator.index(other) ^ other

    def __add__(self, other: Any) -> Any:
        other = FieldSum.of(other)
        if (self.known | self.mask) & (other.known | other.mask):
            raise NotAffine
        return self ^ other

    def __invert__(self) -> Any:
        return self ^ -1

    def __lshift__(self, bits: Any) -> Any:
        return self._moved(_exponent(1 << operator.index(bits)))

    def __rshift__(self, bits: Any) -> Any:
        return self._moved(-_exponent(1 << operator.index(bits)))

    def __mul__(self, other: Any) -> Any:
        return self << _exponent(other)

    def __floordiv__(self, other: Any) -> Any:
        return self >> _exponent(other)

    def __mod__(self, other: Any) -> Any:
        return self & (1 << _exponent(other)) - 1

    def __divmod__(self, other: Any) -> Any:
        return self // other, self % other

    __rxor__, __rand__, __ror__, __radd__, __rmul__ = __xor__, __and__, __or__, __add__, __mul__

    def _needs_its_value(self, *others: Any) -> NoReturn:
        raise NotAffine

    __index__ = __bool__ = __hash__ = __repr__ = __format__ = _needs_its_value
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _needs_its_value

    def _moved(self, bits: int) -> Any:
        pairs = self.terms.items()
        terms = {(number, shift + bits): _shifted(mask, bits) for (number, shift), mask in pairs}
        return _plain_if_known(terms, _shifted(self.known, bits))


def _plain_if_known(terms: Mapping[tuple[int, int], int], known: int) -> Any:
    return FieldSum(terms, known) if any(terms.values()) else known


def _shifted(value: Any, bits: int) -> Any:
    return value << bits if bits >= 0 else value >> -bits


def _exponent(power: Any) -> int:
    if (power := operator.index(power)) <= 0 or power.bit_count() > 1:
        raise NotAffine
    return int(power.bit_length() - 1)
