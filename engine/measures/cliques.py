"""Core numbers, and maximal clique centrality (MCC). Both ignore direction and distances.

Method: nodes are peeled off by lowest remaining degree, which gives the core numbers. In that order, each node lists
the maximal cliques in which it is the first, by Bron and Kerbosch's search with a pivot. Its later neighbors are at
most as many as the highest core number, so their links fit in rows of bits. Cliques are counted, never held. Exact.
Cost: O(n + m) for cores; O(d n 3^(d/3)) at worst for cliques, where d is the highest core number.
Citations: Batagelj and Zaversnik, "An O(m) algorithm for cores decomposition of networks"; Eppstein, Löffler and
Strash, "Listing all maximal cliques in sparse graphs in near-optimal time"; Chin and others, "cytoHubba: identifying
hub objects and sub-networks from complex interactome".
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromabet.engine.arrays import Floats, Indices, Offsets, running_total
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph, arc_tails, build_graph, edge_list, keeping_arcs
from chromabet.engine.jit.compiling import inlined, kernel, stopped
from chromabet.engine.jit.lanes import count_bits, lowest_bit
from chromabet.engine.jobs import JOB_WORK, jobs_by_work
from chromabet.engine.parallel import Stop, Task, stream

Bits = NDArray[np.uint64]

MAX_CLIQUES = 20_000_000
"""Those at which the search ends a branch: the maximal ones, and those that it finds to lie in an earlier one."""
MAX_CLIQUE_SIZE = 160
"""A score is a sum of factorials, and with larger cliques could pass the largest float."""
MAX_JOBS = 64
_WORTH = np.array([0.0, 0.0, *(float(math.factorial(size - 1)) for size in range(2, MAX_CLIQUE_SIZE + 1))])
"""Of a clique of each size. A node with no link scores 0, as in cytoHubba."""
_TOO_LARGE = -1


class TooManyCliques(InputError):
    """MCC is past a limit on this graph."""


def core_numbers(graph: Graph) -> Floats:
    """For each node, the highest k of a subgraph that holds it and in which every node has k links.

    >>> core_numbers(build_graph("abcde", [0, 1, 2, 2], [1, 2, 0, 3])).tolist()
    [2.0, 2.0, 2.0, 1.0, 0.0]
    """
    return _peeled(_undirected(graph))[0].astype(np.float64)


def clique_centrality(graph: Graph, *, threads: int | None = None, limit: int = MAX_CLIQUES) -> Floats:
    """For each node, the sum of (size - 1)! over its maximal cliques. Above 2^53 it is rounded, as any float is.

    >>> clique_centrality(build_graph("abcde", [0, 1, 2, 2], [1, 2, 0, 3])).tolist()
    [2.0, 2.0, 3.0, 1.0, 0.0]
    """
    graph = _undirected(graph)
    place = _peeled(graph)[1]
    later = keeping_arcs(graph, place[graph.indices] > place[arc_tails(graph)])
    widths, degrees = np.diff(later.indptr), np.diff(graph.indptr)
    links = _Links(graph.indptr, graph.indices, later.indptr, later.indices)
    task = Task(
        _cliques_job,
        (links, limit),
        jobs_by_work(1 + degrees * widths**2, JOB_WORK, max_jobs=MAX_JOBS) if graph.n_nodes else [],
        scratch=partial(_new_search, graph.n_nodes, int(degrees.max(initial=0)), int(widths.max(initial=0))),
        interruptible=True,
    )
    scores, cliques = np.zeros(graph.n_nodes), 0
    with stream("Counting cliques", task, threads=threads) as results:
        for _, (part, count) in results:
            scores, cliques = scores + part, cliques + count
            if count == _TOO_LARGE or cliques > limit:
                found = f"more than {limit:,} cliques to go through"
                if count == _TOO_LARGE:
                    found = f"a clique of more than {MAX_CLIQUE_SIZE} nodes"
                raise TooManyCliques(
                    f"MCC is past its limit: this graph has {found}. "
                    "Select fewer nodes or links, or go by core numbers."
                )
    return scores


def _undirected(graph: Graph) -> Graph:
    return build_graph(graph.nodes, *edge_list(graph)[:2]) if graph.directed else graph


def _peeled(graph: Graph) -> tuple[Offsets, Offsets]:
    """Each node's core number, and its place in the order of peeling."""
    remaining = np.diff(graph.indptr)
    order = np.argsort(remaining, kind="stable")
    place = np.argsort(order)
    _peel(graph.indptr, graph.indices, remaining, order, place, running_total(np.bincount(remaining)))
    return remaining, place


