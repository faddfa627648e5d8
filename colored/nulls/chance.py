"""The tests of a selection, and of its genes, against the two null models."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from chromabet.colored.nulls.pvalues import Reference, Verdicts, single_test
from chromabet.colored.nulls.recoloring import Coloring
from chromabet.colored.nulls.trials import score, score_each, trials_task
from chromabet.colored.selection import Selection
from chromabet.engine.arrays import Floats, Mask
from chromabet.engine.components import component_labels
from chromabet.engine.graph import Graph, degrees
from chromabet.engine.parallel import add_up, gather
from chromabet.engine.shuffling.rewiring import Wiring


def against_degree_matched_sets(
    coloring: Coloring, *, trials: int, seed: int, threads: int | None
) -> dict[str, Any]:
    """Test the size of the largest component."""
    if coloring.reading == "between":
        # That reading's graph is the whole network, whatever the sets. So test their own links.
        coloring = replace(coloring, sets=np.array([coloring.sets.any(axis=0)]), reading="within")
    graph = coloring.read(coloring.unshuffled())
    if coloring.is_everything:
        return {"observed": _largest_component(graph), "expected": None, "p_value": None}
    task = trials_task(_component_sizes, (coloring,), like=graph, trials=trials, seed=seed)
    sizes = np.concatenate(gather("Drawing gene sets", task, threads=threads))
    return single_test(_largest_component(graph), sizes)


def _component_sizes(coloring: Coloring, rngs: Iterator[Generator]) -> list[int]:
    return [_largest_component(coloring.read(coloring.shuffle(rng))) for rng in rngs]


def against_recoloring(
    coloring: Coloring, *, trials: int, seed: int, threads: int | None
) -> tuple[Verdicts, Mask]:
    """Test each gene of the selection. The mask flags those that count as tests."""
    graph = coloring.read(coloring.unshuffled())
    reference = Reference(score(graph, threads=threads), coloring.classes(coloring.unshuffled(), graph))
    task = trials_task(_recolorings, (coloring, reference), like=graph, trials=trials, seed=seed)
    drawn = np.zeros((3, graph.n_nodes))
    add_up("Recoloring", task, drawn, threads=threads)

    # Only what no draw changes may excuse a gene from testing: its degree in the whole network.
    tested = degrees(coloring.network)[np.array(graph.nodes)] > 1
    return reference.verdicts([drawn], tested), tested


def _recolorings(coloring: Coloring, reference: Reference, rngs: Iterator[Generator]) -> Floats:
    graphs, classes = [], []
    for donors in map(coloring.shuffle, rngs):
        graphs.append(coloring.read(donors))
        classes.append(coloring.classes(donors, graphs[-1]))
    return reference.tally(np.concatenate(score_each(graphs)), np.concatenate(classes))


def against_rewiring(
    graph: Selection, *, trials: int, seed: int, threads: int | None
) -> tuple[Verdicts, Mask]:
    """Test each gene against those of its component that have its degree, which rewiring cannot tell apart.

    The trials start from one rewiring of the graph. As the chain is reversible, the graph is then just one
    more walk from there, and the p-values hold even if the walks are too short to mix (Besag and
    Clifford, "Generalized Monte Carlo significance tests").
    """
    ends = [mask for mask in (graph.sources, graph.targets) if mask is not None]
    kept = np.vstack([component_labels(graph), degrees(graph), np.diff(graph.indptr), *ends])
    classes = np.unique(kept, axis=1, return_inverse=True)[1].ravel()
    reference = Reference(score(graph, threads=threads), classes)
    start = Wiring.of(graph).shuffled(np.random.default_rng(seed))
    task = trials_task(_rewirings, (start, reference), like=graph, trials=trials, seed=seed)
    drawn = np.zeros((3, graph.n_nodes))
    add_up("Rewiring", task, drawn, threads=threads)

    tested = degrees(graph) > 1
    return reference.verdicts([drawn], tested), tested


def _rewirings(start: Wiring, reference: Reference, rngs: Iterator[Generator]) -> Floats:
    scores = score_each([start.shuffled(rng).graph() for rng in rngs])
    return reference.tally(np.concatenate(scores), np.tile(reference.classes, len(scores)))


def _largest_component(graph: Graph) -> int:
    return int(np.bincount(component_labels(graph)).max(initial=0))
