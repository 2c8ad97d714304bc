"""Traces, pictures, sweeps and stored files of games over named primitives."""

import json
from fractions import Fraction

import networkx as nx
import pandas
import pytest

import sponge_q as sq
from sponge_q.pictures.draw import drawing_of
from sponge_q.pictures.shapes import Curve, Label
from sponge_q.simulators.davies_meyer import DaviesMeyer
from sponge_q.simulators.even_mansour import EvenMansour
from sponge_q.simulators.two_step import TwoStep
from tests.support import STORED


def test_a_trace_is_the_trial_of_the_sample():
    options = {"sponge": TwoStep(2), "games": [3, 4], "seed": 5}
    report = sq.run_games("two-step", method="sample", trials=30, **options)
    runs = [sq.trace("two-step", trial=trial, **options).games[4] for trial in range(30)]
    assert sum(run.accept for run in runs) == round(30 * report.games[4].accept.value)
    assert sum(run.bad for run in runs) == round(30 * report.games[4].bad.value) > 0


def test_it_lists_each_call_with_its_caller():
    found = sq.trace("two-step", params={"guesses": 0}, games=[3, 4])
    real, ideal = (game.steps[-1] for game in found.games.values())
    asked = [("distinguisher", "h1"), ("distinguisher", "h2"), ("simulator", "ideal")]
    asked.append(("distinguisher", "private"))
    assert [call[:2] for call in ideal.calls] == asked
    assert [call[:2] for call in real.calls[4:]] == [("construction", "h1"), ("construction", "h2")]
    assert [step.branch for step in found.steps] == ["new", "new", "repeated", "repeated"]
    assert real.digest == ideal.digest and "the simulator asks" in str(found)
    with pytest.raises(sq.InputError, match="no supernodes"):
        real.rooted  # noqa: B018


def test_the_picture_and_the_graph_show_the_fixed_point(tmp_path):
    found = sq.trace("davies-meyer", games=[1, 2])
    real, ideal = (game.steps[-1] for game in found.games.values())
    assert nx.has_path(real.graph, "2.1", "2.3") and not nx.has_path(ideal.graph, "2.1", "2.3")
    shapes = drawing_of(real, 40).shapes
    assert sum(isinstance(shape, Curve) for shape in shapes) == real.equalities.number_of_edges()
    assert {"e.inverse", "private"} <= {one.text for one in shapes if isinstance(one, Label)}
    assert "Cut to the last 2 of 3 calls" in drawing_of(real, 2).shapes[-1].text
    for name in ("a.graphml", "a.json", "a.dot"):
        sq.export_graph(found, tmp_path / name)
    graph = nx.read_graphml(tmp_path / "a.graphml")
    assert set(graph.edges) == set(real.graph.edges) and graph.graph["format"].endswith(
        "equalities"
    )
    assert int(graph.nodes["2.3"]["value"]) == real.digest
    assert "1.3 -> 2.1" in (tmp_path / "a.dot").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("attack", ["davies-meyer", "feistel-three-rounds", lambda oracles: True])
def test_every_kind_of_output_is_written(attack, tmp_path):
    construction = DaviesMeyer() if callable(attack) else None
    found = sq.trace(attack, construction, games=[1, 2])
    for ending in ("svg", "tex"):
        sq.draw(found, tmp_path / f"a.{ending}")
    sq.export_graph(found, tmp_path / "a.json")
    sq.write_html(tmp_path / "a.html", sq.run_games(attack, construction), found)
    page = (tmp_path / "a.html").read_text()
    assert "A row is a query and its answer" in page and "rooted (R)" not in page


@pytest.mark.slow
def test_a_sweep_over_the_width_is_stored_and_plotted(tmp_path):
    file, sizes = tmp_path / "a.csv", [EvenMansour(bits) for bits in (8, 9, 10)]
    points = sq.sweep("even-mansour", file, construction=sizes, method="sample", trials=50, jobs=2)
    assert sorted(sq.read_sweep(file), key=points.index) == points
    assert [point.sponge for point in points] == sizes
    assert all(point.report.counts["p"] == 4 for point in points)
    table = pandas.read_csv(file)
    assert table.rate.isna().all() and "EvenMansour, bits=8" in set(table.construction)
    (axes,) = sq.plot_sweep(file).axes
    assert axes.get_xlabel() == "n, the bits of the widest part"


def test_the_stored_files_open_whole():
    text = (STORED / "report-7-primitives.json").read_text()
    report = sq.Report.from_json(text)
    assert json.loads(report.to_json()) == json.loads(text)
    assert report.counts == {"private": 1, "p": 1, "simulator": 0}
    assert report.games[2].accept.formula.at(32, 256) == Fraction(1, 2**32)
    assert report.to_rows()[0]["p_queries"] == 1
    for old, new in [('"p": 1', '"p": -1'), ('"counts"', '"other"'), ('"spans"', '"other"')]:
        with pytest.raises(sq.InputError, match="damaged"):
            sq.Report.from_json(text.replace(old, new))
    (point,) = sq.read_sweep(STORED / "sweep-6.csv")
    assert point.sponge == DaviesMeyer() and point.report.counts["e"] == 1