@kernel(_nrt=False)
def _peel(
    indptr: Offsets, indices: Indices, remaining: Offsets, order: Offsets, place: Offsets, starts: Offsets
) -> None:
    """`order` stays sorted by `remaining` degree, and `starts` tells where each degree begins in it."""
    for at in range(len(order)):
        node = order[at]
        for arc in range(indptr[node], indptr[node + 1]):
            other = indices[arc]
            degree = remaining[other]
            if degree > remaining[node]:
                first = order[starts[degree]]
                order[place[other]], order[starts[degree]] = first, other
                place[first], place[other] = place[other], starts[degree]
                starts[degree] += 1
                remaining[other] -= 1


class _Links(NamedTuple):
    indptr: Offsets
    indices: Indices
    later_indptr: Offsets
    later_indices: Indices
    """The arcs that lead to a node that is peeled later."""


class _Search(NamedTuple):
    """One thread's memory. Bit k stands for the root's k-th later neighbor, and a level for a member of the clique."""

    bit_of: Offsets
    rows: Bits
    """Each neighbor's links to the later ones: first the later neighbors' own rows, then the earlier ones'."""
    earlier: Offsets
    """Rows of earlier neighbors. The first `n_earlier[level]` of them are linked to the whole clique."""
    n_earlier: Offsets
    candidates: Bits
    done: Bits
    """The later neighbors that are linked to the whole clique, and whose cliques are counted."""
    branches: Bits
    """The candidates that are still to be tried."""
    members: Offsets
    worth: Floats
    """Of all the cliques found so far below each level."""


def _new_search(n: int, degree: int, width: int) -> _Search:
    words, levels = width // 64 + 1, MAX_CLIQUE_SIZE + 1
    candidates, done, branches = np.zeros((3, levels, words), np.uint64)
    n_earlier, members = np.zeros((2, levels), np.int64)
    rows, earlier = np.zeros((degree + 1, words), np.uint64), np.zeros(degree, np.int64)
    return _Search(
        np.full(n, -1), rows, earlier, n_earlier, candidates, done, branches, members, np.zeros(levels)
    )


def _cliques_job(links: _Links, limit: int, job: slice, search: _Search, stop: Stop) -> tuple[Floats, int]:
    scores = np.zeros(len(search.bit_of))
    return scores, _add_cliques(links, job.start, job.stop, limit, _WORTH, search, scores, stop)


