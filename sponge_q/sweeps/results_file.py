"""A sweep's file. Rows are only added, each whole and under a lock, so sweeps can share one.

It is written in UTF-8. Each finished task has one row with the status "done". The columns:

- `format`: "sponge-q sweep" and its version.
- `task`, `code`, `status`, `distinguisher`, `parameters`, `rate`, `capacity`, `padding`,
  `construction`, `proof`: the `SweepPoint`. `parameters` is JSON.
- `method`, `trials`, `seed`, `confidence`, `cost`: as in a report.
- `advantage`, with `_low` and `_high`: between `first_game` and `last_game`. `bound` and `verdict`
  are the proof's total, if those are its real and ideal worlds.
- `accept`, likewise: P[accept] in `first_game`.
- `bad`, likewise: P[Bad] or P[Find] in `bad_game`, the first game played that has a bound on it.
- `message`: why there is no report, or else the report's caveats and assumptions.
- `record`: the whole report or the counts, as JSON through zlib and base64 (with `.` and `_`).

sponge-q reads only `record`, so it does no harm if a spreadsheet rounds the other cells. A number
that is too small for a float leaves its cell empty. Text that a spreadsheet would run as a formula
gets a `'` before it, or in `parameters` a JSON escape. A byte-order mark, UTF-16, any line ends,
semicolons, tabs and added columns read the same, and new rows follow suit. A damaged record is
refused by its line, and the file left alone.
"""

import codecs
import csv
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from os import PathLike

from sponge_q.common.errors import InputError, SpongeQError
from sponge_q.common.files import checked_path
from .columns import COLUMNS, FORMAT, cells_of
from .dialect import Dialect, wide_encoding_of
from .points import DamagedRecordError, Record, SweepPoint

LANDMARK_BYTES = 256


def read_sweep(file: str | PathLike[str]) -> list[SweepPoint]:
    """Every point in a sweep's file, in the order first written, each as far as it has come."""
    results = ResultsFile(file)
    results.refresh(writing=False)
    return [record.point for record in results.latest.values()]


