"""A graph without the links that shortest paths do not need."""

from dataclasses import replace

from chromabet.api import checks
from chromabet.api.entry import entry_point
from chromabet.colored.in_memory import Layered
from chromabet.engine.graph import Graph


@entry_point
def reduce(graph: Graph, *, epsilon: float = 0.0, threads: int | None = None) -> Graph:
    """The graph without the edges that shortest paths do not need. All its nodes stay.

    With `epsilon=0` (GRSP), an edge goes only if a strictly shorter path joins its ends, so no
    distance and no betweenness changes. Above 0 (LGRSP), more edges go, and a distance grows by
    a factor of at most `1 + epsilon`; betweenness on the result is then approximate.

    Parameters
    ----------
    graph
        The graph to reduce. An unweighted one loses no edge at `epsilon=0`.
    epsilon
        How much longer a distance may become, as a share of itself.
    threads
        As in `betweenness`.

    Returns
    -------
    Graph
        The same nodes, with the edges that remain.

    Examples
    --------
    >>> import chromabet as cb
    >>> reduce(cb.from_edges([("a", "b", 1), ("b", "c", 1), ("a", "c", 3)])).n_edges
    2
    """
    from chromabet.engine import reduction

    epsilon = checks.number("epsilon", epsilon, zero=True)
    checks.all_pairs(checks.a_graph(graph), "A reduction serves all pairs, not those between two sets.")
    reduced = reduction.reduce(graph, epsilon=epsilon, threads=threads)
    if isinstance(graph, Layered):
        graph = replace(graph, layers={})
    return replace(graph, indptr=reduced.indptr, indices=reduced.indices, distances=reduced.distances)
