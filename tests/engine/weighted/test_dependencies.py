import math
import signal
import threading
from contextlib import nullcontext

import networkx as nx
import numpy as np
import pytest
from verifiers import assert_same_scores, graph_of, random_graph, random_weights, slow_dependencies
from weighted_graphs import LENGTHS, large_graph, scaled, written_edges

import chromabet as cb
from chromabet.engine import progress
from chromabet.engine.errors import InputError
from chromabet.engine.graph import build_graph
from chromabet.engine.weighted import brandes
from chromabet.engine.weighted import dependencies as weighted
from chromabet.engine.weighted.batches import scratch
from chromabet.engine.weighted.dependencies import dependencies

IN_LANES = {"TINY_WORK": 0, "LANE_NODES": range(2, 10**6), "LANE_SOURCES": 1, "LANE_CLOSENESS": 0}
ROUTES = {
    "single sources": {"TINY_WORK": math.inf},
    "single sources in jobs": {"TINY_WORK": 0, "LANE_NODES": range(0), "JOB_WORK": 1000},
    "lanes": IN_LANES,
    "lanes in jobs after GRSP": IN_LANES | {"GRSP_DEGREE": 0, "GRSP_SEARCHES": 0, "JOB_WORK": 1000},
}


@pytest.fixture
def take(monkeypatch):
    """Moves the thresholds, so that small graphs go the ways of large ones."""

    def take(name):
        for threshold, value in ROUTES[name].items():
            monkeypatch.setattr(weighted, threshold, value)

    return take


@pytest.fixture(params=ROUTES)
def any_route(request, take):
    take(request.param)


@pytest.fixture
def single_calls(monkeypatch):
    """The number of sources in each call of the scalar kernel."""
    calls, from_sources = [], brandes.from_sources

    def record(rows, rule, sources, *rest):
        calls.append(len(sources))
        return from_sources(rows, rule, sources, *rest)

    monkeypatch.setattr(brandes, "from_sources", record)
    return calls


def all_pairs(graph, **options):
    ones = np.ones(graph.n_nodes)
    return dependencies(graph, ones, ones if graph.directed else ones / 2, **options)


def by_networkx(graph, sources):
    """From `sources` to all nodes, in exact fractions of the lengths."""
    theirs = nx.DiGraph() if graph.directed else nx.Graph()
    theirs.add_nodes_from(range(graph.n_nodes))
    edges = written_edges(graph)
    unit = math.lcm(*(length.denominator for length in edges.values()))
    theirs.add_weighted_edges_from((*ends, int(length * unit)) for ends, length in edges.items())
    scores = nx.betweenness_centrality_subset(theirs, sources, list(theirs), weight="weight")
    return np.array([scores[node] for node in theirs]) * (1 if graph.directed else 2)


def diamonds(count):
    """A directed chain of diamonds, with 2^count shortest paths from end to end."""
    sides = [(0, 1, 1), (0, 2, 2), (1, 3, 2), (2, 3, 1)]
    edges = [(3 * at + tail, 3 * at + head, length) for at in range(count) for tail, head, length in sides]
    return graph_of(3 * count + 1, edges, directed=True)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("lengths", LENGTHS)
def test_matches_path_enumeration(take, lengths, directed):
    for seed in range(20):
        graph = random_graph(seed, directed=directed, lengths=LENGTHS[lengths], max_nodes=36)
        weights = random_weights(seed, graph.n_nodes)
        expected = slow_dependencies(graph, *weights)
        for route in ROUTES:
            take(route)
            assert_same_scores(dependencies(graph, *weights), expected)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("lengths", ["small integers", "all near 2^53", "roots", "one huge"])
