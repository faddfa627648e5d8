"""Weighted dependencies of LANES neighboring sources at once.

Method: `search` logs the arcs that it follows, in an order that is topological in every lane.
Replaying the log forward counts the shortest paths, and backward it passes each target's weight to
the nodes on them. Exact.
Cost: about one scan of the component a batch.
Citation: Brandes, "A faster algorithm for betweenness centrality".

A batch that fills its log, or comes near a limit of the arithmetic, adds nothing and is reported
as not done. The caller gives its sources to `brandes`, which alone decides what to refuse.
"""

from chromabet.engine.arrays import Floats, Indices, Mask, Offsets
from chromabet.engine.jit.compiling import inlined, kernel, stopped
from chromabet.engine.jit.lanes import LANES, greater, greatest, lanes_below, load, store, total, where
from chromabet.engine.pairs import BARRIER
from chromabet.engine.parallel import Stop
from chromabet.engine.weighted.batches.layout import Layout
from chromabet.engine.weighted.batches.scratch import LaneMasks, Log, Position, Tables
from chromabet.engine.weighted.batches.search import GAVE_UP, search
from chromabet.engine.weighted.ties import Rule, discounted, is_precise

MAX_PATHS = 1e150
"""Up to here, a weight divided by a path count does not underflow."""


@kernel(_nrt=False)
def run_batches(
    layout: Layout,
    rule: Rule,
    sources: Indices,
    batches: Offsets,
    tables: Tables,
    log: Log,
    scores: Floats,
    done: Mask,
    stop: Stop,
) -> None:
    """Add the batches' dependencies to `scores`, which begins with the first batch's component."""
    for batch in range(len(batches)):
        own = sources[batches[batch, 0] : batches[batch, 1]]
        start, end = batches[batch, 2], batches[batch, 3]
        n_scans = search(layout, rule, own, start, end, tables, log, stop)
        if n_scans != GAVE_UP:
            _keep_last_scans(log, n_scans, tables.marks)
            done[batch] = _count_paths(rule, own, start, end, tables, log, n_scans)
        if done[batch]:
            _pass_back(layout, own, start, tables, log, n_scans, scores[start - batches[0, 2] :])
        if stopped(stop):
            return


@inlined
def _keep_last_scans(log: Log, n_scans: int, seen: LaneMasks) -> None:
    for scan in range(n_scans - 1, -1, -1):
        node, lanes = log.nodes[scan], log.lanes[scan]
        log.lanes[scan] = lanes & ~seen[node]
        seen[node] |= lanes


@inlined
def _count_paths(
    rule: Rule, sources: Indices, start: int, end: int, tables: Tables, log: Log, n_scans: int
) -> bool:
    """Count paths, and cut the log down to the arcs on them. Returns whether all stayed within the limits."""
    for node in range(end - start):
        store(tables.path_counts, node, 0.0)
    for lane, source in enumerate(sources):
        tables.path_counts[source - start, lane] = 1.0
    farthest = where(0, load(tables.distances, 0), 0)
    max_paths = where(0, load(tables.path_counts, 0), 0)
    shortest = rule.unreached
    first = kept = Position(0)
    for scan in range(n_scans):
        node, lanes, last = log.nodes[scan], log.lanes[scan], log.ends[scan + 1]
        here, counts = load(tables.distances, node), load(tables.path_counts, node)
        farthest, max_paths = greater(farthest, where(lanes, here, 0)), greater(max_paths, counts)
        for at in range(first, last):
            head, length = log.heads[at], log.lengths[at]
            on_path = lanes & ~lanes_below(load(tables.distances, head), discounted(here + length, rule))
            store(tables.path_counts, head, load(tables.path_counts, head) + where(on_path, counts, 0.0))
            log.heads[kept], log.on_path[kept] = head, on_path
            kept += Position(on_path != 0)
            shortest = min(shortest, length)
        first, log.ends[scan + 1] = last, kept
    return greatest(max_paths) <= MAX_PATHS and is_precise(greatest(farthest), shortest, rule)


@inlined
def _pass_back(
    layout: Layout, sources: Indices, start: int, tables: Tables, log: Log, n_scans: int, scores: Floats
) -> None:
    """Going back, a node's path count gives way to (its target weight + its dependency) / that count."""
    per_path = tables.path_counts
    for lane in range(LANES):
        tables.per_source[0, lane] = layout.source_weights[sources[lane]] if lane < len(sources) else 0.0
    source_weights = load(tables.per_source, 0)
    for lane, source in enumerate(sources):  # a source lies on none of its own paths
        tables.marks[source - start] &= ~(1 << lane)
    for scan in range(n_scans - 1, -1, -1):
        node, lanes = log.nodes[scan], log.lanes[scan]
        counts = load(per_path, node)
        behind = where(0, counts, 0.0)
        for at in range(log.ends[scan], log.ends[scan + 1]):
            behind = behind + where(log.on_path[at], load(per_path, log.heads[at]), 0.0)
        inner = lanes & tables.marks[node]
        scores[node] += total(where(inner, behind * counts * source_weights, 0.0))
        weight = layout.target_weights[start + node]
        store(per_path, node, where(lanes, behind + weight / counts, counts))
        if weight == BARRIER:
            store(per_path, node, where(lanes, 0.0, counts))
