"""What the cells of a GWAS Catalog row say: its p-value, genes, traits and place."""

import math
import re
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from functools import lru_cache

from chromabet.colored.dates import symbols_behind
from chromabet.colored.provenance import Place
from chromabet.colored.spellings import NO_VALUE
from chromabet.loaders.numbers import parse_number, plain_number

MHC = 25_000_000, 34_000_000
"""On chromosome 6. The extended MHC lies inside these bounds in GRCh37 and in GRCh38."""
NOT_REPORTED = NO_VALUE | {"nr"}

# A list, a haplotype, or two interacting SNPs.
_LIST_MARK = re.compile(r"[,;]|(?<!\S)[xX](?!\S)")
_SNP_MARK = re.compile(r";|(?<!\S)[xX](?!\S)")
# The neighbors of an intergenic SNP, one of which may be absent. A hyphen without spaces is a symbol's, like HLA-B's.
_NEIGHBOR_MARK = re.compile(r"(?<!\S)[-\u2013](?!\S)")
_NOT_GENES = NOT_REPORTED | {"intergenic", "no mapped genes"}
_MHC_BAND = re.compile(r"(?i)(?<!\d)6p(21\.3|22\.[12])")
_SMALLEST_FLOAT = math.ulp(0.0)


@lru_cache(maxsize=1 << 14)
def significance(p_cell: str, minus_log10_cell: str) -> tuple[float, float] | None:
    """A row's p-value, which may underflow to zero, and its exact -log10. None if it has none."""
    try:
        p = Decimal(plain_number(p_cell, "," if "," in p_cell else "."))
        if not 0 <= p <= 1:
            return None
    except (ValueError, InvalidOperation):
        return None
    if p > 0:
        return float(p), abs(float(p.log10()))
    # A spreadsheet has rounded the value away. Only the other column can tell what it was.
    try:
        minus_log10 = parse_number(minus_log10_cell, "," if "," in minus_log10_cell else ".")
    except ValueError:
        minus_log10 = math.inf
    if not 0 <= minus_log10 < math.inf:
        minus_log10 = -math.log10(_SMALLEST_FLOAT)
    return 10**-minus_log10, minus_log10


@lru_cache(maxsize=1 << 16)
def mapped_genes(cell: str, intergenic: bool) -> list[str]:
    entries = map(_NEIGHBOR_MARK.split, _LIST_MARK.split(cell))
    names = (name.strip() for entry in entries if intergenic or len(entry) == 1 for name in entry)
    return [name for name in names if name.lower() not in _NOT_GENES]


@lru_cache(maxsize=1 << 16)
def place_of(gene: str, mapped: str) -> Place:
    if gene in mapped_genes(mapped, False):
        return Place.INSIDE
    return Place.BESIDE if gene in mapped_genes(mapped, True) else Place.UNKNOWN


def snps_of(gene: str, mapped: str, cell: str) -> tuple[str, ...]:
    """A row's SNPs. Where it has several and maps each to genes, only those of this gene."""
    snps = [cell] if cell.isalnum() else [snp.strip() for snp in _LIST_MARK.split(cell)]
    if len(snps) > 1 and len(entries := _SNP_MARK.split(mapped)) == len(snps):
        snps = [snp for snp, entry in zip(snps, entries, strict=True) if place_of(gene, entry)] or snps
    return tuple(sorted({snp for snp in snps if snp.lower() not in NOT_REPORTED}))


@lru_cache(maxsize=1 << 16)
def reported_genes(cell: str) -> list[str]:
    """Authors also write `F7/F10`, and `CDKN2A/B` or `CTRB1/2` for genes that differ in their last part."""
    names = []
    for entry in mapped_genes(cell, True):
        first, *others = [entry] if symbols_behind(entry) else [part.strip() for part in entry.split("/")]
        names.append(first)
        for other in others:
            last = re.search(r"\d+$" if other.isdigit() else r"(?<=[\d-])[A-Z]$", first)
            is_ending = other.isdigit() or len(other) == 1
            names.append((first[: last.start()] if last else f"{first}/") + other if is_ending else other)
    return [name for name in names if name.lower() not in _NOT_GENES]


@lru_cache(maxsize=1 << 16)
def trait_ids(cell: str) -> list[str]:
    ids = (uri.strip().rstrip("/").rpartition("/")[2] for uri in cell.split(","))
    return [trait for trait in ids if trait.lower() not in NOT_REPORTED]


def named_traits(traits: list[str], cell: str) -> dict[str, str]:
    """Names hold commas too, so a list of them is trusted only if it splits into one for each trait."""
    names = [name.strip() for name in ([cell] if len(traits) == 1 else cell.split(", "))]
    return dict(zip(traits, names, strict=True)) if len(names) == len(traits) and all(names) else {}


def in_mhc(chromosomes: str, positions: str, region: str, genes: str) -> bool:
    """Whether any of a row's SNPs lies there. A row with no position goes by its band, or an HLA gene."""
    places = []
    cells = (re.split(";| x ", cell) for cell in (chromosomes, positions))
    for chromosome, position in zip(*cells, strict=False):
        point = "," if position.count(".") > 1 else "."  # A mark that comes twice groups thousands.
        with suppress(ValueError):
            places.append((chromosome.strip().removesuffix(".0"), parse_number(position, point)))
    if not places:
        return bool(_MHC_BAND.search(region)) or "HLA-" in genes.upper()
    return any(chromosome == "6" and MHC[0] <= position <= MHC[1] for chromosome, position in places)
