"""The shortest paths of single pairs, by breadth-first search from both ends.

Method: grow whichever side has fewer arcs to scan, until an arc joins the two frontiers. Then pass each
joining arc's share of the paths back to both ends. Exact: all of a pair's paths count, and not a random one.
Cost: O(n + m) a pair at worst, but about the square root of m where distances are short.
Citations: Borassi and Natale, "KADABRA is an adaptive algorithm for betweenness via random approximation";
Riondato and Upfal, "ABRA: approximating betweenness centrality in static and dynamic graphs with
Rademacher averages".
"""

from typing import NamedTuple

import numpy as np
from numba import int64, uint32, uint64

from chromabet.engine.arrays import Floats, Indices, Offsets
from chromabet.engine.betweenness import dependencies
from chromabet.engine.components import reverse
from chromabet.engine.graph import Graph
from chromabet.engine.jit.compiling import inlined, kernel, stopped
from chromabet.engine.pairs import MAX_PATHS
from chromabet.engine.parallel import Stop
from chromabet.engine.unweighted.layout import ONE, Rows


class Side(NamedTuple):
    """The arcs that the search from one end follows."""

    indptr: Offsets
    indices: Indices


class Scratch(NamedTuple):
    """One thread's memory. Between pairs, `levels` and `flows` hold only zeros."""

    levels: Rows
    """The levels of both sides are numbered from 1, in the order in which they are found."""
    paths: Floats
    """The number of shortest paths to the end whose side found the node."""
    flows: Floats
    """The weight of the pair's paths that pass the node."""
    found: Rows
    tails: Rows
    heads: Rows
    """The arcs from each level to the next, and last those that join the sides."""


def sides_of(graph: Graph) -> tuple[Side, Side]:
    backward = reverse(graph)
    return Side(graph.indptr, graph.indices), Side(backward.indptr, backward.indices)


def new_scratch(sides: tuple[Side, Side]) -> Scratch:
    n_nodes, n_arcs = len(sides[0].indptr) - 1, len(sides[0].indices)
    tails, heads = np.empty((2, n_arcs), np.uint32)
    levels, found = np.zeros((2, n_nodes), np.uint32)
    return Scratch(levels, np.empty(n_nodes), np.zeros(n_nodes), found, tails, heads)


def pair_dependencies(
    sides: tuple[Side, Side],
    sources: Offsets,
    targets: Offsets,
    weights: Floats,
    scratch: Scratch,
    stop: Stop,
) -> tuple[Floats, int]:
    """Each node's share of the paths of the pairs, times their weights; and how many arcs were scanned."""
    n = len(scratch.levels)
    scores, overflowed = np.zeros(n), np.zeros(len(sources), np.bool_)
    scanned = _add_pairs(*sides, sources, targets, weights, scratch, scores, overflowed, stop)
    for at in np.flatnonzero(overflowed):  # the search from one end has no limit on the number of paths
        graph = Graph(range(n), *sides[0], None, directed=True)
        source, target = np.arange(n) == sources[at], np.arange(n) == targets[at]
        scores += dependencies(graph, source * weights[at], target * 1.0, threads=1)
    return scores, scanned


@kernel(_nrt=False)
def _add_pairs(
    forward: Side,
    backward: Side,
    sources: Offsets,
    targets: Offsets,
    weights: Floats,
    scratch: Scratch,
    scores: Floats,
    overflowed: np.ndarray,
    stop: Stop,
) -> int:
    levels, paths, flows, found, tails, heads = scratch
    scanned = 0
    for pair in range(len(sources)):
        source, target = sources[pair], targets[pair]
        if source == target or stopped(stop):
            continue
        found[0], levels[source], paths[source] = source, 1, 1.0
        found[1], levels[target], paths[target] = target, 2, 1.0
        # A frontier is its side, its level, its part of `found`, and the number of arcs that leave it.
        near = forward, 1, 0, 1, forward.indptr[source + 1] - forward.indptr[source]
        far = backward, 2, 1, 2, backward.indptr[target + 1] - backward.indptr[target]
        level, n_found, n_grown, n_logged = 2, 2, 0, 0
        while near[4] and far[4]:
            if near[4] > far[4]:
                near, far = far, near
            side, _, first, end, arcs = near
            scanned += arcs
            n_logged = _join(side, first, end, far[1], scratch, n_grown)
            if n_logged > n_grown:
                break
            level, start = level + 1, n_found
            n_found, n_grown, arcs = _grow(side, first, end, level, scratch, n_found, n_grown)
            near = side, level, start, n_found, arcs

        total = 0.0
        for at in range(n_grown, n_logged):
            total += paths[tails[at]] * paths[heads[at]]
        overflowed[pair] = total > MAX_PATHS
        if 0 < total <= MAX_PATHS:
            _pass_back(n_grown, n_logged, weights[pair] / total, scratch)
        flows[source] = flows[target] = 0.0
        for at in range(n_found):
            node = found[at]
            levels[node] = 0
            if flows[node]:
                scores[node] += flows[node]
                flows[node] = 0.0
    return scanned


@inlined
def _arcs_of(side: Side, node: int) -> range:
    return range(uint64(side.indptr[node]), uint64(side.indptr[node + ONE]))


@inlined
def _join(side: Side, first: int, end: int, other_level: int, scratch: Scratch, n_logged: int) -> int:
    """Log the arcs to the other frontier. The last level is by far the largest, and is only read."""
    for at in range(first, end):
        tail = scratch.found[at]
        for arc in _arcs_of(side, tail):
            head = uint32(side.indices[arc])
            if scratch.levels[head] == other_level:
                scratch.tails[n_logged], scratch.heads[n_logged] = tail, head
                n_logged += 1
    return n_logged


@inlined
def _grow(
    side: Side, first: int, end: int, level: int, scratch: Scratch, n_found: int, n_logged: int
) -> tuple[int, int, int]:
    """Find the next level. Returns the new ends of `found` and of the log, and the arcs that leave the level."""
    arcs = 0
    for at in range(first, end):
        tail = scratch.found[at]
        for arc in _arcs_of(side, tail):
            head = uint32(side.indices[arc])
            if scratch.levels[head] == 0:
                scratch.levels[head], scratch.paths[head], scratch.found[n_found] = level, 0.0, head
                arcs += int64(side.indptr[head + ONE] - side.indptr[head])
                n_found += 1
            if scratch.levels[head] == level:
                scratch.paths[head] += scratch.paths[tail]
                scratch.tails[n_logged], scratch.heads[n_logged] = tail, head
                n_logged += 1
    return n_found, n_logged, arcs


@inlined
def _pass_back(n_grown: int, n_logged: int, per_path: float, scratch: Scratch) -> None:
    paths, flows = scratch.paths, scratch.flows
    for at in range(n_logged - 1, -1, -1):
        tail, head = scratch.tails[at], scratch.heads[at]
        if at >= n_grown:
            flow = per_path * paths[tail] * paths[head]
            flows[tail] += flow
            flows[head] += flow
        elif flows[head]:
            flows[tail] += flows[head] * (paths[tail] / paths[head])
