"""Breadth-first search with path counts, from a batch of sources at once, one in each vector lane.

A *visit* is a node with the mask of the lanes that reach it at one level; the fewer visits a node needs,
the more each arc serves. A source starts late by as much as it is nearer its hub than the others are. The
searches then pass the hub in step, and stay nearly so.

Method: a row of counts takes 32 times the cache of a mask, so masks alone decide which rows are read.

1. `find_levels` pushes each level from the one before, or lets the nodes that wait for it pull it.
2. `log_arcs` goes back through the levels, keeps the visits on the way to a target, and logs the arcs into them.
3. `carry` adds up along the logged arcs of a level: outward to count paths, and inward to pass shares back.

Cost: O(n + m) time per source at worst. A thread's memory is about 450 bytes a node and 24 bytes an arc.
Citations: Then and others, "The more the merrier: efficient multi-source graph traversal"; Beamer,
Asanovic and Patterson, "Direction-optimizing breadth-first search".
"""

from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint16, uint64
from numpy.typing import DTypeLike, NDArray

from chromabet.engine.jit.compiling import inlined, stopped
from chromabet.engine.jit.lanes import (
    LANES,
    count_bits,
    greater,
    greatest,
    lanes_below,
    load,
    new_table,
    prefetch_row,
    store,
    where,
)
from chromabet.engine.pairs import MAX_PATHS
from chromabet.engine.parallel import Stop
from chromabet.engine.unweighted.layout import ONE, QUAD, Arcs, Rows, Sources, Targets

PUSH_COST = 2
"""A push reads and writes for each arc, where a pull only reads."""
ROWS_PER_QUAD = 8
"""With a quad to push for so many rows, it pays to look at all rows, which finds the next level in their order."""
LOGGED_LANES = 4
"""The log has room for this many lanes that share no arc."""
AHEAD: Any = np.uint64(20)
VISITS_AHEAD: Any = np.uint64(6)
"""A row is fetched this many arcs or visits before it is used. The lists have that much room to spare."""

FIRST, END, QUADS, FIRST_GROUP, END_GROUP, BY_TAILS = range(6)
"""The columns of `Visits.levels`: the span of a level's visits, and the quads that leave the level before;
the span of the groups of arcs that enter it, and whether these are grouped by their tails or their heads."""

Table = NDArray[Any]
Masks = NDArray[np.uint16]


class Visits(NamedTuple):
    rows: Rows
    masks: Masks
    levels: Rows
    """Levels count from 1."""
    seen: Masks
    """For each row, the lanes that have reached it by the current level."""
    arriving: Masks
    needed: Masks
    """For each row, the lanes in which it is on the way to a target."""


class Log(NamedTuple):
    """Group i joins `rows[i]` to `others[starts[i]:starts[i + 1]]`, each in the lanes of its mask."""

    rows: Rows
    starts: Rows
    others: Rows
    masks: Masks


class Tables(NamedTuple):
    paths: Table
    max_paths: float
    """Counts below this can be trusted."""
    shares: Table
    """For a pass back: the target weight at and behind a node, for each path that arrives there."""
    turns: Table
    weights: Table
    """Single rows, with the turn and the weight of each source."""


class Scratch(NamedTuple):
    """One thread's memory. Between batches, all that it holds for each row is zero."""

    visits: Visits
    log: Log
    tables: Tables


def new_scratch(n_rows: int, n_arcs: int, count_type: DTypeLike) -> Scratch:
    """Counts in float32 take half the cache, and are exact up to 2**24."""
    n_visits, n_groups = LANES * n_rows + int(AHEAD), 2 * LOGGED_LANES * n_rows + int(AHEAD)
    n_logged = min(LOGGED_LANES * (n_rows + n_arcs + LANES) + int(AHEAD), 2**32 - 1)
    levels = np.zeros((2 * n_rows + 3, BY_TAILS + 1), np.uint32)  # a late start takes up to one for each row
    seen, arriving, needed = np.zeros((3, n_rows), np.uint16)
    rows, starts = np.zeros((2, n_groups), np.uint32)
    return Scratch(
        Visits(np.empty(n_visits, np.uint32), np.empty(n_visits, np.uint16), levels, seen, arriving, needed),
        Log(rows, starts, np.empty(n_logged, np.uint32), np.empty(n_logged, np.uint16)),
        Tables(
            paths=new_table(n_rows, count_type),
            max_paths=2.0**24 if count_type == np.float32 else MAX_PATHS,
            shares=new_table(n_rows, np.float64),
            turns=new_table(1, np.uint32),
            weights=new_table(1, np.float64),
        ),
    )


