"""A report's hop table in LaTeX, with no package needed."""

import re
from collections.abc import Sequence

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


def as_latex(heading: Sequence[str], table: Sequence[Sequence[str]], notes: Sequence[str]) -> str:
    """The heading goes into the table's last rows, so that a copied table keeps its method."""
    titles, *rows = table
    lines = [r"\begin{tabular}{lllll}", r"\hline", _row(list(map(_text, titles))), r"\hline"]
    for row in rows:
        lines.append(
            _row([(_number if i in NUMBER_COLUMNS else _text)(c) for i, c in enumerate(row)])
        )
    lines.append(r"\hline")
    lines += [_row([rf"\multicolumn{{5}}{{l}}{{\footnotesize {_text(line)}}}"]) for line in heading]
    return "\n".join([*lines, r"\end{tabular}", *(f"% {_ascii(note)}" for note in notes)]) + "\n"


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _ascii(text: str) -> str:
    """A character that the font lacks stops pdfLaTeX."""
    return printable(text).encode("ascii", "backslashreplace").decode()


def _text(text: str) -> str:
    return re.sub("-(?=-)", "-{}", _ascii(text).translate(_ESCAPES))


def _number(text: str) -> str:
    text = re.sub(r"\^(-?[0-9.]+)", r"^{\1}", text)
    text = re.sub(r"e\+?(-?[0-9]+)", r"\\cdot10^{\1}", text)
    text = re.sub(r" ([(\[])", r"\\;\1", text).replace("~", r"{\approx}")
    text = text.replace("+-", r"\pm")
    return f"${text}$" if text else ""
