"""Which k nodes together lie on the most shortest paths?"""

from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from chromabet.api import checks
from chromabet.api.entry import entry_point
from chromabet.api.groups.members import Nodes, candidates_in, group_source, names_at, problem_of, share_of
from chromabet.api.groups.score import GroupScore
from chromabet.api.result import Row
from chromabet.api.sources import Source
from chromabet.engine.answers import Answer
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.phrases import counted


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BestGroup(GroupScore):
    """A group that was chosen for its betweenness. Its `members` are in the order in which they were chosen.

    Attributes
    ----------
    steps
        For each member its `gain`, and the `betweenness` and `share` of the group up to it. They are the table.
    upper_bound
        It is proven that no group of this size, among the candidates, scores more.
    gap
        The upper bound less the score.
    optimal
        Whether the group is proven best.
    """

    _figure = "coverage"
    _columns = "node gain betweenness share"

    @property
    def steps(self) -> list[Row]:
        gains, pairs = self._answer.scores.tolist(), self._answer.details["pairs"]
        scores = [max(0.0, score) for score in accumulate(gains)]
        rows = zip(self.members, gains, scores, map(share_of, scores, pairs), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in rows]

    @property
    def score(self) -> float:
        return self.steps[-1]["betweenness"]

    @property
    def share(self) -> float:
        return self.steps[-1]["share"]

    @property
    def upper_bound(self) -> float:
        return self.score + self._answer.details["gap"]

    @property
    def gap(self) -> float:
        return self.upper_bound - self.score

    @property
    def optimal(self) -> bool:
        return self.gap == 0

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | self._fields("optimal upper_bound gap steps")

    def _rows(self) -> list[Row]:
        return self.steps


@entry_point
def best_group(
    graph: Graph | Source,
    k: int,
    *,
    exact: bool = False,
    candidates: Nodes | None = None,
    timeout: float | None = None,
    endpoints: bool = False,
    threads: int | None = None,
) -> BestGroup:
    """A group of exactly `k` nodes with a high `group_betweenness`, or with `exact`, the highest.

    By default it takes the node that adds most, `k` times; with `endpoints`, that reaches at least
    1 - 1/e of the best score. Without endpoints a gain can be negative, since a member's own pairs stop counting.

    Parameters
    ----------
    graph, endpoints, threads
        As in `group_betweenness`.
    k
        The number of members.
    exact
        Prove the group best, by branch and bound.
    candidates
        Choose only among these nodes, or those of a color expression. Any that the graph lacks are reported.
    timeout
        Seconds after which the exact search returns the best group so far, with its proven `gap`.

    Returns
    -------
    BestGroup
        The members, their score, and how far from the best it can be.

    Examples
    --------
    >>> import chromabet as cb
    >>> path = cb.from_edges([(node, node + 1) for node in range(8)])
    >>> best_group(path, 2, endpoints=True)
    <Group of 4, 1: 29>
    >>> best_group(path, 2, endpoints=True, exact=True).score
    31.0
    """
    source, k = group_source(graph, threads), checks.whole_number("k", k)
    selection, among = source.selection(), candidates_in(source, candidates)
    if k > len(among):
        there = counted(len(among), "node" if len(among) == selection.n_nodes else "candidate")
        raise InputError(f"k is {k:,}, but the graph has only {there}. Ask for a smaller group.")
    if timeout is not None and checks.number("timeout", timeout) and not exact:
        raise InputError("--timeout stops the exact search. Add --exact, or leave it out.")
    options = {"analysis": "group best", "endpoints": bool(endpoints)}
    options |= {"k": k, "exact": bool(exact), "candidates": len(among)}

    def work() -> Answer:
        from chromabet.engine.groups.best import exact_group, greedy_group

        problem = problem_of(selection, endpoints, threads)
        best = exact_group(problem, among, k, timeout) if exact else greedy_group(problem, among, k)
        pairs = [problem.pairs_for(np.array(best.members[: size + 1], np.int32)) for size in range(k)]
        details = {"members": best.members, "pairs": pairs, "gap": best.upper_bound - best.score}
        return Answer(np.array(best.gains), details)

    def present(_answer: Answer, **rest: Any) -> BestGroup:
        return BestGroup(members=names_at(selection, _answer.details["members"]), _answer=_answer, **rest)

    return source.answer(
        present,
        options,
        work,
        key=lambda: options | {"given": among.tolist()},
        serves=lambda answer: not exact or answer.details["gap"] == 0,
    )
