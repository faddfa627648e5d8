"""From probes to the genes that are worth correlating."""

import logging
import math

import numpy as np

from chromabet.colored.coexpression.measurements import Measurements
from chromabet.colored.coexpression.samples import MIN_SAMPLES
from chromabet.engine.arrays import Floats, Mask
from chromabet.engine.errors import InputError

log = logging.getLogger(__name__)

MAX_GENES = 100_000
"""The work grows with the square of this, and no genome has more."""


def well_observed(values: Floats) -> Mask:
    """The rows with a value in at least half of the samples, and in enough to correlate."""
    return np.count_nonzero(~np.isnan(values), axis=1) >= max(values.shape[1] / 2, MIN_SAMPLES)


def spans(values: Floats) -> Floats:
    """Each row's highest value less its lowest; NaN for a row with none."""
    return np.fmax.reduce(values, axis=1) - np.fmin.reduce(values, axis=1)


def choose_genes(measurements: Measurements, values: Floats, keep_variable: float) -> list[int]:
    """One row of `values` for each of the most variable genes, in order of the genes' names.

    Ties go by name at each step, so the order of a file's rows cannot matter.
    """
    rows = best_probes(measurements, values, _usable_rows(values))
    # The rounding keeps 0.29 of 100 genes from becoming 28.
    n = math.floor(round(keep_variable * len(rows), 6))
    if n < 2:
        raise InputError(
            f"A network takes at least 2 genes, but {len(rows):,} vary across these samples and "
            f"--keep-variable {keep_variable:g} keeps {n}. Raise it, or use more genes or other samples."
        )
    if n > MAX_GENES:
        raise InputError(
            f"{n:,} genes are past the limit of {MAX_GENES:,}. "
            f"Use --keep-variable {math.floor(MAX_GENES / len(rows) * 1000) / 1000:g} or less."
        )
    log.info("Keeping the %s most variable of %s genes.", f"{n:,}", f"{len(rows):,}")
    most_variable = np.argsort(-np.nanvar(values[rows], axis=1, ddof=1), kind="stable")[:n]
    return [rows[position] for position in np.sort(most_variable)]


def _usable_rows(values: Floats) -> list[int]:
    observed, varying = well_observed(values), spans(values) > 0
    if sparse := np.count_nonzero(~observed):
        log.info("Left out %s rows with too many missing values.", f"{sparse:,}")
    if constant := np.count_nonzero(observed & ~varying):
        log.info("Left out %s rows that are constant across the samples.", f"{constant:,}")
    return np.flatnonzero(observed & varying).tolist()


def best_probes(measurements: Measurements, values: Floats, rows: list[int]) -> list[int]:
    """Each gene's row of highest mean."""
    means = dict(zip(rows, np.nanmean(values[rows], axis=1).tolist(), strict=True))
    best: dict[str, int] = {}
    for row in sorted(rows, key=lambda row: (-means[row], measurements.probes[row])):
        best.setdefault(measurements.genes[row], row)
    if len(best) < len(rows):
        log.info(
            "%s rows measure %s genes: each gene keeps its row of highest mean.",
            f"{len(rows):,}",
            f"{len(best):,}",
        )
    return [best[gene] for gene in sorted(best)]
