"""A node's betweenness, split by the two neighbors that a path comes from and goes on to.

Method: if the way from a through the node to b is a shortest one, it carries the weight that the group tables
give each shortest path from a to b. Exact.
Cost: one search for each node at which a path may end, and one for each neighbor.
"""

import numpy as np

from chromabet.engine.arrays import Floats, Indices
from chromabet.engine.groups.problem import Problem
from chromabet.engine.groups.searches import Network, with_network
from chromabet.engine.groups.tables import bytes_needed, tabulate

MAX_WORK = 2_000_000_000
"""Searches times arcs, which takes some seconds."""
MAX_BYTES = 300_000_000


def joined_pairs(problem: Problem, node: int) -> tuple[Indices, Indices, Floats] | None:
    """The pairs of neighbors, and the part of the score that each brings. None if that takes too much work."""
    graph = problem.graph

    def work(network: Network) -> tuple[Indices, Indices, Floats] | None:
        (before, inward), (after, outward) = (
            (rows.heads[arcs := slice(*rows.indptr[node : node + 2])], rows.lengths[arcs])
            for rows in (network.backward, network.forward)
        )
        searches = int(np.count_nonzero(problem.roles.ends)) + len(before)
        needed = bytes_needed(graph.n_nodes, len(before), len(after))
        if searches * len(graph.indices) > MAX_WORK or needed > MAX_BYTES:
            return None
        table = tabulate(network, problem.roles, before, after, problem.threads)
        distances, tolerance = table["distance"], network.rule.tolerance
        reach = distances / (1 - tolerance) if tolerance else distances
        # Unsigned lengths would wrap in a sum.
        is_shortest = (reach >= outward) & (reach - outward >= inward[:, None])
        counts = is_shortest & (table["paths"] > 0) & (table["weight"] > 0)
        firsts, seconds = np.nonzero(counts if graph.directed else counts & (before[:, None] < after))
        return before[firsts], after[seconds], table["weight"][firsts, seconds]

    return with_network(graph, work)
