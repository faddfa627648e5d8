"""Cuts random trials into batches, and scores a batch of small graphs in one call.

A trial's numbers follow from the seed and its own index, and batches are cut by the size of the input.
So any number of threads or ranks gives the same bits.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile
from typing import Any, TypeVar, TypeVarTuple

import numpy as np
from numpy.random import Generator, SeedSequence, default_rng

from chromabet.colored.selection import Selection
from chromabet.engine.arrays import Floats, Mask
from chromabet.engine.betweenness import betweenness
from chromabet.engine.graph import Graph
from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.parallel import Stop, Task

Result = TypeVar("Result")
Arguments = TypeVarTuple("Arguments")

BATCH_SIZE = 20_000
"""Nodes and links in a batch. The scores of so many stay in the processor's cache."""
MAX_TRIALS_PER_BATCH = 64


def trials_task(
    batch: Callable[[*Arguments, Iterator[Generator]], Result],
    arguments: tuple[*Arguments],
    *,
    like: Graph | None,
    trials: int,
    seed: int,
) -> Task[Result, Callable[..., Result], tuple[Any, ...], int]:
    """The task whose jobs are `batch(*arguments, generators)`, with one generator for each of some trials.

    A trial's graph is about as large as `like`. With None, each trial is a batch of its own.
    """
    fitting = 1 if like is None else BATCH_SIZE // (1 + like.n_nodes + like.n_edges)
    jobs = jobs_by_count(trials, min(max(fitting, 1), MAX_TRIALS_PER_BATCH))
    return Task(_trials_job, (batch, arguments, seed), jobs, interruptible=True)


def _trials_job(
    batch: Callable[..., Result], arguments: tuple[Any, ...], seed: int, job: slice, _: None, stop: Stop
) -> Result:
    wanted = takewhile(lambda trial: trial == job.start or not stop[0], range(job.start, job.stop))
    return batch(*arguments, (default_rng(SeedSequence(seed, spawn_key=(trial,))) for trial in wanted))


def score(graph: Graph, *, endpoints: bool = False, threads: int | None = 1) -> Floats:
    """Betweenness under the graph's own reading."""
    ends = Selection.of(graph)
    return betweenness(
        graph, endpoints=endpoints, sources=ends.sources, targets=ends.targets, threads=threads
    )


def score_each(graphs: Sequence[Graph]) -> list[Floats]:
    """The scores of graphs that share a reading. No path leaves its graph, so their union has the same."""
    if len(graphs) == 1:
        return [score(graphs[0])]
    return np.split(score(_side_by_side(graphs)), np.cumsum([graph.n_nodes for graph in graphs[:-1]]))


def _side_by_side(graphs: Sequence[Graph]) -> Selection:
    parts = [Selection.of(graph) for graph in graphs]
    firsts = np.cumsum([0, *(part.n_nodes for part in parts)]).tolist()
    distances = None
    if any(part.weighted for part in parts):
        distances = np.concatenate(
            [np.ones(len(part.indices)) if part.distances is None else part.distances for part in parts]
        )
    return Selection(
        nodes=range(firsts.pop()),
        indptr=np.cumsum(np.concatenate([[0], *(np.diff(part.indptr) for part in parts)])),
        indices=np.concatenate([part.indices + first for part, first in zip(parts, firsts, strict=True)]),
        distances=distances,
        directed=parts[0].directed,
        sources=_joined([part.sources for part in parts]),
        targets=_joined([part.targets for part in parts]),
    )


def _joined(masks: list[Mask | None]) -> Mask | None:
    given = [mask for mask in masks if mask is not None]
    return np.concatenate(given) if given else None
