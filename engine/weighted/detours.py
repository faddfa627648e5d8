"""Finds most of the arcs that no shortest path uses, at a small part of the cost of GRSP.

Method: an arc is beaten if two arcs, of which the first is among the few shortest of its row, are
strictly shorter together. The rows are read as they lie, so nothing is sorted or copied.
Cost: O(m).
"""

from functools import partial

import numpy as np
from numba import int64, uint32, uint64

from chromabet.engine.arrays import Indices, Mask, Offsets
from chromabet.engine.jit.compiling import inlined, kernel
from chromabet.engine.jobs import jobs_by_work
from chromabet.engine.parallel import Stop, Task, gather
from chromabet.engine.weighted.rows import Rows
from chromabet.engine.weighted.ties import Lengths, Rule, discounted, extended

LABEL = "Dropping edges that no shortest path uses"

NEAREST = 8
"""Through how many of its neighbors a node looks for detours."""
MAX_ROW_RATIO = 16
"""It passes over a neighbor with this many times its own arcs, or a star would take quadratic time."""
ARCS_PER_JOB = 1 << 18


def unbeaten_arcs(rows: Rows, rule: Rule, *, directed: bool, threads: int | None) -> Mask:
    """Which arcs stay. Rows are in the order of a `Graph`. The two arcs of an edge stay or go together."""
    jobs = jobs_by_work(np.diff(rows.indptr), ARCS_PER_JOB)
    scratch = partial(np.zeros, len(rows.indptr) - 1, rows.lengths.dtype)
    task = Task(_flag_job, (rows, rule), jobs, scratch=scratch)
    kept = np.concatenate([np.zeros(0, np.bool_), *gather(LABEL, task, threads=threads)])
    if not directed:
        _agree_with_mates(rows.indptr, rows.heads, rows.indptr.copy(), kept)
    return kept


def _flag_job(rows: Rows, rule: Rule, nodes: slice, detours: Lengths, stop: Stop) -> Mask:
    kept = np.empty(rows.indptr[nodes.stop] - rows.indptr[nodes.start], np.bool_)
    _flag_unbeaten(rows, rule, nodes.start, nodes.stop, detours, np.empty(NEAREST + 1, np.int64), kept)
    return kept


@kernel(_nrt=False)
def _flag_unbeaten(
    rows: Rows, rule: Rule, first: int, end: int, detours: Lengths, nearest: Offsets, kept: Mask
) -> None:
    """`kept` has a flag for each arc of the nodes from `first` up to `end`."""
    for node in range(first, end):
        for arc in _arcs_of(rows, node):  # what `detours` holds for other heads does not matter
            detours[uint32(rows.heads[arc])] = rule.unreached
        for at in range(_list_nearest(rows, node, nearest)):
            neighbor, length = int64(rows.heads[nearest[at]]), rows.lengths[nearest[at]]
            for arc in _arcs_of(rows, neighbor):
                head = uint32(rows.heads[arc])
                detours[head] = min(detours[head], extended(length, rows.lengths[arc]))
        for arc in _arcs_of(rows, node):
            beaten = detours[uint32(rows.heads[arc])] < discounted(rows.lengths[arc], rule)
            kept[arc - uint64(rows.indptr[first])] = not beaten


@inlined
def _arcs_of(rows: Rows, node: int) -> range:
    return range(uint64(rows.indptr[node]), uint64(rows.indptr[node + 1]))


@inlined
def _list_nearest(rows: Rows, node: int, nearest: Offsets) -> int:
    """Sort a node's shortest arcs into `nearest`, whose last place is spare. Returns how many there are."""
    indptr, count = rows.indptr, 0
    longest_row = MAX_ROW_RATIO * (indptr[node + 1] - indptr[node])
    for arc in range(indptr[node], indptr[node + 1]):
        head, at = rows.heads[arc], count
        if indptr[head + 1] - indptr[head] <= longest_row:
            while at and rows.lengths[nearest[at - 1]] > rows.lengths[arc]:
                nearest[at] = nearest[at - 1]
                at -= 1
            nearest[at], count = arc, min(count + 1, len(nearest) - 1)
    return count


@kernel(_nrt=False)
def _agree_with_mates(indptr: Offsets, heads: Indices, next_mates: Offsets, kept: Mask) -> None:
    """The arcs back to lower nodes come first in a row, in the order in which those nodes are met here."""
    for tail in range(len(indptr) - 1):
        for arc in range(uint64(next_mates[tail]), uint64(indptr[tail + 1])):
            head = uint32(heads[arc])
            mate = uint64(next_mates[head])
            kept[arc] = kept[mate] = kept[arc] & kept[mate]
            next_mates[head] += 1
