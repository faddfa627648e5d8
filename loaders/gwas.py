"""The GWAS Catalog's associations, in every layout since 2012."""

import logging
import re
from array import array
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from numbers import Real
from typing import Literal

import numpy as np

from chromabet.colored import diseases
from chromabet.colored.provenance import EVIDENCE, MANY_TRAITS, Place
from chromabet.colored.records import Associations, Tally
from chromabet.engine.errors import InputError
from chromabet.engine.phrases import abridged, counted
from chromabet.loaders.colors import gwas_cells as cells
from chromabet.loaders.colors.traits import Mappings, OwnColors, folded, read_mappings
from chromabet.loaders.graphs.edges import Positions
from chromabet.loaders.kinds import GWAS, table_of
from chromabet.loaders.numbers import plain_id
from chromabet.loaders.paths import AnyPath
from chromabet.loaders.tables.table import Table
from chromabet.loaders.text import Lines, open_lines

log = logging.getLogger(__name__)

Row = dict[str, str]

REPORTED_PREFIX = "reported:"
"""Of the id of a trait that no ontology term is known for."""

_COLUMNS = {
    "mapped": ("MAPPED_GENE", "MAPPED_GENES"),
    "reported": ("REPORTED GENE(S)", "REPORTED GENE"),
    "p": ("P-VALUE",),
    "minus_log10_p": ("PVALUE_MLOG",),
    "uris": ("MAPPED_TRAIT_URI",),
    "traits": ("MAPPED_TRAIT",),
    "reported trait": ("DISEASE/TRAIT",),
    "chromosome": ("CHR_ID",),
    "position": ("CHR_POS",),
    "region": ("REGION",),
    "snps": ("SNPS",),
    "pubmed": ("PUBMEDID", "PMID"),
    "note": ("P-VALUE (TEXT)",),
}


class _Ties:
    """Gathers the kept rows. Only the Catalog's own column of genes tells where a SNP lies."""

    def __init__(self, *, is_catalog: bool) -> None:
        self.pairs, self.snps, self.studies = (Positions[tuple[str, ...]]() for _ in range(3))
        self.is_catalog = is_catalog
        self._numbers, self._strengths = array("i"), array("d")

    def add(self, line: int, row: Row, genes: list[str], traits: list[str], minus_log10_p: float) -> None:
        cited = plain_id(row.get("pubmed", "")), row.get("reported trait", ""), row.get("note", "")
        study, mapped = self.studies[cited], row.get("mapped", "")
        for gene in genes:
            snps = self.snps[cells.snps_of(gene, mapped, row.get("snps", ""))]
            place = cells.place_of(gene, mapped) if self.is_catalog else Place.UNKNOWN
            for trait in traits:
                self._numbers.extend((self.pairs[gene, trait], line, len(traits), snps, study, place))
                self._strengths.append(minus_log10_p)

    @cached_property
    def evidence(self) -> np.ndarray:
        columns = np.asarray(self._numbers).reshape(len(self._strengths), -1).T
        return np.asarray(np.rec.fromarrays([*columns, np.asarray(self._strengths)], EVIDENCE), EVIDENCE)

    def associations(self, mappings: Mappings, own: OwnColors | None) -> Associations:
        genes, traits = Positions[str](), Positions[str]()
        gene_column = np.array([genes[gene] for gene, _ in self.pairs], np.int32)
        trait_column = np.array([traits[trait] for _, trait in self.pairs], np.int32)
        names = [mappings.names.get(trait, trait) for trait in traits]
        parents = [mappings.parents.get(trait, ()) for trait in traits]
        best = np.zeros(len(self.pairs))
        np.maximum.at(best, self.evidence["association"], self.evidence["minus_log10_p"])
        return Associations(
            names=list(genes),
            trait_ids=list(traits),
            trait_names=names,
            trait_colors=[
                diseases.trait_colors(terms) if own is None else own.of([trait, name, *terms])
                for trait, name, terms in zip(traits, names, parents, strict=True)
            ],
            genes=gene_column,
            traits=trait_column,
            minus_log10_p=best,
            evidence=self.evidence,
            snps=list(map(list, self.snps)),
            studies=list(map(list, self.studies)),
        )


