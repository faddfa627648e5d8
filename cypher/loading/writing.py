"""Links, written in bulk."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from chromabet.colored.derive import LinkSet
from chromabet.cypher.runner import Transaction

LINK_BATCH = 25_000

# Finding each node once and indexing a list is faster than two index seeks per link.
CREATE_LINKS = """
WITH [id IN $ids | COLLECT {{ MATCH (node:Chromabet {{id: id}}) RETURN node }}[0]] AS nodes
UNWIND range(0, size($tails) - 1) AS i
WITH i, nodes[$tails[i]] AS tail, nodes[$heads[i]] AS head
CREATE (tail)-[:{link_type} {{{origin}: $origin, {columns}, load: $load}}]->(head)
"""
ORIGIN_PROPERTY = {"INTERACTS_WITH": "color", "COEXPRESSED_WITH": "color", "ASSOCIATED_WITH": "dataset"}
LINK_COLUMNS = (
    *("distance", "r", "confidence", "sources", "pubmed_ids"),
    *("p_value", "minus_log10_p", "snps", "in_gene", "row_traits"),
)


@dataclass(frozen=True)
class NewLinks:
    link_type: str
    origin: str
    """A network's color, or the name of the dataset of some associations."""
    load: int
    links: LinkSet

    def batches(self) -> Iterator[dict[str, Any]]:
        """A commit costs more for each node that it touches, so batches are tiles of the adjacency matrix."""
        side = len(self.links.ids) * math.sqrt(LINK_BATCH / (2 * len(self.links) or 1))
        order = np.lexsort((self.links.heads, self.links.tails // math.ceil(side or 1)))
        for start in range(0, len(order), LINK_BATCH):
            part = np.sort(order[start : start + LINK_BATCH])
            used, ends = np.unique([self.links.tails[part], self.links.heads[part]], return_inverse=True)
            tails, heads = ends.reshape(2, -1).tolist()
            columns = {name: values[part].tolist() for name, values in self.links.columns.items()}
            yield {"ids": [self.links.ids[at] for at in used], "tails": tails, "heads": heads, **columns}

    def create(self, tx: Transaction, batch: dict[str, Any]) -> None:
        statement = CREATE_LINKS.format(
            link_type=self.link_type,
            origin=ORIGIN_PROPERTY[self.link_type],
            columns=", ".join(f"{name}: ${name}[i]" for name in LINK_COLUMNS if name in batch),
        )
        tx.run(statement, origin=self.origin, load=self.load, **batch)
