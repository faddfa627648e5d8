"""Genes, traits and links, written in bulk."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from chromabet.colored.derive import LinkSet, Node
from chromabet.cypher.runner import Transaction

LINK_BATCH = 25_000

NAME_PROPERTY = {"Gene": "symbol", "Trait": "name"}
READ_NODES = {
    label: f"""
    MATCH (node:Chromabet:{label}) WHERE node.id IS NOT NULL
    RETURN collect([node.id, coalesce(node.{name}, node.id), node.colors, node.locus]) AS nodes
    """
    for label, name in NAME_PROPERTY.items()
}
CREATE_NODES = {
    label: f"""
    UNWIND $rows AS row CREATE (:Chromabet:{label} {{id: row[0], {name}: row[1], colors: [], locus: row[2]}})
    """
    for label, name in NAME_PROPERTY.items()
}
UPDATE_NODES = {
    label: f"""
    UNWIND $rows AS row MATCH (node:Chromabet {{id: row[0]}})
    SET node.{name} = row[1], node.colors = row[2], node.locus = row[3]
    """
    for label, name in NAME_PROPERTY.items()
}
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
class NodeChanges:
    """Nodes of one label. New ones are made without colors, so that undoing a load sweeps them away."""

    label: str
    created: list[tuple[str, str, str | None]]
    updated: list[tuple[str, str, list[str], str | None]]

    @classmethod
    def between(cls, label: str, stored: dict[str, Node], wanted: dict[str, Node]) -> "NodeChanges":
        nodes = sorted(wanted.items())
        created = [(key, node.label, node.locus) for key, node in nodes if key not in stored]
        updated = [(key, *node) for key, node in nodes if node != stored.get(key, node._replace(colors=[]))]
        return cls(label, created, updated)

    def create(self, tx: Transaction) -> None:
        if self.created:
            tx.run(CREATE_NODES[self.label], rows=self.created)

    def update(self, tx: Transaction) -> None:
        if self.updated:
            tx.run(UPDATE_NODES[self.label], rows=self.updated)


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


def read_nodes(tx: Transaction, label: str) -> dict[str, Node]:
    return {key: Node(*node) for key, *node in tx.one(READ_NODES[label])["nodes"]}
