"""A digest of a plug-in that is the same in every process: its source text and its data."""

import hashlib
import secrets
from pathlib import Path
from types import FunctionType

from .locations import digest_of_sources, file_of, package_of
from .source import source_of
from .survey import Survey, scope_of_code


class Fingerprints:
    """Computes digests. Take all of them before any code runs, since running may change state."""

    def __init__(self) -> None:
        self._sources: dict[Path, str] = {}
        # Stands for whatever cannot be read, so that such work is never taken for earlier work.
        self._unknown = secrets.token_hex(16)

    def __call__(self, *values: object) -> str:
        survey = Survey(values, is_portable=True)
        parts = [variable.digest.hex() for variable in survey.variables]
        parts += map(_text_of, survey.functions)
        # A script holds the sweep's own grid, which may grow. So only its functions count.
        scopes = filter(None, map(scope_of_code, survey.followed))
        files = {file_of(scope) for scope in scopes if scope.get("__name__") != "__main__"}
        packages = {package_of(file) for file in files | survey.skipped_files if file}
        parts += sorted(map(self._digest_of_package, packages))
        parts += [self._unknown] * (not survey.is_complete)
        return hashlib.sha256(ascii(parts).encode()).hexdigest()

    def _digest_of_package(self, path: Path) -> str:
        if path not in self._sources:
            try:
                self._sources[path] = digest_of_sources([path])
            except OSError:
                self._sources[path] = self._unknown
        return self._sources[path]


def _text_of(function: FunctionType) -> str:
    """A function's source, or else its bytecode, which differs between versions of Python."""
    code = function.__code__
    return source_of(code) or Survey([code], is_portable=True).variables[0].digest.hex()
