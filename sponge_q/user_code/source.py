"""What a function's code says: its source text, and the names that it uses."""

import ast
import builtins
import dis
import linecache
import warnings
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType
from typing import NamedTuple

from .locations import Scope


class Names(NamedTuple):
    """What a piece of code uses, the functions inside it included.

    Attributes:
        chains: each global that it reads or assigns, with the attributes then taken of it.
        imports: as they are written, with leading dots.
        builds_set: whether it has a set display or a set comprehension.
    """

    chains: frozenset[tuple[str, ...]]
    imports: frozenset[str]
    builds_set: bool


def with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_inner(constant)


@lru_cache(maxsize=4096)
def names_in(code: CodeType) -> Names:
    chains: list[list[str]] = []
    imports, builds_set = set(), False
    for part in with_inner(code):
        steps = [step for step in dis.get_instructions(part) if step.opname != "EXTENDED_ARG"]
        chain = None
        for index, step in enumerate(steps):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "STORE_GLOBAL"):
                chains.append(chain := [step.argval])
            elif chain and step.opname in ("LOAD_ATTR", "LOAD_METHOD", "STORE_ATTR"):
                chain.append(step.argval)
            else:
                chain = None
            if step.opname == "IMPORT_NAME":
                module, members = "." * steps[index - 2].argval + step.argval, steps[index - 1]
                dot = "." if step.argval else ""
                imports |= {module, *(f"{module}{dot}{name}" for name in members.argval or ())}
            builds_set |= step.opname == "BUILD_SET" or type(step.argval) is frozenset
    return Names(frozenset(map(tuple, chains)), frozenset(imports), builds_set)


def uses_builtin(code: CodeType, scope: Scope, *functions: object) -> bool:
    """Whether the code refers to one of these, under any global name."""
    for name, *attributes in names_in(code).chains:
        value = scope.get(name, vars(builtins).get(name))
        if value is builtins and attributes:
            value = vars(builtins).get(attributes[0])
        if any(value is function for function in functions):
            return True
    return False


def function_name(code: CodeType) -> str:
    """A name for messages. A lambda or comprehension is named after the function around it."""
    names = [name for name in code.co_qualname.split(".") if not name.startswith("<")]
    return names[-1] if names else "a lambda"


def syntax_of(code: CodeType) -> ast.Module | None:
    """The parsed file of this code; None unless its text compiles to exactly this code."""
    for _ in range(2):
        if (parsed := _parsed(_text_of(code))) and code in parsed[1]:
            return parsed[0]
        linecache.checkcache(code.co_filename)  # It may have been edited and run again.
    return None


def source_of(code: CodeType) -> str | None:
    """The text that defines this function, or None if that cannot be told for sure."""
    if syntax_of(code) is None:
        return None
    return _definition(code, _text_of(code))


@lru_cache(maxsize=4096)
def _definition(code: CodeType, text: str) -> str | None:
    parsed = _parsed(text)
    assert parsed
    nodes = parsed[2].get((code.co_name, code.co_firstlineno), [])
    if len(nodes) > 1:  # Lambdas on one line. The innermost that holds the code is the one.
        starts = [(line, column) for line, _, column, end in code.co_positions() if column or end]
        nodes = [
            node
            for node in nodes
            if starts and all(_holds(node, line or 0, column or 0) for line, column in starts)
        ][-1:] or nodes
    return "\n".join(ast.get_source_segment(text, node) or "" for node in nodes) or None


def _holds(node: ast.AST, line: int, column: int) -> bool:
    assert isinstance(node, ast.Lambda | ast.FunctionDef | ast.AsyncFunctionDef)
    body = node.body if isinstance(node, ast.Lambda) else node
    end = body.end_lineno or 0, body.end_col_offset or 0
    return (body.lineno, body.col_offset) <= (line, column) < end


def _text_of(code: CodeType) -> str:
    return "".join(linecache.getlines(code.co_filename))


@lru_cache(maxsize=32)
def _parsed(
    text: str,
) -> tuple[ast.Module, frozenset[CodeType], dict[tuple[str, int], list[ast.AST]]] | None:
    """The tree, all code that it compiles to, and its functions by name and first line."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text)
            codes = frozenset(with_inner(compile(text, "", "exec", dont_inherit=True)))
    except (SyntaxError, ValueError, RecursionError):
        return None
    functions: dict[tuple[str, int], list[ast.AST]] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Lambda):
            functions.setdefault(("<lambda>", node.lineno), []).append(node)
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            first = min(part.lineno for part in [node, *node.decorator_list])
            functions.setdefault((node.name, first), []).append(node)
    return tree, codes, functions
