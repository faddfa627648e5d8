"""Each kind of file read into one shape, before its probes are mapped to genes."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from chromabet.colored.coexpression.samples import MIN_SAMPLES
from chromabet.engine.arrays import Floats
from chromabet.engine.errors import InputError
from chromabet.engine.phrases import abridged
from chromabet.loaders import kinds
from chromabet.loaders.geo.annotations import annotations_of, dataset_annotations
from chromabet.loaders.geo.matrix import Matrix, bare_table, read_matrix
from chromabet.loaders.geo.platforms import Platform, read_platform
from chromabet.loaders.geo.probes import is_sequence
from chromabet.loaders.geo.soft import Entity, read_series_matrix, read_soft
from chromabet.loaders.geo.values import ValueReader, check_size
from chromabet.loaders.graphs.edges import Positions
from chromabet.loaders.numbers import is_number
from chromabet.loaders.tables.cells import head_rows
from chromabet.loaders.tables.table import Table
from chromabet.loaders.text import Lines, quoted

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Study:
    matrix: Matrix
    annotations: list[dict[str, str]]
    accession: str = ""
    """Of the platform that the samples were measured on, if the file says."""
    platforms: list[Platform] = field(default_factory=list)
    """That platform's table, if the file holds it."""


def read_study(lines: Lines, wanted: Collection[str], columns: Sequence[str] | None) -> Study:
    """The study in any file. Where it spans several platforms, `wanted` must hold the accession of one."""
    kind = _kind(lines)
    if kind is kinds.SOFT:
        return _from_soft(lines, wanted, columns)
    if kind is kinds.SERIES_MATRIX:
        return _from_series_matrix(lines, columns)
    matrix = read_matrix(bare_table(lines, columns), columns)
    if matrix is None:
        raise lines.error(None, "there are no rows of expression values. Check that this is the right file.")
    return Study(matrix, [{} for _ in matrix.samples])


def _kind(lines: Lines) -> kinds.Kind | None:
    """A table whose genes are described has the headings of a table of ids, but holds mostly numbers."""
    of_ids = kinds.HGNC, kinds.GENE_INFO, kinds.BIOMART
    if lines.source.format is None and any(kind.fits(lines) for kind in of_ids):
        rows = head_rows(lines)
        cells = [cell for _, row in rows[1:] for cell in row if cell]
        if sum(map(is_number, cells)) > max(len(cells) / 2, (MIN_SAMPLES - 1) * len(rows[1:])):
            return kinds.TABLE
    return kinds.identify(lines, kinds.SERIES_MATRIX, kinds.SOFT, kinds.TABLE)


def _from_series_matrix(lines: Lines, columns: Sequence[str] | None) -> Study:
    series, samples, table = read_series_matrix(lines)
    matrix = read_matrix(table, columns)
    if matrix is None:
        raise _no_values(lines, series, samples)
    if any(text.strip('\t,;" ') for _, text in lines):
        raise lines.error(None, "more follows the end of the table. Keep one series matrix in each file.")
    annotations = {sample.accession: annotations_of(sample) for sample in samples}
    accession = (samples or [series])[0].first("platform_id") or series.first("platform_id")
    return Study(matrix, [annotations.get(name, {}) for name in matrix.samples], accession)


def _from_soft(lines: Lines, wanted: Collection[str], columns: Sequence[str] | None) -> Study:
    entities: list[Entity] = []
    platforms: list[Platform] = []
    tables: dict[str, _SampleTables] = {}
    for entity, table in read_soft(lines):
        entities.append(entity)
        if table is None:
            continue
        if entity.kind == "dataset":
            return _from_dataset(lines, entities, read_matrix(table, columns))
        if entity.kind == "sample":
            accession = entity.first("platform_id").upper()
            has_rival = any(other.samples for key, other in tables.items() if key != accession)
            joined = tables.setdefault(accession, _SampleTables(lines))
            joined.add(entity, table, only_count=has_rival and accession not in wanted)
        elif platform := read_platform(entity, table):
            platforms.append(platform)

    if columns:
        raise lines.error(None, "a family file has a table for each sample. Give --samples, not --columns.")
    samples = [entity for entity in entities if entity.kind == "sample"]
    if not samples:
        raise lines.error(
            None,
            "this SOFT file holds no samples. Load a series matrix, GDS or family file; "
            "a platform's file goes after --platform.",
        )
    tables = {accession: table for accession, table in tables.items() if table.samples}
    if not tables:
        series = next((each for each in entities if each.kind == "series"), Entity("series"))
        raise _no_values(lines, series, samples)
    accession = _choose_platform(lines, {key: len(each.samples) for key, each in tables.items()}, wanted)
    chosen = tables[accession]
    measured = [sample.accession for sample in samples if sample.first("platform_id").upper() == accession]
    if empty := [sample for sample in measured if sample not in chosen.samples]:
        log.warning("%s: left out the samples that have no table: %s.", lines.path, abridged(empty))
    annotations = [annotations_of(sample) for sample in chosen.samples.values()]
    own = [platform for platform in platforms if platform.accession == accession]
    return Study(chosen.matrix(), annotations, accession, own)


