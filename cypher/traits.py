"""What the store knows of traits: their ontologies, and the Catalog rows that they came from."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import combinations, groupby
from operator import itemgetter
from typing import Any

import numpy as np

from chromabet.colored.expressions import Trait, spell
from chromabet.colored.ontology import Hierarchy, Relations
from chromabet.colored.selection import Query
from chromabet.colored.trait_names import Label, TraitNames, Vocabulary, Wording
from chromabet.cypher import catalog
from chromabet.cypher.datasets import read_datasets, read_field
from chromabet.cypher.runner import Transaction
from chromabet.engine.phrases import abridged, counted

GENES_OF = """
UNWIND $traits AS id
MATCH (trait:Chromabet:Trait {id: id})<-[:ASSOCIATED_WITH]-(gene:Chromabet:Gene)
RETURN id, trait.colors AS colors, collect(DISTINCT id(gene)) AS genes
"""


def vocabulary(read: Callable[[Callable[[Transaction], Any]], Any]) -> Vocabulary:
    """`read` runs a function in a transaction."""
    return Vocabulary(lambda: read(read_hierarchy), lambda: read(_terms), lambda: read(_reported_names))


def read_names(tx: Transaction) -> TraitNames:
    """Use it while `tx` is open."""
    return TraitNames(catalog.trait_names(tx), vocabulary(lambda work: work(tx)))


def read_hierarchy(tx: Transaction) -> Hierarchy:
    return Hierarchy(Relations(*fields) for fields in _fields(tx, "Ontology", *Relations._fields))


def find_traits(tx: Transaction, words: str) -> list[dict[str, Any]]:
    """The traits that match, as `Database.traits` lists them: by name before otherwise, then the largest first."""
    names = read_names(tx)
    found = names.search(words)
    families = {trait: names.members(trait, descendants=True) for trait in found}
    stored = {row["id"]: row for row in tx.run(GENES_OF, traits=sorted(set[str]().union(*families.values())))}

    def count(traits: list[str]) -> int:
        return len(set[int]().union(*(stored[trait]["genes"] for trait in traits if trait in stored)))

    rows = [
        {
            "id": trait,
            "name": (name := names.name_of(trait)),
            "genes": count(names.members(trait)),
            "colors": stored[trait]["colors"] if trait in stored else [],
            "with_descendants": count(families[trait]) if names.hierarchy.has_parents else None,
            "matched": None if label.text.casefold() in ("", name.casefold()) else label.text,
        }
        for trait, label in found.items()
    ]

    def order(row: dict[str, Any]) -> tuple[Any, ...]:
        wording = max(found[row["id"]].wording, Wording.TERM)
        return not row["genes"], wording, -(row["genes"] or row["with_descendants"]), row["name"], row["id"]

    listed = sorted((row for row in rows if row["genes"] or row["with_descendants"]), key=order)
    return [{key: value for key, value in row.items() if value is not None} for row in listed]


def notes_on(tx: Transaction, names: TraitNames, asked: Query, bound: Query) -> list[str]:
    """Where a query's traits were found under other names, and what their descendants would add."""
    notes = []
    for atom in dict.fromkeys(atom for atom in asked.node_atoms if isinstance(atom, Trait)):
        meant = names.bind(atom)
        if isinstance(meant, Trait) and not names.loaded_as(atom.name) and meant.key != atom.key:
            notes.append(f"Took {spell(atom)} for {spell(meant)} ({names.name_of(meant.name)}).")
    traits = list(dict.fromkeys(atom for atom in bound.node_atoms if isinstance(atom, Trait)))
    named = {key for atom in traits for key in atom.ids}
    for atom in traits:
        if len(same := names.members(atom.name)) > 1:
            listed = abridged(f"{key} ({names.loaded[key]})" for key in same)
            notes.append(f"The ontology makes one trait of {listed}, so each selects the genes of all.")
        if atom.descendants:
            if atom.name not in names.hierarchy.terms:
                notes.append(f"No loaded ontology has {atom.name}, so the + adds nothing to it.")
        elif below := sorted(set(names.members(atom.name, descendants=True)) - named):
            genes = {row["id"]: row["genes"] for row in tx.run(GENES_OF, traits=[*below, *atom.ids])}
            theirs, own = (
                set[int]().union(*(genes.get(key, ()) for key in ids)) for ids in (below, atom.ids)
            )
            if more := theirs - own:
                largest = sorted(below, key=lambda key: -len(genes.get(key, ())))
                notes.append(
                    f"The descendants of {names.loaded[atom.name]} have {counted(len(more), 'more gene')}: "
                    f"{abridged((names.loaded[key] for key in largest), 3)}. "
                    f"{spell(Trait(atom.name, descendants=True))} selects those too."
                )
    return notes


def trait_ancestors(names: TraitNames) -> dict[str, set[str]]:
    """For each loaded trait, the other loaded traits that it descends from, or is the same as under another id.

    The sets are empty where no ontology is loaded.
    """
    hierarchy, loaded = names.hierarchy, names.loaded.keys()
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


def has_rows(tx: Transaction) -> bool:
    """Whether every loaded association knows its Catalog rows."""
    return all(studies for (studies,) in _fields(tx, "Associations", "studies"))


def _terms(tx: Transaction) -> list[Label]:
    labels = []
    for fields in _fields(tx, "Ontology", "ids", "names", "synonyms", "loose_synonyms"):
        for term, name, exact, loose in zip(*fields, strict=True):
            labels.append(Label(Wording.TERM, term, name))
            labels += (Label(Wording.SYNONYM, term, text) for text in exact)
            labels += (Label(Wording.LOOSE_SYNONYM, term, text) for text in loose)
    return labels


def _reported_names(tx: Transaction) -> list[Label]:
    labels = set()
    for evidence, traits, ids, studies in _fields(
        tx, "Associations", "evidence", "traits", "trait_ids", "studies"
    ):
        if evidence is not None:
            pairs = np.unique(
                traits[evidence["association"]].astype(np.int64) * len(studies) + evidence["study"]
            )
            for trait, study in zip(*(each.tolist() for each in np.divmod(pairs, len(studies))), strict=True):
                labels.add(Label(Wording.REPORTED, ids[trait], studies[study][1]))
    return list(labels)


def _fields(tx: Transaction, record_type: str, *names: str) -> Iterator[list[Any]]:
    """These fields of each stored record of a type."""
    for dataset in read_datasets(tx):
        for part in dataset.parts:
            if part.type == record_type:
                yield [read_field(tx, part, name) for name in names]
