import math

import networkx as nx
import pytest

import chromabet as cb
from chromabet.engine.measures.cliques import TooManyCliques, clique_centrality, core_numbers


def slow_mcc(g):
    scores = dict.fromkeys(g, 0)
    for clique in nx.find_cliques(g):
        for node in clique:
            scores[node] += math.factorial(len(clique) - 1) * (len(clique) > 1)
    return list(scores.values())


@pytest.mark.parametrize("seed", range(24))
def test_match_networkx(seed):
    g = nx.gnp_random_graph(2 * seed, (0.05, 0.2, 0.5, 0.7)[seed % 4], seed=seed, directed=seed % 5 == 0)
    graph, g = cb.from_networkx(g), g.to_undirected()
    assert clique_centrality(graph).tolist() == slow_mcc(g)
    assert core_numbers(graph).tolist() == list(nx.core_number(g).values())


def test_more_later_neighbors_than_one_word_has_bits():
    g = nx.complete_bipartite_graph(70, 70)
    g.add_edges_from(nx.gnm_random_graph(140, 120, seed=0).edges)
    assert clique_centrality(cb.from_networkx(g)).tolist() == slow_mcc(g)


def test_the_limits():
    # Each of its 3^8 maximal cliques takes one node of every part.
    parts = cb.from_networkx(nx.complete_multipartite_graph(*[3] * 8))
    assert set(clique_centrality(parts, limit=3**8)) == {3**7 * math.factorial(7)}
    with pytest.raises(TooManyCliques, match="more than 6,560 cliques"):
        clique_centrality(parts, limit=3**8 - 1)
    assert set(clique_centrality(cb.from_networkx(nx.complete_graph(160)))) == {float(math.factorial(159))}
    with pytest.raises(TooManyCliques, match="more than 160 nodes"):
        clique_centrality(cb.from_networkx(nx.complete_graph(161)))
