"""What GEO or a sample sheet says of each sample, and which of a table's columns it belongs to."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count as count_from

from chromabet.engine.phrases import abridged
from chromabet.loaders.geo.columns import GSM
from chromabet.loaders.geo.soft import Entity, read_series_matrix, read_soft
from chromabet.loaders.kinds import SERIES_MATRIX, SOFT, TABLE, identify
from chromabet.loaders.paths import AnyPath
from chromabet.loaders.tables.cells import detect_delimiter, head_rows, trimmed
from chromabet.loaders.tables.headings import as_r_name
from chromabet.loaders.tables.layout import under_header
from chromabet.loaders.text import Lines, open_lines, quoted

log = logging.getLogger(__name__)

_KEPT_FIELD = re.compile(r"(title|source_name|organism|characteristics|description)(?:_ch1|_(ch\d))?")
_DATASET_NOTE = re.compile(r"(?:Value for \w+: )?(.*?)(?:; src: (.*))?")
_TAKES = "--annotations takes a series matrix, a family file, or a sample sheet with a row for each sample."
_NO_VALUE = ("", "NA", "#N/A")
"""`none` and `-` may well be a treatment."""


def annotations_of(sample: Entity) -> dict[str, str]:
    """A sample's annotations by lower-case name. A name that comes again is numbered: `description 2`."""
    values: dict[str, list[str]] = defaultdict(list)
    for key, text in sample.fields:
        if match := _KEPT_FIELD.fullmatch(key):
            name, channel = match[1].replace("_", " "), match[2] or ""
            for own_name, value in _characteristics(text) if name == "characteristics" else [(name, text)]:
                values[f"{own_name} {channel}".strip()].append(value)
    return {
        name if count == 1 else f"{name} {count}": value
        for name, repeats in values.items()
        for count, value in enumerate(dict.fromkeys(filter(None, repeats)), start=1)
    }


def _characteristics(text: str) -> Iterator[tuple[str, str]]:
    """Each `name: value`. Older series put several in one cell, or give a value with no name."""
    parts = text.rstrip("; ").split(";")
    for part in parts if all(":" in part for part in parts) else [text]:
        name, colon, value = part.partition(":")
        yield (name.strip().lower(), value.strip()) if colon and name.strip() else ("characteristics", part)


def dataset_annotations(
    columns: list[str], dataset: Entity, subsets: Iterable[Entity]
) -> list[dict[str, str]]:
    """The annotations in a GDS file: its subsets, and the title and source in each column's note."""
    samples = {column: Entity("sample") for column in columns}
    for subset in subsets:
        for member in re.findall(r"[^,\s]+", ",".join(subset.all("sample_id"))):
            if member in samples:
                samples[member].add(
                    "characteristics", f"{subset.first('type')}: {subset.first('description')}"
                )
    notes = dict(dataset.fields)
    for column, sample in samples.items():
        if note := _DATASET_NOTE.fullmatch(notes.get(f"#{column.lower()}", "")):
            sample.add("title", note[1])
            sample.add("source_name", note[2] or "")
    return [annotations_of(sample) for sample in samples.values()]


def read_annotations(path: AnyPath, columns: list[str]) -> list[dict[str, str]]:
    """Each column's annotations, from a series matrix, a family file or a sample sheet."""
    with open_lines(path) as lines:
        if SOFT.fits(lines):
            found = _from_series(
                lines, [each for each, _ in read_soft(lines) if each.kind == "sample"], columns
            )
        elif SERIES_MATRIX.fits(lines):
            found = _from_series(lines, read_series_matrix(lines)[1], columns)
        else:
            found = _from_sheet(lines, columns)
    if unmatched := [quoted(column) for column, each in zip(columns, found, strict=True) if each is None]:
        log.warning(
            "%s: these columns match no single sample, so have no annotations: %s.", path, abridged(unmatched)
        )
    return [each or {} for each in found]


def joined(own: dict[str, str], added: dict[str, str]) -> dict[str, str]:
    """Both sets of a sample's annotations. Where they differ, the sample's own is numbered: `tissue 2`."""
    both = own | added
    for name, value in own.items():
        if both[name] != value:
            both[next(key for count in count_from(2) if (key := f"{name} {count}") not in both)] = value
    return both


