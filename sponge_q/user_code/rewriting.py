"""Compiling a function again, so that its containers go through a module of hooks.

The new code has the same lines and free variables, so it can stand in the function for a while.
"""

import __future__

import ast
import copy
import threading
import warnings
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby
from types import CodeType, FunctionType, ModuleType
from typing import Any

from .source import Definition, definitions_of, with_inner

# A constant that no user writes. The compiled code gets the hooks in its place.
_HOOKS = "\0the hooks"
_OWNER = ".owner"
_OPERATORS = {ast.BitOr: "or", ast.BitAnd: "and", ast.Sub: "sub", ast.BitXor: "xor"}
_WITHOUT_EFFECTS = (
    *(ast.Name, ast.Constant, ast.Tuple, ast.Compare, ast.BinOp, ast.BoolOp, ast.UnaryOp),
    *(ast.IfExp, ast.operator, ast.cmpop, ast.boolop, ast.unaryop, ast.expr_context),
)
_LOCK = threading.Lock()
_ORIGINALS: dict[FunctionType, CodeType] = {}
_USERS = Counter[FunctionType]()


class Rewriting:
    """Swaps the code of those functions whose source is known. Threads may share a function."""

    def __init__(self, functions: Iterable[FunctionType], hooks: ModuleType) -> None:
        self._functions, self._hooks, self.is_on = list(functions), hooks, False

    def turn(self, on: bool) -> None:
        if on == self.is_on:
            return
        with _LOCK:
            for function in self._functions:
                original = _ORIGINALS.setdefault(function, function.__code__)
                _USERS[function] += 1 if on else -1
                if _USERS[function]:
                    file = original.co_filename
                    function.__code__ = _rewritten(original, file, self._hooks)
                else:
                    function.__code__ = _ORIGINALS.pop(function)
                    del _USERS[function]
            self.is_on = on


@lru_cache(maxsize=1024)
def _rewritten(code: CodeType, file: str, hooks: ModuleType) -> CodeType:
    """`code` itself if it has no source. Equal code in two files differs by `file`."""
    found = definitions_of(code)
    if len(found) != 1:
        return code
    try:
        module = _module_around(found[0], code)
        flags = code.co_flags & __future__.annotations.compiler_flag
        with warnings.catch_warnings(action="ignore"):
            compiled = compile(module, file, "exec", flags, dont_inherit=True)
    except (SyntaxError, RecursionError):
        return code
    new = next(part for part in with_inner(compiled) if part.co_name == "<rewritten>")
    if new.co_freevars != code.co_freevars:
        return code
    return _with_hooks(new, hooks, new.co_qualname, code.co_qualname).replace(co_name=code.co_name)


def _module_around(definition: Definition, code: CodeType) -> ast.Module:
    """The function alone, inside one that binds its free variables, inside its class's name."""
    node: Any = copy.deepcopy(definition.node)
    function: Any = ast.parse("def f(): pass").body[0]
    if isinstance(node, ast.AsyncFunctionDef):
        function = ast.parse("async def f(): pass").body[0]
    arguments = function.args = node.args
    arguments.defaults, arguments.kw_defaults = [], [None] * len(arguments.kwonlyargs)
    for argument in ast.walk(arguments):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    is_lambda = isinstance(node, ast.Lambda)
    function.body = [ast.copy_location(ast.Return(node.body), node)] if is_lambda else node.body
    function.name = "<rewritten>"
    outer: Any = ast.parse("def outer(): pass").body[0]
    outer.args.args = [ast.arg(name) for name in code.co_freevars]
    outer.body = [_Rewriter().visit(ast.copy_location(function, node))]
    if definition.class_name:
        around: Any = ast.parse("class Around: pass").body[0]
        around.name, around.body, outer = definition.class_name, [outer], around
    return ast.fix_missing_locations(ast.Module([outer], []))


def _with_hooks(code: CodeType, hooks: ModuleType, prefix: str, true_prefix: str) -> CodeType:
    def replaced(constant: object) -> object:
        if isinstance(constant, CodeType):
            return _with_hooks(constant, hooks, prefix, true_prefix)
        return hooks if type(constant) is str and constant == _HOOKS else constant

    name = code.co_qualname.replace(prefix, true_prefix)
    return code.replace(co_consts=tuple(map(replaced, code.co_consts)), co_qualname=name)


def _hook(name: str, place: ast.expr, *arguments: ast.expr) -> ast.expr:
    call = ast.Call(ast.Attribute(ast.Constant(_HOOKS), name, ast.Load()), list(arguments), [])
    return ast.copy_location(call, place)


