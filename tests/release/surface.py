"""Describes the public surface. `python surface.py` under a release prints the file to pin."""

import importlib
import inspect
import json
import pkgutil
import re
from dataclasses import is_dataclass

import typer

import sponge_q as sq
from sponge_q.cli.main import app

LITERALS = (bool, int, float, str, tuple, type(None))


def public_objects():
    for module in (sq, sq.toolkit):
        yield from ((f"{module.__name__}.{name}", getattr(module, name)) for name in module.__all__)
    for package in map(importlib.import_module, ("sponge_q.simulators", "sponge_q.distinguishers")):
        for found in pkgutil.iter_modules(package.__path__):
            if not found.name.startswith("_"):
                module = importlib.import_module(f"{package.__name__}.{found.name}")
                names = re.findall(
                    r"^(?:def |class |(?=\w+(?: =|:)))([a-zA-Z]\w*)", source(module), re.M
                )
                yield from (
                    (f"{module.__name__}.{n}", vars(module)[n]) for n in names if n in vars(module)
                )


def source(thing):
    try:
        return inspect.getsource(thing)
    except (OSError, TypeError):
        return ""


def parameters(function):
    """Each as `name`, `name=default` or `*name=default` if it is keyword-only."""
    if isinstance(function, sq.DistinguisherFamily):
        function = function.build
    if not (inspect.isfunction(function) or inspect.ismethod(function) or is_own_class(function)):
        return []
    try:
        listed = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [parameter_text(one) for one in listed if not one.name.startswith("_")]


def parameter_text(parameter):
    if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
        return "*" * (1 + (parameter.kind is parameter.VAR_KEYWORD))
    text = "*" * (parameter.kind is parameter.KEYWORD_ONLY) + parameter.name
    if parameter.default is parameter.empty:
        return text
    return f"{text}={parameter.default!r}" if type(parameter.default) in LITERALS else f"{text}=..."


def is_own_class(thing):
    return isinstance(thing, type) and thing.__module__.startswith("sponge_q")


def members(kind):
    """Methods, fields, and the attributes that the class's code assigns."""
    names = set()
    for base in filter(is_own_class, kind.__mro__):
        names |= {*vars(base), *(base.__dataclass_fields__ if is_dataclass(base) else ())}
        for targets in re.findall(r"^ +(self\.[\w., ]+?)(?::.*)? = ", source(base), re.M):
            names |= set(re.findall(r"self\.(\w+)", targets))
    return sorted(name for name in names if not name.startswith("_"))


def surface():
    """From each public name to its parameters, and from each command to its flags."""
    found = {}
    for name, thing in public_objects():
        found[name] = parameters(thing)
        for member in members(thing) if is_own_class(thing) else ():
            found[f"{name}.{member}"] = parameters(getattr(thing, member, None))
    main = typer.main.get_command(app)
    for name, command in {"": main, **main.commands}.items():
        for parameter in command.params:
            flags = parameter.opts + parameter.secondary_opts
            found |= {f"sponge-q {name} {flag}": [] for flag in flags}
    return found


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in surface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
