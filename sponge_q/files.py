"""Reading and writing users' files."""

import errno
import os
import secrets
import stat
from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path

from sponge_q.checks import brief
from sponge_q.errors import InputError


def read_bytes(path: str | PathLike[str]) -> bytes:
    try:
        return Path(path).expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None
    except (TypeError, ValueError, RuntimeError):
        raise InputError(f"{brief(path)} is not the path of a file") from None


def output_path(file: str | PathLike[str], endings: Sequence[str]) -> Path:
    """Checked before the work. The ending also keeps a slip from replacing a source or a sweep."""
    try:
        path = Path(file).expanduser()
        is_placed = path.parent.is_dir() and not path.is_dir()
    except (TypeError, ValueError, RuntimeError, OSError):
        raise InputError(f"{brief(file)} is not the path of a file") from None
    if path.suffix.lower() not in endings:
        raise InputError(f"the name {brief(str(file))} must end in one of: {', '.join(endings)}")
    if not is_placed:
        raise InputError(f"cannot write {file}: it is a folder, or its folder does not exist")
    return path


def write_bytes(path: Path, content: bytes) -> None:
    """An older file stays whole until the new one is, and keeps its mode and its symbolic links."""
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
