"""Noticing code whose moves may follow the hashes of strings, which differ in each process."""

import ast
import gc
import inspect
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import compress
from types import CodeType, FrameType, FunctionType, MemberDescriptorType
from typing import Any

from .source import function_name, syntax_of, uses_builtin, with_inner

MAX_LINES, VISITS_PER_LINE, MOST_YOUNG = 20_000, 30, 700
# What these return, or put into a set, does not depend on the order of their argument.
ORDERLESS = {
    *("len", "sorted", "min", "max", "sum", "any", "all", "bool", "set", "frozenset", "print"),
    *("add", "discard", "remove", "union", "intersection", "difference", "symmetric_difference"),
    *("issubset", "issuperset", "isdisjoint", "update", "isinstance", "append", "get"),
}
_COMPUTED = object()

Use = tuple[str, ast.expr]
"""The name of the function that is called, if any, and an expression whose order is taken."""


class SetOrderWatch:
    """Traces the first lines that these functions run.

    Attributes:
        offenders: the names of those that took the order of a set of strings, or a string's hash.
    """

    def __init__(self, functions: Sequence[FunctionType]) -> None:
        self.offenders: set[str] = set()
        self._codes = {id(c): c for function in functions for c in with_inner(function.__code__)}
        self._helpers = {function.__name__ for function in functions}
        self._visits: Counter[tuple[int, int]] = Counter()
        self._lines = 0

    @contextmanager
    def tracing(self) -> Iterator[None]:
        """Leaves a debugger's trace function in place."""
        if self._codes and self._lines < MAX_LINES and sys.gettrace() is None:
            sys._getframe().f_trace_opcodes = True  # Python 3.12 traces none unless one frame asks.
            sys.settrace(self._on_call)
        try:
            yield
        finally:
            self._stop()

    def _stop(self) -> None:
        if sys.gettrace() == self._on_call:
            sys.settrace(None)

    def _on_call(self, frame: FrameType, *_: object) -> Callable[..., Any] | None:
        code = frame.f_code
        if id(code) not in self._codes:
            return None
        older_sets: dict[ast.expr, list[object]] = {}
        last_step = 0

        def on_event(frame: FrameType, event: str, _: object) -> Callable[..., Any]:
            nonlocal last_step
            if event == "line":
                for expression in self._look_at_line(frame):
                    if gc.get_count()[0] > MOST_YOUNG:
                        gc.collect(0)  # A run collects seldom, and each look lists them all.
                    # A comprehension comes back to its line while it fills its set.
                    if not (isinstance(expression, ast.SetComp) and expression in older_sets):
                        older_sets[expression] = _young_sets()
                is_watched = self._visits[id(code), frame.f_lineno] <= VISITS_PER_LINE
                frame.f_trace_opcodes = is_watched and bool(older_sets)
            elif event == "opcode":
                # A computed set may live for one step, so look just after it is made.
                for expression, older in older_sets.items():
                    is_made = _span(expression) == _spans(code)[last_step // 2]
                    if is_made and {*map(id, _young_sets())} - {*map(id, older)}:
                        self.offenders.add(function_name(code))
                last_step = frame.f_lasti
            return on_event

        return on_event

    def _look_at_line(self, frame: FrameType) -> list[ast.expr]:
        """Judges the expressions that are names, and returns those yet to be computed."""
        code, site = frame.f_code, (id(frame.f_code), frame.f_lineno)
        self._lines += 1
        self._visits[site] += 1
        if self._lines >= MAX_LINES:
            self._stop()
        if self._visits[site] > VISITS_PER_LINE:
            return []
        computed = []
        if (uses := _uses_by_line(code)) is None:  # With no source, any such set in sight counts.
            named = (frame.f_globals.get(name) for name in code.co_names)
            values = [*frame.f_locals.values(), *named, *code.co_consts]
            offends = any(map(_is_set_of_strings, values))
        else:
            offends = False
            for callee, expression in uses.get(frame.f_lineno, ()):
                value = _value_of(expression, frame)
                if callee == "hash" and uses_builtin(code, frame.f_globals, hash):
                    may_be_text = value is _COMPUTED or _has_string(value)
                    offends |= may_be_text and code.co_name != "__hash__"
                elif callee not in self._helpers:  # A helper is traced itself.
                    offends |= _is_set_of_strings(value)
                    computed += [expression] * (value is _COMPUTED)
        if offends:
            self.offenders.add(function_name(code))
        return computed


@contextmanager
def untraced() -> Iterator[None]:
    """Wrap long work that runs no user's code in this, since tracing halves Python's speed."""
    tracer = sys.gettrace()
    if not isinstance(getattr(tracer, "__self__", None), SetOrderWatch):
        yield
        return
    sys.settrace(None)
    try:
        yield
    finally:
        sys.settrace(tracer)


@lru_cache(maxsize=1024)
def _spans(code: CodeType) -> list[tuple[int | None, ...]]:
    return list(code.co_positions())


def _span(node: ast.expr) -> tuple[int | None, ...]:
    return node.lineno, node.end_lineno, node.col_offset, node.end_col_offset


@lru_cache(maxsize=1024)
def _uses_by_line(code: CodeType) -> dict[int, list[Use]] | None:
    return None if (tree := syntax_of(code)) is None else _uses_in_file(tree)


@lru_cache(maxsize=32)
def _uses_in_file(tree: ast.Module) -> dict[int, list[Use]]:
    uses: dict[int, list[Use]] = {}
    orderless_loops: list[ast.comprehension] = []
    for node in ast.walk(tree):  # Outer nodes come first.
        found: list[Use] = []
        if isinstance(node, ast.SetComp):
            orderless_loops += node.generators
        elif isinstance(node, ast.For | ast.comprehension) and node not in orderless_loops:
            found.append(("", node.iter))
        elif isinstance(node, ast.Starred | ast.YieldFrom) or _unpacks(node):
            found.append(("", node.value))  # type: ignore[attr-defined]
        elif isinstance(node, ast.Call):
            name = str(getattr(node.func, "id", None) or getattr(node.func, "attr", ""))
            if name == "pop" and isinstance(node.func, ast.Attribute):
                found.append(("", node.func.value))
            if name in ORDERLESS and not any(word.arg == "key" for word in node.keywords):
                orderless_loops += (g for a in node.args for g in getattr(a, "generators", ()))
            else:
                found += ((name, argument) for argument in node.args)
        for use in found:
            uses.setdefault(use[1].lineno, []).append(use)
    return uses


def _unpacks(node: ast.AST) -> bool:
    return isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Tuple | ast.List)