def _built(new: str, place: ast.expr, items: list[ast.expr]) -> ast.expr:
    built = _hook(new, place)
    for is_starred, group in groupby(items, lambda item: isinstance(item, ast.Starred)):
        run: list[Any] = list(group)
        for part in [item.value for item in run] if is_starred else [ast.List(run, ast.Load())]:
            built = _hook("extended", place, built, part)
    return built


def _is_constant(node: ast.expr) -> bool:
    return not any(isinstance(part, ast.Name | ast.Lambda) for part in ast.walk(node))


def _pair(key: ast.expr, value: ast.expr) -> ast.expr:
    return ast.Tuple([key, value], ast.Load())


def _has_no_effects(node: ast.SetComp | ast.GeneratorExp) -> bool:
    """If it has none, the order of its loops decides only the order of its results."""
    first, *later = node.generators
    parts = [node.elt, first.target, *first.ifs]
    parts += (part for loop in later for part in (loop.target, loop.iter, *loop.ifs))
    return all(isinstance(one, _WITHOUT_EFFECTS) for part in parts for one in ast.walk(part))


class _Rewriter(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.expr:
        match node:
            case ast.Call(ast.Name() as consumer, [ast.GeneratorExp() as loops], []):
                self._forget_order(loops, consumer)
        self.generic_visit(node)
        if not (isinstance(node.func, ast.Attribute) and _is_hooks(node.func.value)):
            node.func = _hook("callee", node.func, node.func)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        self.generic_visit(node)
        node.value = _hook("holder", node.value, node.value)
        return node

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.ops[-1], ast.In | ast.NotIn):
            node.comparators[-1] = _hook("searched", node, node.comparators[-1])
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if not (name := _OPERATORS.get(type(node.op))):
            return node
        return _hook("operate", node, ast.Constant(f"__{name}__"), node.left, node.right)

    def visit_AugAssign(self, node: ast.AugAssign) -> Any:
        """`f().x |= y` must call `f` once, so the target's parts are kept in variables."""
        self.generic_visit(node)
        if not (name := _OPERATORS.get(type(node.op))):
            return node
        target: Any = node.target
        if any(isinstance(part, ast.Slice) for part in ast.walk(target)):
            return node
        steps: list[ast.stmt] = []
        for field in ("value", "slice"):
            if hasattr(target, field):
                steps.append(
                    ast.Assign([ast.Name(_OWNER + field, ast.Store())], getattr(target, field))
                )
                setattr(target, field, ast.Name(_OWNER + field, ast.Load()))
        before = copy.copy(target)
        before.ctx = ast.Load()
        after = _hook("operate", node.value, ast.Constant(f"__i{name}__"), before, node.value)
        return [ast.copy_location(step, node) for step in (*steps, ast.Assign([target], after))]

    def visit_Set(self, node: ast.Set) -> ast.expr:
        if _is_constant(node):  # Python builds it in an order of its own.
            return _hook("set_around", node, node)
        self.generic_visit(node)
        return _built("new_set", node, node.elts)

    def visit_Dict(self, node: ast.Dict) -> ast.expr:
        self.generic_visit(node)
        pairs = zip(node.keys, node.values, strict=True)
        return _built("new_dict", node, [_pair(k, v) if k else ast.Starred(v) for k, v in pairs])

    def visit_SetComp(self, node: ast.SetComp) -> ast.expr:
        self._forget_order(node)
        self.generic_visit(node)
        members = ast.copy_location(ast.ListComp(node.elt, node.generators), node)
        return _hook("extended", node, _hook("new_set", node), members)

    def visit_DictComp(self, node: ast.DictComp) -> ast.expr:
        self.generic_visit(node)
        pairs = ast.ListComp(_pair(node.key, node.value), node.generators)
        return _hook("new_dict", node, ast.copy_location(pairs, node))

    def generic_visit(self, node: ast.AST) -> ast.AST:
        """Patterns and annotations stay as they are, and so does a loop over constants."""
        kept = {"pattern", "annotation", "returns", "type_params"} & {*node._fields}
        if isinstance(node, ast.For | ast.comprehension) and _is_constant(node.iter):
            kept.add("iter")
        saved = {field: getattr(node, field, None) for field in kept}
        vars(node).update(dict.fromkeys(saved))
        super().generic_visit(node)
        vars(node).update(saved)
        return node

    def _forget_order(self, node: ast.SetComp | ast.GeneratorExp, *consumer: ast.expr) -> None:
        for loop in node.generators if _has_no_effects(node) else ():
            if not _is_constant(loop.iter):
                loop.iter = _hook("unordered", loop.iter, loop.iter, *consumer)


def _is_hooks(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and node.value == _HOOKS