def test_lanes_finish_every_batch_of_a_connected_graph(take, single_calls, lengths, directed):
    take("lanes")
    rng, n = np.random.default_rng(0), 50
    tails, heads = np.c_[[np.arange(n), np.roll(np.arange(n), 1)], rng.integers(n, size=(2, 4 * n))]
    graph = build_graph(range(n), tails, heads, rng.choice(LENGTHS[lengths], len(tails)), directed=directed)
    weights = random_weights(0, n)
    assert_same_scores(dependencies(graph, *weights), slow_dependencies(graph, *weights))
    assert single_calls == []


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("gentle", [False, True])
def test_long_rows_match_networkx(take, single_calls, directed, gentle):
    """Rows span several chunks and are cut at the hub's bound. With gentle lengths, GRSP cannot help."""
    graph = large_graph(150, 9000, directed=directed)
    if gentle:
        graph = build_graph(
            graph.nodes,
            *zip(*written_edges(graph), strict=True),
            10 + np.arange(graph.n_edges) % 11,
            directed=directed,
        )
    take("lanes")
    sources = np.arange(graph.n_nodes) % 3 == 0
    scores = dependencies(graph, sources, np.ones(graph.n_nodes))
    assert_same_scores(scores, by_networkx(graph, np.flatnonzero(sources).tolist()))
    assert single_calls == []


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("chords", [0, 6])
def test_chains_match_networkx(single_calls, directed, chords):
    rng, n = np.random.default_rng(0), 200
    tails, heads = np.c_[[np.arange(n), np.roll(np.arange(n), 1)], rng.integers(n, size=(2, chords))]
    graph = build_graph(range(n), tails, heads, rng.integers(1, 4, len(tails)), directed=directed)
    assert_same_scores(dependencies(graph, np.ones(n), np.ones(n)), by_networkx(graph, range(n)))
    assert single_calls == []


def test_lanes_reach_nodes_past_sixteen_bits(take, single_calls):
    n, rng = 70_000, np.random.default_rng(0)
    ends = rng.integers(n, size=(2, 5 * n))
    graph = build_graph(range(n), *ends, rng.integers(1, 100, 5 * n))
    weights = (np.arange(n) < 3).astype(float), np.ones(n)
    take("lanes")
    in_lanes = dependencies(graph, *weights)
    assert not single_calls
    take("single sources")
    assert_same_scores(in_lanes, dependencies(graph, *weights))


def test_a_full_log_hands_its_batch_to_the_scalar_kernel(monkeypatch, single_calls):
    graph = large_graph(300, 1500)
    expected = all_pairs(graph)
    assert single_calls == []
    monkeypatch.setattr(scratch, "MAX_LOGGED_ARCS", 100)
    assert_same_scores(all_pairs(graph), expected)
    assert sum(single_calls) == 300


@pytest.mark.parametrize("factor", [1e-310, 1e-200, 1e-15, 1 / 3, math.pi, 3.7, 1e20, 1e200, 1e308])
def test_the_unit_changes_nothing(any_route, factor):
    for seed in range(10):
        graph = random_graph(seed, directed=seed % 2 == 1, lengths=LENGTHS["decimals"], max_nodes=20)
        assert_same_scores(all_pairs(scaled(graph, factor)), all_pairs(graph))


@pytest.mark.parametrize("long", [2.0**53, 4e18, 9e18, 1.8e19])
def test_sums_are_exact_up_to_64_bits(any_route, long):
    square = graph_of(4, [(0, 1, long), (1, 3, 1), (0, 2, long), (2, 3, 2)], directed=True)
    assert all_pairs(square).tolist() == [0, 1, 0, 0]


def test_sums_past_64_bits_tie_within_the_tolerance(any_route):
    big, odd = 1.5e19, 2.0**52 + 1
    edges = [(0, 1, big), (1, 3, big), (0, 2, big), (2, 3, big), (3, 4, odd)]
    assert all_pairs(graph_of(5, edges, directed=True)).tolist() == [0, 1, 1, 3, 0]


def test_an_absorbed_distance_is_refused_by_name(any_route):
    graph = build_graph("sabt", [0, 0, 1, 1], [1, 2, 2, 3], [1, 1, 1e-20, 1])
    with pytest.raises(InputError, match=r"edge to '[ab]' has distance 1e-20.*floor"):
        all_pairs(graph)


