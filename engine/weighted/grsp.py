"""GRSP: drop each edge whose ends are joined by a strictly shorter path. No shortest path changes.

Method: search from each node no farther than its longest edge that is still in doubt. `detours` first
finds most of what can go, so that the searches run on a thin graph. An undirected edge needs a search
from one end only.
Cost: O(n m log n) at worst, and far less when edges are short beside the graph's diameter.
Citation: the thesis on colored betweenness, appendix A, which runs every search to its end.
"""

from functools import partial

import numpy as np

from chromabet.engine.arrays import Mask, Offsets
from chromabet.engine.graph import Graph, arc_tails
from chromabet.engine.jit.compiling import inlined, kernel, stopped
from chromabet.engine.jobs import jobs_by_work
from chromabet.engine.parallel import Stop, Task, gather
from chromabet.engine.weighted.detours import LABEL, unbeaten_arcs
from chromabet.engine.weighted.dijkstra import Search, forget, new_search
from chromabet.engine.weighted.heap import clear, pop, push
from chromabet.engine.weighted.rows import Edges, Rows, edges_of, rows_of
from chromabet.engine.weighted.ties import Length, Lengths, Rule, discounted, extended

ARCS_PER_JOB = 1 << 15


def needed_edges(
    graph: Graph, lengths: Lengths, rule: Rule, *, thorough: bool, threads: int | None
) -> Offsets:
    """The positions in `edge_list` of the edges that stay, ascending. Unless `thorough`, some could still go."""
    rows = Rows(graph.indptr, graph.indices, lengths)
    unbeaten = unbeaten_arcs(rows, rule, directed=graph.directed, threads=threads)
    kept = np.flatnonzero(unbeaten if graph.directed else unbeaten[arc_tails(graph) < graph.indices])
    if not thorough:
        return kept
    edges = edges_of(graph, lengths)
    kept = kept[np.argsort(edges.lengths[kept])]
    return np.sort(kept[~_find_redundant(edges.take(kept), rule, threads)])


def _find_redundant(edges: Edges, rule: Rule, threads: int | None) -> Mask:
    """The edges come shortest first."""
    rows, origins = rows_of(edges)
    degrees = np.diff(rows.indptr)
    if edges.directed:
        in_doubt = np.ones(len(origins), np.bool_)
    else:
        # The end with fewer edges has fewer nodes near it, and so the cheaper search.
        rank = np.argsort(np.argsort(degrees, kind="stable"))
        in_doubt = np.repeat(rank, degrees) < rank[rows.heads]

    jobs = jobs_by_work(degrees, ARCS_PER_JOB)
    task = Task(_mark_job, (rows, in_doubt, rule), jobs, scratch=partial(new_search, rows, rule))
    beaten = np.concatenate([np.zeros(0, np.bool_), *gather(LABEL, task, threads=threads)])
    redundant = np.zeros(len(edges.tails), np.bool_)
    redundant[origins[beaten]] = True
    return redundant


def _mark_job(rows: Rows, in_doubt: Mask, rule: Rule, nodes: slice, search: Search, stop: Stop) -> Mask:
    beaten = np.zeros(rows.indptr[nodes.stop] - rows.indptr[nodes.start], np.bool_)
    _mark(rows, in_doubt, rule, nodes.start, nodes.stop, search, beaten, stop)
    return beaten


@kernel(_nrt=False)
def _mark(
    rows: Rows,
    in_doubt: Mask,
    rule: Rule,
    first: int,
    last: int,
    search: Search,
    beaten: Mask,
    stop: Stop,
) -> None:
    """`beaten` has a flag for each arc of the nodes from `first` to `last`."""
    distances, heap = search.distances, search.heap
    for source in range(first, last):
        start, end = rows.indptr[source], rows.indptr[source + 1]
        distances[source] = 0
        size, n_settled, longest = push(heap, 0, np.uint32(source), distances[source]), 0, end - 1
        while size and not stopped(stop):
            while longest >= start and (not in_doubt[longest] or _is_beaten(rows, rule, longest, search)):
                longest -= 1
            if longest < start or heap.keys[0] >= rows.lengths[longest]:
                break
            node, size = pop(heap, size)
            search.order[n_settled] = node
            n_settled += 1
            size = _relax_within(rows, node, rows.lengths[longest], search, size)
        for arc in range(start, end):
            beaten[arc - rows.indptr[first]] = _is_beaten(rows, rule, arc, search)
        for node in heap.nodes[:size]:
            distances[node] = rule.unreached
        clear(heap, size)
        forget(rule, search, n_settled)


@inlined
def _is_beaten(rows: Rows, rule: Rule, arc: int, search: Search) -> bool:
    return search.distances[rows.heads[arc]] < discounted(rows.lengths[arc], rule)


@inlined
def _relax_within(rows: Rows, tail: int, horizon: Length, search: Search, size: int) -> int:
    here = search.distances[tail]
    for arc in range(np.uint64(rows.indptr[tail]), np.uint64(rows.indptr[tail + 1])):
        head, there = np.uint32(rows.heads[arc]), extended(here, rows.lengths[arc])
        if there >= horizon:
            break
        if there < search.distances[head]:
            search.distances[head] = there
            size = push(search.heap, size, head, there)
    return size
