"""Exact unweighted betweenness for a batch of sources at once, one in each vector lane.

Method: Brandes's two passes. The outward one is that of `search`. The inward one passes shares back in the
same way: negated on odd levels, and pushed or pulled. Nothing is subtracted from a number of its own
sign, so a true zero stays 0.0.
Cost: O(n + m) time per source at worst.
Citation: Brandes, "A faster algorithm for betweenness centrality".
"""

import numpy as np
from numba import int64

from chromabet.engine.arrays import Floats
from chromabet.engine.jit.compiling import inlined, kernel, stopped
from chromabet.engine.jit.lanes import (
    LANES,
    convert,
    count_bits,
    load,
    prefetch,
    prefetch_row,
    store,
    total,
    where,
)
from chromabet.engine.pairs import BARRIER
from chromabet.engine.parallel import Stop
from chromabet.engine.unweighted.layout import ONE, QUAD, Arcs, Sources
from chromabet.engine.unweighted.search import (
    PUSH_COST,
    Scratch,
    clear,
    count_paths,
    next_batch,
    quads_of,
    sum_neighbors,
)

VISITS_AHEAD = np.uint64(8)
"""The inward pass fetches a visit's own rows this early, for graphs whose tables outgrow the cache."""


@kernel(_nrt=False)
def add_dependencies(
    outgoing: Arcs,
    incoming: Arcs,
    sources: Sources,
    target_weights: Floats,
    min_sharing: float,
    scratch: Scratch,
    scores: Floats,
    stop: Stop,
) -> tuple[int, bool]:
    """Add to `scores` the dependencies of the sources, in order, for as long as lanes suit them.

    It gives up when a count overflows, or when visits serve fewer than `min_sharing` lanes on average.
    Returns how many sources are done, and whether a count overflowed. A stop leaves `scratch` unusable.
    """
    done = visits = lanes_served = 0
    while done < len(sources.rows) and lanes_served >= min_sharing * visits:
        batch = next_batch(sources, done)
        levels, overflowed = count_paths(outgoing, incoming, sources, batch, scratch, stop)
        if not (overflowed or stopped(stop)):
            lanes_served += _pass_back(outgoing, incoming, levels, target_weights, scratch, scores, stop)
        if stopped(stop):
            break
        clear(batch, scratch.level_starts[levels], scratch)
        if overflowed:
            return done, True
        visits += int64(scratch.level_starts[levels])
        done += batch.size
    return done, False


@inlined
def _pass_back(
    outgoing: Arcs,
    incoming: Arcs,
    levels: int,
    target_weights: Floats,
    scratch: Scratch,
    scores: Floats,
    stop: Stop,
) -> int:
    """The inward pass, from the level before the empty last one. Returns how many lanes it served."""
    source_weights, lanes_served = load(scratch.source_weights, 0), 0
    for level in range(levels - 2, 0, -1):
        pushed = PUSH_COST * scratch.level_quads[level + 1] < scratch.level_quads[level]
        if pushed:
            _push_shares(incoming, level + 1, scratch, stop)
        for visit in range(scratch.level_starts[level], scratch.source_starts[level]):
            if stopped(stop):
                return 0
            _prefetch_visit(outgoing, min(visit + VISITS_AHEAD, scratch.source_starts[level] - ONE), scratch)
            row, mask = scratch.visit_rows[visit], scratch.visit_masks[visit]
            shares = load(scratch.shares, row)
            behind = shares if pushed else sum_neighbors(scratch.shares, outgoing, row, level)
            counts = convert(load(scratch.paths, row), np.float64)
            scores[row] += total(where(mask, behind * counts * source_weights, 0))
            weight = target_weights[row]
            store(scratch.shares, row, where(mask, behind + weight / counts, shares))
            if weight == BARRIER:
                store(scratch.shares, row, 0)
            scratch.seen[row] &= ~mask
            lanes_served += count_bits(mask)
    return lanes_served


@inlined
def _prefetch_visit(arcs: Arcs, visit: np.uint64, scratch: Scratch) -> None:
    row = scratch.visit_rows[visit]
    prefetch(scratch.paths, int64(row) * LANES)
    prefetch_row(scratch.shares, row)
    prefetch(arcs.quads, int64(arcs.starts[row]) * QUAD)


@inlined
def _push_shares(incoming: Arcs, level: int, scratch: Scratch, stop: Stop) -> None:
    """Add a level's shares to the one before, which is all that `seen` still holds of its neighbors."""
    for visit in range(scratch.level_starts[level], scratch.source_starts[level]):
        if stopped(stop):
            break
        head, mask = scratch.visit_rows[visit], scratch.visit_masks[visit]
        shares = load(scratch.shares, head)
        for quad in quads_of(incoming, head):
            for place in range(QUAD):
                tail = incoming.quads[quad, place]
                passed = where(mask & scratch.seen[tail], shares, 0)
                store(scratch.shares, tail, load(scratch.shares, tail) - passed)
