"""The table of engines: adding one, how `auto` chooses, and the way from `run_games` to one."""

import re
import traceback
from fractions import Fraction

import pytest

import sponge_q as sq
from sponge_q.engines import table
from sponge_q.engines.classical import exact
from tests.support import ROOT

TOY = table.Row("toy", "classical", "tests.support.toy_engine:run")


def constant(oracles):
    return True


def asks(oracles):
    return oracles.public(0, 0)[1] % 3 == 0


@pytest.fixture(autouse=True)
def with_toy(monkeypatch):
    monkeypatch.setattr(table, "ENGINES", [TOY, *table.ENGINES])


@pytest.mark.parametrize("method", ["toy", "Toy", "auto"])
def test_one_file_and_one_row_make_an_engine(method):
    report = sq.run_games(constant, sq.Sponge(1, 256), method=method)
    assert (report.method, report.games[6].accept.value, report.total.verdict) == (
        "toy",
        1,
        "holds",
    )
    assert sq.Report.from_json(report.to_json()) == report


@pytest.mark.thinned(2)
@pytest.mark.parametrize("jobs", [1, 2])
def test_it_runs_in_a_sweep(tmp_path, jobs):
    points = sq.sweep([constant, asks], tmp_path / "out.csv", capacity=2, games=[1], jobs=jobs)
    assert [point.report.method for point in points] == ["toy", "exact"]


def test_its_refusal_is_an_error_or_passes_the_job_on():
    with pytest.raises(sq.LimitError) as caught:
        sq.run_games(asks, sq.Sponge(1, 2), method="toy")
    assert (caught.value.reason, caught.value.advice) == ("it asks; a query", "ask nothing")
    assert sq.run_games(asks, sq.Sponge(1, 2)).games[1].accept.value == Fraction(1, 2)


def test_a_sample_gives_every_earlier_engines_whole_reason():
    note = sq.run_games(asks, sq.Sponge(1, 256), trials=10).notes[0]
    reasons = "Sampled, because it asks; a query. Not exact, because enumerating .* calls. "
    assert re.fullmatch(reasons + "Not symbolic, because .* opaque, and cannot [^;]*", note)


def test_an_unknown_method_names_those_of_the_table():
    with pytest.raises(sq.InputError, match="choose from: auto, toy, exact, symbolic, sample"):
        sq.run_games(constant, sq.Sponge(1, 1), method="other")


def test_the_architecture_pages_diagram_is_the_real_stack(monkeypatch):
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    diagram = page.partition("## One run")[2].split("```")[1]
    drawn = re.findall(r"^[ |]*(?:\+- )?([\w.]+) +([\w/]+\.py)", diagram, re.M)
    stacks, enumerate_games = [], exact.enumerate_games

    def noting(*arguments):
        stacks.append(traceback.extract_stack()[:-1])
        return enumerate_games(*arguments)

    monkeypatch.setattr(exact, "enumerate_games", noting)
    sq.run_games(asks, sq.Sponge(1, 1), method="exact")
    package = f"{ROOT}/sponge_q/"
    real = [(f.name, f.filename.removeprefix(package)) for f in stacks[0] if package in f.filename]
    named = [(name.rpartition(".")[2], file) for name, file in drawn]
    assert [call for call in named if call in real] == real
    assert all(
        f"def {name}(" in (ROOT / "sponge_q" / file).read_text("utf-8") for name, file in named
    )
