"""Which genes matter more in one selection than in another."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from chromabet.api import checks
from chromabet.api.analyses.top import top
from chromabet.api.entry import entry_point
from chromabet.api.result import Result, Row
from chromabet.colored.selection import Selection
from chromabet.engine.arrays import Floats
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.ranking import TIE_TOLERANCE, rank


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """The nodes whose normalized betweenness differs between two graphs.

    Attributes
    ----------
    first, second
        The two graphs.
    compared
        How many nodes are in at least one graph, and could be in both.
    only_first, only_second
        The nodes that were left out because the other side could not hold them.
    left_out
        How many those are together.
    """

    first: Selection
    second: Selection
    compared: int
    only_first: list[Hashable]
    only_second: list[Hashable]
    _ranking: list[Row]

    _figure = "comparison"
    _columns = "rank node first second change"

    def __repr__(self) -> str:
        return f"<Comparison of {self.compared:,} nodes; {self.left_out:,} left out>"

    @property
    def left_out(self) -> int:
        return len(self.only_first) + len(self.only_second)

    def ranking(self) -> list[Row]:
        """The nodes whose score changed, the largest change first.

        Returns
        -------
        list of dict
            Rows with the keys in `columns`. `change` is `second - first`.
        """
        return self._ranking

    _rows = ranking

    def to_dict(self) -> dict[str, Any]:
        return {
            "first": self.first.summary() | {"left_out": len(self.only_first)},
            "second": self.second.summary() | {"left_out": len(self.only_second)},
            **self._fields("options compared left_out"),
            "ranking": self._ranking,
        }


@entry_point
def compare(
    first: Graph, second: Graph, *, k: int | None = 10, endpoints: bool = False, threads: int | None = None
) -> Comparison:
    """Rank the nodes that both graphs could hold by the change in their normalized betweenness.

    Each graph is scored whole. A gene that one side's colors, gene list or expression filter excludes
    is left out; one that it could hold but leaves unlinked scores 0 there. A graph from a file, from
    edges or from a query's own links could hold just its nodes.

    Parameters
    ----------
    first, second
        The graphs, which must name their nodes alike.
    k
        How many changes to list; None for all.
    endpoints, threads
        As in `betweenness`.

    Returns
    -------
    Comparison
        The nodes by the size of their change.

    Examples
    --------
    >>> import chromabet as cb
    >>> chain, triangle = [("a", "b"), ("b", "c")], [("a", "b"), ("b", "c"), ("a", "c")]
    >>> cb.compare(cb.from_edges(chain), cb.from_edges(triangle)).ranking()
    [{'rank': 1, 'node': 'b', 'first': 1.0, 'second': 0.0, 'change': -1.0}]
    """
    k = checks.length(k)
    one, other = checks.a_graph(first), checks.a_graph(second)
    only_first, only_second = _beyond(one, other), _beyond(other, one)
    left_out = {*only_first, *only_second}
    nodes = [node for node in dict.fromkeys([*one.nodes, *other.nodes]) if node not in left_out]
    if not nodes:
        raise InputError(
            f"No node could be in both graphs, which have {one.n_nodes:,} and {other.n_nodes:,}. "
            "Compare selections that overlap and name their nodes alike; --neighbors 1 widens them."
        )
    scores = [
        top(side, k=None, normalized=True, endpoints=endpoints, threads=threads) for side in (one, other)
    ]
    before, after = (np.array([side.get(node, 0.0) for node in nodes]) for side in scores)
    change = changes(before, after)
    ranking = largest(np.abs(change), nodes, k, first=before, second=after, change=change)
    return Comparison(one, other, len(nodes), only_first, only_second, ranking, options=scores[0].options)


def _beyond(graph: Selection, other: Selection) -> list[Hashable]:
    """The nodes of `graph` that `other` could not hold."""
    possible = {*other.nodes, *other.unlinked}
    return [node for node in graph.nodes if node not in possible]


def changes(before: Floats, after: Floats) -> Floats:
    """`after - before`, and exactly 0 where the two tie."""
    difference = after - before
    return np.where(np.abs(difference) > TIE_TOLERANCE * np.maximum(before, after), difference, 0.0)


def largest(sizes: Floats, nodes: Sequence[Hashable], k: int | None, **columns: Floats) -> list[Row]:
    """Rows for the `k` nodes of largest size, and those that tie with the last. Only sizes above 0 count."""
    return [
        {"rank": place, "node": nodes[at]} | {name: float(values[at]) for name, values in columns.items()}
        for at, place in rank(np.where(sizes > 0, sizes, np.nan), nodes, k)
    ]
