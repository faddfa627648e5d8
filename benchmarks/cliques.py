"""MCC against igraph's `maximal_cliques`. igraph is timed on listing them alone, and not on adding up the scores."""

import math
from functools import partial

import numpy as np
from harness import DATA, Check, Finding, main, median_of
from peers import timed

import chromabet as cb
from chromabet.engine.graph import edge_list
from chromabet.engine.measures.cliques import clique_centrality
from chromabet.loaders.ppi import read_ppi

TARGET = 1
MAX_LISTED = 3_000_000
"""igraph holds every clique. Those of all STRING take more than 14 GB."""


def proteins(file: str, share: float = 1) -> cb.Graph:
    network, _ = read_ppi(DATA / "ppi" / file)
    links = np.column_stack((network.tails, network.heads))
    kept = np.random.default_rng(0).random(len(network.names)) < share
    return cb.from_edges(links[kept[links].all(axis=1)])


def dense() -> cb.Graph:
    return cb.from_edges(np.argwhere(np.triu(np.random.default_rng(0).random((200, 200)) < 0.5, 1)))


def race(make: partial[cb.Graph], threads: int) -> Finding:
    import igraph

    graph = make()
    clique_centrality(graph, limit=MAX_LISTED)  # compiles, and refuses what igraph could not hold
    ours = median_of(lambda: timed(lambda: clique_centrality(graph, threads=threads)), 5)
    peer = igraph.Graph(graph.n_nodes, np.column_stack(edge_list(graph)[:2]).tolist())
    theirs, expected = median_of(lambda: timed(lambda: peer.maximal_cliques(min=2)), 5), [0] * graph.n_nodes
    for clique in (cliques := theirs.scores):
        worth = math.factorial(len(clique) - 1)
        for node in clique:
            expected[int(node)] += worth
    agrees = np.allclose(ours.scores, np.array(expected, float), rtol=1e-12, atol=0)
    measured = (
        f"{graph.n_nodes:,} nodes, {graph.n_edges:,} links, {len(cliques):,} maximal cliques: {ours.seconds:.3f} s, "
        f"igraph {theirs.seconds:.3f} s: {theirs.seconds / ours.seconds:.1f} times"
    )
    met = agrees and theirs.seconds >= TARGET * ours.seconds
    return Finding(measured + ", but scores DIFFER" * (not agrees), "as fast", met)


GRAPHS = {
    "HuRI": partial(proteins, "HuRI.tsv.gz"),
    "half-of-STRING": partial(proteins, "string-v11-human-symbols.tsv.gz", 0.5),
    "random": partial(dense),
}

if __name__ == "__main__":
    main(__doc__, [], [Check(name, partial(race, make)) for name, make in GRAPHS.items()])