def test_lengths_of_very_different_size_are_fine_on_different_paths(any_route):
    tiny, huge = math.pi * 1e-30, math.e * 1e30
    edges = [(0, 1, tiny), (1, 2, tiny), (0, 2, huge), (3, 4, huge), (4, 5, huge)]
    assert all_pairs(graph_of(6, edges)).tolist() == [0, 1, 0, 0, 1, 0]


def test_a_floor_of_a_millionth_is_not_refused(any_route):
    rng = np.random.default_rng(0)
    distances = np.maximum(rng.uniform(-0.1, 0.9, 150), 1e-6)
    graph = build_graph(range(40), *rng.integers(40, size=(2, 150)), distances)
    assert_same_scores(all_pairs(graph), slow_dependencies(graph, np.ones(40), np.full(40, 0.5)))


@pytest.mark.parametrize("count", [70, 1020])
def test_huge_path_counts_give_the_right_scores(any_route, count):
    graph = diamonds(count)
    first = np.arange(graph.n_nodes) == 0
    joints = 3.0 * (count - np.arange(1, count + 1))
    expected = np.append(0, np.c_[(joints + 1) / 2, (joints + 1) / 2, joints])
    assert_same_scores(dependencies(graph, first, np.ones(graph.n_nodes)), expected)


def test_path_counts_past_the_floats_are_refused(any_route):
    graph = diamonds(1030)
    with pytest.raises(InputError, match="1e308 shortest paths"):
        dependencies(graph, np.arange(graph.n_nodes) == 0, np.ones(graph.n_nodes))


@pytest.mark.parametrize("directed", [False, True])
def test_any_number_of_threads_gives_the_same_bits(monkeypatch, directed):
    monkeypatch.setattr(weighted, "JOB_WORK", 10_000)
    graph = large_graph(600, 12_000, directed=directed)
    weights = np.random.default_rng(0).random((2, 600))
    one, several = (dependencies(graph, *weights, threads=threads) for threads in (1, 4))
    assert one.tobytes() == several.tobytes()


def test_hanging_trees_need_no_search_where_sums_are_exact(single_calls):
    n = 3000
    graph = graph_of(n, [(v, v + 1, 1 + v % 3) for v in range(n - 1)])
    assert all_pairs(graph).tolist() == [v * (n - 1 - v) for v in range(n)]
    assert sum(single_calls) == 0


def test_small_components_share_their_calls(single_calls):
    nodes = np.arange(50_000).reshape(-1, 5)
    lengths = np.tile([1, 1, 1, 1, 9], len(nodes))
    graph = build_graph(range(nodes.size), nodes.ravel(), np.roll(nodes, -1, axis=1).ravel(), lengths)
    assert all_pairs(graph).tolist() == [0, 3, 4, 3, 0] * len(nodes)
    assert len(single_calls) < 5


def test_sources_of_weight_zero_are_not_searched(single_calls):
    dependencies(large_graph(3000, 6000), np.arange(3000) % 100 == 0, np.ones(3000))
    assert 0 < sum(single_calls) <= 30


def test_progress_adds_up_and_ctrl_c_ends_the_work():
    graph, totals, steps = large_graph(3000, 9000), {}, []

    def run(advance):
        def display(label, total):
            totals[label] = total
            return nullcontext(advance if label == "Betweenness" else lambda amount: None)

        token = progress.display.set(display)
        try:
            all_pairs(graph, threads=1)
        finally:
            progress.display.reset(token)

    run(steps.append)
    assert len(steps) > 10
    assert sum(steps) == totals["Betweenness"]

    def press(amount):
        if not steps:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        steps.append(amount)

    steps.clear()
    with pytest.raises(KeyboardInterrupt):
        run(press)
    assert sum(steps) < totals["Betweenness"] / 2


@pytest.mark.parametrize("name", ["OL.cedge", "rome99.gr"])
def test_roads_match_networkx(data, take, name):
    take("lanes")
    graph = cb.read_graph(data / "graphs" / name, weights="distance")
    scores = dependencies(graph, np.arange(graph.n_nodes) < 20, np.ones(graph.n_nodes))
    assert_same_scores(scores, by_networkx(graph, range(20)))
