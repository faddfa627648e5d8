"""A rough forecast of an exact run's time, to tell minutes from hours before it starts.

A search costs a fixed time for each node and arc of its part of the graph, and more once that part
outgrows the processor's caches. The parts are what the run itself will search: blocks, the cores that
peeling leaves, or whole components. Cost: O(n + m), and nothing for a graph that is plainly quick.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from chromabet.engine.arrays import Mask
from chromabet.engine.components import component_labels
from chromabet.engine.decomposition.tree import block_tree
from chromabet.engine.graph import Graph
from chromabet.engine.pairs import passes
from chromabet.engine.unweighted.trees import peel_trees

Work = Literal["blocks", "brandes", "distances", "edges"]

NANOSECONDS = {
    # For a node and an arc without lengths, then for the same with lengths.
    "blocks": ((10, 0.4), (20, 0.15)),
    "brandes": ((10, 0.4), (20, 0.15)),
    "distances": ((1.5, 0.15), (20, 0.15)),
    "edges": ((20, 2), (150, 2)),
}
CACHED_NODES = 20_000
MAX_SLOWDOWN = 10


def processor_seconds(
    graph: Graph, work: Work, sources: Mask | None = None, targets: Mask | None = None, *, floor: float = 0.0
) -> float:
    """The time on one core, or 0 if it is plainly under `floor`. Blocks need all pairs and no direction."""

    def seconds(searches: ArrayLike, nodes: ArrayLike, arcs: ArrayLike) -> float:
        per_node, per_arc = NANOSECONDS[work][graph.weighted]
        slowdown = np.clip(np.sqrt(np.divide(nodes, CACHED_NODES)), 1, MAX_SLOWDOWN)
        each = (np.multiply(nodes, float(per_node)) + np.multiply(arcs, float(per_arc))) * slowdown
        return float(np.sum(each * searches)) / 1e9

    n = graph.n_nodes
    if seconds(n, n, len(graph.indices)) <= floor:
        return 0.0
    if work == "blocks":
        tree = block_tree(graph)
        return seconds(tree.node_counts * (tree.node_counts > 2), tree.node_counts, 2 * tree.edge_counts)
    labels, degrees, kept = component_labels(graph), np.diff(graph.indptr), np.ones(n, np.bool_)
    starts = np.zeros(n)
    for each in passes(graph, sources, targets):
        starts[each.sources] = 1
    if work == "brandes" and not graph.directed:
        peeled = peel_trees(graph, labels, starts, np.ones(n))
        kept, starts = peeled.core, peeled.source_weights
    searched = (starts > 0) & (degrees > 0)
    return seconds(*(np.bincount(labels, of) for of in (searched, kept, kept * degrees)))
