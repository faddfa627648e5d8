"""Exact unweighted betweenness for a batch of sources at once, one in each vector lane.

Method: Brandes's two passes. The outward one is that of `search`. The inward one passes shares back in 64 bits, and
so for a *group* of LANES sources at a time. A row of shares takes 64 times the cache of a mask, so at each level
the masks alone first list the arcs that lead on to a target. Nothing is subtracted, so a true zero stays 0.0.
Cost: O(n + m) time per source at worst. Besides the search's, a thread's memory is 160 bytes a node and 6 an arc.
Citation: Brandes, "A faster algorithm for betweenness centrality".

Here and in `search`, inner loops use `while` or a signed `range`, since numba's unsigned one is slow.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint16, uint64
from numpy.typing import NDArray

from chromabet.engine.arrays import Floats
from chromabet.engine.jit.compiling import inlined, kernel, stopped
from chromabet.engine.jit.lanes import (
    LANES,
    convert,
    lanes_below,
    load,
    new_table,
    prefetch_row,
    store,
    total,
    where,
)
from chromabet.engine.pairs import BARRIER
from chromabet.engine.parallel import Stop
from chromabet.engine.unweighted.layout import ONE, QUAD, Arcs, Rows, Sources, Targets
from chromabet.engine.unweighted.search import (
    COUNT_TYPES,
    END,
    FIRST,
    SOURCES,
    Search,
    Table,
    clear,
    count_paths,
    new_search,
    quad_count,
    rows_to_clear,
)

ARCS_AHEAD: Any = np.uint64(20)
VISITS_AHEAD: Any = np.uint64(6)
"""A row is fetched this many arcs or visits before it is used. The lists have that much room to spare."""

Masks = NDArray[np.uint16]


class Listed(NamedTuple):
    """Rows, each with some lanes of the group."""

    rows: Rows
    masks: Masks


class Shares(NamedTuple):
    """One thread's memory for a pass back. Between groups, `table`, `marks` and `needed` hold only zeros."""

    table: Table
    """The target weight at and behind a node, for each path that arrives there."""
    marks: Masks
    needed: Masks
    """For each row, the lanes in which a share has arrived."""
    here: Listed
    before: Listed
    """The visits of a level, and of the one before it."""
    owners: Rows
    ends: Rows
    others: Listed
    """The arcs between those levels: `owners[i]` is joined to `others` from `ends[i]` up to `ends[i + 1]`."""
    turns: Table
    weights: Table
    """Single rows, with the turn and the weight of each source."""


def new_shares(n_rows: int, n_arcs: int) -> Shares:
    def listed(size: int) -> Listed:
        return Listed(np.zeros(size, np.uint32), np.zeros(size, np.uint16))

    n_visits = n_rows + LANES + int(VISITS_AHEAD)  # a source's own visit is one more
    marks, needed = np.zeros((2, n_rows), np.uint16)
    owners, ends = np.zeros((2, n_visits), np.uint32)
    turns, weights = new_table(1, np.uint32), new_table(1, np.float64)
    lists = listed(n_visits), listed(n_visits), owners, ends, listed(n_arcs + 1 + int(ARCS_AHEAD))
    return Shares(new_table(n_rows, np.float64), marks, needed, *lists, turns, weights)


class Memory:
    """One thread's. A type of counts that no job needs is neither compiled nor given any."""

    def __init__(self, n_rows: int, n_arcs: int) -> None:
        self.n_rows, self.n_arcs = n_rows, n_arcs
        self.search, self.shares = cache(partial(new_search, n_rows)), new_shares(n_rows, n_arcs)

    def run(self, in_lanes: Callable[..., tuple[int, bool]], sources: Sources, *arguments: Any) -> Sources:
        """Call a kernel like `add_dependencies`, again with wider counts if they overflow. Returns what it left."""
        for count_type in COUNT_TYPES:
            done, overflowed = in_lanes(sources, self.search(count_type), self.shares, *arguments)
            sources = sources.part(done)
            if not overflowed:
                break
        return sources


