"""The tests of a selection, and of its genes, against the two null models."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from chromabet.colored.nulls.loci import LocusNetwork
from chromabet.colored.nulls.pvalues import Reference, Verdicts, q_values_among, single_test
from chromabet.colored.nulls.recoloring import Coloring, Drawn
from chromabet.colored.nulls.trials import BATCH_SIZE, score, score_each, trials_task
from chromabet.colored.selection import Selection
from chromabet.engine.arrays import Floats, Mask, Offsets
from chromabet.engine.components import component_labels
from chromabet.engine.graph import degrees
from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.parallel import Stop, Task, add_up, gather
from chromabet.engine.shuffling.rewiring import Wiring

MAX_BATCH_CELLS = 1_000_000
"""A batch of draws is read in a table with a cell for each node of the network in each draw."""


def against_other_selections(
    coloring: Coloring, *, by_loci: bool = True, trials: int, seed: int, threads: int | None
) -> dict[str, Any]:
    """The `component`, `module` and `bridge` tests. Each of the last two is None where it does not apply."""
    run: dict[str, Any] = {"trials": trials, "seed": seed, "threads": threads}
    network, module, bridge = coloring.network, None, None
    if coloring.reading == "between":
        bridge = LocusNetwork.of(network).bridge(*coloring.sets, **run)
        # That reading's graph is the whole network, whatever the sets. So the component is of their own links.
        coloring = replace(coloring, sets=np.array([coloring.sets.any(axis=0)]), reading="within")
    elif by_loci and network.loci is not None and not coloring.is_everything:
        module = LocusNetwork.of(network).module(coloring.sets, **run)
    real = coloring.read()
    component = {"observed": int(largest_components(real, 1)[0]), "expected": None, "p_value": None}
    if not coloring.is_everything:
        task = Task(_component_sizes, (coloring, seed), _batches(coloring, real, trials))
        sizes = np.concatenate(gather("Drawing gene sets", task, threads=threads))
        component |= single_test(component["observed"] or 0, sizes)
    return {"component": component, "module": module, "bridge": bridge}


def _batches(coloring: Coloring, real: Drawn, trials: int) -> list[slice]:
    size = 1 + real.graph.n_nodes + real.graph.n_edges
    return jobs_by_count(trials, max(1, min(BATCH_SIZE // size, MAX_BATCH_CELLS // coloring.network.n_nodes)))


def _component_sizes(coloring: Coloring, seed: int, job: slice, _: None, stop: Stop) -> Offsets:
    return largest_components(coloring.read(coloring.urn.draw(seed, job)), job.stop - job.start)


def largest_components(drawn: Drawn, count: int) -> Offsets:
    labels, largest = component_labels(drawn.graph), np.zeros(count, np.int64)
    np.maximum.at(largest, drawn.trials, np.bincount(labels)[labels])
    return largest


def against_recoloring(
    coloring: Coloring, *, trials: int, seed: int, threads: int | None
) -> tuple[Verdicts, Mask]:
    """Test each gene of the network. The mask flags those that count as tests: the selection's that could score."""
    real = coloring.read()
    reference = Reference(real.scores(threads), coloring.classes(real))
    task = Task(
        _recolorings, (coloring, reference, seed), _batches(coloring, real, trials), interruptible=True
    )
    drawn = np.zeros((3, real.graph.n_nodes))
    add_up("Recoloring", task, drawn, threads=threads)
    return verdicts_in_network(coloring, real, reference, drawn, threads)


def verdicts_in_network(
    coloring: Coloring, real: Drawn, reference: Reference, drawn: Floats, threads: int | None = 1
) -> tuple[Verdicts, Mask]:
    """From the tally of the draws to a verdict on each gene of the network, and which count as tests."""
    # Only what no draw changes may excuse a gene from testing: its degree in the whole network.
    tested = np.zeros(coloring.network.n_nodes, np.bool_)
    tested[real.nodes] = degrees(coloring.network)[real.nodes] > 1
    table = np.zeros((5, coloring.network.n_nodes))
    table[2:4] = 1
    table[:, real.nodes] = reference.verdicts([drawn], tested[real.nodes])
    if coloring.reading == "between" and not coloring.neighbors:
        table[1] = coloring.expected_between(threads)
    return Verdicts(*table), tested


def _recolorings(
    coloring: Coloring, reference: Reference, seed: int, job: slice, _: None, stop: Stop
) -> Floats:
    drawn = coloring.read(coloring.urn.draw(seed, job))
    return reference.tally(drawn.scores(), coloring.classes(drawn))


def against_the_mean(coloring: Coloring, *, threads: int | None) -> tuple[Verdicts, Mask]:
    """Each gene's score between two sets beside its mean over all draws, with no trials.

    By Markov's inequality, a score is reached with a chance of at most the mean over that score.
    """
    observed, expected = coloring.read().scores(threads), coloring.expected_between(threads)
    p_values = np.divide(expected, observed, np.ones(len(observed)), where=observed > expected)
    tested = degrees(coloring.network) > 1
    return Verdicts(observed, expected, p_values, q_values_among(p_values, tested), 0 * observed), tested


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
