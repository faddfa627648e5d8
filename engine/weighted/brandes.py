"""Weighted dependencies, one source at a time.

Method: count the shortest paths from a source, then pass each target's weight back along them. Exact.
Cost: O(m log n) a source.
Citation: Brandes, "A faster algorithm for betweenness centrality".
"""

import numpy as np

from chromabet.engine.arrays import Floats, Indices
from chromabet.engine.errors import InputError
from chromabet.engine.jit.compiling import kernel, stopped
from chromabet.engine.pairs import BARRIER
from chromabet.engine.parallel import Stop
from chromabet.engine.weighted.dijkstra import NO_NODE, Search, count_paths, forget, keep_shortest, settle
from chromabet.engine.weighted.rows import Rows
from chromabet.engine.weighted.ties import ImpreciseError, Rule


def from_sources(
    rows: Rows, rule: Rule, sources: Indices, weights: tuple[Floats, Floats], search: Search, stop: Stop
) -> Floats:
    """The sources' dependencies on each node. `weights` are those of all nodes as sources and as targets."""
    scores = np.zeros(len(search.distances))
    imprecise, overflowed = _accumulate(
        rows, rule, sources, *weights, search, np.zeros(len(scores)), scores, stop
    )
    if imprecise != NO_NODE:
        raise ImpreciseError(imprecise)
    if overflowed:
        raise InputError("Two nodes are joined by more than 1e308 shortest paths. Select a smaller part.")
    return scores


@kernel(_nrt=False)
def _accumulate(
    rows: Rows,
    rule: Rule,
    sources: Indices,
    source_weights: Floats,
    target_weights: Floats,
    search: Search,
    dependency: Floats,
    scores: Floats,
    stop: Stop,
) -> tuple[int, bool]:
    counts = search.path_counts
    imprecise, overflowed = NO_NODE, False
    for turn, source in enumerate(sources):
        n_nodes, n_arcs = settle(rows, rule, sources[turn : turn + 1], search, stop)
        n_arcs, imprecise = keep_shortest(rows, rule, search, n_arcs)
        count_paths(rows, source, search, n_arcs)
        for at in range(n_arcs - 1, -1, -1):
            tail, head = search.tails[at], rows.heads[search.arcs[at]]
            if target_weights[head] != BARRIER:
                dependency[tail] += counts[tail] / counts[head] * (target_weights[head] + dependency[head])
        dependency[source] = 0.0
        for node in search.order[:n_nodes]:
            overflowed |= counts[node] == np.inf
            scores[node] += source_weights[source] * dependency[node]
            dependency[node] = 0.0
        forget(rule, search, n_nodes)
        if imprecise != NO_NODE or overflowed or stopped(stop):
            break
    return imprecise, overflowed
