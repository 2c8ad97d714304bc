import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sponge_q as sq
from sponge_q.simulators.classical import I6, S4

SPONGE = sq.Sponge(rate=2, capacity=3)
states = st.integers(0, 31)


def assert_agrees_with_networkx(graph):
    view = graph.supernodes_to_networkx()
    rooted = {0} | nx.descendants(view, 0)
    outgoing = {node for node, degree in view.out_degree if degree}
    assert (graph.rooted, graph.outgoing) == (rooted, outgoing)
    assert graph.rooted_or_outgoing == rooted | outgoing
    assert graph.saturated == (len(rooted | outgoing) == 8)
    for supernode in rooted:
        state = SPONGE.join(1, supernode)
        walk = min(
            [min(view[source][target]) for source, target in nx.utils.pairwise(nodes)]
            for nodes in nx.all_shortest_paths(view, 0, supernode)
        )
        assert graph.walk_to(state) == [*walk, state]
        before = [0, *(graph.answers[step] for step in walk)]
        blocks = [(now ^ then) >> 3 for now, then in zip([*walk, state], before, strict=True)]
        assert list(graph.path_to(state).blocks) == blocks


@given(st.lists(st.tuples(states, states), unique_by=lambda edge: edge[0], min_size=8))
def test_sets_and_paths_agree_with_networkx_after_every_edge(edges):
    graph = sq.SpongeGraph(SPONGE)
    for edge in edges:
        graph.add_edge(*edge)
        assert_agrees_with_networkx(graph)


@given(st.lists(st.tuples(states, states), unique_by=lambda edge: edge[0]))
def test_they_agree_too_if_nobody_looks_in_between(edges):
    graph = sq.SpongeGraph(SPONGE)
    for edge in edges:
        graph.add_edge(*edge)
    assert_agrees_with_networkx(graph)


def test_paths_with_one_fingerprint_get_their_own_blocks_of_h():
    sponge = sq.Sponge(rate=70, capacity=1)
    one, other = (sq.SpongePath(sponge).then(block) for block in (1, 1 << 61))
    assert hash(one) == hash(other) and one != other
    oracle = S4(sponge, sq.SeededCoins(1)).random_oracle
    blocks = [oracle.block(path) for path in (one, other)]
    assert blocks[0] != blocks[1]
    assert [oracle.block(sq.SpongePath(sponge).then(b)) for b in (1, 1 << 61)] == blocks


def test_a_simulators_graph_agrees_with_networkx_after_bad():
    steps_after_bad = 0
    for seed in range(20):
        coins = sq.SeededCoins(seed)
        simulator = S4(SPONGE, coins)
        for _ in range(16):
            simulator.query(coins.below(32))
            assert_agrees_with_networkx(simulator.graph)
            steps_after_bad += simulator.bad
    assert steps_after_bad > 50


@given(st.integers(0, 1000), st.lists(states, max_size=30))
def test_the_ideal_simulator_roots_one_fresh_supernode_until_saturation(seed, inputs):
    simulator = I6(SPONGE, sq.SeededCoins(seed))
    graph = simulator.graph
    for state in inputs:
        avoids = state not in graph.answers and graph.is_rooted(state) and not graph.saturated
        taken = set(graph.rooted_or_outgoing)
        inner = simulator.query(state) % 8
        assert not (avoids and inner in taken)


def test_an_answer_in_u_roots_old_edges():
    graph = sq.SpongeGraph(SPONGE)
    graph.add_edge(SPONGE.join(0, 5), SPONGE.join(3, 6))
    assert graph.rooted == {0}
    graph.add_edge(SPONGE.join(2, 0), SPONGE.join(1, 5))
    assert graph.rooted == {0, 5, 6}
    path = graph.path_to(SPONGE.join(3, 6))
    assert (path.blocks, path.message, path.output_index) == ((2, 1, 0), "100", 1)

    nodes = graph.to_networkx()
    assert list(nodes.edges(data="order")) == [(5, 30, 0), (16, 13, 1)]
    assert nodes.nodes[30] == {"outer": 3, "inner": 6, "rooted": True, "outgoing": False}


def test_a_long_walk_needs_no_recursion():
    sponge = sq.Sponge(1, 20)
    graph = sq.SpongeGraph(sponge)
    for inner in reversed(range(20_000)):
        graph.add_edge(inner, inner + 1)
    assert graph.path_to(20_000).blocks == (0,) * 20_001


def test_bad_edges_are_refused():
    graph = sq.SpongeGraph(SPONGE)
    graph.add_edge(1, 2)
    with pytest.raises(sq.InputError, match="already has an edge"):
        graph.add_edge(1, 3)
    with pytest.raises(sq.InputError, match=r"below 2\^5"):
        graph.add_edge(0, 32)
    with pytest.raises(sq.InputError, match="has no path"):
        graph.path_to(2)
    assert graph.answers == {1: 2}
