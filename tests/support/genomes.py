"""A made-up genome whose neighboring genes interact, and sets that cluster on it."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np

import chromabet as cb
from chromabet.colored.selection import Selection

BANDS, BAND_SIZE = 150, 10


def placed(graph, places):
    return replace(Selection.of(cb.from_networkx(graph)), loci=[places(node) for node in graph])


@cache
def made_genome():
    """Hubs and complexes, and in each band a family of five paralogs that interact and share their partners."""
    rng = np.random.default_rng(0)
    graph = nx.powerlaw_cluster_graph(BANDS * BAND_SIZE, 3, 0.3, seed=0)
    graph = nx.relabel_nodes(graph, dict(enumerate(rng.permutation(len(graph)).tolist())))
    for first in range(0, len(graph), BAND_SIZE):
        family, partners = range(first, first + 5), rng.integers(len(graph), size=3).tolist()
        graph.add_edges_from(
            [*combinations(family, 2), *((u, v) for u in family for v in partners if u != v)]
        )
    return graph


def in_bands(graph):
    return placed(graph, lambda node: f"{node // BAND_SIZE}p1")


def clustered(rng, bands):
    """One to five neighboring genes from each of some bands, as GWAS hits name them."""
    chosen = rng.choice(BANDS, bands, replace=False).tolist()
    return [band * BAND_SIZE + step for band in chosen for step in range(rng.integers(1, 6))]