def read_gwas(
    path: AnyPath,
    traits_path: AnyPath | None,
    *,
    p_value: float = 5e-8,
    genes: Literal["mapped", "reported"] = "mapped",
    intergenic: bool = True,
    exclude_mhc: bool = False,
    max_traits: int | None = None,
    trait_colors: AnyPath | None = None,
    columns: Sequence[str] | None = None,
) -> tuple[Associations, Tally]:
    """Tie each row's genes to its traits, if its p-value is at most `p_value`.

    A gene name and a trait are tied once, with the best p-value of their rows, which are kept as evidence.
    Rows with more than `max_traits` traits are left out. The traits take their colors
    from the table `trait_colors` if there is one, else from their parent terms in the mappings.
    `columns` names those of the genes, the p-values and the traits, in a table with other headings.
    """
    if not isinstance(p_value, Real) or not 0 < p_value <= 1:
        raise InputError(f"p_value is {p_value!r}. It must be above 0 and at most 1, like 5e-8.")
    if genes not in ("mapped", "reported"):
        raise InputError(f"genes is {genes!r}. Give mapped or reported.")
    if traits_path is None and trait_colors is None:
        raise InputError(
            "The traits need colors. Give the Catalog's mappings as --traits FILE "
            "(`chromabet fetch gwas-traits`), or a table of your own as --trait-colors FILE."
        )
    mappings = Mappings() if traits_path is None else read_mappings(traits_path)
    own = None if trait_colors is None else OwnColors(trait_colors)
    genes_in = (
        cells.reported_genes if genes == "reported" else lambda cell: cells.mapped_genes(cell, intergenic)
    )
    ties = _Ties(is_catalog=not columns)
    with open_lines(path) as lines:
        table = _table(lines, columns, genes, intergenic, exclude_mhc)
        tally = table.tally
        for number, row in table.records():
            significance = cells.significance(row["p"], row.get("minus_log10_p", ""))
            if significance is None:
                tally.skipped["no valid p-value"] += 1
            elif significance[0] > p_value:
                tally.skipped[f"p-value above {p_value:g}"] += 1
            elif exclude_mhc and cells.in_mhc(
                row["chromosome"], row["position"], row.get("region", ""), row[genes]
            ):
                tally.skipped["in the MHC region"] += 1
            elif not intergenic and _is_intergenic(row["mapped"]):
                tally.skipped["intergenic"] += 1
            elif not (names := genes_in(row[genes])):
                tally.skipped[f"no {genes} gene"] += 1
            elif not (traits := _traits(lines, number, row, mappings)):
                tally.skipped["no mapped trait"] += 1
            elif max_traits and len(traits) > max_traits:
                tally.skipped[f"more than {counted(max_traits, 'trait')}"] += 1
            else:
                names = [lines.check_name(number, name) for name in dict.fromkeys(names)]
                ties.add(number, row, names, traits, significance[1])
        if not ties.pairs:
            raise lines.error(
                None,
                f"no row ties a gene to a trait ({tally}). Check the file, or raise `--p-value`"
                + (" or `--max-traits`." if max_traits else "."),
            )
    associations = ties.associations(mappings, own)
    _tell_of_many_traits(path, ties)
    if own is not None:
        own.report_unused()
    elif unmapped := [trait for trait in associations.trait_ids if trait not in mappings.parents]:
        log.warning(
            "%s lacks %s of the %s traits, such as %s. They keep their genes but have no disease class. "
            "Mappings from the same release as the associations cover them all.",
            *(traits_path, f"{len(unmapped):,}", f"{len(associations.trait_ids):,}", unmapped[0]),
        )
    return associations, tally


def _table(
    lines: Lines, columns: Sequence[str] | None, genes: str, intergenic: bool, exclude_mhc: bool
) -> Table:
    names_traits = len(columns or ()) > 2
    needed = [genes, "p", *["reported trait"] * names_traits]
    needed += ["mapped"] * (not intergenic) + ["chromosome", "position"] * exclude_mhc
    table = table_of(
        lines, GWAS, _COLUMNS, *dict.fromkeys(needed), columns=columns, usage="GENE,P-VALUE,TRAIT"
    )
    if names_traits:
        table.columns.pop("uris", None)
        if any(re.search(r"[A-Za-z]_\d+$", cell) for cell in table.column(table.columns["reported trait"])):
            table.columns["uris"] = table.columns.pop("reported trait")
    if "uris" not in table.columns:
        if "reported trait" not in table.columns:
            raise lines.error(
                table.header_line,
                "there is no MAPPED_TRAIT_URI or DISEASE/TRAIT column. Download the associations again.",
            )
        log.info(
            "%s has no MAPPED_TRAIT_URI, so its traits are looked up by their reported names.", lines.path
        )
    traits = ("uris", "traits") if "uris" in table.columns else ("reported trait",)
    roles = {genes: "the genes", "p": "the p-values", "minus_log10_p": "the p-values"}
    roles |= dict.fromkeys(traits, "the traits")
    roles |= dict.fromkeys(("chromosome", "position", "region") * exclude_mhc, "the places")
    evidence = ("snps", "pubmed", "reported trait", "note", "mapped")
    table.report(roles | {field: "the evidence" for field in evidence if field not in roles})
    return table


def _is_intergenic(mapped: str) -> bool:
    return not cells.mapped_genes(mapped, False) and bool(cells.mapped_genes(mapped, True))


def _traits(lines: Lines, number: int, row: Row, mappings: Mappings) -> list[str]:
    """The row's trait ids. The mappings learn the name of any that they lack."""
    if "uris" in row:
        traits, names = cells.trait_ids(row["uris"]), row.get("traits", "")
    elif key := folded(names := row["reported trait"]):
        traits = mappings.reported.get(key) or [REPORTED_PREFIX + key]
    else:
        return []
    if not all(map(mappings.names.__contains__, traits)):
        for trait in traits:
            lines.check_name(number, trait)
        for trait, name in cells.named_traits(traits, names).items():
            mappings.names.setdefault(trait, lines.check_name(number, name))
    return list(dict.fromkeys(traits))


def _tell_of_many_traits(path: AnyPath, ties: _Ties) -> None:
    is_many = ties.evidence["row_traits"] > MANY_TRAITS
    if not is_many.any():
        return
    many, studies = ties.evidence[is_many], list(ties.studies)
    resting = len(ties.pairs) - len(np.unique(ties.evidence["association"][~is_many]))
    papers = Counter(studies[at][0] for at in many["study"].tolist() if studies[at][0])
    log.warning(
        "%s: kept %s with more than %d traits (up to %d)%s. Such a row ties its genes to all its traits, though "
        "its SNP may bear on only one. These rows are the only evidence for %s. Leave them out with `--max-traits %d`.",
        *(path, counted(len(np.unique(many["row"])), "row"), MANY_TRAITS, many["row_traits"].max()),
        f", from PubMed {abridged((paper for paper, _ in papers.most_common()), 3)}" if papers else "",
        *(counted(resting, "association"), MANY_TRAITS),
    )
