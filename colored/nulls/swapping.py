"""Two groups' co-expression networks, against those of the same samples with their labels shuffled.

Each gene is first centered within each group. That leaves the two real networks as they are, and keeps a
mixed group from linking genes only because both are expressed more in one group.
"""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

from chromabet.colored.nulls.pvalues import Reference, Verdicts, single_test
from chromabet.colored.nulls.resampling import Study
from chromabet.colored.nulls.trials import score, trials_task
from chromabet.engine.arrays import Floats
from chromabet.engine.graph import max_pairs
from chromabet.engine.parallel import stream


def against_swapped_labels(
    sides: Sequence[Study],
    nodes: Sequence[Hashable],
    *,
    endpoints: bool,
    trials: int,
    seed: int,
    threads: int | None,
) -> tuple[Verdicts, dict[str, Any]]:
    """Test the size of each node's change in normalized betweenness, and the largest of those changes.

    Each of the two sides has one matrix, and their rows are the same genes.
    """
    groups = [matrix.expression.values for side in sides for matrix in side.matrices.values()]
    pooled = np.hstack([_centered(values) for values in groups])
    observed, each_itself = _changes(sides, nodes, endpoints, groups, threads), np.arange(len(nodes))
    reference, drawn, largest = Reference(observed, each_itself), np.zeros((3, len(nodes))), []

    arguments = sides, nodes, endpoints, pooled, groups[0].shape[1]
    task = trials_task(_swaps, arguments, like=None, trials=trials, seed=seed)
    with stream("Swapping labels", task, threads=threads) as results:
        for _, (swapped,) in results:
            largest.append(swapped.max())
            drawn += reference.tally(swapped, each_itself)

    verdicts = reference.verdicts([drawn], np.ones(len(nodes), np.bool_))
    return verdicts, single_test(float(observed.max()), np.array(largest))


def _swaps(
    sides: Sequence[Study],
    nodes: Sequence[Hashable],
    endpoints: bool,
    pooled: Floats,
    n_first: int,
    rngs: Iterator[Generator],
) -> list[Floats]:
    return [
        _changes(sides, nodes, endpoints, np.hsplit(rng.permutation(pooled, axis=1), [n_first]), 1)
        for rng in rngs
    ]


def _changes(
    sides: Sequence[Study],
    nodes: Sequence[Hashable],
    endpoints: bool,
    groups: Sequence[Floats],
    threads: int | None,
) -> Floats:
    """The size of each node's change in normalized betweenness, had the two matrices held these values."""
    scores = []
    for side, values in zip(sides, groups, strict=True):
        graph = side.selection(dict.fromkeys(side.matrices, values))
        normalized = score(graph, endpoints=endpoints, threads=threads) / max_pairs(
            graph, with_ends=endpoints
        )
        scores.append(np.append(normalized, 0)[[graph.positions.get(node, -1) for node in nodes]])
    return np.abs(scores[1] - scores[0])


def _centered(values: Floats) -> Floats:
    seen = np.count_nonzero(~np.isnan(values), axis=1, keepdims=True)
    return values - np.nansum(values, axis=1, keepdims=True) / np.maximum(seen, 1)
