"""What every group algorithm is given: a graph, and which of its pairs count."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromabet.engine.arrays import Floats, Indices, Mask
from chromabet.engine.betweenness import betweenness
from chromabet.engine.components import count_reaching
from chromabet.engine.graph import Graph

ROUNDING = 1e-12
"""The share of a sum that may be rounding error, with room to spare."""


class Roles(NamedTuple):
    """The paths from `s` to `t` count if `starts[s] & ends[t]`. Undirected pairs count in both orders."""

    starts: NDArray[np.uint8]
    ends: NDArray[np.uint8]

    def of(self, nodes: Indices) -> "Roles":
        return Roles(self.starts[nodes], self.ends[nodes])


@dataclass(frozen=True, eq=False)
class Problem:
    """The options are those of `chromabet.engine.betweenness.betweenness`."""

    graph: Graph
    endpoints: bool = False
    sources: Mask | None = None
    targets: Mask | None = None
    threads: int | None = None

    @cached_property
    def singles(self) -> Floats:
        """Each node's score as a group of one. A node never adds more than this to any group."""
        return betweenness(
            self.graph,
            endpoints=self.endpoints,
            sources=self.sources,
            targets=self.targets,
            threads=self.threads,
        )

    @cached_property
    def noise(self) -> Floats:
        """How much rounding error each member may bring to a score. Smaller differences are ties."""
        return ROUNDING * (self.singles + self.graph.n_nodes)

    @cached_property
    def roles(self) -> Roles:
        sources, targets = (flags.astype(np.uint8) for flags in self._ends())
        if self.graph.directed:
            return Roles(sources, targets)
        return Roles(sources | np.uint8(2) * targets, targets | np.uint8(2) * sources)

    @cached_property
    def all_pairs(self) -> int:
        """The number of pairs that count and have a path."""
        return self.pairs_outside(np.empty(0, np.int32))

    def pairs_outside(self, members: Indices) -> int:
        """How many of `all_pairs` have no end in a group."""
        sources, targets = self.ends_outside(members)
        pairs = count_reaching(self.graph, sources, threads=self.threads)[targets].sum()
        if not self.graph.directed:
            both = sources & targets
            pairs -= count_reaching(self.graph, both)[both].sum() // 2
        return int(pairs)

    def ends_outside(self, members: Indices) -> tuple[Mask, Mask]:
        """The sources and the targets, less the members of a group."""
        sources, targets = self._ends()
        sources[members] = targets[members] = False
        return sources, targets

    def pairs_for(self, members: Indices) -> int:
        """What a group would score if it touched every shortest path."""
        return self.all_pairs if self.endpoints else self.pairs_outside(members)

    def _ends(self) -> tuple[Mask, Mask]:
        sources, targets = (
            np.ones(self.graph.n_nodes, np.bool_) if flags is None else flags.copy()
            for flags in (self.sources, self.targets)
        )
        return sources, targets
