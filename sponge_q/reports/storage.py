"""Reports as versioned JSON. The layout follows the result classes field by field.

A report is an object with `"format": "sponge-q report"`, its `"version"`, and the fields of a
`Report`. `games` is keyed by number. An estimate is an object of its fields, without `formula` if
it has none, and a formula's `reach` holds its range of sizes. A float is a JSON number. A fraction
is a string such as `"3/8"`, or `"0x3/0x8"` if it has more than 4,300 digits.

A plain `sponge` is stored as its `rate`, `capacity` and `padding`. Any other construction has its
name in `construction`, with `rate`, `capacity` and `options`. Without states its `rate` is 0, its
`capacity` is the width of its widest part, and `options` has all its fields. If it had code of its
own, it is read back as a description, which equals the original but cannot be played.

`Report.from_json` takes text, or bytes in UTF-8 or UTF-16. If a report is damaged, the error names
the field.
"""

import json
import re
import sys
from dataclasses import fields, is_dataclass
from fractions import Fraction
from itertools import combinations
from typing import Any, TypeVar, cast

from sponge_q.common.checks import MAX_DIGITS, TOO_LONG, brief, is_scalar
from sponge_q.common.errors import InputError
from sponge_q.common.libraries import msgspec
from sponge_q.construction.base import Construction
from sponge_q.construction.records import from_record, record_of
from .expansion import Expansion
from .formula import AnyFormula, Formula
from .quotient import Quotient
from .results import ReportData
from .width_formula import WidthFormula

FORMAT = "sponge-q report"
# Renaming, adding or removing a field of a result class changes the format: raise this number,
# migrate older documents in `_upgrade`, and keep a stored sample of each version in the tests.
VERSION = 7
MAX_FRACTION_BITS = 400_000
_HEX = f"[0-9a-f]{{1,{MAX_FRACTION_BITS // 4}}}"

# Versions 1 and 2 have this one assumption, as a note in these very words.
NOT_REPRODUCIBLE = (
    "The distinguisher or a simulator uses randomness or state other than its coins, so the seed "
    "does not reproduce these numbers. The intervals hold only if the runs are independent."
)


T = TypeVar("T", bound=ReportData)


def dumps(report: ReportData) -> str:
    document = {"format": FORMAT, "version": VERSION, **_encode(report)}
    return json.dumps(document, indent=2, allow_nan=False)


def loads(kind: type[T], text: str | bytes) -> T:
    try:
        # Given bytes, json detects UTF-8, -16 and -32 by itself.
        text = text.removeprefix("\ufeff") if isinstance(text, str) else text
        document = json.loads(text, object_pairs_hook=_in_order)
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"not JSON ({error}); pass the bytes of a stored report") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'not a report: its "format" should be "{FORMAT}"')
    if type(version := document.get("version")) is not int:
        raise _damaged(f"version should be of type int, not {brief(version)}")
    if not 1 <= version <= VERSION:
        raise InputError(
            f"the report has format version {brief(version)} and this release reads versions 1 "
            f"to {VERSION}; upgrade sponge-q"
        )
    _upgrade(document, version)
    try:
        report = msgspec.convert(document, kind, str_keys=True, dec_hook=_decoded)
    except msgspec.ValidationError as error:
        raise _damaged(str(error)) from None
    _check_nothing_was_defaulted(_encode(report), document, "$")
    _check_parts_agree(report)
    return report


def _upgrade(document: dict[str, Any], version: int) -> None:
    """Add the fields that an older version lacks."""
    games, notes = document.get("games"), document.get("notes")
    if version == 1:
        document.update(parameters={}, precision=None)
        for game in games.values() if isinstance(games, dict) else ():
            if isinstance(game, dict):
                game["name"] = ""
    if version <= 2:
        is_noted = isinstance(notes, list) and NOT_REPRODUCIBLE in notes
        document["assumptions"] = [NOT_REPRODUCIBLE] * is_noted
    if version <= 5:
        document["rests_on_hashes"] = False
    if version <= 6:
        document["counts"] = {}


def _encode(value: Any) -> Any:
    if isinstance(value, Construction):
        return record_of(value)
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


def _in_order(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Other tools may reorder keys. Games go by number, and parameters by name."""
    return dict(sorted(pairs, key=lambda pair: (len(pair[0]) * pair[0].isdigit(), pair[0])))


def _decoded(kind: type, value: Any) -> object:
    if kind is Construction:
        return from_record(value)
    if kind is not AnyFormula:
        return _number(value)
    keys = value if isinstance(value, dict) else {}
    kinds = {"powers": Expansion, "spans": WidthFormula, "top": Quotient}
    return msgspec.convert(value, next((kinds[key] for key in kinds if key in keys), Formula))


def _number(value: object) -> Fraction | float:
    text = value if isinstance(value, str) else ""
    if parts := re.fullmatch(f"0x({_HEX})/0x((?!0){_HEX})", text):
        return Fraction(int(parts[1], 16), int(parts[2], 16))
    if re.fullmatch(f"[0-9]{{1,{MAX_DIGITS}}}(/[1-9][0-9]{{0,{MAX_DIGITS - 1}}})?", text):
        return Fraction(text)
    if type(value) in (int, float) and abs(cast(float, value)) <= sys.float_info.max:
        return float(cast(float, value))  # Other tools write 1.0 as 1.
    raise ValueError(f'Expected a number, or a fraction such as "3/8", not {brief(value)}')


def _check_nothing_was_defaulted(read: Any, stored: Any, place: str) -> None:
    """msgspec fills in a missing field that has a default, and lets NaN pass for a float."""
    if isinstance(read, dict | list):
        for key, part in read.items() if isinstance(read, dict) else enumerate(read):
            if isinstance(key, str) and key not in stored:
                raise _damaged(f"{place}.{key} should be present")
            _check_nothing_was_defaulted(part, stored[key], f"{place}.{key}")
    elif not is_scalar(read):
        raise _damaged(f"{place} should be finite")


def _check_parts_agree(report: ReportData) -> None:
    pairs = {frozenset(pair.games) for pair in report.advantages}
    if pairs != set(map(frozenset, combinations(report.games, 2))):
        raise _damaged("advantages should be one entry for each pair of games")
    if min(report.counts.values(), default=0) < 0:
        raise _damaged("counts should not be negative")
    exact = report.method != "sample"
    for name in ("seed", "trials", "confidence"):
        if (getattr(report, name) is None) != exact:
            raise _damaged(f"{name} should be null if the method is exact, and only then")
    if exact and report.precision is not None:
        raise _damaged("precision should be null if the method is exact")
    for number, game in report.games.items():
        is_enclosed = report.method == "symbolic" and game.accept.is_enclosure
        if (game.number, game.accept.exact or is_enclosed) != (number, exact):
            raise _damaged(f"games.{number} should be Game {number} by method {report.method}")


def _damaged(fault: str) -> InputError:
    return InputError(f"the report is damaged: {fault}")
