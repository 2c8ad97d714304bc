"""Checks of users' arguments, so that each kind of mistake is worded once."""

import operator
import reprlib
import sys
from collections.abc import Collection
from math import isfinite
from types import NoneType
from typing import Any

from .errors import InputError

Scalar = bool | int | float | str | None
MAX_DIGITS = 4300  # Python converts no longer integer to text.
TOO_LONG: int = 10**MAX_DIGITS


def brief(value: object) -> str:
    """A short, one-line repr for a message."""
    if isinstance(value, int) and value.bit_length() > 64:
        return f"a {value.bit_length()}-bit number"
    shortener = reprlib.Repr()
    shortener.maxstring = shortener.maxother = 60
    return " ".join(shortener.repr(value).split())


def whole_number(name: str, value: Any, low: int, high: int | None = None) -> int:
    """`value` as an int, if it is an integer from `low` to `high` inclusive."""
    try:
        number = int(operator.index(value))
    except TypeError:
        number = None
    if number is None or number < low or (high is not None and number > high):
        allowed = f"of at least {low}" if high is None else f"from {low} to {brief(high)}"
        raise InputError(f"{name} must be an integer {allowed}, not {brief(value)}")
    return number


def bit_string(name: str, value: object) -> str:
    if not isinstance(value, str) or value.strip("01"):
        raise InputError(f"{name} must be a string of 0 and 1, such as '0110', not {brief(value)}")
    return value


def one_of(name: str, value: object, choices: Collection[object]) -> None:
    if value not in list(choices):
        listed = ", ".join(map(str, choices))
        raise InputError(f"unknown {name} {brief(value)}; choose from: {listed}")


def named(name: str, value: Any, choices: Collection[str]) -> str:
    """The choice that `value` names, whatever its letter case and with _ for -."""
    one_of(name, found := spelled_as(value, choices), choices)
    return found


def spelled_as(value: str, choices: Collection[str]) -> str:
    """The choice that `value` spells, or `value` itself if it matches none."""
    alike = [choice for choice in choices if _folded(choice) == _folded(value)]
    return alike[0] if len(alike) == 1 else value


def _folded(name: object) -> object:
    return name.strip().casefold().replace("_", "-") if isinstance(name, str) else name


def instance_of(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, not {brief(value)}")


def is_scalar(value: object) -> bool:
    """Whether JSON holds `value` as it is."""
    if type(value) is int:
        return abs(value) < TOO_LONG
    return isfinite(value) if type(value) is float else type(value) in (bool, str, NoneType)


def recorded(value: Any) -> Scalar:
    """A parameter's value as a report stores it: as text, unless JSON can hold it."""
    if is_scalar(value := without_numpy(value)):
        return value  # type: ignore[no-any-return]
    if isinstance(value, list | tuple) and all(map(is_scalar, value)):
        return repr(value)
    return brief(value)


def without_numpy(value: Any) -> Any:
    """Python's own numbers and lists in place of NumPy's, also inside a list or a tuple."""
    if type(value) in (list, tuple):
        return type(value)(map(without_numpy, value))
    numpy = sys.modules.get("numpy")
    return value.tolist() if numpy and isinstance(value, numpy.generic | numpy.ndarray) else value