@inlined
def take_sources(sources: Sources, first: int, size: int, turns: Rows, needed: Masks, tables: Tables) -> None:
    """Give each of `size` lanes its source."""
    for lane in range(size):
        row = sources.rows[first + lane]
        tables.paths[row, lane], needed[row] = 1, 1 << lane
        tables.turns[0, lane], tables.weights[0, lane] = turns[row], sources.weights[first + lane]


@inlined
def find_levels(
    outgoing: Arcs,
    incoming: Arcs,
    sources: Sources,
    first_source: int,
    size: int,
    visits: Visits,
    listed: Rows,
    stop: Stop,
) -> tuple[int, int]:
    """Returns the last level, which is empty, and the lanes of all visits. `listed` is spare memory."""
    (rows, masks, levels, seen, arriving, _), depths = visits, sources.depths
    deepest = shallowest = depths[first_source]
    for source in range(first_source, first_source + size):
        deepest, shallowest = max(deepest, depths[source]), min(shallowest, depths[source])
    first_row, end_row = sources.first_rows[first_source], sources.end_rows[first_source + size - 1]
    all_lanes, pull_cost = (
        uint16((1 << size) - 1),
        int64(incoming.starts[end_row] - incoming.starts[first_row]),
    )

    level = quads = lanes_served = 0
    first = end = uint64(0)
    while True:
        depth, level, n_listed = deepest - level, level + 1, uint64(0)
        crowded = ROWS_PER_QUAD * quads > int64(end_row - first_row)
        pulled = crowded & (PUSH_COST * quads > pull_cost)
        if not pulled:
            n_listed = _push(outgoing, rows, masks, first, end, arriving, listed)
        if crowded:
            n_listed = _list_waiting(first_row, end_row, all_lanes, seen, arriving, listed)
        if pulled:
            _pull(incoming, listed, n_listed, seen, arriving)
        first = end
        for at in range(n_listed):
            row = listed[at]
            new = uint16(arriving[row] & ~seen[row])
            # Always write, and keep it only if new: a branch here could not be predicted.
            rows[end], masks[end], arriving[row] = row, new, 0
            end += uint64(new != 0)
        for lane in range(size * (depth >= shallowest)):
            rows[end], masks[end] = sources.rows[first_source + lane], 1 << lane
            end += uint64(depths[first_source + lane] == depth)
        levels[level, FIRST], levels[level, END], levels[level, QUADS] = first, end, quads
        if ((first == end) & (depth < shallowest)) | stopped(stop):
            return level, lanes_served
        quads = 0
        for visit in range(first, end):
            row, mask = rows[visit], masks[visit]
            seen[row] |= mask
            lanes_served += count_bits(mask)
            quads += _quad_count(outgoing.starts, row)
            pull_cost -= _quad_count(incoming.starts, row) * (seen[row] == all_lanes)


@inlined
def _quad_count(starts: Rows, row: int) -> int:
    return int64(starts[row + ONE] - starts[row])


@inlined
def _push(
    outgoing: Arcs, rows: Rows, masks: Masks, first: int, end: int, arriving: Masks, listed: Rows
) -> int:
    """Mark and list the neighbors of these visits. Returns the length of the list."""
    (starts, quads), n_listed = outgoing, uint64(0)
    for visit in range(first, end):
        tail, mask = rows[visit], masks[visit]
        for quad in range(uint64(starts[tail]), uint64(starts[tail + ONE])):
            for place in range(QUAD):
                listed[n_listed] = head = quads[quad, place]
                arriving[head] |= mask
                n_listed += ONE
    return n_listed


@inlined
def _list_waiting(
    first_row: int, end_row: int, all_lanes: int, seen: Masks, arriving: Masks, listed: Rows
) -> int:
    """List the rows that some lane has not reached, and take the marks off the others."""
    n_listed = uint64(0)
    for row in range(uint64(first_row), uint64(end_row)):
        listed[n_listed] = row
        arriving[row] &= ~seen[row]
        n_listed += uint64(seen[row] != all_lanes)
    return n_listed


@inlined
def _pull(incoming: Arcs, listed: Rows, n_listed: int, seen: Masks, arriving: Masks) -> None:
    starts, quads = incoming
    for at in range(n_listed):
        row, near = listed[at], uint16(0)
        for quad in range(uint64(starts[row]), uint64(starts[row + ONE])):
            for place in range(QUAD):
                near = uint16(near | seen[quads[quad, place]])
        arriving[row] = near


@inlined
def aiming_at(row: int, turns: Any, targets: Targets) -> int:
    """The lanes for which a row is a target. `turns` are those of the sources."""
    return uint16(~lanes_below(turns, targets.turns[row]) * (targets.weights[row] > 0))


