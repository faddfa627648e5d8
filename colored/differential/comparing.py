"""From measurements and two groups of samples to a test of every gene."""

import logging
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from chromabet.colored.coexpression.genes import best_probes, spans
from chromabet.colored.coexpression.measurements import Measurements
from chromabet.colored.coexpression.recipe import Transform
from chromabet.colored.coexpression.scales import on_log_scale, settle_transform
from chromabet.colored.differential import counts
from chromabet.colored.differential.groups import Groups
from chromabet.colored.differential.models import Model, Regression
from chromabet.colored.nulls.pvalues import q_values
from chromabet.colored.records import Comparison, Differences
from chromabet.engine.arrays import Floats, Mask
from chromabet.engine.errors import InputError
from chromabet.engine.phrases import abridged

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Compared:
    table: Differences
    samples: Comparison
    skipped: Counter[str]
    """The rows that were not tested, by reason."""
    facts: dict[str, Any]
    """`cases`, `controls`, `pairs` (0 if unpaired), `transform`, and `prior_df` (None if it is infinite)."""


def compare_groups(measurements: Measurements, groups: Groups, transform: Transform = "auto") -> Compared:
    """Each gene keeps its row of highest mean, under the file's own name for it."""
    values, names = (
        measurements.values[:, groups.columns],
        [measurements.samples[at] for at in groups.columns],
    )
    transform, reason = settle_transform(values, measurements.from_array, transform)
    sizes, skipped = None, Counter[str]()
    if transform == "counts":
        log.info("Normalizing by TMM, and weighting as in voom (%s).", reason)
        _check_libraries(values, names)
        smaller_group = min(np.count_nonzero(each) for each in (groups.cases, ~groups.cases))
        tests: dict[str, Mask] = {
            "a count is missing": np.isnan(values).sum(axis=1) == 0,
            "too few reads": counts.expressed(np.nan_to_num(values), int(smaller_group)),
        }
        rows = _rows(measurements, values, tests, skipped)
        _check_libraries(values[rows], names)
        sizes = _library_sizes(values[rows])
        values = counts.log_counts_per_million(values[rows], sizes)
    else:
        values = on_log_scale(values, names, transform, reason)
        testable = Regression(values, groups.pairs).estimate(groups.cases).testable
        tests = {
            "too many missing values": np.broadcast_to(testable, len(values)),
            "the same value in every sample": spans(values) > 0,
        }
        values = values[rows := _rows(measurements, values, tests, skipped)]

    samples = Comparison(names, values, groups.cases, groups.pairs, sizes)
    fit = Model.of(samples).fit(groups.cases)
    p_values = fit.p_values()
    genes = [measurements.genes[row] for row in rows]
    facts = {
        "cases": int(groups.cases.sum()),
        "controls": int((~groups.cases).sum()),
        "pairs": len(set(groups.pairs)) if groups.pairs.any() else 0,
        "transform": transform,
        "prior_df": fit.prior.freedom if np.isfinite(fit.prior.freedom) else None,
    }
    return Compared(
        Differences(genes, fit.log_fold, q_values(p_values), p_values, fit.t), samples, skipped, facts
    )


def _rows(
    measurements: Measurements, values: Floats, tests: dict[str, Mask], skipped: Counter[str]
) -> list[int]:
    """One row for each gene, of those that pass all `tests`. The others are counted under the first they fail."""
    kept = np.ones(len(values), np.bool_)
    for reason, passes in tests.items():
        skipped += Counter({reason: int((kept & ~passes).sum())})
        kept &= passes
    rows = best_probes(measurements, values, np.flatnonzero(kept).tolist())
    skipped += Counter({"the gene has a row of higher mean": int(kept.sum()) - len(rows)})
    if len(rows) < 2:
        reasons = "".join(f"; {reason}: {count:,}" for reason, count in skipped.items())
        raise InputError(
            f"A test takes at least 2 genes, but there are {len(rows)} (rows: {len(values):,}{reasons}). "
            "Check the file, the samples and --transform."
        )
    return rows


def _check_libraries(values: Floats, samples: list[str]) -> None:
    if len(empty := np.flatnonzero(np.nansum(values, axis=0) == 0)):
        raise InputError(
            f"These samples have no reads: {abridged(samples[at] for at in empty)}. Leave them out with --columns."
        )


def _library_sizes(values: Floats) -> Floats:
    if not np.isfinite(sizes := counts.library_sizes(values)).all():
        raise InputError(
            "The samples share too few expressed genes to be normalized. Check that these are the counts of all "
            "genes in bulk samples, or give --transform log."
        )
    return sizes
