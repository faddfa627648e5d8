"""Scores in order, with ties."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from chromabet.engine.arrays import Floats
from chromabet.engine.graph import Graph, edge_list, pair_keys

TIE_TOLERANCE = 1e-9
"""A score that is within this share of a higher one ties with it."""


def rank(scores: Floats, names: Sequence[Hashable], k: int | None = None) -> list[tuple[int, int]]:
    """The (position, rank) of the `k` highest scores and all that tie with the last of them.

    Tied scores share a rank and come in order of name. A score of NaN is unknown, and left out.
    """
    known = np.flatnonzero(~np.isnan(scores))
    if k is not None and k < len(known):
        cut = np.partition(scores[known], -k)[-k]
        known = known[scores[known] >= cut - abs(cut) * TIE_TOLERANCE]
    order = known[np.argsort(-scores[known], kind="stable")]
    ascending = -scores[order]
    # Ties are measured from the best of a group, so a slow slope does not become one long tie.
    ends = np.searchsorted(ascending, ascending + np.abs(ascending) * TIE_TOLERANCE, side="right").tolist()
    positions: list[int] = order.tolist()
    ranked: list[tuple[int, int]] = []
    while (start := len(ranked)) < min(len(positions), k or len(positions)):
        ranked += ((at, start + 1) for at in _by_name(positions[start : ends[start]], names))
    return ranked


def _by_name(positions: list[int], names: Sequence[Any]) -> list[int]:
    try:
        return sorted(positions, key=names.__getitem__)
    except TypeError:
        return sorted(positions, key=lambda at: str(names[at]))


class LinkNames(Sequence[tuple[Hashable, Hashable]]):
    """Each edge as the pair of its ends, in the order of `edge_list`. A pair is made only when it is read."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._tails, self._heads, _ = edge_list(graph)
        self._keys = pair_keys(self._tails, self._heads, directed=graph.directed)

    def __len__(self) -> int:
        return len(self._keys)

    def __getitem__(self, at: Any) -> Any:
        return self._graph.nodes[self._tails[at]], self._graph.nodes[self._heads[at]]

    def position(self, link: Any) -> int:
        """Where an edge is, given either way round unless it is directed. Raises KeyError."""
        if isinstance(link, tuple) and len(link) == 2:
            tail, head = (self._graph.positions[end] for end in link)
            key = pair_keys(tail, head, directed=self._graph.directed)
            at = int(np.searchsorted(self._keys, key))
            if at < len(self) and self._keys[at] == key:
                return at
        raise KeyError(link)
