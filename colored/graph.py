"""A network whose nodes and links carry colors, as arrays: what a selection chooses from."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chromabet.colored.expressions import Atom, Expr, Trait, atoms, evaluate, is_union
from chromabet.engine.arrays import Floats, Indices, Mask
from chromabet.engine.graph import Graph, edge_list, pair_keys


class Links(NamedTuple):
    """Links as positions of their ends. A pair may be listed more than once."""

    tails: Indices
    heads: Indices
    distances: Floats

    def where(self, kept: Mask) -> "Links":
        return Links(self.tails[kept], self.heads[kept], self.distances[kept])


NO_LINKS = Links(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))


class Change(NamedTuple):
    """What a test of differential expression found for a gene."""

    log_fold: float
    q_value: float | None


Changes = Mapping[str, Mapping[Hashable, Change]]
"""For each color from `load de`, the nodes that were measured."""


def known_loci(loci: Sequence[str | None]) -> Sequence[str | None] | None:
    """These loci, or None if no gene has one."""
    return loci if any(loci) else None


@dataclass(frozen=True, eq=False)
class ColoredGraph:
    """Nodes with their colors, and the links of each edge color. It may be part of a larger network."""

    nodes: Sequence[Hashable]
    ids: Sequence[str | None] | None
    """Each node's id in the store, where it has one."""
    colors: Sequence[Sequence[str]] | None
    links: Mapping[str, Links]
    also_contains: Mapping[str, Mask] = field(default_factory=dict)
    """For an edge color, nodes that its network contains though `links` may show no link of theirs."""
    traits: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """The positions of the nodes that have each trait."""
    directed: bool = False
    loci: Sequence[str | None] | None = None
    """Each gene's band, like `6p21`, where it is known. None if no gene has one."""
    changes: Changes = field(default_factory=dict)
    given: Mapping[Atom, Mask] = field(default_factory=dict)
    """The nodes of some colors, in place of what `colors` says. A random trial sets them."""

    @classmethod
    def of(
        cls,
        graph: Graph,
        colors: Sequence[Sequence[str]] | None = None,
        loci: Sequence[str | None] | None = None,
    ) -> "ColoredGraph":
        """A plain graph as one network that contains all its nodes, isolated ones too."""
        tails, heads, distances = edge_list(graph)
        links = Links(tails, heads, np.ones(len(tails)) if distances is None else distances)
        everything = np.ones(graph.n_nodes, np.bool_)
        return cls(
            graph.nodes, None, colors, {"": links}, {"": everything}, directed=graph.directed, loci=loci
        )

    def matching(self, expr: Expr | None) -> Mask:
        """The nodes that pass a bound expression."""
        return np.ones(len(self.nodes), np.bool_) if expr is None else evaluate(expr, self._members)

    def network(self, edges: Expr | None) -> tuple[Links, Mask]:
        """The links that a bound edge expression keeps, and the nodes that they contain."""
        named = list(self.links) if edges is None else [atom.name for atom in atoms(edges)]
        contained = np.zeros(len(self.nodes), np.bool_)
        if edges is None or is_union(edges):
            links = self._joined(named)
            for color in named:
                contained |= self.also_contains.get(color, False)
        else:
            links = self._pairs_passing(edges, named)
        proper = links.tails != links.heads
        contained[links.tails[proper]] = contained[links.heads[proper]] = True
        return links, contained

    def _pairs_passing(self, edges: Expr, named: list[str]) -> Links:
        """Test each pair on the colors of all its links. Links of the named colors set its distance."""
        order = named + [color for color in self.links if color not in named]
        links = self._joined(order)
        color = np.repeat(np.arange(len(order)), [len(self.links.get(c, NO_LINKS).tails) for c in order])
        keys = pair_keys(links.tails, links.heads, directed=self.directed)
        pairs, pair = np.unique(keys, return_inverse=True)

        def on_pair_with(chosen: Mask) -> Mask:
            return (np.bincount(pair[chosen], minlength=len(pairs)) > 0)[pair]

        passes = evaluate(edges, lambda atom: on_pair_with(color == order.index(atom.name)))
        is_named = color < len(named)
        return links.where(passes & (is_named | ~on_pair_with(is_named)))

    def _joined(self, colors: list[str]) -> Links:
        parts = [self.links[color] for color in colors if color in self.links] or [NO_LINKS]
        return parts[0] if len(parts) == 1 else Links(*map(np.concatenate, zip(*parts, strict=True)))

    def _members(self, atom: Atom) -> Mask:
        if atom in self.given:
            return self.given[atom]
        found = (
            self.traits.get(atom.key) if isinstance(atom, Trait) else self._positions_by_color.get(atom.name)
        )
        members = np.zeros(len(self.nodes), np.bool_)
        members[list(() if found is None else found)] = True
        return members

    @cached_property
    def _positions_by_color(self) -> dict[str, list[int]]:
        positions = defaultdict(list)
        for at, colors in enumerate(self.colors or ()):
            for color in colors:
                positions[color].append(at)
        return positions
