"""Moderated variances: each gene's is drawn toward those of all the others, by as much as they agree.

Method: the variances are taken to come from a scaled inverse chi-square distribution, which is fitted by the mean
and variance of their logarithms.
Citation: Smyth (2004), "Linear models and empirical Bayes methods for assessing differential expression in
microarray experiments", sections 3 and 6.2.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, zeta

from chromabet.engine.arrays import Floats

MIN_VARIANCE = 1e-5
"""As a share of the median. A variance of zero has no logarithm."""


class Prior(NamedTuple):
    variance: float
    freedom: float
    """Its degrees of freedom: infinite if the genes' variances differ no more than chance would have them."""

    def moderate(self, variances: Floats, freedom: Floats) -> Floats:
        if math.isinf(self.freedom):
            return np.full_like(variances, self.variance)
        return (self.freedom * self.variance + freedom * variances) / (self.freedom + freedom)


def fit_prior(variances: Floats, freedom: Floats) -> Prior:
    """`freedom` has the degrees of freedom of each variance, or one number for all."""
    # The median is at most twice the mean, and takes far longer to find.
    if variances.min() <= 2 * MIN_VARIANCE * variances.mean():
        variances = np.maximum(variances, MIN_VARIANCE * (np.median(variances) or 1))
    logs = np.log(variances) + (np.log(freedom / 2) - digamma(freedom / 2))
    excess = logs.var(ddof=1) - zeta(2, freedom / 2).mean() if len(logs) > 1 else 0
    if excess < 1e-8:
        return Prior(float(variances.mean()), math.inf)
    # The trigamma function, which is zeta(2, x), lies between 1/x and 1/x + 1/x², which brackets its inverse.
    half = brentq(lambda x: zeta(2, x) - excess, 0.5 / excess, 1 + 2 / excess, xtol=1e-14)
    return Prior(math.exp(logs.mean() + digamma(half) - math.log(half)), 2 * half)
