"""The symbolic view of a quantum game."""

import json
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest

import sponge_q as sq

N = 2**256
REAL = sq.Sponge(1, 256)


def shape_of(graph):
    marked = nx.MultiDiGraph(graph.edges())
    marked.add_node(0)
    nx.set_node_attributes(marked, {node: node == 0 for node in marked}, "is_root")
    return marked


@pytest.mark.thinned(2)
@pytest.mark.parametrize(
    ("name", "size", "game", "proof"),
    [
        ("requery", (1, 2), 3, "quantum"),
        ("unquery", (2, 2), 4, "quantum-rooted"),
        ("quantum-consistency", (2, 2), 5, "quantum"),
        ("quantum-consistency", (2, 2), 4, "quantum"),
        ("grover", (1, 2), 2, "quantum"),
    ],
)
def test_weights_are_the_sums_over_the_state_vectors_databases(name, size, game, proof):
    found, expected = (
        sq.trace(name, sq.Sponge(*size), games=game, proof=proof, top=10**6, method=method).steps
        for method in ("symbolic", "auto")
    )
    for step, other in zip(found, expected, strict=True):
        assert (step.query_number, step.query) == (other.query_number, other.query)
        assert float(step.find) == pytest.approx(other.find, abs=1e-9)
        weights = Counter()
        for shape in step.databases:
            weights[shape.edges] += float(shape.probability)
        graphs = {shape.edges: shape_of(shape.graph) for shape in step.databases}
        for database in (one for one in other.databases if one.probability > 1e-12):
            own = shape_of(database.graph)
            (edges,) = (
                e for e, graph in graphs.items() if nx.is_isomorphic(graph, own, dict.__eq__)
            )
            weights[edges] -= database.probability
        assert max(map(abs, weights.values())) < 1e-9


def test_a_real_size_is_shown_by_shape_and_marks_what_find_catches():
    run = sq.trace("requery", REAL, top=3)
    fresh, absent, caught = run.steps[0].databases
    assert (fresh.edges, fresh.rooted, fresh.is_caught) == (((0, 1),), {0, 1}, False)
    assert (absent.edges, absent.probability.value) == ((), Fraction(1, N))
    assert (caught.edges, caught.is_caught) == (((0, 0),), True)
    assert caught.probability.value == Fraction(N - 1, N**2) == run.steps[0].find.value
    last = run.steps[-1]
    assert sum(one.probability.value for one in last.databases) + last.left_out.value == 1
    assert last.find == run.games[3].bad
    assert "{0 -> 0}    0       Find catches it  1/N - 1/N^2" in str(run)


def test_an_adaptive_function_is_shown_over_all_of_its_runs():
    def attack(oracles):
        inner = oracles.public(0, 0)[1]
        return inner == 0 and oracles.public(1, 0)[1] == 0

    first, second = sq.trace(attack, REAL, proof="quantum", games=2, top=50).steps
    assert sum(size.value for size in first.sizes.values()) == 1
    assert sum(size.value for size in second.sizes.values()) == Fraction(1, N)


def test_pictures_and_exports(tmp_path):
    run = sq.trace("unquery", REAL)
    for ending in ("svg", "dot", "json", "graphml"):
        (sq.draw if ending == "svg" else sq.export_graph)(run.steps[0], tmp_path / f"a.{ending}")
    sq.write_html(tmp_path / "a.html", trace=run)
    assert "Find catches it" in (tmp_path / "a.html").read_text()
    graph = json.loads((tmp_path / "a.json").read_text())
    assert [node["name"] for node in graph["nodes"]] == ["0", "w1", "w2"]
    assert graph["graph"]["weight"].startswith("1 - 4/N")


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"games": 1}, sq.LimitError, "Game 1 has no database"),
        ({"trial": 3, "method": "symbolic"}, sq.InputError, "no single trial"),
        ({"trial": 3}, sq.LimitError, "one quantum call"),
        ({"method": "sample"}, sq.InputError, "choose from: auto, symbolic"),
    ],
)
def test_what_cannot_be_shown(options, error, message):
    with pytest.raises(error, match=message):
        sq.trace("requery", REAL, **options)
