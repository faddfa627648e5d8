"""A list of genes that differ between two groups, against the lists that shuffled labels give.

Genes that rise and fall together tend to be linked, so such a list beats random genes of like degree whatever the
labels. A list from shuffled labels keeps those correlations, and loses only the tie to the groups.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from chromabet.colored.differential.contrasts import Contrast, masks_of
from chromabet.colored.graph import ColoredGraph
from chromabet.colored.nulls.chance import largest_components, verdicts_in_network
from chromabet.colored.nulls.pvalues import ALPHA, Reference, Verdicts, single_test
from chromabet.colored.nulls.recoloring import Coloring, sets_of
from chromabet.colored.nulls.trials import trials_task
from chromabet.colored.selection import Query, locus_numbers
from chromabet.engine.arrays import Floats, Mask, Offsets
from chromabet.engine.parallel import stream

MIN_COMPONENT = 4
"""Fewer genes are never called a module, whatever their p-value."""
MANY_SPLITS = 1_000_000


@dataclass(frozen=True, eq=False)
class Relabeling:
    """A selection whose colors came from samples, ready to be selected again under other labels."""

    coloring: Coloring
    contrasts: Sequence[Contrast]
    colored: ColoredGraph
    """It has no links, and only the colors that `query` names."""
    query: Query
    in_network: Mask

    @classmethod
    def of(
        cls, coloring: Coloring, contrasts: Sequence[Contrast], colored: ColoredGraph, query: Query
    ) -> "Relabeling":
        named = {atom: colored.matching(atom) for atom in query.node_atoms}
        held = np.array([node in coloring.network.positions for node in colored.nodes], np.bool_)
        contrasts = [each.only(named) for each in contrasts]
        return cls(coloring, contrasts, ColoredGraph(colored.nodes, None, None, {}, given=named), query, held)

    def draw(self, rng: Generator) -> Mask:
        """The `sets` of the coloring after one shuffle. Colors from the same samples get the same shuffle."""
        names = sorted({name for each in self.contrasts for name in each.samples.samples})
        places, given = (
            dict(zip(names, rng.random(len(names)).tolist(), strict=True)),
            dict(self.colored.given),
        )
        for each in self.contrasts:
            given |= masks_of(each.shuffled(places), len(self.colored.nodes))
        return sets_of(replace(self.colored, given=given), self.query)[:, self.in_network]


def against_shuffled_labels(
    relabeling: Relabeling, *, genes: bool, trials: int, seed: int, threads: int | None
) -> tuple[dict[str, Any], tuple[Verdicts, Mask] | None]:
    """The `module` test, of the largest component's size. With `genes`, also the test of each gene."""
    coloring = relabeling.coloring
    real = coloring.read()
    reference = Reference(real.scores(threads), coloring.degree_classes(real)) if genes else None
    task = trials_task(_shuffles, (relabeling, reference), like=real.graph, trials=trials, seed=seed)
    sizes, drawn_genes, tally = [], 0, np.zeros((3, real.graph.n_nodes))
    with stream("Shuffling labels", task, threads=threads) as results:
        for _, (largest, count, part) in results:
            sizes.append(largest)
            drawn_genes += count
            tally += part

    test = single_test(int(largest_components(real, 1)[0]), np.concatenate(sizes))
    splits = min(max(each.splits for each in relabeling.contrasts), MANY_SPLITS)
    passed = test["p_value"] <= ALPHA and test["observed"] >= MIN_COMPONENT
    module = {
        "loci": len(np.unique(locus_numbers(coloring.network)[coloring.genes])),
        **test,
        "passed": passed if splits * ALPHA >= 1 else None,
        "saturated": False,
        "shuffled": {
            "colors": [each.color for each in relabeling.contrasts],
            "paired": all(each.samples.pairs.any() for each in relabeling.contrasts),
            "splits": splits,
            "genes": real.graph.n_nodes,
            "expected_genes": drawn_genes / trials,
        },
    }
    return module, verdicts_in_network(coloring, real, reference, tally) if reference else None


def _shuffles(
    relabeling: Relabeling, reference: Reference | None, rngs: Iterator[Generator]
) -> tuple[Offsets, int, Floats]:
    sets = np.stack(list(map(relabeling.draw, rngs)), axis=1)
    drawn, tally = relabeling.coloring.read_sets(sets), np.zeros(1)
    if reference is not None:
        tally = reference.tally(drawn.scores(), relabeling.coloring.degree_classes(drawn))
    return largest_components(drawn, sets.shape[1]), drawn.graph.n_nodes, tally
