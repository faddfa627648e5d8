"""Weighted betweenness over ordered pairs: which kernel takes which source, and in which jobs."""

from functools import partial

import numpy as np

from chromabet.engine.arrays import Floats, Indices
from chromabet.engine.components import component_labels
from chromabet.engine.graph import Graph, keeping_arcs
from chromabet.engine.jobs import JOB_WORK, jobs_by_work
from chromabet.engine.pairs import BARRIER
from chromabet.engine.parallel import Stop, Task, add_up
from chromabet.engine.unweighted.trees import peel_trees
from chromabet.engine.weighted import brandes
from chromabet.engine.weighted.batches.layout import MAX_NODES, Plan, plan_batches
from chromabet.engine.weighted.batches.replay import run_batches
from chromabet.engine.weighted.batches.scratch import Scratch, new_scratch
from chromabet.engine.weighted.detours import unbeaten_arcs
from chromabet.engine.weighted.dijkstra import Search, new_search
from chromabet.engine.weighted.rows import Rows
from chromabet.engine.weighted.ties import Lengths, Rule, with_lengths

Weights = tuple[Floats, Floats]

# Work is counted in arcs to scan, with a node as NODE_WORK arcs.
NODE_WORK = 16
BATCH_SEARCHES = 4
"""A batch takes about as long as this many single searches."""
TINY_WORK = 400_000
"""Less than this is done before threads or lanes could be set up."""
MAX_JOBS = 2048

GRSP_DEGREE = 16
GRSP_SEARCHES = 200
"""GRSP pays from this mean degree and this number of searches."""
LANE_NODES = range(32, MAX_NODES)
"""The sizes of the components that are searched in lanes."""
LANE_SOURCES = 8
LANE_CLOSENESS = 0.5
"""The least number of sources next to a node, on average. Scattered sources do not stay in step."""


def dependencies(
    graph: Graph,
    source_weights: Floats,
    target_weights: Floats,
    *,
    tolerant: bool = False,
    threads: int | None = None,
) -> Floats:
    """For each node, the sum over ordered pairs of other nodes of their share of shortest paths through it.

    The pair (s, t) counts `source_weights[s] * target_weights[t]` times. A source of weight 0 costs
    nothing, a node on no path scores exactly 0.0, and any number of threads gives the same bits.
    With `tolerant`, lengths tie within a tolerance even if they could be added exactly.
    """
    weights = np.array(source_weights, np.float64), np.array(target_weights, np.float64)
    return with_lengths(
        graph, lambda lengths, rule: _solve(graph, lengths, rule, weights, threads), tolerant=tolerant
    )


def _solve(graph: Graph, lengths: Lengths, rule: Rule, weights: Weights, threads: int | None) -> Floats:
    rows, degrees = Rows(graph.indptr, graph.indices, lengths), np.diff(graph.indptr)
    is_source = (weights[0] > 0) & (degrees > 0)
    sources = np.flatnonzero(is_source).astype(np.int32)
    if len(sources) * (len(lengths) + NODE_WORK * graph.n_nodes) <= TINY_WORK:
        never = np.zeros(1, np.bool_)
        return brandes.from_sources(rows, rule, sources, weights, new_search(rows, rule), never)

    labels = component_labels(graph)
    # Under a tolerance, the length of a path inside a tree has a say in ties, so the tree must stay.
    if not (graph.directed or rule.tolerance or BARRIER in weights[1]) and (degrees == 1).any():
        peeled = peel_trees(graph, labels, *weights)
        kept = np.repeat(peeled.core, degrees) & peeled.core[graph.indices]
        in_core = peeled.source_weights, peeled.target_weights
        return peeled.scores + _solve(keeping_arcs(graph, kept), lengths[kept], rule, in_core, threads)

    # All of these describe the component of each node.
    n_nodes, n_arcs, n_sources = (np.bincount(labels, of)[labels] for of in (None, degrees, is_source))
    in_lanes = (n_nodes >= LANE_NODES.start) & (n_nodes < LANE_NODES.stop) & (n_sources >= LANE_SOURCES)
    in_lanes &= n_sources / n_nodes * n_arcs / n_nodes >= LANE_CLOSENESS
    dense_work = n_arcs[is_source & (n_arcs >= GRSP_DEGREE * n_nodes)].sum()
    if dense_work >= GRSP_SEARCHES * len(lengths) and lengths.max() / 2 > lengths.min():
        rows = rows.take(unbeaten_arcs(rows, rule, directed=graph.directed, threads=threads))

    scores, work = np.zeros(graph.n_nodes), n_arcs + NODE_WORK * n_nodes
    if in_lanes.any():
        plan = plan_batches(rows, rule, labels, in_lanes, weights, directed=graph.directed, threads=threads)
        is_source[plan.nodes[plan.sources]] = False
        jobs = jobs_by_work(
            BATCH_SEARCHES * work[plan.nodes[plan.batches[:, 2]]], JOB_WORK, max_jobs=MAX_JOBS
        )
        batches = Task(_batches_job, (rows, rule, weights, plan), jobs, scratch=partial(new_scratch, plan))
        add_up("Betweenness", batches, scores, threads=threads)

    if is_source.any():
        others = np.flatnonzero(is_source).astype(np.int32)
        jobs = jobs_by_work(work[others], JOB_WORK, max_jobs=MAX_JOBS)
        singles = Task(
            _sources_job, (rows, rule, weights, others), jobs, scratch=partial(new_search, rows, rule)
        )
        add_up("Betweenness", singles, scores, threads=threads)
    return scores


def _batches_job(
    rows: Rows, rule: Rule, weights: Weights, plan: Plan, job: slice, scratch: Scratch, stop: Stop
) -> Floats:
    batches = plan.batches[job]
    nodes = plan.nodes[batches[0, 2] : batches[-1, 3]]
    part, done = np.zeros(len(nodes)), np.zeros(len(batches), np.bool_)
    run_batches(plan.layout, rule, plan.sources, batches, *scratch, part, done, stop)
    sources = plan.nodes[plan.sources[batches[0, 0] : batches[-1, 1]]]
    if len(left := sources[np.repeat(~done, batches[:, 1] - batches[:, 0])]):
        scores = brandes.from_sources(rows, rule, left, weights, new_search(rows, rule), stop)
    else:
        scores = np.zeros(len(weights[0]))
    scores[nodes] += part
    return scores


def _sources_job(
    rows: Rows, rule: Rule, weights: Weights, sources: Indices, job: slice, search: Search, stop: Stop
) -> Floats:
    return brandes.from_sources(rows, rule, sources[job], weights, search, stop)


def thinning_pays(graph: Graph, n_sources: int) -> bool:
    """Whether to drop the edges that a detour beats, before so many searches of the whole graph."""
    return len(graph.indices) >= GRSP_DEGREE * graph.n_nodes and n_sources >= GRSP_SEARCHES
