"""Parsers for option values that are more than a number."""

import re

from sponge_q.checks import brief
from sponge_q.errors import InputError


def parse_games(text: str) -> list[int]:
    """Numbers with commas, as in 1,5."""
    if not re.fullmatch(r"\s*[0-9]{1,9}\s*(,\s*[0-9]{1,9}\s*)*", text):
        raise InputError(f"--games takes numbers with commas, such as 1,5, not {brief(text)}")
    return [int(number) for number in text.split(",")]


def parse_bytes(text: str) -> int:
    """Bytes, with an optional unit: 500MB is 500 * 10^6, and 8GiB or 8G is 8 * 2^30."""
    match = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]+)?) ?(?:([kmgt])(ib|b)?|b)?", text.lower())
    if not match:
        raise InputError(f"--max-memory takes a size such as 500MB or 8GiB, not {brief(text)}")
    number, prefix, suffix = match.groups()
    power = "kmgt".index(prefix) + 1 if prefix else 0
    return int(float(number) * (1000 if suffix == "b" else 1024) ** power)
