import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

import chromabet as cb
from chromabet.report.neighborhood import MAX_LINKS, MAX_NODES, neighborhood

SHAPES = {
    "hubs": nx.barabasi_albert_graph(400, 2, seed=1),
    "hairball": nx.gnp_random_graph(150, 0.4, seed=1),
    "star": nx.star_graph(300),
    "long path": nx.path_graph(300),
    "three nodes": nx.path_graph(3),
    "fragments": nx.disjoint_union_all([nx.path_graph(3)] * 40),
    "directed": nx.gn_graph(100, seed=1),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_picture_is_small_true_and_uncrowded(shape):
    whole = SHAPES[shape]
    graph = cb.from_networkx(whole)
    scores = np.array(list(cb.betweenness(graph).values()))
    order = np.argsort(-scores, kind="stable").tolist()

    part = neighborhood(graph, order, scores, 10)

    assert {at for at in order[:10] if scores[at] > 0} <= set(part.nodes)
    assert len(part.nodes) <= MAX_NODES
    assert len(part.drawn) <= MAX_LINKS
    true = whole.subgraph(part.nodes).to_undirected()
    drawn, spared = (
        nx.Graph((part.nodes[u], part.nodes[v]) for u, v in links) for links in (part.drawn, part.spared)
    )
    assert nx.utils.edges_equal([*drawn.edges, *spared.edges], true.edges)
    assert set(map(frozenset, nx.connected_components(drawn))) == set(
        map(frozenset, nx.connected_components(true))
    )
    assert pdist(part.places).min() > 0.05


def test_distant_leaders_are_joined_by_their_route():
    whole = nx.path_graph(21)
    whole.add_edges_from((hub, 21 + 2 * leaf + bool(hub)) for hub in (0, 20) for leaf in range(100))
    graph = cb.from_networkx(whole)
    scores = np.array([whole.degree(node) for node in graph.nodes], float)

    part = neighborhood(graph, np.argsort(-scores).tolist(), scores, 2)

    shown = whole.subgraph(graph.nodes[at] for at in part.nodes)
    assert nx.is_connected(shown)
    assert shown.degree(0) == shown.degree(20) == 18


@pytest.mark.parametrize("directed", [False, True])
def test_between_two_sets_it_shows_both_with_shortest_paths_through_the_leaders(directed):
    whole = nx.gnm_random_graph(400, 1600, seed=1, directed=directed)
    scores = cb.betweenness(cb.from_networkx(whole), sources=range(9), targets=range(9, 18))
    values = np.array(list(scores.values()))
    order = np.argsort(-values, kind="stable").tolist()

    shown = whole.subgraph(neighborhood(scores.graph, order, values, 5).nodes)

    steps = dict(nx.shortest_path_length(shown))
    for leader in order[:5]:
        assert any(
            steps[u][leader] + steps[leader][v] == nx.shortest_path_length(whole, u, v)
            for u in set(range(9)) & set(shown) - {leader}
            for v in set(range(9, 18)) & set(shown) - {leader}
            if leader in steps[u] and v in steps[leader]
        )
