"""Groups that need each of their members, and gain from no other."""

import logging
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, overload

import numpy as np

from chromabet.api import checks
from chromabet.api.entry import entry_point
from chromabet.api.groups.members import GroupResult, Groups, Nodes, candidates_in, group_source, problem_of
from chromabet.api.result import Row
from chromabet.api.sources import Source
from chromabet.engine.answers import Answer
from chromabet.engine.arrays import Floats, Indices, Offsets
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.phrases import counted
from chromabet.engine.ranking import TIE_TOLERANCE

log = logging.getLogger(__name__)

LIMIT = 10_000_000


class SaturatedSet(NamedTuple):
    """One of the `SaturatedSets`.

    Attributes
    ----------
    members, score
        Its nodes, and their group betweenness.
    saturated
        False for a set that `include_next` added: it is saturated or lies in a larger set that is.
    """

    members: list[Hashable]
    score: float
    saturated: bool

    def to_dict(self) -> dict[str, Any]:
        """The set as plain data.

        Returns
        -------
        dict
            Its row in the table.
        """
        return {
            "members": self.members,
            "size": len(self.members),
            "betweenness": self.score,
            "saturated": self.saturated,
        }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SaturatedSets(GroupResult, Sequence[SaturatedSet]):
    """A sequence of `SaturatedSet`, the highest score first.

    Attributes
    ----------
    graph
        The graph that was searched.
    n_saturated
        The number of sets, less those that `include_next` added.
    tried
        How many sets the search looked at.
    complete
        False if the limit stopped the search.
    complete_up_to
        Every saturated set of at most this size is listed. None if those of all sizes are.
    """

    _figure = "sets"
    _columns = "members size betweenness saturated"

    @overload
    def __getitem__(self, at: int) -> SaturatedSet: ...
    @overload
    def __getitem__(self, at: slice) -> list[SaturatedSet]: ...
    def __getitem__(self, at: int | slice) -> SaturatedSet | list[SaturatedSet]:
        if isinstance(at, slice):
            return [self[each] for each in range(len(self))[at]]
        rows, scores = self._table
        members = [self.graph.nodes[node] for node in rows[at].tolist() if node >= 0]
        settled = self.complete_up_to is None or len(members) <= self.complete_up_to
        return SaturatedSet(members, float(scores[at]), settled)

    def __iter__(self) -> Iterator[SaturatedSet]:
        return (self[at] for at in range(len(self)))

    def __len__(self) -> int:
        return sum(self._answer.details["counts"])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<Saturated sets: {len(self):,}{'' if self.complete else ', stopped at the limit'}>"

    @property
    def tried(self) -> int:
        return self._answer.details["tried"]

    @property
    def complete(self) -> bool:
        return not self._answer.details["refused"]

    @property
    def complete_up_to(self) -> int | None:
        return self._answer.details["complete_up_to"]

    @property
    def n_saturated(self) -> int:
        return sum(self._answer.details["counts"][: self.complete_up_to])

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | self._fields("tried complete complete_up_to") | {"sets": self._rows()}

    def _rows(self) -> list[Row]:
        return [each.to_dict() for each in self]

    def _groups(self) -> Groups:
        return ((each.members, each.score) for each in self)

    @cached_property
    def _table(self) -> tuple[Indices, Floats]:
        """A row for each set, padded with -1, and the scores. There may be millions, so they are no objects.

        The answer holds the sets of each size in turn: their scores, then their members.
        """
        numbers, counts, first = self._answer.scores, self._answer.details["counts"], 0
        members, scores = np.full((len(self), len(counts)), -1, np.int32), np.empty(len(self))
        for size, count in enumerate(counts, start=1):
            rows, first = slice(first, first + count), first + count
            scores[rows], flat, numbers = np.split(numbers, [count, count * (size + 1)])
            members[rows, :size] = flat.reshape(count, size)
        order = _best_first(scores)
        return members[order], scores[order]


