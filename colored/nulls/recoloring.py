"""Degree-matched selections: each selected gene hands its colors to a gene of about the same degree.

A gene's colors move together, so sets keep their sizes and overlaps. Each draw is then read as the selection
was: with the same scope, neighbors and direction. A batch of draws is read at once, as one graph.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chromabet.colored.expressions import atoms
from chromabet.colored.graph import ColoredGraph
from chromabet.colored.nulls.loci import without_links_inside
from chromabet.colored.selection import Query, Selection, chosen_nodes, locus_numbers, select
from chromabet.engine.arrays import Floats, Indices, Mask, Offsets, running_total
from chromabet.engine.betweenness import dependencies
from chromabet.engine.graph import Graph, build_graph, degrees, edge_list
from chromabet.engine.ranking import TIE_TOLERANCE
from chromabet.engine.shuffling.draws import Urn, degree_strata


class Drawn(NamedTuple):
    """Some selections side by side. The arrays have an entry for each node of `graph`."""

    graph: Graph
    trials: Offsets
    """Which of the selections it is in."""
    nodes: Offsets
    """Its position in the network."""
    members: Offsets
    """The selected gene that it stands in for, as a position in `Coloring.genes`; else -1."""
    sources: Floats
    targets: Floats
    """How much a path counts for starting there, and for ending there."""

    def scores(self, threads: int | None = 1) -> Floats:
        both = np.minimum(self.sources, self.targets)
        return pair_weighted_betweenness(self.graph, self.sources, self.targets, both, threads)


def pair_weighted_betweenness(
    graph: Graph, sources: Floats, targets: Floats, both: Floats, threads: int | None
) -> Floats:
    """Betweenness in which a pair counts its ends' weights. An undirected pair that is `both` ways counts once."""
    if not graph.directed and np.count_nonzero(targets) < np.count_nonzero(sources):
        sources, targets = targets, sources
    scores = dependencies(graph, sources, targets, threads=threads)
    if graph.directed:
        return scores
    twice = scores if (both == sources).all() and (both == targets).all() else None
    once = scores - (dependencies(graph, both, both, threads=threads) if twice is None else twice) / 2
    return np.where(once > TIE_TOLERANCE * scores, once, 0.0)


