"""Exact unweighted betweenness: cuts the sources into jobs, and gives each the kernel that suits it.

Hanging trees are scored without a search. A job then starts on the quickest kernel, with path counts
in 16 bits, and hands its remaining sources on: to wider counts when those overflow, and to the
scalar kernel when the widest do too or when the lanes share too little, as on a long cycle. Each choice
depends on the job alone, so the number of threads changes no bit.
"""

from functools import cached_property, partial

import numpy as np

from chromabet.engine.arrays import Floats, Indices, Offsets
from chromabet.engine.components import component_labels
from chromabet.engine.graph import Graph
from chromabet.engine.jobs import JOB_WORK, jobs_by_count, jobs_by_work
from chromabet.engine.pairs import BARRIER, too_many_paths
from chromabet.engine.parallel import Part, Stop, Task, TaskOf, add_up, gather
from chromabet.engine.unweighted import batched, scalar, search
from chromabet.engine.unweighted.layout import Layout, Targets, lay_out
from chromabet.engine.unweighted.trees import Peeled, peel_trees

# Work is counted in steps: one source following one arc.
TINY_WORK = 250_000
"""Up to here the scalar kernel is done before anything could be laid out."""
LAYOUT_WORK_PER_ARC = 8
"""What a layout costs. A handful of sources, or components of a handful of nodes, take less."""
MAX_JOB_WORK = 500_000_000
JOBS = 128
MAX_JOBS = 3000
"""Each returns a number for every node. With more, rank 0 could not add them up as fast as 1,000 cores work."""

MIN_SHARING = 2.5
"""A visit in lanes costs about as much as this many scalar ones."""


def dependencies(
    graph: Graph, source_weights: Floats, target_weights: Floats, *, threads: int | None = None
) -> Floats:
    """`chromabet.engine.betweenness.dependencies`, for checked weights and edges of one length."""
    as_given = graph.indptr, graph.indices, source_weights, target_weights
    if np.count_nonzero(source_weights) * len(graph.indices) <= TINY_WORK:
        return _solve_as_given(*as_given, slice(None), None, np.zeros(1, np.bool_))

    labels = component_labels(graph)
    work = np.bincount(labels, np.diff(graph.indptr))[labels[source_weights > 0]].sum()
    if work <= LAYOUT_WORK_PER_ARC * len(graph.indices):
        task = Task(_solve_as_given, as_given, jobs_by_count(1, 1), interruptible=work > JOB_WORK)
        return gather("Betweenness", task, threads=threads)[0]

    if graph.directed or BARRIER in target_weights:
        peeled = Peeled(np.ones(graph.n_nodes, bool), source_weights, target_weights, np.zeros(graph.n_nodes))
    else:
        peeled = peel_trees(graph, labels, source_weights, target_weights)
    if peeled.source_weights.any():
        layout = lay_out(graph, labels, peeled.core, peeled.source_weights)
        targets, sums = (
            layout.targets(peeled.target_weights, directed=graph.directed),
            np.zeros(len(layout.nodes)),
        )
        add_up("Betweenness", core_task(layout, targets), sums, threads=threads)
        peeled.scores[layout.nodes] += sums
    return peeled.scores


def _solve_as_given(
    indptr: Offsets,
    indices: Indices,
    source_weights: Floats,
    target_weights: Floats,
    job: slice,
    _: None,
    stop: Stop,
) -> Floats:
    n, sources = len(source_weights), source_weights.nonzero()[0]
    rows, weights = sources.astype(np.uint32), source_weights[sources]
    scratch, scores = scalar.new_scratch(n, len(indices)), np.zeros(n)
    turns = np.zeros(n, np.uint32)
    if scalar.add_dependencies(indptr, indices, rows, weights, target_weights, turns, scratch, scores, stop):
        _refuse_barriers(target_weights)
    return scores


def core_task(layout: Layout, targets: Targets) -> TaskOf[Part]:
    """The searches from all the layout's sources."""
    work, scratch = layout.work(), partial(_Scratch, len(layout.nodes), len(layout.indices))
    return Task(
        _solve_job, (layout, targets), _jobs(work), scratch=scratch, interruptible=work.sum() > JOB_WORK
    )


def _jobs(work: Offsets) -> list[slice]:
    """Cut the sources, which take this much work each, into whole batches of similar work."""
    each = np.clip(work.sum() // JOBS, JOB_WORK, MAX_JOB_WORK)
    return jobs_by_work(work, each, max_jobs=MAX_JOBS, together=search.BATCH)


class _Scratch(batched.Memory):
    def __init__(self, n_rows: int, n_arcs: int) -> None:
        super().__init__(n_rows, n_arcs)
        self.scores = np.zeros(n_rows)

    @cached_property
    def single(self) -> scalar.Scratch:
        return scalar.new_scratch(self.n_rows, self.n_arcs)


def _solve_job(layout: Layout, targets: Targets, job: slice, scratch: _Scratch, stop: Stop) -> Part:
    """The rows that the job's sources can reach, and their dependencies there."""
    sources = layout.sources.part(job.start, job.stop)
    rows, arcs = slice(sources.first_rows[0], sources.end_rows[-1]), (layout.outgoing, layout.incoming)
    sources = scratch.run(
        batched.add_dependencies, sources, *arcs, targets, MIN_SHARING, scratch.scores, stop
    )
    if len(sources.rows) and not stop[0]:
        given = layout.indptr, layout.indices, sources.rows, sources.weights, *targets
        if scalar.add_dependencies(*given, scratch.single, scratch.scores, stop):
            _refuse_barriers(targets.weights)
    part = Part(rows, scratch.scores[rows].copy())
    scratch.scores[rows] = 0
    return part


def _refuse_barriers(target_weights: Floats) -> None:
    """Counts with exponents serve plain betweenness only."""
    if BARRIER in target_weights:
        raise too_many_paths()
