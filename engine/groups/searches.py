"""The shortest paths from one source, with or without lengths, as the group kernels need them.

Method: breadth-first search if all arcs are equally long, else Dijkstra's. Both fill a `Search`.
Cost: O(m) or O(m log n) for the part of the graph that is reached.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from chromabet.engine.arrays import Indices
from chromabet.engine.graph import Graph
from chromabet.engine.jit.compiling import kernel
from chromabet.engine.jobs import JOB_WORK, jobs_by_count
from chromabet.engine.pairs import MAX_PATHS, too_many_paths
from chromabet.engine.parallel import Stop
from chromabet.engine.weighted.dijkstra import (
    NO_NODE,
    Search,
    breadth_first,
    count_paths,
    keep_shortest,
    settle,
)
from chromabet.engine.weighted.rows import Rows, reversed_rows
from chromabet.engine.weighted.ties import ImpreciseError, Lengths, Rule, with_lengths

Result = TypeVar("Result")

SOUND, TOO_MANY_PATHS = NO_NODE, NO_NODE - 1
"""How a search ended. Any other outcome is a node whose distance is imprecise."""


class Network(NamedTuple):
    """A graph as the kernels read it."""

    forward: Rows
    backward: Rows
    rule: Rule
    uniform: bool
    """Whether all arcs are equally long."""

    def reversed(self) -> "Network":
        return self._replace(forward=self.backward, backward=self.forward)

    def jobs(self, count: int) -> list[slice]:
        """Cut `count` searches into jobs."""
        return jobs_by_count(count, max(1, JOB_WORK // (len(self.forward.heads) + len(self.forward.indptr))))


def with_network(graph: Graph, work: Callable[[Network], Result]) -> Result:
    """Call `work` on the graph, in the first arithmetic of lengths that is precise enough."""

    def attempt(lengths: Lengths, rule: Rule) -> Result:
        forward = Rows(graph.indptr, graph.indices, lengths)
        uniform = bool((lengths == lengths[:1]).all())
        return work(Network(forward, reversed_rows(forward, directed=graph.directed), rule, uniform))

    return with_lengths(graph, attempt)


def check(outcome: int) -> None:
    if outcome == TOO_MANY_PATHS:
        raise too_many_paths()
    if outcome != SOUND:
        raise ImpreciseError(outcome)


@kernel(_nrt=False)
def explore(network: Network, source: Indices, search: Search, stop: Stop) -> tuple[int, int, int]:
    """Search from the one node in `source`. Returns the numbers of nodes and arcs found, and the outcome."""
    rows, rule, outcome = network.forward, network.rule, SOUND
    if network.uniform:
        n_nodes, n_arcs = breadth_first(rows, source, search)
    else:
        n_nodes, n_arcs = settle(rows, rule, source, search, stop)
        n_arcs, outcome = keep_shortest(rows, rule, search, n_arcs)
    count_paths(rows, source[0], search, n_arcs)
    for node in search.order[:n_nodes]:
        if search.path_counts[node] >= MAX_PATHS:
            outcome = TOO_MANY_PATHS
    return n_nodes, n_arcs, outcome