class ResultsFile:
    """A sweep's CSV file, open for appending.

    Attributes:
        latest: each task's last record, unless an earlier one is done.
        partial: the record with the most trials, by task and stage.
    """

    def __init__(self, file: str | PathLike[str]) -> None:
        self.path, self.name = checked_path(file).absolute(), str(file)
        self._forget()

    def refresh(self, writing: bool = True) -> None:
        """Read what is new. For `writing`, also create the file and mend a row cut short."""
        with self._locked(writing) as file:
            self._catch_up(file, writing)

    def append(self, record: Record) -> None:
        with self._locked(writing=True) as file:
            self._catch_up(file, writing=True)
            known = self.latest.get(record.point.task)
            if known is None or (known.point.status != "done" and known != record):
                self._write(file, self._dialect.row(cells_of(record, self._dialect.columns)))
                self._catch_up(file, writing=True)

    def _forget(self) -> None:
        self.latest: dict[str, Record] = {}
        self.partial: dict[tuple[str, int], Record] = {}
        self._dialect = Dialect()
        self._read = self._lines = 0
        self._landmark = b""
        self._wide: str | None = None
        self._ends_line = False

    @contextmanager
    def _locked(self, writing: bool) -> Iterator[FileIO]:
        """Opened anew each time, since a spreadsheet saves by replacing the file."""
        import portalocker

        verb = "write" if writing else "read"
        if os.path.exists(self.path) and not os.path.isfile(self.path):
            raise InputError(f"cannot {verb} {self.name}: it is not a regular file")
        try:
            file = FileIO(self.path, "a+" if writing else "r")
        except (OSError, ValueError) as error:
            kind = SpongeQError if self._read else InputError
            raise kind(f"cannot {verb} {self.name}: {_cause(error)}; check the path") from None
        with file:
            try:
                portalocker.lock(file, portalocker.LOCK_EX if writing else portalocker.LOCK_SH)
                yield file
            except (OSError, portalocker.LockException) as error:
                raise SpongeQError(
                    f"cannot {verb} {self.name}: {_cause(error)}; its rows are kept, and the same "
                    "sweep goes on from them"
                ) from None

    def _catch_up(self, file: FileIO, writing: bool) -> None:
        file.seek(self._read - len(self._landmark))
        if file.read(len(self._landmark)) != self._landmark:
            self._forget()
        file.seek(self._read)
        content = file.readall()
        self._wide = self._wide if self._read else wide_encoding_of(content)
        try:
            narrow = self._as_utf_8(content)
            taken = narrow[: self._take_in(narrow)]
        except InputError as error:
            self._forget()
            raise InputError(f"{self.name}: {error} (the file is left as it is)") from None
        whole = len(self._as_in_file(taken))
        self._ends_line = taken.endswith((b"\n", b"\r")) if taken else self._ends_line
        self._read += whole
        self._landmark = (self._landmark + content[:whole])[-LANDMARK_BYTES:]
        if not writing:
            return
        if whole < len(content):
            file.truncate(self._read)
        if not self._read or not self._ends_line:
            missing = self._dialect.line_end.encode() if self._read else self._dialect.header()
            self._write(file, missing)
            self._catch_up(file, writing)

    def _as_utf_8(self, content: bytes) -> bytes:
        """The content as UTF-8, without an incomplete character at its end."""
        if self._wide is None:
            return content
        try:
            return codecs.getincrementaldecoder(self._wide)().decode(content).encode()
        except UnicodeError:
            raise InputError(f"it starts as {self._wide.upper()}, but is not valid") from None

    def _as_in_file(self, content: bytes) -> bytes:
        return content.decode().encode(self._wide) if self._wide else content

    def _take_in(self, content: bytes) -> int:
        """Read these new bytes. Returns their length without an unfinished last row."""
        start = 0
        if not self._read:
            if content != Dialect().header() and Dialect().header().startswith(content):
                return 0
            self._dialect, start = Dialect.of(content)
            self._lines = len(content[:start].splitlines())
        body = content.rstrip(b"\0").rstrip(b"\r\n")  # A power cut may leave zeros.
        end = max(start, body.rfind(b"\n") + 1, body.rfind(b"\r") + 1)
        if self._is_cut_short(content[end:].rstrip(b"\0")):
            content = content[:end]
        elif content.rstrip(b"\0").endswith((b"\n", b"\r")):
            content = content.rstrip(b"\0")
        for record in self._records(content[start:]):
            self._note(record)
        self._lines += content.count(b"\n", start) or content.count(b"\r", start)
        return len(content)

    def _is_cut_short(self, line: bytes) -> bool:
        """Whether it is the start of one of our rows, perhaps saved again by another program.

        Anything else may be a user's, and is never removed.
        """
        try:
            rows = self._dialect.rows(line, strict=False)
        except csv.Error:
            return False
        if not rows:
            return not line.endswith((b"\n", b"\r"))
        cells = dict(zip(self._dialect.columns, rows[0][1], strict=False))
        # pandas adds its index as a column without a name.
        others = (name for name in cells if name and not name.startswith("unnamed: "))
        has_notes = any(cells[name].strip() for name in others if name not in COLUMNS)
        begun = cells.get("format", "")
        is_ours = bool(begun) and FORMAT.startswith(begun[: len(FORMAT)]) and not has_notes
        return is_ours and Record.is_unfinished(cells.get("record", ""))

    def _records(self, content: bytes) -> list[Record]:
        try:
            rows = self._dialect.rows(content)
        except csv.Error as error:
            raise InputError(f"it is not valid CSV ({error}); mend its quotes") from error
        place, records = self._dialect.columns.index("record"), []
        for line, cells in rows:
            if [cell.strip().lower() for cell in cells] == list(self._dialect.columns):
                continue  # Two files were joined.
            try:
                records.append(Record.decode("".join(cells[place : place + 1])))
            except DamagedRecordError as error:
                raise InputError(
                    f"the record in line {self._lines + line} is missing, changed or cut short; "
                    "delete that line, and a sweep measures its point again"
                ) from error
        return records

    def _note(self, record: Record) -> None:
        task = record.point.task
        known = self.latest.get(task)
        if record.tally:
            best = self.partial.setdefault((task, record.stage), record)
            if best.tally and best.tally.trials <= record.tally.trials:
                best = self.partial[task, record.stage] = record
            record = best
        if known is None or known.point.status != "done":
            self.latest[task] = record

    def _write(self, file: FileIO, line: bytes) -> None:
        line = self._as_in_file(line)
        try:
            while line:
                line = line[file.write(line) :]
        except BaseException:
            with suppress(OSError):
                file.truncate(self._read)
            raise
        os.fsync(file.fileno())


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error)