@inlined
def log_arcs(
    outgoing: Arcs,
    incoming: Arcs,
    last: int,
    turns: Any,
    targets: Targets,
    visits: Visits,
    log: Log,
    stop: Stop,
) -> bool:
    """Returns False if the log is full, or on a stop. Each level is scanned from the side with fewer arcs."""
    (rows, masks, levels, seen, arriving, needed), n_groups = visits, uint64(0)
    for level in range(last - 1, 0, -1):
        first = end = uint64(levels[level, FIRST])
        quads = 0
        for visit in range(first, uint64(levels[level, END])):
            row, mask = rows[visit], masks[visit]
            kept = uint16(mask & (needed[row] | aiming_at(row, turns, targets)))
            rows[end], masks[end] = row, kept
            seen[row] ^= mask
            needed[row] |= kept
            arriving[row] |= kept
            end += uint64(kept != 0)
            quads += _quad_count(incoming.starts, row) * (kept != 0)

        first_group, by_tails = n_groups, int64(levels[level, QUADS]) < quads
        arcs, marks, span = incoming, seen, (first, end)
        if by_tails:
            arcs, marks, span = outgoing, arriving, (uint64(levels[level - 1, FIRST]), first)
        n_groups, fits = _log_groups(arcs, rows, masks, span, marks, needed, log, first_group)
        if not fits or stopped(stop):
            return False
        levels[level, END], levels[level, BY_TAILS] = end, by_tails
        levels[level, FIRST_GROUP], levels[level, END_GROUP] = first_group, n_groups
        for visit in range(first, end):
            arriving[rows[visit]] = 0
        for at in range(log.starts[n_groups if by_tails else first_group], log.starts[n_groups]):
            needed[log.others[at]] |= log.masks[at]
    return True


@inlined
def _log_groups(
    arcs: Arcs,
    rows: Rows,
    masks: Masks,
    span: tuple[int, int],
    marks: Masks,
    needed: Masks,
    log: Log,
    group: int,
) -> tuple[int, bool]:
    """Log the arcs from a span of visits to marked rows. Returns the groups' end, and whether all fitted."""
    (starts, quads), (group_rows, group_starts, others, shared) = arcs, log
    logged = uint64(group_starts[group])
    for visit in range(span[0], span[1]):
        row, mask, used = rows[visit], masks[visit], uint16(0)
        first, end = uint64(starts[row]), uint64(starts[row + ONE])
        room = len(others) - int64(logged + AHEAD) - QUAD * int64(end - first)
        if (room < 0) | (int64(group + VISITS_AHEAD) >= len(group_rows)):
            return group, False
        for quad in range(first, end):
            for place in range(QUAD):
                other = quads[quad, place]
                lanes = uint16(mask & marks[other])
                others[logged], shared[logged], used = other, lanes, uint16(used | lanes)
                logged += uint64(lanes != 0)
        group_rows[group], group_starts[group + ONE] = row, logged
        needed[row] |= used
        group += uint64(used != 0)
    return group, True


@inlined
def carry(table: Table, log: Log, first_group: int, end_group: int, spread: bool) -> float:
    """Add each group's row to its others if `spread`, and else those to it. Returns the largest sum."""
    (rows, starts, others, masks), largest = log, where(0, load(table, 0), 0)
    for group in range(uint64(first_group), uint64(end_group)):
        prefetch_row(table, rows[group + VISITS_AHEAD])
        row, span = rows[group], range(uint64(starts[group]), uint64(starts[group + ONE]))
        own = load(table, row)
        if spread:
            for at in span:
                prefetch_row(table, others[at + AHEAD])
                other, sums = others[at], load(table, others[at])
                sums = where(masks[at], sums + own, sums)
                store(table, other, sums)
                largest = greater(largest, sums)
        else:
            for at in span:
                prefetch_row(table, others[at + AHEAD])
                own = where(masks[at], own + load(table, others[at]), own)
            store(table, row, own)
            largest = greater(largest, own)
    return greatest(largest)


@inlined
def count_paths(last: int, levels: Rows, log: Log, paths: Table, max_paths: float) -> bool:
    """Returns False if a count is too large."""
    for level in range(1, last):
        spread = levels[level, BY_TAILS] != 0
        if carry(paths, log, levels[level, FIRST_GROUP], levels[level, END_GROUP], spread) >= max_paths:
            return False
    return True


@inlined
def clear(sources: Sources, first: int, size: int, last: int, visits: Visits, tables: Tables) -> None:
    """Zero the rows that were visited, or all that the sources could reach if those are fewer."""
    (rows, _, levels, seen, arriving, needed), first_row = visits, uint64(sources.first_rows[first])
    n_visits, n_rows = uint64(levels[last, END]), sources.end_rows[first + size - 1] - first_row
    for at in range(min(n_visits, n_rows)):
        row = rows[at] if n_visits < n_rows else first_row + at
        if needed[row]:
            store(tables.paths, row, 0)
            store(tables.shares, row, 0)
        seen[row] = arriving[row] = needed[row] = 0
