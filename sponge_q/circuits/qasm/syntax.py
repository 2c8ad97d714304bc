"""From a file to a syntax tree. The parser is for OpenQASM 3, so version 2 is respelled for it."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import antlr4
import openqasm3
from antlr4.error.Errors import ParseCancellationException
from openqasm3 import ast, parser

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError, LimitError
from sponge_q.common.limits import at_most

MOST_BYTES, PIECE_LENGTH = 2_000_000, 5000
# A pragma, an annotation or a string may hold any of these marks.
_STRUCTURE = re.compile(r'\bpragma\b.*|^[ \t]*@.*|"[^"\n]*"|[{}]|;(?!\s*else\b)', re.M)
_TEXT_OR_COMMENT = re.compile(r'("[^"\n]*")|//.*|/\*(?s:.*?)(\*/|\Z)')
_OPAQUE = re.compile(r"(?:^|(?<=[;}]))(\s*)opaque(\s+(\w+)[^;{}]*);")
_EMPTY_REGISTER = re.compile(r"(\b[qc]reg\s+\w+\s*\[\s*)0+(?=\s*\])")
_KEYWORDS_OF_3 = re.compile(
    r"\b(angle|array|bit|bool|box|break|cal|case|complex|const|continue|ctrl|def|default|defcal|"
    r"delay|duration|durationof|else|end|extern|false|float|for|gphase|im|in|input|int|inv|let|"
    r"mutable|negctrl|nop|output|pow|pragma|qubit|readonly|return|stretch|switch|true|uint|void|"
    r"while)\b"
)
# A letter that version 2 has no use for. It turns a later keyword back into a name.
MARK = "\N{LATIN LETTER ALVEOLAR CLICK}"


class LineError(InputError):
    """An error whose message starts with a line's number."""


class LineLimitError(LimitError):
    """A refusal whose message starts with a line's number, as that of a `LineError` does."""


@contextmanager
def on_line(line: int) -> Iterator[None]:
    """Put the line before any error that has none yet."""
    try:
        yield
    except (LineError, LineLimitError):
        raise
    except LimitError as error:
        raise LineLimitError(f"line {line}: {error}") from None
    except (InputError, ArithmeticError) as error:
        raise LineError(f"line {line}: {error}") from None
    except RecursionError:
        raise LineError(f"line {line}: this is nested too deeply, or uses itself") from None


def line_of(node: ast.QASMNode) -> int:
    return node.span.start_line if node.span else 1


def name_of(identifier: ast.Identifier) -> str:
    return identifier.name.removesuffix(MARK)


def unsupported(node: ast.QASMNode, advice: str = "") -> InputError:
    try:
        text = " ".join(openqasm3.dumps(node).replace(MARK, "").split())
    except Exception:  # The printer lacks some nodes that the parser makes.
        text = type(node).__name__
    return InputError(f"{brief(text)} is not supported here", advice=advice)


class QasmText(NamedTuple):
    """A file's text in the grammar of version 3, and the names of its opaque gates."""

    text: str
    version: int
    opaque: frozenset[str]


def text_of(content: bytes) -> QasmText:
    at_most(MOST_BYTES, len(content), "the bytes of an OpenQASM file")
    # A byte of another encoding does no harm in a comment, and is an error elsewhere.
    text = re.sub(r"\r\n?", "\n", content.decode(json.detect_encoding(content), "replace"))
    text = _TEXT_OR_COMMENT.sub(_without_comment, text)
    if not (text := text.rstrip()):
        raise InputError("it holds no statement")
    stated = re.match(r"(\s*)OPENQASM\s+([0-9]+)", text)
    version = stated[2] if stated else "3"
    if stated and version not in ("2", "3"):
        line = stated[1].count("\n") + 1
        raise LineError(f"line {line}: sponge-q reads OpenQASM 2 and 3, not {brief(version)}")
    opaque = frozenset(match[3] for match in _OPAQUE.finditer(text))
    text = _OPAQUE.sub(r"\1gate\2 {}", text)
    # The specification allows an empty register, but the parser refuses a plain 0 here.
    text = _EMPTY_REGISTER.sub(r"\g<1>0 + 0", text)
    if version == "2":
        # PennyLane writes version 3's gphase into version 2.
        kept = "" if re.search(r"\b(gate|[qc]reg)\s+gphase\b", text) else "gphase"
        text = _KEYWORDS_OF_3.sub(lambda word: word[0] + MARK * (word[0] != kept), text)
        text = text.replace("^", "**")
    return QasmText(text, int(version), opaque)


