"""Where an association came from: the rows of the GWAS Catalog that tie a gene to a trait."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from enum import IntEnum
from itertools import pairwise
from typing import Any

import numpy as np

from chromabet.colored.expressions import Atom, evaluate
from chromabet.colored.graph import ColoredGraph
from chromabet.colored.records import Associations
from chromabet.colored.selection import Query, Selection, chosen_nodes, shared_loci
from chromabet.engine.arrays import Mask, Offsets
from chromabet.engine.phrases import abridged, counted

MANY_TRAITS = 3
"""A row that lists more traits than this is usually of a study of them all, whose SNP bears on one or two."""
NOTABLE_SHARE = 0.1
"""A selection is warned of if this share of its genes rests on such rows."""

EVIDENCE = np.dtype(
    [
        *((name, "<i4") for name in ("association", "row", "row_traits", "snps", "study", "place")),
        ("minus_log10_p", "<f8"),
    ]
)
"""One gene and one trait of one row. `row` is its line in the file, and `row_traits` counts the traits on it.

`association`, `snps` and `study` are positions in the columns of `Associations`.
"""


class Place(IntEnum):
    """Where a row's SNP lies, as seen from a gene."""

    UNKNOWN = 0
    BESIDE = 1
    INSIDE = 2

    @property
    def in_gene(self) -> bool | None:
        return None if self is Place.UNKNOWN else self is Place.INSIDE


def link_properties(record: Associations, link_of: Offsets) -> dict[str, np.ndarray]:
    """What each link keeps of all its rows. `link_of` numbers each association's link from 0, without gaps."""
    if record.evidence is None or record.snps is None or record.studies is None:
        return {}
    links = link_of[record.evidence["association"]]
    order = np.argsort(links, kind="stable")
    evidence, starts = record.evidence[order], np.flatnonzero(np.diff(links[order], prepend=-1))

    def merged(positions: Offsets, texts: list[list[str]]) -> np.ndarray:
        lists = np.fromiter((each or None for each in texts), object, len(texts))[positions[starts]]
        bounds = np.r_[starts, len(positions)]
        differ = np.minimum.reduceat(positions, starts) < np.maximum.reduceat(positions, starts)
        listed, spans = positions.tolist(), list(pairwise(bounds.tolist()))
        for link in np.flatnonzero(differ).tolist():
            lists[link] = sorted({text for at in listed[slice(*spans[link])] for text in texts[at]}) or None
        return lists

    in_gene = np.array([place.in_gene for place in Place], object)
    return {
        "snps": merged(evidence["snps"], record.snps),
        "pubmed_ids": merged(evidence["study"], [[paper] if paper else [] for paper, *_ in record.studies]),
        "in_gene": in_gene[np.maximum.reduceat(evidence["place"], starts)],
        "row_traits": np.minimum.reduceat(evidence["row_traits"], starts),
    }


def p_value_of(minus_log10_p: float) -> float:
    """Rounding to 12 digits gives back the p-value as it was printed, so `p_value <= 5e-8` holds for 5e-8."""
    return float(f"{10.0**-minus_log10_p:.11e}")


def rows_of(record: Associations, wanted: Mask) -> Iterator[dict[str, Any]]:
    """The rows behind the flagged associations. Release 5837f80 kept only the best p-value of each."""

    def row(association: int, strength: float, **known: Any) -> dict[str, Any]:
        trait = record.traits[association]
        return {
            "trait": record.trait_ids[trait],
            "trait_name": record.trait_names[trait],
            "p_value": p_value_of(strength),
            "minus_log10_p": strength,
            **dict.fromkeys(("snp", "pubmed", "in_gene", "row_traits", "reported_trait", "note", "line")),
            **{key: value for key, value in known.items() if value != ""},
        }

    if record.evidence is None or record.snps is None or record.studies is None:
        yield from (row(at, float(record.minus_log10_p[at])) for at in np.flatnonzero(wanted).tolist())
        return
    evidence = record.evidence[wanted[record.evidence["association"]]]
    for at, line, row_traits, snps, study, place, strength in evidence.tolist():
        cited = dict(zip(("pubmed", "reported_trait", "note"), record.studies[study], strict=True))
        snp, in_gene = "; ".join(record.snps[snps]), Place(place).in_gene
        yield row(at, strength, snp=snp, in_gene=in_gene, row_traits=row_traits, line=line, **cited)


def resting_genes(
    colored: ColoredGraph, query: Query, doubtful: Mapping[Atom, set[str]]
) -> tuple[Mask, Mask]:
    """The genes that a query selects, and those of them that it would lose without the `doubtful` ids of its colors."""

    def sure(atom: Atom) -> Mask:
        members = colored.matching(atom)
        if ids := doubtful.get(atom):
            members &= np.array([key not in ids for key in colored.ids or ()], np.bool_)
        return members

    allowed = chosen_nodes(colored, query)
    selected, resting = np.zeros_like(allowed), np.zeros_like(allowed)
    for expr in filter(None, (query.colors, query.sources, query.targets)):
        members = allowed & colored.matching(expr)
        selected, resting = selected | members, resting | members & ~evaluate(expr, sure)
    return selected, resting


def many_trait_warnings(selected: Mask, resting: Mask) -> list[str]:
    if not resting.any() or resting.sum() < NOTABLE_SHARE * selected.sum():
        return []
    return [
        f"The Catalog ties {resting.sum():,} of the {counted(int(selected.sum()), 'selected gene')} to this selection "
        f"only through rows that list more than {MANY_TRAITS} traits, whose SNP may bear on just one. "
        f"To leave those rows out, load it again with `--max-traits {MANY_TRAITS}`."
    ]


def cautions(graph: Selection, leaders: Sequence[Hashable]) -> list[str]:
    """Sentences on the leading genes that share a locus, or that rest on rows of many traits."""
    lines = shared_loci(graph, leaders)
    if resting := [node for node in leaders if node in graph.many_trait_genes]:
        lines.append(
            f"Some top genes are selected only through Catalog rows that list more than {MANY_TRAITS} traits: "
            f"{abridged(resting, 10)}. `chromabet why` shows the rows."
        )
    return lines