def _value_of(expression: ast.expr, frame: FrameType) -> object:
    """The expression's value, or `_COMPUTED` if finding it would run the user's code."""
    if isinstance(expression, ast.Name):
        return frame.f_locals.get(expression.id, frame.f_globals.get(expression.id))
    if isinstance(expression, ast.Attribute):
        with suppress(AttributeError):
            owner = _value_of(expression.value, frame)
            value = inspect.getattr_static(owner, expression.attr)
            return value.__get__(owner) if type(value) is MemberDescriptorType else value
    if isinstance(expression, ast.Subscript):
        owner = _value_of(expression.value, frame)
        if isinstance(owner, dict | list | tuple):
            members = dict.values(owner) if isinstance(owner, dict) else owner
            return next(filter(_is_set_of_strings, members), _COMPUTED)
    with suppress(ValueError, TypeError):
        return ast.literal_eval(expression)
    return _COMPUTED


def _young_sets() -> list[object]:
    """The sets of strings that were made since the last garbage collection."""
    young = gc.get_objects(0)
    kinds = {kind for kind in set(map(type, young)) if issubclass(kind, set | frozenset)}
    sets = compress(young, map(kinds.__contains__, map(type, young))) if kinds else ()
    return list(filter(_is_set_of_strings, sets))


def _is_set_of_strings(value: Any) -> bool:
    return issubclass(type(value), (set, frozenset)) and len(value) > 1 and _has_string(value)


def _has_string(value: Any) -> bool:
    if issubclass(type(value), tuple | set | frozenset):
        return any(map(_has_string, list(value)))
    return issubclass(type(value), str | bytes)
