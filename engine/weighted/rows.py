"""A graph in the two forms that the weighted kernels read, with lengths in an arithmetic of `ties`."""

from typing import NamedTuple

import numpy as np

from chromabet.engine.arrays import Indices, Mask, Offsets, running_total
from chromabet.engine.graph import Graph, arc_tails
from chromabet.engine.jit.compiling import kernel
from chromabet.engine.weighted.ties import Lengths


class Rows(NamedTuple):
    """Node `u` has the arcs from `indptr[u]` up to `indptr[u + 1]`."""

    indptr: Offsets
    heads: Indices
    lengths: Lengths

    def take(self, chosen: Mask) -> "Rows":
        arcs = np.flatnonzero(chosen)
        return Rows(np.searchsorted(arcs, self.indptr), self.heads[arcs], self.lengths[arcs])


class Edges(NamedTuple):
    """A list of edges, with an undirected edge once."""

    n_nodes: int
    directed: bool
    tails: Indices
    heads: Indices
    lengths: Lengths

    def take(self, chosen: Offsets | Mask) -> "Edges":
        return self._replace(tails=self.tails[chosen], heads=self.heads[chosen], lengths=self.lengths[chosen])

    def reversed(self) -> "Edges":
        return self._replace(tails=self.heads, heads=self.tails)


def edges_of(graph: Graph, lengths: Lengths) -> Edges:
    """The edges in the order of `graph.edge_list`, given the length of each arc."""
    arcs = Edges(graph.n_nodes, graph.directed, arc_tails(graph), graph.indices, lengths)
    return arcs if graph.directed else arcs.take(arcs.tails < arcs.heads)


def rows_of(edges: Edges) -> tuple[Rows, Offsets]:
    """Rows that keep the order of the edges, and the edge that each arc comes from."""
    indptr = _row_offsets(edges)
    n_arcs = indptr[-1]
    rows = Rows(indptr, np.empty(n_arcs, np.int32), np.empty(n_arcs, edges.lengths.dtype))
    origins = np.empty(n_arcs, np.int64)
    _fill_rows(edges, indptr[:-1].copy(), rows, origins)
    return rows, origins


def reversed_rows(rows: Rows, *, directed: bool) -> Rows:
    """The rows with every arc turned around."""
    if not directed:
        return rows
    n = len(rows.indptr) - 1
    tails = np.repeat(np.arange(n, dtype=np.int32), np.diff(rows.indptr))
    return rows_of(Edges(n, True, rows.heads, tails, rows.lengths))[0]


def _row_offsets(edges: Edges) -> Offsets:
    """The `indptr` of the rows that would hold these edges."""
    counts = np.bincount(edges.tails, minlength=edges.n_nodes)
    if not edges.directed:
        counts += np.bincount(edges.heads, minlength=edges.n_nodes)
    return running_total(counts)


@kernel
def _fill_rows(edges: Edges, ends: Offsets, rows: Rows, origins: Offsets) -> None:
    for edge in range(len(edges.tails)):
        tail, head = edges.tails[edge], edges.heads[edge]
        for _ in range(1 if edges.directed else 2):
            arc = ends[tail]
            rows.heads[arc], rows.lengths[arc], origins[arc] = head, edges.lengths[edge], edge
            ends[tail] += 1
            tail, head = head, tail
