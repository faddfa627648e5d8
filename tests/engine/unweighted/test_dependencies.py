import signal
import threading
import time
import tracemalloc
from fractions import Fraction
from itertools import pairwise
from math import comb

import networkx as nx
import numpy as np
import pytest
from verifiers import (
    assert_same_scores,
    graph_of,
    random_graph,
    random_weights,
    slow_betweenness,
    slow_dependencies,
)

from chromabet.engine import parallel
from chromabet.engine.betweenness import betweenness, dependencies
from chromabet.engine.graph import build_graph
from chromabet.engine.unweighted import dependencies as planning
from chromabet.engine.unweighted import layout, scalar

either_direction = pytest.mark.parametrize("directed", [False, True])


@pytest.fixture(params=["lanes", "mixed", "scalar"])
def laid_out(request, monkeypatch):
    """Send even a small graph the long way: peeled, laid out and cut into jobs."""
    monkeypatch.setattr(planning, "TINY_WORK", 0)
    monkeypatch.setattr(planning, "LAYOUT_WORK_PER_ARC", 0)
    monkeypatch.setattr(planning, "JOB_WORK", 5000)
    monkeypatch.setattr(planning, "JOBS", 3)
    monkeypatch.setattr(layout, "LANDMARK_SOURCES", layout.LANDMARKS + 1)
    monkeypatch.setattr(planning, "MIN_SHARING", {"lanes": 0.0, "mixed": 2.5, "scalar": 33.0}[request.param])


def converted(theirs):
    theirs = nx.convert_node_labels_to_integers(theirs)
    return graph_of(len(theirs), theirs.edges, directed=theirs.is_directed())


def sparse_graph(n, directed=False):
    return build_graph(range(n), *np.random.default_rng(0).integers(n, size=(2, 3 * n)), directed=directed)


@either_direction
def test_small_graphs_match_the_definition(laid_out, directed):
    for seed in range(80):
        graph = random_graph(seed, directed=directed, max_nodes=45)
        weights = random_weights(seed, graph.n_nodes)
        assert_same_scores(dependencies(graph, *weights), slow_dependencies(graph, *weights))


def test_a_pair_that_counts_half_from_each_end_is_searched_from_one(laid_out):
    for seed in range(60):
        graph = random_graph(seed, directed=False, max_nodes=45)
        weights, _ = random_weights(seed, graph.n_nodes)
        expected = slow_dependencies(graph, weights, weights / 2)
        assert_same_scores(dependencies(graph, weights, weights / 2), expected)


@either_direction
def test_lanes_that_share_nothing(directed, monkeypatch):
    """On a ring, no two searches pass an arc in step."""
    monkeypatch.setattr(planning, "TINY_WORK", 0)
    monkeypatch.setattr(planning, "MIN_SHARING", 0.0)
    graph = converted(nx.cycle_graph(100, nx.DiGraph if directed else nx.Graph))
    assert_same_scores(betweenness(graph), np.full(100, 99 * 98 / 2 if directed else 49 * 49 / 2))


def test_a_million_nodes_give_a_few_jobs_to_each_of_1000_cores():
    assert 2000 <= len(planning._jobs(np.full(1_000_000, 10_000_000))) <= 4000


@pytest.mark.parametrize(
    "shape",
    [
        nx.empty_graph(5),
        nx.path_graph(2),
        nx.path_graph(40),
        nx.star_graph(40),
        nx.disjoint_union_all([nx.balanced_tree(2, 4), nx.empty_graph(2), nx.path_graph(3)]),
        nx.disjoint_union_all([nx.cycle_graph(length) for length in range(3, 25)]),
        nx.cycle_graph(70),
        nx.cycle_graph(40, nx.DiGraph),
        nx.path_graph(40, nx.DiGraph),
        nx.complete_graph(20),
        nx.lollipop_graph(20, 20),
        nx.grid_2d_graph(5, 6),
    ],
    ids=str,
)
def test_shapes_match_the_definition(laid_out, shape):
    graph = converted(shape)
    assert_same_scores(betweenness(graph), slow_betweenness(graph))


@pytest.mark.parametrize(
    "theirs",
    [
        nx.powerlaw_cluster_graph(400, 3, 0.8, seed=1),
        nx.random_geometric_graph(400, 0.08, seed=1),
        nx.DiGraph(nx.scale_free_graph(700, seed=1)),
        nx.gnm_random_graph(400, 1000, seed=1, directed=True),
    ],
    ids=str,
)
def test_larger_graphs_match_networkx_and_keep_true_zeros(theirs):
    expected = np.array(list(nx.betweenness_centrality(theirs, normalized=False).values()))
    assert (expected == 0).any()
    assert_same_scores(betweenness(converted(theirs)), expected)


