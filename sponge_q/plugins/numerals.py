"""Numbers as people type them. Every option and parameter is read by this."""

import re
from fractions import Fraction

MAX_BITS = 40_000
MAX_LENGTH = 4200
# Underscores between digits, spaces before a group of three digits, and spaces around an operator.
_SEPARATORS = re.compile(r"(?<=\w)_(?=\w)|(?<=\d)\s(?=\d{3}\b)|\s+(?=[*/^%])|(?<=[*/^])\s+")
_FACTOR = re.compile(
    r"(?P<integer>0x[0-9a-f]+|0b[01]+)"
    r"|(?P<base>\d+)\^[({]?(?P<power>[+-]?\d+)[)}]?"
    r"|(?P<digits>\d+\.?\d*|\.\d+)(?:e(?P<tens>[+-]?\d+))?"
)


def read_number(text: str) -> Fraction:
    """Exactly: 10_000, .5, 1e+18, 2^-4, 2**64, 3*2^10, 1/3, 0x1f or 99%. Raises ValueError."""
    plain = _SEPARATORS.sub("", text.strip().lower().replace("\N{MINUS SIGN}", "-"))
    parts = re.fullmatch(r"([+-]?)([^*/%]+)(?:([*/])([^*/%]+))?(%?)", plain.replace("**", "^"))
    if not parts or len(text) > MAX_LENGTH:
        raise ValueError(text)
    sign, first, operator, second, percent = parts.groups()
    value, other = _factor(first), _factor(second or "1")
    if operator == "/" and not other:
        raise ValueError(text)
    value = value / other if operator == "/" else value * other
    return (-value if sign == "-" else value) / (100 if percent else 1)


def read_integer(text: str) -> int:
    if (number := read_number(text)).denominator != 1:
        raise ValueError(text)
    return int(number)


def read_float(text: str) -> float:
    try:
        return float(read_number(text))
    except OverflowError:
        raise ValueError(text) from None


def is_range(text: str) -> bool:
    """Whether it looks like several numbers, as 2..8, 2-8 or 2,4."""
    try:
        return len(list(map(read_number, re.split(r"\.\.|,|(?<=\d)-(?=\d)", text)))) > 1
    except ValueError:
        return False


def _factor(text: str) -> Fraction:
    if not (parts := _FACTOR.fullmatch(text)):
        raise ValueError(text)
    if parts["integer"]:
        return Fraction(int(text, 0))
    base, power = int(parts["base"] or 10), int(parts["power"] or parts["tens"] or 0)
    if base.bit_length() * abs(power) > MAX_BITS or (not base and power < 0):
        raise ValueError(text)
    return Fraction(parts["digits"] or 1) * Fraction(base) ** power
