"""The betweenness of one group."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from chromabet.api import checks
from chromabet.api.entry import entry_point
from chromabet.api.groups.members import (
    GroupResult,
    Groups,
    Nodes,
    group_source,
    names_at,
    positions_of,
    problem_of,
    share_of,
)
from chromabet.api.result import Row
from chromabet.api.sources import Source
from chromabet.engine.answers import Answer
from chromabet.engine.graph import Graph
from chromabet.engine.phrases import abridged


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GroupScore(GroupResult):
    """A group with its betweenness.

    Attributes
    ----------
    graph, members
        The graph, and the group's nodes.
    score
        The group's betweenness.
    share
        The score over the number of pairs that count and have a path: the share of paths covered.
    """

    members: list[Hashable]

    _figure = "group"
    _columns = "members betweenness share"

    def __repr__(self) -> str:
        return f"<Group of {abridged(self.members)}: {self.score:.6g}>"

    @property
    def score(self) -> float:
        return float(self._answer.scores[0])

    @property
    def share(self) -> float:
        return share_of(self.score, self._answer.details["pairs"])

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | GroupScore._rows(self)[0]

    def _rows(self) -> list[Row]:
        return [{"members": self.members, "betweenness": self.score, "share": self.share}]

    def _groups(self) -> Groups:
        return [(self.members, self.score)]


@entry_point
def group_betweenness(
    graph: Graph, members: Nodes, *, endpoints: bool = False, threads: int | None = None
) -> float:
    """The sum over pairs of the share of their shortest paths that touch at least one member.

    The sum is raw: an undirected pair counts once, a directed one once each way, and a pair with no path
    adds nothing. A repeated member counts once, and an unknown one is an error. It takes one search from
    each node, and O(n + m) memory. For many groups, use `GroupScorer`.

    Parameters
    ----------
    graph, members
        The graph, and the group's nodes.
    endpoints
        Whether a pair with an end in the group adds 1. By default only pairs outside the group count.
    threads
        As in `betweenness`.

    Returns
    -------
    float
        The group's betweenness.

    Examples
    --------
    >>> import chromabet as cb
    >>> path = cb.from_edges([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
    >>> group_betweenness(path, ["b", "c"])  # a-d and a-e
    2.0
    """
    return score_group(graph, members, endpoints=endpoints, threads=threads).score


@entry_point
def score_group(
    graph: Graph | Source, members: Nodes, *, endpoints: bool = False, threads: int | None = None
) -> GroupScore:
    """`group_betweenness` as a result, with the share of paths that the group covers.

    Parameters
    ----------
    graph, members, endpoints, threads
        As in `group_betweenness`.

    Returns
    -------
    GroupScore
        The members, their score and their share.
    """
    source = group_source(graph, threads)
    selection = source.selection()
    positions = positions_of(
        selection, source.members(checks.node_list(members), or_else="Leave it out, or select more.")
    )
    options = {"analysis": "group score", "endpoints": bool(endpoints)}

    def work() -> Answer:
        from chromabet.engine.groups import single

        problem = problem_of(selection, endpoints, threads)
        score = single.group_betweenness(problem, positions)
        return Answer(np.array([score]), {"pairs": problem.pairs_for(positions)})

    present = partial(GroupScore, members=names_at(selection, positions))
    return source.answer(present, options, work, key=lambda: options | {"given": positions.tolist()})
