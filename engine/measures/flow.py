"""Flow: how often short random walks from different groups of nodes meet at each node.

Method: one unit starts from each group, shared equally among its nodes. STEPS times, the visits become
(1 - ONWARD) * start + ONWARD * (the visits, moved one random step). A node scores the sum, over pairs of
groups, of the product of their visits to it, over its degree. A step takes a link in proportion to its strength,
which is 1 / distance, and a degree is the sum of these. Links are walked both ways.
Cost: STEPS passes over the links for every LANES groups.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from chromabet.engine.arrays import Floats, Indices, Offsets
from chromabet.engine.graph import Graph, arc_tails, undirected
from chromabet.engine.jit.compiling import kernel
from chromabet.engine.jit.lanes import LANES, load, new_table, store
from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.parallel import Stop, Task, stream

ONWARD, STEPS = 0.6, 8
JOINED = 3
"""How many of the groups that visit a node most are named."""
MAX_PAIRED = 2000
"""How many of them are listed in pairs."""


class Walks(NamedTuple):
    """An undirected graph, ready to be walked."""

    indptr: Offsets
    indices: Indices
    strengths: Floats
    """Of each arc. Empty if all are 1."""
    inverse_degrees: Floats
    """Zero for a node with no link."""

    @classmethod
    def of(cls, graph: Graph) -> "Walks":
        graph = undirected(graph)
        if graph.distances is None:
            strengths, degree = np.empty(0), np.diff(graph.indptr)
        else:
            strengths = graph.distances.min(initial=np.inf) / graph.distances
            degree = np.bincount(arc_tails(graph), strengths, graph.n_nodes)
        inverse = np.divide(1, degree, np.zeros(graph.n_nodes), where=degree > 0)
        return cls(graph.indptr, graph.indices, strengths, inverse)

    def densities(
        self, nodes: Offsets, groups: Offsets, threads: int | None
    ) -> Iterator[tuple[slice, Floats]]:
        """For some groups at a time, a table of their visits to each node over its degree.

        `groups` numbers the group of each of `nodes`, from 0.
        """
        task = Task(
            _densities,
            (self, nodes, groups),
            jobs_by_count(int(groups.max(initial=-1)) + 1, LANES),
            scratch=partial(new_table, len(self.inverse_degrees), np.float64),
        )
        with stream("Walking", task, threads=threads) as results:
            yield from results

    def flow(self, nodes: Offsets, groups: Offsets, threads: int | None) -> tuple[Floats, Indices]:
        """Each node's score, and the JOINED groups that visit it most, filled up with -1."""
        n = len(self.inverse_degrees)
        sums, pairs = np.zeros(n), np.zeros(n)
        most, joined = np.zeros((n, JOINED)), np.full((n, JOINED), -1, np.int32)
        for job, table in self.densities(nodes, groups, threads):
            _add_groups(table, job.start, sums, pairs, most, joined)
        return self.times_degree(pairs), joined

    def joined_at(
        self, node: int, nodes: Offsets, groups: Offsets, threads: int | None
    ) -> tuple[Offsets, Offsets, Floats]:
        """The pairs of groups whose walks meet at a node, and the part of its score that each brings."""
        tables = self.densities(nodes, groups, threads)
        density = np.concatenate([table[node, : job.stop - job.start].copy() for job, table in tables])
        visiting = np.sort(np.argsort(-density)[: min(np.count_nonzero(density), MAX_PAIRED)])
        firsts, seconds = (visiting[at] for at in np.triu_indices(len(visiting), 1))
        return firsts, seconds, density[firsts] * density[seconds] / self.inverse_degrees[node]

    def times_degree(self, values: Floats) -> Floats:
        return np.divide(values, self.inverse_degrees, np.zeros_like(values), where=self.inverse_degrees > 0)


def _densities(
    walks: Walks, nodes: Offsets, groups: Offsets, job: slice, spare: Floats, stop: Stop
) -> Floats:
    own = (groups >= job.start) & (groups < job.stop)
    nodes, lanes = nodes[own], groups[own] - job.start
    start = walks.inverse_degrees[nodes] / np.bincount(lanes)[lanes]
    table = new_table(len(spare), np.float64)
    table[nodes, lanes] = start
    for _ in range(STEPS):
        _step(*walks, table, spare)
        spare[nodes, lanes] += (1 - ONWARD) * start
        table, spare = spare, table
    return table  # STEPS is even, so this is not the scratch space


@kernel
def _step(
    indptr: Offsets, indices: Indices, strengths: Floats, inverse_degrees: Floats, old: Floats, new: Floats
) -> None:
    for node in range(len(inverse_degrees)):
        store(new, node, 0.0)
        arriving = load(new, node)
        if len(strengths):
            for arc in range(indptr[node], indptr[node + 1]):
                arriving = arriving + strengths[arc] * load(old, indices[arc])
        else:
            for arc in range(indptr[node], indptr[node + 1]):
                arriving = arriving + load(old, indices[arc])
        store(new, node, ONWARD * inverse_degrees[node] * arriving)


@kernel
def _add_groups(
    table: Floats, first: int, sums: Floats, pairs: Floats, most: Floats, joined: Indices
) -> None:
    """Sums of products are built up term by term, as a difference of squares would lose the small ones."""
    for node in range(len(sums)):
        for lane in range(LANES):
            value = table[node, lane]
            pairs[node] += sums[node] * value
            sums[node] += value
            place = JOINED
            while place and value > most[node, place - 1]:
                if place < JOINED:
                    most[node, place], joined[node, place] = most[node, place - 1], joined[node, place - 1]
                place -= 1
            if place < JOINED:
                most[node, place], joined[node, place] = value, first + lane
