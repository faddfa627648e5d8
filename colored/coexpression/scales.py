"""Putting expression on a logarithmic scale, where a correlation is not ruled by one high sample."""

import logging

import numpy as np

from chromabet.colored.coexpression.measurements import Measurements
from chromabet.colored.coexpression.recipe import Transform
from chromabet.engine.arrays import Floats
from chromabet.engine.errors import InputError
from chromabet.engine.phrases import abridged

log = logging.getLogger(__name__)

LARGEST_LOGARITHM = 30
"""No instrument spans 2^30, so values above this are on a linear scale."""


def to_log_scale(
    measurements: Measurements, columns: list[int], transform: Transform
) -> tuple[Floats, Transform]:
    """These samples' transformed values, and the transform that was applied, which is never "auto"."""
    values = measurements.values[:, columns]
    transform, reason = settle_transform(values, measurements.from_array, transform)
    samples = [measurements.samples[column] for column in columns]
    return on_log_scale(values, samples, transform, reason), transform


def settle_transform(values: Floats, from_array: bool, transform: Transform) -> tuple[Transform, str]:
    """The transform that these values get, and why."""
    if transform == "auto":
        return _detect(values[~np.isnan(values)], from_array)
    if transform == "counts" and (negative := np.count_nonzero(values < 0)):
        raise InputError(
            f"--transform counts needs read counts, but {negative:,} values are negative. "
            "Use --transform none if they are logarithms."
        )
    return transform, f"--transform {transform}"


def on_log_scale(values: Floats, samples: list[str], transform: Transform, reason: str) -> Floats:
    if transform == "none":
        log.info("Using the values as they are (%s).", reason)
        return values
    if transform == "counts":
        log.info("Normalizing to log2(counts per million + 1) (%s).", reason)
        library_sizes = np.nansum(values, axis=0)
        _warn_of_shallow(samples, library_sizes)
        values = values / np.where(library_sizes > 0, library_sizes, 1) * 1e6
    else:
        log.info("Taking log2(value + 1) (%s).", reason)
        if negative := np.count_nonzero(values < 0):
            log.warning("%s negative values have no logarithm and were set to 0 first.", f"{negative:,}")
    return np.log2(np.maximum(values, 0) + 1)


def _warn_of_shallow(samples: list[str], library_sizes: Floats) -> None:
    """A shallow library distorts all weakly expressed genes alike, which passes for co-expression."""
    if len(shallow := np.flatnonzero(library_sizes < np.median(library_sizes) / 5)):
        log.warning(
            "These samples have under a fifth of the median number of reads, which can make unrelated "
            "genes correlate: %s. Leave them out with --samples.",
            abridged(samples[column] for column in shallow),
        )


def _detect(observed: Floats, from_array: bool) -> tuple[Transform, str]:
    """The transform that these values need, and why."""
    if not from_array and observed.min() >= 0:
        positive = observed[observed > 0]
        # Not all need be whole: RSEM and Salmon share out the reads that fit several genes.
        if np.count_nonzero(positive % 1 == 0) > len(positive) / 2:
            return "counts", "the values look like read counts"
    if np.quantile(observed, 0.999) > LARGEST_LOGARITHM:
        return "log", f"the values reach {observed.max():,.6g}, so they look linear"
    return "none", "they look logarithmic already"
