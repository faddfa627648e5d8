"""Arranges a graph so that neighboring sources can be searched together, one in each lane.

Each component gets a hub. Its nodes are renumbered in preorder of the tree of shortest paths to
the hub, so that consecutive sources lie close together and see the graph much alike. The way
through the hub bounds every distance from above before a search has begun.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromabet.engine.arrays import Floats, Indices, Mask, Offsets, running_total, spans
from chromabet.engine.jit.compiling import kernel
from chromabet.engine.jit.lanes import LANES
from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.parallel import Stop, Task, gather
from chromabet.engine.weighted.dijkstra import NO_NODE, Search, new_search, settle
from chromabet.engine.weighted.rows import Rows, reversed_rows
from chromabet.engine.weighted.ties import Lengths, Rule, extended

Heads = NDArray[np.unsignedinteger]
"""In 16 bits where they fit: a search streams them all from memory."""

MAX_NODES = 1 << 20
"""A component must have fewer. Its tables would take too much memory."""
ROUGH_CAP = 2**15 - 1
"""Rough lengths are rounded down and stop here, so that two of them never add up to ROUGH_UNKNOWN."""
ROUGH_UNKNOWN = 2**16 - 1
SLACK_STEP = 32
"""A row is sorted by slack, `rough_length - from_hub[head]`, to within this much."""
LONGEST_CHAIN = 32
"""Longer chains are cut, so that lanes that enter one apart can catch up with each other."""
MIN_REACH = 1 / 4
"""A batch pays for its whole component, so the hub of a directed one must reach this share of it."""


class Layout(NamedTuple):
    """Rows and per-node values in the new numbering. Heads count from the first node of their component."""

    indptr: NDArray[np.uint64]
    heads: Heads
    lengths: Lengths
    rough_lengths: NDArray[np.uint16]
    in_chain: Mask
    """Whether a node is reached from one side at a time, so that it gains nothing by waiting in a queue."""
    scales: Floats
    """Turns a length in this node's component into a rough one."""
    to_hub: Floats
    from_hub: Floats
    """Both are scaled like rough lengths, but not rounded."""
    source_weights: Floats
    target_weights: Floats


class Plan(NamedTuple):
    layout: Layout
    nodes: Indices
    """The old number of each node."""
    sources: Indices
    """The sources that lanes can take, in the new numbering."""
    batches: Offsets
    """One row a batch: the start and end of its part of `sources`, then of its component's nodes."""


