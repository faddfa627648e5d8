"""The betweenness of many supervertices, without contracting the graph for any.

A test replaces its members by one supervertex. Let d'(v) be the distance between it and node v,
over c'(v) shortest paths. A pair (s, t) of other nodes, at distance d in the original graph, adds

    1                                    if d'(s) + d'(t) < d,
    c'(s) c'(t) / (c'(s) c'(t) + b)      if they tie, where b old shortest paths avoid every member,

and else nothing.

Method: one search from each supervertex, then one from each source, which serves all the tests. b is
counted along the source's shortest paths, with a test in each lane. Exact; `ties` says what ties.
Cost: O(n (n + m)) lane operations for each row of tests.
Citation: Ufimtsev and Bhowmick's paper on group testing for high betweenness, which runs Brandes's
algorithm once for each test.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numba import uint32, uint64
from numpy.typing import NDArray

from chromabet.engine.arrays import Floats, Indices, Offsets
from chromabet.engine.graph import Graph
from chromabet.engine.jit.compiling import inlined, kernel
from chromabet.engine.jit.lanes import lanes_below, load, new_table, store, where
from chromabet.engine.jobs import jobs_by_count, size_of
from chromabet.engine.parallel import Stop, Task, add_up, stream
from chromabet.engine.screening.searches import searched
from chromabet.engine.weighted.dijkstra import Search, new_search
from chromabet.engine.weighted.rows import Rows, reversed_rows
from chromabet.engine.weighted.ties import Lengths, Rule, discounted, with_lengths

WIDTH = 32
"""Tests in a row of lanes. Wide rows spread the cost of branching on a node's predecessors."""
SOURCES_PER_JOB = 64
MAX_TABLE_CELLS = 2**23
"""Nodes times tests held at once: up to 128 MB, or twice that if directed. More tests take more passes."""

_NO_ROW = -1
_MAX_STEPS = np.uint16(2**16 - 1)


class _Network(NamedTuple):
    rows: Rows
    rule: Rule
    directed: bool
    weighted: bool

    @property
    def n_nodes(self) -> int:
        return len(self.rows.indptr) - 1


class Reach(NamedTuple):
    """Paths between nodes and supervertices. Test `b * WIDTH + k` is lane `k` of row `b * n + node`.

    A member has no paths to its own supervertex, so that no pair that it ends is counted.
    """

    distances: Lengths
    path_counts: Floats


class Tests(NamedTuple):
    inward: Reach
    outward: Reach
    members: NDArray[np.uint64]
    """For each row, the mask of the tests that hold the node."""


class Scratch(NamedTuple):
    """One source's shortest paths. Nodes that lead on to a target are *inner*, and get a row of `avoiding`."""

    search: Search
    row_of: Indices
    inner: Indices
    """The node of each row. A row comes before those of its predecessors."""
    starts: Offsets
    """A node's predecessors have the rows `predecessors[starts[node]:starts[node + 1]]`."""
    predecessors: Indices
    avoiding: Floats
    """In each lane, the shortest paths from the source that hold no member of that test."""


