"""The betweenness of one group, of many groups, and of gene sets beside random ones."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from chromabet.api import checks
from chromabet.api.checks import AnyPath
from chromabet.api.gene_sets import named_sets
from chromabet.api.groups.asking import (
    GroupQuestion,
    GroupResult,
    Nodes,
    names_at,
    positions_of,
    problem_of,
    share_of,
)
from chromabet.api.groups.colors import colored_sets
from chromabet.api.groups.sets import TRIALS, SetScores, SetsQuestion, patterns_for
from chromabet.engine.answers import Answer
from chromabet.engine.arrays import Floats, Indices, Offsets
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.phrases import abridged

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class GroupScore(GroupResult, plot="group"):
    members: list[Hashable]
    score: float
    share: float
    """The score over the number of pairs that count and have a path: the share of paths covered."""

    def __repr__(self) -> str:
        return f"<Group of {abridged(self.members)}: {self.score:.6g}>"

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame([{"members": self.members, "betweenness": self.score, "share": self.share}])

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"members": self.members, "betweenness": self.score, "share": self.share}

    def _groups(self) -> Iterable[tuple[Sequence[Hashable], float]]:
        return [(self.members, self.score)]


@dataclass(frozen=True, eq=False, kw_only=True)
class ScoreQuestion(GroupQuestion[GroupScore]):
    analysis = "group score"
    members: Indices

    def given(self) -> Any:
        return self.members.tolist()

    def answer(self) -> Answer:
        from chromabet.engine.groups import single

        problem = self.problem()
        score = single.group_betweenness(problem, self.members)
        return Answer(np.array([score]), {"pairs": problem.pairs_for(self.members)})

    def result(self, answer: Answer, *, cached: bool) -> GroupScore:
        members, score = names_at(self.graph, self.members), float(answer.scores[0])
        share = share_of(score, answer.details["pairs"])
        return GroupScore(self.graph, self.options(), cached, members, score, share)


def group_betweenness(
    graph: Graph, members: Nodes, *, endpoints: bool = False, threads: int | None = None
) -> float:
    """The sum over pairs of the share of their shortest paths that touch at least one member.

    The sum is raw: an undirected pair counts once, a directed one once each way, and a pair with no path
    adds nothing. A repeated member counts once, and an unknown one is an error. It takes one search from
    each node, and O(n + m) memory. For many groups, use `GroupScorer`.

    Parameters
    ----------
    endpoints
        Whether a pair with an end in the group adds 1. By default only pairs outside the group count.

    Examples
    --------
    >>> import chromabet as cb
    >>> path = cb.from_edges([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
    >>> group_betweenness(path, ["b", "c"])  # a-d and a-e
    2.0
    """
    return score_group(graph, members, endpoints=endpoints, threads=threads).score


def score_group(
    graph: Graph, members: Nodes, *, endpoints: bool = False, threads: int | None = None
) -> GroupScore:
    """`group_betweenness` as a result, with `members`, `score` and the `share` of paths covered."""
    graph = checks.a_graph(graph)
    return ScoreQuestion(
        graph=graph, members=positions_of(graph, members), endpoints=endpoints, threads=threads
    ).solved()


def score_sets(
    graph: Graph,
    sets: Mapping[str, Nodes] | AnyPath | None = None,
    *,
    set_colors: Iterable[str] = (),
    trials: int = TRIALS,
    seed: int = 0,
    endpoints: bool = False,
    threads: int | None = None,
) -> SetScores:
    """Rank named sets by how far their group betweenness exceeds that of random groups like them.

    Parameters
    ----------
    sets
        The members of each set by its name, or a GMT file. Members that the graph lacks are counted as `absent`.
    set_colors
        In place of `sets`: node colors of the graph, as names or as patterns like `"HALLMARK_*"`.
    trials
        How many random groups of its size and degrees each set is compared with. With 0, the sets are ranked
        by betweenness, and the tables hold their members only.
    """
    options: dict[str, Any] = {"trials": trials, "seed": seed, "endpoints": endpoints, "threads": threads}
    graph, patterns = checks.a_graph(graph), patterns_for(sets, set_colors)
    members = colored_sets(graph, patterns) if sets is None else named_sets(sets)
    return SetsQuestion.of(graph, members, **options).solved()


class GroupScorer:
    """Scores a group of k in O(k^3), whatever the size of the graph, after one preprocessing.

    The scores are those of `group_betweenness`. With c `candidates` of n nodes (by default all), the
    preprocessing takes n + c searches and `bytes_needed(graph, candidates=...)` of memory: 24c^2 + 8cn.
    If that is more than is free, it raises `InputError` before taking any.

    Examples
    --------
    >>> import chromabet as cb
    >>> path = cb.from_edges([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
    >>> GroupScorer(path).score_many([["c"], ["b", "c"], ["b", "d"]]).tolist()
    [4.0, 2.0, 3.0]
    """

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
        nodes = (
            np.arange(graph.n_nodes, dtype=np.int32)
            if candidates is None
            else positions_of(graph, candidates)
        )
        self._places = {node: place for place, node in enumerate(names_at(graph, nodes.tolist()))}
        fix = "Give fewer candidates, or score each group with group_betweenness."
        self._scorer = Scorer.of(problem_of(self._graph, endpoints, threads), nodes, fix)

    def __repr__(self) -> str:
        return f"<GroupScorer of {len(self._places):,} candidates in {self._graph.n_nodes:,} nodes>"

    @staticmethod
    def bytes_needed(graph: Graph, *, candidates: Nodes | None = None) -> int:
        """The memory that the preprocessing would take."""
        from chromabet.engine.groups.tables import bytes_needed

        n = checks.a_graph(graph).n_nodes
        count = n if candidates is None else len(positions_of(graph, candidates))
        return bytes_needed(n, count, count)

    def score(self, members: Nodes) -> float:
        return float(self.score_many([members])[0])

    def score_many(self, groups: Iterable[Nodes]) -> Floats:
        """One score for each group. The groups may differ in size, or be the rows of an array."""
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
