"""Any expression file becomes measurements whose every row is of one gene."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from chromabet.colored.coexpression.measurements import Measurements
from chromabet.colored.records import Tally
from chromabet.loaders.geo.annotations import joined, read_annotations
from chromabet.loaders.geo.columns import PROBE_HEADINGS
from chromabet.loaders.geo.platforms import Platform, how_to_fetch, map_probes, read_platforms
from chromabet.loaders.geo.probes import Dropped, Target, look_like_genes, look_like_probes, target_of
from chromabet.loaders.geo.studies import Study, read_study
from chromabet.loaders.paths import AnyPath
from chromabet.loaders.tables.headings import find_column
from chromabet.loaders.text import Lines, open_lines, quoted

log = logging.getLogger(__name__)


def read_expression(
    path: AnyPath,
    *,
    platform: AnyPath | None = None,
    annotations: AnyPath | None = None,
    columns: Sequence[str] | None = None,
) -> tuple[Measurements, Tally]:
    """Read a series matrix, a GDS or family SOFT file, or a plain table of genes by samples.

    `platform` maps probes to genes, in place of the study's own annotation. In a family file of several
    platforms it also picks the samples, and there an accession such as `GPL96` will do. `annotations` describes
    the samples. `columns` names that of the genes, and perhaps those of the samples.
    """
    with open_lines(path) as lines:
        return measurements_in(lines, platform=platform, annotations=annotations, columns=columns)


def measurements_in(
    lines: Lines, *, platform: AnyPath | None, annotations: AnyPath | None, columns: Sequence[str] | None
) -> tuple[Measurements, Tally]:
    """As `read_expression`, from a file that is open."""
    accession, platforms = "", []
    if platform is not None:
        if re.fullmatch(r"(?i)GPL\d{1,9}", str(platform)) and not Path(platform).is_file():
            accession = str(platform).upper()
        else:
            platforms = read_platforms(platform)
    study = read_study(lines, {accession, *(each.accession for each in platforms)} - {""}, columns)
    if accession and study.accession not in ("", accession):
        raise lines.error(
            None, f"the samples were measured on {study.accession}, not {accession}. Correct --platform."
        )

    matrix = study.matrix
    is_headed_so = find_column([matrix.id_heading], *PROBE_HEADINGS) is not None
    of_probes = look_like_probes(matrix.ids) or (
        is_headed_so and not look_like_genes(matrix.ids, lines.source.resolve)
    )
    if accession and not study.accession and not of_probes:
        log.warning("%s: the rows are genes already, so --platform %s has no effect.", lines.path, accession)

    of_probes |= bool(platforms)
    targets = _targets(lines, study, platforms or study.platforms, accession, of_probes)
    kept = {row: target for row, target in enumerate(targets) if isinstance(target, str)}
    dropped = Counter[str](target.value for target in targets if isinstance(target, Dropped))
    tally = Tally(len(targets) + matrix.skipped.total(), dropped + matrix.skipped)
    if not (genes := [lines.check_name(None, gene) for gene in kept.values()]):
        raise lines.error(None, f"no row measures exactly one gene ({tally}). Check the file and --platform.")

    known = study.annotations
    if annotations is not None:
        added = read_annotations(annotations, matrix.samples)
        known = [joined(own, more) for own, more in zip(known, added, strict=True)]
    probes = [matrix.ids[row] for row in kept]
    return Measurements(probes, genes, matrix.samples, known, matrix.values[list(kept)], of_probes), tally


def _targets(
    lines: Lines, study: Study, platforms: list[Platform], accession: str, of_probes: bool
) -> list[Target]:
    """What each row measures: by a platform, else by the table's gene names, else by its ids."""
    ids, names = study.matrix.ids, study.matrix.names
    if platforms:
        return map_probes(lines, ids, platforms, study.accession)
    if of_probes and all(each is ids for each in names):
        raise lines.error(
            None,
            f"the rows are probes, like {quoted(ids[0])}, and nothing here says which genes they measure. "
            + how_to_fetch(study.accession or accession)
            + " If they are genes after all, head their column 'gene'." * (not look_like_probes(ids)),
        )
    targets: list[Target] = [Dropped.NO_GENE] * len(ids)
    # A gene with no symbol still has its id.
    for cells in (
        [each for each in names if each is not ids][:1] if of_probes else [*names[:1], ids, *names[1:]]
    ):
        targets = [
            target_of(row_id, cell) if target is Dropped.NO_GENE else target
            for row_id, cell, target in zip(ids, cells, targets, strict=True)
        ]
    return targets