def _from_dataset(lines: Lines, entities: list[Entity], matrix: Matrix | None) -> Study:
    # A GDS file opens its data set twice: to describe it, and again after the subsets, for the table.
    dataset = Entity(
        "dataset", fields=[pair for each in entities if each.kind == "dataset" for pair in each.fields]
    )
    if matrix is None:
        raise lines.error(None, "the data set's table is empty. Download the file again.")
    if matrix.names[0] is not matrix.ids:
        matrix = replace(matrix, names=[["" if is_sequence(name) else name for name in matrix.names[0]]])
    subsets = (entity for entity in entities if entity.kind == "subset")
    return Study(matrix, dataset_annotations(matrix.samples, dataset, subsets), dataset.first("platform"))


def _choose_platform(lines: Lines, samples: dict[str, int], wanted: Collection[str]) -> str:
    fitting = [accession for accession in samples if accession in wanted or len(samples) == 1]
    if len(fitting) == 1:
        return fitting[0]
    listed = ", ".join(f"{accession} ({count:,} samples)" for accession, count in samples.items())
    raise lines.error(
        None,
        f"the samples were measured on several platforms: {listed}. "
        f"Choose one of these, as in --platform {next(iter(samples))}.",
    )


def _no_values(lines: Lines, series: Entity, samples: list[Entity]) -> InputError:
    def files(entities: list[Entity]) -> list[str]:
        fields = (pair for entity in entities for pair in entity.fields)
        return [text for key, text in fields if key.startswith("supplementary_file") and text != "NONE"]

    listed = abridged(files([series]) or files(samples), 4)
    where = f"the supplementary file {listed}" if listed else "a supplementary file on its GEO page"
    unpack = " (join an archive's samples into one table)" * (".tar" in listed)
    return lines.error(
        None,
        f"the series has no table of values, as is usual for RNA-seq. They are in {where}. Load that{unpack}, "
        f"with --annotations {lines.path.name}. For many human series, NCBI's own counts will do too: "
        f"`chromabet fetch {series.accession or 'SERIES'}-counts`.",
    )


class _SampleTables:
    """The tables of one platform's samples in a family file, joined by probe."""

    def __init__(self, lines: Lines) -> None:
        self.lines = lines
        self.samples: dict[str, Entity] = {}
        self.positions = Positions[str]()
        self.first: Table | None = None
        self.columns: list[Floats] = []
        """Each as long as `positions` was when it was read."""

    def add(self, sample: Entity, table: Table, *, only_count: bool) -> None:
        """The values of a platform that cannot be chosen are not worth reading."""
        if not table.sample:
            return
        lines, top, table.needed = self.lines, table.header_line, 1
        table.find({"probe": ["id ref"], "value": ["value"]})
        if len(table.columns) < 2:
            raise lines.error(top, "a sample's table needs ID_REF and VALUE. Download the file again.")
        if lines.check_name(top, sample.accession) in self.samples:
            raise lines.error(top, f"{sample.accession} has a second table here. Delete one of them.")
        self.samples[sample.accession] = sample
        self.first = self.first or table
        if only_count:
            return
        reader = ValueReader(lines, table.column(table.columns["value"]))
        found: dict[int, float] = {}
        for numbers, cells in table.batches():
            values = reader.values(numbers, cells["value"])
            for number, probe, value in zip(numbers, cells["probe"], values, strict=True):
                if (position := self.positions[probe]) in found:
                    raise lines.error(
                        number, f"{quoted(probe)} is in this table twice. Delete one of its rows."
                    )
                found[position] = value
            check_size(lines, top, len(self.positions), len(self.columns) + 1)
        column = np.full(len(self.positions), np.nan)
        column[list(found)] = list(found.values())
        self.columns.append(column)

    def matrix(self) -> Matrix:
        if self.first:
            self.first.report({"probe": "the probes", "value": "the values, in each sample's table"})
        values = np.full((len(self.positions), len(self.columns)), np.nan)
        for position, column in enumerate(self.columns):
            values[: len(column), position] = column
        ids = list(self.positions)
        return Matrix("ID_REF", ids, [ids], list(self.samples), values)
