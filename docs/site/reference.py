"""The reference pages, in reStructuredText, from the public names and the command itself."""

import ast
import inspect
import pkgutil
import re
from collections.abc import Iterator, Mapping
from importlib import import_module
from pathlib import Path
from textwrap import indent
from types import ModuleType
from typing import get_origin

import typer

import sponge_q
from sponge_q.cli.listing import describe_one
from sponge_q.cli.main import app

FORMATS = {
    "OpenQASM": "circuits.qasm",
    "Reports in JSON": "reports.storage",
    "Sweeps in CSV": "sweeps.results_file",
    "Circuits in JSON": "circuits.stored",
    "Graphs": "pictures.export",
}


def pages() -> dict[str, str]:
    parts = {
        "reference-command": _command(),
        "reference-library": _names("sponge_q", sponge_q),
        "reference-toolkit": _names("sponge_q.toolkit", sponge_q.toolkit),
        "reference-simulators": _plugins("sponge_q.simulators"),
        "reference-distinguishers": _plugins("sponge_q.distinguishers"),
        "reference-formats": _docstrings("File formats", FORMATS),
        "reference-internals": _docstrings("Inside the packages", _described_packages()),
    }
    return {name: "\n\n".join(paragraphs) + "\n" for name, paragraphs in parts.items()}


def _title(text: str, underline: str) -> str:
    return f"{text}\n{underline * len(text)}"


def as_plain_text(text: str) -> str:
    """Our docstrings mark only code. Outside it, a bar or a star is mathematics."""
    text = re.sub(r"(`[^`]*`)|[|*]", lambda found: found[1] or "\\" + found[0], text)
    return re.sub(r"(`\w+`)s\b", r"\1\\ s", text)  # A plural would not end the code.


def _module(module: ModuleType) -> str:
    return f".. py:module:: {module.__name__}\n\n{as_plain_text(inspect.getdoc(module))}"


def _command() -> Iterator[str]:
    group = typer.main.get_command(app)
    yield _title("The sponge-q command", "=")
    for name, command in {"": group, **group.commands}.items():
        context = command.make_context(f"sponge-q {name}".strip(), [], resilient_parsing=True)
        if name:
            yield _title(f"sponge-q {name}", "-")
        yield f"``{command.get_usage(context).removeprefix('Usage: ')}``"
        yield as_plain_text(inspect.cleandoc(command.help))
        for parameter in command.params:
            flags, meaning = parameter.get_help_record(context)
            yield f"``{flags}``\n    {as_plain_text(meaning)}"


def _names(title: str, module: ModuleType) -> Iterator[str]:
    yield _title(title, "=")
    yield _module(module)
    for name in sorted(module.__all__, key=str.lower):
        if module is not sponge_q and name in sponge_q.__all__:
            yield f".. py:data:: {name}\n\n   The same as :py:obj:`sponge_q.{name}`."
        else:
            yield _entry(name, getattr(module, name))


def _docstrings(title: str, modules: Mapping[str, str]) -> Iterator[str]:
    yield _title(title, "=")
    for heading, name in modules.items():
        yield _title(heading, "-")
        yield as_plain_text(inspect.getdoc(import_module(f"sponge_q.{name}")))


def _described_packages() -> dict[str, str]:
    """Those whose docstring is more than a summary, and is on no other page."""
    root = Path(sponge_q.__file__).parent
    files = sorted(root.glob("*/**/__init__.py"))
    names = (".".join(file.parent.relative_to(root).parts) for file in files)
    return {
        f"sponge_q.{name}": name
        for name in names
        if name not in ("toolkit", *FORMATS.values())
        and "\n\n" in inspect.getdoc(import_module(f"sponge_q.{name}"))
    }


def _plugins(package: str) -> Iterator[str]:
    yield _title(package, "=")
    yield _module(import_module(package))
    for found in pkgutil.iter_modules(import_module(package).__path__):
        if found.name.startswith("_"):
            continue
        module = import_module(f"{package}.{found.name}")
        yield _title(found.name, "-")
        yield _module(module)
        yield from (_entry(name, getattr(module, name)) for name in defined_in(module))


def defined_in(module: ModuleType) -> list[str]:
    """Its own public names, without those that it imports."""
    tree = ast.parse(inspect.getsource(module))
    nodes = (one for node in tree.body for one in getattr(node, "targets", [node]))
    names = (getattr(node, "name", None) or getattr(node, "id", "_") for node in nodes)
    return [name for name in names if not name.startswith("_")]


def _entry(name: str, value: object) -> str:
    if inspect.isclass(value):
        return f".. autoclass:: {name}"
    if inspect.isfunction(value):
        return f".. autofunction:: {name}"
    return f".. py:data:: {name}\n\n{indent(_about(value), '   ')}"


def _about(value: object) -> str:
    if isinstance(value, sponge_q.DistinguisherFamily):
        return ".. code-block:: text\n\n" + indent(describe_one(value.name), "   ")
    if isinstance(value, sponge_q.Proof):
        return f"The proof ``{value.name}``. {as_plain_text(value.description)}"
    if isinstance(value, sponge_q.Bound):
        return f"The bound ``{value.formula}``."
    if isinstance(value, Mapping):
        return "Has the keys " + ", ".join(f"``{key}``" for key in value) + "."
    if value is sponge_q.COLLISION:
        return "The `Relation` in which two inputs have the same value."
    return "``{}``".format(re.sub(r"(\w+\.)+", "", str(value)) if get_origin(value) else value)
