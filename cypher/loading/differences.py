"""The fold changes and q-values that a test of differential expression puts on its genes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from chromabet.colored.differential.choosing import colors_of, properties_of, row_of_each
from chromabet.colored.names import Gene
from chromabet.colored.records import Differences
from chromabet.cypher.datasets import Dataset, Part
from chromabet.cypher.runner import Transaction
from chromabet.engine.errors import InputError

# Property names hold the user's color, so they travel as the keys of maps.
WRITE = """
UNWIND range(0, size($ids) - 1) AS i
MATCH (gene:Chromabet {id: $ids[i]})
WITH i, gene, COLLECT { UNWIND coalesce(gene.measured_in, []) + $color AS color RETURN color ORDER BY color } AS colors
SET gene += $values[i], gene.measured_in = colors
"""
CLEAR = """
MATCH (gene:Chromabet:Gene) WHERE $color IN gene.measured_in
WITH gene, [color IN gene.measured_in WHERE color <> $color] AS others
SET gene += $nulls, gene.measured_in = CASE WHEN others <> [] THEN others END
"""


@dataclass(frozen=True, eq=False)
class Measured:
    """A table, and what its names mean."""

    color: str
    table: Differences
    genes: list[Gene]

    def write(self, tx: Transaction) -> None:
        rows, (fold, q) = row_of_each(self.table, [gene.id for gene in self.genes]), properties_of(self.color)
        folds, q_values = (
            each[list(rows.values())].tolist() for each in (self.table.log_folds, self.table.q_values)
        )
        values = [{fold: x, q: None if np.isnan(y) else y} for x, y in zip(folds, q_values, strict=True)]
        tx.run(WRITE, ids=list(rows), values=values, color=self.color)


def rewrite(tx: Transaction, before: list[Dataset], after: list[Dataset], measured: list[Measured]) -> None:
    """Clear the properties of the tables that went or whose names now mean other genes, and write the new ones."""
    old, new = _loads(before), _loads(after)
    for color, _ in old - new:
        tx.run(CLEAR, color=color, nulls=dict.fromkeys(properties_of(color)))
    added = {color for color, _ in new - old}
    for each in measured:
        if each.color in added:
            each.write(tx)


def _loads(datasets: list[Dataset]) -> set[tuple[str, int | None]]:
    return {(color, part.load) for dataset in datasets for color, part in dataset.differences.items()}


def check_owners(datasets: list[Dataset], colors: Mapping[Part, set[str]]) -> None:
    """A table's colors must hold its genes alone, or its properties and its test would be of other genes."""
    owners: dict[str, Dataset] = {}
    for dataset in datasets:
        for color in (color for each in dataset.differences for color in colors_of(each)):
            if owners.setdefault(color.casefold(), dataset) is not dataset:
                raise _shared(color)
    for dataset in datasets if owners else ():
        for color in (color for part in dataset.parts for color in sorted(colors.get(part, ()))):
            if owners.get(color.casefold(), dataset) is not dataset:
                raise _shared(color)


def _shared(color: str) -> InputError:
    return InputError(
        f"{color!r} would be a color of two datasets, but a color from `chromabet load de` belongs to one alone. "
        "Pick another --color or --prefix, or unload the other dataset."
    )
