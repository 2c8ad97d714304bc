import dataclasses
import json
from fractions import Fraction
from xml.etree import ElementTree

import pytest

import sponge_q as sq
from sponge_q.reports.estimate import exactly, format_estimate
from tests.reference import classical_cases as cases
from tests.support import SINCE_FORMAT_5, STORED, circuits

EXACT = sq.run_games(cases.two_blocks, sq.Sponge(1, 3))


@pytest.mark.parametrize(
    "make",
    [
        lambda: EXACT,
        lambda: sq.run_games(cases.two_blocks, sq.Sponge(1, 4096), trials=20, seed=2**128 - 1),
        lambda: circuits.run(circuits.unquery(2)),
        lambda: circuits.run(circuits.unquery(1), games=[3]),
    ],
)
def test_json_round_trip(make):
    report = make()
    read = sq.Report.from_json(report.to_json())
    assert (read, str(read), read.to_json()) == (report, str(report), report.to_json())


def test_reports_of_format_1_open_whole():
    exact, sampled, quantum = (
        sq.Report.from_json((STORED / f"report-1-{kind}.json").read_bytes())
        for kind in ("exact", "sampled", "quantum")
    )
    assert exact.hop(4, 5).bound.value == Fraction(11, 8)
    assert (sampled.seed, sampled.trials, sampled.games[5].accept.exact) == (7, 500, False)
    assert (quantum.games[1].taken_from, len(quantum.queries)) == (2, 2)
    assert quantum.games[3].bad.value == pytest.approx(0.29296875)
    for kind, report in {"exact": exact, "sampled": sampled, "quantum": quantum}.items():
        stored = json.loads((STORED / f"report-1-{kind}.json").read_bytes())
        games = {number: {**game, "name": ""} for number, game in stored["games"].items()}
        upgraded = {**stored, **SINCE_FORMAT_5, "parameters": {}, "precision": None, "games": games}
        upgraded["assumptions"] = []
        assert json.loads(report.to_json()) == upgraded


def test_the_order_of_keys_does_not_matter():
    reversed_keys = json.loads(EXACT.to_json(), object_pairs_hook=lambda pairs: dict(pairs[::-1]))
    assert str(sq.Report.from_json(json.dumps(reversed_keys))) == str(EXACT)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_report_saved_by_windows(encoding):
    assert sq.Report.from_json(EXACT.to_json().replace("\n", "\r\n").encode(encoding)) == EXACT


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{", "", "not JSON"),
        ("sponge-q report", "other", "not a report"),
        ('"version": 7', '"version": 8', "upgrade sponge-q"),
        ('"cost"', '"price"', "missing required field `cost`"),
        ('"11/32"', '"11/0"', r"Expected a number.*'11/0'.*games.*bad\.value"),
        ('"11/32"', "NaN", r"not nan.*games.*bad\.value"),
        ('"holds"', '"fine"', r"'fine'.*hops\[0\]\.verdict"),
        ('"version": 7', '"version": "7"', "version should be of type int"),
        ('"11/32"', '"11/33"', r"low <= value <= high.*games.*bad"),
        ('"padding"', '"pad"', r"needs the field 'padding'"),
        ('"assumptions"', '"x"', "assumptions should be present"),
        ('"precision": null', '"precision": 1e999', "precision should be finite"),
        ('"method": "exact"', '"method": "sample"', "seed should be null if"),
        ('"number": 1', '"number": 2', r"games\.1 should be Game 1"),
        ('"6": {', '"7": {', "one entry for each pair"),
    ],
)
def test_damaged_reports(old, new, message):
    with pytest.raises(sq.InputError, match=message):
        sq.Report.from_json(EXACT.to_json().replace(old, new, 1))


def test_html_holds_the_tables_and_users_text_stays_text():
    name = "<script>&[red]\x1b[2J"
    report = dataclasses.replace(EXACT, distinguisher=name)
    page = ElementTree.fromstring(report._repr_html_())
    rows = [[cell.text for cell in row] for row in page.iter("tr")]
    assert ["4-5", "1/16 (0.0625)", "4 P[Bad in 4]", "11/8 (1.38)", "vacuous"] in rows
    shown = "<script>&[red]\\x1b[2J in the classical games"
    assert page.find("p").text == str(report).splitlines()[0] == shown
    assert sq.Report.from_json(report.to_json()).distinguisher == name


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        (exactly(Fraction(3, 8)), "3/8 (0.375)"),
        (exactly(Fraction(4095, 4096)), "4095/4096 (0.99976)"),
        (exactly(Fraction(1, 2**4096)), "2^-4096"),
        (exactly(Fraction(120)), "120"),
        (exactly(1 - 2e-16), "1"),
        (exactly(1 - 2e-8), "0.99999998"),
        (exactly(3e-17), "0"),
        (sq.Estimate(0.12345, 0.11999, 0.12601, False), "0.123 [0.119, 0.127]"),
        (sq.Estimate(0.99995, 0.999629, 1.0, False), "0.99995 [0.99962, 1]"),
    ],
)
def test_numbers(estimate, text):
    assert format_estimate(estimate) == text


def test_reports_of_format_2_open_whole():
    stored = (STORED / "report-2-named.json").read_bytes()
    report = sq.Report.from_json(stored)
    assert (report.parameters, report.games[2].name) == ({"inverses": 1, "queries": 1}, "ideal")
    assert (report.total.advantage.value, report.total.verdict) == (Fraction(7, 20), "violated")
    assert json.loads(report.to_json()) == {
        **json.loads(stored),
        **SINCE_FORMAT_5,
        "assumptions": [],
    }
    with pytest.raises(sq.InputError, match=r"got `array`.*parameters"):
        sq.Report.from_json(stored.replace(b'"queries": 1', b'"queries": [1]'))


def test_reports_of_format_3_open_whole():
    stored = (STORED / "report-3-assumption.json").read_bytes()
    report = sq.Report.from_json(stored)
    assert report.games[1].accept.value == Fraction(2, 2**256)
    assert "set or a dictionary" in report.assumptions[0]
    assert json.loads(report.to_json()) == {**json.loads(stored), **SINCE_FORMAT_5}
