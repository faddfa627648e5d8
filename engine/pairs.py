"""Which pairs count, in the form that a search from each source can add up."""

from typing import NamedTuple

import numpy as np

from chromabet.engine.arrays import Floats, Mask
from chromabet.engine.components import count_reaching
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph

BARRIER = -1.0
"""As a node's target weight: no path may end at the node, and those that pass it count for no node before it."""

MAX_PATHS = 1e280
"""Up to here, a weight divided by a count of paths is still a float of full precision."""


class Pass(NamedTuple):
    """The ordered pair (s, t) counts `target_weights[t]` times if `sources[s]` is set."""

    sources: Mask
    target_weights: Floats


def passes(graph: Graph, sources: Mask | None, targets: Mask | None) -> list[Pass]:
    """Passes that together count each pair once. No source is in two of them."""
    everyone = np.ones(graph.n_nodes, np.bool_)
    sources, targets = everyone if sources is None else sources, everyone if targets is None else targets
    if graph.directed:
        found = [Pass(sources, targets.astype(np.float64))]
    else:
        if np.count_nonzero(targets) < np.count_nonzero(sources):
            sources, targets = targets, sources  # only sources cost time
        # A pair of nodes that are both source and target is met from each end, so it counts half each time.
        both = sources & targets
        found = [Pass(both, targets - both / 2), Pass(sources & ~both, targets.astype(np.float64))]
    return [each for each in found if each.sources.any() and each.target_weights.any()]


def connected_pairs(graph: Graph, sources: Mask, targets: Mask, *, threads: int | None = None) -> int:
    """How many of the pairs that count are joined by a path."""
    return round(
        sum(
            float(count_reaching(graph, starts, threads=threads) @ weights)
            for starts, weights in passes(graph, sources, targets)
        )
    )


def too_many_paths() -> InputError:
    """The refusal of the analyses that count paths only up to MAX_PATHS."""
    return InputError(
        f"Two nodes are joined by more than {MAX_PATHS:.0e} shortest paths, which is past the limit "
        "for groups and edges. Select a smaller part."
    )
