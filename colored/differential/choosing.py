"""Which genes count as different, and the three colors that they get."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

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

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Cuts":
        """Those among a dataset's options."""
        return cls(**{each.name: options[each.name] for each in fields(cls) if each.name in options})

    def choose(self, table: Differences) -> Mask:
        if self.top is None:
            # Rounding keeps a change of exactly twofold from missing the cut by the last bit of a sum.
            sizes = np.abs(table.log_folds).round(12)
            return (table.q_values <= self.q) & (sizes >= self.log_fold) & (sizes > 0)
        chosen = np.zeros(len(table.names), np.bool_)
        chosen[by_evidence(table)[: self.top]] = True
        return chosen & (table.log_folds != 0)

    def spelled(self) -> dict[str, float]:
        """Those that apply, as a dataset records them."""
        return {"q": self.q, "log_fold": self.log_fold} if self.top is None else {"top": self.top}


def by_evidence(table: Differences) -> list[int]:
    """The rows by |t|, highest first. Ties, and a table without t, go by p, q, fold change and name."""
    keys: list[Floats | None] = [
        None if table.t is None else -np.abs(table.t),
        table.p_values,
        table.q_values,
    ]
    known = [key for key in keys if key is not None]
    return np.lexsort([np.array(table.names), -np.abs(table.log_folds), *reversed(known)]).tolist()


def row_of_each(table: Differences, ids: Sequence[str]) -> dict[str, int]:
    """The row that speaks for each gene, where several names mean one: a chosen one, with the best evidence."""
    assert table.chosen is not None
    chosen, rows = table.chosen.tolist(), dict[str, int]()
    for row in sorted(by_evidence(table), key=lambda row: not chosen[row]):
        rows.setdefault(ids[row], row)
    return rows


def properties_of(color: str) -> tuple[str, str]:
    return f"log_fold_{color}", f"q_value_{color}"


def colors_of(color: str) -> dict[str, int]:
    """The three colors, each with the sign of its genes' change. Zero stands for either."""
    return {color: 0, f"{color}_up": 1, f"{color}_down": -1}


def gene_sets(table: Differences, color: str) -> GeneSets:
    """Those of the three colors that have a gene."""
    assert table.chosen is not None
    members = {
        name: np.flatnonzero(table.chosen & (sign * table.log_folds >= 0)).tolist()
        for name, sign in colors_of(color).items()
    }
    filled = {name: rows for name, rows in members.items() if rows}
    return GeneSets(table.names, list(filled), list(filled.values()), table.symbols, table.taxon)
