"""Degree-matched selections: each selected gene hands its colors to a gene of about the same degree.

A gene's colors move together, so sets keep their sizes and overlaps. Each draw is then read as the selection
was: with the same scope, neighbors and direction. A batch of draws is read at once, as one graph.
"""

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
from chromabet.engine.shuffling.draws import Incidence, Urn, degree_strata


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


def sets_of(colored: ColoredGraph, query: Query) -> Mask:
    """The rows of `Coloring.sets`, over all the nodes of `colored`."""
    if query.reading == "between":
        return np.array([colored.matching(query.sources), colored.matching(query.targets)])
    chosen = chosen_nodes(colored, query)
    if query.reading == "separate":
        return np.array([colored.matching(atom) & chosen for atom in atoms(query.colors)])
    return chosen[None]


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
        held = np.array([node in network.positions for node in colored.nodes], np.bool_)
        return cls(network, sets_of(colored, query)[:, held], query.reading, query.neighbors)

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
        n = self.network.n_nodes
        cells = rows + n * np.arange(len(rows))[:, None]
        sets = [self._widened(cells[:, flags].ravel(), n * len(cells)) for flags in self.sets[:, self.genes]]
        order, ends, links = self._kept(sets, len(cells))
        members = np.full(len(order), -1)
        members[np.searchsorted(order, cells)] = np.arange(len(self.genes))
        if self.loci is not None and self.reading != "between":
            inherited = np.append(self.loci[self.genes], -1)[members[ends]]
            apart = (inherited[0] != inherited[1]) | (inherited[0] < 0)
            ends, links = ends[:, apart], links[apart]
        weights = np.append(self._weights, 1.0)[members]
        sources, targets = (
            (weights * each[order] for each in sets) if self.reading == "between" else (weights, weights)
        )
        return Drawn(self._graph(order, ends, links), order // n, order % n, members, sources, targets)

    def read_sets(self, drawn: Mask) -> Drawn:
        """Selections of any genes, where `drawn[:, i]` takes the place of `sets`. All pairs count, and no loci.

        No gene stands in for another, so `members` is 0 for each selected one.
        """
        n, flat = self.network.n_nodes, drawn.reshape(len(drawn), -1)
        sets = [self._widened(np.flatnonzero(each), len(each)) for each in flat]
        order, ends, links = self._kept(sets, drawn.shape[1])
        members, weights = flat[:, order].any(axis=0) - np.ones(1, np.int64), np.ones(len(order))
        return Drawn(self._graph(order, ends, links), order // n, order % n, members, weights, weights)

    def _kept(self, sets: list[Mask], count: int) -> tuple[Offsets, Offsets, Offsets]:
        """The cells that the reading keeps of `count` selections, its links' ends among those, and these links."""
        n, (tails, heads, _) = self.network.n_nodes, self._links
        if self.reading == "between":
            kept = np.ones(n * count, np.bool_)
            firsts, links = np.divmod(np.arange(count * len(tails)), max(len(tails), 1))
            firsts *= n
        else:
            kept, parts = np.logical_or.reduce(sets), []
            for inside in sets:
                firsts, links, others = self._incidence.around(inside, both_ends=self.reading != "touching")
                kept[others] = True
                parts.append((firsts, links))
            firsts, links = map(np.concatenate, zip(*parts, strict=True))
        order, position = np.flatnonzero(kept), np.empty(len(kept), np.int64)
        position[order] = np.arange(len(order))
        return order, position[firsts + np.array((tails[links], heads[links]))], links

    def _graph(self, order: Offsets, ends: Offsets, links: Offsets) -> Graph:
        lengths = None if (distances := self._links[2]) is None else distances[links]
        return build_graph(range(len(order)), ends[0], ends[1], lengths, directed=self.network.directed)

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

    def degree_classes(self, drawn: Drawn) -> Offsets:
        """As `classes`, but whatever sets a selected gene is in."""
        return np.where(
            drawn.members >= 0, self._strata[drawn.nodes], -1 - degrees(self.network)[drawn.nodes]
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
            if inside[others := self._incidence.around(inside, both_ends=False)[2]].all():
                break
            inside[others] = True
        return inside

    @cached_property
    def _links(self) -> tuple[Indices, Indices, Floats | None]:
        return edge_list(self.network)

    @cached_property
    def _incidence(self) -> Incidence:
        tails, heads, _ = self._links
        order = np.argsort(np.concatenate((tails, heads)), kind="stable")
        return Incidence(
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
