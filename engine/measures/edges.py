"""Edge betweenness: for each edge, the sum over pairs of the share of their shortest paths that use it.

Method: Brandes's two passes, with the credit noted on each arc as it passes back. Without lengths,
the outward pass is the lane search of unweighted betweenness. With lengths, sources run
one by one under the tie rule of weighted betweenness. Exact.
Cost: O(n + m) a source without lengths, O(m log n) with them.
Citation: Brandes, "On variants of shortest-path betweenness centrality and their generic computation".
"""

from functools import partial

import numpy as np
from numba import uint16

from chromabet.engine.arrays import Floats, Indices, Mask, spans
from chromabet.engine.components import component_labels
from chromabet.engine.graph import Graph, arc_tails, has_one_length
from chromabet.engine.jit.compiling import inlined, kernel, stopped
from chromabet.engine.jit.lanes import LANES, load, store, total, where
from chromabet.engine.jobs import JOB_WORK, jobs_by_work
from chromabet.engine.pairs import MAX_PATHS, Pass, passes, too_many_paths
from chromabet.engine.parallel import Stop, Task, add_up
from chromabet.engine.unweighted import batched
from chromabet.engine.unweighted import search as lanes
from chromabet.engine.unweighted.layout import ONE, Layout, Sources, Targets, lay_out
from chromabet.engine.weighted.dependencies import thinning_pays
from chromabet.engine.weighted.dijkstra import (
    NO_NODE,
    Search,
    count_paths,
    forget,
    keep_shortest,
    new_search,
    settle,
)
from chromabet.engine.weighted.grsp import needed_edges
from chromabet.engine.weighted.rows import Rows, edges_of, rows_of
from chromabet.engine.weighted.ties import ImpreciseError, Lengths, Rule, with_lengths

LABEL = "Edge betweenness"
MAX_JOBS = 256
TINY_WORK = 50_000
"""Up to this many nodes times arcs, single searches are done before anything could be laid out."""


def edge_betweenness(
    graph: Graph, *, sources: Mask | None = None, targets: Mask | None = None, threads: int | None = None
) -> Floats:
    """Raw scores in the order of `edge_list`, over the pairs that `betweenness` would count.

    >>> from chromabet.engine.graph import build_graph
    >>> edge_betweenness(build_graph("abcd", [0, 1, 2], [1, 2, 3])).tolist()
    [3.0, 4.0, 3.0]
    """
    counted = passes(graph, sources, targets)
    if graph.n_nodes * len(graph.indices) > TINY_WORK and has_one_length(graph):
        return _by_levels(graph, counted, threads)
    return with_lengths(graph, partial(_by_lengths, graph, counted, threads))


# Without lengths


def _by_levels(graph: Graph, counted: list[Pass], threads: int | None) -> Floats:
    labels, everyone = component_labels(graph), np.ones(graph.n_nodes, np.bool_)
    by_arc = np.zeros(len(graph.indices))
    for sources, weights in counted:
        layout = lay_out(graph, labels, everyone, sources.astype(np.float64))
        work, arguments = layout.work(), (layout, layout.targets(weights, directed=graph.directed))
        jobs = jobs_by_work(work, JOB_WORK, max_jobs=MAX_JOBS, together=lanes.BATCH)
        scratch = partial(batched.Memory, graph.n_nodes, len(graph.indices))
        task = Task(_lanes_job, arguments, jobs, scratch=scratch, interruptible=work.sum() > JOB_WORK)
        flows = np.zeros(len(by_arc))
        add_up(LABEL, task, flows, threads=threads)
        by_arc[spans(graph.indptr[layout.nodes], np.diff(layout.indptr))] += flows
    if graph.directed:
        return by_arc
    tails = arc_tails(graph)
    upward = tails < graph.indices
    return by_arc[upward] + by_arc[~upward][np.argsort(graph.indices[~upward], kind="stable")]


def _lanes_job(layout: Layout, targets: Targets, job: slice, memory: batched.Memory, stop: Stop) -> Floats:
    flows, sources = np.zeros(len(layout.indices)), layout.sources.part(job.start, job.stop)
    if len(memory.run(_flow_in_lanes, sources, layout, targets, flows, stop).rows) and not stop[0]:
        raise too_many_paths()
    return flows


@kernel(_nrt=False)
def _flow_in_lanes(
    sources: Sources,
    search: lanes.Search,
    shares: batched.Shares,
    layout: Layout,
    targets: Targets,
    flows: Floats,
    stop: Stop,
) -> tuple[int, bool]:
    for done in range(0, len(sources.rows), search.paths.shape[1]):
        batch = range(done, min(done + search.paths.shape[1], len(sources.rows)))
        last, _, trusted = lanes.count_paths(layout.outgoing, layout.incoming, sources, batch, search, stop)
        for lane in range(0, (batch.stop - done) * trusted, LANES):
            batched.take_group(sources, batch, lane, targets, shares)
            _pass_back(layout, last, lane, targets, search, shares, flows, stop)
            batched.clear_shares(sources, batch, last, search, shares)
        lanes.clear(sources, batch, last, search)
        if not trusted or stopped(stop):
            return done, not trusted
    return len(sources.rows), False


