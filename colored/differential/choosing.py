"""Which genes count as different, and the three colors that they get."""

from dataclasses import dataclass

import numpy as np

from chromabet.colored.records import Differences, GeneSets
from chromabet.engine.arrays import Floats, Mask

DEFAULT_Q, DEFAULT_LOG_FOLD = 0.05, 1.0


@dataclass(frozen=True)
class Cuts:
    """A gene is chosen at a q-value of at most `q` and a log2 fold change of at least `log_fold` either way."""

    q: float = DEFAULT_Q
    log_fold: float = DEFAULT_LOG_FOLD
    top: int | None = None
    """If given, so many genes of highest |t| are chosen instead."""

    def choose(self, table: Differences) -> Mask:
        if self.top is None:
            return (table.q_values <= self.q) & (np.abs(table.log_folds) >= self.log_fold) & (table.log_folds != 0)
        chosen = np.zeros(len(table.names), np.bool_)
        chosen[by_evidence(table)[: self.top]] = True
        return chosen & (table.log_folds != 0)


def by_evidence(table: Differences) -> list[int]:
    """The rows by |t|, highest first. Ties, and a table without t, go by p, q, fold change and name."""
    keys: list[Floats | None] = [None if table.t is None else -np.abs(table.t), table.p_values, table.q_values]
    known = [key for key in keys if key is not None]
    return np.lexsort([np.array(table.names), -np.abs(table.log_folds), *reversed(known)]).tolist()


def colors_of(color: str) -> dict[str, int]:
    """The three colors, each with the sign of its genes' change. Zero stands for either."""
    return {color: 0, f"{color}_up": 1, f"{color}_down": -1}


def gene_sets(table: Differences, chosen: Mask, color: str) -> GeneSets:
    """Those of the three colors that have a gene."""
    members = {
        name: np.flatnonzero(chosen & (sign * table.log_folds >= 0)).tolist()
        for name, sign in colors_of(color).items()
    }
    filled = {name: rows for name, rows in members.items() if rows}
    return GeneSets(table.names, list(filled), list(filled.values()), table.symbols, table.taxon)
