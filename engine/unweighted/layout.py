"""Arranges a graph for the kernels: how nodes are numbered, and which sources run side by side.

Cost: O(m + n log n).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromabet.engine.arrays import Floats, Indices, Mask, Offsets, running_total, spans
from chromabet.engine.components import reverse
from chromabet.engine.graph import Graph
from chromabet.engine.jit.compiling import kernel

Rows = NDArray[np.uint32]
"""Positions in a layout. They are unsigned, which spares numba's test for a negative index."""

ONE: Any = np.uint64(1)
"""Adding a plain 1 would make a position signed again."""

QUAD = 4
FIRST_QUADS = 3
"""A kernel may look at so many quads of a row, however few it has. As many spare ones follow the last."""

LANDMARKS = 7
"""How many of a component's busiest nodes, after its hub, tell its sources apart."""
LANDMARK_SOURCES = 512
"""With fewer sources in a component, the searches from its landmarks would not pay."""


class Arcs(NamedTuple):
    """Row `u` has the neighbors `quads[starts[u]:starts[u + 1]]`, four to a quad.

    The last quad is filled up with `u` itself, and a loop changes no shortest path. Most rows of a
    sparse graph are then one quad long, so the processor can predict where they end.
    """

    starts: Rows
    quads: Rows


class Sources(NamedTuple):
    """Sources in an order that puts those with similar searches side by side."""

    rows: Rows
    weights: Floats
    depths: Indices
    """The distance to the hub of the source's component."""
    first_rows: Rows
    end_rows: Rows
    """The source's component fills the rows from `first_rows` up to `end_rows`."""

    def part(self, first: int, end: int | None = None) -> "Sources":
        return Sources._make(column[first:end] for column in self)


class Targets(NamedTuple):
    """For each row. A source aims at the rows of some weight whose turn is not after its own."""

    weights: Floats
    turns: Rows


class Layout(NamedTuple):
    nodes: Offsets
    """The node in each row."""
    indptr: Offsets
    indices: Indices
    """The outgoing arcs between rows, as in a `Graph`."""
    outgoing: Arcs
    incoming: Arcs
    sources: Sources

    def work(self) -> Offsets:
        """For each source, the arcs of its component."""
        return self.indptr[self.sources.end_rows] - self.indptr[self.sources.first_rows]

    def targets(self, weights: Floats, *, directed: bool) -> Targets:
        """`weights` has one for each node. If every pair counts half from each end, one end takes it whole."""
        weights, rows, turns = weights[self.nodes], self.sources.rows, np.zeros(len(self.nodes), np.uint32)
        linked = np.count_nonzero(weights[np.diff(self.indptr) > 0])
        if directed or linked != len(rows) or (2 * weights[rows] != self.sources.weights).any():
            return Targets(weights, turns)
        turns[rows] = np.arange(len(rows))
        return Targets(2 * weights, turns)


def lay_out(graph: Graph, labels: Indices, kept: Mask, source_weights: Floats) -> Layout:
    """Arrange the kept nodes, whose components are told apart by `labels`."""
    reversed_graph = reverse(graph)
    degrees = _kept_degrees(graph, kept)
    in_degrees = _kept_degrees(reversed_graph, kept) if graph.directed else degrees
    hubs_first = np.flatnonzero(kept)[np.argsort(-in_degrees[kept], kind="stable")]
    walk, depths = walk_from(reversed_graph, kept, hubs_first)
    walk = walk[np.argsort(labels[walk], kind="stable")]

    # Long rows come first: the rows most often read share the cache, and equal loops follow each other.
    nodes = walk[np.lexsort((-_quad_counts(degrees[walk]), labels[walk]))]
    rows = np.full(graph.n_nodes, -1, np.int32)
    rows[nodes] = np.arange(len(nodes))
    indptr, indices = _renumber(graph, nodes, rows, degrees)
    outgoing = _in_quads(indptr, indices)
    incoming = _in_quads(*_renumber(reversed_graph, nodes, rows, in_degrees)) if graph.directed else outgoing

    chosen = walk[(source_weights[walk] > 0) & (degrees[walk] > 0)]
    chosen = _by_bearings(reversed_graph, kept, labels, hubs_first, depths, chosen)
    bounds = running_total(np.bincount(labels[walk])).astype(np.uint32)
    sources = Sources(
        rows=rows[chosen].astype(np.uint32),
        weights=source_weights[chosen],
        depths=depths[chosen],
        first_rows=bounds[labels[chosen]],
        end_rows=bounds[labels[chosen] + 1],
    )
    return Layout(nodes, indptr, indices, outgoing, incoming, sources)


