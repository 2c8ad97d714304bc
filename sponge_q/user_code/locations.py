"""Telling users' files from libraries by where they lie, and digests of source files."""

import hashlib
import importlib.util
import linecache
import site
import sys
import sysconfig
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

PACKAGE = Path(__file__).parent.parent
# An install puts these inside the package, but they are plug-ins like anyone's.
PLUG_IN_FOLDERS = ("distinguishers", "simulators")
# They are installed wherever sponge-q is, even if from a checkout.
DEPENDENCIES = ("cirq", "mpmath", "networkx", "numba", "numpy", "scipy", "sympy")

Scope = Mapping[str, Any]
"""A module's globals."""


@cache
def is_installed(file: str) -> bool:
    return _is_in(file, [sysconfig.get_path("stdlib"), *_package_folders()])


@cache
def is_own(file: str) -> bool:
    """Whether it is part of sponge-q, apart from the built-in plug-ins."""
    return _is_in(file, [PACKAGE]) and not _is_in(file, [PACKAGE / f for f in PLUG_IN_FOLDERS])


@cache
def is_built_in_plug_in(file: str) -> bool:
    return _is_in(file, [home / f for home in (PACKAGE, PACKAGE.parent) for f in PLUG_IN_FOLDERS])


@cache
def is_library(file: str) -> bool:
    """Whether it is part of Python, of sponge-q, or of a library under sponge-q."""
    is_python = is_installed(file) and not _is_in(file, _package_folders())
    return is_python or is_own(file) or _is_in(file, _dependency_folders())


def file_of(scope: Scope) -> str:
    """The file of a module's code. It is empty for code that is typed in or built in."""
    file = scope.get("__file__")
    return file if isinstance(file, str) else ""


def line_at(file: str, number: int) -> str:
    """That line of source, or "". All code from exec, eval and `python -c` shares one name."""
    if file == "<string>":
        return ""
    linecache.checkcache(file)
    return linecache.getline(file, number).strip()


def is_library_scope(scope: Scope) -> bool:
    origin = getattr(scope.get("__spec__"), "origin", None)
    return origin in ("built-in", "frozen") or is_library(file_of(scope))


def is_editable(scope: Scope) -> bool:
    """Whether it is the user's own code, and not that of an installed package."""
    return not (is_library_scope(scope) or is_installed(file_of(scope)))


def users_modules() -> list[ModuleType]:
    """The editable source files that have been imported so far."""
    return [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType)
        and vars(module).get("__name__") == name
        and file_of(vars(module)).endswith(".py")
        and is_editable(vars(module))
    ]


@cache
def package_of(file: str) -> Path:
    """The outermost package that holds the file, below sponge-q's own; or the file itself."""
    path = Path(file)
    while path.parent not in (path, PACKAGE) and (path.parent / "__init__.py").exists():
        path = path.parent
    return path


def digest_of_sources(paths: Iterable[Path]) -> str:
    """A digest of these files and of the Python files in these folders, ignoring line ends."""
    digest = hashlib.sha256()
    for path in paths:
        for file in sorted(path.rglob("*.py"), key=lambda f: f.parts) if path.is_dir() else [path]:
            digest.update(hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).digest())
    return digest.hexdigest()


@cache
def own_digest() -> str:
    """A digest of all of sponge-q's code that can affect a result."""
    packages = sorted(file.parent for file in PACKAGE.glob("*/__init__.py"))
    left_out = *PLUG_IN_FOLDERS, "audits", "cli", "pictures", "search", "sweeps", "traces"
    return digest_of_sources(package for package in packages if package.name not in left_out)


def _is_in(file: str, folders: Iterable[str | Path]) -> bool:
    return any(Path(file).is_relative_to(folder) for folder in folders)


def _package_folders() -> list[str]:
    folders = [sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    folders += [folder for folder in sys.path if Path(folder).name == "site-packages"]
    return [*folders, *site.getsitepackages(), site.getusersitepackages()]


@cache
def _dependency_folders() -> list[str]:
    specs = filter(None, map(importlib.util.find_spec, DEPENDENCIES))
    return [folder for spec in specs for folder in spec.submodule_search_locations or ()]
