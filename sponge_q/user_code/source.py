"""What a function's code says: its source text, and the names that it uses."""

import __future__

import ast
import builtins
import dis
import linecache
import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from types import CodeType
from typing import NamedTuple

from .locations import Scope

_UNREADABLE = (SyntaxError, ValueError, RecursionError)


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


class Definition(NamedTuple):
    """A function's syntax, and the name of the innermost class around it, if there is one."""

    node: ast.AST
    class_name: str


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
    flags = code.co_flags & __future__.annotations.compiler_flag
    for _ in range(2):
        text = _text_of(code)
        if any(code in _compiled(text, flags, is_cell) for is_cell in (False, True)):
            return _parsed(text)[0]
        linecache.checkcache(code.co_filename)  # It may have been edited and run again.
    return None


def source_of(code: CodeType) -> str | None:
    """The text that defines this function, or None if that cannot be told for sure."""
    return None if syntax_of(code) is None else _segments(code, _text_of(code))


def definitions_of(code: CodeType) -> list[Definition]:
    """One for a function whose source is known, or several lambdas that cannot be told apart."""
    return [] if syntax_of(code) is None else _definitions(code, _text_of(code))


@lru_cache(maxsize=4096)
def _segments(code: CodeType, text: str) -> str | None:
    found = _definitions(code, text)
    return "\n".join(ast.get_source_segment(text, one.node) or "" for one in found) or None


def _definitions(code: CodeType, text: str) -> list[Definition]:
    found = _parsed(text)[1].get((code.co_name, code.co_firstlineno), [])
    if len(found) < 2:
        return found
    # Lambdas on one line. The innermost that holds the code is the one.
    starts = [(line, column) for line, _, column, end in code.co_positions() if column or end]
    return [
        one
        for one in found
        if starts and all(_holds(one.node, line or 0, column or 0) for line, column in starts)
    ][-1:] or found


def _holds(node: ast.AST, line: int, column: int) -> bool:
    assert isinstance(node, ast.Lambda | ast.FunctionDef | ast.AsyncFunctionDef)
    body = node.body if isinstance(node, ast.Lambda) else node
    end = body.end_lineno or 0, body.end_col_offset or 0
    return (body.lineno, body.col_offset) <= (line, column) < end


def _text_of(code: CodeType) -> str:
    if code.co_filename == "<string>" and "-c" in sys.orig_argv[:-1]:
        return sys.orig_argv[sys.orig_argv.index("-c") + 1]
    return "".join(linecache.getlines(code.co_filename))


@lru_cache(maxsize=64)
def _compiled(text: str, flags: int, is_cell: bool) -> frozenset[CodeType]:
    """All code in the text. A notebook compiles each statement of a cell alone, to other code."""
    tree, flags = _parsed(text)[0], flags | ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    codes: set[CodeType] = set()
    for part in [ast.Module([one], []) for one in tree.body] if is_cell else [tree]:
        with suppress(*_UNREADABLE), warnings.catch_warnings(action="ignore"):
            codes.update(with_inner(compile(part, "", "exec", flags, dont_inherit=True)))
    return frozenset(codes)


@lru_cache(maxsize=32)
def _parsed(text: str) -> tuple[ast.Module, dict[tuple[str, int], list[Definition]]]:
    """The tree, which is empty if the text is no Python, and its functions by name and line."""
    tree, functions = ast.Module([], []), dict[tuple[str, int], list[Definition]]()
    with suppress(*_UNREADABLE), warnings.catch_warnings(action="ignore"):
        tree = ast.parse(text)
    found = [Definition(tree, "")]
    for one in found:  # It grows, so outer nodes come first.
        node, inside = one.node, one.class_name
        if isinstance(node, ast.Lambda):
            functions.setdefault(("<lambda>", node.lineno), []).append(one)
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            first = min(part.lineno for part in [node, *node.decorator_list])
            functions.setdefault((node.name, first), []).append(one)
        elif isinstance(node, ast.ClassDef):
            inside = node.name
        found += (Definition(child, inside) for child in ast.iter_child_nodes(node))
    return tree, functions
