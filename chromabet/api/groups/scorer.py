"""The betweenness of many groups, after one preprocessing."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from chromabet.api import checks
from chromabet.api.entry import entry_point
from chromabet.api.groups.members import Nodes, names_at, positions_of, problem_of
from chromabet.engine.arrays import Floats, Offsets
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph


class GroupScorer:
    """Scores a group of k in O(k^3), whatever the size of the graph, after one preprocessing.

    The scores are those of `group_betweenness`. With c `candidates` of n nodes (by default all), the
    preprocessing takes n + c searches and `bytes_needed(graph, candidates=...)` of memory: 24c^2 + 8cn.
    If that is more than is free, it raises `InputError` before taking any.

    Parameters
    ----------
    graph, endpoints, threads
        As in `group_betweenness`.
    candidates
        The nodes that groups may hold.

    Examples
    --------
    >>> import chromabet as cb
    >>> path = cb.from_edges([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
    >>> GroupScorer(path).score_many([["c"], ["b", "c"], ["b", "d"]]).tolist()
    [4.0, 2.0, 3.0]
    """

    _size = "on rank 0"
    """Under MPI, no other rank does the preprocessing."""

    @entry_point
    def __init__(
        self,
        graph: Graph,
        *,
        candidates: Nodes | None = None,
        endpoints: bool = False,
        threads: int | None = None,
    ) -> None:
        from chromabet.engine.groups.scorer import Scorer

        self._graph = checks.a_graph(graph)
        nodes = positions_of(graph, graph.nodes if candidates is None else candidates)
        self._places = {node: place for place, node in enumerate(names_at(graph, nodes.tolist()))}
        fix = "Give fewer candidates, or score each group with group_betweenness."
        self._scorer = Scorer.of(problem_of(self._graph, endpoints, threads), nodes, fix)
        self._size = f"of {len(nodes):,} candidates in {graph.n_nodes:,} nodes"

    def __repr__(self) -> str:
        return f"<GroupScorer {self._size}>"

    @staticmethod
    @entry_point
    def bytes_needed(graph: Graph, *, candidates: Nodes | None = None) -> int:
        """The memory that the preprocessing would take.

        Parameters
        ----------
        graph, candidates
            As for the scorer.

        Returns
        -------
        int
            The number of bytes.
        """
        from chromabet.engine.groups.tables import bytes_needed

        n = checks.a_graph(graph).n_nodes
        count = n if candidates is None else len(positions_of(graph, candidates))
        return bytes_needed(n, count, count)

    @entry_point
    def score(self, members: Nodes) -> float:
        """Score one group.

        Parameters
        ----------
        members
            Its nodes.

        Returns
        -------
        float
            Its betweenness.
        """
        return float(self.score_many([members])[0])

    @entry_point
    def score_many(self, groups: Iterable[Nodes]) -> Floats:
        """Score many groups.

        Parameters
        ----------
        groups
            Lists of nodes, which may differ in size, or the rows of an array.

        Returns
        -------
        numpy.ndarray
            The betweenness of each.
        """
        members, sizes = _flattened(groups)
        try:
            places = np.fromiter(map(self._places.__getitem__, members), np.int64, len(members))
        except (KeyError, TypeError):
            raise self._stranger_in(members) from None
        # Sorting finds repeated members, and makes a score independent of their order to the last bit.
        owners = np.repeat(np.arange(len(sizes)), sizes)
        keys = np.sort(owners << 31 | places)
        keys = keys[np.diff(keys, prepend=-1) != 0]
        sizes = np.bincount(keys >> 31, minlength=len(sizes))
        return self._scorer.scores((keys & (2**31 - 1)).astype(np.int32), sizes)

    def _stranger_in(self, members: list[Any]) -> InputError:
        nodes = (self._graph.nodes[checks.position_of(self._graph, node)] for node in members)
        node = next(node for node in nodes if node not in self._places)
        return InputError(f"{node!r} is not among this scorer's candidates. Make a scorer that includes it.")


def _flattened(groups: Iterable[Nodes]) -> tuple[list[Any], Offsets]:
    """The members of one group after another, and the size of each."""
    if isinstance(groups, np.ndarray) and groups.ndim == 2:
        return groups.ravel().tolist(), np.full(len(groups), groups.shape[1])
    if isinstance(groups, str) or not isinstance(groups, Iterable):
        raise InputError(f"groups is {groups!r:.60}. Give a list of groups; for one group, use `score`.")
    members: list[Any] = []
    ends = [0]
    for group in groups:
        members += group if isinstance(group, list) else checks.node_list(group)
        ends.append(len(members))
    return members, np.diff(ends)
