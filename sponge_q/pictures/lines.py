"""Lines of text that hold formulas and numbers, which TikZ typesets."""

from typing import NamedTuple

from sponge_q.reports.latex import escaped, formula_math, number_math
from .graph_drawing import text
from .shapes import INK, Drawing


class LinePart(NamedTuple):
    plain: str
    latex: str


AT_MOST = LinePart("\N{LESS-THAN OR EQUAL TO} ", r"$\le$ ")


def line(*parts: str | LinePart, colour: str = INK) -> Drawing:
    pieces = [one if isinstance(one, LinePart) else LinePart(one, escaped(one)) for one in parts]
    plain, latex = map("".join, zip(*pieces, strict=True))
    return text(plain, colour, 11, latex=latex)


def formula(words: str) -> LinePart:
    return LinePart(words, formula_math(words))


def equal_to(value: str, is_formula: bool = False) -> LinePart:
    """A value with a tilde is only about equal."""
    sign, latex = ("\N{ALMOST EQUAL TO}", r"\approx") if "~" in value else ("=", "=")
    value = value.replace("~", "")
    typeset = (formula_math if is_formula else number_math)(value)
    return LinePart(f" {sign} {value}", f" ${latex}$ {typeset}")
