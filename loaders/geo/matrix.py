"""A table with a row for each probe or gene and a column for each sample, bare or inside a GEO file."""

from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from chromabet.engine.arrays import Floats
from chromabet.loaders.geo.columns import find_columns, is_id_heading
from chromabet.loaders.geo.values import ValueReader, check_size
from chromabet.loaders.kinds import advice_by_shape
from chromabet.loaders.tables.contents import are_distinct
from chromabet.loaders.tables.headings import heading_key
from chromabet.loaders.tables.layout import read_table
from chromabet.loaders.tables.table import Table
from chromabet.loaders.text import Lines


@dataclass(frozen=True, eq=False)
class Matrix:
    """Every row of a table, under the table's own ids."""

    id_heading: str
    ids: list[str]
    names: list[list[str]]
    """The columns that name each row's gene, best first. One may be `ids` itself."""
    samples: list[str]
    values: Floats
    skipped: Counter[str] = field(default_factory=Counter)


def bare_table(lines: Lines, columns: Sequence[str] | None) -> Table:
    """The table of a file that holds nothing else."""
    table = read_table(lines, lambda cells: len(cells) > 1 and any(map(is_id_heading, cells)), columns)
    if not table.header_line:
        raise lines.error(
            table.first_line,
            "expected a series matrix, a SOFT file, or a table whose header is 'gene' and then the names of "
            "the samples. Add that header, or check that this is the right file."
            + advice_by_shape(lines, "expression"),
        )
    return table


def read_matrix(table: Table | None, picked: Sequence[str] | None) -> Matrix | None:
    """None for a table without rows."""
    if table is None or not table.sample:
        return None
    lines, columns = table.lines, find_columns(table, picked)
    texts: dict[int, list[str]] = {place: [] for place in (columns.id, *columns.names)}
    table.needed = max(*texts, *columns.samples) + 1
    rows, across = ("the samples", "the genes") if columns.is_transposed else ("the genes", "the samples")
    roles = {columns.id: rows} | dict.fromkeys(columns.names, rows) | dict.fromkeys(columns.samples, across)
    if columns.names[:1] not in ([], [columns.id]) or heading_key(table.headings[columns.id]) == "idref":
        roles[columns.id] = "the rows' ids"
    table.report(roles)
    reader = ValueReader(lines, (cells[place] for cells in table.sample for place in columns.samples))
    ids, values = texts[columns.id], array("d")
    for number, cells in table.rows():
        check_size(lines, number, len(ids) + 1, len(columns.samples))
        for place, column in texts.items():
            column.append(cells[place])
        if ids[-1]:
            lines.check_name(number, ids[-1])
        values.extend(
            reader.values([number] * len(columns.samples), [cells[place] for place in columns.samples])
        )
    headings = [table.headings[place] for place in columns.samples]
    matrix = np.array(values, copy=False).reshape(len(ids), len(headings))
    if not columns.is_transposed:
        names = [texts[place] for place in columns.names]
        return Matrix(table.headings[columns.id], ids, names, headings, matrix, table.tally.skipped)
    if not all(ids) or not are_distinct(ids):
        raise lines.error(None, "the rows are samples, but not each has a name of its own. Give each one.")
    return Matrix("gene", headings, [headings], ids, matrix.T, table.tally.skipped)
