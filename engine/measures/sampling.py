"""Approximate betweenness from a random sample of the sources.

Method: give each source a uniform random number, and in each round search from those whose number is
below a growing rate. Stop once the bound of `intervals` meets the error for every node. The rates are
fixed before any draw, and the last is 1, which gives the exact scores.
Cost: about (1 + 2 b / error) * log(n / risk) / error sources, where b is the highest normalized score.
Citation: Brandes and Pich, "Centrality estimation in large networks", who sample a fixed number.
"""

import math

import numpy as np

from chromabet.engine.arrays import Floats, Mask
from chromabet.engine.betweenness import dependencies
from chromabet.engine.components import component_labels
from chromabet.engine.graph import Graph, max_pairs
from chromabet.engine.measures.intervals import Sample, surprise_bars
from chromabet.engine.pairs import passes

GROWTH = 1.25
HIGHEST_RATE = 0.8
"""Past this, little is saved by leaving the scores approximate."""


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
    n, counted, labels = graph.n_nodes, passes(graph, sources, targets), component_labels(graph)
    pairs = min(max_pairs(graph), sum(float(starts.sum() * weights.sum()) for starts, weights in counted))
    unit = max((float(np.bincount(labels, weights).max()) for _, weights in counted), default=1.0)
    population, margin = sum(int(each.sources.sum()) for each in counted), error * pairs
    rates = _rates(margin / unit, surprise_bars(graph, 1 - confidence).max(initial=0))
    risk = (1 - confidence) / max(len(rates), 1)
    bars, draws = surprise_bars(graph, risk), np.random.default_rng(seed).random(n)

    seen, used, reached = np.zeros(n), 0, 0.0
    for rate in [*rates, 1.0]:
        for starts, weights in counted:
            batch = starts & (reached <= draws) & (draws < rate)
            seen += dependencies(graph, batch.astype(np.float64), weights, threads=threads)
            used += int(batch.sum())
        reached = 1.0 if used == population else rate
        sample = Sample(used, population, reached, unit, margin, risk)
        if reached == 1 or sample.is_enough(seen / rate, bars):
            break
    return seen / reached, sample


def _rates(margin_in_units: float, bar: float) -> list[float]:
    """The rates to try, from about the least at which a node that was never passed is known well enough."""
    rates: list[float] = []
    rate = -math.expm1(-GROWTH * bar / margin_in_units) if bar and margin_in_units else 1.0
    while rate <= HIGHEST_RATE:
        rates.append(rate)
        rate *= GROWTH
    return rates
