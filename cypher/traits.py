"""What the store knows of traits: their ontologies, and the Catalog rows that they came from."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, groupby
from operator import itemgetter
from typing import Any

from chromabet.colored.ontology import Hierarchy, Relations
from chromabet.cypher import catalog
from chromabet.cypher.datasets import read_datasets, read_field
from chromabet.cypher.runner import Transaction


def read_hierarchy(tx: Transaction) -> Hierarchy:
    return Hierarchy(Relations(*fields) for fields in _fields(tx, "Ontology", *Relations._fields))


def trait_ancestors(tx: Transaction) -> dict[str, set[str]]:
    """For each loaded trait, the other loaded traits that it descends from, or is the same as under another id.

    The sets are empty where no ontology is loaded.
    """
    hierarchy, loaded = read_hierarchy(tx), catalog.trait_names(tx).keys()
    return {trait: (hierarchy.above(trait) & loaded) - {trait} for trait in loaded}


def shared_rows(tx: Transaction) -> Counter[tuple[str, str]]:
    """How many Catalog rows list both of two traits, by their ids in order.

    Associations that release 5837f80 stored have no rows, and add nothing.
    """
    shared: Counter[tuple[str, str]] = Counter()
    for evidence, traits, ids in _fields(tx, "Associations", "evidence", "traits", "trait_ids"):
        if evidence is not None:
            several = evidence[evidence["row_traits"] > 1]
            listed = zip(several["row"].tolist(), traits[several["association"]].tolist(), strict=True)
            for _, ties in groupby(listed, itemgetter(0)):
                shared.update(combinations(sorted({ids[trait] for _, trait in ties}), 2))
    return shared


def _fields(tx: Transaction, record_type: str, *names: str) -> Iterator[list[Any]]:
    """These fields of each stored record of a type."""
    for dataset in read_datasets(tx):
        for part in dataset.parts:
            if part.type == record_type:
                yield [read_field(tx, part, name) for name in names]
