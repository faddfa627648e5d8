"""Co-expression networks and lists of changed genes made again from other samples, and selected from again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from chromabet.colored.coexpression.networks import Recipe, link_genes
from chromabet.colored.differential.contrasts import Contrast, masks_of
from chromabet.colored.graph import ColoredGraph, Links
from chromabet.colored.records import Expression
from chromabet.colored.selection import Query, Selection, select
from chromabet.engine.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Matrix:
    """What one network was made from."""

    expression: Expression
    recipe: Recipe
    rows: Indices
    """The node that each row measures. Several rows may resolve to one gene."""

    def links(self, values: Floats) -> Links:
        network = link_genes(replace(self.expression, values=values), self.recipe)
        assert network.distances is not None
        return Links(self.rows[network.tails], self.rows[network.heads], network.distances)


@dataclass(frozen=True, eq=False)
class Study:
    """A query, with the samples behind its co-expression networks, and behind its colors from `load de`."""

    colored: ColoredGraph
    """It holds every gene of the matrices, linked or not, and every link of the query's other networks."""
    query: Query
    matrices: Mapping[str, Matrix]
    contrasts: Sequence[Contrast] = ()

    def selection(self, values: Mapping[str, Floats]) -> Selection:
        """What the query would select, had each edge color's matrix held these values."""
        rebuilt = {color: matrix.links(values[color]) for color, matrix in self.matrices.items()}
        others = {color: mask for color, mask in self.colored.also_contains.items() if color not in rebuilt}
        colored = replace(self.colored, links={**self.colored.links, **rebuilt}, also_contains=others)
        return select(colored, self.query)

    def bootstrap(self, rng: np.random.Generator) -> Selection:
        """The selection after drawing the samples of each network and each list with replacement."""
        lists = {color: nodes for each in self.contrasts for color, nodes in each.resampled(rng).items()}
        recolored = replace(self.colored, given=masks_of(lists, len(self.colored.nodes)))
        values = {color: self.matrices[color].expression.values for color in sorted(self.matrices)}
        return replace(self, colored=recolored).selection(
            {color: rng.choice(each, each.shape[1], axis=1) for color, each in values.items()}
        )
