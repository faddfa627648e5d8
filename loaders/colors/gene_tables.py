"""Tables that give genes colors.

| Shape | Each row |
|---|---|
| long | a gene, a color and perhaps a value |
| matrix | a gene, then its value under each color |
| columns | a gene of each color, under that color's heading |
"""

import logging
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from chromabet.colored.records import Tally
from chromabet.colored.spellings import NO_VALUE
from chromabet.engine.phrases import abridged
from chromabet.loaders.graphs.headers import end_columns
from chromabet.loaders.kinds import GENE_COLUMNS, GMT, not_a
from chromabet.loaders.named_columns import find_named_columns
from chromabet.loaders.numbers import decimal_mark, is_number, parse_number
from chromabet.loaders.tables import (
    Row,
    detect_delimiter,
    heading_key,
    is_comment,
    is_summary,
    note_titles,
    read_rows,
    trimmed,
)
from chromabet.loaders.text import Lines, quoted

log = logging.getLogger(__name__)

_GENE_HEADING = re.compile(
    r"(my|hgnc|gene|protein|approved|official|ensembl|entrez|ncbi|uniprot|stable|node|symbol|name|id|list|s)+"
)
_COLOR_HEADING = re.compile(
    r"(node|gene|gs|disease|cell)?(colou?r|tissue|set|class|group|category|disease|trait|phenotype|pathway|term"
    r"|label|cluster|module|community|type|organ|condition)(s|es|name)?"
)
_GENES_LIKE_HEADINGS = {"ids", "s", "set"}
_USAGE = "GENE, GENE,COLOR or GENE,COLOR,VALUE"


class Member(NamedTuple):
    line: int
    gene: str
    symbol: str
    color: str


@dataclass(frozen=True)
class Shape:
    """Which column holds what."""

    delimiter: str
    first_line: int
    headings: list[str]
    """Empty ones, for a table without a header."""
    gene: int = 0
    symbol: int | None = None
    color: int | None = None
    values: Sequence[int] = ()


def is_gene_heading(text: str) -> bool:
    key = heading_key(text[:100])
    return bool(_GENE_HEADING.fullmatch(key)) and key not in _GENES_LIKE_HEADINGS


def headed_shape(lines: Lines) -> Shape | None:
    """The shape of a table whose header names a column of genes, or None if there is no such header."""
    delimiter, rows = _sample(lines)
    for place, (number, cells) in enumerate(rows[:10]):
        headings, below = trimmed(cells), rows[place + 1 :]
        genes = [column for column, heading in enumerate(headings) if is_gene_heading(heading)]
        if (
            len(headings) < 2
            or end_columns(headings)
            or not genes
            or (delimiter == " " and _is_prose(cells, below))
        ):
            continue
        if max((len(trimmed(other)) for _, other in below), default=0) > len(headings):
            continue
        if place:
            note_titles(lines, [(above, " ".join(trimmed(title))) for above, title in rows[:place]])
        others = [column for column, heading in enumerate(headings) if heading and column not in genes]
        colors = [
            column for column in others if _COLOR_HEADING.fullmatch(heading_key(headings[column][:100]))
        ]
        values = [column for column in others if column not in colors and _is_numeric(below, column)]
        colors = colors or [column for column in others if column not in values]
        if len(colors) > 1 or (colors and len(values) > 1):
            raise lines.error(
                number, f"it is not clear which of {abridged(headings, 8)} to read. Give --columns {_USAGE}."
            )
        # Of an id and a symbol, the id is the surer.
        symbols = [column for column in genes if re.search("name|symbol", heading_key(headings[column]))]
        gene = next((column for column in genes if column not in symbols), genes[0])
        symbol = next((column for column in symbols if column != gene), None)
        return Shape(delimiter, number + 1, headings, gene, symbol, next(iter(colors), None), values)
    return None


def named_shape(lines: Lines, columns: Sequence[str]) -> Shape:
    found = find_named_columns(lines, columns, _USAGE, least=1)
    gene, *others = found.places
    shape = Shape(found.delimiter, found.first_line, found.headings or [""] * found.width, gene)
    return replace(shape, color=others[0], values=others[1:]) if others else shape


def guessed_shape(lines: Lines) -> Shape:
    """Without a known heading: of two columns of names, the one with fewer distinct names holds the colors."""
    delimiter, rows = _sample(lines)
    start = next((place for place, (_, cells) in enumerate(rows[:10]) if len(trimmed(cells)) > 1), 0)
    if start:
        note_titles(lines, [(number, cells[0]) for number, cells in rows[:start]])
    number, first = rows[start] if rows else (0, [])
    first, rows = trimmed(first) if all(first[:2]) else first, rows[start:]
    values = [column for column in range(1, len(first)) if _is_numeric(rows[1:], column)]
    if len(first) > 2 and len(values) == len(first) - 1 and not is_number(first[-1]):
        return Shape(delimiter, number + 1, first, values=values)
    left, right = ({cells[column] for _, cells in rows if len(cells) > column} for column in (0, 1))
    if (
        not (len(first) == 2 or (len(first) == 3 and 2 in values))
        or _are_pairs(left, right)
        or end_columns(first)
    ):
        raise not_a(
            lines,
            GMT,
            "on each line a name, a description and genes; nor is it a table headed `gene` and `color`",
        )
    gene, color = (1, 0) if len(left) < len(right) else (0, 1)
    is_header = any(_COLOR_HEADING.fullmatch(heading_key(cell[:100])) and cell != "SET" for cell in first[:2])
    log.info(
        "%s:%d: read %s as %s, with the genes in column %d. If not, head the columns `gene` and `color`.",
        *(lines.path, number, quoted(" ".join(first)), "the header" if is_header else "data", gene + 1),
    )
    return Shape(delimiter, number + is_header, [""] * len(first), gene, None, color, [2] * (len(first) == 3))


