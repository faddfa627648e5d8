"""Exact unweighted betweenness, one source at a time, with no limit on the number of paths.

Method: search breadth-first and count paths, then pass credit back along the arcs that the search
noted. A source whose counts outgrow a float counts again, with a separate exponent for each node.
Cost: O(n + m) time per source, of its own component only, and O(n + m) scratch memory.
Citation: Brandes, "A faster algorithm for betweenness centrality".
"""

import math
from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from chromabet.engine.arrays import Floats, Indices, Offsets
from chromabet.engine.jit.compiling import inlined, kernel, stopped
from chromabet.engine.pairs import BARRIER, MAX_PATHS
from chromabet.engine.parallel import Stop
from chromabet.engine.unweighted.layout import ONE, Rows


class Scratch(NamedTuple):
    depths: Rows
    """1 at the source, and 0 where the search has not been."""
    paths: Floats
    shares: Floats
    """The target weight at and behind a node, for each path that arrives there."""
    exponents: Indices
    order: Rows
    successors: Rows
    """Those of `order[i]` are `successors[successor_starts[i]:successor_starts[i + 1]]`."""
    successor_starts: Offsets


def new_scratch(n_nodes: int, n_arcs: int) -> Scratch:
    return Scratch(
        depths=np.zeros(n_nodes, np.uint32),
        paths=np.empty(n_nodes),
        shares=np.empty(n_nodes),
        exponents=np.empty(n_nodes, np.int32),
        order=np.empty(n_nodes, np.uint32),
        successors=np.empty(n_arcs, np.uint32),
        successor_starts=np.zeros(n_nodes + 1, np.int64),
    )


@kernel(_nrt=False)
def add_dependencies(
    indptr: Offsets,
    indices: Indices,
    sources: Rows,
    source_weights: Floats,
    target_weights: Floats,
    turns: Rows,
    scratch: Scratch,
    scores: Floats,
    stop: Stop,
) -> bool:
    """Add to `scores` the dependencies of each `sources[i]`, times `source_weights[i]`. See `Targets`.

    Returns whether a count outgrew MAX_PATHS. The pass back then takes no notice of a BARRIER.
    """
    overflowed = False
    for i in range(len(sources)):
        if stopped(stop):
            break
        reached, max_paths = _search(indptr, indices, sources[i], scratch)
        if max_paths < MAX_PATHS:
            _pass_back(reached, source_weights[i], target_weights, turns, scratch, scores)
        else:
            overflowed = True
            _count_with_exponents(reached, scratch)
            _pass_back_with_exponents(reached, source_weights[i], target_weights, turns, scratch, scores)
        for at in range(reached):
            scratch.depths[scratch.order[at]] = 0
    return overflowed


@inlined
def _search(indptr: Offsets, indices: Indices, source: int, scratch: Scratch) -> tuple[int, float]:
    """Return how many nodes were reached, and the largest count of paths."""
    depths, paths, order = scratch.depths, scratch.paths, scratch.order
    order[0], depths[source], paths[source] = source, 1, 1.0
    front, back, noted, max_paths = uint64(0), uint64(1), uint64(0), 1.0
    while front < back:
        tail = order[front]
        next_depth, arriving = depths[tail] + ONE, paths[tail]
        max_paths = max(max_paths, arriving)
        for arc in range(uint64(indptr[tail]), uint64(indptr[tail + ONE])):
            head = np.uint32(indices[arc])
            if depths[head] == 0:
                order[back], depths[head], paths[head] = head, next_depth, arriving
                back += ONE
            elif depths[head] == next_depth:
                paths[head] += arriving
            else:
                continue
            scratch.successors[noted] = head
            noted += ONE
        front += ONE
        scratch.successor_starts[front] = noted
    return int64(back), max_paths


@inlined
def _successor_range(scratch: Scratch, at: int) -> range:
    return range(uint64(scratch.successor_starts[at]), uint64(scratch.successor_starts[at + 1]))


@inlined
def _pass_back(
    reached: int, weight: float, target_weights: Floats, turns: Rows, scratch: Scratch, scores: Floats
) -> None:
    turn = turns[scratch.order[0]]
    for at in range(reached - 1, 0, -1):
        node, behind = scratch.order[at], 0.0
        for arc in _successor_range(scratch, at):
            behind += scratch.shares[scratch.successors[arc]]
        scores[node] += behind * scratch.paths[node] * weight
        scratch.shares[node] = behind + target_weights[node] * (turns[node] <= turn) / scratch.paths[node]
        if target_weights[node] == BARRIER:
            scratch.shares[node] = 0.0


@inlined
def _count_with_exponents(reached: int, scratch: Scratch) -> None:
    """Count anew, so that a node has `paths * 2**exponents` paths."""
    paths, exponents = scratch.paths, scratch.exponents
    for at in range(reached):
        paths[scratch.order[at]], exponents[scratch.order[at]] = at == 0, 0
    for at in range(reached):
        tail = scratch.order[at]
        paths[tail], carry = math.frexp(paths[tail])
        exponents[tail] += carry
        for arc in _successor_range(scratch, at):
            head = scratch.successors[arc]
            if exponents[head] < exponents[tail]:
                paths[head] = math.ldexp(paths[head], exponents[head] - exponents[tail])
                exponents[head] = exponents[tail]
            paths[head] += math.ldexp(paths[tail], exponents[tail] - exponents[head])


@inlined
def _pass_back_with_exponents(
    reached: int, weight: float, target_weights: Floats, turns: Rows, scratch: Scratch, scores: Floats
) -> None:
    turn = turns[scratch.order[0]]
    for at in range(reached - 1, 0, -1):
        node, behind = scratch.order[at], 0.0
        for arc in _successor_range(scratch, at):
            head = scratch.successors[arc]
            behind += math.ldexp(scratch.shares[head], scratch.exponents[node] - scratch.exponents[head])
        scores[node] += behind * scratch.paths[node] * weight
        scratch.shares[node] = behind + target_weights[node] * (turns[node] <= turn) / scratch.paths[node]
