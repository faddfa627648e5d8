"""The sets of genes that an atlas compares, and which of them are not independent of each other."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from chromabet.api.sources import Stored
from chromabet.colored.expressions import Expr, Or, Trait, atoms, spell
from chromabet.colored.provenance import MANY_TRAITS, resting_genes
from chromabet.colored.selection import Selection, compared_colors, locus_numbers
from chromabet.colored.trait_names import TraitNames
from chromabet.cypher import traits
from chromabet.cypher.provenance import on_many_trait_rows
from chromabet.cypher.pull import distinct_names, genes_of_traits
from chromabet.cypher.runner import Transaction
from chromabet.engine.arrays import Offsets
from chromabet.engine.errors import InputError
from chromabet.engine.phrases import abridged, counted


class Disease(NamedTuple):
    """A trait or a color."""

    id: str
    name: str
    genes: Offsets
    """Positions in the network, in ascending order."""
    absent: int
    """How many more genes it has, which the network lacks."""
    traits: tuple[str, ...]
    """The loaded traits that gave it genes."""
    own_traits: tuple[str, ...]
    """The loaded traits that it is."""
    many_trait_genes: int = 0
    """How many of `genes` it has only through Catalog rows of many traits."""


class Diseases(NamedTuple):
    sets: list[Disease]
    word: str
    related: dict[tuple[int, int], str]
    """For two positions in `sets`, the lower first, why a bridge between them would be no discovery."""
    notes: list[str]


def every_trait(source: Stored, network: Selection, min_loci: int) -> Diseases:
    """Ids that the ontology takes for one term are one trait, as they are in a selection."""

    def read(tx: Transaction) -> list[tuple[str, str, tuple[str, ...], list[str]]]:
        names = traits.read_names(tx)
        terms = {ids[0]: ids for ids in map(names.members, sorted(names.loaded))}
        genes = genes_of_traits(tx, terms)
        return [(key, names.loaded[key], tuple(ids), genes[key]) for key, ids in terms.items()]

    if not (loaded := source.read(read)):
        raise InputError(
            "No traits are loaded. Load the GWAS Catalog with `chromabet load gwas FILE --traits FILE`, "
            "or name the colors to compare."
        )
    position, loci, sets, most = _positions(network), locus_numbers(network), [], 0
    for key, name, ids, genes in loaded:
        members = np.array(sorted(position[gene] for gene in genes if gene in position), np.int64)
        most = max(most, count := len(set(loci[members].tolist())))
        if count >= min_loci:
            sets.append(Disease(key, name, members, len(genes) - len(members), ids, ids))
    if not sets:
        advice = "Lower --min-loci, or try other --edges." if most else "Try other --edges."
        raise InputError(f"No trait has {min_loci:,} loci in this network: the most is {most:,}. {advice}")
    resting = source.read(
        lambda tx: on_many_trait_rows(tx, [Trait(each.id, ids=each.traits) for each in sets])
    )
    return _compared(
        source,
        [
            each._replace(many_trait_genes=sum(key in position for key in resting.get(Trait(each.id), ())))
            for each in sets
        ],
    )


def named_colors(source: Stored, network: Selection) -> Diseases:
    """One set for each part of the query's union."""
    colored, query = source.network()
    assert query.colors is not None
    position = _positions(network)
    in_network = np.array([position.get(key, -1) for key in colored.ids or ()], np.int64)

    def disease(part: Expr, names: TraitNames) -> Disease:
        members = in_network[colored.matching(part)]
        genes = np.sort(members[members >= 0])
        ids = tuple(key for atom in atoms(part) if isinstance(atom, Trait) for key in atom.ids)
        key = name = spell(part)
        if isinstance(part, Trait):
            key, name = part.key, names.name_of(part.name) + " with its descendants" * part.descendants
        is_own = isinstance(part, Trait) and not part.descendants
        resting = resting_genes(colored, replace(query, colors=part), source.pulled().doubtful)[1]
        absent, many = len(members) - len(genes), int(np.count_nonzero(in_network[resting] >= 0))
        return Disease(key, name, genes, absent, ids, ids if is_own else (), many)

    def read(tx: Transaction) -> list[Disease]:
        names = traits.read_names(tx)
        return [disease(part, names) for part in parts]

    parts = query.colors.operands if isinstance(query.colors, Or) else (query.colors,)
    found = _compared(source, source.read(read))
    if changed := compared_colors(colored, query):
        found.notes.append(
            f"The genes of {abridged(changed)} differ in expression, and such genes often beat random ones even if the "
            "samples' labels mean nothing. The atlas does not shuffle the labels, but `chromabet significance` does."
        )
    return found


def _positions(network: Selection) -> dict[str | None, int]:
    return {key: at for at, key in enumerate(network.ids or ())}


def _compared(source: Stored, sets: list[Disease]) -> Diseases:
    names = distinct_names([each.name for each in sets], [each.id for each in sets])
    sets = [each._replace(name=name) for each, name in zip(sets, names, strict=True)]
    word = "trait" if all(each.traits for each in sets) else "color"
    notes, holders = [], defaultdict(list)
    if mostly := [each.name for each in sets if 2 * each.many_trait_genes > len(each.genes)]:
        notes.append(
            f"For {counted(len(mostly), word)}, most genes come only from Catalog rows that list more than "
            f"{MANY_TRAITS} traits, whose SNP may bear on just one: {abridged(mostly, 3)}. Such traits look alike, and "
            f"share their top genes. To leave those rows out, load the Catalog again with `--max-traits {MANY_TRAITS}`."
        )
    for at, each in enumerate(sets):
        for key in each.traits:
            holders[key].append(at)
    if len(holders) < 2:
        return Diseases(sets, word, {}, notes)

    def read(tx: Transaction) -> tuple[Iterable[tuple[str, str]], dict[str, set[str]], bool, bool]:
        known = traits.read_names(tx)
        return (
            traits.shared_rows(tx),
            traits.trait_ancestors(known),
            traits.has_rows(tx),
            known.hierarchy.has_parents,
        )

    sharing, ancestors, has_rows, has_parents = source.read(read)
    descending = [(key, other) for key in holders for other in (key, *ancestors.get(key, ()))]
    related = {
        (min(pair), max(pair)): how
        for how, pairs in (("same Catalog rows", sharing), ("one descends from the other", descending))
        for first, second in pairs
        for pair in product(holders.get(first, ()), holders.get(second, ()))
    }
    if not has_rows:
        notes.append(
            "An earlier release loaded the Catalog, so traits that come from the same rows are not marked. "
            "Load it again with `chromabet load gwas`."
        )
    if not has_parents:
        notes.append(
            "No ontology is loaded that lists descendants, so a trait and its own descendant can pass as a bridge. "
            "Load one with `chromabet load ontology FILE`."
        )
    return Diseases(sets, word, related, notes)
