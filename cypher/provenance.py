"""Where a stored gene's associations and links came from."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from chromabet.colored.expressions import Atom, Color, Trait
from chromabet.colored.provenance import MANY_TRAITS, rows_of
from chromabet.cypher import catalog
from chromabet.cypher.datasets import read_datasets, read_record
from chromabet.cypher.runner import Transaction

RESTING = """
{traits}
MATCH (trait)<-[link:ASSOCIATED_WITH]-(gene:Chromabet:Gene)
WITH name, gene, min(coalesce(link.row_traits, 1)) AS fewest WHERE fewest > $many
RETURN name, collect(gene.id) AS genes
"""
OF_TRAITS = "UNWIND keys($named) AS name UNWIND $named[name] AS id MATCH (trait:Chromabet:Trait {id: id})"
OF_COLORS = "MATCH (trait:Chromabet:Trait) UNWIND trait.colors AS name WITH trait, name WHERE name IN $named"
TRAITS_OF = """
MATCH (:Chromabet:Gene {id: $gene})-[:ASSOCIATED_WITH]->(trait:Chromabet:Trait)
RETURN DISTINCT trait.id AS id, coalesce(trait.colors, []) AS colors
"""
NETWORKS_OF = """
MATCH (:Chromabet:Gene {id: $gene})-[link:INTERACTS_WITH|COEXPRESSED_WITH]-(other:Chromabet:Gene)
RETURN other.id AS id, collect(DISTINCT toString(link.color)) AS colors
"""


def on_many_trait_rows(tx: Transaction, atoms: Collection[Atom]) -> dict[Atom, set[str]]:
    """For each trait or color, the ids of the genes that the Catalog ties to it only in rows of many traits."""
    traits = {atom.key: atom for atom in atoms if isinstance(atom, Trait)}
    found: dict[Atom, set[str]] = {}
    if named := {key: list(atom.ids) for key, atom in traits.items()}:
        rows = tx.run(RESTING.format(traits=OF_TRAITS), named=named, many=MANY_TRAITS)
        found |= {traits[name]: set(genes) for name, genes in rows}
    if colors := [atom.name for atom in atoms if isinstance(atom, Color)]:
        rows = tx.run(RESTING.format(traits=OF_COLORS), named=colors, many=MANY_TRAITS)
        found |= {Color(name): set(genes) for name, genes in rows}
    return found


def catalog_rows(tx: Transaction, gene: str, atoms: Collection[Atom] | None) -> list[dict[str, Any]]:
    """The rows that tie a gene to these traits and colors, or to any, the strongest first."""
    ids = {key for atom in atoms or () if isinstance(atom, Trait) for key in atom.ids}
    traits = {
        key
        for key, colors in tx.run(TRAITS_OF, gene=gene)
        if atoms is None or key in ids or any(Color(color) in atoms for color in colors)
    }
    return sorted(
        _rows(tx, gene, traits) if traits else (),
        key=lambda row: (-row["minus_log10_p"], row["trait"], row["dataset"], row["line"]),
    )


def _rows(tx: Transaction, gene: str, traits: set[str]) -> Iterator[dict[str, Any]]:
    resolver = catalog.resolver(tx)
    for dataset in read_datasets(tx):
        for record in (read_record(tx, part) for part in dataset.parts if part.type == "Associations"):
            is_gene = np.array([each.id == gene for each in resolver.resolve_all(record.names)])
            is_trait = np.array([key in traits for key in record.trait_ids])
            for row in rows_of(record, is_gene[record.genes] & is_trait[record.traits]):
                yield row | {"dataset": dataset.name}


def networks_of(tx: Transaction, gene: str) -> dict[str, list[str]]:
    """For the id of each gene that is linked to this one, the networks that link them."""
    return {key: sorted(colors) for key, colors in tx.run(NETWORKS_OF, gene=gene)}
