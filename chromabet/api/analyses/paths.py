"""The shortest paths between two genes."""

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from chromabet.api import checks
from chromabet.api.entry import entry_point
from chromabet.api.result import Result, Row
from chromabet.api.sources import Source
from chromabet.colored.selection import Selection
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.measures.routes import shortest_routes

MAX_LISTED = 10_000_000
"""The most nodes in all the listed paths together."""


@dataclass(frozen=True, eq=False, repr=False)
class Paths(Result):
    """The shortest paths between two nodes. Its table has a row for each listed path.

    Attributes
    ----------
    graph, source, target
        The graph, and the two ends.
    length
        The number of links, or the sum of their distances. None if there is no path.
    count
        The exact number of shortest paths, however large.
    paths
        The first of them, in dictionary order of their nodes' names.
    """

    graph: Selection
    source: Hashable
    target: Hashable
    length: float | None
    count: int
    paths: list[list[Hashable]]

    _figure = "paths"
    _columns = "path length"

    def __repr__(self) -> str:
        found = "none" if self.length is None else f"length {self.length:g}, {len(self.paths):,} listed"
        return f"<Paths from {self.source} to {self.target}: {found}>"

    def to_dict(self) -> dict[str, Any]:
        return self.graph.summary() | self._fields("source target length count paths")

    def _rows(self) -> list[Row]:
        return [{"path": path, "length": self.length} for path in self.paths]


@entry_point
def shortest_paths(graph: Graph | Source, source: Hashable, target: Hashable, *, limit: int = 10) -> Paths:
    """Count the shortest paths from one node to another, and list the first `limit`.

    Paths tie as they do in betweenness. Those that are not listed are never enumerated.

    Parameters
    ----------
    graph
        The graph that holds the paths.
    source, target
        Their two ends.
    limit
        How many to list.

    Returns
    -------
    Paths
        Their length, their number and the first of them.

    Examples
    --------
    >>> import chromabet as cb
    >>> found = cb.shortest_paths(cb.from_edges([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")]), "a", "c")
    >>> found.length, found.count, found.paths
    (2, 2, [['a', 'b', 'c'], ['a', 'd', 'c']])
    """
    origin, limit = Source.of(graph), checks.whole_number("limit", limit, least=0)
    selection = checks.all_pairs(origin.selection(), "A path has its own two ends.")
    (source,), (target,) = origin.members([source]), origin.members([target])
    routes = shortest_routes(selection, selection.positions[source], selection.positions[target])
    n_listed = min(limit, routes.count)
    if n_listed > 1 and n_listed * len(next(iter(routes))) > MAX_LISTED:
        raise InputError(f"So many paths would list more than {MAX_LISTED:,} nodes. Lower --limit.")
    paths = [[selection.nodes[at] for at in path] for path in islice(routes, n_listed)]
    return Paths(selection, source, target, routes.length, routes.count, paths, options={"limit": limit})
