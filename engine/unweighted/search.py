"""Breadth-first search with path counts, from a batch of sources at once, one in each vector lane.

Method: level by level. A *visit* is a node with the mask of the lanes that reach it at one level; the
fewer visits a node needs, the more each arc serves.

- A source starts late by as much as it is nearer its hub than the others are. The searches then pass
  the hub in step, and stay nearly so.
- Counts are stored negated on odd levels. Among a node's neighbors, those one level away are then
  exactly the ones of the other sign, or zero if not yet written. So a sum over neighbors needs no
  mask, and a level can be written while it is read.
- Each level is pushed from the previous one, or pulled by the nodes that wait for it, whichever
  touches fewer arcs.

In a kernel:

    batch = next_batch(sources, done)
    levels, overflowed = count_paths(outgoing, incoming, sources, batch, scratch, stop)
    ...
    clear(batch, scratch.level_starts[levels], scratch)

Cost: O(n + m) time per source at worst, and at most 344 bytes of scratch memory per node (408 with
counts in float64).
Citations: Then and others, "The more the merrier: efficient multi-source graph traversal"; Beamer,
Asanovic and Patterson, "Direction-optimizing breadth-first search".
"""

from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64
from numpy.typing import DTypeLike, NDArray

from chromabet.engine.arrays import Offsets
from chromabet.engine.jit.compiling import inlined, stopped
from chromabet.engine.jit.lanes import (
    LANES,
    greater,
    greatest,
    lanes_equal,
    lesser,
    load,
    new_table,
    store,
    where,
)
from chromabet.engine.pairs import MAX_PATHS
from chromabet.engine.parallel import Stop
from chromabet.engine.unweighted.layout import ONE, QUAD, Arcs, Rows, Sources

PUSH_COST = 3
"""A push reads, masks and writes a row, where a pull only reads it."""
ROWS_SCANNED_PER_QUAD = 16
"""So many rows can be checked for waiting lanes in the time that one quad is pulled."""

Table = NDArray[Any]
Masks = NDArray[np.uint16]


class Scratch(NamedTuple):
    """One thread's memory. Between batches `paths`, `shares`, `seen` and `arriving` hold only zeros."""

    paths: Table
    max_paths: float
    """Counts below this can be trusted."""
    shares: Table
    """For a pass back: the target weight at and behind a node, for each path that arrives there."""
    source_weights: Table
    seen: Masks
    """The lanes that have reached a node by the current level."""
    arriving: Masks
    waiting: Rows
    visit_rows: Rows
    visit_masks: Masks
    level_starts: NDArray[np.uint64]
    """Where each level's visits begin."""
    source_starts: NDArray[np.uint64]
    """Where, at the end of a level's visits, those of the sources that start there begin."""
    level_quads: Offsets
    """How many quads of arcs leave each level."""


def new_scratch(n_rows: int, count_type: DTypeLike) -> Scratch:
    """Counts in float32 take half the cache, and are exact up to 2**24."""
    levels = 2 * n_rows + 2  # a late start and a search each take at most one level per row
    return Scratch(
        paths=new_table(n_rows, count_type),
        max_paths=2.0**24 if count_type == np.float32 else MAX_PATHS,
        shares=new_table(n_rows, np.float64),
        source_weights=new_table(1, np.float64),
        seen=np.zeros(n_rows, np.uint16),
        arriving=np.zeros(n_rows, np.uint16),
        waiting=np.empty(n_rows, np.uint32),
        visit_rows=np.empty(LANES * n_rows + 1, np.uint32),
        visit_masks=np.empty(LANES * n_rows + 1, np.uint16),
        level_starts=np.zeros(levels, np.uint64),
        source_starts=np.empty(levels, np.uint64),
        level_quads=np.empty(levels, np.int64),
    )


class Batch(NamedTuple):
    first: int
    """The source in lane 0."""
    size: int
    first_row: int
    end_row: int
    """No search leaves the rows from `first_row` up to `end_row`."""


@inlined
def next_batch(sources: Sources, first: int) -> Batch:
    size = min(LANES, len(sources.rows) - first)
    return Batch(first, size, uint64(sources.first_rows[first]), uint64(sources.end_rows[first + size - 1]))


@inlined
def sign(level: int) -> float:
    return 1.0 - 2 * (level & 1)


@inlined
def quads_of(arcs: Arcs, row: int) -> range:
    return range(uint64(arcs.starts[row]), uint64(arcs.starts[row + ONE]))


@inlined
def _quad_count(arcs: Arcs, first_row: int, end_row: int) -> int:
    return int64(arcs.starts[end_row] - arcs.starts[first_row])


@inlined
def sum_neighbors(table: Table, arcs: Arcs, row: int, level: int) -> Any:
    """The sum over the neighbors that are one level away, with the sign of `level`."""
    result = where(0, load(table, row), 0)
    for quad in quads_of(arcs, row):
        a, b = load(table, arcs.quads[quad, 0]), load(table, arcs.quads[quad, 1])
        c, d = load(table, arcs.quads[quad, 2]), load(table, arcs.quads[quad, 3])
        if level & 1:
            result = result - ((greater(a, 0) + greater(b, 0)) + (greater(c, 0) + greater(d, 0)))
        else:
            result = result - ((lesser(a, 0) + lesser(b, 0)) + (lesser(c, 0) + lesser(d, 0)))
    return result


