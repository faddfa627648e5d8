"""Breadth-first search with path counts, from a batch of sources at once, one in each vector lane.

With counts in 16 bits a batch has 32 sources, whose counts at a node fill one cache line. Wider counts take 16.
A *visit* is a node with the mask of the lanes that reach it at one level; the fewer visits a node needs,
the more each arc serves. A source starts late by as much as it is nearer its hub than the others are. The
searches then pass the hub in step, and stay nearly so.

Method: each level is pushed from the one before, or pulled by the nodes that wait for it. Either way, whole
rows of counts are added without a mask. In a lane that has not reached a node, all its counted neighbors lie one level
before it, and the sum in any other lane is never used.

Cost: O(n + m) time per source at worst. A thread's memory is about 430 bytes a node.
Citations: Then and others, "The more the merrier: efficient multi-source graph traversal"; Beamer,
Asanovic and Patterson, "Direction-optimizing breadth-first search".
"""

from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint32, uint64
from numpy.typing import NDArray

from chromabet.engine.jit.compiling import inlined, stopped
from chromabet.engine.jit.lanes import (
    count_bits,
    greater,
    greatest,
    lanes_below,
    load_wide,
    new_table,
    prefetch,
    store,
    where,
    wide_lanes,
)
from chromabet.engine.pairs import MAX_PATHS
from chromabet.engine.parallel import Stop
from chromabet.engine.unweighted.layout import FIRST_QUADS, ONE, QUAD, Arcs, Rows, Sources

COUNT_TYPES: dict[type, float] = {np.uint16: 2**16 - 1, np.float32: 2**24, np.float64: MAX_PATHS}
"""From the quickest on, each with the count below which it can be trusted."""
BATCH = 32
"""The most sources in a batch."""

PUSH_COST = 2
"""A push reads and writes for each arc, where a pull only reads."""
ROWS_PER_QUAD = 8
"""With a quad to push for so many rows, it pays to look at all rows, which finds the next level in their order."""
CACHED_ROWS, ROWS_AHEAD = 12_000, 4
"""In a table of more rows, the neighbors of a row are fetched this many rows before they are used."""

FIRST, SOURCES, END = range(3)
"""The columns of `Search.levels`: a level's span of visits, in which the sources come last."""

Table = NDArray[Any]
Masks = NDArray[np.uint32]


class Search(NamedTuple):
    """One thread's memory. Between batches, `seen`, `paths` and `sums` hold only zeros."""

    rows: Rows
    masks: Masks
    """The visits."""
    levels: Rows
    listed: Rows
    seen: Masks
    """For each row, the lanes that have reached it."""
    paths: Table
    sums: Table
    """What has arrived at a row from its neighbors."""
    max_paths: float


def new_search(n_rows: int, count_type: type) -> Search:
    width = wide_lanes(count_type)
    paths, sums = np.split(new_table(2 * n_rows, count_type, width), 2)  # one block gets huge pages sooner
    rows, masks = np.empty((2, width * n_rows + 1), np.uint32)
    return Search(
        rows,
        masks,
        levels=np.zeros((2 * n_rows + 3, END + 1), np.uint32),  # a late start takes up to one for each row
        listed=np.empty(n_rows + 1, np.uint32),
        seen=np.zeros(n_rows, np.uint32),
        paths=paths,
        sums=sums,
        max_paths=float(COUNT_TYPES[count_type]),
    )


@inlined
def count_paths(
    outgoing: Arcs, incoming: Arcs, sources: Sources, batch: range, search: Search, stop: Stop
) -> tuple[int, int, bool]:
    """Returns the last level, the lanes of all visits, and whether every count can be trusted.

    Levels count from 1. The last is empty, unless the search ends early.
    """
    (rows, masks, levels, listed, seen, paths, sums, max_paths), depths = search, sources.depths
    deepest = shallowest = depths[batch.start]
    for source in batch:
        deepest, shallowest = max(deepest, depths[source]), min(shallowest, depths[source])
    first_row, end_row = sources.first_rows[batch.start], sources.end_rows[batch.stop - 1]
    all_lanes = uint32((1 << (batch.stop - batch.start)) - 1)
    pull_cost = int64(incoming.starts[end_row] - incoming.starts[first_row])

    level = quads = lanes_served = 0
    first = end = uint64(0)
    largest = load_wide(paths, first_row)
    while True:
        depth, level = deepest - level, level + 1
        crowded = ROWS_PER_QUAD * quads > int64(end_row - first_row)
        pulled = crowded & (PUSH_COST * quads > pull_cost)
        if not pulled:
            n_listed = _push(outgoing, int64(first), int64(end), crowded, search)
        if crowded:
            n_listed = _list_waiting(first_row, end_row, all_lanes, seen, listed)
        if pulled:
            _pull(incoming, n_listed, search)
        first = end
        for at in range(n_listed):
            row = listed[uint64(at)]
            new = uint32(lanes_below(0, load_wide(sums, row)) & ~seen[row])
            seen[row] |= new
            # Always write, and keep it only if new: a branch here could not be predicted.
            rows[end], masks[end] = row, new
            end += uint64(new != 0)
        levels[level, FIRST], levels[level, SOURCES] = first, end
        for lane in range((batch.stop - batch.start) * (depth >= shallowest)):
            if depths[batch.start + lane] == depth:
                rows[end] = row = sources.rows[batch.start + lane]
                masks[end], sums[row, lane] = 1 << lane, 1
                seen[row] |= masks[end]
                end += ONE

        quads = 0
        for visit in range(int64(first), int64(end)):
            row, mask = rows[uint64(visit)], masks[uint64(visit)]
            counts = where(mask, load_wide(sums, row), load_wide(paths, row))
            store(paths, row, counts)
            largest = greater(largest, counts)
            lanes_served += count_bits(mask)
            quads += quad_count(outgoing, row)
            pull_cost -= quad_count(incoming, row) * (seen[row] == all_lanes)
        levels[level, END], trusted = end, greatest(largest) < max_paths
        if ((first == end) & (depth < shallowest)) | stopped(stop) | (not trusted):
            return level, lanes_served, trusted


