"""Where an association came from: the rows of the GWAS Catalog that tie a gene to a trait."""

from enum import IntEnum
from itertools import pairwise

import numpy as np

from chromabet.colored.records import Associations
from chromabet.engine.arrays import Offsets

MANY_TRAITS = 3
"""A row that lists more traits than this is usually of a study of them all, whose SNP bears on one or two."""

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
