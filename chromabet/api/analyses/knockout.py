"""What removing some genes changes."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from chromabet.api import checks
from chromabet.api.analyses.compare import changes, largest
from chromabet.api.analyses.top import top
from chromabet.api.entry import entry_point
from chromabet.api.result import Result, Row
from chromabet.api.sources import Source
from chromabet.colored.selection import Selection
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph, arc_tails, keeping_arcs
from chromabet.engine.pairs import connected_pairs
from chromabet.engine.phrases import abridged


@dataclass(frozen=True, eq=False, repr=False)
class Knockout(Result):
    """What removing some nodes changes. Its table has the rows of `rose`, then those of `fell`.

    Attributes
    ----------
    graph, members
        The whole graph, and the nodes that were removed.
    pairs_before
        The pairs of remaining nodes that a path joined.
    pairs_cut_off
        How many of those no path joins any more.
    rose, fell
        Rows for the remaining nodes whose betweenness changed most in each direction.
    """

    graph: Selection
    members: list[Hashable]
    pairs_before: int
    pairs_cut_off: int
    rose: list[Row]
    fell: list[Row]

    _figure = "knockout"
    _columns = "rank node before after change"

    def __repr__(self) -> str:
        return f"<Knockout of {abridged(self.members)}: {self.pairs_cut_off:,} pairs cut off>"

    def to_dict(self) -> dict[str, Any]:
        return self.graph.summary() | self._fields("options members pairs_before pairs_cut_off rose fell")

    def _rows(self) -> list[Row]:
        return self.rose + self.fell


@entry_point
def knockout(
    graph: Graph | Source,
    members: Iterable[Hashable],
    *,
    k: int | None = 10,
    endpoints: bool = False,
    threads: int | None = None,
) -> Knockout:
    """Remove some nodes, and report the pairs that lose every path and the `k` largest rises and falls.

    Scores are raw betweenness, before and after. Pairs count as they do in betweenness, and those
    that hold a removed node are not among the pairs cut off.

    Parameters
    ----------
    graph
        The graph with all its nodes.
    members
        The nodes to remove.
    k
        How many changes to list in each direction; None for all.
    endpoints, threads
        As in `betweenness`.

    Returns
    -------
    Knockout
        The pairs that are cut off, and the scores that change.

    Examples
    --------
    >>> import chromabet as cb
    >>> square_with_tail = cb.from_edges([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a"), ("d", "e")])
    >>> found = cb.knockout(square_with_tail, ["d"])
    >>> found.pairs_cut_off, found.rose
    (3, [{'rank': 1, 'node': 'b', 'before': 0.5, 'after': 1.0, 'change': 0.5}])
    """
    source, k = Source.of(graph), checks.length(k)
    whole, listed = (
        source.selection(),
        list(dict.fromkeys(source.members(checks.distinct_nodes("members", members)))),
    )
    if not listed:
        raise InputError("There is nothing to knock out. Name one gene or more.")
    remaining = ~checks.mask_of(whole, listed)
    # The members stay as isolated nodes, so that every node keeps its position.
    rest = keeping_arcs(whole, remaining[arc_tails(whole)] & remaining[whole.indices])

    sources, targets = (
        remaining if ends is None else remaining & ends for ends in (whole.sources, whole.targets)
    )
    pairs_before, pairs_after = (connected_pairs(g, sources, targets, threads=threads) for g in (whole, rest))
    scores = [top(each, k=None, endpoints=endpoints, threads=threads) for each in (whole, rest)]
    before, after = (each._answer.scores for each in scores)
    change = changes(before, after) * remaining
    rose, fell = (
        largest(sizes, whole.nodes, k, before=before, after=after, change=change)
        for sizes in (change, -change)
    )
    return Knockout(
        whole, listed, pairs_before, pairs_before - pairs_after, rose, fell, options=scores[0].options
    )
