"""Reading and writing users' files."""

import errno
import os
import secrets
import stat
from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path

from .checks import brief
from .errors import InputError


def checked_path(file: str | PathLike[str]) -> Path:
    try:
        path = Path(file).expanduser()
        with suppress(FileNotFoundError, NotADirectoryError, PermissionError):
            path.lstat()
    except (TypeError, ValueError, RuntimeError, OSError):
        raise InputError(f"{brief(file)} is not the path of a file") from None
    return path


def read_bytes(path: str | PathLike[str]) -> bytes:
    try:
        return checked_path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None


def output_path(file: str | PathLike[str], endings: Sequence[str]) -> Path:
    """Check a path before the work. The required ending keeps a typo from overwriting code."""
    path = checked_path(file)
    if path.suffix.lower() not in endings:
        raise InputError(f"the name {brief(str(file))} must end in one of: {', '.join(endings)}")
    if os.path.isdir(path) or not os.path.isdir(path.parent):
        raise InputError(f"cannot write {file}: it is a folder, or its folder does not exist")
    return path


def write_bytes(path: Path, content: bytes) -> None:
    """Replace the file atomically. It keeps its mode, and a symbolic link stays a link."""
    try:
        target = Path(os.path.realpath(path))
        older = target.stat() if os.path.lexists(target) else None
        if older and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        if older and not stat.S_ISREG(older.st_mode):
            target.write_bytes(content)  # A pipe or a device must not be replaced.
        else:
            _replace(target, content, older)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {path}: {getattr(error, 'strerror', error)}") from None


def _replace(target: Path, content: bytes, older: os.stat_result | None) -> None:
    draft = target.with_name(f".{secrets.token_hex(8)}.draft")
    try:
        with draft.open("xb") as file:
            if older:
                if hasattr(os, "chown"):
                    with suppress(OSError):
                        os.chown(draft, older.st_uid, older.st_gid)
                draft.chmod(stat.S_IMODE(older.st_mode))
            file.write(content)
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()
