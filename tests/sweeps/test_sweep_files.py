"""A results file that was cut short, saved by a spreadsheet, or written by another release."""

import csv
import io
import re

import pandas as pd
import pytest

import sponge_q as sq
from sponge_q.sweeps import points as points_module
from tests.support import STORED

STORED_FILE = STORED / "sweep-1.csv"


def sweep(file, capacity=(2, 3)):
    return sq.sweep(
        "consistency", file, capacity=capacity, games=(1, 5), method="sample", trials=50
    )


@pytest.fixture
def file(tmp_path):
    sweep(tmp_path / "results.csv")
    return tmp_path / "results.csv"


def saved_again(text, change=lambda rows: rows, **dialect):
    output = io.StringIO()
    csv.writer(output, **dialect).writerows(change(list(csv.reader(io.StringIO(text)))))
    return output.getvalue()


def with_decimal_commas(rows):
    return [[re.sub(r"^(\d+)\.(\d{1,3})\d*$", r"\1,\2", cell) for cell in row] for row in rows]


@pytest.mark.slow
def test_a_file_cut_at_any_byte_is_completed(file):
    whole = file.read_bytes()
    ends = [match.end() for match in re.finditer(b"\n", whole)]
    cuts = {*range(0, len(whole), 97), *(end + step for end in ends for step in (-2, -1, 0, 1, 9))}
    for cut in sorted(cuts):
        file.write_bytes(whole[:cut])
        assert len(sq.read_sweep(file)) == sum(end - 1 <= cut for end in ends[1:])
        sweep(file)
        assert file.read_bytes() == whole, cut


SPREADSHEETS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "all quoted": lambda text: saved_again(text, quoting=csv.QUOTE_ALL).encode(),
    "tabs": lambda text: saved_again(text, delimiter="\t").encode(),
    "semicolons and rounded decimal commas": lambda text: saved_again(
        text, with_decimal_commas, delimiter=";"
    ).encode("utf-8-sig"),
    "a column of one's own in a code page": lambda text: saved_again(
        text, lambda rows: [["café", *row] for row in rows]
    ).encode("cp1252"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big-endian, with no mark or last line end": lambda t: t.rstrip().encode("utf-16-be"),
    "a spreadsheet's Unicode text": lambda text: saved_again(text, delimiter="\t").encode("utf-16"),
    "empty rows": lambda text: (text + ",,,\n\n").encode(),
    "pandas": lambda text: pd.read_csv(io.StringIO(text)).to_csv().encode(),
}


@pytest.mark.thinned(2)
@pytest.mark.parametrize("save", SPREADSHEETS.values(), ids=SPREADSHEETS)
def test_a_file_saved_again_reads_the_same_and_is_only_added_to(file, save):
    expected, saved = sq.read_sweep(file), save(file.read_text())
    file.write_bytes(saved)
    assert sq.read_sweep(file) == expected
    grown = sweep(file, capacity=(2, 3, 4))
    assert grown[:2] == expected
    assert sq.read_sweep(file) == grown
    assert file.read_bytes().startswith(saved)


@pytest.mark.thinned(5)
@pytest.mark.parametrize("saved", ["pandas", "UTF-16", "tabs"])
def test_a_row_cut_short_in_a_file_that_was_saved_again(file, saved):
    before = SPREADSHEETS[saved](file.read_text())
    file.write_bytes(before)
    expected, whole = sweep(file, capacity=(2, 3, 4)), file.read_bytes()
    for cut in [*range(len(before), len(before) + 24), len(whole) - 301, len(whole) - 9]:
        file.write_bytes(whole[:cut] + b"\0" * (8 * (cut % 4 == 0)))
        assert sq.read_sweep(file) == expected[:2]
        assert (sweep(file, capacity=(2, 3, 4)), file.read_bytes()) == (expected, whole)


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("kept", [5, 60, 400])
def test_a_row_cut_short_before_pandas_saved_the_file(file, kept, index):
    expected, (*rows, last) = sq.read_sweep(file), file.read_text().splitlines(keepends=True)
    file.write_text("".join(rows) + last[:kept])
    pd.read_csv(file).to_csv(file, index=index)
    assert sq.read_sweep(file) == expected[:1]
    assert sweep(file) == expected
    assert list(pd.read_csv(file).status) == ["done", "done"]


