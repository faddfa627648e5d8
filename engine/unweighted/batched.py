"""Exact unweighted betweenness for a batch of sources at once, one in each vector lane.

Method: Brandes's two passes. The outward one is that of `search`, and the inward one passes shares back
along its log. Nothing is subtracted, so a true zero stays 0.0.
Cost: O(n + m) time per source at worst.
Citation: Brandes, "A faster algorithm for betweenness centrality".
"""

import numpy as np
from numba import int64, uint64

from chromabet.engine.arrays import Floats
from chromabet.engine.jit.compiling import inlined, kernel, stopped
from chromabet.engine.jit.lanes import LANES, convert, load, prefetch_row, store, total, where
from chromabet.engine.pairs import BARRIER
from chromabet.engine.parallel import Stop
from chromabet.engine.unweighted import search
from chromabet.engine.unweighted.layout import Arcs, Sources, Targets
from chromabet.engine.unweighted.search import (
    BY_TAILS,
    END,
    END_GROUP,
    FIRST,
    FIRST_GROUP,
    Log,
    Tables,
    Visits,
)


@kernel(_nrt=False)
def add_dependencies(
    outgoing: Arcs,
    incoming: Arcs,
    sources: Sources,
    targets: Targets,
    min_sharing: float,
    visits: Visits,
    log: Log,
    tables: Tables,
    scores: Floats,
    stop: Stop,
) -> tuple[int, bool]:
    """Add to `scores` the dependencies of the sources, in order, for as long as lanes suit them.

    It gives up when a count overflows, when the log is full, or when visits serve fewer than `min_sharing`
    lanes on average. Returns how many sources are done, and whether a count overflowed.
    """
    n_visits = lanes_served = 0
    for done in range(0, len(sources.rows), LANES):
        if lanes_served < min_sharing * n_visits:
            return done, False
        size = min(LANES, len(sources.rows) - done)
        search.take_sources(sources, done, size, targets.turns, visits.needed, tables)
        last, served = search.find_levels(outgoing, incoming, sources, done, size, visits, log.others, stop)
        logged = search.log_arcs(outgoing, incoming, last, load(tables.turns, 0), targets, visits, log, stop)
        counted = logged and search.count_paths(last, visits.levels, log, tables.paths, tables.max_paths)
        if counted:
            for lane in range(size):  # a source lies on none of its own paths
                tables.paths[sources.rows[done + lane], lane] = 0
            _pass_back(last, targets, visits, log, tables, scores, stop)
        search.clear(sources, done, size, last, visits, tables)
        if not counted:
            return done, logged
        n_visits, lanes_served = n_visits + int64(visits.levels[last, END]), lanes_served + served
    return len(sources.rows), False


@inlined
def _pass_back(
    last: int, targets: Targets, visits: Visits, log: Log, tables: Tables, scores: Floats, stop: Stop
) -> None:
    (rows, masks, levels, _, _, _), paths, shares = visits, tables.paths, tables.shares
    turns, source_weights = load(tables.turns, 0), load(tables.weights, 0)
    for level in range(last - 1, 1, -1):
        for visit in range(uint64(levels[level, FIRST]), uint64(levels[level, END])):
            row, mask, upcoming = rows[visit], masks[visit], rows[visit + search.VISITS_AHEAD]
            prefetch_row(shares, upcoming)
            behind, counts = load(shares, row), convert(load(paths, row), np.float64)
            scores[row] += total(where(mask, behind * counts * source_weights, 0))
            weight = targets.weights[row]
            behind = where(mask & search.aiming_at(row, turns, targets), behind + weight / counts, behind)
            store(shares, row, where(mask, 0, behind) if weight == BARRIER else behind)
        spread = levels[level, BY_TAILS] == 0
        search.carry(shares, log, levels[level, FIRST_GROUP], levels[level, END_GROUP], spread)
        if stopped(stop):
            return