@kernel(_nrt=False)
def add_dependencies(
    sources: Sources,
    search: Search,
    shares: Shares,
    outgoing: Arcs,
    incoming: Arcs,
    targets: Targets,
    min_sharing: float,
    scores: Floats,
    stop: Stop,
) -> tuple[int, bool]:
    """Add to `scores` the dependencies of the sources, in order, for as long as lanes suit them.

    It gives up when a count overflows, or when visits serve fewer than `min_sharing` lanes on average.
    Returns how many sources are done, and whether a count overflowed.
    """
    n_visits = lanes_served = 0
    for done in range(0, len(sources.rows), search.paths.shape[1]):
        if lanes_served < min_sharing * n_visits or stopped(stop):
            return done, False
        batch = range(done, min(done + search.paths.shape[1], len(sources.rows)))
        last, served, trusted = count_paths(outgoing, incoming, sources, batch, search, stop)
        for lane in range(0, (batch.stop - done) * trusted, LANES):
            take_group(sources, batch, lane, targets, shares)
            _pass_back(outgoing, incoming, last, lane, targets, search, shares, scores, stop)
            clear_shares(sources, batch, last, search, shares)
        clear(sources, batch, last, search)
        if not trusted:
            return done, True
        n_visits, lanes_served = n_visits + int64(search.levels[last, END]), lanes_served + served
    return len(sources.rows), False


@inlined
def take_group(sources: Sources, batch: range, first_lane: int, targets: Targets, shares: Shares) -> None:
    for lane in range(LANES):
        source = min(batch.start + first_lane + lane, batch.stop - 1)
        shares.turns[0, lane] = targets.turns[sources.rows[source]]
        shares.weights[0, lane] = sources.weights[source]


