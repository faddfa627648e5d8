"""The memory of one thread: about 450 bytes a node of the largest component, and a log of up to 235 MB."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromabet.engine.arrays import Floats, Offsets
from chromabet.engine.jit.lanes import new_table
from chromabet.engine.weighted.batches.layout import Plan
from chromabet.engine.weighted.batches.tournament import Tree, new_tree
from chromabet.engine.weighted.ties import Lengths

LaneMasks = NDArray[np.uint16]
Position = np.uint64
"""Unsigned indices spare numba's test for negative ones."""

SCANS_PER_NODE = 8
"""Past this the lanes are so far out of step that single searches are quicker."""
MAX_LOGGED_ARCS = 1 << 24


class Tables(NamedTuple):
    """One row for each node of the component at hand."""

    distances: Lengths
    rough_distances: NDArray[np.uint16]
    """Scaled distances, rounded up by more than 1."""
    path_counts: Floats
    marks: LaneMasks
    """During the search, the lanes that reached a node since its last scan; then all that reached it."""
    queue: Tree
    stack: Offsets
    """The nodes in chains that wait for a scan."""
    per_source: Floats
    """A single row, in which to gather one number for each source."""


class Log(NamedTuple):
    """Scan i followed `lanes[i]` out of `nodes[i]`, along the arcs from `ends[i]` up to `ends[i + 1]`."""

    nodes: NDArray[np.uint32]
    lanes: LaneMasks
    ends: NDArray[np.uint64]
    heads: NDArray[np.uint32]
    lengths: Lengths
    on_path: LaneMasks
    """The lanes in which an arc is on a shortest path."""


Scratch = tuple[Tables, Log]


def new_scratch(plan: Plan) -> Scratch:
    starts, ends = plan.batches[:, 2], plan.batches[:, 3]
    n, dtype = int(np.max(ends - starts)), plan.layout.lengths.dtype
    n_arcs = int(np.max(plan.layout.indptr[ends] - plan.layout.indptr[starts]))
    n_scans, n_logged = SCANS_PER_NODE * n, min(SCANS_PER_NODE * n_arcs, MAX_LOGGED_ARCS)
    tables = Tables(
        distances=new_table(n, dtype),
        rough_distances=new_table(n, np.uint16),
        path_counts=new_table(n, np.float64),
        marks=np.zeros(n, np.uint16),
        queue=new_tree(n),
        stack=np.zeros(n, np.int64),
        per_source=new_table(1, np.float64),
    )
    log = Log(
        nodes=np.zeros(n_scans, np.uint32),
        lanes=np.zeros(n_scans, np.uint16),
        ends=np.zeros(n_scans + 1, np.uint64),
        heads=np.zeros(n_logged, np.uint32),
        lengths=np.zeros(n_logged, dtype),
        on_path=np.zeros(n_logged, np.uint16),
    )
    return tables, log
