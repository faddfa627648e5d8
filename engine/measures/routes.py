"""The shortest paths between two nodes: how many there are, and the first few.

Method: one search gives the arcs on shortest paths. Those that lead on to the target form an acyclic
graph without dead ends, whose paths are counted in Python's unbounded integers and listed depth first.
Cost: O(m log n), and then only the length of each path that is listed.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from chromabet.engine.arrays import Indices, Mask, Offsets
from chromabet.engine.graph import Graph
from chromabet.engine.jit.compiling import kernel
from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.parallel import Stop, Task, gather
from chromabet.engine.weighted.dijkstra import NO_NODE, Search, keep_shortest, new_search, settle
from chromabet.engine.weighted.rows import Rows
from chromabet.engine.weighted.ties import ImpreciseError, Lengths, Rule, with_lengths


@dataclass(frozen=True, eq=False)
class Routes:
    source: int
    target: int
    count: int
    length: float | None
    """None if there is no path."""
    onward: dict[int, list[int]]
    """The next steps from each node toward the target, in order of name."""

    def __iter__(self) -> Iterator[list[int]]:
        """The paths in dictionary order of their nodes' names."""
        path: list[int] = []
        waiting = [(0, self.source)] if self.count else []
        while waiting:
            depth, node = waiting.pop()
            path[depth:] = [node]
            if node == self.target:
                yield path.copy()
            else:
                waiting += ((depth + 1, head) for head in reversed(self.onward[node]))


def shortest_routes(graph: Graph, source: int, target: int) -> Routes:
    """`source` and `target` are positions. A node has one path to itself, of length 0."""
    tails, arcs = with_lengths(
        graph, lambda lengths, rule: _arcs_toward(graph, lengths, rule, source, target)
    )
    onward: defaultdict[int, list[int]] = defaultdict(list)
    counts = defaultdict(int, {target: 1})
    lengths: dict[int, float] = {target: 0}
    steps = [1] * len(arcs) if graph.distances is None else graph.distances[arcs].tolist()
    for tail, head, step in zip(tails.tolist(), graph.indices[arcs].tolist(), steps, strict=True):
        onward[tail].append(head)
        counts[tail] += counts[head]
        lengths[tail] = step + lengths[head]
    for heads in onward.values():
        heads.sort(key=lambda head: (str(graph.nodes[head]), head))
    length = lengths.get(source)
    if isinstance(length, float) and math.isfinite(length) and not length.is_integer():
        length = float(f"{length:.15g}")  # 0.1 + 0.2 is 0.3
    return Routes(source, target, counts[source], length, dict(onward))


def _arcs_toward(
    graph: Graph, lengths: Lengths, rule: Rule, source: int, target: int
) -> tuple[Indices, Offsets]:
    """The tails and positions of the arcs on the pair's shortest paths, those near the target first."""
    rows = Rows(graph.indptr, graph.indices, lengths)
    task = Task(_search_job, (rows, rule, source, target), jobs_by_count(1, 1), interruptible=True)
    return gather("Searching", task, threads=1)[0]


def _search_job(
    rows: Rows, rule: Rule, source: int, target: int, job: slice, _: None, stop: Stop
) -> tuple[Indices, Offsets]:
    search, leads = new_search(rows, rule), np.arange(len(rows.indptr) - 1) == target
    useful = np.zeros(len(rows.heads), np.bool_)
    imprecise = _mark_arcs(rows, rule, np.array([source], np.int32), search, leads, useful, stop)
    if imprecise != NO_NODE:
        raise ImpreciseError(imprecise)
    places = np.flatnonzero(useful)[::-1]
    return search.tails[places], search.arcs[places]


@kernel(_nrt=False)
def _mark_arcs(
    rows: Rows, rule: Rule, sources: Indices, search: Search, leads: Mask, useful: Mask, stop: Stop
) -> int:
    _, n_arcs = settle(rows, rule, sources, search, stop)
    n_arcs, imprecise = keep_shortest(rows, rule, search, n_arcs)
    for at in range(n_arcs - 1, -1, -1):
        if leads[rows.heads[search.arcs[at]]]:
            useful[at] = leads[search.tails[at]] = True
    return imprecise
