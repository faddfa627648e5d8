"""What a row of an expression table measures: one gene, or nothing of use."""

import re
from collections.abc import Sequence
from enum import Enum

from chromabet.colored.spellings import genes_in
from chromabet.loaders.numbers import plain_id
from chromabet.loaders.paths import Resolve
from chromabet.loaders.tables.contents import SUMMARY, are_genes


class Dropped(Enum):
    """Why a row is left out, as the load report words it."""

    CONTROL = "control probe"
    NO_GENE = "no gene"
    SEVERAL_GENES = "several genes"
    UNKNOWN = "not on the platform"
    SUMMARY = "summary row"
    ANNOTATION = "describes the samples"


Target = str | Dropped

SYMBOL_HEADINGS = (
    *("gene symbol", "symbol", "gene symbols", "hgnc symbol", "hugo symbol"),
    *("external gene name", "ilmn gene"),
)

_CONTROL = re.compile(r"(?i)AFFX-|ERCC-\d{5}$")
_PROBE = re.compile(r"(?i).+_[as]t|ILMN_\d+|A_\d+_P\d+|cg\d{8}|TC\w{2}\d+\.\w+\.\d")
_HOUSEKEEPING = {"ACTB", "B2M", "GAPDH", "GUSB", "HPRT1", "PGK1", "RPLP0", "TBP"}
_SEQUENCE = re.compile(r"([A-Z]\d{5}|[A-Z]{2}\d{6}|[NX][MR]_\d+)(\.\d+)?")


def target_of(probe: str, cell: str) -> Target:
    """The gene in the cell that annotates `probe`. A row that is named by its gene is its own annotation."""
    if _CONTROL.match(probe) or cell.lower() == "--control":
        return Dropped.CONTROL
    if SUMMARY.fullmatch(probe):
        return Dropped.SUMMARY
    if probe.lower() in ("group", "class", "condition", "label", "batch", "age", "sex"):
        return Dropped.ANNOTATION
    if " // " in cell:  # Affymetrix lists transcripts, each as `accession // symbol // title // ...`.
        cell = "///".join(part.split(" // ")[1] for part in cell.split("///") if " // " in part)
    # A GDS file gives a probe of no gene its own id for a name.
    genes = [] if _PROBE.fullmatch(cell) else genes_in(cell)
    if len(genes) == 1:
        # pandas writes a column of Entrez ids as 7157.0 once one of them is missing.
        return plain_id(genes[0])
    return Dropped.SEVERAL_GENES if genes else Dropped.NO_GENE


def is_sequence(name: str) -> bool:
    """Whether this is a GenBank or RefSeq accession, which a GDS file gives for a probe of no gene."""
    return bool(_SEQUENCE.fullmatch(name))


def look_like_probes(ids: Sequence[str]) -> bool:
    return 2 * sum(bool(_PROBE.fullmatch(name)) for name in ids) > len(ids)


def look_like_genes(ids: Sequence[str], resolve: Resolve | None) -> bool:
    """Whether these are surely genes. Symbols have no pattern, so without ids this looks for familiar ones."""
    familiar = _HOUSEKEEPING.intersection(map(str.upper, ids))
    return len(familiar) >= 2 or are_genes(ids[:: len(ids) // 200 + 1], resolve)
