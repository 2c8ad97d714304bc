"""Parsers for the options' values."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, TypeVar

from typer import BadParameter

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from sponge_q.common.limits import at_most
from sponge_q.plugins.family import DistinguisherFamily, parameters_of
from sponge_q.plugins.numerals import is_range, read_float, read_integer, read_number
from sponge_q.plugins.parameters import Parameter
from sponge_q.sweeps.grid import MAX_POINTS

MAX_RANGE_BITS = 4096
T = TypeVar("T")
SWEEP_ADVICE = "for several values, use sponge-q sweep"


def integer_option(text: object) -> int:
    """Typer passes an option's default through this too, and that is no string."""
    return _option(read_integer, str(text), "a whole number such as 1000, 1e4 or 2^10")


def float_option(text: object) -> float:
    return _option(read_float, str(text), "a number such as 0.25, 1e-3 or 2^-4")


def fraction_option(text: object) -> Fraction:
    return _option(read_number, str(text), "a number such as 0.25, 1e-3 or 2^-4")


def size_option(text: str) -> int:
    if is_range(text):
        raise BadParameter(f"it takes one number, not {brief(text)}; {SWEEP_ADVICE}")
    return integer_option(text)


def _option(read: Callable[[str], T], text: str, expected: str) -> T:
    try:
        return read(text)
    except ValueError:
        advice = "; write it without a comma" * ("," in text)
        raise BadParameter(f"it takes {expected}, not {brief(text)}{advice}") from None


def parse_games(texts: Iterable[str] | None) -> list[int] | None:
    """1,5 and 1-5 are those two games, as in a report, and 1..5 is all from 1 to 5."""
    if not texts:
        return None
    lists = [re.sub(r"(?<=\d)\s*[-\N{EN DASH}]\s*(?=\d)", ",", text) for text in texts]
    return list(dict.fromkeys(parse_axis("--games", lists, "1,5 or 1-5 for two, or 1..5")))


def parse_bytes(text: str) -> int:
    """Bytes, with an optional unit: 500MB is 500 * 10^6, and 8GiB or 8G is 8 * 2^30."""
    match = re.fullmatch(r"(.*?)(?:([kmgt])(ib|b)?|b)?", text.strip().lower(), re.DOTALL)
    assert match
    number, prefix, suffix = match.groups()
    power = "kmgt".index(prefix) + 1 if prefix else 0
    try:
        return int(read_number(number) * (1000 if suffix == "b" else 1024) ** power)
    except ValueError:
        raise InputError(
            f"--max-memory takes a size such as 500MB or 8GiB, not {brief(text)}"
        ) from None


def parse_params(assignments: Iterable[str], family: DistinguisherFamily) -> dict[str, object]:
    """Each is NAME=VALUE, and the parameter's type says how VALUE is read."""
    params = {}
    for name, text in map(_name_and_text, assignments):
        if (parameter := parameters_of(family).named(name)).name in params:
            raise InputError(f"the parameter {parameter.name} is given twice")
        try:
            params[parameter.name] = parameter.parse(text)
        except InputError as error:
            raise InputError(f"{error}; {SWEEP_ADVICE}") if is_range(text) else error from None
    return params


def parse_option_axes(assignments: Iterable[str] | None) -> dict[str, list[Any]]:
    """A value is true, false, a whole number, several as in 3x3, or else text."""

    def value_of(text: str) -> object:
        with suppress(ValueError):
            return read_integer(text)
        with suppress(ValueError):
            return tuple(map(read_integer, text.split("x")))
        return {"true": True, "false": False}.get(text.lower(), text)

    axes: dict[str, list[Any]] = {}
    for assignment in assignments or ():
        name, text = _name_and_text(assignment, "--option")
        axes.setdefault(name.lower(), []).extend(map(value_of, _pieces(text)))
    return axes


def parse_axis(option: str, texts: Iterable[str], example: str = "2,4..6") -> list[int]:
    """Numbers and inclusive ranges with commas, as in 2,4..6."""
    numbers = []
    for piece in (piece for text in texts for piece in _pieces(text)):
        try:
            numbers.append(read_integer(piece))
        except ValueError:
            raise InputError(
                f"{option} takes numbers such as {example}, not {brief(piece)}"
            ) from None
    return numbers


def group_params(assignments: Iterable[str]) -> dict[str, list[str]]:
    """The texts given for each name."""
    texts: dict[str, list[str]] = {}
    for name, text in map(_name_and_text, assignments):
        texts.setdefault(name, []).append(text)
    return texts


def parse_values(parameter: Parameter, texts: Iterable[str]) -> list[object]:
    """A comma separates values, unless it can be part of one."""
    whole = parameter.takes_commas
    pieces = (piece for text in texts for piece in ([text] if whole(text) else _pieces(text)))
    return list(map(parameter.parse, pieces))


def _pieces(text: str) -> Iterator[str]:
    for piece in map(str.strip, text.split(",")):
        try:
            low, high = map(read_integer, piece.split(".."))
        except ValueError:
            yield piece
        else:
            if low > high:
                raise InputError(f"the range {piece} is empty; put its lower end first")
            if max(-low, high) >> MAX_RANGE_BITS:
                raise InputError(f"the ends of the range {piece} must be below 2^{MAX_RANGE_BITS}")
            at_most(MAX_POINTS, high + 1 - low, "a sweep's points")
            yield from map(str, range(low, high + 1))


def _name_and_text(assignment: str, flag: str = "--param") -> tuple[str, str]:
    name, equals, text = assignment.partition("=")
    if not equals:
        raise InputError(f"{flag} takes NAME=VALUE, not {brief(assignment)}")
    return name.strip().replace("-", "_"), text