@dataclass(frozen=True, eq=False)
class Coloring:
    """A selection, as sets of the nodes of its whole network."""

    network: Selection
    sets: Mask
    """A row for each set: the sources and the targets, the colors that `separate` keeps apart, or all in one."""
    reading: str
    neighbors: int = 0
    loci: Offsets | None = None
    """If loci are counted, that of each node. See `by_locus`."""

    @classmethod
    def of(cls, colored: ColoredGraph, query: Query) -> "Coloring":
        """`colored` must hold every link of the query's networks."""
        network = select(colored, query.network)
        chosen = chosen_nodes(colored, query)
        sets: Sequence[Mask] = [chosen]
        if query.reading == "between":
            sets = [colored.matching(query.sources), colored.matching(query.targets)]
        elif query.reading == "separate":
            sets = [colored.matching(atom) & chosen for atom in atoms(query.colors)]
        held = np.array([node in network.positions for node in colored.nodes], np.bool_)
        return cls(network, np.array(sets)[:, held], query.reading, query.neighbors)

    @classmethod
    def between(cls, network: Selection) -> "Coloring":
        """Of a whole network that has its sources and targets already."""
        return cls(network, np.array([network.sources, network.targets]), "between")

    def by_locus(self) -> "Coloring":
        """The same where loci count: no link lies inside one, and its selected genes share one gene's weight."""
        if self.network.loci is None:
            return self
        return replace(self, network=without_links_inside(self.network), loci=locus_numbers(self.network))

    @property
    def is_everything(self) -> bool:
        """Whether every gene has the same colors, so that there is no other selection to draw."""
        return bool((self.sets == self.sets[:, :1]).all())

    @cached_property
    def genes(self) -> Offsets:
        """The selected nodes."""
        return np.flatnonzero(self.sets.any(axis=0))

    @cached_property
    def urn(self) -> Urn:
        return Urn.of(self._strata, self.genes)

    def read(self, stand_ins: Indices | None = None) -> Drawn:
        """The selections in which each row of `stand_ins` takes the place of `genes`. By default, the real one."""
        rows = self.genes[None] if stand_ins is None else stand_ins
        # Node v of the i-th selection is cell i * n + v of a table.
        n, (tails, heads, distances) = self.network.n_nodes, self._links
        cells = rows + n * np.arange(len(rows))[:, None]
        sets = [self._widened(cells[:, flags].ravel(), n * len(cells)) for flags in self.sets[:, self.genes]]
        if self.reading == "between":
            kept = np.ones(n * len(cells), np.bool_)
            firsts, links = np.divmod(np.arange(len(cells) * len(tails)), max(len(tails), 1))
            firsts *= n
        else:
            kept, parts = np.logical_or.reduce(sets), []
            for inside in sets:
                firsts, links, others = self._incident(np.flatnonzero(inside))
                taken = np.ones(len(links), np.bool_) if self.reading == "touching" else inside[others]
                kept[others[taken]] = True
                parts.append((firsts[taken], links[taken]))
            firsts, links = map(np.concatenate, zip(*parts, strict=True))
        order = np.flatnonzero(kept)
        members = np.full(len(order), -1)
        members[np.searchsorted(order, cells)] = np.arange(len(self.genes))
        ends = np.searchsorted(order, (firsts + tails[links], firsts + heads[links]))
        if self.loci is not None and self.reading != "between":
            inherited = np.append(self.loci[self.genes], -1)[members[ends]]
            apart = (inherited[0] != inherited[1]) | (inherited[0] < 0)
            ends, links = ends[:, apart], links[apart]
        lengths = None if distances is None else distances[links]
        graph = build_graph(range(len(order)), ends[0], ends[1], lengths, directed=self.network.directed)
        weights = np.append(self._weights, 1.0)[members]
        sources, targets = (
            (weights * each[order] for each in sets) if self.reading == "between" else (weights, weights)
        )
        return Drawn(graph, order // n, order % n, members, sources, targets)

    def classes(self, drawn: Drawn) -> Offsets:
        """Which genes may be compared with which, here and in other draws.

        A selected gene goes with the selected genes of its stratum that are in the same sets. One that
        came in as a neighbor goes with such neighbors of exactly its degree. Under `between` every draw
        holds every gene, so each goes with itself.
        """
        if self.reading == "between":
            return drawn.nodes
        return np.where(
            drawn.members >= 0, self._kinds[drawn.members], -1 - degrees(self.network)[drawn.nodes]
        )

    def expected_between(self, threads: int | None) -> Floats:
        """Each node's mean score over all draws of two sets, without drawing any.

        That is betweenness in which each node weighs its chance to be drawn as a source, and as a target. It
        takes the draws of two nodes to be independent, which within one stratum they nearly are.
        """
        own = self.sets[:, self.genes] * self._weights
        strata, sizes = self._strata, np.bincount(self._strata)
        chances = (
            np.bincount(strata[self.genes], each, len(sizes)) / sizes for each in (*own, own.min(axis=0))
        )
        sources, targets, both = (each[strata] for each in chances)
        return pair_weighted_betweenness(self.network, sources, targets, both, threads)

    def _widened(self, cells: Offsets, size: int) -> Mask:
        inside = np.zeros(size, np.bool_)
        inside[cells] = True
        for _ in range(self.neighbors):
            others = self._incident(cells)[2]
            if not len(cells := np.unique(others[~inside[others]])):
                break
            inside[cells] = True
        return inside

    def _incident(self, cells: Offsets) -> tuple[Offsets, Offsets, Offsets]:
        """For each link of each of these cells: its table row's first cell, the link, and its other end's cell."""
        starts, links, others = self._incidence
        nodes = cells % self.network.n_nodes
        counts = starts[nodes + 1] - starts[nodes]
        at = np.arange(counts.sum()) + np.repeat(starts[nodes] - running_total(counts)[:-1], counts)
        firsts = np.repeat(cells - nodes, counts)
        return firsts, links[at], firsts + others[at]

    @cached_property
    def _links(self) -> tuple[Indices, Indices, Floats | None]:
        return edge_list(self.network)

    @cached_property
    def _incidence(self) -> tuple[Offsets, Offsets, Indices]:
        """Compressed rows of each node's links, whichever way they point, and of their other ends."""
        tails, heads, _ = self._links
        order = np.argsort(np.concatenate((tails, heads)), kind="stable")
        return (
            running_total(degrees(self.network)),
            order % max(len(tails), 1),
            np.concatenate((heads, tails))[order],
        )

    @cached_property
    def _strata(self) -> Offsets:
        return degree_strata(degrees(self.network))

    @cached_property
    def _weights(self) -> Floats:
        if self.loci is None:
            return np.ones(len(self.genes))
        return 1 / np.bincount(self.loci[self.genes])[self.loci[self.genes]]

    @cached_property
    def _kinds(self) -> Offsets:
        return np.unique(np.vstack((self._strata, self.sets))[:, self.genes], axis=1, return_inverse=True)[
            1
        ].ravel()
