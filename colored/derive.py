"""From records to the graph: genes, traits and links under their resolved ids.

Nothing here depends on the order in which records were loaded.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chromabet.colored.names import Gene
from chromabet.colored.provenance import link_properties, p_value_of
from chromabet.colored.records import Associations, GeneSets, Network
from chromabet.engine.arrays import Offsets
from chromabet.engine.graph import pair_keys, simple_edges


class Node(NamedTuple):
    """A gene with its symbol, or a trait with its name."""

    label: str
    colors: list[str]
    locus: str | None = None


@dataclass(frozen=True, eq=False)
class LinkSet:
    """Distinct links between nodes, as positions in `ids`, with a column of values per property."""

    ids: list[str]
    tails: Offsets
    heads: Offsets
    columns: dict[str, np.ndarray]
    """None, in a column of objects, is a link without that property."""
    merged: int
    """Listed links that repeat another, at once or after their names are resolved."""
    self_links: int

    def __len__(self) -> int:
        return len(self.tails)

    def linked_ids(self) -> list[str]:
        ends = np.bincount(np.r_[self.tails, self.heads], minlength=len(self.ids))
        return [self.ids[at] for at in np.flatnonzero(ends)]


def network_links(network: Network, genes: Sequence[Gene]) -> LinkSet:
    """The shortest link between each two genes. `genes` holds what each of the network's names means."""
    ids, position = _distinct_ids(genes)
    ends = position[network.tails], position[network.heads]
    tails, heads = np.minimum(*ends), np.maximum(*ends)
    kept = simple_edges(tails, heads, network.distances)
    columns = {"distance": np.ones(len(kept)) if network.distances is None else network.distances[kept]}
    if network.correlations is not None:
        columns["r"] = network.correlations[kept]
    columns |= _evidence(network, tails, heads, kept)
    self_links = int((tails == heads).sum())
    return LinkSet(ids, tails[kept], heads[kept], columns, len(tails) - len(kept) - self_links, self_links)


def _evidence(network: Network, tails: Offsets, heads: Offsets, kept: Offsets) -> dict[str, np.ndarray]:
    """For each kept link, the best confidence and all the sources and papers of the rows that it merges."""
    if not len(kept) or (network.confidences is None and network.evidence is None):
        return {}
    rows = np.flatnonzero(tails != heads)
    keys = pair_keys(tails[rows], heads[rows])
    order = np.argsort(keys)
    rows, starts = rows[order], np.flatnonzero(np.diff(keys[order], prepend=-1))
    columns = {}
    if network.confidences is not None:
        best = np.fmax.reduceat(network.confidences[rows], starts)
        columns["confidence"] = (
            np.where(np.isnan(best), np.array(None), best) if np.isnan(best).any() else best
        )
    if network.evidence is not None:
        cited = network.evidence[rows].tolist()
        groups = [frozenset(cited[start:end]) for start, end in pairwise([*starts.tolist(), len(cited)])]
        for name, lists in ("sources", network.sources), ("pubmed_ids", network.pubmed_ids):
            if lists is not None:
                merged = {group: sorted({x for at in group for x in lists[at]}) for group in set(groups)}
                columns[name] = np.fromiter((merged[group] or None for group in groups), object, len(groups))
    return columns


def association_links(associations: Associations, genes: Sequence[Gene]) -> LinkSet:
    """The strongest association of each gene with each trait."""
    ids, position = _distinct_ids(genes)
    tails, heads = position[associations.genes], associations.traits.astype(np.int64) + len(ids)
    kept = simple_edges(tails, heads, -associations.minus_log10_p)
    strength = associations.minus_log10_p[kept]
    columns = {"p_value": np.array([*map(p_value_of, strength.tolist())]), "minus_log10_p": strength}
    keys = pair_keys(tails, heads, directed=True)
    columns |= link_properties(associations, np.searchsorted(keys[kept], keys))
    return LinkSet(ids + associations.trait_ids, tails[kept], heads[kept], columns, len(tails) - len(kept), 0)


def colored_nodes(
    sources: Iterable[tuple[Associations | GeneSets, Sequence[Gene]]],
) -> tuple[dict[str, Node], dict[str, Node]]:
    """The genes and the traits of these records, by id, each with the union of its colors."""
    colored: dict[str, Gene] = {}
    trait_names: dict[str, str] = {}
    colors: defaultdict[str, list[str]] = defaultdict(list)
    spellings: set[str] = set()
    for record, genes in sources:
        if isinstance(record, GeneSets):
            lists = [colors[gene.id] for gene in genes]
            # Taken in order, the colors leave little to sort for each gene.
            for color, members in sorted(zip(record.colors, record.members, strict=True)):
                for member in members:
                    lists[member].append(color)
            colored |= {gene.id: gene for gene, own in zip(genes, lists, strict=True) if own}
            spellings.update(record.colors)
            continue
        for trait in np.unique(record.traits).tolist():
            trait_names.setdefault(record.trait_ids[trait], record.trait_names[trait])
            colors[record.trait_ids[trait]] += record.trait_colors[trait]
            spellings.update(record.trait_colors[trait])
        # Thousands of traits have the same few lists of colors.
        kinds: dict[tuple[str, ...], int] = {}
        kind_of = np.array(
            [kinds.setdefault(tuple(each), len(kinds)) for each in record.trait_colors], np.int64
        )
        listed = list(kinds)
        for key in np.unique(record.genes.astype(np.int64) * len(kinds) + kind_of[record.traits]).tolist():
            at, kind = divmod(key, len(kinds))
            colored[genes[at].id] = genes[at]
            colors[genes[at].id] += listed[kind]

    spelling = stored_spellings(spellings)

    def colors_of(key: str) -> list[str]:
        return sorted(dict.fromkeys(map(spelling.__getitem__, colors[key])))

    return (
        {key: Node(gene.symbol, colors_of(key), gene.locus) for key, gene in colored.items()},
        {key: Node(name, colors_of(key)) for key, name in trait_names.items()},
    )


def stored_spellings(colors: Collection[str]) -> dict[str, str]:
    """How each color stands on the nodes. Of two spellings of one color the lower case one sorts last, and wins."""
    winners = {color.casefold(): color for color in sorted(colors)}
    return {color: winners[color.casefold()] for color in colors}


def _distinct_ids(genes: Sequence[Gene]) -> tuple[list[str], Offsets]:
    ids = sorted({gene.id for gene in genes})
    position = {gene_id: at for at, gene_id in enumerate(ids)}
    return ids, np.array([position[gene.id] for gene in genes], np.int64)
