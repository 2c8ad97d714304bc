"""Reports as versioned JSON. The layout follows the result classes field by field."""

import json
import re
from dataclasses import fields, is_dataclass
from fractions import Fraction
from math import isfinite
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from sponge_q.checks import brief
from sponge_q.errors import InputError

FORMAT = "sponge-q report"
# Renaming, adding or removing a field of a result class changes the format: raise this number,
# migrate older documents in `loads`, and keep a stored sample of each version in the tests.
VERSION = 3
MAX_DIGITS = 4300  # Python converts no longer integer to text.
TOO_LONG: int = 10**MAX_DIGITS
MAX_FRACTION_BITS = 400_000
_HEX = f"[0-9a-f]{{1,{MAX_FRACTION_BITS // 4}}}"

# Versions 1 and 2 have this one assumption, as a note in these very words.
NOT_REPRODUCIBLE = (
    "The distinguisher or a simulator uses randomness or state other than its coins, so the seed "
    "does not reproduce these numbers. The intervals hold only if the runs are independent."
)

Scalar = bool | int | float | str | None

T = TypeVar("T")


def dumps(report: Any) -> str:
    document = {"format": FORMAT, "version": VERSION, **_encode(report)}
    return json.dumps(document, indent=2, allow_nan=False)


def loads(kind: type[T], text: str | bytes) -> T:
    try:
        # Given bytes, json detects UTF-8, -16 and -32 by itself.
        document = json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text)
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"not JSON ({error}); pass the bytes of a stored report") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'not a report: its "format" should be "{FORMAT}"')
    version = _decode_scalar(int, document.get("version"), "version")
    if not 1 <= version <= VERSION:
        raise InputError(
            f"the report has format version {brief(version)} and this release reads versions 1 "
            f"to {VERSION}; upgrade sponge-q"
        )
    if version == 1:
        _upgrade_from_1(document)
    if version <= 2:
        _upgrade_from_2(document)
    report: T = _decode(kind, document, "")
    return report


def _upgrade_from_1(document: dict[str, Any]) -> None:
    document.update(parameters={}, precision=None)
    games = document.get("games")
    for game in games.values() if isinstance(games, dict) else ():
        if isinstance(game, dict):
            game["name"] = ""


def _upgrade_from_2(document: dict[str, Any]) -> None:
    notes = document.get("notes")
    is_noted = isinstance(notes, list) and NOT_REPRODUCIBLE in notes
    document["assumptions"] = [NOT_REPRODUCIBLE] * is_noted


def damaged(place: str, expected: str) -> InputError:
    return InputError(f"the report is damaged: {place.lstrip('.')} should be {expected}")


def is_scalar(value: object) -> bool:
    """Whether JSON holds `value` as it is."""
    if type(value) is int:
        return abs(value) < TOO_LONG
    return isfinite(value) if type(value) is float else type(value) in (bool, str, NoneType)


def _encode(value: Any) -> Any:
    if is_dataclass(value):
        return {
            field.name: _encode(getattr(value, field.name))
            for field in fields(value)
            if field.compare or getattr(value, field.name) is not None
        }
    if isinstance(value, dict):
        return {str(key): _encode(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_encode(item) for item in value]
    if isinstance(value, Fraction):
        is_long = max(value.numerator, value.denominator) >= TOO_LONG
        return f"{value.numerator:#x}/{value.denominator:#x}" if is_long else str(value)
    return value


def _decode(kind: Any, value: Any, place: str) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if kind == dict[str, Scalar]:
        if not isinstance(value, dict) or not all(map(is_scalar, value.values())):
            raise damaged(place, "an object of numbers, strings, booleans and nulls")
        return dict(sorted(value.items()))
    if origin in (Union, UnionType):
        if NoneType in arguments:
            return None if value is None else _decode(arguments[0], value, place)
        return _decode(Fraction if isinstance(value, str) else float, value, place)
    if origin is Literal:
        if value not in arguments:
            raise damaged(place, "one of: " + ", ".join(arguments))
        return value
    if origin is tuple:
        if not isinstance(value, list) or (... not in arguments and len(value) != len(arguments)):
            raise damaged(place, "a list" if ... in arguments else f"a list of {len(arguments)}")
        return tuple(_decode(arguments[0], item, f"{place}[{i}]") for i, item in enumerate(value))
    if origin is dict:
        if not isinstance(value, dict) or not all(re.fullmatch("[0-9]{1,18}", k) for k in value):
            raise damaged(place, "an object with numbers as keys")
        keys = sorted(value, key=int)
        return {int(key): _decode(arguments[1], value[key], f"{place}.{key}") for key in keys}
    if isinstance(kind, type) and is_dataclass(kind):
        return _decode_fields(kind, value, place)
    return _decode_scalar(kind, value, place)


def _decode_fields(kind: type, value: Any, place: str) -> Any:
    if not isinstance(value, dict):
        raise damaged(place, "an object")
    decoded = {}
    optional = {field.name for field in fields(kind) if not field.compare}
    for name, hint in get_type_hints(kind).items():
        if name in value:
            decoded[name] = _decode(hint, value[name], f"{place}.{name}")
        elif name not in optional:
            raise damaged(f"{place}.{name}", "present")
    try:
        return kind(**decoded)
    except InputError as error:
        raise damaged(place, f"valid: {error}") from None


def _decode_scalar(kind: type, value: Any, place: str) -> Any:
    if kind is Fraction:
        if parts := re.fullmatch(f"0x({_HEX})/0x((?!0){_HEX})", value):
            return Fraction(int(parts[1], 16), int(parts[2], 16))
        if not re.fullmatch(f"[0-9]{{1,{MAX_DIGITS}}}(/[1-9][0-9]{{0,{MAX_DIGITS - 1}}})?", value):
            raise damaged(place, f'a number, or a fraction such as "3/8", not {brief(value)}')
        return Fraction(value)
    # Other tools write 1.0 as 1.
    if kind is float and type(value) is int and abs(value) < 1 << 64:
        return float(value)
    if type(value) is not kind or (isinstance(value, float) and not isfinite(value)):
        raise damaged(place, f"of type {kind.__name__}, not {brief(value)}")
    return value
