"""All of the user's code that some objects lead to, and a digest of each variable that it uses."""

import dataclasses
import enum
import hashlib
import importlib
import importlib.util
import pickle
import random
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType, NoneType
from typing import Any, NamedTuple

from .contents import (
    CACHE_WRAPPER,
    UnreadableError,
    contents_of,
    is_fixed_cirq_value,
    is_library_class,
    scope_of,
)
from .failures import USER_FAILURES
from .locations import (
    Scope,
    file_of,
    is_editable,
    is_installed,
    is_library,
    is_library_scope,
    package_of,
)
from .source import names_in, uses_builtin

Code = FunctionType | type | ModuleType
LARGE_CONTAINER = 1000
# Python fills these in, and differently in each version.
BOOKKEEPING = {
    *("__dict__", "__weakref__", "__slotnames__", "__doc__", "__module__", "__firstlineno__"),
    *("__static_attributes__", "__abstractmethods__", "_abc_impl", "__annotations__"),
    *("__annotate_func__", "__annotations_cache__", "__orig_bases__", "__parameters__"),
    *("__type_params__", "__dataclass_fields__", "__dataclass_params__", "__replace__"),
}


class Variable(NamedTuple):
    """A global, default, closure cell or attribute of `owner`. `name` is for messages."""

    owner: object
    name: str
    digest: bytes


class Survey:
    """Functions, classes and modules are followed name by name; all else is data.

    Libraries are not entered, and nor is an installed package unless a root comes from it.

    Args:
        is_portable: whether digests must be equal in another process. Otherwise they are quicker.

    Attributes:
        followed: the code that was entered, in the order met.
        skipped_files: one file of each use of an installed package that was not entered.
        imported_late: the user's modules that some function imports only when it runs.
        is_complete: False if some object did not show what it holds.
    """

    def __init__(self, roots: Iterable[object], is_portable: bool) -> None:
        self.followed: list[Code] = []
        self.skipped_files: set[str] = set()
        self.variables: list[Variable] = []
        self.imported_late: list[ModuleType] = []
        self.is_complete = True
        self.holds_set = self.holds_cache = False
        self._is_portable = is_portable
        self._digests: dict[int, tuple[object, bytes]] = {}
        self._packages: set[Path] = set()
        self._is_at_roots = True
        for root in roots:
            self._note(root, f"the {type(root).__name__} object", root)
        self._is_at_roots = False
        for code in self.followed:  # It grows.
            for name, value in self._variables_of(code):
                self._note(code, name, value)

    @property
    def functions(self) -> list[FunctionType]:
        return [code for code in self.followed if isinstance(code, FunctionType)]

    @property
    def dictionaries(self) -> list[dict[Any, Any]]:
        """The dictionaries in the variables, except the very large ones."""
        return [value for value, _ in self._digests.values() if type(value) is dict]

    def uses_builtin(self, *builtins: object) -> list[FunctionType]:
        """The functions that refer to one of these."""
        return [f for f in self.functions if uses_builtin(f.__code__, f.__globals__, *builtins)]

    def _note(self, owner: object, name: str, value: object) -> None:
        try:
            digest = self._digest(value)
        except RecursionError:
            digest, self.is_complete = b"", False
        self.variables.append(Variable(owner, name, digest))

    def _digest(self, value: Any) -> bytes:
        kind = type(value)
        if kind in (bool, float, complex, str, NoneType):
            return hashlib.sha256(ascii(value).encode()).digest()
        if kind in (int, bytes):
            raw = value if kind is bytes else hex(value).encode()
            return hashlib.sha256(kind.__name__.encode() + raw).digest()
        if id(value) not in self._digests:
            # Holding the value keeps its id in use. The zeros stand for it inside itself.
            self._digests[id(value)] = value, bytes(32)
            parts = b"".join([self._digest(part) for part in self._parts(value)])
            self._digests[id(value)] = value, hashlib.sha256(parts).digest()
        return self._digests[id(value)][1]

    def _parts(self, value: Any) -> list[object]:
        kind = type(value)
        if kind is FunctionType or issubclass(kind, type | ModuleType):
            return self._refer_to(value)
        self.holds_set |= issubclass(kind, set | frozenset)
        self.holds_cache |= kind is CACHE_WRAPPER
        if not self._is_portable and (quick := _quick_digest(value)) is not None:
            return [quick]
        if kind in (set, frozenset):
            return [kind, *sorted(map(self._digest, value))]
        if kind is CodeType:
            return [value.co_code, value.co_consts, value.co_names, value.co_exceptiontable]
        try:
            return [kind, *contents_of(value)]
        except UnreadableError:
            self.is_complete &= kind is random.SystemRandom
            return [kind, getattr(value, "__dict__", None)]

    def _refer_to(self, code: Code) -> list[object]:
        name = code.__name__ if isinstance(code, ModuleType) else code.__qualname__
        if self._is_entered(code):
            self.followed.append(code)
            if self._is_portable:
                return [name, len(self.followed)]
            return [name, hash(code.__code__) if isinstance(code, FunctionType) else id(code)]
        if isinstance(code, FunctionType) and "<locals>" in code.__code__.co_qualname:
            return [name, *_cells_of(code).values()]  # A wrapper, perhaps of the user's code.
        return [name, "" if isinstance(code, ModuleType) else str(code.__module__).split(".")[0]]

    def _is_entered(self, code: Code) -> bool:
        if isinstance(code, type) and is_library_class(code):
            return False
        if (scope := scope_of_code(code)) is None or is_editable(scope):
            return True
        if is_library_scope(scope):
            return False
        package = package_of(file_of(scope))
        if self._is_at_roots:
            self._packages.add(package)
        if package not in self._packages:
            self.skipped_files.add(file_of(scope))
        return package in self._packages

    def _variables_of(self, code: Code) -> Iterator[tuple[str, object]]:
        if isinstance(code, ModuleType):
            yield from _globals_in(vars(code))
        elif isinstance(code, type):
            yield f"the bases of {code.__name__}", (*code.__bases__, type(code))
            yield from ((f"{code.__name__}.{n}", value) for n, value in _attributes_of(code))
        else:
            name, scope = code.__name__, code.__globals__
            yield f"a default argument of {name}", (code.__defaults__, code.__kwdefaults__)
            yield f"an attribute of {name}", dict(vars(code))
            yield from ((f"the variable {n}", value) for n, value in _cells_of(code).items())
            yield from _globals_used(code)
            yield f"the imports of {name}", self._imports_of(code)
            if uses_builtin(code.__code__, scope, globals, eval, exec):
                yield from _globals_in(scope)

    def _imports_of(self, function: FunctionType) -> list[ModuleType]:
        """The user's modules that it imports only when it runs."""
        modules = []
        for written in sorted(names_in(function.__code__).imports):
            with suppress(*USER_FAILURES):
                name = importlib.util.resolve_name(written, function.__globals__.get("__package__"))
                spec = importlib.util.find_spec(name.partition(".")[0])
                if spec is None or spec.origin in ("built-in", "frozen"):
                    continue
                if not is_installed(file := spec.origin or ""):
                    modules.append(importlib.import_module(name))
                elif not is_library(file):
                    self.skipped_files.add(file)
        self.imported_late += modules
        return modules


