"""Shortest paths from a node, or from a group of nodes that is contracted into one.

Method: breadth-first search, or Dijkstra's where lengths differ, from all the members at once. Edges
that join several members to one neighbor count as one, as they do in the contracted graph.
Cost: O(n + m), or O(m log n) with lengths.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from numba import uint32, uint64

from chromabet.engine.arrays import Indices
from chromabet.engine.errors import InputError
from chromabet.engine.jit.compiling import kernel
from chromabet.engine.parallel import Stop
from chromabet.engine.weighted.dijkstra import NO_NODE, Search, breadth_first, keep_shortest, settle
from chromabet.engine.weighted.rows import Rows
from chromabet.engine.weighted.ties import ImpreciseError, Rule

MAX_PATHS = 1e150
"""Up to here, the product of two counts of paths is still a float."""


@contextmanager
def searched(
    rows: Rows, rule: Rule, members: Indices, search: Search, stop: Stop, *, weighted: bool
) -> Iterator[int]:
    """Fill `search` for the length of the block, and give the number of its arcs on shortest paths."""
    try:
        if weighted:
            n_arcs, imprecise = _nearest_first(rows, rule, members, search, stop)
            if imprecise != NO_NODE:
                raise ImpreciseError(imprecise)
        else:
            _, n_arcs = breadth_first(rows, members, search)
        _count_paths(rows, members, search, n_arcs)
        if search.path_counts.max() > MAX_PATHS:
            raise InputError(
                f"Two nodes are joined by more than {MAX_PATHS:.0e} shortest paths, which the screen "
                "cannot count. Rank this graph with `top`."
            )
        yield n_arcs
    finally:
        search.distances.fill(rule.unreached)
        search.path_counts.fill(0)


@kernel(_nrt=False)
def _nearest_first(rows: Rows, rule: Rule, members: Indices, search: Search, stop: Stop) -> tuple[int, int]:
    _, n_arcs = settle(rows, rule, members, search, stop)
    return keep_shortest(rows, rule, search, n_arcs)


@kernel(_nrt=False)
def _count_paths(rows: Rows, members: Indices, search: Search, n_arcs: int) -> None:
    counts = search.path_counts
    for member in members:
        counts[member] = 1.0
    for at in range(n_arcs):
        tail, head = uint32(search.tails[at]), uint32(rows.heads[uint64(search.arcs[at])])
        # The arcs from members come first, so this merges them and overwrites nothing else.
        counts[head] = 1.0 if search.distances[tail] == 0 else counts[head] + counts[tail]
