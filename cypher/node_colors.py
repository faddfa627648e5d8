"""The node colors that the datasets give, known without a look at any gene.

A collection like MSigDB gives a gene thousands of colors. To a question that does not name them they are
only weight, so they stay on the server, and out of its tables and exports.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from chromabet.colored.derive import stored_spellings
from chromabet.colored.expressions import Atom, Color
from chromabet.cypher import catalog
from chromabet.cypher.datasets import Dataset, read_colors
from chromabet.cypher.runner import Transaction

MAX_SHOWN_COLORS = 100
"""A dataset with more node colors is a collection."""


@dataclass(frozen=True)
class NodeColors:
    """They are spelled as on the genes."""

    loaded: frozenset[str]
    of_collections: frozenset[str]
    """Those that only collections give."""

    @classmethod
    def read(cls, tx: Transaction, datasets: Iterable[Dataset]) -> "NodeColors":
        given = [read_colors(tx, part) for dataset in datasets for part in dataset.parts]
        spelling = stored_spellings(set[str]().union(*given))
        shown = {spelling[color] for colors in given if len(colors) <= MAX_SHOWN_COLORS for color in colors}
        loaded = frozenset(spelling.values())
        return cls(loaded, loaded - shown)

    def names(self, tx: Transaction, named: Iterable[Atom]) -> Iterable[str]:
        """Every color's name. Genes that carry collections are searched for hand-made ones only if need be."""
        wanted = {atom.name.casefold() for atom in named if isinstance(atom, Color)}
        if self.of_collections and wanted <= set(map(str.casefold, self.loaded)):
            return self.loaded
        return catalog.node_colors(tx)
