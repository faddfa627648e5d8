"""Nodes that their neighbors alone prove to lie on no shortest path.

Method: a node is bypassed if each two of its neighbors are joined by an edge that is strictly shorter
than the way through it. Without lengths or direction, that is a node whose neighbors form a clique.
Cost: the sum of its neighbors' degrees for a bypassed node; most others fail at one of their first pairs.
Citation: Ufimtsev and Bhowmick's paper on group testing for high betweenness, section 3.3.
"""

import numpy as np

from chromabet.engine.arrays import Mask
from chromabet.engine.graph import Graph
from chromabet.engine.jit.compiling import inlined, kernel, stopped
from chromabet.engine.jobs import jobs_by_count, size_of
from chromabet.engine.parallel import Stop, Task, gather
from chromabet.engine.weighted.rows import Rows, reversed_rows
from chromabet.engine.weighted.ties import Lengths, Rule, discounted, extended, with_lengths

NODES_PER_JOB = 1024


def bypassed(graph: Graph, *, threads: int | None = None) -> Mask:
    """One flag per node. A flagged node has betweenness 0."""
    n = graph.n_nodes

    def flag(lengths: Lengths, rule: Rule) -> Mask:
        rows = Rows(graph.indptr, graph.indices, lengths)
        rows_back = reversed_rows(rows, directed=graph.directed)
        task = Task(_flag_job, (rows, rows_back, rule), jobs_by_count(n, NODES_PER_JOB), interruptible=True)
        return np.concatenate(gather("Culling", task, threads=threads))

    return with_lengths(graph, flag) if graph.n_edges else np.ones(n, np.bool_)


def _flag_job(rows: Rows, rows_back: Rows, rule: Rule, job: slice, _: None, stop: Stop) -> Mask:
    flags = np.zeros(size_of(job), np.bool_)
    _flag(rows, rows_back, rule, job.start, flags, stop)
    return flags


@kernel(_nrt=False)
def _flag(rows: Rows, rows_back: Rows, rule: Rule, first: int, flags: Mask, stop: Stop) -> None:
    for at in range(len(flags)):
        flags[at] = not stopped(stop) and _is_bypassed(rows, rows_back, rule, first + at)


@inlined
def _is_bypassed(rows: Rows, rows_back: Rows, rule: Rule, node: int) -> bool:
    for arc_in in range(rows_back.indptr[node], rows_back.indptr[node + 1]):
        before = rows_back.heads[arc_in]
        # Both rows are in ascending order, so one walk along that of `before` finds all the shortcuts.
        shortcut, end = rows.indptr[before], rows.indptr[before + 1]
        for arc_out in range(rows.indptr[node], rows.indptr[node + 1]):
            after = rows.heads[arc_out]
            if after == before:
                continue
            while shortcut < end and rows.heads[shortcut] < after:
                shortcut += 1
            if shortcut == end or rows.heads[shortcut] != after:
                return False
            through = extended(rows_back.lengths[arc_in], rows.lengths[arc_out])
            if not rows.lengths[shortcut] < discounted(through, rule):
                return False
    return True
