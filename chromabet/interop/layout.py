"""Positions for a graph's nodes, so that a viewer opens on a picture and not on a heap."""

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from chromabet.engine.arrays import Floats, Offsets
from chromabet.engine.components import component_labels
from chromabet.engine.graph import Graph, degrees

MAX_SPRUNG = 400
"""A larger component is a hairball under any layout. It becomes a disc, with its hubs in the middle."""
SPRUNG_IN_ALL = 2000
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def positions(graph: Graph) -> Floats:
    """A row of x and y for each node, no two closer than 1. Components stand in rows, the largest first."""
    labels = component_labels(graph)
    order = np.lexsort((-degrees(graph), labels, -np.bincount(labels)[labels]))
    components = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []
    links = sparse.csr_array((np.ones(len(graph.indices)), graph.indices, graph.indptr), (graph.n_nodes,) * 2)
    disc, placed = _disc(max(graph.n_nodes, 3 * MAX_SPRUNG)), np.zeros((graph.n_nodes, 2))
    x = y = height = 0.0
    width, budget = 2.5 * np.sqrt(graph.n_nodes), SPRUNG_IN_ALL
    for nodes in components:
        places = disc[: len(nodes)]
        if 3 < len(nodes) <= min(MAX_SPRUNG, budget):
            places, budget = _sprung(links, nodes, disc[: 3 * len(nodes)]), budget - len(nodes)
        if x > width:
            x, y, height = 0.0, y + height, 0.0
        placed[nodes] = places - places.min(axis=0) + (x, y)
        across, down = np.ptp(places, axis=0) + 1.5
        x, height = x + across, max(height, down)
    return placed


def _disc(size: int) -> Floats:
    """Places from the middle outwards, as a sunflower's seeds lie."""
    radii, angles = 0.65 * np.sqrt(np.arange(size) + 0.5), GOLDEN_ANGLE * np.arange(size)
    return np.column_stack((radii * np.cos(angles), radii * np.sin(angles)))


def _sprung(links: sparse.csr_array, nodes: Offsets, free: Floats) -> Floats:
    """A spring layout, with each node moved to a free place of its own."""
    found = nx.spring_layout(nx.from_scipy_sparse_array(links[nodes][:, nodes]), seed=0)
    wanted = np.array([found[at] for at in range(len(nodes))]) * np.abs(free).max()
    return np.asarray(free[linear_sum_assignment(cdist(wanted, free, "sqeuclidean"))[1]])
