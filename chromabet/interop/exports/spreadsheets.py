"""The ranking as TSV, and the nodes, links and question as an Excel workbook. Text is never a formula."""

import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, BinaryIO

from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.interop.annotated import Annotated, values_of
from chromabet.interop.cells import cell_text, write_tsv

MAX_SHEET_ROWS = 1_048_576
MAX_CELL_CHARACTERS = 32_767
COLUMN_WIDTH = 16

Rows = Iterable[Sequence[Any]]


def write_table(annotated: Annotated, file: BinaryIO) -> None:
    """The table of whichever was ranked, the nodes or the links."""
    with io.TextIOWrapper(file, "utf-8", newline="") as text:
        write_tsv(text, _link_rows(annotated) if "rank" in annotated.links else _node_rows(annotated))


def check_fits_workbook(graph: Graph) -> None:
    for noun, count in ("nodes", graph.n_nodes), ("links", graph.n_edges):
        if count >= MAX_SHEET_ROWS:
            raise InputError(
                f"A sheet holds {MAX_SHEET_ROWS - 1:,} rows, and this graph has {count:,} {noun}. "
                "Export it as .tsv, or select less."
            )


def write_workbook(annotated: Annotated, file: BinaryIO) -> None:
    from xlsxwriter import Workbook

    sheets = {"Nodes": _node_rows(annotated), "Links": _link_rows(annotated), "About": _about_rows(annotated)}
    # Made in memory, so that a full disk is a plain OSError and leaves no scratch files behind.
    book = Workbook(packed := io.BytesIO(), {"in_memory": True})
    for title, rows in sheets.items():
        _add_sheet(book, title, rows)
    book.close()
    file.write(packed.getbuffer())


def _add_sheet(book: Any, title: str, rows: Rows) -> None:
    sheet = book.add_worksheet(title)
    sheet.freeze_panes(1, 0)
    # In a cell of the text format, =A1 and SEPT2 stay as they are even when the user edits them.
    heading, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
    for down, row in enumerate(rows):
        if not down:
            sheet.set_column(0, len(row) - 1, COLUMN_WIDTH)
        for across, value in enumerate(row):
            if not isinstance(value, str | list):
                sheet.write(down, across, value)
            elif len(cell := cell_text(value)) > MAX_CELL_CHARACTERS:
                raise InputError(
                    f"A cell holds {MAX_CELL_CHARACTERS:,} characters, and {cell!r:.60} has {len(cell):,}. "
                    "Export as .tsv."
                )
            elif cell.startswith("<r>"):
                # XlsxWriter would take this for its own markup, unless it comes in pieces.
                sheet.write_rich_string(down, across, cell[0], cell[1], cell[2:], text)
            elif cell:
                sheet.write_string(down, across, cell, text if down else heading)


def _node_rows(annotated: Annotated) -> Rows:
    return _best_first(values_of(annotated.nodes))


def _link_rows(annotated: Annotated) -> Rows:
    return _best_first(annotated.link_table(annotated.nodes["name"].values))


def _best_first(table: dict[str, list[Any]]) -> Rows:
    """The headings and the rows. Ties are in order of name."""
    rows: Rows = zip(*table.values(), strict=True)
    if "rank" in table:
        rank = list(table).index("rank")
        rows = sorted(rows, key=lambda row: (row[rank], row[:rank]))
    return chain([list(table)], rows)


def _about_rows(annotated: Annotated) -> Iterator[Sequence[Any]]:
    yield "key", "value"
    for key, value in annotated.about.items():
        if isinstance(value, str):
            # A query with a list of genes may need several cells.
            starts = range(0, len(value), MAX_CELL_CHARACTERS)
            yield key, *(value[start : start + MAX_CELL_CHARACTERS] for start in starts)
        else:
            yield key, value
