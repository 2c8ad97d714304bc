"""Counting a file's steps, and a sketch of a long file that shows their number quickly.

The parser reads a few thousand statements a second. The sketch keeps one of all the statements in a
block that differ only in their indices and angles, and says how many it stands for.
"""

import re
from collections.abc import Iterable, Iterator, Set
from typing import Any

from openqasm3 import ast

from sponge_q.common.limits import at_most
from .syntax import MARK

MOST_STEPS = 200_000
_TIMES = f"times{MARK}{MARK}"
# A short `if` with its block, or all up to the next mark.
_CHUNK = re.compile(r"\s*if\s*\([^;{}]*\{[^;{}]*;\s*\}|[^;{}]*[;{}]|[^;{}]+")
_BIT_REGISTER = re.compile(r"(?:^|[;{}])\s*(?:creg|bit)\b\s*(?:\[[^\]]*\])?\s*(\w+)")
_STARTS_OTHERWISE = re.compile(
    r"\s*(OPENQASM|angle|array|bit|bool|box|complex|const|creg|duration|else|float|for|include|"
    r"input|int|let|output|pragma|qreg|qubit|stretch|uint|while)\b|\s*[#@]"
)
_ELSE = re.compile(r"\s*else\b")
_CONDITION = re.compile(r"\s*if\s*\(\s*!?(\w+)[\s\d\[\]=!]*\)|\s*if\b.*\)|", re.S)
_COMPUTED_POWER = re.compile(r"\bpow\s*\((?![-\d\s.]*\))")  # A gate's angle may be its count.
_INDEX = re.compile(r"\[\s*\d+\s*\]")
_NUMBER = re.compile(r"(?<![\w$])\d*\.?\d+(e[-+]?\d+)?|(?<=\$)\d+", re.I)


class StepCount:
    def __init__(self) -> None:
        self._steps, self._weight = 0, 1

    def add(self, steps: int) -> None:
        self._steps += steps * self._weight
        at_most(MOST_STEPS, self._steps, "the steps of a file with its gates and loops unrolled")

    def weighted(self, statements: Iterable[Any]) -> Iterator[Any]:
        """While a statement of a sketch is out, each step counts for all that it stands for."""
        outer, times = self._weight, 1
        for statement in statements:
            call = getattr(statement, "expression", None)
            if isinstance(call, ast.FunctionCall) and call.name.name == _TIMES:
                times = call.arguments[0].value  # type: ignore[attr-defined]
                continue
            self._weight, times = outer * times, 1
            yield statement
            self._weight = outer


def sketch_of(text: str) -> str:
    """It has the lines of `text` and its steps, if all values in conditions on bits can occur."""
    chunks, has_powers = _CHUNK.findall(text), bool(_COMPUTED_POWER.search(text))
    bit_registers = set(_BIT_REGISTER.findall(text))
    kept, times = list[str](), dict[int, int]()
    blocks: list[dict[str, int]] = [{}]
    shapes: dict[str, str] = {}
    for before, chunk, after in zip([";", *chunks], chunks, [*chunks[1:], ""], strict=False):
        if chunk not in shapes:
            shapes[chunk] = _shape_of(chunk, has_powers, bit_registers)
        # After a brace it may be the body of a loop over a set.
        if (
            (shape := shapes[chunk])
            and (before[-1] != "}" or ";" in before)
            and not _ELSE.match(after)
        ):
            first = blocks[-1].setdefault(shape, len(kept))
            times[first] = times.get(first, 0) + 1
            kept.append(chunk if first == len(kept) else "\n" * chunk.count("\n"))
            continue
        kept.append(chunk)
        if chunk[-1] == "{":
            blocks.append({})
        elif chunk[-1] == "}" and ";" not in chunk:
            blocks = blocks[:-1] or [{}]
        elif not shape:
            blocks[-1] = {}  # A declaration may give a name a new meaning.
    for place, count in times.items():
        kept[place] = f"{_TIMES}({count});" * (count > 1) + kept[place]
    return "".join(kept)


def _shape_of(chunk: str, has_powers: bool, bit_registers: Set[str]) -> str:
    """An operation's text without the numbers that leave its steps alike. Others give ""."""
    if ";" not in chunk or _STARTS_OTHERWISE.match(chunk):
        return ""
    condition: Any = _CONDITION.match(chunk)
    start = 0 if condition[1] in bit_registers else condition.end()
    has_counts = has_powers or ":" in chunk or "@" in chunk
    return (chunk[:start] + (_INDEX if has_counts else _NUMBER).sub("#", chunk[start:])).strip()