def _kept_degrees(graph: Graph, kept: Mask) -> Offsets:
    return np.diff(running_total(kept.take(graph.indices))[graph.indptr])


def _quad_counts(degrees: Offsets) -> Offsets:
    return -(-degrees // QUAD)


def _renumber(graph: Graph, nodes: Offsets, rows: Indices, degrees: Offsets) -> tuple[Offsets, Indices]:
    indptr = running_total(degrees[nodes])
    indices = np.empty(indptr[-1], np.int32)
    _copy_arcs(graph.indptr, graph.indices, nodes, rows, indices)
    return indptr, indices


def _in_quads(indptr: Offsets, indices: Indices) -> Arcs:
    degrees = np.diff(indptr)
    starts = running_total(_quad_counts(degrees))
    neighbors = np.repeat(np.arange(len(degrees), dtype=np.uint32), QUAD * np.diff(starts))
    neighbors[spans(QUAD * starts[:-1], degrees)] = indices
    quads = np.pad(neighbors.reshape(-1, QUAD), ((0, FIRST_QUADS), (0, 0)))
    return Arcs(starts.astype(np.uint32), quads)


def _by_bearings(
    graph: Graph, kept: Mask, labels: Indices, hubs_first: Offsets, depths: Indices, sources: Offsets
) -> Offsets:
    """Within each component, bring together the sources that have the same bearings.

    A bearing says how much farther a landmark is than the hub. Searches that agree on it pass both in step.
    """
    crowded = np.bincount(labels[sources], minlength=graph.n_nodes) >= LANDMARK_SOURCES
    if not crowded.any():
        return sources
    ranked = hubs_first[crowded[labels[hubs_first]]]
    ranked = ranked[np.argsort(labels[ranked], kind="stable")]
    hubs = np.flatnonzero(np.diff(labels[ranked], prepend=-1))
    bearings: list[NDArray[np.signedinteger]] = []
    for rank in range(LANDMARKS, 0, -1):
        distances = walk_from(graph, kept, ranked[hubs + rank])[1][sources]
        bearings.append(np.where(distances < 0, 0, distances - depths[sources]).astype(np.int16))
    return sources[np.lexsort([*bearings, labels[sources]])]


def walk_from(graph: Graph, kept: Mask, roots: Offsets) -> tuple[Offsets, Indices]:
    """The kept nodes in preorder of breadth-first trees grown from the roots in turn, and their depths.

    A node that no root reaches has depth -1, and is not in the walk.
    """
    n, depths = graph.n_nodes, np.where(kept, -1, 0).astype(np.int32)
    walk, queue, stack = np.empty((3, n), np.int64)
    count = _grow_trees(
        graph.indptr, graph.indices, roots, depths, queue, np.empty(n + 1, np.int64), stack, walk
    )
    return walk[:count], depths


@kernel
def _grow_trees(
    indptr: Offsets,
    indices: Indices,
    roots: Offsets,
    depths: Indices,
    queue: Offsets,
    children: Offsets,
    stack: Offsets,
    walk: Offsets,
) -> int:
    """Returns the walk's length. The children of `queue[i]` end up in `queue[children[i]:children[i + 1]]`."""
    front = back = walked = 0
    for root in roots:
        if depths[root] >= 0:
            continue
        stack[0], queue[back], depths[root] = back, root, 0
        back += 1
        while front < back:
            node, children[front] = queue[front], back
            front += 1
            for arc in range(np.uint64(indptr[node]), np.uint64(indptr[node + 1])):
                head = np.uint32(indices[arc])
                if depths[head] < 0:
                    queue[back], depths[head] = head, depths[node] + 1
                    back += 1
        children[front], height = back, 1
        while height:
            height -= 1
            place = stack[height]
            walk[walked] = queue[place]
            walked += 1
            for child in range(children[place], children[place + 1]):
                stack[height] = child
                height += 1
    return walked


@kernel
def _copy_arcs(indptr: Offsets, indices: Indices, nodes: Offsets, rows: Indices, heads: Indices) -> None:
    at = 0
    for node in nodes:
        for arc in range(np.uint64(indptr[node]), np.uint64(indptr[node + 1])):
            row = rows[np.uint32(indices[arc])]
            if row >= 0:
                heads[at] = row
                at += 1