@inlined
def count_paths(
    outgoing: Arcs, incoming: Arcs, sources: Sources, batch: Batch, scratch: Scratch, stop: Stop
) -> tuple[int, bool]:
    """Returns the number of levels, of which the last is empty, and whether it ended early on an overflow."""
    deepest = shallowest = sources.depths[batch.first]
    for source in range(batch.first, batch.first + batch.size):
        deepest, shallowest = max(deepest, sources.depths[source]), min(shallowest, sources.depths[source])
    all_lanes = (1 << batch.size) - 1
    pull_cost = _quad_count(incoming, batch.first_row, batch.end_row)
    pull_cost += int64(batch.end_row - batch.first_row) // ROWS_SCANNED_PER_QUAD

    level, end = 0, uint64(0)
    while True:
        scratch.source_starts[level] = end
        if deepest - level >= shallowest:
            end = _start_sources(sources, batch, deepest - level, level, end, scratch)
        first, scratch.level_starts[level + 1] = scratch.level_starts[level], end

        quads, max_paths = 0, where(0, load(scratch.paths, 0), 0)
        for visit in range(first, end):
            row = scratch.visit_rows[visit]
            scratch.seen[row] |= scratch.visit_masks[visit]
            quads += _quad_count(outgoing, row, row + ONE)
            pull_cost -= _quad_count(incoming, row, row + ONE) * (scratch.seen[row] == all_lanes)
            max_paths = greater(max_paths, load(scratch.paths, row) * sign(level))
        scratch.level_quads[level] = quads
        level += 1

        if greatest(max_paths) >= scratch.max_paths:
            return level, True
        if (first == end and deepest - level < shallowest) or stopped(stop):
            return level, False
        if PUSH_COST * quads > pull_cost:
            end = _pull_paths(incoming, batch, level, end, scratch, stop)
        else:
            end = _push_paths(outgoing, first, end, scratch, stop)


@inlined
def _start_sources(sources: Sources, batch: Batch, depth: int, level: int, end: int, scratch: Scratch) -> int:
    """Add a visit for each source at this depth. Like the next two steps, it returns the visits' new end."""
    for lane in range(batch.size):
        if sources.depths[batch.first + lane] == depth:
            row = sources.rows[batch.first + lane]
            scratch.source_weights[0, lane] = sources.weights[batch.first + lane]
            scratch.paths[row, lane] = sign(level)
            scratch.visit_rows[end], scratch.visit_masks[end] = row, 1 << lane
            end += ONE
    return end


@inlined
def _push_paths(outgoing: Arcs, first: int, frontier_end: int, scratch: Scratch, stop: Stop) -> int:
    paths, arriving, end = scratch.paths, scratch.arriving, frontier_end
    for visit in range(first, frontier_end):
        if stopped(stop):
            break
        tail, mask = scratch.visit_rows[visit], scratch.visit_masks[visit]
        counts = load(paths, tail)
        for quad in quads_of(outgoing, tail):
            for place in range(QUAD):
                head = outgoing.quads[quad, place]
                new, earlier = mask & ~scratch.seen[head], arriving[head]
                # Always write, and keep it only if new: a branch here could not be predicted.
                scratch.visit_rows[end] = head
                end += uint64((earlier == 0) & (new != 0))
                arriving[head] = earlier | new
                store(paths, head, load(paths, head) - where(new, counts, 0))
    for visit in range(frontier_end, end):
        scratch.visit_masks[visit] = arriving[scratch.visit_rows[visit]]
        arriving[scratch.visit_rows[visit]] = 0
    return end


@inlined
def _pull_paths(incoming: Arcs, batch: Batch, level: int, end: int, scratch: Scratch, stop: Stop) -> int:
    all_lanes, n_waiting = (1 << batch.size) - 1, uint64(0)
    for candidate in range(batch.first_row, batch.end_row):
        scratch.waiting[n_waiting] = candidate
        n_waiting += uint64(scratch.seen[candidate] != all_lanes)
    for at in range(n_waiting):
        if stopped(stop):
            break
        row = scratch.waiting[at]
        counts = sum_neighbors(scratch.paths, incoming, row, level)
        new = np.uint16(~(lanes_equal(counts, 0) | scratch.seen[row]))
        store(scratch.paths, row, where(new, counts, load(scratch.paths, row)))
        scratch.visit_rows[end], scratch.visit_masks[end] = row, new
        end += uint64(new != 0)
    return end


@inlined
def clear(batch: Batch, visits: int, scratch: Scratch) -> None:
    """Zero the rows that were visited, or all the batch's rows if those are fewer."""
    rows = batch.end_row - batch.first_row
    for at in range(min(visits, rows)):
        row = scratch.visit_rows[at] if visits < rows else batch.first_row + at
        store(scratch.paths, row, 0)
        store(scratch.shares, row, 0)
        scratch.seen[row] = 0
