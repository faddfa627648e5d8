"""The tables from which any group is scored: distance, path count and path betweenness of pairs of nodes.

The path betweenness of (x, y) is the sum over pairs (s, t) of the share of their shortest paths that
pass x and then y, endpoints included. A cell holds it as a `weight` for each shortest path from x to y.

Method: the paper sums over sources for each cell, in O(n^3). Here a search back from each target t
finds the weight of a path from x to t that ends there. One search from x then passes those weights
back, as in Brandes's algorithm, and so fills x's whole row. Exact.
Cost: one search for each node and one for each row. `bytes_needed` gives the memory.
Citation: Puzis, Elovici and Dolev, "Fast algorithm for successive computation of group betweenness
centrality".
"""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chromabet.engine.arrays import Floats, Indices
from chromabet.engine.groups.problem import Roles
from chromabet.engine.groups.searches import SOUND, Network, check, explore
from chromabet.engine.jit.compiling import inlined, kernel, stopped
from chromabet.engine.jobs import size_of
from chromabet.engine.parallel import Stop, Task, stream
from chromabet.engine.weighted.dijkstra import Search, forget, new_search

Table = NDArray[Any]
"""Cells of `distance`, `paths` and `weight`, side by side so that reading one misses the cache once.
A node has no paths to itself."""
Scratch = tuple[Search, Floats]


def bytes_needed(n_nodes: int, n_rows: int, n_columns: int) -> int:
    return n_rows * (24 * n_columns + 8 * n_nodes)


def tabulate(network: Network, roles: Roles, rows: Indices, columns: Indices, threads: int | None) -> Table:
    """The cells for the paths from each node of `rows` to each node of `columns`."""
    targets, backward = np.flatnonzero(roles.ends).astype(np.int32), network.reversed()
    ending, table = np.zeros((len(rows), len(roles.ends))), _new_table(network, len(rows), len(columns))
    scratch = partial(_new_scratch, network)

    weigh = Task(_weigh_job, (backward, roles, targets, rows), network.jobs(len(targets)), scratch=scratch)
    with stream("Weighing paths", weigh, threads=threads) as results:
        for job, weights in results:
            ending[:, targets[job]] = weights.T

    fill = Task(_fill_job, (network, rows, columns, ending), network.jobs(len(rows)), scratch=scratch)
    with stream("Path betweenness", fill, threads=threads) as results:
        for job, cells in results:
            table[job] = cells
    return table


def _new_table(network: Network, n_rows: int, n_columns: int) -> Table:
    cell = [("distance", network.forward.lengths.dtype), ("paths", "f8"), ("weight", "f8")]
    return np.empty((n_rows, n_columns), np.dtype(cell, align=True))


def _new_scratch(network: Network) -> Scratch:
    return new_search(network.forward, network.rule), np.zeros(len(network.forward.indptr) - 1)


def _weigh_job(
    backward: Network, roles: Roles, targets: Indices, rows: Indices, job: slice, scratch: Scratch, stop: Stop
) -> Floats:
    weights = np.empty((size_of(job), len(rows)))
    check(_weigh_ending_paths(backward, roles, targets[job], rows, *scratch, weights, stop))
    return weights


def _fill_job(
    network: Network,
    rows: Indices,
    columns: Indices,
    ending: Floats,
    job: slice,
    scratch: Scratch,
    stop: Stop,
) -> Table:
    cells = _new_table(network, size_of(job), len(columns))
    check(_fill_rows(network, rows[job], columns, ending[job], *scratch, cells, stop))
    return cells


@kernel(_nrt=False)
def _weigh_ending_paths(
    backward: Network,
    roles: Roles,
    targets: Indices,
    rows: Indices,
    search: Search,
    weights: Floats,
    result: Floats,
    stop: Stop,
) -> int:
    """`result[i, j]` becomes the weight of one path from `rows[j]` to `targets[i]`, over the sources behind it."""
    outcome = SOUND
    for turn, target in enumerate(targets):
        n_nodes, n_arcs, outcome = explore(backward, targets[turn : turn + 1], search, stop)
        for node in search.order[1:n_nodes]:
            weights[node] = (roles.starts[node] & roles.ends[target] != 0) / search.path_counts[node]
        _pass_back(backward, search, n_arcs, weights)
        for at, node in enumerate(rows):
            result[turn, at] = weights[node]
        _forget(backward, search, n_nodes, weights)
        if outcome != SOUND or stopped(stop):
            break
    return outcome


@kernel(_nrt=False)
def _fill_rows(
    network: Network,
    rows: Indices,
    columns: Indices,
    ending: Floats,
    search: Search,
    weights: Floats,
    table: Table,
    stop: Stop,
) -> int:
    outcome = SOUND
    for turn, source in enumerate(rows):
        n_nodes, n_arcs, outcome = explore(network, rows[turn : turn + 1], search, stop)
        for node in search.order[1:n_nodes]:
            weights[node] = ending[turn, node]
        _pass_back(network, search, n_arcs, weights)
        search.path_counts[source] = 0.0
        for at, node in enumerate(columns):
            cell = table[turn, at]
            cell.distance, cell.paths, cell.weight = (
                search.distances[node],
                search.path_counts[node],
                weights[node],
            )
        _forget(network, search, n_nodes, weights)
        if outcome != SOUND or stopped(stop):
            break
    return outcome


@inlined
def _pass_back(network: Network, search: Search, n_arcs: int, weights: Floats) -> None:
    """Add to the weight of a path those of all the shortest paths that continue it."""
    for at in range(n_arcs - 1, -1, -1):
        head = network.forward.heads[np.uint64(search.arcs[at])]
        weights[np.uint32(search.tails[at])] += weights[np.uint32(head)]


@inlined
def _forget(network: Network, search: Search, n_nodes: int, weights: Floats) -> None:
    for node in search.order[:n_nodes]:
        weights[node] = 0.0
    forget(network.rule, search, n_nodes)
