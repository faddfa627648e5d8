"""Telling the user of the names that fit no gene, and the likely reason."""

import logging
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from chromabet.colored.dates import symbols_behind
from chromabet.colored.names import UNMAPPED, Gene, Match
from chromabet.colored.records import HUMAN
from chromabet.cypher.datasets import Dataset
from chromabet.cypher.loading.plan import Plan
from chromabet.engine.errors import InputError
from chromabet.engine.phrases import abridged
from chromabet.loaders.paths import AnyPath

log = logging.getLogger(__name__)

_OTHER_ORGANISM = "Load that organism's gene_info with `chromabet load ids FILE --taxon N`."
_MOUSE = f"They look like the symbols of mouse or rat. {_OTHER_ORGANISM}"
_MOUSE_SYMBOL = r"[A-Z][a-z][a-z0-9-]*"
_CAUSES = {
    r"\d+\.[A-Z].+|ENSP\d+(\.\d+)?": (
        "They are protein ids, as STRING uses. Load its table of them: `chromabet fetch string-info`, then `load ids`."
    ),
    r"ENST\d+(\.\d+)?": "They are transcript ids. Give `chromabet load ids` a BioMart export that has them.",
    r"ENSG\d+(\.\d+)?": "The loaded ids lack these Ensembl ids. Load the HGNC complete set or a BioMart export.",
    r"ENS[A-Z]{4}\d+(\.\d+)?|FBgn\d+|WBGene\d+|AT\dG\d+": f"They are ids of another organism. {_OTHER_ORGANISM}",
    r"Y[A-P][LR]\d{3}[CW](-?[A-Z])?": f"They are yeast genes (taxon 559292). {_OTHER_ORGANISM}",
    r"\w+_at|ILMN_\d+|A_\d+_P\d+": "They are microarray probes. Give `load geo` their --platform.",
    r"[NX][MPR]_\d+(\.\d+)?": "The loaded ids lack these RefSeq ids. Load the HGNC complete set, or a BioMart export.",
    r"[A-Z]\d[A-Z\d]{3}\d([A-Z][A-Z\d]{2}\d)?(-\d+)?": (
        "They are UniProt ids: of another organism, unreviewed, or lacking in the loaded ids. "
        "The HGNC complete set has the reviewed human ones."
    ),
    r"\w+_[A-Z]{3,5}": "They are UniProt entry names, which are not read. Use accessions or symbols.",
    r"\d+": "They are numbers: the Entrez ids of another organism, or the nodes of a graph (see `load edges`).",
    _MOUSE_SYMBOL: _MOUSE,
}


def tell_of_names(plan: Plan, datasets: list[Dataset], file: AnyPath | None) -> None:
    taxa = {dataset.options.get("taxon", HUMAN) for dataset in plan.datasets if dataset.kind == "ids"}
    everyone: list[Gene] = []
    for dataset in datasets:
        genes = dict.fromkeys(gene for part in dataset.parts for gene in plan.genes.get(part.digest, ()))
        everyone += genes
        if genes and all(gene.how is Match.VERTEX for gene in genes):
            log.info(
                "%s: the nodes are plain vertices, not genes. If they are genes, give --names genes.",
                dataset.name,
            )
        elif genes and taxa and (taxon := dataset.options.get("taxon")) not in (None, *taxa):
            log.warning(
                "%s: no ids of the taxon %s are loaded, so each name is a gene of its own. "
                "Load that organism's gene_info with `chromabet load ids FILE --taxon %s`.",
                *(dataset.name, taxon, taxon),
            )
        else:
            _warn_of_unmapped(dataset.name, genes, has_ids=bool(taxa))
    if not taxa and any(gene.how is not Match.VERTEX for gene in everyone):
        log.info("No ids are loaded, so each name is a gene of its own until `chromabet load ids`.")
    if file is not None:
        _write_unmapped(file, everyone)


def _warn_of_unmapped(dataset: str, genes: Iterable[Gene], *, has_ids: bool) -> None:
    """Dates are always named. Other failures are, if they are most of the names."""
    genes = list(genes)
    unmapped = [gene.symbol for gene in genes if gene.how in UNMAPPED]
    if dates := [name for name in unmapped if symbols_behind(name)]:
        log.warning(
            "%s: a spreadsheet seems to have turned gene symbols into dates: %s. %s",
            *(dataset, abridged(dates)),
            "No one gene fits these: correct them in the file." if has_ids else "Loading ids repairs most.",
        )
    if has_ids and 2 * len(unmapped) > len(genes):
        log.warning(
            "%s: MOST NAMES FIT NO KNOWN GENE (%s of %s, such as %s). %s",
            *(
                dataset,
                f"{len(unmapped):,}",
                f"{len(genes):,}",
                abridged(unmapped[:3]),
                _likely_cause(unmapped),
            ),
        )
    elif 2 * sum(gene.how is Match.OTHER_CASE for gene in genes) > len(genes):
        log.warning(
            "%s: most names fit a gene only in another letter case. If they are of another organism, "
            "they are now taken for the genes of the loaded ids. %s",
            *(dataset, _OTHER_ORGANISM),
        )


def _likely_cause(names: Sequence[str]) -> str:
    sample = names[:: len(names) // 500 + 1]
    for pattern, cause in _CAUSES.items():
        if 2 * sum(bool(re.fullmatch(pattern, name)) for name in sample) > len(sample):
            return cause
    return "Are they of another organism or id system, or is this the wrong column?"


def check_writable(path: AnyPath, source: AnyPath) -> None:
    """Refuse before the load what would fail, or do harm, after it."""
    target = Path(path)
    try:
        place = target if target.exists() else target.parent
        is_writable = place.is_dir() == (place != target) and os.access(place, os.W_OK)
    except (OSError, ValueError):  # The name is too long, or holds a NUL.
        is_writable = False
    if not is_writable:
        raise InputError(
            f"{path}: the unmapped names cannot be written there. Name a file in a folder of yours."
        )
    if os.path.realpath(source) == os.path.realpath(path):
        raise InputError(f"{path}: the unmapped names would overwrite an input. Name another file.")


def _write_unmapped(path: AnyPath, genes: Iterable[Gene]) -> None:
    rows = sorted({(gene.symbol, str(gene.how)) for gene in genes if gene.how in UNMAPPED})
    try:
        Path(path).write_text(
            "".join(f"{name}\t{why}\n" for name, why in [("name", "reason"), *rows]), "utf-8"
        )
    except OSError as error:
        log.warning(
            "%s: the unmapped names could not be written (%s), but the load itself succeeded. "
            "To get them, run it again with another --unmapped.",
            *(path, error.strerror),
        )