def supervertex_scores(graph: Graph, groups: Sequence[Indices], *, threads: int | None = None) -> Floats:
    """For each group of distinct nodes, its raw betweenness in the graph in which it alone is contracted.

    >>> from chromabet.engine.graph import build_graph
    >>> path = build_graph("abcde", [0, 1, 2, 3], [1, 2, 3, 4])
    >>> supervertex_scores(path, [np.int32([2]), np.int32([1, 3]), np.int32([0, 4])]).tolist()
    [4.0, 3.0, 0.5]
    """
    if not (graph.n_edges and groups):
        return np.zeros(len(groups))
    n = graph.n_nodes
    passes = jobs_by_count(len(groups), max(MAX_TABLE_CELLS // n // WIDTH, 1) * WIDTH)

    def score(lengths: Lengths, rule: Rule) -> Floats:
        rows = Rows(graph.indptr, graph.indices, lengths)
        network = _Network(rows, rule, graph.directed, graph.weighted)
        backward = network._replace(rows=reversed_rows(rows, directed=graph.directed))
        scores = np.zeros(len(groups))
        for some in passes:
            label = f"Group tests {some.start + 1:,} to {some.stop:,} of {len(groups):,}"
            tests = _tests(network, backward, groups[some], threads)
            arguments, scratch = (network, tests, size_of(some)), partial(_new_scratch, rows, rule)
            task = Task(_pairs_job, arguments, jobs_by_count(n, SOURCES_PER_JOB), scratch=scratch)
            add_up(label, task, scores[some], threads=threads)
        return scores

    if graph.weighted or n >= _MAX_STEPS:
        return with_lengths(graph, score)
    # Reading the tables is most of the work, and counts of steps fit a quarter of the room.
    return score(np.ones(len(graph.indices), np.uint16), Rule(0.0, _MAX_STEPS, _MAX_STEPS, 1.0))


def _tests(network: _Network, backward: _Network, groups: Sequence[Indices], threads: int | None) -> Tests:
    members = np.zeros((-(-len(groups) // WIDTH), network.n_nodes), np.uint64)
    for test, group in enumerate(groups):
        members[test // WIDTH, group] |= np.uint64(1 << test % WIDTH)
    outward = _reach(network, groups, members.size, threads)
    inward = _reach(backward, groups, members.size, threads) if network.directed else outward
    return Tests(inward, outward, members.ravel())


def _reach(network: _Network, groups: Sequence[Indices], n_rows: int, threads: int | None) -> Reach:
    n, rows, rule = network.n_nodes, network.rows, network.rule
    reach = Reach(new_table(n_rows, rows.lengths.dtype, WIDTH), new_table(n_rows, np.float64, WIDTH))
    reach.distances.fill(rule.unreached)
    scratch = partial(new_search, rows, rule)
    task = Task(_reach_job, (network, groups), jobs_by_count(len(groups), 1), scratch=scratch)
    with stream("Searching from the groups", task, threads=threads) as results:
        for job, columns in results:
            block, lane = divmod(job.start, WIDTH)
            for table, column in zip(reach, columns, strict=True):
                table[block * n : (block + 1) * n, lane] = column
    return reach


def _reach_job(
    network: _Network, groups: Sequence[Indices], job: slice, search: Search, stop: Stop
) -> tuple[Lengths, Floats]:
    (group,) = groups[job]
    with searched(network.rows, network.rule, group, search, stop, weighted=network.weighted):
        search.distances[group], search.path_counts[group] = network.rule.unreached, 0
        return search.distances.copy(), search.path_counts.copy()


def _new_scratch(rows: Rows, rule: Rule) -> Scratch:
    n = len(rows.indptr) - 1
    return Scratch(
        search=new_search(rows, rule),
        row_of=np.empty(n, np.int32),
        inner=np.empty(n, np.int32),
        starts=np.empty(n + 1, np.int64),
        predecessors=np.empty(len(rows.heads), np.int32),
        avoiding=new_table(n, np.float64, WIDTH),
    )


def _pairs_job(
    network: _Network, tests: Tests, n_tests: int, job: slice, scratch: Scratch, stop: Stop
) -> Floats:
    """What the pairs from some sources give each test."""
    n, rows, rule = network.n_nodes, network.rows, network.rule
    sums = new_table(len(tests.members) // n, np.float64, WIDTH)
    for source in range(n)[job]:
        if stop[0]:
            break
        # An undirected pair is counted from its later end.
        n_targets, start = n if network.directed else source, np.array([source], np.int32)
        with searched(rows, rule, start, scratch.search, stop, weighted=network.weighted) as n_arcs:
            n_inner = _list_predecessors(rows.heads, n_targets, n_arcs, scratch)
            _add_pairs(tests, rule, source, n_targets, n_inner, scratch, sums)
    return sums.ravel()[:n_tests]


@kernel(_nrt=False)
def _list_predecessors(heads: Indices, n_targets: int, n_arcs: int, scratch: Scratch) -> int:
    """Sort the search's arcs by head, and give rows to the inner nodes. Returns the number of rows."""
    search, row_of, starts = scratch.search, scratch.row_of, scratch.starts
    for node in range(len(row_of)):
        row_of[node], starts[node] = _NO_ROW, 0
    n_inner = 0
    for at in range(n_arcs - 1, -1, -1):
        tail, head = uint32(search.tails[at]), uint32(heads[uint64(search.arcs[at])])
        starts[head] += 1
        if row_of[tail] == _NO_ROW and (head < n_targets or row_of[head] != _NO_ROW):
            row_of[tail], scratch.inner[n_inner] = n_inner, tail
            n_inner += 1
    for node in range(1, len(row_of)):
        starts[node] += starts[node - 1]
    starts[len(row_of)] = n_arcs
    for at in range(n_arcs):
        head = uint32(heads[uint64(search.arcs[at])])
        starts[head] -= 1
        scratch.predecessors[uint64(starts[head])] = row_of[uint32(search.tails[at])]
    return n_inner


@kernel(_nrt=False)
def _add_pairs(
    tests: Tests, rule: Rule, source: int, n_targets: int, n_inner: int, scratch: Scratch, sums: Floats
) -> None:
    """Add what the pairs from `source` to the first `n_targets` nodes give each test."""
    distances, outward = scratch.search.distances, tests.outward
    for block in range(len(sums)):
        first = block * len(distances)
        _count_avoiding(tests.members, first, n_inner, scratch)
        distance_in = load(tests.inward.distances, first + source, WIDTH)
        paths_in = load(tests.inward.path_counts, first + source, WIDTH)
        total = load(sums, block, WIDTH)
        for target in range(n_targets):
            if target == source:
                continue
            direct, through = distances[target], paths_in * load(outward.path_counts, first + target, WIDTH)
            if direct == rule.unreached:
                total = where(lanes_below(0.0, through), total + 1.0, total)
                continue
            detour = distance_in + load(outward.distances, first + target, WIDTH)
            tied_share = through / (through + _arriving(target, scratch))
            share = where(lanes_below(detour, discounted(direct, rule)), 1.0, tied_share)
            total = where(lanes_below(direct, discounted(detour, rule)), total, total + share)
        store(sums, block, total)


@inlined
def _count_avoiding(members: NDArray[np.uint64], first: int, n_inner: int, scratch: Scratch) -> None:
    if n_inner:
        scratch.avoiding[n_inner - 1] = 1.0  # the source
    for row in range(n_inner - 2, -1, -1):
        node = scratch.inner[row]
        store(scratch.avoiding, row, where(members[uint64(first + node)], 0.0, _arriving(node, scratch)))


@inlined
def _arriving(node: int, scratch: Scratch) -> Floats:
    """In each lane, the paths that avoid the test on their way to a node that the source reaches."""
    start, end = uint64(scratch.starts[uint64(node)]), uint64(scratch.starts[uint64(node + 1)])
    paths = load(scratch.avoiding, scratch.predecessors[start], WIDTH)
    for at in range(start + uint64(1), end):
        paths = paths + load(scratch.avoiding, scratch.predecessors[at], WIDTH)
    return paths
