"""Sums of the weighted distances that lead to each node, by the searches of weighted betweenness.

No path is counted, so ties do not matter and the lengths are added as the floats that they are.
Cost: about one scan of the component for a batch of sources in lanes, and O(m log n) for a single one.
"""

from functools import partial

import numpy as np

from chromabet.engine.arrays import Floats, Indices, Offsets
from chromabet.engine.components import component_labels
from chromabet.engine.graph import Graph
from chromabet.engine.jit.compiling import kernel, stopped
from chromabet.engine.jit.lanes import LANES, count_bits, lanes_below, load, total, where
from chromabet.engine.jobs import JOB_WORK, jobs_by_work
from chromabet.engine.parallel import Stop, Task, add_up
from chromabet.engine.weighted.batches.layout import Layout, Plan, plan_batches
from chromabet.engine.weighted.batches.scratch import Log, Scratch, Tables, new_scratch
from chromabet.engine.weighted.batches.search import GAVE_UP, search
from chromabet.engine.weighted.dependencies import LANE_NODES, thinning_pays
from chromabet.engine.weighted.detours import unbeaten_arcs
from chromabet.engine.weighted.dijkstra import Search, forget, new_search, settle
from chromabet.engine.weighted.rows import Rows
from chromabet.engine.weighted.ties import TOLERANCE, Rule

COUNT, LENGTHS, INVERSES, SEARCHED = range(4)
"""The columns of a node's sums: the others that reach it, their distances, and the inverses of these.

A job in lanes adds a fourth, which is 1 for the sources that it finished.
"""

MAX_JOBS = 256
FLOATS = Rule(TOLERANCE, np.inf, np.inf, 1.0)


def weighted_sums(graph: Graph, distances: Floats, threads: int | None) -> Floats:
    n, rows = graph.n_nodes, Rows(graph.indptr, graph.indices, distances)
    if thinning_pays(graph, n):
        rows = rows.take(unbeaten_arcs(rows, FLOATS, directed=graph.directed, threads=threads))
    labels, sums = component_labels(graph), np.zeros((n, 4))
    sizes, steps = np.bincount(labels)[labels], len(rows.heads)
    in_lanes = (sizes >= LANE_NODES.start) & (sizes < LANE_NODES.stop)
    if in_lanes.any() and n * steps > JOB_WORK:
        weights = np.ones(n), np.ones(n)
        plan = plan_batches(rows, FLOATS, labels, in_lanes, weights, directed=graph.directed, threads=threads)
        jobs = jobs_by_work(np.full(len(plan.batches), LANES * steps), JOB_WORK, max_jobs=MAX_JOBS)
        batches = Task(_batches_job, (plan, n), jobs, scratch=partial(new_scratch, plan), interruptible=True)
        add_up("Distances", batches, sums, threads=threads)

    left = np.flatnonzero((sums[:, SEARCHED] == 0) & (np.diff(rows.indptr) > 0)).astype(np.int32)
    singles = Task(
        _sources_job,
        (rows, left),
        jobs_by_work(np.full(len(left), steps), JOB_WORK, max_jobs=MAX_JOBS),
        scratch=partial(new_search, rows, FLOATS),
        interruptible=len(left) * steps > JOB_WORK,
    )
    add_up("Distances", singles, sums, threads=threads)
    return sums[:, :SEARCHED]


def _batches_job(plan: Plan, n: int, job: slice, scratch: Scratch, stop: Stop) -> Floats:
    sums = np.zeros((n, 4))
    _add_batches(plan.layout, FLOATS, plan.nodes, plan.sources, plan.batches[job], *scratch, sums, stop)
    return sums


def _sources_job(rows: Rows, sources: Indices, job: slice, own: Search, stop: Stop) -> Floats:
    sums = np.zeros((len(own.distances), 4))
    _add_searches(rows, FLOATS, sources[job], own, sums, stop)
    return sums


@kernel(_nrt=False)
def _add_batches(
    layout: Layout,
    rule: Rule,
    nodes: Indices,
    sources: Indices,
    batches: Offsets,
    tables: Tables,
    log: Log,
    sums: Floats,
    stop: Stop,
) -> None:
    for batch in range(len(batches)):
        some = sources[batches[batch, 0] : batches[batch, 1]]
        start, end = batches[batch, 2], batches[batch, 3]
        if search(layout, rule, some, start, end, tables, log, stop) == GAVE_UP:
            return
        for row in range(start, end):
            node, distances = nodes[row], load(tables.distances, row - start)
            others = lanes_below(0.0, distances) & lanes_below(distances, rule.unreached)
            sums[node, COUNT] += count_bits(others)
            sums[node, LENGTHS] += total(where(others, distances, 0))
            sums[node, INVERSES] += total(where(others, 1.0 / distances, 0))
        for source in some:
            sums[nodes[source], SEARCHED] = 1


@kernel(_nrt=False)
def _add_searches(rows: Rows, rule: Rule, sources: Indices, own: Search, sums: Floats, stop: Stop) -> None:
    for turn in range(len(sources)):
        n_nodes, _ = settle(rows, rule, sources[turn : turn + 1], own, stop)
        if stopped(stop):
            return
        for node in own.order[1:n_nodes]:
            sums[node, COUNT] += 1
            sums[node, LENGTHS] += own.distances[node]
            sums[node, INVERSES] += 1 / own.distances[node]
        forget(rule, own, n_nodes)
