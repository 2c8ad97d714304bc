"""A results file's CSV, as sponge-q writes it or as a spreadsheet has saved it again."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from sponge_q.common.errors import InputError
from .columns import COLUMNS, Cell
from .points import MAX_RECORD_BYTES

_HEAD = re.compile(rb"(?:\xef\xbb\xbf)?(?:sep=.[\r\n]+)?\s*([^\r\n]*)(\r\n|\n|\r|$)")


def wide_encoding_of(content: bytes) -> str | None:
    """UTF-16 or UTF-32 with its byte order, so that it keeps a byte-order mark as text."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        start = content[:8].decode(encoding, "replace").removeprefix("\ufeff")
        if start and start.isascii() and "\0" not in start:
            return encoding
    return None


@dataclass
class Dialect:
    """How a file is written. New rows are written the same way."""

    columns: tuple[str, ...] = COLUMNS
    delimiter: str = ","
    line_end: str = "\n"
    encoding: str = "utf-8"
    decimal_mark: str = "."

    @staticmethod
    def of(content: bytes) -> tuple[Dialect, int]:
        """The file's dialect, and the offset at which its rows start."""
        if b"\0" in content[:200]:
            raise InputError("it is binary; if it is a sweep, save it as CSV in UTF-8")
        head = _HEAD.match(content)
        assert head
        for delimiter in ",;\t":
            dialect = Dialect(delimiter=delimiter, line_end=head[2].decode() or "\n")
            for _, cells in dialect.rows(head[1], strict=False):
                dialect.columns = tuple(cell.strip().lower() for cell in cells)
                if {"task", "record"} <= set(dialect.columns):
                    return dialect, head.end()
        raise InputError(
            "its first line does not name the columns task and record, so it is not a sweep's "
            "file, or has lost them; restore them, or choose another file"
        )

    def rows(self, content: bytes, strict: bool = True) -> list[tuple[int, list[str]]]:
        """Each with the number of its last line in `content`. Raises `csv.Error`."""
        try:
            text = content.decode()
        except UnicodeDecodeError:  # Some code page. The records are ASCII in all of them.
            text, self.encoding = content.decode("latin-1"), "ascii"
        limit = csv.field_size_limit(2 * MAX_RECORD_BYTES)
        try:
            lines = io.StringIO(text, newline="")
            reader = csv.reader(
                lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict
            )
            rows = [(reader.line_num, cells) for cells in reader if "".join(cells).strip()]
        finally:
            csv.field_size_limit(limit)
        cells = (cell for _, row in rows for cell in row)
        if self.delimiter != "," and any(re.fullmatch(r"0,[0-9]+", cell) for cell in cells):
            self.decimal_mark = ","
        return rows

    def header(self) -> bytes:
        return self._line(self.columns)

    def row(self, cells: Mapping[str, Cell]) -> bytes:
        values = (cells.get(column) for column in self.columns)
        return self._line(
            repr(value).replace(".", self.decimal_mark) if isinstance(value, float) else value
            for value in values
        )

    def _line(self, values: Iterable[Cell]) -> bytes:
        line = io.StringIO()
        csv.writer(line, delimiter=self.delimiter, lineterminator=self.line_end).writerow(values)
        return line.getvalue().encode(self.encoding, "backslashreplace")
