"""GEO's two ways of writing down a study: SOFT, and the series matrix that lays it out in columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from chromabet.loaders.tables.cells import split_cells, trimmed
from chromabet.loaders.tables.layout import under_header
from chromabet.loaders.tables.table import Table
from chromabet.loaders.text import Block, Lines, quoted

_BLOCK_LINES = 1000
_MATRIX_FIELD = re.compile(r'(?i)\s*"?!(?:series|sample)_\w+"? *([\t,;])')


@dataclass
class Entity:
    """A series, platform, sample, data set or subset, with what its file says of it."""

    kind: str
    accession: str = ""
    fields: list[tuple[str, str]] = field(default_factory=list)
    """`!Sample_title = x` gives `("title", "x")`, and a column's note `#GSM1 = y` gives `("#gsm1", "y")`."""

    def all(self, key: str) -> list[str]:
        return [value for other, value in self.fields if other == key]

    def first(self, key: str) -> str:
        return next(iter(self.all(key)), "")

    def add(self, key: str, value: str) -> None:
        if value := " ".join(value.split()):
            self.fields.append((key.lower().partition("_")[2] if key.startswith("!") else key.lower(), value))


def read_soft(lines: Lines) -> Iterator[tuple[Entity, Table | None]]:
    """Each entity with each of its tables, or with None. What is left of a table is passed over."""
    entity, has_table = None, False
    for number, text in lines:
        line = " ".join(trimmed(split_cells(text, "\t")))
        key, _, value = (part.strip() for part in line.partition("="))
        if key.startswith("^"):
            if entity and not has_table:
                yield entity, None
            entity, has_table = Entity(key[1:].lower(), value), False
        elif key.lower().endswith("_table_begin"):
            if entity is None:
                raise lines.error(number, "this table has no `^` line above it. Download the file again.")
            blocks, has_table = _table_blocks(lines, number), True
            yield entity, _table(lines, blocks, "\t")
            for _ in blocks:
                pass
        elif entity and key.startswith(("!", "#")):
            entity.add(key, value)
        elif "\t" in text.strip() and not key.startswith(("!", "#")):
            raise lines.error(
                number, f"the row {quoted(line)} is outside any table. Download the file again."
            )
    if entity and not has_table:
        yield entity, None


def read_series_matrix(lines: Lines) -> tuple[Entity, list[Entity], Table | None]:
    """The series, its samples and its table."""
    marks = (match[1] for _, text in lines.head if (match := _MATRIX_FIELD.match(text)))
    delimiter = next(marks, "\t")
    series = Entity("series")
    samples: list[Entity] = []
    for number, text in lines:
        key, *values = split_cells(text, delimiter)
        if key.lower() == "!series_matrix_table_begin":
            for sample in samples:
                sample.accession = sample.first("geo_accession")
            series.accession = series.first("geo_accession")
            return series, samples, _table(lines, _table_blocks(lines, number), delimiter)
        if key.lower().startswith("!series_"):
            series.add(key, " ".join(trimmed(values)))
        elif key.lower().startswith("!sample_"):
            values = trimmed(values)
            samples += [Entity("sample") for _ in values[len(samples) :]]
            for sample, value in zip(samples, values, strict=False):
                sample.add(key, value)
    raise lines.error(None, "this series matrix has no !series_matrix_table_begin line. Download it again.")


def _table(lines: Lines, blocks: Iterator[Block], delimiter: str) -> Table | None:
    part = Lines(lines.source, blocks)
    rows = ((number, split_cells(text, delimiter)) for number, text in part.head if not text.startswith("#"))
    header = next((row for row in rows if any(row[1])), None)
    return header and under_header(part, delimiter, header)


def _table_blocks(lines: Lines, begin: int) -> Iterator[Block]:
    first, texts = begin + 1, list[str]()
    for number, text in lines:
        if text.lstrip('" ').startswith(("!", "^")):
            if "_table_end" not in text.lower():
                break
            yield first, texts
            return
        texts.append(text)
        if len(texts) == _BLOCK_LINES:
            yield first, texts
            first, texts = number + 1, []
    raise lines.error(
        begin, "the table that begins here never ends: the file is cut short. Download it again."
    )
