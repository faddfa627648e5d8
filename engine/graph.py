"""The graph that every algorithm takes: named nodes and compressed sparse rows."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from chromabet.engine.arrays import Floats, Indices, Mask, Offsets, running_total
from chromabet.engine.errors import InputError

AnyGraph = TypeVar("AnyGraph", bound="Graph")

MAX_NODES = 2**31 - 1


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A simple graph that never changes.

    The arrays are not public: node `u` has arcs to `indices[indptr[u]:indptr[u + 1]]`, in ascending order,
    and an undirected edge is an arc each way. Make one with `read_graph`, `from_edges` or `Database.select`.

    Attributes
    ----------
    nodes
        The nodes' names, in order.
    n_nodes, n_edges
        How many there are of each. An undirected edge counts once.
    directed, weighted
        Whether the edges have a direction, and whether they have distances.
    """

    nodes: Sequence[Hashable]
    indptr: Offsets
    indices: Indices
    distances: Floats | None
    directed: bool

    @property
    def n_nodes(self) -> int:
        return len(self.indptr) - 1

    @property
    def n_edges(self) -> int:
        return len(self.indices) if self.directed else len(self.indices) // 2

    @property
    def weighted(self) -> bool:
        return self.distances is not None

    @cached_property
    def positions(self) -> dict[Hashable, int]:
        """Each node's place in `nodes`."""
        return {node: position for position, node in enumerate(self.nodes)}

    def __repr__(self) -> str:
        kind = ("directed" if self.directed else "undirected") + (", weighted" if self.weighted else "")
        return f"<Graph: {self.n_nodes:,} nodes, {self.n_edges:,} edges, {kind}>"


def build_graph(
    nodes: Sequence[Hashable],
    tails: ArrayLike,
    heads: ArrayLike,
    distances: ArrayLike | None = None,
    *,
    directed: bool = False,
) -> Graph:
    """Make a graph from edges given as positions in `nodes`.

    Self-loops are ignored and repeated edges collapse to the shortest. A distance that is
    not a positive, finite number is refused.
    """
    n = len(nodes)
    if n > MAX_NODES:
        raise InputError(f"A graph can hold {MAX_NODES:,} nodes, not {n:,}. Select a part of it.")
    tails, heads = np.asarray(tails, np.int64), np.asarray(heads, np.int64)
    if len(tails) and not 0 <= min(tails.min(), heads.min()) <= max(tails.max(), heads.max()) < n:
        raise IndexError("an edge ends outside the nodes")
    lengths = None if distances is None else np.asarray(distances, np.float64)
    if lengths is not None and len(bad := np.flatnonzero(~(np.isfinite(lengths) & (lengths > 0)))):
        raise InputError(
            f"The edge from {nodes[tails[bad[0]]]!r} to {nodes[heads[bad[0]]]!r} has distance "
            f"{lengths[bad[0]]}. A distance must be a positive, finite number: correct it or drop the edge."
        )

    kept = simple_edges(tails, heads, lengths, directed=directed)
    tails, heads, lengths = tails[kept], heads[kept], None if lengths is None else lengths[kept]
    if directed:
        counts, indices = np.bincount(tails, minlength=n), heads.astype(np.int32)
    else:
        counts, indices, lengths = _both_ways(n, np.minimum(tails, heads), np.maximum(tails, heads), lengths)
    return Graph(nodes, running_total(counts), indices, lengths, directed)


def _both_ways(
    n: int, lows: Offsets, highs: Offsets, lengths: Floats | None
) -> tuple[Offsets, Indices, Floats | None]:
    """Degrees, heads and lengths of an arc each way, for edges in order of the pairs.

    A row holds its arcs down to lower nodes, then those up, and only the first kind needs sorting.
    """
    # Sorting values that carry their position is several times as quick as argsort.
    down = np.sort(highs << 32 | np.arange(len(highs))) & (2**32 - 1)
    counts = np.column_stack((np.bincount(highs, minlength=n), np.bincount(lows, minlength=n)))
    is_up = np.repeat(np.arange(2 * n) % 2 == 1, counts.ravel())

    def merged(downward: np.ndarray, upward: np.ndarray) -> np.ndarray:
        arcs = np.empty(len(is_up), upward.dtype)
        arcs[~is_up], arcs[is_up] = downward[down], upward
        return arcs

    heads = merged(lows.astype(np.int32), highs.astype(np.int32))
    return counts.sum(axis=1), heads, None if lengths is None else merged(lengths, lengths)


def pair_keys(tails: ArrayLike, heads: ArrayLike, *, directed: bool = False) -> Offsets:
    """One integer per edge, the same for edges between the same two nodes, and ordered as the pairs are."""
    tails, heads = np.asarray(tails, np.int64), np.asarray(heads, np.int64)
    if not directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    return tails << 31 | heads


def simple_edges(
    tails: ArrayLike, heads: ArrayLike, distances: Floats | None, *, directed: bool = False
) -> Offsets:
    """The position of the shortest edge between each two distinct nodes, in order of the pairs."""
    keys = pair_keys(tails, heads, directed=directed)
    order = np.argsort(keys)
    first = np.diff(keys[order], prepend=-1) != 0
    if distances is not None and not first.all():
        order = np.lexsort((distances, keys))
    return order[first & np.not_equal(tails, heads)[order]]


def arc_tails(graph: Graph) -> Indices:
    """The node that each arc leaves."""
    return np.repeat(np.arange(graph.n_nodes, dtype=np.int32), np.diff(graph.indptr))


def edge_list(graph: Graph) -> tuple[Indices, Indices, Floats | None]:
    """Tails, heads and distances, with an undirected edge once."""
    tails = arc_tails(graph)
    once = slice(None) if graph.directed else tails < graph.indices
    return tails[once], graph.indices[once], None if graph.distances is None else graph.distances[once]


def keeping_arcs(graph: AnyGraph, kept: Mask) -> AnyGraph:
    """The same nodes with only some arcs. Of an undirected edge, both must stay or go."""
    distances = None if graph.distances is None else graph.distances[kept]
    return replace(
        graph, indptr=running_total(kept)[graph.indptr], indices=graph.indices[kept], distances=distances
    )


def undirected(graph: Graph) -> Graph:
    return build_graph(graph.nodes, *edge_list(graph)) if graph.directed else graph


def has_one_length(graph: Graph) -> bool:
    """Whether all edges are equally long, so that shortest paths are those of the fewest edges."""
    distances = graph.distances
    return distances is None or not len(distances) or distances.min() == distances.max()


def degrees(graph: Graph) -> Offsets:
    """The number of edges at each node; incoming and outgoing ones both count."""
    outgoing = np.diff(graph.indptr)
    return outgoing + np.bincount(graph.indices, minlength=graph.n_nodes) if graph.directed else outgoing


def max_pairs(graph: Graph, *, with_ends: bool = False) -> float:
    """The most that a node could score, or `with_ends`, a node or an edge. networkx divides by the same."""
    others = graph.n_nodes if with_ends else graph.n_nodes - 1
    return others * (others - 1) / (1 if graph.directed else 2) if others > 1 else 1.0
