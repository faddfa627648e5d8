"""What the group analyses share: their members and candidates, and the way that they are stored."""

import logging
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from chromabet.api import checks
from chromabet.api.result import Answered
from chromabet.api.sources import Source, Stored
from chromabet.colored.expressions import listed_names
from chromabet.colored.selection import Selection
from chromabet.cypher.groups import Members
from chromabet.cypher.results import LAST
from chromabet.engine.arrays import Indices
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.parallel import thread_count
from chromabet.engine.phrases import abridged, counted

if TYPE_CHECKING:
    from chromabet.engine.groups.problem import Problem

log = logging.getLogger(__name__)

Nodes = Iterable[Hashable]
Groups = Iterable[tuple[Sequence[Hashable], float]]

LINKED_GROUPS = 10_000
"""A stored result is linked to the members of this many of its groups, from the first."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GroupResult(Answered):
    def to_dict(self) -> dict[str, Any]:
        return self.graph.summary() | self._fields("options cached")

    def _groups(self) -> Groups:
        """The members and the score of each group, in the order in which they are listed."""
        raise NotImplementedError

    def _leaders(self) -> Sequence[Hashable]:
        return next((members for members, _ in self._groups()), [])

    def _shown(self, name: str | None) -> Members:
        listed, ids = (
            list(islice(self._groups(), LINKED_GROUPS)),
            self.graph.ids or [None] * self.graph.n_nodes,
        )
        places: dict[str, list[int]] = defaultdict(list)
        for place, (members, _) in enumerate(listed, start=1):
            for member in members:
                if gene := ids[self.graph.positions[member]]:
                    places[gene].append(place)
        return Members(name, listed[0][1] if listed else None, places)


def group_source(graph: Graph | Source, threads: int | None) -> Source:
    """The source of a group analysis, once the options that they all have are checked."""
    thread_count(threads)
    if (source := Source.of(graph)).name == LAST:
        raise InputError(f"{LAST!r} always names the latest ranking. Pick another name.")
    return source


def problem_of(graph: Selection, endpoints: bool, threads: int | None) -> "Problem":
    from chromabet.engine.groups.problem import Problem

    return Problem(graph, bool(endpoints), graph.sources, graph.targets, thread_count(threads))


def positions_of(graph: Graph, nodes: Any) -> Indices:
    """Ascending, and each once. An unknown node is an error."""
    return np.flatnonzero(checks.mask_of(graph, nodes)).astype(np.int32)


def present_and_absent(graph: Graph, nodes: Any) -> tuple[Indices, list[Hashable]]:
    """The positions of the nodes that the graph has, and the names of the others."""
    distinct = checks.distinct_nodes("nodes", nodes)
    present = sorted(graph.positions[node] for node in distinct if node in graph.positions)
    return np.array(present, np.int32), [node for node in distinct if node not in graph.positions]


def candidates_in(source: Source, candidates: Nodes | None) -> Indices:
    """Lists of candidates are seldom made for one graph, so those that it lacks are only reported."""
    graph = source.selection()
    if candidates is None:
        return np.arange(graph.n_nodes, dtype=np.int32)
    if isinstance(candidates, str) and _is_expression(source, candidates):
        nodes = source.nodes_of(candidates)
    else:
        is_list = isinstance(candidates, str) and candidates not in graph.positions
        names = listed_names(str(candidates)) if is_list else checks.distinct_nodes("nodes", candidates)
        nodes = [node for each in source.resolve(names, "warn").values() for node in each]
    present, absent = present_and_absent(graph, nodes)
    if not len(present):
        named = f": {abridged(absent)}" if absent else ""
        raise InputError(
            f"The graph has none of the {counted(len(absent), 'candidate')}{named}. Give others."
        )
    if absent:
        total = counted(len(absent) + len(present), "candidate")
        log.warning("The graph lacks %s of the %s: %s", f"{len(absent):,}", total, abridged(absent))
    return present


def _is_expression(source: Source, text: str) -> bool:
    """`a,b` may be colors or nodes. It is colors if it names one, or has an operator."""
    graph, in_store = source.selection(), isinstance(source, Stored)
    if not in_store and (graph.colors is None or text in graph.positions):
        return False
    known, names = {color.casefold() for color in source.node_colors()}, listed_names(text.casefold())
    if any(sign in text for sign in '|&!("') or any(n in known or n.startswith("trait:") for n in names):
        return True
    # In the store, a single name that is neither a color nor in the graph is taken for a mistyped color.
    return in_store and "," not in text and source.resolve([text], "ignore")[text][0] not in graph.positions


def names_at(graph: Graph, positions: Iterable[int]) -> list[Hashable]:
    return [graph.nodes[at] for at in positions]


def share_of(score: float, pairs: int) -> float:
    return min(1.0, score / pairs) if pairs else 0.0
