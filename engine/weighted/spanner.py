"""LGRSP: the greedy spanner. No distance grows by more than a factor of 1 + epsilon.

Method: take the edges shortest first, and keep one only if those kept so far hold no path within
1 + epsilon times its length. Each test searches from both ends. Rows fill in ascending length, so a
scan stops at the first arc that leaves no room to meet the other search.
Cost: one bounded search an edge, in sequence.
Citation: the thesis on colored betweenness, appendix B.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from chromabet.engine.arrays import Indices, Mask, Offsets
from chromabet.engine.jit.compiling import inlined, kernel, stopped
from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.parallel import Stop, Task, gather
from chromabet.engine.weighted.heap import Heap, clear, new_heap, pop, push
from chromabet.engine.weighted.rows import Edges, Rows, rows_of
from chromabet.engine.weighted.ties import ImpreciseError, Length, Lengths, Rule, extended

EDGES_PER_JOB = 2048


class Side(NamedTuple):
    """The kept edges as one of the two searches sees them, and that search."""

    rows: Rows
    ends: Offsets
    """How far each row is filled."""
    distances: Lengths
    settled: Indices
    heap: Heap


def spanning_edges(edges: Edges, rule: Rule, epsilon: float) -> Mask:
    """Which edges stay. They come shortest first."""
    limits, kept = _stretched(edges, rule, epsilon), np.zeros(len(edges.tails), np.bool_)
    forward = _empty_side(edges, rule)
    backward = _empty_side(edges.reversed(), rule)
    if not edges.directed:
        backward = backward._replace(rows=forward.rows, ends=forward.ends)

    # Each job goes on from the edges that the one before has kept, so they run in turn, on one thread.
    jobs = jobs_by_count(len(kept), EDGES_PER_JOB)
    task = Task(_keep_job, (edges, limits, rule, forward, backward, kept), jobs, local=True)
    gather("Dropping edges that have a short detour", task, threads=1)
    return kept


def _keep_job(
    edges: Edges,
    limits: Lengths,
    rule: Rule,
    forward: Side,
    backward: Side,
    kept: Mask,
    job: slice,
    _: None,
    stop: Stop,
) -> None:
    _keep_greedily(edges, limits, job.start, job.stop, rule, forward, backward, kept, stop)


def _stretched(edges: Edges, rule: Rule, epsilon: float) -> Lengths:
    """For each edge, the longest path that can stand in for it."""
    if rule.tolerance:
        with np.errstate(over="ignore"):
            return np.minimum(edges.lengths * (1 + epsilon) / (1 - rule.tolerance), np.finfo(float).max)
    factor = 1 + Fraction(str(epsilon))  # as written: a path of 1.1 + 0.1 is within 0.2 of an edge of 1
    limits = edges.lengths.astype(np.uint64).astype(object) * factor.numerator // factor.denominator
    if len(limits) and limits[-1] >= int(rule.ceiling):
        raise ImpreciseError(edges.heads[-1])
    return limits.astype(edges.lengths.dtype)


def _empty_side(edges: Edges, rule: Rule) -> Side:
    rows, n, dtype = rows_of(edges)[0], edges.n_nodes, edges.lengths.dtype
    distances = np.full(n, rule.unreached, dtype)
    return Side(rows, rows.indptr[:-1].copy(), distances, np.empty(n, np.int32), new_heap(n, dtype))


@kernel(_nrt=False)
def _keep_greedily(
    edges: Edges,
    limits: Lengths,
    first: int,
    last: int,
    rule: Rule,
    forward: Side,
    backward: Side,
    kept: Mask,
    stop: Stop,
) -> None:
    for edge in range(first, last):
        tail, head = edges.tails[edge], edges.heads[edge]
        if stopped(stop):
            return
        if not _joins_within(tail, head, limits[edge], rule, forward, backward):
            kept[edge] = True
            _append(forward, tail, head, edges.lengths[edge])
            _append(backward, head, tail, edges.lengths[edge])


@inlined
def _append(side: Side, tail: int, head: int, length: Length) -> None:
    arc = side.ends[tail]
    side.rows.heads[arc], side.rows.lengths[arc], side.ends[tail] = head, length, arc + 1


@inlined
def _joins_within(tail: int, head: int, limit: Length, rule: Rule, forward: Side, backward: Side) -> bool:
    forward.distances[tail] = backward.distances[head] = 0
    ahead = push(forward.heap, 0, np.uint32(tail), forward.distances[tail])
    behind = push(backward.heap, 0, np.uint32(head), backward.distances[head])
    settled_ahead = settled_behind = 0
    met = False
    while ahead and behind and not met and extended(forward.heap.keys[0], backward.heap.keys[0]) <= limit:
        if ahead + settled_ahead <= behind + settled_behind:
            met, ahead = _advance(forward, backward, limit, ahead, settled_ahead)
            settled_ahead += 1
        else:
            met, behind = _advance(backward, forward, limit, behind, settled_behind)
            settled_behind += 1
    _forget(forward, rule, ahead, settled_ahead)
    _forget(backward, rule, behind, settled_behind)
    return met


@inlined
def _advance(side: Side, other: Side, limit: Length, size: int, n_settled: int) -> tuple[bool, int]:
    """Settle one node. Returns whether it meets the other search within the limit, and the heap's size."""
    tail, size = pop(side.heap, size)
    side.settled[n_settled] = tail
    here, least_rest = side.distances[tail], other.heap.keys[0]
    for arc in range(np.uint64(side.rows.indptr[tail]), np.uint64(side.ends[tail])):
        head, there = np.uint32(side.rows.heads[arc]), extended(here, side.rows.lengths[arc])
        if extended(there, least_rest) > limit:
            break
        if extended(there, other.distances[head]) <= limit:
            return True, size
        if there < side.distances[head]:
            side.distances[head] = there
            size = push(side.heap, size, head, there)
    return False, size


@inlined
def _forget(side: Side, rule: Rule, size: int, n_settled: int) -> None:
    for node in side.settled[:n_settled]:
        side.distances[node] = rule.unreached
    for node in side.heap.nodes[:size]:
        side.distances[node] = rule.unreached
    clear(side.heap, size)
