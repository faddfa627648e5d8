"""Read counts, made fit for a linear model: filtered, normalized, and weighted by their precision.

Citations: Chen, Lun and Smyth (2016), "From reads to genes to pathways", for the filter. Robinson and Oshlack (2010),
"A scaling normalization method for differential expression analysis of RNA-seq data", for TMM. Law, Chen, Shi and
Smyth (2014), "voom: precision weights unlock linear model analysis tools for RNA-seq read counts".
"""

from dataclasses import dataclass

import numpy as np

from chromabet.engine.arrays import Floats, Mask

MIN_READS, MIN_TOTAL_READS = 10, 15
LARGE_GROUP, SHARE_OF_LARGE_GROUP = 10, 0.7
"""Of a group's samples past the first ten, only this share need express a gene."""
SPAN = 0.5
"""The share of the genes that each point of the trend is fitted to."""


def expressed(counts: Floats, smaller_group: int) -> Mask:
    """The genes with ten reads, in a library of the median size, in about as many samples as the smaller group."""
    sizes = counts.sum(axis=0)
    needed = min(smaller_group, LARGE_GROUP + SHARE_OF_LARGE_GROUP * (smaller_group - LARGE_GROUP))
    reaching = np.count_nonzero(counts * np.median(sizes) >= MIN_READS * sizes, axis=1)
    return (reaching >= round(needed, 6)) & (counts.sum(axis=1) >= MIN_TOTAL_READS)


def library_sizes(counts: Floats) -> Floats:
    """Each sample's reads, scaled by TMM so that a few abundant genes do not make all the others seem to fall."""
    from rnanorm import TMM

    with np.errstate(invalid="ignore"):
        factors = np.asarray(TMM().fit(counts.T.copy()).get_norm_factors(counts.T.copy()))
    return counts.sum(axis=0) * factors


def log_counts_per_million(counts: Floats, sizes: Floats) -> Floats:
    return np.log2((counts + 0.5) / _millions(sizes))


@dataclass(frozen=True, eq=False)
class Trend:
    """How the square root of a gene's standard deviation goes with the logarithm of its reads."""

    log_reads: Floats
    root_deviations: Floats
    sizes: Floats

    @classmethod
    def fit(cls, values: Floats, variances: Floats, sizes: Floats) -> "Trend":
        from statsmodels.nonparametric.smoothers_lowess import lowess

        log_reads = values.mean(axis=1) + np.log2(_millions(sizes)).mean()
        with np.errstate(invalid="ignore"):
            curve = lowess(variances**0.25, log_reads, frac=SPAN, delta=0.01 * np.ptp(log_reads))
        # Among a handful of genes the curve can touch zero, which would be an infinite weight.
        return cls(curve[:, 0], np.fmax(curve[:, 1], 0.01), sizes)

    def weights(self, fitted: Floats) -> Floats:
        """The inverse of the variance that is expected of each value."""
        roots = np.interp(fitted + np.log2(_millions(self.sizes)), self.log_reads, self.root_deviations)
        return 1 / np.square(np.square(roots))


def _millions(sizes: Floats) -> Floats:
    return (sizes + 1) / 1e6
