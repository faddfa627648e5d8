"""Tests against chance that count loci, not genes.

One GWAS hit names all the genes near it, and neighbors on a chromosome are often paralogs that interact. So
links inside a locus are left out, and a drawn gene inherits the locus of the gene that it stands in for.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chromabet.colored.nulls.pvalues import ALPHA, single_test
from chromabet.colored.selection import Selection, locus_numbers
from chromabet.engine.arrays import Indices, Mask, Offsets
from chromabet.engine.graph import Graph, arc_tails, degrees, keeping_arcs, undirected
from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.parallel import Stop, Task, gather
from chromabet.engine.shuffling.draws import Urn, degree_strata, linked_groups

MIN_LINKED_PAIRS = 4
"""Fewer are never called a module, whatever their p-value."""
SATURATED = 0.85
"""A selection that holds this share of the network's bands leaves the module test little power."""
GENES_PER_JOB = 50_000


def without_links_inside(graph: Selection) -> Selection:
    loci = locus_numbers(graph)
    return keeping_arcs(graph, loci[arc_tails(graph)] != loci[graph.indices])


@dataclass(frozen=True, eq=False)
class Members:
    """A set of genes, locus by locus, with the urn of their stand-ins."""

    genes: Offsets
    groups: Offsets
    """Numbers each gene's locus, from 0."""
    urn: Urn

    @property
    def n_loci(self) -> int:
        return int(self.groups.max(initial=-1)) + 1

    @property
    def themselves(self) -> Indices:
        """The real set, in the form of one draw."""
        return self.genes[None].astype(np.int32)

    def jobs(self, trials: int) -> list[slice]:
        return jobs_by_count(trials, 1 + GENES_PER_JOB // (1 + len(self.genes)))


@dataclass(frozen=True, eq=False)
class LocusNetwork:
    """A network without its direction, and without the links inside a locus."""

    graph: Graph
    loci: Offsets
    strata: Offsets
    is_placed: Mask

    @classmethod
    def of(cls, network: Selection) -> "LocusNetwork":
        loci = locus_numbers(network)
        graph = undirected(without_links_inside(replace(network, distances=None)))
        is_placed = np.array([bool(place) for place in network.loci or [None] * network.n_nodes], np.bool_)
        plain = Graph(range(graph.n_nodes), graph.indptr, graph.indices, None, False)
        return cls(plain, loci, degree_strata(degrees(graph)), is_placed)

    def members(self, chosen: Mask, free: Mask | None = None) -> Members:
        genes = np.flatnonzero(chosen)
        genes = genes[np.argsort(self.loci[genes], kind="stable")]
        groups = np.unique(self.loci[genes], return_inverse=True)[1]
        return Members(genes, groups, Urn.of(self.strata, genes, free))

    def module(self, sets: Mask, *, trials: int, seed: int, threads: int | None) -> dict[str, Any]:
        """Test how many pairs of a selection's loci are linked. A link counts if one of `sets` has both its ends."""
        chosen = np.logical_or.reduce(sets)
        members = self.members(chosen)
        patterns, kinds = np.unique(sets[:, members.genes].T, axis=0, return_inverse=True)
        counting = members.groups, kinds.ravel(), patterns @ patterns.T
        observed = int(linked_groups(self.graph.indptr, self.graph.indices, members.themselves, *counting)[0])
        task = Task(_linked_pairs, (self.graph, members.urn, counting, seed), members.jobs(trials))
        test = single_test(observed, np.concatenate(gather("Testing the module", task, threads=threads)))
        bands = (len(np.unique(self.loci[among & self.is_placed])) for among in (chosen, True))
        return {
            "loci": members.n_loci,
            **test,
            "passed": test["p_value"] <= ALPHA and observed >= MIN_LINKED_PAIRS,
            "saturated": next(bands) >= SATURATED * next(bands),
        }

    def bridge(
        self, first: Mask, second: Mask, *, trials: int, seed: int, threads: int | None
    ) -> dict[str, Any]:
        """Test how many loci of each set touch the other set, which is held fixed. Shared genes are set apart."""
        shared, sides = first & second, {}
        for stream, (side, moved, fixed) in enumerate([("from", first, second), ("to", second, first)]):
            members, near = self.members(moved & ~shared, free=~fixed), self.touching(fixed & ~shared)
            task = Task(_touching_loci, (members, near, seed, stream), members.jobs(trials))
            drawn = np.concatenate(gather("Testing the bridge", task, threads=threads))
            observed = int(touching_loci(near[members.themselves], members.groups)[0])
            sides[side] = {"loci": members.n_loci, **single_test(observed, drawn)}
        p_value = max(side["p_value"] for side in sides.values())
        return {
            "shared": np.flatnonzero(shared).tolist(),
            "p_value": p_value,
            "passed": p_value <= ALPHA,
            **sides,
        }

    def touching(self, genes: Mask) -> Mask:
        """The nodes that have a link to one of these."""
        near = np.zeros(self.graph.n_nodes, np.bool_)
        near[self.graph.indices[np.repeat(genes, np.diff(self.graph.indptr))]] = True
        return near


def touching_loci(is_near: Mask, groups: Offsets) -> Offsets:
    """For each row of flags, the number of groups of columns that hold a true one."""
    starts = np.flatnonzero(np.diff(groups, prepend=-1))
    return np.logical_or.reduceat(is_near, starts, axis=1).sum(axis=1)


def _linked_pairs(
    graph: Graph,
    urn: Urn,
    counting: tuple[Offsets, Offsets, Mask],
    seed: int,
    job: slice,
    _: None,
    stop: Stop,
) -> Offsets:
    return linked_groups(graph.indptr, graph.indices, urn.draw(seed, job), *counting)


def _touching_loci(
    members: Members, near: Mask, seed: int, stream: int, job: slice, _: None, stop: Stop
) -> Offsets:
    return touching_loci(near[members.urn.draw(seed, job, stream)], members.groups)
