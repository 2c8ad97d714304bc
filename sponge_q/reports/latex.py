"""Text, numbers, formulas and a report's hop table in LaTeX, with no package needed."""

import re
from collections.abc import Sequence
from itertools import accumulate

from .render import printable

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
NUMBER_COLUMNS = (1, 3)
DEEPEST_FORMULA = 10
_SYMBOLS = {"fQ": "{f_Q}", "fP": "{f_P}", "P": r"{\Pr}", "*": r"\cdot{}"}


def as_latex(heading: Sequence[str], table: Sequence[Sequence[str]], notes: Sequence[str]) -> str:
    """The heading goes into the table's last rows, so that a copied table keeps its method."""
    titles, *rows = table
    lines = [r"\begin{tabular}{lllll}", r"\hline", _row(list(map(escaped, titles))), r"\hline"]
    for row in rows:
        lines.append(
            _row([(number_math if i in NUMBER_COLUMNS else escaped)(c) for i, c in enumerate(row)])
        )
    lines.append(r"\hline")
    lines += [
        _row([rf"\multicolumn{{5}}{{l}}{{\footnotesize {escaped(line)}}}"]) for line in heading
    ]
    return "\n".join([*lines, r"\end{tabular}", *map(as_comment, notes)]) + "\n"


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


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
    if not re.fullmatch(r"[A-Za-z0-9 +*/^()\[\].,=-]+", formula) or not _is_balanced(formula):
        return escaped(formula)
    parts, closers = [], []
    for token in re.findall(r"sqrt\(|\^\(|\^-?\w+(?:\.[0-9]+)?|[A-Za-z]+|.", formula):
        if token.endswith("("):
            parts.append({"sqrt(": r"\sqrt{", "^(": "{}^{", "(": "("}[token])
            closers.append(")" if token == "(" else "}")
        elif token == ")":
            parts.append(closers.pop())
        elif token[0] == "^":
            parts.append(f"{{}}^{{{token[1:]}}}" if token[1:] else r"\hat{}")
        elif token in _SYMBOLS:
            parts.append(_SYMBOLS[token])
        else:
            parts.append(rf"\mathrm{{{token}}}" if len(token) > 1 else token)
    math = re.sub(r"(?<=[\w})\]]) (?=[\w({\\])", r"\\,", "".join(parts))
    return f"${math}$"


def _is_balanced(formula: str) -> bool:
    depths = list(accumulate((char == "(") - (char == ")") for char in formula))
    return min(depths) >= 0 and not depths[-1] and max(depths) <= DEEPEST_FORMULA
