"""Exact betweenness: which pairs count, and which kernel counts them."""

import numpy as np

from chromabet.engine.arrays import Floats, Mask
from chromabet.engine.components import count_reaching, reverse
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph, has_one_length
from chromabet.engine.pairs import passes
from chromabet.engine.parallel import thread_count
from chromabet.engine.unweighted import dependencies as unweighted


def betweenness(
    graph: Graph,
    *,
    endpoints: bool = False,
    sources: Mask | None = None,
    targets: Mask | None = None,
    threads: int | None = None,
) -> Floats:
    """For each node, the sum over pairs of the share of their shortest paths that pass through it.

    The sums are raw, and a pair with no path adds nothing. A node on no path scores exactly 0.0.

    Parameters
    ----------
    endpoints
        Whether a pair also adds 1 to each of its two ends.
    sources, targets
        One flag per node; all nodes by default. A directed pair counts if it leads from a source to a
        target. An undirected pair counts once if either end is a source and the other is a target.
    threads
        All cores by default. Any number gives the same bits.

    Examples
    --------
    >>> from chromabet.engine.graph import build_graph
    >>> square_with_tail = build_graph("abcde", [0, 1, 2, 3, 3], [1, 2, 3, 0, 4])
    >>> betweenness(square_with_tail).tolist()
    [1.0, 0.5, 1.0, 3.5, 0.0]
    """
    threads = thread_count(threads)
    all_pairs = sources is None and targets is None
    sources, targets = _flags(graph, "sources", sources), _flags(graph, "targets", targets)
    if all_pairs and not graph.directed:  # the one pass that `passes` gives, sooner on a tiny graph
        scores = run_kernel(graph, sources.astype(float), targets / 2, threads)
    else:
        scores = np.zeros(graph.n_nodes)
        for starts, weights in passes(graph, sources, targets):
            scores += run_kernel(graph, starts.astype(float), weights, threads)
    return scores + pairs_ending_at(graph, sources, targets, threads) if endpoints else scores


def dependencies(
    graph: Graph, source_weights: Floats, target_weights: Floats, *, threads: int | None = None
) -> Floats:
    """Betweenness over ordered pairs, in which (s, t) counts `source_weights[s] * target_weights[t]` times.

    Endpoints are left out. Weights are finite and not negative; a source of weight 0 costs no time.
    """
    threads = thread_count(threads)
    source_weights = _weights(graph, "source_weights", source_weights)
    target_weights = _weights(graph, "target_weights", target_weights)
    return run_kernel(graph, source_weights, target_weights, threads)


def run_kernel(graph: Graph, source_weights: Floats, target_weights: Floats, threads: int | None) -> Floats:
    """`dependencies` without the checks, so that a target weight may also be `pairs.BARRIER`."""
    if not (len(graph.indices) and np.count_nonzero(source_weights) and np.count_nonzero(target_weights)):
        return np.zeros(graph.n_nodes)
    if has_one_length(graph):
        return unweighted.dependencies(graph, source_weights, target_weights, threads=threads)
    from chromabet.engine.weighted import dependencies as weighted

    return weighted.dependencies(graph, source_weights, target_weights, threads=threads)


def pairs_ending_at(graph: Graph, sources: Mask | None, targets: Mask | None, threads: int | None) -> Floats:
    """What counting endpoints adds to each node. The arguments are those of `betweenness`."""
    sources, targets = _flags(graph, "sources", sources), _flags(graph, "targets", targets)
    pairs = targets * count_reaching(graph, sources, threads=threads)
    pairs += sources * count_reaching(reverse(graph), targets, threads=threads)
    if not graph.directed:
        both = sources & targets
        pairs -= both * count_reaching(graph, both)
    return pairs.astype(np.float64)


def _flags(graph: Graph, name: str, flags: Mask | None) -> Mask:
    if flags is None:
        return np.ones(graph.n_nodes, np.bool_)
    flags = np.asarray(flags)
    if flags.dtype != np.bool_ or flags.shape != (graph.n_nodes,):
        raise InputError(
            f"{name} has type {flags.dtype} and shape {flags.shape}. "
            f"Give one true or false for each of the {graph.n_nodes:,} nodes."
        )
    return flags


def _weights(graph: Graph, name: str, weights: Floats) -> Floats:
    weights = np.array(weights, np.float64)
    if weights.shape != (graph.n_nodes,) or not ((weights >= 0) & (weights < np.inf)).all():
        raise InputError(
            f"{name} must hold one finite number, 0 or more, for each of the {graph.n_nodes:,} nodes."
        )
    return weights
