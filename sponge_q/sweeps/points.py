"""One point of a sweep, and what is stored of it."""

from __future__ import annotations

import json
import zlib
from base64 import b64decode, b64encode
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, Literal

from sponge_q.common.checks import Scalar, brief, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.libraries import msgspec
from sponge_q.common.limits import Limits
from sponge_q.construction.base import Construction
from sponge_q.construction.records import from_record, record_of
from sponge_q.engines.tally import Tally
from sponge_q.reports.report import Report

# A change to a record's fields raises this number, and `Record.decode` migrates the older ones.
# The reports in version n have formats of up to n + 1. From version 4 on, `sponge` may be any
# construction. From version 6 on, a tally has `asked`.
VERSION = 6
MAX_RECORD_BYTES = 16 << 20

Status = Literal["done", "partial", "refused", "failed"]


@dataclass(frozen=True, kw_only=True)
class SweepPoint:
    """One distinguisher at one size and one choice of parameters.

    A task is a hash of all settings but the limits and the workers, and of the code. That is the
    source text of the distinguisher and the proof, the functions, classes and data that they refer
    to, their files and packages, and sponge-q's engines. Data includes a generator's state, a
    module's settings and every field of a gate. In a script, only the functions and data in use
    count, so you can enlarge the grid that it sweeps. When in doubt, a point is measured again:

    - under another version of Python, if the code has no source text, as at the prompt;
    - in every sweep, if it holds an object that does not show its content, or draws from an
      unseeded global generator;
    - from the first trial of an interrupted sample, if it keeps state or follows a set's order.

    Attributes:
        task: names its settings and its code. Results of two tasks are never merged.
        code: names the code of the distinguisher, the proof and sponge-q.
        status: "done"; "partial" if a sample was interrupted; "refused" if it is too large;
            "failed" if it ended in another error.
        report: what `run_games` would return; None unless it is done.
        message: why it has no report.
    """

    task: str
    code: str
    distinguisher: str
    parameters: dict[str, Scalar]
    sponge: Construction
    status: Status
    report: Report | None = None
    message: str = ""


@dataclass(frozen=True)
class Record:
    """A row's content. A partial one has all of its stage's counts so far, not just new ones."""

    point: SweepPoint
    limits: Limits
    stage: int = 0
    tally: Tally | None = None

    def encode(self) -> str:
        """Text that no spreadsheet reads as a number or a formula, with zlib's checksum."""
        point, tally = self.point, self.tally
        document = {
            "version": VERSION,
            **vars(point),
            "sponge": record_of(point.sponge),
            "report": point.report and json.loads(point.report.to_json()),
            "limits": vars(self.limits),
            "stage": self.stage,
            "tally": tally
            and {
                "counts": _counts(tally),
                "cost": tally.cost,
                "work": tally.work,
                "asked": tally.asked,
            },
        }
        text = json.dumps(document, separators=(",", ":")).encode()
        return b64encode(zlib.compress(text), b"._").decode()

    @staticmethod
    def decode(cell: str) -> Record:
        """Raises `DamagedRecordError`, or `InputError` if a later release wrote it."""
        try:
            reader = zlib.decompressobj()
            packed = b64decode(cell.strip(), b"._", validate=True)
            document = json.loads(reader.decompress(packed, MAX_RECORD_BYTES))
            version = whole_number("version", document["version"], 1)
            if not reader.eof or reader.unused_data:
                raise DamagedRecordError
            if version <= VERSION:
                return _record_of(document)
        except (ValueError, zlib.error, LookupError, TypeError, AttributeError, RecursionError):
            raise DamagedRecordError from None
        raise InputError(
            f"it has format version {brief(version)} and this release reads up to {VERSION}; "
            "upgrade sponge-q"
        )

    @staticmethod
    def is_unfinished(cell: str) -> bool:
        """Whether it is only the start of a record, rather than a whole or a changed one."""
        reader, text = zlib.decompressobj(), cell.strip()
        try:
            packed = b64decode(text[: len(text) // 4 * 4], b"._", validate=True)
            reader.decompress(packed, MAX_RECORD_BYTES)
        except (ValueError, zlib.error):
            return False
        return not reader.eof


class DamagedRecordError(Exception):
    """A record was cut short or changed."""


def _counts(tally: Tally) -> dict[str, int]:
    """Keyed by a digit for each game: 1 for accept, plus 2 for Bad."""
    counts = sorted(tally.counts.items())
    return {"".join(str(accept + 2 * bad) for accept, bad in key): n for key, n in counts}


def _record_of(document: dict[str, Any]) -> Record:
    point = msgspec.convert(
        {**document, "report": None}, SweepPoint, dec_hook=lambda _, one: from_record(one)
    )
    report, tally = document["report"], document["tally"]
    if (report is None) == (point.status == "done") or (tally is None) == (
        point.status == "partial"
    ):
        raise DamagedRecordError
    if report is not None:
        point = replace(point, report=Report.from_json(json.dumps(report)))
    if tally is not None:
        counts = {
            tuple((digit in "13", digit in "23") for digit in key): whole_number("count", count, 1)
            for key, count in tally["counts"].items()
        }
        cost, work = (whole_number(name, tally[name], 0) for name in ("cost", "work"))
        asked = {name: whole_number("a count", n, 0) for name, n in tally.get("asked", {}).items()}
        tally = Tally(Counter(counts), cost, work, asked=Counter(asked))
    return Record(
        point, Limits(**document["limits"]), whole_number("stage", document["stage"], 0), tally
    )
