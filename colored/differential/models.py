"""A linear model of every gene: a term for the group, and one for each pair of samples.

Method: weighted least squares. Taking each pair's mean from its values removes the pair's term (Frisch and Waugh),
which leaves a regression on the label alone. Unpaired samples are one large pair. A missing value has weight zero.
Cost: without weights, one sum over the cases for each labeling.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from chromabet.colored.differential.counts import Trend
from chromabet.colored.differential.moderation import Prior, fit_prior
from chromabet.colored.records import Comparison
from chromabet.engine.arrays import Floats, Indices, Mask


class Fit(NamedTuple):
    """A value for each gene. One that lacks the values for a test has a fold and a t of zero."""

    log_fold: Floats
    t: Floats
    freedom: Floats
    prior: Prior

    def p_values(self) -> Floats:
        return 2 * stdtr(self.freedom, -np.abs(self.t))


class Estimates(NamedTuple):
    log_fold: Floats
    precision: Floats
    """The gene's variance, divided by this, is that of its `log_fold`."""
    variances: Floats
    testable: Mask
    """This and `precision` have one entry for all genes, if these have the same weights."""


class Regression:
    """All of the least squares that the labels do not change."""

    def __init__(self, values: Floats, pairs: Indices, weights: Floats | None = None) -> None:
        self.members = (pairs[:, None] == np.unique(pairs)).astype(float)
        if (missing := np.isnan(values)).any():
            values, weights = np.where(missing, 0, values), (~missing).astype(float)
        # One row of weights serves all genes where they have the same.
        self.weights = np.ones((1, len(pairs))) if weights is None else weights
        totals = self.weights @ self.members
        self.inverses = np.divide(1, totals, out=np.zeros_like(totals), where=totals > 0)
        self.means = ((self.weights * values) @ self.members * self.inverses) @ self.members.T
        centered = values - self.means
        weighted = self.weights * centered
        self.by_sample, self.squares = weighted.T.copy(), np.einsum("ij,ij->i", weighted, centered)
        self.freedom = np.count_nonzero(self.weights, axis=1) - np.count_nonzero(totals, axis=1) - 1.0

    def estimate(self, cases: Mask) -> Estimates:
        of_cases, of_controls = (self.weights @ (self.members * each[:, None]) for each in (cases, ~cases))
        precision = (of_cases * of_controls * self.inverses).sum(axis=1)
        testable = (precision > 0) & (self.freedom > 0)
        sums = np.zeros(len(self.squares))
        for sample in np.flatnonzero(cases):
            sums += self.by_sample[sample]
        log_fold = sums / np.where(testable, precision, np.inf)
        variances = np.maximum(self.squares - log_fold**2 * precision, 0) / np.maximum(self.freedom, 1)
        return Estimates(log_fold, precision, variances, testable)

    def fitted(self, cases: Mask) -> Floats:
        """The values that the model expects, where all have the same weight."""
        shares = self.members @ (cases @ self.members / self.members.sum(axis=0))
        return self.means + np.outer(self.estimate(cases).log_fold, cases - shares)


@dataclass(frozen=True, eq=False)
class Model:
    """Samples that can be fitted under any labels."""

    samples: Comparison
    unweighted: Regression
    trend: Trend | None
    """For counts. It is fitted once, under the samples' own labels; the weights follow each labeling."""

    @classmethod
    def of(cls, samples: Comparison) -> "Model":
        plain = Regression(samples.values, samples.pairs)
        if samples.library_sizes is None:
            return cls(samples, plain, None)
        variances = plain.estimate(samples.cases).variances
        return cls(samples, plain, Trend.fit(samples.values, variances, samples.library_sizes))

    def fit(self, cases: Mask) -> Fit:
        """The moderated t of each gene, were these the cases."""
        regression = self.unweighted
        if self.trend is not None:
            weights = self.trend.weights(regression.fitted(cases))
            regression = Regression(self.samples.values, self.samples.pairs, weights)
        log_fold, precision, variances, testable = regression.estimate(cases)
        freedom = np.maximum(regression.freedom, 1)
        tested = slice(None) if testable.all() or not testable.any() else testable
        prior = fit_prior(variances[tested], freedom[tested] if np.ptp(freedom) else freedom[:1])
        t = log_fold * np.sqrt(precision / prior.moderate(variances, freedom))
        # The prior can lend a gene no more degrees of freedom than all the genes have.
        pooled = freedom.sum() * (len(t) // len(freedom))
        return Fit(log_fold, t, np.minimum(freedom + prior.freedom, pooled), prior)
