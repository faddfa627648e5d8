"""How a ranking moves when its graph is drawn again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from chromabet.colored.nulls.trials import score_each, trials_task
from chromabet.engine.arrays import Floats, Indices, Mask
from chromabet.engine.graph import Graph
from chromabet.engine.parallel import gather
from chromabet.engine.ranking import TIE_TOLERANCE

QUANTILES = 0.025, 0.5, 0.975


def ranks_of(scores: Floats, last: int) -> Indices:
    """One more than the number of higher scores. A gene on no path is `last`, however few are ahead."""
    ahead = len(scores) - np.searchsorted(np.sort(scores), scores * (1 + TIE_TOLERANCE), side="right")
    return np.where(scores > 0, ahead + 1, last).astype(np.int32)


@dataclass(frozen=True, eq=False)
class Reranking:
    """A row for each trial, and a column for each gene of the observed graph."""

    ranks: Indices
    in_top: Mask
    top_sizes: Indices
    """The size of each trial's top k, with its ties and with genes that the observed graph lacks."""

    def intervals(self) -> Floats:
        """Three rows: each gene's rank at the `QUANTILES`."""
        return np.quantile(self.ranks, QUANTILES, axis=0, method="inverted_cdf").astype(np.float64)

    def overlap(self, top: Mask) -> dict[str, Any]:
        """How much of the observed top the trials' tops hold."""
        kept = self.in_top[:, top].sum(axis=1)
        jaccard = kept / (np.count_nonzero(top) + self.top_sizes - kept)
        low, _, high = np.quantile(jaccard, QUANTILES).tolist()
        return {"kept": float(kept.mean()), "jaccard": float(jaccard.mean()), "low": low, "high": high}


def rerank(
    label: str,
    graph: Graph,
    draw: Callable[[Generator], Graph],
    k: int,
    *,
    batched: bool = True,
    trials: int,
    seed: int,
    threads: int | None,
) -> Reranking:
    """Rank the genes of each drawn graph. One that a draw lacks is on no path there.

    `draw` goes into a task, so it is a `partial` or a method, and no closure.
    """
    task = trials_task(_rankings, (graph, draw, k), like=graph if batched else None, trials=trials, seed=seed)
    batches = gather(label, task, threads=threads)
    return Reranking(*map(np.array, zip(*(trial for each in batches for trial in each), strict=True)))


def _rankings(
    graph: Graph, draw: Callable[[Generator], Graph], k: int, rngs: Iterator[Generator]
) -> list[tuple[Indices, Mask, int]]:
    graphs = list(map(draw, rngs))
    return [_ranked(graph, k, *drawn) for drawn in zip(graphs, score_each(graphs), strict=True)]


def _ranked(graph: Graph, k: int, drawn: Graph, scores: Floats) -> tuple[Indices, Mask, int]:
    last = max(graph.n_nodes, drawn.n_nodes)
    ranks = ranks_of(scores, last)
    in_top = (ranks <= k) & (scores > 0)
    size = int(np.count_nonzero(in_top))
    if drawn.nodes is graph.nodes:
        return ranks, in_top, size
    at = [drawn.positions.get(node, drawn.n_nodes) for node in graph.nodes]
    return np.append(ranks, np.int32(last))[at], np.append(in_top, False)[at], size