def parse(text: str) -> Iterator[Any]:
    """The statements. A long text is parsed piece by piece, so that an early fault shows early."""
    start = 0
    for end in (*_ends_of_pieces(text), len(text)):
        try:
            statements = _statements(text, start, end)
        except ParseCancellationException as error:
            raise _unexpected(error.args[0].offendingToken, text.split("\n")) from None
        except RecursionError:
            raise LimitError("an expression is nested too deeply") from None
        yield from statements
        start = end


def _ends_of_pieces(text: str) -> Iterator[int]:
    """Each is the end of a statement outside all braces."""
    depth = last = 0
    for mark in _STRUCTURE.finditer(text):
        depth += (mark[0] == "{") - (mark[0] == "}")
        if mark[0] == ";" and not depth and last + PIECE_LENGTH < mark.end() < len(text):
            yield (last := mark.end())


def _statements(text: str, start: int, end: int) -> list[Any]:
    """Parse as `openqasm3.parse` does, but with ANTLR's SLL prediction, which is far quicker.

    That mode finds the same tree or none. setup.cfg bounds openqasm3 for these private names.
    """
    generated: Any = parser
    builder: Any = _TreeBuilder
    lexer = generated.qasm3Lexer(antlr4.InputStream(text[start:end]))
    lexer.line, lexer.column = (
        text.count("\n", 0, start) + 1,
        start - text.rfind("\n", 0, start) - 1,
    )
    grammar = generated.qasm3Parser(antlr4.CommonTokenStream(lexer))
    for part in (lexer, grammar):
        part.removeErrorListeners()
    lexer.addErrorListener(_StrayCharacters())
    grammar._errHandler = antlr4.BailErrorStrategy()
    grammar._interp.predictionMode = antlr4.PredictionMode.SLL
    return list(builder().visitProgram(grammar.program()).statements)


class _TreeBuilder(parser.QASMNodeVisitor):
    """The parser fails on some statements that its grammar allows. Any failure gets its line."""

    def visitStatement(self, context: Any) -> Any:
        line = context.start.line
        try:
            return super().visitStatement(context)
        except (LineError, LineLimitError):
            raise
        except parser.QASM3ParsingError as error:
            raise LineError(f"line {error.line}: this is not OpenQASM ({error})") from None
        except (RecursionError, ValueError):
            reason = "an expression is nested too deeply, or a number is too long"
            raise LineLimitError(f"line {line}: {reason}") from None
        except Exception:
            start = brief(context.start.text)
            raise LineError(f"line {line}: this {start} statement is not supported") from None


class _StrayCharacters:
    def syntaxError(self, lexer: Any, symbol: object, line: int, *_: object) -> None:
        stray = lexer.inputStream.getText(lexer._tokenStartCharIndex, lexer.inputStream.index)
        raise LineError(f"line {line}: unexpected {brief(stray)}")


def _without_comment(match: re.Match[str]) -> str:
    if match[2] == "":
        line = match.string.count("\n", 0, match.start()) + 1
        raise LineError(f"line {line}: this comment has no end")
    return match[1] or " " + "\n" * match[0].count("\n")


def _unexpected(token: Any, lines: list[str]) -> LineError:
    if token.type == token.EOF:
        last = max(number for number, line in enumerate(lines, 1) if line.strip())
        return LineError(f"line {last}: the file ends within a statement; is a ; or a }} missing?")
    is_first = not lines[token.line - 1][: token.column].strip()
    hint = "; is a ; missing before it?" * is_first
    return LineError(f"line {token.line}: unexpected {brief(token.text.rstrip(MARK))}{hint}")
