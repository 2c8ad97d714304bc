"""`sponge-q new`: a working file to start from."""

import shlex
from importlib.resources import files
from pathlib import Path

from sponge_q.common.checks import named
from sponge_q.common.errors import InputError

ARGUMENTS_TO_RUN = {
    "classical": "{file}:attack --capacity 3",
    "quantum": "{file}:attack",
    "proof": "return-to-root --proof {file}:PROOF",
    "construction": "{file}:attack",
}


def write_template(kind: str, path: Path) -> str:
    """Write the file, and return the command that runs it."""
    kind = named("kind", kind, ARGUMENTS_TO_RUN)
    if path.suffix != ".py":
        raise InputError(f"the file's name must end in .py, as in attack.py, not {path}")
    template = files("sponge_q.cli.templates").joinpath(f"{kind}.py").read_bytes()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(template)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another name") from None
    shown = f"./{path}" if str(path).startswith("-") else str(path)
    return "sponge-q run " + ARGUMENTS_TO_RUN[kind].format(file=shlex.quote(shown))
