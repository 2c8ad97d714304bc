import json
import subprocess
from itertools import combinations
from xml.etree import ElementTree

import networkx as nx
import pytest
from IPython.core.formatters import DisplayFormatter

import sponge_q as sq
from sponge_q.pictures.graph_drawing import draw_scene
from sponge_q.pictures.layout import BOX_WIDTH, lay_out
from sponge_q.pictures.scene import scene_of
from sponge_q.pictures.shapes import Box, Curve
from sponge_q.reports.render import printable
from tests.support import circuits
from tests.support.runs import HOSTILE, last_step, named, sets_by_networkx, wanderer

SIZES = [(3, 1, 1), (30, 2, 3), (30, 2, 8), (30, 8, 256), (3000, 8, 4), (3000, 4, 20)]


def texts_in(svg):
    return [element.text for element in ElementTree.parse(svg).findall(".//{*}text")]


def read_json(file):
    return nx.node_link_graph(json.loads(file.read_text()), edges="edges")


def inner_parts(graph, mark):
    return {int(marks["inner"]) for _, marks in graph.nodes(data=True) if marks[mark]}


@pytest.mark.thinned(2)
@pytest.mark.parametrize("size", SIZES, ids=str)
def test_no_box_is_covered_by_another_or_crossed_by_an_edge(size):
    for seed in range(3):
        scene = scene_of(last_step(*size, seed))
        boxes = {inner: Box(p.at, (BOX_WIDTH, p.height)) for inner, p in lay_out(scene).items()}
        assert not any(a.overlap(b) for a, b in combinations(boxes.values(), 2))
        curves = [s for s in draw_scene(scene, lay_out(scene)).shapes if isinstance(s, Curve)]
        assert len({curve.points for curve in curves}) == len(scene.edges) + len(scene.gaps)
        cores = [Box((b.at[0] + 9, b.at[1]), (BOX_WIDTH - 18, b.size[1])) for b in boxes.values()]
        dots = (Box(c.at(step / 40), (0.1, 0.1)) for c in curves for step in range(41))
        assert not any(dot.overlap(core) for dot in dots for core in cores)


def test_columns_are_distances_from_the_root():
    step = last_step(30, 2, 8)
    supernodes = nx.DiGraph((a % 256, b % 256) for a, b in step.graph.edges)
    distances, places = nx.shortest_path_length(supernodes, 0), lay_out(scene_of(step))
    assert max(distances.values()) > 2
    assert len({places[inner].at[0] / d for inner, d in distances.items() if d}) == 1


def test_a_cut_says_so_and_keeps_the_bad_edge_with_what_it_hit(tmp_path):
    run = sq.trace("birthday-search", sq.Sponge(1, 22), params={"queries": 3000}, seed=5)
    scene, total = scene_of(run.steps[-1]), len(run.steps)
    (bad,) = (edge for edge in scene.edges if edge.is_bad)
    assert sum(edge.target[1] == bad.target[1] for edge in scene.edges) == 2
    on_path = sum(edge.on_path for edge in scene.edges)
    assert len(run.steps[-1].walk) - on_path in [gap.edges for gap in scene.gaps]
    sq.draw(run, tmp_path / "a.svg")
    texts = texts_in(tmp_path / "a.svg")
    assert f"{total} Bad" in texts
    assert any(t.startswith(f"Cut to {len(scene.edges)} of {total:,} edges") for t in texts)


def test_the_marks_differ_in_more_than_colour():
    step = sq.trace("end-first", sq.Sponge(2, 8), games=(4, 5), where="disagree", seed=1).steps[-1]
    shapes = draw_scene(scene_of(step)).shapes
    assert len({(s.width, s.dash) for s in shapes if isinstance(s, Curve)}) == 3
    boxes = [s for s in shapes if isinstance(s, Box) and s.size[0] == BOX_WIDTH]
    assert len({(box.width, box.dash) for box in boxes}) == 3


@pytest.mark.parametrize(
    ("ending", "start"), [("svg", b"<?xml"), ("PNG", b"\x89PNG"), ("pdf", b"%PDF")]
)
def test_each_format_and_the_same_bytes_each_time(ending, start, tmp_path):
    run, files = (
        sq.trace(named(HOSTILE), sq.Sponge(1, 3)),
        [tmp_path / f"{n}.{ending}" for n in "ab"],
    )
    for file in files:
        sq.draw(run, file)
    assert files[0].read_bytes() == files[1].read_bytes() and files[0].read_bytes().startswith(
        start
    )


def test_a_notebook_shows_a_drawing():
    shown, _ = DisplayFormatter().format(sq.draw(last_step(3, 1, 3)))
    assert "image/png" in shown


