"""What the store holds: its colors, traits and genes."""

from typing import Any

from chromabet.colored.names import Resolver
from chromabet.cypher.datasets import read_colors, read_datasets, read_record
from chromabet.cypher.runner import Transaction

NODE_COLORS = """
MATCH (gene:Chromabet:Gene) UNWIND gene.colors AS color
RETURN color, count(*) AS genes ORDER BY toLower(color)
"""
EDGE_COLORS = """
MATCH (:Chromabet:Gene)-[link:INTERACTS_WITH|COEXPRESSED_WITH]->(:Chromabet:Gene)
WHERE link.color IS :: STRING NOT NULL
RETURN link.color AS color, count(*) AS links ORDER BY toLower(color)
"""
TRAIT_NAMES = """
MATCH (trait:Chromabet:Trait) USING SCAN trait:Trait
RETURN collect([trait.id, coalesce(trait.name, trait.id)]) AS traits
"""
FIND_GENES = """
MATCH (gene:Chromabet:Gene) WHERE gene.symbol IN $names OR gene.id IN $names
RETURN gene.id AS id, gene.symbol AS symbol, toStringOrNull(gene.locus) AS locus,
    CASE WHEN $hidden IS NOT NULL THEN [color IN gene.colors WHERE NOT color IN $hidden] END AS colors
ORDER BY id DESC
"""
SYMBOLS = "MATCH (gene:Chromabet:Gene) RETURN collect(gene.symbol) AS symbols"


def node_colors(tx: Transaction) -> dict[str, int]:
    return {row["color"]: row["genes"] for row in tx.run(NODE_COLORS)}


def colors_of_dataset(tx: Transaction, name: str) -> set[str]:
    parts = [part for each in read_datasets(tx) if each.key == name.casefold() for part in each.parts]
    return set[str]().union(*(read_colors(tx, part) for part in parts))


def edge_colors(tx: Transaction) -> dict[str, int]:
    """The links of each color, counted in the graph itself."""
    return {row["color"]: row["links"] for row in tx.run(EDGE_COLORS)}


def trait_names(tx: Transaction) -> dict[str, str]:
    return dict(tx.one(TRAIT_NAMES)["traits"])


def find_genes(
    tx: Transaction, names: list[str], hidden: list[str] | None = None
) -> dict[str, dict[str, Any]]:
    """The stored gene that has each name as its symbol, its id or both, as in `C3 (HGNC:1318)`, if any has.

    It comes with its colors only if told which of them are `hidden`.
    """
    ids = [name.partition(" (")[2][:-1] for name in names if name.endswith(")")]
    genes = [row.data() for row in tx.run(FIND_GENES, names=names + ids, hidden=hidden)]
    found = {f"{gene['symbol']} ({gene['id']})": gene for gene in genes}
    found |= {gene[key]: gene for key in ("symbol", "id") for gene in genes}
    return {name: found[name] for name in names if name in found}


def symbols(tx: Transaction) -> list[str]:
    return tx.one(SYMBOLS)["symbols"]


def resolver(tx: Transaction) -> Resolver:
    """Resolves names as a load would."""
    datasets = sorted(read_datasets(tx), key=lambda dataset: dataset.key)
    return Resolver(read_record(tx, part) for d in datasets for part in d.parts if part.type == "IdTable")
