"""Which nodes can reach which."""

import numpy as np
from numpy.typing import NDArray

from chromabet.engine.arrays import Indices, Mask, Offsets, running_total
from chromabet.engine.graph import Graph, arc_tails
from chromabet.engine.jit.compiling import kernel, stopped
from chromabet.engine.jit.lanes import count_bits
from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.parallel import Stop, Task, add_up

SOURCES_PER_JOB = 1024


def component_labels(graph: Graph) -> Indices:
    """Name each node's component by the first node in it. Direction is ignored."""
    labels = np.arange(graph.n_nodes, dtype=np.int32)
    _join_components(graph.indptr, graph.indices, labels)
    return labels


def reverse(graph: Graph) -> Graph:
    """The graph with every arc turned around."""
    if not graph.directed:
        return graph
    indptr = running_total(np.bincount(graph.indices, minlength=graph.n_nodes))
    order = np.empty(len(graph.indices), np.int64)
    _sort_by_head(graph.indices, indptr.copy(), order)
    distances = None if graph.distances is None else graph.distances[order]
    return Graph(graph.nodes, indptr, arc_tails(graph)[order], distances, directed=True)


def count_reaching(graph: Graph, sources: Mask, *, threads: int | None = None) -> Offsets:
    """For each node, the number of sources other than itself that have a path to it."""
    n = graph.n_nodes
    if not graph.directed:
        labels = component_labels(graph)
        return np.bincount(labels[sources], minlength=n)[labels] - sources

    starts, counts = np.flatnonzero(sources).astype(np.int32), -sources.astype(np.int64)
    jobs = jobs_by_count(len(starts), SOURCES_PER_JOB)
    task = Task(_count_job, (graph.indptr, graph.indices, starts), jobs, interruptible=n > SOURCES_PER_JOB)
    add_up("Counting connected pairs", task, counts, threads=threads)
    return counts


def _count_job(
    indptr: Offsets, indices: Indices, sources: Indices, job: slice, _: None, stop: Stop
) -> Offsets:
    n = len(indptr) - 1
    counts = np.zeros(n, np.int64)
    buffers = np.zeros(n, np.uint64), np.zeros(n, np.uint64), np.empty(n, np.int32), np.empty(n, np.int32)
    _spread_sources(indptr, indices, sources[job], *buffers, counts, stop)
    return counts


@kernel
def _sort_by_head(heads: Indices, next_place: Offsets, order: Offsets) -> None:
    for arc in range(len(heads)):
        order[next_place[heads[arc]]] = arc
        next_place[heads[arc]] += 1


@kernel
def _join_components(indptr: Offsets, indices: Indices, parent: Indices) -> None:
    """Rem's union-find, in which a parent always comes before its child."""
    for tail in range(len(parent)):
        for arc in range(indptr[tail], indptr[tail + 1]):
            u, v = tail, indices[arc]
            while parent[u] != parent[v]:
                if parent[u] < parent[v]:
                    u, v = v, u
                above = parent[u]
                parent[u] = parent[v]
                u = above
    for node in range(len(parent)):
        parent[node] = parent[parent[node]]


@kernel
def _spread_sources(
    indptr: Offsets,
    indices: Indices,
    sources: Indices,
    seen: NDArray[np.uint64],
    news: NDArray[np.uint64],
    queue: Indices,
    touched: Indices,
    counts: Offsets,
    stop: Stop,
) -> None:
    """Flood the graph from 64 sources at a time, one bit each. `news` holds the bits not yet passed on."""
    n = len(seen)
    for first in range(0, len(sources), 64):
        n_touched = min(64, len(sources) - first)
        for lane in range(n_touched):
            source = queue[lane] = touched[lane] = sources[first + lane]
            seen[source] = news[source] = np.uint64(1) << np.uint64(lane)
        front, back = 0, n_touched
        while front < back and not stopped(stop):
            tail = queue[front % n]
            front += 1
            passed = news[tail]
            news[tail] = 0
            for arc in range(indptr[tail], indptr[tail + 1]):
                head = indices[arc]
                new = passed & ~seen[head]
                if new:
                    if not seen[head]:
                        touched[n_touched] = head
                        n_touched += 1
                    if not news[head]:
                        queue[back % n] = head
                        back += 1
                    seen[head] |= new
                    news[head] |= new
        for at in range(n_touched):
            counts[touched[at]] += np.int64(count_bits(seen[touched[at]]))
            seen[touched[at]] = 0