@pytest.mark.parametrize(("top", "index", "by_shape"), [(20, -1, True), (5, 0, False)])
def test_a_quantum_step_draws_most_of_its_probability(top, index, by_shape, tmp_path):
    case = circuits.chain(2)
    step = sq.trace(circuits.distinguisher_of(case), circuits.sponge_of(case), top=top).steps[index]
    sq.draw(step, tmp_path / "a.svg")
    texts = texts_in(tmp_path / "a.svg")
    *drawn, rest = (float(text.split()[-1]) for text in texts if "Pr = " in text)
    assert sum(drawn) + rest == pytest.approx(1, abs=1e-5) and rest <= 0.05
    assert ("w1" in texts) == ("?" not in texts) == by_shape


def test_a_run_without_queries_is_the_root_alone(tmp_path):
    run = sq.trace(lambda oracles: 1, sq.Sponge(1, 1))
    sq.draw(run, tmp_path / "a.svg")
    sq.export_graph(run, tmp_path / "a.json")
    assert "R root" in texts_in(tmp_path / "a.svg")
    assert inner_parts(read_json(tmp_path / "a.json"), "rooted") == {0}


@pytest.mark.thinned(5)
@pytest.mark.parametrize(("ending", "read"), [("graphml", nx.read_graphml), ("json", read_json)])
@pytest.mark.parametrize("size", SIZES, ids=str)
def test_an_export_read_back_has_the_same_r_and_u(size, ending, read, tmp_path):
    step, file = last_step(*size), tmp_path / f"a.{ending}"
    sq.export_graph(step, file)
    graph, expected = read(file), (step.rooted, step.outgoing)
    assert (inner_parts(graph, "rooted"), inner_parts(graph, "outgoing")) == expected
    inner = {node: int(marks["inner"]) for node, marks in graph.nodes(data=True)}
    assert sets_by_networkx((inner[a], inner[b]) for a, b in graph.edges) == expected
    assert (graph.graph["format"], graph.graph["version"]) == ("sponge-q graph", 1)
    assert graph.number_of_edges() == step.graph.number_of_edges()


def test_a_database_exports_with_its_parallel_edges(tmp_path):
    database = sq.Database(sponge=sq.Sponge(1, 2), entries={0: 1, 4: 1, 2: 2}, probability=0.5)
    for ending, read in (("graphml", nx.read_graphml), ("json", read_json)):
        sq.export_graph(database, tmp_path / f"a.{ending}")
        graph = read(tmp_path / f"a.{ending}")
        assert sorted(marks["input"] for *_, marks in graph.edges(data=True)) == [0, 2, 4]
        assert (inner_parts(graph, "rooted"), inner_parts(graph, "outgoing")) == ({0, 1}, {0, 2})


def test_a_name_stays_text_in_svg_graphml_and_json(tmp_path):
    run = sq.trace(named(HOSTILE), sq.Sponge(1, 3))
    sq.draw(run, tmp_path / "a.svg")
    assert texts_in(tmp_path / "a.svg")[0].startswith(printable(HOSTILE))
    for ending, read in (("graphml", nx.read_graphml), ("json", read_json)):
        sq.export_graph(run, tmp_path / f"a.{ending}")
        assert read(tmp_path / f"a.{ending}").graph["name"].startswith(printable(HOSTILE))


def test_graphviz_reads_the_dot_and_shows_a_name_as_text(program, tmp_path):
    attack = wanderer(20)
    attack.__name__ = attack.__qualname__ = HOSTILE
    run = sq.trace(attack, sq.Sponge(2, 4), where="bad")
    sq.export_graph(run, tmp_path / "a.dot")
    subprocess.run([program("dot"), "-Tsvg", "-O", tmp_path / "a.dot"], check=True)
    texts = texts_in(tmp_path / "a.dot.svg")
    edges = run.games[3].highlight.graph.number_of_edges()
    assert texts[0].startswith(printable(HOSTILE)) and f"{edges} Bad" in texts
    assert (tmp_path / "a.dot.svg").read_text().count('class="edge"') == edges


@pytest.mark.parametrize("write", [sq.draw, sq.export_graph])
def test_bad_input_writes_nothing(write, tmp_path):
    step, source = last_step(3, 1, 3), tmp_path / "mine.py"
    source.write_text("kept")
    ending = ".svg" if write is sq.draw else ".dot"
    for thing, file, cause in (
        (step, source, "must end in"),
        (step, tmp_path / f"no/a{ending}", "folder"),
        (step, 3, "not the path"),
        (step.graph, tmp_path / f"a{ending}", "a trace, a step"),
    ):
        with pytest.raises(sq.InputError, match=cause):
            write(thing, file)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["kept"]