def plan_batches(
    rows: Rows,
    rule: Rule,
    labels: Indices,
    chosen: Mask,
    weights: tuple[Floats, Floats],
    *,
    directed: bool,
    threads: int | None,
) -> Plan:
    """Lay out the components, named by `labels`, whose nodes are `chosen`."""
    incoming = reversed_rows(rows, directed=directed)
    hubs = _busiest(np.diff(rows.indptr) * np.diff(incoming.indptr), labels, chosen)
    trees = Task(_tree_job, ([incoming, rows], rule, hubs), jobs_by_count(2, 1))
    (to_hub, places), (from_hub, _) = gather("Measuring distances to hubs", trees, threads=threads)
    nodes = np.lexsort((places, labels)).astype(np.int32)
    nodes = nodes[chosen[nodes]]
    to_hub, from_hub, labels = to_hub[nodes], from_hub[nodes], labels[nodes]
    starts, ends = np.searchsorted(labels, labels), np.searchsorted(labels, labels, side="right")
    reach = np.bincount(starts, np.isfinite(from_hub)).astype(np.int64)[starts]

    # The scale follows the bulk of the distances: a few huge ones must not blur all the others.
    typical = from_hub[np.lexsort((from_hub, labels))[starts + reach * 9 // 10]]
    scales = ROUGH_CAP / (3 * np.maximum(typical, 1e-300))
    with np.errstate(over="ignore"):
        to_hub, from_hub = to_hub * scales, from_hub * scales
        arcs = _sorted_rows(rows, nodes, starts, scales, from_hub)
    in_chain = np.diff(incoming.indptr)[nodes] <= (1 if directed else 2)
    in_chain[::LONGEST_CHAIN] = False
    layout = Layout(*arcs, in_chain, scales, to_hub, from_hub, weights[0][nodes], weights[1][nodes])

    fits = (layout.source_weights > 0) & np.isfinite(to_hub) & (reach >= MIN_REACH * (ends - starts))
    sources = np.flatnonzero(fits).astype(np.int32)
    turns = np.arange(len(sources)) - np.searchsorted(sources, starts[sources])
    cuts = np.append(np.flatnonzero(turns % LANES == 0), len(sources))
    leaders = sources[cuts[:-1]]
    return Plan(
        layout, nodes, sources, np.column_stack((cuts[:-1], cuts[1:], starts[leaders], ends[leaders]))
    )


def _busiest(traffic: Offsets, labels: Indices, chosen: Mask) -> Indices:
    candidates = np.flatnonzero(chosen)
    candidates = candidates[np.argsort(-traffic[candidates], kind="stable")]
    return candidates[np.unique(labels[candidates], return_index=True)[1]].astype(np.int32)


def _tree_job(
    sides: list[Rows], rule: Rule, hubs: Indices, job: slice, _: None, stop: Stop
) -> tuple[Floats, Offsets]:
    """Each node's distance from its hub, and its place in preorder. Nodes that are not reached come last."""
    (rows,) = sides[job]
    search = new_search(rows, rule)
    n_nodes, n_arcs = settle(rows, rule, hubs, search, stop)
    n = len(search.distances)
    parents, places = np.full(n, NO_NODE, np.int32), np.full(n, n)
    _number_in_preorder(rows, search, n_nodes, n_arcs, parents, np.ones(n, np.int64), places)
    return np.where(search.distances == rule.unreached, np.inf, search.distances), places


@kernel(_nrt=False)
def _number_in_preorder(
    rows: Rows, search: Search, n_nodes: int, n_arcs: int, parents: Indices, sizes: Offsets, places: Offsets
) -> None:
    distances = search.distances
    for at in range(n_arcs - 1, -1, -1):  # the first arc to give a node its distance has the last word
        arc, tail = search.arcs[at], search.tails[at]
        if extended(distances[tail], rows.lengths[arc]) == distances[rows.heads[arc]] != 0:
            parents[rows.heads[arc]] = tail
    for at in range(n_nodes - 1, -1, -1):
        node = search.order[at]
        if parents[node] != NO_NODE:
            sizes[parents[node]] += sizes[node]
    for node in search.order[:n_nodes]:  # from here on, `sizes` is the part of a subtree that has its places
        parent, places[node] = parents[node], 0
        if parent != NO_NODE:
            places[node] = places[parent] + sizes[parent]
            sizes[parent] += sizes[node]
        sizes[node] = 1


def _sorted_rows(
    rows: Rows, nodes: Indices, starts: Offsets, scales: Floats, from_hub: Floats
) -> tuple[NDArray[np.uint64], Heads, Lengths, NDArray[np.uint16]]:
    """The rows of `nodes`, renumbered. Each begins with the arcs that gain most on the way through the hub."""
    degrees = np.diff(rows.indptr)[nodes]
    indptr, arcs = running_total(degrees), spans(rows.indptr[nodes], degrees)
    numbers = np.empty(len(rows.indptr) - 1, np.int64)
    numbers[nodes] = np.arange(len(nodes))
    heads, lengths = numbers[rows.heads[arcs]], rows.lengths[arcs]
    rough_lengths = np.minimum(lengths * np.repeat(scales, degrees), ROUGH_CAP).astype(np.uint16)
    slack = np.maximum(rough_lengths - from_hub[heads], -2 * ROUGH_CAP)  # no search ends a row down there
    order = _order_in_rows(indptr, ((slack + 2 * ROUGH_CAP) / SLACK_STEP).astype(np.int64))
    places = np.arange(len(nodes)) - starts
    local: Heads = places.astype(np.uint16 if places.max() < 2**16 else np.uint32)
    return indptr.astype(np.uint64), local[heads[order]], lengths[order], rough_lengths[order]


def _order_in_rows(indptr: Offsets, keys: Offsets) -> Offsets:
    """The arcs in a stable order of their 12-bit keys, each within its own row."""
    # Sorting values that carry their position is several times as quick as argsort.
    degrees = np.diff(indptr)
    tails, firsts = np.repeat(np.arange(len(degrees)), degrees), np.repeat(indptr[:-1], degrees)
    packed = tails << 32 | keys * MAX_NODES | np.arange(len(keys)) - firsts
    return firsts + (np.sort(packed) & (MAX_NODES - 1))
