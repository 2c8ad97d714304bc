"""Every name, parameter and flag of each release exists, its examples run, and its files open."""

import json
import runpy
import shutil
import sys
from pathlib import Path

import pytest

import sponge_q as sq
from tests.support import ROOT
from .surface import surface

FIRST, SECOND = RELEASES = [Path(__file__).parent / name for name in ("0.1.0", "0.5.0")]
SHOWS = {
    "run_sequences.py": "hop 5-6 is tight: advantage 23/128, bound 23/128",
    "classical_attack.py": "real-ideal 1-6 1/4 (0.25)",
    "quantum_attack.py": "3 sponge S3 0.71582",
    "flawed_simulator.py": "111: hop 4-5: violated",
    "qiskit_attack.py": "9/N - 36/N^2 + 56/N^3 - 36/N^4 + 8/N^5",
    "switching_lemma.py": "1-2 23/128 (0.18) P[Bad in 1] 23/128 (0.18) holds",
}


def takes_the_same_calls(old, new):
    """Parameters may be added at the end, or by keyword, if they have defaults, or gain one."""
    new = [name if (name := one.partition("=")[0]) in old else one for one in new]
    positional = [[one for one in listed if not one.startswith("*")] for listed in (old, new)]
    added = set(new) - set(old)
    return (
        set(old) <= set(new)
        and positional[0] == positional[1][: len(positional[0])]
        and all("=" in one or not one.strip("*") for one in added)
    )


def pinned(pattern):
    """The releases' files. A script that is still in examples/ is run from there instead."""
    current = {path.read_bytes() for path in (ROOT / "examples").glob("*.py")}
    paths = [path for release in RELEASES for path in sorted(release.glob(pattern))]
    return [
        pytest.param(path, id=str(path.relative_to(FIRST.parent)))
        for path in paths
        if path.read_bytes() not in current
    ]


@pytest.mark.parametrize("file", pinned("surface.json"))
def test_every_name_parameter_and_flag_still_exists(file):
    now, before = surface(), json.loads(file.read_text())
    assert [name for name in before if name not in now] == []
    changed = {
        n: (old, now[n]) for n, old in before.items() if not takes_the_same_calls(old, now[n])
    }
    assert changed == {}


@pytest.mark.parametrize(
    "new", [["a"], ["b=1", "a"], ["a", "b=2"], ["a", "*b=1"], ["a", "b=1", "*c"]]
)
def test_a_change_that_breaks_callers_is_noticed(new):
    assert takes_the_same_calls(["a", "b=1"], ["a", "b=1", "c=0", "*d=None"])
    assert not takes_the_same_calls(["a", "b=1"], new)


@pytest.mark.parametrize("script", pinned("examples/*.py"))
def test_its_examples_print_or_write_what_they_did(script, tmp_path, monkeypatch, capsys):
    output = tmp_path / ("attack.qasm" if "qiskit" in script.name else "plot.svg")
    options = ["--trials=2"] * (script.name == "collision_curves.py")
    monkeypatch.setattr(sys, "argv", [script.name, str(output), *options])
    runpy.run_path(str(script), run_name="__main__")
    if script.name in SHOWS:
        assert SHOWS[script.name] in " ".join(capsys.readouterr().out.split())
    else:
        assert "<svg" in output.read_text("utf-8")


@pytest.mark.slow
def test_own_constructions_quantum_simulators_and_formulas_give_what_they_did(capsys):
    runpy.run_path(str(SECOND / "own_code.py"), run_name="__main__")
    assert capsys.readouterr().out == (SECOND / "own_code.txt").read_text()


@pytest.mark.thinned(2)
@pytest.mark.parametrize("file", [p for p in pinned("report-*.json") if "unseeded" not in p.id])
def test_its_reports_open_whole_and_are_measured_again_alike(file):
    stored = file.read_bytes()
    report = sq.Report.from_json(stored)
    assert json.loads(report.to_json()).items() >= {**json.loads(stored), "version": 7}.items()
    options = {
        name: getattr(report, name) for name in ("proof", "games", "method", "trials", "seed")
    }
    again = sq.run_games(report.distinguisher, report.sponge, **options)
    for number, game in report.games.items():
        for name in ("accept", "bad", "accept_and_bad"):
            old, new = getattr(game, name), getattr(again.games[number], name)
            assert new.formula == old.formula
            assert new.value == (pytest.approx(old.value) if old.is_exact_float else old.value)


def test_its_note_on_other_randomness_becomes_an_assumption():
    report = sq.Report.from_json((FIRST / "report-unseeded.json").read_bytes())
    (assumption,) = report.assumptions
    assert "does not reproduce" in assumption and assumption in report.notes


def test_its_sweep_opens_and_is_added_to(tmp_path):
    file = shutil.copy(FIRST / "sweep.csv", tmp_path)
    points = sq.read_sweep(file)
    assert [point.status for point in points] == ["done", "refused"]
    (new,) = sq.sweep("consistency", file, capacity=2, games=(1, 5))
    assert (sq.read_sweep(file), new.report.games) == ([*points, new], points[0].report.games)


def test_the_later_sweep_opens():
    points = sq.read_sweep(SECOND / "sweep.csv")
    assert [point.report.advantage(1, 5).value for point in points] == [1 / 8, 2**-65]


def test_its_circuit_opens_and_runs():
    family = sq.load_distinguisher(FIRST / "circuit.json")
    report = sq.run_games(family, family.default_sponge, params={"accept": [0]}, games=[3])
    stored = sq.Report.from_json((FIRST / "report-quantum.json").read_bytes())
    assert report.games[3].bad.value == pytest.approx(stored.games[3].bad.value)
