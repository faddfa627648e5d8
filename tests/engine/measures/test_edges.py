from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from verifiers import assert_same_scores, graph_of, random_flags, random_graph, shortest_paths
from weighted_graphs import LENGTHS, large_graph

from chromabet.engine.betweenness import betweenness
from chromabet.engine.errors import InputError
from chromabet.engine.graph import build_graph, edge_list
from chromabet.engine.measures import edges
from chromabet.engine.measures.edges import edge_betweenness


def by_enumeration(graph, sources, targets):
    flows = Counter()
    for (s, t), paths in shortest_paths(graph).items():
        forward, backward = sources[s] and targets[t], sources[t] and targets[s]
        if forward if graph.directed else s < t and (forward or backward):
            for step in (step for path in paths for step in pairwise(path)):
                flows[step if graph.directed else tuple(sorted(step))] += 1 / len(paths)
    return np.array([float(flows[ends]) for ends in zip(*edge_list(graph)[:2], strict=True)])


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("lengths", [None, LENGTHS["decimals"], LENGTHS["roots"], LENGTHS["near ties"]])
def test_matches_path_enumeration(directed, lengths, monkeypatch):
    monkeypatch.setattr(edges, "TINY_WORK", 0)
    for seed in range(30):
        graph = random_graph(seed, directed=directed, lengths=lengths, max_nodes=20)
        everyone = np.ones(graph.n_nodes, bool)
        assert_same_scores(edge_betweenness(graph), by_enumeration(graph, everyone, everyone))
        sources, targets = random_flags(seed, graph.n_nodes)
        ours = edge_betweenness(graph, sources=sources, targets=targets)
        assert_same_scores(ours, by_enumeration(graph, sources, targets))


@pytest.mark.parametrize("directed", [False, True])
def test_lanes_and_single_searches_agree_over_several_batches(directed, monkeypatch):
    for seed in range(20):
        graph = random_graph(seed, directed=directed, max_nodes=70)
        sources, targets = random_flags(seed, graph.n_nodes)
        scores = []
        for tiny_work in 0, np.inf:
            monkeypatch.setattr(edges, "TINY_WORK", tiny_work)
            scores.append(edge_betweenness(graph, sources=sources, targets=targets))
        assert_same_scores(*scores)


def test_lanes_that_share_no_arc():
    """On a ring, no two searches pass an arc in step."""
    n = 301
    scores = edge_betweenness(graph_of(n, [(v, (v + 1) % n) for v in range(n)]))
    assert_same_scores(scores, np.full(n, (n * n - 1) / 8))


@pytest.mark.parametrize("diamonds", [15, 17, 30])
def test_counts_of_each_width(diamonds, monkeypatch):
    monkeypatch.setattr(edges, "TINY_WORK", 0)
    n, diamond = 3 * diamonds + 1, ((0, 1), (1, 3), (0, 2), (2, 3))
    graph = graph_of(n, [(at + u, at + v) for at in range(0, n - 1, 3) for u, v in diamond], directed=True)
    tails, heads, _ = edge_list(graph)
    before, after = tails - tails % 3 + 1, n - (heads + -heads % 3)
    # Half of the paths across its diamond, and all of those that end at its middle node.
    expected = before * after / 2 + np.where(heads % 3, before, after)
    assert_same_scores(edge_betweenness(graph), expected)


@pytest.mark.parametrize("weighted", [False, True])
def test_the_edges_of_a_node_carry_its_paths_twice_and_its_own_pairs_once(weighted):
    graph = large_graph(500, 6000)
    tails, heads, _ = edge_list(graph)
    graph = graph if weighted else build_graph(graph.nodes, tails, heads)
    scores = edge_betweenness(graph, threads=1)
    at_nodes = np.bincount(np.r_[tails, heads], np.r_[scores, scores])
    assert_same_scores(at_nodes, betweenness(graph) + betweenness(graph, endpoints=True))
    assert (edge_betweenness(graph, threads=2) == scores).all()


@pytest.mark.parametrize("lengths", [(1, 1), (1, 2)])
def test_more_paths_than_a_float_can_count_are_refused(lengths):
    a, b = lengths
    diamond = (0, 1, a), (1, 3, b), (0, 2, b), (2, 3, a)
    graph = graph_of(3301, [(at + u, at + v, d) for at in range(0, 3300, 3) for u, v, d in diamond])
    with pytest.raises(InputError, match="shortest paths"):
        edge_betweenness(graph, sources=np.arange(3301) == 0)
