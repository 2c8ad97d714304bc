"""The grid, resuming, and what a task's identity covers."""

import subprocess
import sys
from functools import partial

import pandas as pd
import pytest

import sponge_q as sq
from sponge_q.sweeps import run as sweep_module
from tests.support import circuits

SAMPLE = {"method": "sample", "trials": 300, "games": (1, 6)}


@pytest.fixture
def file(tmp_path):
    return tmp_path / "results.csv"


@pytest.fixture
def played(monkeypatch):
    """The capacities of the points that are measured."""
    capacities, play = [], sweep_module.run_task

    def noting(run, *arguments):
        capacities.append(run.construction.capacity)
        return play(run, *arguments)

    monkeypatch.setattr(sweep_module, "run_task", noting)
    return capacities


def test_each_point_is_what_run_games_returns(file):
    axes = {"rate": [1, 2], "capacity": range(3, 5), "params": {"queries": [2, 3]}}
    points = sq.sweep(["birthday-search", "control"], file, seed=7, **axes, **SAMPLE)
    assert [point.distinguisher for point in points] == ["birthday-search"] * 8 + ["control"] * 4
    assert len({(p.distinguisher, p.sponge, str(p.parameters)) for p in points}) == 12
    for point in points:
        options = {"params": point.parameters, "seed": 7, **SAMPLE}
        assert point.report == sq.run_games(point.distinguisher, point.sponge, **options)
    assert sq.read_sweep(file) == points


def test_pandas_reads_the_numbers(file):
    points = sq.sweep("consistency", file, capacity=[2, 3], games=(1, 3, 5))
    points += sq.sweep(
        "consistency", file, capacity=20, games=(1, 3, 5), method="sample", trials=200
    )
    table = pd.read_csv(file, float_precision="round_trip").query("status == 'done'")
    assert list(table.capacity) == [2, 3, 20]
    assert list(table.method) == ["exact", "exact", "sample"]
    assert list(table.advantage[:2]) == [1 / 8, 1 / 16]
    assert table.advantage_high.iloc[2] == points[2].report.advantage(1, 5).high > 0
    assert list(table.bad) == [point.report.games[3].bad.value for point in points]


def test_a_rerun_measures_only_what_is_new(file, played):
    first = sq.sweep("consistency", file, capacity=[2, 3], **SAMPLE)
    before = file.read_bytes()
    assert sq.sweep("consistency", file, capacity=[2, 3], **SAMPLE) == first
    assert file.read_bytes() == before
    larger = sq.Limits(memory=9 << 30)
    assert sq.sweep("consistency", file, capacity=[2, 3, 4], limits=larger, **SAMPLE)[:2] == first
    assert played == [2, 3, 4]
    assert file.read_bytes().startswith(before)


@pytest.mark.thinned(2)
@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"trials": 301},
        {"trials": None, "precision": 0.2},
        {"confidence": 0.9},
        {"games": (1, 5)},
        {"method": "auto"},
        {"rate": 2},
        {"padding": "pad10*1"},
        {"proof": "flawed-ignores-h"},
        {"params": {"queries": 3}},
    ],
    ids=str,
)
def test_other_settings_are_another_task(file, change):
    options = {"capacity": 2, "rate": 1, "params": {"queries": 2}, **SAMPLE}
    for settings in (options, {**options, **change}):
        sq.sweep("birthday-search", file, **settings)
    assert [point.status for point in sq.read_sweep(file)] == ["done", "done"]


def test_code_in_memory_counts_with_what_it_refers_to(file):
    def below(limit, oracles):
        return oracles.coin(4) < limit

    def closure(limit):
        return lambda oracles: oracles.coin(4) < limit

    def circuit(angle):
        return circuits.distinguisher_of(circuits.case_of(1, 1, [["RY", angle, 0]], [0]))

    attacks = [partial(below, 1), partial(below, 2), closure(1), closure(2), circuit(1), circuit(2)]
    points = sq.sweep([*attacks, closure(2), circuit(2)], file, games=[1])
    accepts = [point.report.games[1].accept.value for point in points]
    assert accepts == pytest.approx([1 / 4, 1 / 2, 1 / 4, 1 / 2, 0.770151153, 0.291926582])
    before = file.read_bytes()
    assert sq.sweep(attacks, file, games=[1]) == points
    assert file.read_bytes() == before