@inlined
def counts_of(row: int, first_lane: int, search: Search) -> Any:
    return convert(
        load(search.paths, uint64(row * search.paths.shape[1] + first_lane) // uint64(LANES)), np.float64
    )


@inlined
def aiming_at(row: int, turns: Any, targets: Targets) -> int:
    """The lanes for which a row is a target. `turns` are those of the sources."""
    return uint16(~lanes_below(turns, targets.turns[row]) * (targets.weights[row] > 0))


@inlined
def _pass_back(
    outgoing: Arcs,
    incoming: Arcs,
    last: int,
    first_lane: int,
    targets: Targets,
    search: Search,
    shares: Shares,
    scores: Floats,
    stop: Stop,
) -> None:
    marks, here, before, n_here = shares.marks, shares.here, shares.before, 0
    for level in range(last - 1, 0, -1):
        n_kept = _keep_needed(here, n_here, targets, shares)
        quads = _settle(incoming, here, n_kept, first_lane, targets, search, shares, scores)
        n_here, quads_before = _list_visits(outgoing, level, first_lane, search, before)
        spread = quads < quads_before  # the arcs are scanned from the side with fewer
        arcs, scanned, n_scanned, marked, n_marked = outgoing, before, n_here, here, n_kept
        if spread:
            arcs, scanned, n_scanned, marked, n_marked = incoming, here, n_kept, before, n_here
        for visit in range(n_marked):
            marks[marked.rows[uint64(visit)]] = marked.masks[uint64(visit)]
        _carry(_list_arcs(arcs, scanned, n_scanned, shares), spread, shares)
        for visit in range(n_marked):
            marks[marked.rows[uint64(visit)]] = 0
        here, before = before, here
        if stopped(stop):
            return


@inlined
def _keep_needed(visits: Listed, n_visits: int, targets: Targets, shares: Shares) -> int:
    """Cut the visits down to the lanes that end there or lead on to a target. Returns how many are left."""
    (rows, masks), turns, n_kept = visits, load(shares.turns, 0), uint64(0)
    for visit in range(n_visits):
        row, mask = rows[uint64(visit)], masks[uint64(visit)]
        kept = uint16(mask & (shares.needed[row] | aiming_at(row, turns, targets)))
        rows[n_kept], masks[n_kept] = row, kept
        n_kept += uint64(kept != 0)
    return int64(n_kept)


@inlined
def _settle(
    incoming: Arcs,
    visits: Listed,
    n_visits: int,
    first_lane: int,
    targets: Targets,
    search: Search,
    shares: Shares,
    scores: Floats,
) -> int:
    """Score the visits for all that lies behind them, and add their own shares. Returns their quads."""
    table, turns, source_weights, quads = shares.table, load(shares.turns, 0), load(shares.weights, 0), 0
    for visit in range(n_visits):
        row, mask = visits.rows[uint64(visit)], visits.masks[uint64(visit)]
        prefetch_row(table, visits.rows[uint64(visit) + VISITS_AHEAD])
        behind, counts, weight = load(table, row), counts_of(row, first_lane, search), targets.weights[row]
        scores[row] += total(where(mask, behind * counts * source_weights, 0))
        behind = where(mask & aiming_at(row, turns, targets), behind + weight / counts, behind)
        store(table, row, where(mask, 0, behind) if weight == BARRIER else behind)
        shares.needed[row] |= mask
        quads += quad_count(incoming, row)
    return quads


@inlined
def _list_visits(
    outgoing: Arcs, level: int, first_lane: int, search: Search, listed: Listed
) -> tuple[int, int]:
    """List the group's visits at a level. Returns how many there are, and their quads.

    A source lies on none of its own paths, so its visit is left out.
    """
    count, quads = uint64(0), 0
    for visit in range(int64(search.levels[level, FIRST]), int64(search.levels[level, SOURCES])):
        listed.masks[count] = mask = uint16(search.masks[uint64(visit)] >> first_lane)
        listed.rows[count] = row = search.rows[uint64(visit)]
        count += uint64(mask != 0)
        quads += quad_count(outgoing, row) * (mask != 0)
    return int64(count), quads


@inlined
def _list_arcs(arcs: Arcs, visits: Listed, n_visits: int, shares: Shares) -> int:
    """List the arcs from these visits to marked rows. Returns the number of their owners."""
    (starts, quads), (others, masks) = arcs, shares.others
    n_owners = n_arcs = uint64(0)
    for visit in range(n_visits):
        row, mask, used = visits.rows[uint64(visit)], visits.masks[uint64(visit)], uint16(0)
        quad, end = uint64(starts[row]), uint64(starts[row + ONE])
        while quad < end:
            for place in range(QUAD):
                other = quads[quad, place]
                lanes = uint16(mask & shares.marks[other])
                others[n_arcs], masks[n_arcs], used = other, lanes, uint16(used | lanes)
                n_arcs += uint64(lanes != 0)
            quad += ONE
        shares.owners[n_owners], shares.ends[n_owners + ONE] = row, n_arcs
        shares.needed[row] |= used
        n_owners += uint64(used != 0)
    return int64(n_owners)


@inlined
def _carry(n_owners: int, spread: bool, shares: Shares) -> None:
    """Add each owner's shares to its others if `spread`, and else those to it."""
    table, (others, masks), at = shares.table, shares.others, uint64(0)
    for owner in range(n_owners):
        prefetch_row(table, shares.owners[uint64(owner) + VISITS_AHEAD])
        row, end = shares.owners[uint64(owner)], uint64(shares.ends[uint64(owner) + ONE])
        own = load(table, row)
        if spread:
            while at < end:
                prefetch_row(table, others[at + ARCS_AHEAD])
                other = others[at]
                store(table, other, load(table, other) + where(masks[at], own, 0))
                shares.needed[other] |= masks[at]
                at += ONE
        else:
            while at < end:
                prefetch_row(table, others[at + ARCS_AHEAD])
                own = own + where(masks[at], load(table, others[at]), 0)
                at += ONE
            store(table, row, own)


@inlined
def clear_shares(sources: Sources, batch: range, last: int, search: Search, shares: Shares) -> None:
    first_row, count, visited = rows_to_clear(sources, batch, last, search)
    for at in range(count):
        row = search.rows[uint64(at)] if visited else first_row + uint64(at)
        if shares.needed[row]:
            store(shares.table, row, 0)
            shares.needed[row] = 0
