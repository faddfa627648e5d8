"""Empirical p-values, and q-values.

A gene is compared with the drawn genes of its class. Its p-value is the share of the class that scores at
least as high, over all the draws and the observed graph itself. Under the null those graphs are
exchangeable, so at most a share alpha of their genes can have p <= alpha, however the genes depend on each
other. With one gene to a class, this is the usual (1 + b) / (1 + trials).
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from chromabet.engine.arrays import Floats, Mask, Offsets
from chromabet.engine.ranking import TIE_TOLERANCE

ALPHA = 0.05
"""The p-value or q-value up to which a result is called a finding."""


class Verdicts(NamedTuple):
    """One value for each gene."""

    observed: Floats
    expected: Floats
    p_values: Floats
    q_values: Floats
    draws: Floats
    """The number of drawn scores that the gene was compared with."""


@dataclass(eq=False)
class Reference:
    """Observed scores, against which drawn ones are counted. A class is any whole number."""

    observed: Floats
    classes: Offsets

    def __post_init__(self) -> None:
        self._known, self._class_of = np.unique(self.classes, return_inverse=True)
        self._bars, self._bar_of = np.unique(self.observed * (1 - TIE_TOLERANCE), return_inverse=True)

    def tally(self, scores: Floats, classes: Offsets) -> Floats:
        """Three rows: how many scores are of each gene's class, their sum, and how many reach the gene's."""
        at = np.searchsorted(self._known, classes).clip(max=len(self._known) - 1)
        wanted = self._known[at] == classes
        at, scores, width = at[wanted], scores[wanted], len(self._bars) + 1
        # In order of class, and then of the number of bars that a score clears.
        keys = np.sort(at * width + np.searchsorted(self._bars, scores, side="right"))
        first = self._class_of * width
        start, reaching, end = np.searchsorted(keys, (first, first + self._bar_of + 1, first + width))
        sums = np.bincount(at, scores, len(self._known))[self._class_of]
        return np.array([end - start, sums, end - reaching], np.float64)

    def verdicts(self, tallies: Iterable[Floats], tested: Mask) -> Verdicts:
        """Genes that are not `tested` could never score, and do not count against the others' q-values."""
        own = self.tally(self.observed, self.classes)
        drawn = sum(tallies, np.zeros_like(own))
        counts, sums, _ = np.where(drawn[0] > 0, drawn, own)
        p_values = (own[2] + drawn[2]) / (own[0] + drawn[0])
        return Verdicts(self.observed, sums / counts, p_values, q_values_among(p_values, tested), drawn[0])


def q_values(p_values: Floats) -> Floats:
    """Benjamini and Hochberg's adjustment.

    >>> q_values(np.array([0.5, 0.01, 0.04, 0.045])).round(3).tolist()
    [0.5, 0.04, 0.06, 0.06]
    """
    order, adjusted = np.argsort(-p_values), np.empty(len(p_values))
    adjusted[order] = np.minimum.accumulate(p_values[order] * len(order) / np.arange(len(order), 0, -1))
    return adjusted.clip(max=1)


def q_values_among(p_values: Floats, tested: Mask) -> Floats:
    """The q-values of the `tested` alone. The others get 1."""
    adjusted = np.ones(len(p_values))
    adjusted[tested] = q_values(p_values[tested])
    return adjusted


def trials_needed(verdicts: Verdicts, tested: Mask, trials: int) -> int:
    """About how many trials it takes for a single gene that beats every draw to reach q <= ALPHA."""
    per_trial = verdicts.draws[tested & (verdicts.observed > 0)].max(initial=trials) / trials
    return int(np.ceil(max(np.count_nonzero(tested) / per_trial, 1) / ALPHA))


def single_test(observed: float, drawn: Floats | Offsets) -> dict[str, Any]:
    """One statistic against its value in each trial."""
    reaching = int(np.count_nonzero(drawn >= observed * (1 - TIE_TOLERANCE)))
    return {
        "observed": observed,
        "expected": float(drawn.mean()),
        "p_value": (1 + reaching) / (1 + len(drawn)),
    }


def beat_every_trial(p_value: float, trials: int) -> bool:
    """Whether this is the least p-value that so many trials can give, 1 / (trials + 1)."""
    return p_value * (trials + 1) < 1.5