@pytest.mark.slow
def test_an_edited_plug_in_or_helper_never_merges_with_old_counts(tmp_path, file):
    def sweep(attack, helper):
        (tmp_path / "attack.py").write_text(f"import helper\nmine = lambda o: {attack}\n")
        (tmp_path / "helper.py").write_text(f"LIMIT = {helper}\n")
        line = [sys.executable, "-B", "-m", "sponge_q", "sweep", "attack.py:mine", "--out", file]
        subprocess.run(line, cwd=tmp_path, check=True, capture_output=True)
        return [point.report.games[1].accept.value for point in sq.read_sweep(file)]

    assert sweep("o.coin(4) < helper.LIMIT", 1) == [1 / 4]
    assert sweep("o.coin(4) < helper.LIMIT", 1) == [1 / 4]
    assert sweep("o.coin(4) < helper.LIMIT", 2) == [1 / 4, 1 / 2]
    assert sweep("o.coin(2) < helper.LIMIT", 2) == [1 / 4, 1 / 2, 1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("attack", "options"),
    [
        ("birthday", {"capacity": 8, "trials": 2500, "games": (1, 6)}),
        ("birthday", {"capacity": 8, "precision": 0.05, "games": (1, 6)}),
        ("grover", {"capacity": 2, "trials": 3000}),
        ("squeezing", {"capacity": 1, "trials": 80, "proof": "quantum", "games": [5]}),
    ],
)
def test_an_interrupted_sample_goes_on_from_its_counts(tmp_path, attack, options, monkeypatch):
    monkeypatch.setattr("sponge_q.engines.quantum.functions.sample.WORK_PER_BATCH", 1_000_000)
    monkeypatch.setattr(sweep_module, "SOONEST_SECONDS", 0)
    sweep = partial(sq.sweep, attack, method="sample", **options)
    whole, resumed, file = [], [], tmp_path / "interrupted.csv"
    expected = sweep(tmp_path / "whole.csv", progress=lambda *shown: whole.append(shown))

    def interrupt(task, share):
        if [point.status for point in sq.read_sweep(file)] == ["partial"]:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(file, progress=interrupt)
    assert sweep(file, progress=lambda *shown: resumed.append(shown)) == expected
    assert len(resumed) < len(whole)


def test_a_refused_point_is_kept_and_tried_again_under_other_limits(file, played):
    sweep = partial(sq.sweep, "consistency", file, capacity=[2, 4], method="exact")
    small = sq.Limits(calls=5000)
    for _ in range(2):
        done, refused = sweep(limits=small)
    assert (done.status, refused.status, refused.report) == ("done", "refused", None)
    assert "--max-calls" in refused.message
    assert [point.status for point in sweep()] == ["done", "done"]
    assert played == [2, 4, 4]


def test_a_failing_point_does_not_stop_the_others(file):
    with pytest.raises(sq.DistinguisherError, match=r"capacity 1: .*inner part must be"):
        sq.sweep(lambda oracles: oracles.public(0, 3)[0], file, capacity=[1, 2], games=[1])
    assert [point.status for point in sq.read_sweep(file)] == ["failed", "done"]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"capacity": []}, sq.InputError, "one or more values"),
        ({"capacity": [2, 0]}, sq.InputError, "capacity must be"),
        ({"params": {"querys": [1]}}, sq.InputError, "choose from: queries"),
        ({"params": {"queries": [2, "x"]}}, sq.InputError, "queries"),
        ({"games": [9], "proof": "classical"}, sq.InputError, "unknown game 9"),
        ({"capacity": range(1, 10**12)}, sq.LimitError, "at most 100,000"),
        ({"jobs": 0}, sq.InputError, "jobs"),
    ],
)
def test_a_bad_grid_is_refused_before_anything_is_written(file, options, error, message):
    with pytest.raises(error, match=message):
        sq.sweep("birthday-search", file, **options)
    assert not file.exists()


@pytest.mark.slow
def test_the_command_prints_its_points_and_says_what_was_too_large(file):
    line = "sweep birthday-search --capacity 2..3,40 --param queries=2 --method exact --games 3,6"
    command = [sys.executable, "-m", "sponge_q", *line.split(), "--out", file]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 3
    assert "too large at 1 of 3 points" in result.stderr
    first = sq.read_sweep(file)[0]
    assert f"  {first.report.advantage(3, 6).value} (" in result.stdout
