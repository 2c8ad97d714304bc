"""Text, numbers, formulas and a report's hop table in LaTeX, with no package needed."""

import re
from collections import deque
from collections.abc import Sequence
from itertools import accumulate

from .render import NO_BOUND, printable

_ESCAPES = str.maketrans(
    {
        **{char: f"\\{char}" for char in "#$%&_{}"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": "{`}",
    }
)
FORMULA_COLUMNS, NUMBER = ("bound", "leading term", "formula"), r"[0-9~][0-9e .,~^/()\[\]+-]*"
DEEPEST_FORMULA, MOST_POWERS = 10, 100
RULE = r"\hline\noalign{\smallskip}"  # The gap keeps exponents off the line.
_SYMBOLS = {"fQ": "{f_Q}", "fP": "{f_P}", "P": r"{\Pr}", "*": r"\cdot{}"}


def as_latex(heading: Sequence[str], table: Sequence[Sequence[str]], notes: Sequence[str]) -> str:
    """The heading goes into the table's last rows, so that a copied table keeps its method."""
    titles, *rows = table
    cells = [[cell_math(*pair) for pair in zip(titles, row, strict=True)] for row in rows]
    return tabular(list(map(escaped, titles)), cells, list(map(escaped, heading)), notes)


def tabular(
    titles: Sequence[str], rows: Sequence[Sequence[str]], last: Sequence[str], notes: Sequence[str]
) -> str:
    """All but the notes is LaTeX already."""
    lines = [rf"\begin{{tabular}}{{{'l' * len(titles)}}}", RULE, _row(titles), RULE]
    lines += [*map(_row, rows), RULE]
    lines += [_row([rf"\multicolumn{{{len(titles)}}}{{l}}{{\footnotesize {one}}}"]) for one in last]
    return "\n".join([*lines, r"\end{tabular}", *map(as_comment, notes)]) + "\n"


def cell_math(title: str, cell: str) -> str:
    """A cell of a report's table, as mathematics if its column has bounds or numbers."""
    if title in FORMULA_COLUMNS and cell.strip() not in ("", NO_BOUND):
        return formula_math(cell)
    is_number = title in ("advantage", "value") or title.startswith("P[")
    return number_math(cell) if is_number and re.fullmatch(NUMBER, cell) else escaped(cell)


def _row(cells: Sequence[str]) -> str:
    line = " & ".join(cells) + r" \\"
    return "{}" * line.startswith(("[", "*")) + line  # The row above would take it as an option.


def _ascii(text: str) -> str:
    """A character that the font lacks stops pdfLaTeX."""
    return printable(text).encode("ascii", "backslashreplace").decode()


def as_comment(text: str) -> str:
    return f"% {_ascii(text)}"


def escaped(text: str) -> str:
    return re.sub("-(?=-)", "-{}", _ascii(text).translate(_ESCAPES))


def number_math(text: str) -> str:
    text = re.sub(r"\^(-?[0-9.]+)", r"^{\1}", text)
    text = re.sub(r"e\+?(-?[0-9]+)", r"\\cdot10^{\1}", text)
    text = re.sub(r" ([(\[])", r"\\;\1", text).replace("~", r"{\approx}")
    text = text.replace("+-", r"\pm")
    return f"${text}$" if text else ""


def formula_math(formula: str) -> str:
    """A bound as mathematics, if it holds only what formulas do. Anything else stays text."""
    if (
        not re.fullmatch(r"[A-Za-z0-9 +*/^()\[\].,=-]+", formula)
        or not _is_balanced(formula)
        or formula.count("^") > MOST_POWERS
    ):
        return escaped(formula)
    tokens = deque(re.findall(r"sqrt\(|(?<=[\^])-?\w+(?:\.[0-9]+)?|[A-Za-z]+|.", formula))
    parts = _typeset(tokens)
    math = re.sub(r"(?<=[\w})\]]) (?=[\w({\\])", r"\\,", parts)
    return f"${math}$"


def _typeset(tokens: deque[str]) -> str:
    """Takes tokens up to the end, or up to and with the parenthesis that closes."""
    parts = []
    while tokens and (token := tokens.popleft()) != ")":
        if token == "^":
            parts.append(_exponent(tokens))
        elif token == "sqrt(":
            parts.append(rf"\sqrt{{{_typeset(tokens)}}}")
        elif token == "(":
            parts.append(f"({_typeset(tokens)})")
        else:
            parts.append(_SYMBOLS.get(token) or (rf"\mathrm{{{token}}}" if token[1:] else token))
    return "".join(parts)


def _exponent(tokens: deque[str]) -> str:
    """Takes what follows a ^. A further ^ belongs inside, so that 2^2^c is a tower."""
    sign = tokens.popleft() if [*tokens][:2] == ["-", "("] else ""
    if not tokens or not re.fullmatch(r"-?\w.*|\(", tokens[0]):
        return r"\hat{}"
    token = tokens.popleft()
    inside = _typeset(tokens) if token.endswith("(") else token
    is_tower = bool(tokens) and tokens[0] == "^"
    if token == "sqrt(":
        inside = rf"\sqrt{{{inside}}}"
    elif token == "(" and (sign or is_tower):
        inside = f"({inside})"
    above = tokens.popleft() and _exponent(tokens) if is_tower else ""
    return f"{{}}^{{{sign}{inside}{above}}}"


def _is_balanced(formula: str) -> bool:
    depths = list(accumulate((char == "(") - (char == ")") for char in formula))
    return min(depths) >= 0 and not depths[-1] and max(depths) <= DEEPEST_FORMULA