@kernel(_nrt=False)
def _add_cliques(
    links: _Links,
    first: int,
    end: int,
    limit: int,
    by_size: Floats,
    search: _Search,
    scores: Floats,
    stop: Stop,
) -> int:
    """Returns the number of cliques, which stops just past the `limit`."""
    _, rows, earlier, n_earlier, candidates, done, branches, members, worth = search
    count = 0
    for root in range(first, end):
        start = links.later_indptr[root]
        width = links.later_indptr[root + 1] - start
        if not width:
            continue
        words, level = (width + 63) >> 6, 0
        _begin(links, root, width, words, search)
        _branch(search, 0, words)
        members[0], worth[0] = root, 0.0
        while level >= 0:
            word = 0
            while word < words and not branches[level, word]:
                word += 1
            if word == words:
                scores[members[level]] += worth[level]
                if level:
                    worth[level - 1] += worth[level]
                level -= 1
                continue
            bit = np.int64(lowest_bit(branches[level, word]))
            node, mask = 64 * word + bit, np.uint64(1) << np.uint64(bit)
            branches[level, word] ^= mask
            candidates[level, word] ^= mask
            if level + 2 > MAX_CLIQUE_SIZE:
                return _TOO_LARGE
            can_grow = is_inside = np.uint64(0)
            for at in range(words):
                candidates[level + 1, at] = candidates[level, at] & rows[node, at]
                done[level + 1, at] = done[level, at] & rows[node, at]
                can_grow |= candidates[level + 1, at]
                is_inside |= done[level + 1, at]
            done[level, word] |= mask
            kept = 0
            for at in range(n_earlier[level]):
                if rows[earlier[at], word] & mask:
                    earlier[at], earlier[kept] = earlier[kept], earlier[at]
                    kept += 1
            n_earlier[level + 1], member = kept, links.later_indices[start + node]
            if can_grow and _branch(search, level + 1, words):
                level += 1
                members[level], worth[level] = member, 0.0
                continue
            if not (can_grow or is_inside or kept):
                scores[member] += by_size[level + 2]
                worth[level] += by_size[level + 2]
            count += 1
            if count > limit or stopped(stop):
                return count
    return count


@inlined
def _begin(links: _Links, root: int, width: int, words: int, search: _Search) -> None:
    """Fill in the rows of a root's neighbors, and the first level."""
    bit_of, rows, start = search.bit_of, search.rows, links.later_indptr[root]
    for at in range(words):
        search.candidates[0, at] = search.done[0, at] = 0
    for own in range(width):
        bit_of[links.later_indices[start + own]] = own
        search.candidates[0, own >> 6] |= np.uint64(1) << np.uint64(own & 63)
        for at in range(words):
            rows[own, at] = 0
    free = width
    for arc in range(links.indptr[root], links.indptr[root + 1]):
        neighbor = links.indices[arc]
        own, is_linked = bit_of[neighbor], False
        row = free if own < 0 else own
        for at in range(words if own < 0 else 0):
            rows[row, at] = 0
        for onward in range(links.later_indptr[neighbor], links.later_indptr[neighbor + 1]):
            other = bit_of[links.later_indices[onward]]
            if other >= 0:
                rows[row, other >> 6] |= np.uint64(1) << np.uint64(other & 63)
                is_linked = True
                if own >= 0:
                    rows[other, own >> 6] |= np.uint64(1) << np.uint64(own & 63)
        if own < 0 and is_linked:
            search.earlier[free - width] = free
            free += 1
    search.n_earlier[0] = free - width
    for own in range(width):
        bit_of[links.later_indices[start + own]] = -1


@inlined
def _branch(search: _Search, level: int, words: int) -> bool:
    """Only the candidates that the pivot is not linked to need a try. Returns whether there are any."""
    rows, candidates = search.rows, search.candidates
    pivot, most = np.int64(0), np.int64(-1)
    for at in range(search.n_earlier[level]):
        shared = _shared(rows, search.earlier[at], candidates, level, words)
        if shared > most:
            pivot, most = search.earlier[at], shared
    for word in range(words):
        left = candidates[level, word] | search.done[level, word]
        while left:
            row = 64 * word + np.int64(lowest_bit(left))
            left &= left - np.uint64(1)
            shared = _shared(rows, row, candidates, level, words)
            if shared > most:
                pivot, most = row, shared
    found = np.uint64(0)
    for word in range(words):
        search.branches[level, word] = candidates[level, word] & ~rows[pivot, word]
        found |= search.branches[level, word]
    return bool(found)


@inlined
def _shared(rows: Bits, row: np.int64, candidates: Bits, level: int, words: int) -> np.int64:
    count = np.int64(0)
    for word in range(words):
        count += np.int64(count_bits(rows[row, word] & candidates[level, word]))
    return count
