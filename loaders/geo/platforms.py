"""Platforms: the tables that say which gene each probe measures."""

import logging
from collections import defaultdict
from dataclasses import dataclass

from chromabet.loaders.geo.probes import SYMBOL_HEADINGS, Dropped, Target, is_sequence, target_of
from chromabet.loaders.geo.soft import Entity, read_soft
from chromabet.loaders.geo.values import check_size
from chromabet.loaders.kinds import SOFT
from chromabet.loaders.paths import AnyPath
from chromabet.loaders.tables.contents import are_genes
from chromabet.loaders.tables.headings import find_column
from chromabet.loaders.tables.layout import read_table
from chromabet.loaders.tables.table import Table
from chromabet.loaders.text import Lines, open_lines

log = logging.getLogger(__name__)

_ID_HEADINGS = ("id", "id ref", "probe id", "probe set id", "probe")
_GENE_HEADINGS = (
    *SYMBOL_HEADINGS,
    *("gene assignment", "entrez gene id", "gene id", "entrez id", "gene", "ensembl gene id", "orf"),
    *("gene name", "refseq", "refseq id", "gb acc", "gb list", "systematic name"),
)
"""Best first. A platform's genes come from the first of these columns that names any."""
_CONTROL_HEADINGS = ("control type", "category", "spot id")
_CONTROL_MARKS = ("--control", "control", "normgene", "pos", "neg", "true")


@dataclass(frozen=True, eq=False)
class Platform:
    accession: str
    """Like `GPL96`, or empty if the file does not say."""
    targets: dict[str, Target]
    table: Table


def read_platforms(path: AnyPath) -> list[Platform]:
    """The platforms in a SOFT file, an .annot file or a bare platform table: at least one."""
    with open_lines(path) as lines:
        if SOFT.fits(lines):
            found = [read_platform(entity, table) for entity, table in read_soft(lines) if table]
        else:
            table = read_table(lines, lambda cells: find_column(cells, *_ID_HEADINGS) is not None)
            has_probes = find_column(table.headings, *_ID_HEADINGS) is not None
            found = [read_platform(Entity("platform"), table)] if has_probes else []
        if platforms := [platform for platform in found if platform]:
            return platforms
        raise lines.error(
            None,
            "there is no platform table here that names genes. --platform takes a GPL file (SOFT or .annot), "
            "or a table with the columns ID and Gene Symbol.",
        )


def read_platform(entity: Entity, table: Table) -> Platform | None:
    """The platform in an entity's table; None if it is no platform or names no genes."""
    if entity.kind not in ("platform", "annotation"):
        return None
    lines, headings, table.needed = table.lines, table.headings, 1
    id_column = find_column(headings, *_ID_HEADINGS) or 0
    gene_columns = _columns(headings, _GENE_HEADINGS)
    if find_column(headings, *SYMBOL_HEADINGS) is None:
        others = (at for at in range(table.width) if at != id_column and at not in gene_columns)
        gene_columns += [at for at in others if are_genes(table.column(at), lines.source.resolve)]
    control_columns = _columns(headings, _CONTROL_HEADINGS)
    # Some tables give a probe of several genes one row for each.
    gene_cells: dict[str, list[list[str]]] = defaultdict(list)
    controls = set()
    for count, (number, cells) in enumerate(table.rows(), start=1):
        check_size(lines, number, count, 1)
        probe = cells[id_column]
        gene_cells[probe].append([cells[column] for column in gene_columns])
        if any(cells[column].lower().partition("->")[0] in _CONTROL_MARKS for column in control_columns):
            controls.add(probe)

    for position, column in enumerate(gene_columns):
        targets = {
            probe: target_of(probe, " /// ".join(cells[position] for cells in repeats))
            for probe, repeats in gene_cells.items()
        } | dict.fromkeys(controls, Dropped.CONTROL)
        genes = [target for target in targets.values() if isinstance(target, str)]
        # "Gene name" may head whole titles, and no id table knows GenBank's accessions, as it does RefSeq's.
        if 2 * sum(" " in gene or (is_sequence(gene) and "_" not in gene) for gene in genes) < len(genes):
            table.columns = {"probe": id_column, "gene": column}
            return Platform((entity.accession or entity.first("platform")).upper(), targets, table)
    return None


def map_probes(lines: Lines, probes: list[str], platforms: list[Platform], accession: str) -> list[Target]:
    """Each probe's target on the platform that fits best. `accession` is the one the study names, if any.

    Another platform than that one will do, since successive arrays share their probes.
    """

    def known(platform: Platform) -> int:
        return sum(probe in platform.targets for probe in probes)

    platform = max(platforms, key=lambda each: (each.accession == accession, known(each)))
    matched = known(platform)
    overlap = f"{platform.accession or 'the platform'} has {matched:,} of this file's {len(probes):,} probes"
    if 2 * matched < len(probes):
        fix = (
            how_to_fetch(accession) if accession != platform.accession else "Check that both files are whole."
        )
        raise lines.error(None, f"{overlap}, so it is not the platform that they were measured on. {fix}")
    if matched < 0.9 * len(probes):
        log.warning("%s: %s. The rest are left out.", lines.path, overlap)
    elif accession and platform.accession not in ("", accession):
        log.info("%s: the study used %s, but %s.", lines.path, accession, overlap)
    platform.table.report({"probe": "the probes", "gene": "their genes"})
    return [platform.targets.get(probe, Dropped.UNKNOWN) for probe in probes]


def how_to_fetch(accession: str) -> str:
    if not accession:
        return "Download the array's GPL file from GEO and pass it as --platform FILE."
    return f"Get the platform with `chromabet fetch {accession}`, and pass it as --platform FILE."


def _columns(headings: list[str], spellings: tuple[str, ...]) -> list[int]:
    return [column for spelling in spellings if (column := find_column(headings, spelling)) is not None]