def members(
    lines: Lines, shape: Shape, one_color: str, min_value: float | None, tally: Tally
) -> Iterator[Member]:
    """`one_color` is the color of a table that names none."""
    if shape.values and min_value is None:
        column = shape.headings[shape.values[0]] or f"column {shape.values[0] + 1}"
        raise lines.error(
            None,
            f"the table has values ({column}), so it may list every gene under every color. Say which count "
            "with --min-value, or name the columns to read with --columns.",
        )
    if min_value is not None and not shape.values:
        raise lines.error(
            None, "the table has no column of values. Leave out --min-value, or give --columns."
        )
    rows = [cells for _, cells in read_rows(lines.head[shape.first_line - 1 :], shape.delimiter)]
    mark = decimal_mark(cells[column] for cells in rows for column in shape.values if column < len(cells))
    by_heading = shape.color is None and len(shape.values) > 1
    for number, cells in _rows(lines, shape, tally):
        gene, symbol = cells[shape.gene], "" if shape.symbol is None else cells[shape.symbol]
        color = one_color if shape.color is None else cells[shape.color]
        values = {column: _value(lines, number, cells[column], mark) for column in shape.values}
        passing = [column for column, value in values.items() if min_value is not None and value >= min_value]
        if not (gene or symbol) or not color:
            tally.skipped["no color" if gene or symbol else "no gene"] += 1
        elif values and is_summary(gene):
            tally.skipped["summary row"] += 1
        elif values and not passing:
            tally.skipped[
                "no value" if all(map(math.isnan, values.values())) else f"value below {min_value:g}"
            ] += 1
        else:
            for each in [shape.headings[column] for column in passing] if by_heading else [color]:
                yield Member(number, gene or symbol, symbol, each)


def members_by_column(lines: Lines, tally: Tally) -> Iterator[Member]:
    delimiter, rows = _sample(lines)
    if not rows:
        raise not_a(lines, GENE_COLUMNS, "the colors in its first row")
    shape = Shape(delimiter, rows[0][0] + 1, trimmed(rows[0][1]))
    for number, cells in _rows(lines, shape, tally):
        yield from (
            Member(number, gene, "", color)
            for gene, color in zip(cells, shape.headings, strict=False)
            if gene
        )


def _sample(lines: Lines) -> tuple[str, list[Row]]:
    # A header may be written as a comment.
    head = [
        (number, text.lstrip("#")) if _is_commented_header(text) else (number, text)
        for number, text in lines.head
    ]
    sample = [line for line in head if not is_comment(line[1]) and not line[1].startswith("sep=")]
    delimiter = detect_delimiter(text for _, text in sample)
    return delimiter, list(read_rows(sample, delimiter))


def _is_commented_header(text: str) -> bool:
    return text.startswith("#") and "\t" in text and is_gene_heading(text.partition("\t")[0])


def _rows(lines: Lines, shape: Shape, tally: Tally) -> Iterator[Row]:
    width = len(shape.headings)
    for number, cells in read_rows(
        (line for line in lines if line[0] >= shape.first_line), shape.delimiter, width
    ):
        if any(cells[width:]):
            raise lines.error(
                number,
                f"expected {width} columns, but {quoted(' '.join(cells))} has more. Check its separators.",
            )
        if cells[:width] != shape.headings:
            tally.rows += 1
            if is_comment(cells[0]):
                tally.skipped["commented out"] += 1
            else:
                yield number, [cell.strip() for cell in cells] + [""] * (width - len(cells))


def _value(lines: Lines, number: int, cell: str, mark: str | None) -> float:
    try:
        return math.nan if cell.lower() in NO_VALUE else parse_number(cell, mark)
    except ValueError as error:
        raise lines.error(number, f"the value {quoted(cell)} {error}.") from None


def _is_numeric(rows: list[Row], column: int) -> bool:
    cells = [row[column] for _, row in rows if column < len(row) and row[column].lower() not in NO_VALUE]
    return 2 * sum(is_number(cell) for cell in cells) > len(cells)


def _is_prose(cells: list[str], below: list[Row]) -> bool:
    return all(len(other) != len(cells) for _, other in below)


def _are_pairs(left: set[str], right: set[str]) -> bool:
    """Whether two columns hold the same sort of name, as the two ends of links do."""

    def stems(names: set[str]) -> set[str]:
        return {re.sub(r"\d{4,}", "0", name) for name in names}

    return bool(stems(left) & stems(right) - {""})
