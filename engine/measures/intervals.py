"""Confidence intervals for a sum of which a random share of the terms was seen.

A node's score is a sum over sources of terms between 0 and one `unit`. In units, let the sum be T, and
let S be the sum of the terms that were seen, each independently with probability p. The logarithm of
`1 - p + p * exp(a * x)` is convex in x and 0 at 0, so S has no larger a moment generating function than
a binomial of T trials. Chernoff's bound then gives, on either side,

    P(S is as far from p * T as s is) <= exp(-T * KL(s / T, p)).

Pairs are drawn with replacement, p times as many as there are, and a unit is then the most that one pair
adds. By the same convexity, S has no larger a moment generating function than a Poisson count of mean
p * T, so the exponent is `s * log(s / (p * T)) - s + p * T`.

The interval holds every T that this does not rule out. The risk is divided beforehand among both sides,
all nodes and all rounds, so the intervals hold together, and at whichever round the sampling stops.
Citation: Chernoff, "A measure of asymptotic efficiency for tests of a hypothesis based on the sum of
observations".
"""

from dataclasses import dataclass

import numpy as np

from chromabet.engine.arrays import Floats
from chromabet.engine.graph import Graph, degrees

HALVINGS = 50
ROUNDING = 1e-12
"""A low end can be the score itself, added up in another order."""


@dataclass(frozen=True)
class Sample:
    """How scores were sampled. With the graph and the estimates, this gives their intervals."""

    sources: int
    population: int
    """The sources of an exact run."""
    rate: float
    """The expected number of times that each source, or each pair, was taken. At 1 the scores are exact."""
    unit: float
    """The most that one source, or one pair, adds to a score."""
    margin: float
    """The error that is allowed, in raw scores."""
    risk: float
    """The probability with which some interval of one round may miss."""
    pairs: int = 0
    """How many pairs were drawn, if pairs were. `sources` then counts the nodes that they start from."""

    def is_enough(self, estimates: Floats, bars: Floats) -> bool:
        """Whether every interval lies within the margin of its estimate."""
        seen = estimates * self.rate
        lowest, highest = estimates - self.margin, estimates + self.margin
        least = self._least(seen)
        high_enough = (lowest <= least) | (self._surprise(seen, np.maximum(lowest, least)) >= bars)
        return bool((high_enough & (self._surprise(seen, highest) >= bars)).all())

    def intervals(self, estimates: Floats, bars: Floats) -> tuple[Floats, Floats]:
        """The low and high ends, for a sample that was enough."""
        if self.rate == 1:
            return estimates, estimates
        seen = estimates * self.rate
        ends = []
        for outer in np.maximum(estimates - self.margin, self._least(seen)), estimates + self.margin:
            inner = estimates
            for _ in range(HALVINGS):
                middle = (inner + outer) / 2
                ruled_out = self._surprise(seen, middle) >= bars
                inner, outer = np.where(ruled_out, inner, middle), np.where(ruled_out, middle, outer)
            ends.append(np.where(bars > 0, outer, estimates))
        return ends[0] * (1 - ROUNDING), ends[1]

    def _least(self, seen: Floats) -> Floats:
        """What a score is sure to reach. A pair, unlike a source, may have been seen twice."""
        return np.zeros_like(seen) if self.pairs else seen

    def _surprise(self, seen: Floats, whole: Floats) -> Floats:
        """The exponent of the bound, if the true score were `whole`."""
        expected = whole * self.rate
        unseen = expected - seen if self.pairs else _divergence(whole - seen, whole - expected)
        return (_divergence(seen, expected) + unseen) / self.unit


def surprise_bars(graph: Graph, risk: float) -> Floats:
    """For each node, the exponent that rules a score out. It is 0 where the score is known to be 0.

    Any division of the risk that ignores the sample is valid. High scores have the widest intervals and
    mostly belong to hubs, so half of the risk goes by squared degree, and half evenly.
    """
    degree = degrees(graph).astype(np.float64)
    inner, bars = degree > 1, np.zeros(graph.n_nodes)
    squares = degree[inner] ** 2
    shares = (squares / squares.sum() + 1 / max(len(squares), 1)) / 2
    bars[inner] = np.log(2 / (risk * shares))
    return bars


def _divergence(x: Floats, y: Floats) -> Floats:
    return x * np.log(np.divide(x, y, out=np.ones(len(x)), where=(x > 0) & (y > 0)))