def _from_series(lines: Lines, samples: list[Entity], columns: list[str]) -> list[dict[str, str] | None]:
    """A column names its sample by GSM id, title or description."""
    if not samples:
        raise lines.error(None, f"this describes no samples. {_TAKES}")
    # Descriptions often read `Library name: x`.
    names = [
        [each.accession, each.first("title")]
        + [name for text in each.all("description") for name in (text, text.rpartition(": ")[2])]
        for each in samples
    ]
    matched = _match(columns, names)
    if all(at is None for at in matched):
        raise lines.error(
            None,
            f"none of the table's columns ({abridged(map(quoted, columns), 3)}) is the GSM id, title or description "
            f"of one sample here (the first is {samples[0].accession}, {quoted(samples[0].first('title'))}). "
            "Check that both files are of one series, or head the columns with GSM ids.",
        )
    return [
        None if at is None else annotations_of(samples[at]) | {"accession": samples[at].accession}
        for at in matched
    ]


def _from_sheet(lines: Lines, columns: list[str]) -> list[dict[str, str] | None]:
    """A row for each sample. The sheet's column that names most of the samples is taken for their names."""
    identify(lines, TABLE)
    wanted, rows = set(map(_key, columns)), head_rows(lines)
    first = next((at for at, (_, cells) in enumerate(rows) if not wanted.isdisjoint(map(_key, cells))), None)
    if first is None:
        raise lines.error(
            None,
            f"this describes no samples of the table, which are {abridged(map(quoted, columns), 3)}. {_TAKES}",
        )
    # Titles may stand above the header, and other samples below it. R writes no heading above the row names.
    width = len(trimmed(rows[first][1]))
    full = [row for row in rows[:first] if len(trimmed(row[1])) >= max(width, 2)]
    header = next(iter(full or rows[:first][-1:]), None)
    if header is None:
        raise lines.error(
            rows[first][0],
            "a sample sheet needs a header, like `sample, group`, and then a row for each sample. Add the header.",
        )
    table = under_header(lines, detect_delimiter(lines), header)
    table.needed = 1
    numbers, cells = zip(*table.rows(), strict=True)
    place = max(range(table.width), key=lambda at: len(wanted.intersection(_key(row[at]) for row in cells)))
    described = {
        at: each.lower() or f"column {at + 1}" for at, each in enumerate(table.headings) if at != place
    }
    described = {at: name for at, name in described.items() if any(row[at] for row in cells)}
    if not described or len(set(described.values())) < len(described):
        raise lines.error(
            header[0],
            "beside the samples, a sample sheet needs columns with distinct headings. Correct it.",
        )
    table.report({place: "the samples"} | dict.fromkeys(described, "their annotations"))
    lines_of: dict[str, int] = {}
    for number, row in zip(numbers, cells, strict=True):
        if row[place] and lines_of.setdefault(row[place], number) != number:
            raise lines.error(
                number,
                f"the sample {quoted(row[place])} is on line {lines_of[row[place]]} too. Keep one row.",
            )
    matched = _match(columns, [[row[place]] for row in cells])
    if others := [quoted(row[place]) for at, row in enumerate(cells) if at not in matched]:
        log.warning("%s: the table has no column for these samples: %s.", lines.path, abridged(others))
    annotations = [
        {name: row[at] for at, name in described.items() if row[at] not in _NO_VALUE} for row in cells
    ]
    return [None if at is None else annotations[at] for at in matched]


def _match(columns: list[str], names: list[list[str]]) -> list[int | None]:
    """The one sample that each column names, if there is just one. Exact spellings come before R's."""
    exact: dict[str, set[int]] = defaultdict(set)
    loose: dict[str, set[int]] = defaultdict(set)
    for position, own in enumerate(names):
        for name in own:
            exact[name].add(position)
            loose[as_r_name(name)].add(position)
    matched = []
    for column in columns:
        accession = GSM.search(column)
        found = (
            (exact[accession[0].upper()] if accession else None) or exact[column] or loose[as_r_name(column)]
        )
        matched.append(min(found) if len(found) == 1 else None)
    return matched


def _key(name: str) -> str:
    """One spelling for all that may name the same sample."""
    return as_r_name(accession[0] if (accession := GSM.search(name)) else name)
