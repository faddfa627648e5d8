"""The bipartite graph of a distance join: which targets lie within some steps of each node.

Method: each node holds a bit for each target, and in every step takes over those of its successors.
Cost: O(m t / 64) a step, and n t / 4 bytes, for t targets.
"""

import numpy as np
from numpy.typing import NDArray

from chromabet.engine.arrays import Indices, Offsets
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.jit.compiling import kernel
from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.parallel import Stop, Task, stream

Bits = NDArray[np.uint64]

MAX_PAIRS = 2**32
NODES_PER_JOB = 4096


def targets_within(graph: Graph, targets: Offsets, steps: int, *, threads: int | None = None) -> Bits:
    """A row for each node, in which bit `j` says that it has a path to `targets[j]`, and is not that node."""
    n = graph.n_nodes
    if n * len(targets) > MAX_PAIRS:
        raise InputError(
            f"{n:,} nodes and {len(targets):,} targets make more than the limit of {MAX_PAIRS:,} pairs. "
            "Give fewer targets, or select less."
        )
    words, places = np.divmod(np.arange(len(targets)), 64)
    own = np.uint64(1) << places.astype(np.uint64)
    near = np.zeros((n, -(-len(targets) // 64)), np.uint64)
    near[targets, words] = own
    jobs = jobs_by_count(n, NODES_PER_JOB)
    for step in range(1, steps + 1):
        task, wider = Task(_step_job, (graph.indptr, graph.indices, near), jobs), np.empty_like(near)
        with stream(f"Distance join, step {step}", task, threads=threads) as results:
            for job, rows in results:
                wider[job] = rows
        if np.array_equal(wider, near):
            break
        near = wider
    near[targets, words] ^= own
    return near


def set_bits(row: Bits) -> Offsets:
    return np.flatnonzero(np.unpackbits(row.astype("<u8").view(np.uint8), bitorder="little"))


def _step_job(indptr: Offsets, indices: Indices, near: Bits, job: slice, _: None, stop: Stop) -> Bits:
    rows = near[job].copy()
    _take_over(indptr[job.start :], indices, near, rows)
    return rows


@kernel
def _take_over(indptr: Offsets, indices: Indices, near: Bits, rows: Bits) -> None:
    for node in range(len(rows)):
        for head in indices[indptr[node] : indptr[node + 1]]:
            for word in range(rows.shape[1]):
                rows[node, word] |= near[head, word]
