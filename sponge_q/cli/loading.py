"""From a name on the command line to a distinguisher, and the sponge to run it on."""

import sys
from dataclasses import replace
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from sponge_q.checks import brief
from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.construction.sponge import Sponge
from sponge_q.errors import DistinguisherError, InputError
from sponge_q.games.family import DistinguisherFamily
from sponge_q.games.plugins import load_plugin
from sponge_q.user_code import USER_FAILURES, describe_failure

DEFAULT_SPONGE = Sponge(rate=1, capacity=4)
MODULE_NAME = "sponge_q_user_file"


def load_family(target: str) -> DistinguisherFamily:
    """`target` is a registered name or FILE.py:OBJECT."""
    file, _, name = (target, "", "") if target.endswith(".py") else target.rpartition(":")
    found: Any
    if file:
        found = _load_from_file(Path(file).expanduser(), name)
    else:
        try:
            found = load_plugin("distinguisher", target)
        except InputError as error:
            raise InputError(f"{error}; or give FILE.py:OBJECT") from error
    if isinstance(found, DistinguisherFamily):
        return replace(found, name=found.name or target)
    return DistinguisherFamily(lambda sponge: found, _default_sponge(found), name=target)


def _default_sponge(distinguisher: object) -> Sponge:
    if not isinstance(distinguisher, CircuitDistinguisher):
        return DEFAULT_SPONGE
    from sponge_q.circuits.gates import sponge_of

    return sponge_of(distinguisher.circuit) or DEFAULT_SPONGE


def _load_from_file(path: Path, name: str) -> object:
    code = _compile(path)
    module = ModuleType(MODULE_NAME)
    module.__file__ = str(path.resolve())
    # Last on the path: the file's neighbours can be imported, and hide no library.
    sys.path.append(str(path.resolve().parent))
    # Dataclasses look their module up while it runs. Unlisted afterwards, it is sent to workers
    # by value.
    sys.modules[MODULE_NAME] = module
    try:
        exec(code, vars(module))
    except USER_FAILURES as error:
        raise DistinguisherError(f"{describe_failure(error)} (loading {path})") from error
    finally:
        del sys.modules[MODULE_NAME]

    if name not in vars(module):
        problem = f"has no object {brief(name)}" if name else f"needs an object, as {path}:OBJECT"
        raise InputError(f"{path} {problem}; choose from: {_candidates(module)}")
    return vars(module)[name]


def _compile(path: Path) -> CodeType:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None
    if source.startswith((b"\xff\xfe", b"\xfe\xff")) or b"\0" in source:
        raise InputError(f"{path} is UTF-16 or binary, which Python cannot run; save it as UTF-8")
    try:
        return compile(source, str(path), "exec", dont_inherit=True)
    except SyntaxError as error:
        line = f" `{error.text.strip()}`" if error.text else ""
        raise InputError(f"{path}:{error.lineno}{line}: SyntaxError: {error.msg}") from None


def _candidates(module: ModuleType) -> str:
    names = [
        name
        for name, value in vars(module).items()
        if isinstance(value, CircuitDistinguisher | DistinguisherFamily)
        or (callable(value) and getattr(value, "__module__", None) == MODULE_NAME)
    ]
    return ", ".join(names) or "nothing; it defines no function or CircuitDistinguisher"
