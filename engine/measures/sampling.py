"""Approximate betweenness from a random sample of the pairs, or of the sources.

Method: sample in rounds, at rates that are fixed before any draw, and stop once the bound of `intervals`
meets the error for every node. The last rate is 1, which gives the exact scores. Pairs are drawn where
a few trial searches show that they cost less, as they do on large graphs with short distances.
Cost: about (1 + 2 b / error) * log(n / risk) / error searches, where b is the highest normalized score.
Citations: Brandes and Pich, "Centrality estimation in large networks", who sample a fixed number of
sources; Borassi and Natale, "KADABRA is an adaptive algorithm for betweenness via random approximation".
"""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from chromabet.engine.arrays import Floats, Mask, Offsets
from chromabet.engine.betweenness import dependencies
from chromabet.engine.components import component_labels
from chromabet.engine.graph import Graph, has_one_length, max_pairs
from chromabet.engine.jobs import jobs_by_count, size_of
from chromabet.engine.measures import two_sided
from chromabet.engine.measures.intervals import Sample, surprise_bars
from chromabet.engine.pairs import Pass, passes
from chromabet.engine.parallel import Stop, Task, add_up

GROWTH = 1.25
HIGHEST_RATE = 0.8
"""Past this, little is saved by leaving the scores approximate."""

MIN_PAIRS = 60_000
"""Where all scores are low, far fewer would meet the error, but would leave the order of the top to chance."""
TRIAL_PAIRS = 32
PAIR_ARC_COST = 5
"""An arc costs this many times as much in a pair's search as in a source's, which shares it with other lanes."""
PAIRS_PER_JOB = 2048


def sampled_betweenness(
    graph: Graph,
    *,
    error: float,
    confidence: float,
    seed: int,
    sources: Mask | None = None,
    targets: Mask | None = None,
    threads: int | None = None,
) -> tuple[Floats, Sample]:
    """Raw estimates that, with probability `confidence`, are all within `error` times the number of pairs.

    The pairs are those by which scores are normalized, or the pairs of a source and a target if fewer.
    """
    counted, labels = passes(graph, sources, targets), component_labels(graph)
    pairs = min(max_pairs(graph), sum(float(starts.sum() * weights.sum()) for starts, weights in counted))
    unit = max((float(np.bincount(labels, weights).max()) for _, weights in counted), default=1.0)
    population = sum(int(each.sources.sum()) for each in counted)
    whole = Sample(population, population, 1.0, unit, margin=error * pairs, risk=1 - confidence)
    bar = surprise_bars(graph, whole.risk).max(initial=0)
    rates = _growing(-math.expm1(-GROWTH * bar * unit / whole.margin), HIGHEST_RATE) if pairs else []

    if rates and has_one_length(graph) and rates[0] * population * graph.n_nodes > MIN_PAIRS:
        pool = _Pairs.of(graph, counted)
        as_dear_as_exact = min(population * pool.per_source(), HIGHEST_RATE * pool.size)
        first = max(MIN_PAIRS, GROWTH * bar * pool.unit * pool.size / whole.margin)
        if first < rates[0] * as_dear_as_exact:
            sizes = [round(size) for size in _growing(first, as_dear_as_exact)]
            if found := _from_pairs(graph, pool, sizes, whole, seed, threads):
                return found
            rates = []
    return _from_sources(graph, counted, rates, whole, seed, threads)


def _growing(first: float, limit: float) -> list[float]:
    """The first is about the least at which a node that was never passed is known well enough."""
    steps = []
    while 0 < first <= limit:
        steps.append(first)
        first *= GROWTH
    return steps