@inlined
def _pass_back(
    layout: Layout,
    last: int,
    first_lane: int,
    targets: Targets,
    search: lanes.Search,
    shares: batched.Shares,
    flows: Floats,
    stop: Stop,
) -> None:
    """Meanwhile, `needed` holds the lanes in which a row is at a later level, and has a share."""
    table, needed, (kept_rows, kept_masks) = shares.table, shares.needed, shares.here
    turns = load(shares.turns, 0)
    for level in range(last - 1, 0, -1):
        n_kept = 0
        for visit in range(search.levels[level, lanes.FIRST], search.levels[level, lanes.END]):
            if stopped(stop):
                return
            tail, mask = search.rows[visit], uint16(search.masks[visit] >> first_lane)
            if not mask:
                continue
            counts = batched.counts_of(tail, first_lane, search)
            kept = uint16(mask & batched.aiming_at(tail, turns, targets))
            behind = where(kept, targets.weights[tail] / counts, 0)
            for arc in range(np.uint64(layout.indptr[tail]), np.uint64(layout.indptr[tail + ONE])):
                head = np.uint32(layout.indices[arc])
                onward = uint16(mask & needed[head])
                if onward:
                    share = where(onward, load(table, head), 0)
                    flows[arc] += total(share * counts)
                    behind, kept = behind + share, uint16(kept | onward)
            store(table, tail, load(table, tail) + behind)
            kept_rows[n_kept], kept_masks[n_kept] = tail, kept
            n_kept += 1
        for at in range(n_kept):
            needed[kept_rows[at]] |= kept_masks[at]


# With lengths


def _by_lengths(
    graph: Graph, counted: list[Pass], threads: int | None, lengths: Lengths, rule: Rule
) -> Floats:
    kept = np.arange(graph.n_edges)
    if thinning_pays(graph, sum(int(each.sources.sum()) for each in counted)):
        kept = needed_edges(graph, lengths, rule, thorough=False, threads=threads)
    rows, origins = rows_of(edges_of(graph, lengths).take(kept))
    flows, scratch = np.zeros(len(origins)), partial(new_search, rows, rule)
    for flags, weights in counted:
        sources = np.flatnonzero(flags).astype(np.int32)
        work = np.full(len(sources), len(flows))
        jobs, arguments = jobs_by_work(work, JOB_WORK, max_jobs=MAX_JOBS), (rows, rule, sources, weights)
        task = Task(_singles_job, arguments, jobs, scratch=scratch, interruptible=work.sum() > JOB_WORK)
        add_up(LABEL, task, flows, threads=threads)
    return np.bincount(kept[origins], flows, minlength=graph.n_edges).astype(np.float64)


def _singles_job(
    rows: Rows, rule: Rule, sources: Indices, weights: Floats, job: slice, search: Search, stop: Stop
) -> Floats:
    flows = np.zeros(len(rows.heads))
    imprecise, fits = _flow_singly(
        rows, rule, sources[job], weights, search, np.zeros(len(weights)), flows, stop
    )
    if imprecise != NO_NODE:
        raise ImpreciseError(imprecise)
    if not fits:
        raise too_many_paths()
    return flows


@kernel(_nrt=False)
def _flow_singly(
    rows: Rows,
    rule: Rule,
    sources: Indices,
    weights: Floats,
    own: Search,
    behind: Floats,
    flows: Floats,
    stop: Stop,
) -> tuple[int, bool]:
    """Returns NO_NODE or where a sum was imprecise, and whether the paths were few enough to count."""
    imprecise, max_paths, turn = NO_NODE, 0.0, 0
    while turn < len(sources) and imprecise == NO_NODE and max_paths <= MAX_PATHS and not stopped(stop):
        n_nodes, n_arcs = settle(rows, rule, sources[turn : turn + 1], own, stop)
        n_arcs, imprecise = keep_shortest(rows, rule, own, n_arcs)
        count_paths(rows, sources[turn], own, n_arcs)
        for at in range(n_arcs - 1, -1, -1):
            arc, tail = own.arcs[at], own.tails[at]
            head = rows.heads[arc]
            flow = own.path_counts[tail] / own.path_counts[head] * (weights[head] + behind[head])
            flows[arc] += flow
            behind[tail] += flow
        for node in own.order[:n_nodes]:
            behind[node], max_paths = 0.0, max(max_paths, own.path_counts[node])
        forget(rule, own, n_nodes)
        turn += 1
    return imprecise, max_paths <= MAX_PATHS
