"""Closeness and harmonic centrality, from the distances that lead to each node.

Method: without lengths, 64 breadth-first searches run at once, one in each bit of a word, and a node
adds up the bits that reach it at each level. With lengths, the searches are those of weighted
betweenness: in lanes where these stay in step, and else one by one. Exact.
Cost: O(n + m) a source without lengths, O(m log n) with them; O(n) memory a thread besides.
Citations: Wasserman and Faust, "Social network analysis"; Boldi and Vigna, "Axioms for centrality";
Then and others, "The more the merrier: efficient multi-source graph traversal".
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromabet.engine.arrays import Floats, Indices, Offsets
from chromabet.engine.components import reverse
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph, has_one_length
from chromabet.engine.jit.compiling import kernel, stopped
from chromabet.engine.jit.lanes import count_bits
from chromabet.engine.jobs import JOB_WORK, jobs_by_work
from chromabet.engine.measures.weighted_distances import COUNT, INVERSES, LENGTHS, MAX_JOBS, weighted_sums
from chromabet.engine.parallel import Stop, Task, add_up
from chromabet.engine.unweighted.layout import walk_from

BITS = 64
DISTANCE_LIMIT = 1e280
"""Up to here, and down to its inverse, no sum of distances or of their inverses overflows."""


def closeness(graph: Graph, *, threads: int | None = None) -> Floats:
    """`(r / (n - 1)) * (r / d)`, where r other nodes have a path to the node, of total length d.

    >>> from chromabet.engine.graph import build_graph
    >>> closeness(build_graph("abcde", [0, 1], [1, 2])).round(3).tolist()
    [0.333, 0.5, 0.333, 0.0, 0.0]
    """
    sums = _distance_sums(graph, threads)
    reaching, lengths = sums[:, COUNT], sums[:, LENGTHS]
    nearness = np.divide(reaching, lengths, out=np.zeros(graph.n_nodes), where=lengths > 0)
    return nearness * reaching / max(graph.n_nodes - 1, 1)


def harmonic(graph: Graph, *, threads: int | None = None) -> Floats:
    """The sum of `1 / distance` over the other nodes that have a path to the node."""
    return _distance_sums(graph, threads)[:, INVERSES].copy()


def _distance_sums(graph: Graph, threads: int | None) -> Floats:
    if graph.distances is None or not len(graph.distances):
        return _hop_sums(graph, threads)
    shortest, longest = graph.distances.min(), graph.distances.max()
    if shortest < 1 / DISTANCE_LIMIT or longest > DISTANCE_LIMIT:
        raise InputError(
            f"The distances run from {shortest:g} to {longest:g}, so their sums could overflow. "
            f"Rescale them to lie between {1 / DISTANCE_LIMIT:g} and {DISTANCE_LIMIT:g}."
        )
    if has_one_length(graph):
        return _hop_sums(graph, threads) * [1, longest, 1 / longest]
    return weighted_sums(graph, graph.distances, threads)


class _Flood(NamedTuple):
    """One thread's memory. Bit k of a word stands for the k-th source of a batch."""

    seen: NDArray[np.uint64]
    arriving: NDArray[np.uint64]
    frontier: Indices
    frontier_bits: NDArray[np.uint64]
    reached: Indices
    """The nodes with bits in `arriving`."""
    touched: Indices
    """The nodes with bits in `seen`."""


def _new_flood(n: int) -> _Flood:
    seen, arriving, frontier_bits = np.zeros((3, n), np.uint64)
    frontier, reached, touched = np.zeros((3, n + 1), np.int32)
    return _Flood(seen, arriving, frontier, frontier_bits, reached, touched)


def _hop_sums(graph: Graph, threads: int | None) -> Floats:
    sums, sources = np.zeros((graph.n_nodes, 3)), _ordered_sources(graph)
    work = np.full(len(sources), len(graph.indices))
    task = Task(
        _hops_job,
        (graph.indptr, graph.indices, sources),
        jobs_by_work(work, JOB_WORK, max_jobs=MAX_JOBS, together=BITS),
        scratch=partial(_new_flood, graph.n_nodes),
        interruptible=work.sum() > JOB_WORK,
    )
    add_up("Distances", task, sums, threads=threads)
    return sums


def _ordered_sources(graph: Graph) -> Indices:
    """The nodes that have an arc, in an order that puts those with similar searches together."""
    chosen = np.diff(graph.indptr) > 0
    if graph.n_nodes * len(graph.indices) <= JOB_WORK:
        return np.flatnonzero(chosen).astype(np.int32)
    inward = reverse(graph)
    walk, _ = walk_from(inward, np.ones_like(chosen), np.argsort(-np.diff(inward.indptr), kind="stable"))
    return walk[chosen[walk]].astype(np.int32)


def _hops_job(
    indptr: Offsets, indices: Indices, sources: Indices, job: slice, flood: _Flood, stop: Stop
) -> Floats:
    sums = np.zeros((len(flood.seen), 3))
    _add_hops(indptr, indices, sources[job], flood, sums, stop)
    return sums


@kernel(_nrt=False)
def _add_hops(
    indptr: Offsets, indices: Indices, sources: Indices, flood: _Flood, sums: Floats, stop: Stop
) -> None:
    seen, arriving, frontier, frontier_bits, reached, touched = flood
    for first in range(0, len(sources), BITS):
        size = n_touched = min(BITS, len(sources) - first)
        for bit in range(size):
            source = frontier[bit] = touched[bit] = sources[first + bit]
            seen[source] = frontier_bits[bit] = np.uint64(1) << np.uint64(bit)
        level = 0
        while size and not stopped(stop):
            level, n_reached = level + 1, 0
            for at in range(size):
                tail, bits = frontier[at], frontier_bits[at]
                for arc in range(np.uint64(indptr[tail]), np.uint64(indptr[tail + 1])):
                    head = np.uint32(indices[arc])
                    new, earlier = bits & ~seen[head], arriving[head]
                    # Always write, and keep it only if new: a branch here could not be predicted.
                    reached[np.uint64(n_reached)] = head
                    n_reached += (earlier == 0) & (new != 0)
                    arriving[head] = earlier | new
            size = n_reached
            for at in range(size):
                node = frontier[at] = touched[n_touched] = reached[at]
                n_touched += seen[node] == 0
                bits = frontier_bits[at] = arriving[node]
                seen[node], arriving[node] = seen[node] | bits, 0
                count = np.int64(count_bits(bits))
                sums[node, COUNT] += count
                sums[node, LENGTHS] += count * level
                sums[node, INVERSES] += count / level
        for at in range(n_touched):
            seen[touched[at]] = 0