def test_a_cut_row_with_a_users_note_is_not_removed(file):
    file.write_text(file.read_text()[:-50])
    pd.read_csv(file).assign(note="mine").to_csv(file)
    with pytest.raises(sq.InputError, match="record in line 3"):
        sweep(file)


DAMAGES = {
    "binary": lambda content: b"PK\3\4\0\0" + content,
    "UTF-16-LE, but is not valid": lambda c: c.decode().encode("utf-16-le") + b"\0\xdc\n\0",
    "does not name the columns": lambda content: content.split(b"\n", 1)[1],
    "is not a sweep's file": lambda content: b"name,age\nAda,36\n",
    "record in line 3": lambda content: content[:-80] + b"!" + content[-79:],
    "record in line 2": lambda content: re.sub(rb".{30}(\n.*\n)$", rb"\1", content),
    "record in line 4": lambda content: content + b"my own note",
    "not valid CSV": lambda content: content + b'"unclosed\n',
}


@pytest.mark.parametrize("cause", DAMAGES)
def test_any_other_file_names_the_cause_and_is_left_alone(file, cause):
    damaged = DAMAGES[cause](file.read_bytes())
    file.write_bytes(damaged)
    for use in (sq.read_sweep, sweep):
        with pytest.raises(sq.InputError, match=cause):
            use(file)
    assert file.read_bytes() == damaged


@pytest.mark.parametrize("path", ["missing/results.csv", "."])
def test_a_path_that_cannot_be_a_file(tmp_path, path):
    for use in (sq.read_sweep, sweep):
        with pytest.raises(sq.InputError, match=r"cannot (read|write)"):
            use(tmp_path / path)


def test_a_later_format_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(points_module, "VERSION", points_module.VERSION + 1)
        sweep(tmp_path / "later.csv")
    with pytest.raises(sq.InputError, match="upgrade sponge-q"):
        sq.read_sweep(tmp_path / "later.csv")


@pytest.mark.parametrize(
    "text",
    ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =A1", "\t=A1", "a\r=A1", "a;=A1", 'a","=A1', "a\t=1"],
)
def test_a_users_text_cannot_become_a_formula(tmp_path, text):
    def attack(oracles, note: str = ""):
        if oracles.sponge.capacity == 2:
            raise ValueError(note)
        return True

    attack.__name__ = attack.__qualname__ = text
    file = tmp_path / "results.csv"
    with pytest.raises(sq.DistinguisherError):
        sq.sweep(attack, file, capacity=(1, 2), params={"note": text})
    assert [point.parameters for point in sq.read_sweep(file)] == [{"note": text}] * 2
    pieces = re.split(r"[,;\t\r\n]", file.read_text())
    assert not [piece for piece in pieces if piece.lstrip(' "').startswith(tuple("=+-@"))]


def test_format_1_opens_whole():
    exact, sampled, refused, failed, partial = sq.read_sweep(STORED_FILE)
    assert (exact.distinguisher, exact.sponge) == ("consistency", sq.Sponge(1, 2))
    assert str(exact.report.advantage(1, 5).value) == "1/8"
    assert (sampled.parameters, sampled.report.trials) == ({"queries": 4}, 100)
    assert (refused.status, failed.status, partial.status) == ("refused", "failed", "partial")
    assert "--max-calls" in refused.message


def test_a_file_of_format_2_opens_whole():
    small, large = (point.report for point in sq.read_sweep(STORED_FILE.with_name("sweep-2.csv")))
    assert (small.games[1].accept.value, small.assumptions) == (1 / 4, ())
    assert large == sq.Report.from_json(
        STORED_FILE.with_name("report-3-assumption.json").read_bytes()
    )


@pytest.mark.slow
def test_counts_from_the_coins_of_an_earlier_version_are_kept_apart(tmp_path):
    file = tmp_path / "old.csv"
    file.write_bytes((STORED / "sweep-3-interrupted.csv").read_bytes())
    old = sq.read_sweep(file)
    options = {"capacity": [2, 3], "games": (1, 5), "method": "sample", "trials": 6000}
    resumed = sq.sweep("consistency", file, **options)
    assert [point.status for point in old] == ["done", "partial"]
    assert resumed == sq.sweep("consistency", tmp_path / "new.csv", **options)
    assert [point.report.trials for point in resumed] == [6000, 6000]
    assert resumed[0].report.games != old[0].report.games
    assert sq.read_sweep(file) == [*old, *resumed]
