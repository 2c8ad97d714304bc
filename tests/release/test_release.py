"""Every name, parameter and flag of 0.1.0 exists, its examples run, and its files open."""

import json
import runpy
import shutil
import sys
from pathlib import Path

import pytest

import sponge_q as sq
from .surface import surface

RELEASE = Path(__file__).parent / "0.1.0"
PINNED = json.loads((RELEASE / "surface.json").read_text())
SHOWS = {
    "run_sequences.py": "hop 5-6 is tight: advantage 23/128, bound 23/128",
    "classical_attack.py": "real-ideal 1-6 1/4 (0.25)",
    "quantum_attack.py": "3 sponge S3 0.71582",
    "flawed_simulator.py": "111: hop 4-5: violated",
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


def test_every_name_parameter_and_flag_still_exists():
    now = surface()
    assert [name for name in PINNED if name not in now] == []
    changed = {
        n: (old, now[n]) for n, old in PINNED.items() if not takes_the_same_calls(old, now[n])
    }
    assert changed == {}


@pytest.mark.parametrize(
    "new", [["a"], ["b=1", "a"], ["a", "b=2"], ["a", "*b=1"], ["a", "b=1", "*c"]]
)
def test_a_change_that_breaks_callers_is_noticed(new):
    assert takes_the_same_calls(["a", "b=1"], ["a", "b=1", "c=0", "*d=None"])
    assert not takes_the_same_calls(["a", "b=1"], new)


@pytest.mark.thinned(2)
@pytest.mark.parametrize("name", SHOWS)
def test_its_examples_print_what_they_did(name, capsys):
    runpy.run_path(str(RELEASE / "examples" / name), run_name="__main__")
    assert SHOWS[name] in " ".join(capsys.readouterr().out.split())


@pytest.mark.slow
@pytest.mark.parametrize("line", ["collision_curves.py --trials=2", "grover.py"])
def test_its_examples_draw_their_plots(line, tmp_path, monkeypatch):
    name, *options = line.split()
    monkeypatch.setattr(sys, "argv", [name, str(tmp_path / "plot.svg"), *options])
    runpy.run_path(str(RELEASE / "examples" / name), run_name="__main__")
    assert "<svg" in (tmp_path / "plot.svg").read_text("utf-8")


@pytest.mark.parametrize("kind", ["exact", "symbolic", "sample", "quantum", "quantum-sample"])
def test_its_reports_open_whole_and_are_measured_again_alike(kind):
    stored = (RELEASE / f"report-{kind}.json").read_bytes()
    report = sq.Report.from_json(stored)
    assert json.loads(report.to_json()).items() >= {**json.loads(stored), "version": 6}.items()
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
    report = sq.Report.from_json((RELEASE / "report-unseeded.json").read_bytes())
    (assumption,) = report.assumptions
    assert "does not reproduce" in assumption and assumption in report.notes


def test_its_sweep_opens_and_is_added_to(tmp_path):
    file = shutil.copy(RELEASE / "sweep.csv", tmp_path)
    points = sq.read_sweep(file)
    assert [point.status for point in points] == ["done", "refused"]
    (new,) = sq.sweep("consistency", file, capacity=2, games=(1, 5))
    assert (sq.read_sweep(file), new.report.games) == ([*points, new], points[0].report.games)


def test_its_circuit_opens_and_runs():
    family = sq.load_distinguisher(RELEASE / "circuit.json")
    report = sq.run_games(family, family.default_sponge, params={"accept": [0]}, games=[3])
    stored = sq.Report.from_json((RELEASE / "report-quantum.json").read_bytes())
    assert report.games[3].bad.value == pytest.approx(stored.games[3].bad.value)