def _best_first(scores: Floats) -> Offsets:
    """Tied sets keep their order, so that rounding does not decide it."""
    order = np.argsort(-scores)
    tiers = np.cumsum(-np.diff(scores[order], prepend=np.inf) > TIE_TOLERANCE * scores[order])
    return order[np.lexsort((order, tiers))]


def _warn_of_limit(limit: int, settled: int, refused: int) -> None:
    kept = (
        f"Every saturated set of at most {counted(settled, 'member')} is listed"
        if settled
        else "No size is settled"
    )
    log.warning(
        "The search stopped at its limit of %s: it had %s more to try with %d members. %s; "
        "--include-next adds the sets of size %d that are saturated or lie in a larger one. "
        "To go further, select fewer nodes, give --candidates or raise --limit.",
        counted(limit, "set"),
        f"{refused:,}",
        settled + 2,
        kept,
        settled + 1,
    )


@entry_point
def saturated_sets(
    graph: Graph | Source,
    *,
    max_size: int | None = None,
    include_next: bool = False,
    strict: bool = False,
    candidates: Nodes | None = None,
    limit: int = LIMIT,
    endpoints: bool = False,
    threads: int | None = None,
) -> SaturatedSets:
    """The largest groups in which every subset gains from every member, by Maier and Simovici's search.

    Parameters
    ----------
    graph, endpoints, threads
        As in `group_betweenness`.
    max_size
        List the sets of at most this many members.
    include_next
        Also list the sets of the next size that are saturated or lie in a larger set that is.
    strict
        Follow the paper's definition in place of its search: a set scores above all its subsets, and no
        superset scores higher. That takes the score of every set, so it suits some 23 nodes on shortest paths.
    candidates
        Make sets only of these nodes, or of those of a color expression.
    limit
        The most sets to look at. The search stops before a size that would pass it, warns, and keeps
        the sizes up to `complete_up_to`. With `strict`, passing it is an `InputError`.

    Returns
    -------
    SaturatedSets
        A sequence of groups with `members` and `score`, the highest `group_betweenness` first.

    Examples
    --------
    >>> import chromabet as cb
    >>> forest = cb.from_edges([(1, 2), (2, 3), (3, 4), (3, 5), (6, 7), (7, 8)])
    >>> [(group.members, group.score) for group in saturated_sets(forest)]
    [([3, 7], 6.0), ([2, 7], 4.0)]
    """
    source, limit = group_source(graph, threads), checks.whole_number("limit", limit)
    if strict and include_next:
        raise InputError(
            "--include-next lists a level of the search, which --strict does not run. Leave one out."
        )
    selection, among = source.selection(), candidates_in(source, candidates)
    options = {
        "analysis": "group saturated",
        "endpoints": bool(endpoints),
        "max_size": None if max_size is None else checks.whole_number("max_size", max_size),
        "include_next": bool(include_next),
        "strict": bool(strict),
        "limit": limit,
        "candidates": len(among),
    }

    def work() -> Answer:
        from chromabet.engine.groups.saturated import by_definition, search

        find = by_definition if strict else search
        found = find(problem_of(selection, endpoints, threads), among, max_size, limit)
        levels = found.saturated + ([found.growing] if include_next and found.growing else [])
        cut = max_size is not None if strict else found.growing is not None
        details = {
            "counts": [len(level.scores) for level in levels],
            "complete_up_to": len(found.saturated) if cut else None,
            "tried": found.tried,
            "refused": found.refused,
        }
        parts = (part for level in levels for part in (level.scores, level.members.ravel()))
        return Answer(np.concatenate([np.empty(0), *parts]), details)

    sets = source.answer(SaturatedSets, options, work, key=lambda: options | {"given": among.tolist()})
    if not sets.complete:
        _warn_of_limit(limit, sets.complete_up_to or 0, sets._answer.details["refused"])
    return sets