@inlined
def quad_count(arcs: Arcs, row: int) -> int:
    return int64(arcs.starts[row + ONE] - arcs.starts[row])


@inlined
def _push(outgoing: Arcs, first: int, end: int, crowded: bool, search: Search) -> int:
    """Push the counts of these visits. Unless the level is `crowded`, list their neighbors, and say how many."""
    (starts, quads), sums, n_listed = outgoing, search.sums, uint64(0)
    for visit in range(first, end):
        row = search.rows[uint64(visit)]
        _prefetch_neighbors(outgoing, search.rows, min(visit + ROWS_AHEAD, end - 1), sums)
        counts = where(search.masks[uint64(visit)], load_wide(search.paths, row), 0)
        quad, end_quad = uint64(starts[row]), uint64(starts[row + ONE])
        while quad < end_quad:
            for place in range(QUAD):
                head = quads[quad, place]
                store(sums, head, load_wide(sums, head) + counts)
                if not crowded:
                    search.listed[n_listed] = head
                    n_listed += ONE
            quad += ONE
    return int64(n_listed)


@inlined
def _pull(incoming: Arcs, n_listed: int, search: Search) -> None:
    """Give each listed row the sum of its neighbors' counts."""
    (starts, quads), paths = incoming, search.paths
    for at in range(n_listed):
        row = search.listed[uint64(at)]
        _prefetch_neighbors(incoming, search.listed, min(at + ROWS_AHEAD, n_listed - 1), paths)
        sums = where(0, load_wide(paths, row), 0)
        quad, end_quad = uint64(starts[row]), uint64(starts[row + ONE])
        while quad < end_quad:
            for place in range(QUAD):
                sums = sums + load_wide(paths, quads[quad, place])
            quad += ONE
        store(search.sums, row, sums)


@inlined
def _prefetch_neighbors(arcs: Arcs, rows: Rows, at: int, table: Table) -> None:
    if len(table) > CACHED_ROWS:
        quad = uint64(arcs.starts[rows[uint64(at)]])
        for place in range(FIRST_QUADS * QUAD):
            prefetch(table, arcs.quads[quad, place] * table.shape[1])


@inlined
def _list_waiting(first_row: int, end_row: int, all_lanes: int, seen: Masks, listed: Rows) -> int:
    """List the rows that some lane has not reached."""
    n_listed = uint64(0)
    for row in range(uint64(first_row), uint64(end_row)):
        listed[n_listed] = row
        n_listed += uint64(seen[row] != all_lanes)
    return int64(n_listed)


@inlined
def rows_to_clear(sources: Sources, batch: range, last: int, search: Search) -> tuple[int, int, bool]:
    """The first row that the batch could reach and the number of those, or of its visits if these are fewer."""
    first_row, n_visits = uint64(sources.first_rows[batch.start]), int64(search.levels[last, END])
    n_rows = int64(sources.end_rows[batch.stop - 1] - first_row)
    return first_row, min(n_visits, n_rows), n_visits < n_rows


@inlined
def clear(sources: Sources, batch: range, last: int, search: Search) -> None:
    first_row, count, visited = rows_to_clear(sources, batch, last, search)
    zeros = where(0, load_wide(search.paths, first_row), 0)
    for at in range(count):
        row = search.rows[uint64(at)] if visited else first_row + uint64(at)
        store(search.paths, row, zeros)
        store(search.sums, row, zeros)
        search.seen[row] = 0