@either_direction
def test_any_number_of_threads_gives_the_same_bits(directed, monkeypatch):
    monkeypatch.setattr(parallel.os, "sched_getaffinity", lambda _: range(8), raising=False)
    graph = sparse_graph(3000, directed)
    assert len({betweenness(graph, threads=threads).tobytes() for threads in (1, 2, 7)}) == 1


@either_direction
@pytest.mark.parametrize("links", [10, 11, 20, 50, 700], ids=["2^15", "2^17", "2^31", "2^79", "2^1109"])
def test_a_chain_with_very_many_paths(directed, links, monkeypatch):
    """Joints 0, 4, 8, ... are each linked to the next by three middle nodes."""
    monkeypatch.setattr(planning, "TINY_WORK", 0)
    monkeypatch.setattr(planning, "MIN_SHARING", 0.0)
    n = 4 * links + 1
    edges = [edge for v in range(n) if v % 4 for edge in pairwise([v - v % 4, v, v - v % 4 + 4])]
    expected = []
    for v in range(n):
        joint = v - v % 4
        if v != joint:
            expected.append((joint + 1) * (n - joint - 4) / 3)
        else:  # undirected, it also carries half of the paths among the three middles on either side
            expected.append(v * (n - 1 - v) + (0 if directed else 1.5 * ((v > 0) + (v < n - 1))))
    assert_same_scores(betweenness(graph_of(n, edges, directed=directed)), np.array(expected))


def test_a_grid_whose_corners_have_more_paths_than_a_float_holds():
    side = 600
    nodes = np.arange(side * side).reshape(side, side)
    tails, heads = np.append(nodes[:-1], nodes[:, :-1]), np.append(nodes[1:], nodes[:, 1:])
    graph, corners = build_graph(range(nodes.size), tails, heads), (nodes == 0, nodes == nodes.max())
    scores = betweenness(graph, sources=corners[0].ravel(), targets=corners[1].ravel()).reshape(side, side)

    last = side - 1
    assert comb(2 * last, last) > 10**308
    for row, column in (0, 1), (300, 300), (100, 250), (598, 599), (20, 500):
        through = comb(row + column, row) * comb(2 * last - row - column, last - row)
        assert scores[row, column] == pytest.approx(Fraction(through, comb(2 * last, last)), rel=1e-11, abs=0)


def test_many_components_cost_no_call_each(monkeypatch):
    calls, original = [], scalar.add_dependencies
    monkeypatch.setattr(scalar, "add_dependencies", lambda *arguments: calls.append(original(*arguments)))
    for length, score in (5, 1), (21, 45):
        nodes = np.arange(10_000 * length).reshape(-1, length)
        graph = build_graph(range(nodes.size), nodes.ravel(), np.roll(nodes, 1, axis=1).ravel())
        assert_same_scores(betweenness(graph), np.full(nodes.size, float(score)))
    assert 0 < len(calls) < 10


def test_a_tiny_graph_needs_no_thread(monkeypatch):
    monkeypatch.delattr(parallel, "ThreadPoolExecutor")
    assert betweenness(converted(nx.karate_club_graph()))[0] == pytest.approx(231.0714286)


def test_the_scalar_kernel_is_compiled_for_one_set_of_types():
    for shape in nx.cycle_graph(5), nx.cycle_graph(2000), nx.cycle_graph(5, nx.DiGraph):
        betweenness(converted(shape))
    assert len(scalar.add_dependencies.signatures) == 1


def test_memory_is_linear():
    graph = sparse_graph(4000)
    betweenness(graph)
    tracemalloc.start()
    betweenness(graph, threads=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 200 * (graph.n_nodes + graph.n_edges)


@pytest.mark.parametrize("min_sharing", [0.0, 33.0], ids=["lanes", "scalar"])
def test_an_interrupt_ends_a_job_that_would_run_for_many_minutes(min_sharing, monkeypatch):
    monkeypatch.setattr(planning, "MIN_SHARING", min_sharing)
    betweenness(sparse_graph(1000))  # compile
    monkeypatch.setattr(planning, "_jobs", lambda work: [slice(0, len(work))])
    graph, threads_before = sparse_graph(300_000), threading.active_count()

    def interrupt():
        while threading.active_count() < threads_before + 2:
            time.sleep(0.01)
        time.sleep(0.5)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    (presser := threading.Thread(target=interrupt)).start()
    with pytest.raises(KeyboardInterrupt):
        betweenness(graph)
    presser.join()
    assert threading.active_count() == threads_before
