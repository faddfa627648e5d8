"""Which genes of the whole network join a selection's loci?"""

from collections.abc import Hashable, Iterable

from chromabet.api import checks
from chromabet.api.analyses.top import Scores, top
from chromabet.api.entry import entry_point
from chromabet.api.sources import InMemory, query_of
from chromabet.engine.graph import Graph


@entry_point
def flow(
    graph: Graph,
    colors: str | None = None,
    *,
    genes: Iterable[Hashable] | None = None,
    k: int | None = 10,
    threads: int | None = None,
) -> Scores:
    """Rank every node by how often short random walks from two different loci of a selection meet there.

    It suits a selection whose genes seldom touch each other. For the store, use `db.top(colors, measure="flow")`.

    Parameters
    ----------
    graph
        The whole network. Where the genes' places are unknown, each is a locus of its own.
    colors, genes
        The selection, as in `select`.
    k
        The length of the ranking; None for every score.
    threads
        As in `betweenness`.

    Returns
    -------
    Scores
        A mapping from node to flow. Each row has the node's `role`, and the loci that it `joins` most.

    Examples
    --------
    >>> import chromabet as cb
    >>> graph = cb.from_edges([("a", "x"), ("b", "x"), ("c", "x"), ("x", "y"), ("y", "z")])
    >>> row = cb.flow(graph, genes=["a", "b", "c"], k=1).ranking()[0]
    >>> row["node"], row["role"], row["joins"]
    ('x', 'connector', ['a', 'b', 'c'])
    """
    source = InMemory(query_of(colors, {"genes": genes}), checks.a_graph(graph))
    return top(source, k=k, measure="flow", threads=threads)