def _from_sources(
    graph: Graph, counted: list[Pass], rates: list[float], whole: Sample, seed: int, threads: int | None
) -> tuple[Floats, Sample]:
    """Each source gets a uniform random number, and a round searches from those below its rate."""
    risk = whole.risk / max(len(rates), 1)
    bars, draws = surprise_bars(graph, risk), np.random.default_rng(seed).random(graph.n_nodes)
    seen, used, reached = np.zeros(graph.n_nodes), 0, 0.0
    for rate in [*rates, 1.0]:
        for starts, weights in counted:
            batch = starts & (reached <= draws) & (draws < rate)
            seen += dependencies(graph, batch.astype(np.float64), weights, threads=threads)
            used += int(batch.sum())
        reached = 1.0 if used == whole.population else rate
        sample = replace(whole, sources=used, rate=reached, risk=risk)
        if reached == 1 or sample.is_enough(seen / rate, bars):
            break
    return seen / reached, sample


class _Pairs(NamedTuple):
    """The ordered pairs of a source and a target, and the arcs to search between them."""

    sides: tuple[two_sided.Side, two_sided.Side]
    sources: Offsets
    targets: Offsets
    pass_of: Offsets
    """For each of `sources`, its row of `weights`."""
    weights: Floats
    """What a pair counts, with a column for each of `targets`."""

    @classmethod
    def of(cls, graph: Graph, counted: list[Pass]) -> "_Pairs":
        pass_of, sources = np.nonzero([each.sources for each in counted])
        weights = np.array([each.target_weights for each in counted])
        targets = np.flatnonzero(weights.any(axis=0))
        return cls(two_sided.sides_of(graph), sources, targets, pass_of, weights[:, targets])

    @property
    def size(self) -> int:
        return len(self.sources) * len(self.targets)

    @property
    def unit(self) -> float:
        return float(self.weights.max())

    def draw(self, count: int, *seed: int) -> tuple[Offsets, Offsets, Floats]:
        """The sources, targets and weights of pairs that are drawn with replacement."""
        starts, ends = np.divmod(
            np.random.default_rng(seed).integers(self.size, size=count), len(self.targets)
        )
        return self.sources[starts], self.targets[ends], self.weights[self.pass_of[starts], ends]

    def per_source(self) -> float:
        """How many pairs can be searched for the cost of one source, by draws that are no part of the sample."""
        scratch, never = two_sided.new_scratch(self.sides), np.zeros(1, np.bool_)
        _, scanned = two_sided.pair_dependencies(self.sides, *self.draw(TRIAL_PAIRS, 0), scratch, never)
        return len(self.sides[0].indices) / (PAIR_ARC_COST * (scanned / TRIAL_PAIRS + 1))


def _from_pairs(
    graph: Graph, pool: _Pairs, sizes: list[int], whole: Sample, seed: int, threads: int | None
) -> tuple[Floats, Sample] | None:
    """None if even the last size is not enough."""
    risk = whole.risk / len(sizes)
    bars, scratch = surprise_bars(graph, risk), partial(two_sided.new_scratch, pool.sides)
    sums = np.zeros((2, graph.n_nodes))
    for done, size in zip([0, *sizes], sizes, strict=False):
        jobs = jobs_by_count(size - done, PAIRS_PER_JOB)
        task = Task(_pairs_job, (pool, seed, done), jobs, scratch=scratch, interruptible=True)
        add_up("Sampling pairs", task, sums, threads=threads)
        used, rate = int(np.count_nonzero(sums[1])), size / pool.size
        sample = replace(whole, sources=used, pairs=size, rate=rate, unit=pool.unit, risk=risk)
        if sample.is_enough(sums[0] / rate, bars):
            return sums[0] / rate, sample
    return None


def _pairs_job(
    pool: _Pairs, seed: int, done: int, job: slice, scratch: two_sided.Scratch, stop: Stop
) -> Floats:
    """The dependencies of the job's pairs, and in a second row, how often each node was their source."""
    sources, targets, weights = pool.draw(size_of(job), seed, 1, done + job.start)
    scores, _ = two_sided.pair_dependencies(pool.sides, sources, targets, weights, scratch, stop)
    return np.stack((scores, np.bincount(sources, minlength=len(scores))))