def scope_of_code(code: Code) -> Scope | None:
    if isinstance(code, type):
        return scope_of(code)
    return code.__globals__ if isinstance(code, FunctionType) else vars(code)


def _quick_digest(value: Any) -> object:
    """A digest that is valid only in this process, or None if there is no quick one."""
    if is_fixed_cirq_value(value) or _is_global_generator(value):
        return id(value)
    if type(value) in (list, tuple, dict, set, frozenset) and len(value) > LARGE_CONTAINER:
        with suppress(*USER_FAILURES):
            return pickle.dumps(value)
    return None


def _is_global_generator(value: object) -> bool:
    """Whether it is the one behind the functions of `random` or `numpy.random`."""
    modules = filter(None, map(sys.modules.get, ("random", "numpy.random")))
    return any(value is getattr(module.randint, "__self__", module) for module in modules)


def _cells_of(function: FunctionType) -> dict[str, object]:
    cells = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # Not assigned yet.
            cells[name] = cell.cell_contents
    return dict(sorted(cells.items()))


def _globals_in(scope: Scope) -> Iterator[tuple[str, object]]:
    for name, value in sorted(scope.items()):
        # Which submodules a package lists depends on what else has been imported.
        is_part = isinstance(value, ModuleType) and value.__name__ == f"{scope['__name__']}.{name}"
        if not (is_part or name.startswith("__")):
            yield f"the global {name}", value


def _globals_used(function: FunctionType) -> Iterator[tuple[str, object]]:
    """The globals that it uses. For `module.name` that is one variable, not the whole module."""
    scope = function.__globals__
    for first, *rest in sorted(names_in(function.__code__).chains):
        if first not in scope or first.startswith("__"):
            continue
        name, value, holder = first, scope[first], scope
        for attribute in rest:
            if not (isinstance(value, ModuleType) and hasattr(value, attribute)):
                break
            name, value, holder = f"{name}.{attribute}", getattr(value, attribute), vars(value)
        is_drawn = _is_global_generator(getattr(value, "__self__", None))
        if holder is scope or is_drawn or not is_library_scope(holder):
            yield f"the global {name}", value


def _attributes_of(kind: type) -> list[tuple[str, object]]:
    """The class's attributes, except those that Python generates from the others."""
    attributes = {name: value for name, value in vars(kind).items() if name not in BOOKKEEPING}
    if isinstance(kind, enum.EnumType) or (issubclass(kind, tuple) and "_fields" in attributes):
        attributes = {
            name: (value.value if isinstance(value, enum.Enum) else value)
            for name, value in attributes.items()
            if not (name.startswith("_") or name in attributes.get("_fields", ()))
            or name in ("_fields", "_field_defaults")
            or (isinstance(value, FunctionType) and _is_written_out(value))
        }
    if dataclasses.is_dataclass(kind):
        attributes = {n: v for n, v in attributes.items() if not _is_made_by_dataclass(v)}
        attributes["fields"] = [
            [field.name, field.default, field.default_factory, field.compare, field.kw_only]
            for field in dataclasses.fields(kind)
        ]
        attributes["options"] = [name for name in ("__eq__", "__lt__") if name in vars(kind)]
    return sorted(attributes.items())


def _is_written_out(function: FunctionType) -> bool:
    """Whether the user wrote this method, rather than a library generating it."""
    return "_tuple_new" not in function.__globals__ and not is_library_scope(function.__globals__)


def _is_made_by_dataclass(value: object) -> bool:
    function = getattr(value, "__wrapped__", value)
    return isinstance(function, FunctionType) and "__create_fn__" in function.__code__.co_qualname
