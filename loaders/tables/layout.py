"""Where a table's header is, if it has one, worked out from the first lines."""

import logging
import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import zip_longest

from chromabet.colored.names import Match
from chromabet.loaders.numbers import is_count, is_number
from chromabet.loaders.tables.cells import (
    DELIMITERS,
    SPACES,
    Row,
    detect_delimiter,
    head_rows,
    is_comment,
    split_cells,
    trimmed,
)
from chromabet.loaders.tables.contents import (
    are_distinct,
    are_flags,
    are_genes,
    are_numbers,
    are_row_numbers,
    are_scores,
    is_gene,
    is_word,
)
from chromabet.loaders.tables.headings import find_column, is_usual_heading, names_colors, names_genes
from chromabet.loaders.tables.table import COLUMN_NUMBERS, Table, no_such_columns, second_table
from chromabet.loaders.text import Lines, quoted

log = logging.getLogger(__name__)

IsHeader = Callable[[list[str]], object]
"""Whether a reader knows these cells for headings."""

_MAX_TITLES = 10
_TRAITS_OF_NAMES: tuple[tuple[Callable[[str], object], int], ...] = (
    (re.compile(r"\d{4}").search, 4),
    (lambda name: name == name.upper() or name[-2:].isdigit() or is_gene(name, None), 10),
    (lambda name: " " not in name, 10),
)
"""What the names in a file may have in common, each with the number of names that it takes to show it."""


def find_table(
    lines: Lines, wanted: Mapping[str, tuple[str, ...]], *, required: Collection[str]
) -> Table | None:
    """The table whose header has all the `required` fields. `wanted` gives the spellings of each field."""
    for number, text in lines.head:
        for delimiter in DELIMITERS:
            cells = split_cells(text, delimiter) if delimiter in text or len(required) == 1 else []
            if all(find_column(cells, *wanted[field]) is not None for field in required):
                return under_header(lines, delimiter, (number, cells), wanted)
    return None


def read_table(lines: Lines, is_header: IsHeader, columns: Sequence[str] | None = None) -> Table:
    """Any table. Its header has the headings among `columns`, else ones that are known, else is unlike the rows."""
    if names := [name for name in columns or () if not COLUMN_NUMBERS.fullmatch(name) and "*" not in name]:
        if table := find_table(lines, {name: (name,) for name in names}, required=names):
            table.columns.clear()
            return table
        raise no_such_columns(lines, names)
    delimiter = detect_delimiter(lines)
    if not (rows := head_rows(lines, delimiter)):
        return Table(lines, delimiter, ["", ""], len(lines.head) + 1)
    if _gct_sizes(lines) and len(rows) > 1:
        return under_header(lines, delimiter, rows[1])
    top = _Top(lines, delimiter, rows)
    if header := top.known_header(is_header):
        return under_header(lines, delimiter, header)
    start = top.count_titles()
    picked = [int(column) - 1 for column in columns or () if is_count(column)]
    if top.stands_out(start, picked[:2] or [0, 1]):
        table = under_header(lines, delimiter, rows[start])
        table.is_guessed = True
        return table
    if header := top.commented_header(start, is_header):
        return under_header(lines, delimiter, header)
    return Table(lines, delimiter, [""] * top.width, rows[start][0], needed=top.width)


def under_header(
    lines: Lines, delimiter: str, header: Row, wanted: Mapping[str, tuple[str, ...]] | None = None
) -> Table:
    """The table below this row, which may lack its first cell, or be one of two rows of headings."""
    number, cells = header
    rows = head_rows(lines, delimiter)
    below = [row for row in rows if row[0] > number and row[1] != cells]
    shift = [""] * _lacks_first_heading(cells, [row for _, row in below])
    width = max(len(shift + trimmed(cells)), min(len(cells), _usual_width(below)))
    table = Table(lines, delimiter, (shift + cells)[:width], number + 1, number)
    table.find(wanted or {})
    if sizes := _gct_sizes(lines):
        table.annotating = range(1, 1 + sizes[2])
        table.first_line += sizes[3]
        table.tally.rows += sizes[3]
        table.tally.skipped.update(["describes the samples"] * sizes[3])
    elif below and _is_second_header(below[0][1], [row for _, row in below[1:]]):
        log.info("%s:%d: read %s as a second header.", lines.path, below[0][0], quoted(" ".join(below[0][1])))
        table.headings, table.first_line = _merged(table.headings, below[0][1]), below[0][0] + 1
    elif (above := dict(rows).get(number - 1)) and len(trimmed(above)) == width:
        merged = _merged(table.headings, above)
        table.header_line -= merged != table.headings
        table.headings = merged
    return table


class _Top:
    """The first rows of a table."""

    def __init__(self, lines: Lines, delimiter: str, rows: list[Row]) -> None:
        self.lines, self.delimiter, self.resolve = lines, delimiter, lines.source.resolve
        self.numbers, self.rows = [number for number, _ in rows], [cells for _, cells in rows]
        self.width = _usual_width(rows)
        self.mentions = Counter(
            name for cells in set(map(tuple, self.rows)) for name in set(cells[:2]) if name
        )

    def known_header(self, is_header: IsHeader) -> Row | None:
        blank = {number for number, text in self.lines.head if not text.strip("\t;, ")}
        has_data = False
        for at, (number, cells) in enumerate(zip(self.numbers, self.rows, strict=True)):
            if (not has_data or number - 1 in blank) and is_header(trimmed(cells)):
                end = min((gap for gap in blank if gap > number + 1), default=self.numbers[-1] + 1)
                below = [
                    row for line, row in zip(self.numbers, self.rows, strict=True) if number < line < end
                ]
                if self._could_head(cells, [row for row in below if row != cells], is_header):
                    if has_data:
                        raise second_table(self.lines, number)
                    return number, cells
            has_data |= self._is_data(trimmed(cells)) or (at >= _MAX_TITLES and len(cells) >= self.width)
        return None

    def count_titles(self) -> int:
        for at, row in enumerate(self.rows[:_MAX_TITLES]):
            cells = trimmed(row)
            fits = 2 <= len(cells) <= self.width <= len(row) or 2 < len(cells) == self.width - 1
            if fits or not self._is_prose(cells) or self.mentions[cells[0]] > 1:
                return at
        return 0

    def stands_out(self, start: int, places: list[int]) -> bool:
        """Whether this row is unlike those below it. The columns at `places` would hold its names."""
        first = trimmed(self.rows[start])
        below = [row for row in self.rows[start + 1 :] if row != self.rows[start]]
        if len(columns := _columns(below)) < 2 or len(first) < 2:
            return False
        by_pandas = first[not first[0] :] == [str(at) for at in range(len(first) - (not first[0]))]
        if by_pandas and not any(map(is_number, columns[not first[0]] + columns[1])):
            return True
        if not first[0] and are_distinct(columns[0]):
            numbered = are_row_numbers(columns[0]) and all(map(is_word, first[1:]))
            are_values = all(are_numbers(column) or are_flags(column) for column in columns[1:4])
            if numbered or (len(first) > 3 and not are_scores(first) and are_values):
                return True
        if any(map(is_number, first)):
            return False
        places = [place for place in places if 0 <= place < min(len(first), len(columns))]
        cells, names = [first[at] for at in places], {name for at in places for name in columns[at] if name}
        if not names.isdisjoint(cells):
            return _words_above_numbers(first, columns) > 1
        if _words_above_numbers(first, columns):
            return True
        if any(
            len(names) >= enough
            and not any(map(trait, cells))
            and sum(map(bool, map(trait, names))) >= 0.9 * len(names)
            for trait, enough in _TRAITS_OF_NAMES
        ):
            return not any(re.search(r"^$|\d.*\d|:", cell) or is_gene(cell, self.resolve) for cell in cells)
        return (
            self.resolve is not None
            and all(cell.isalpha() and self.resolve(cell).how is Match.UNKNOWN for cell in cells)
            and any(are_genes(columns[at], self.resolve) for at in places)
        )

    def commented_header(self, start: int, is_header: IsHeader) -> Row | None:
        for number, text in [line for line in self.lines.head if line[0] < self.numbers[start]][-1:]:
            for delimiter in (self.delimiter, SPACES) if is_comment(text) else ():
                cells = trimmed(split_cells(text.lstrip("#% "), delimiter))
                is_prose = delimiter == SPACES and self.width <= 4
                words = not is_prose and _words_above_numbers(cells, _columns(self.rows[start:])) > 1
                if len(cells) == self.width and (words or is_header(cells)):
                    return number, cells
        return None

    def _could_head(self, row: list[str], below: list[list[str]], is_header: IsHeader) -> bool:
        """Whether a row of known headings is not a title, nor data that happens to have such words."""
        cells, columns = trimmed(row), _columns(below)
        if len(cells) < min(self.width, 2) and not _lacks_first_heading(cells, below):
            return False
        if len(cells) < self.width - 1 or (self.delimiter == SPACES and len(cells) > self.width):
            return False
        names = {name for column in columns[:2] for name in column}
        recurring = [each * (each in names or each in own) for each, own in zip(cells, columns, strict=False)]
        # SRC and DST are genes, as are ID1 and ID2. `node1 node2` is a link in a file that also has `node3`.
        genes = {*cells} == {"SRC", "DST"} or all(
            cell.isupper() and is_gene(cell, self.resolve) for cell in cells
        )
        stems = {cell[:-1] for cell in cells}
        series = re.compile(rf"{re.escape(min(stems))}(\d+|\w)")
        in_series = len(cells) == 2 and len(stems) == 1 and any(map(series.fullmatch, names))
        return not (genes or in_series or (any(recurring) and is_header(recurring)))

    def _is_data(self, cells: list[str]) -> bool:
        if len(cells) > 1 and any(self.mentions[name] > 1 for name in cells[:2]) and cells[0]:
            return True
        return len(cells) >= self.width > 2 and any(map(is_number, cells)) and not self._is_prose(cells)

    def _is_prose(self, cells: list[str]) -> bool:
        """Whether a row reads as a title does, and not as one with a cell too many or too few."""
        if not any(map(is_word, cells)):
            return False
        if len(cells) == 1 or cells[0].endswith(":"):
            return True
        if self.delimiter == SPACES:
            return len(cells) > self.width + 1 or cells[0].istitle()
        return any(" " in cell for cell in cells)


def _columns(rows: list[list[str]]) -> list[tuple[str, ...]]:
    return list(zip_longest(*rows, fillvalue=""))


def _usual_width(rows: list[Row]) -> int:
    """The columns in use, not counting padding. Of two widths that are equally common, the later one."""
    widths = Counter(len(cells) for _, cells in reversed(rows)).most_common(1)
    return max((len(trimmed(cells)) for _, cells in rows if len(cells) == widths[0][0]), default=0)


def _words_above_numbers(cells: list[str], columns: list[tuple[str, ...]]) -> int:
    """0, 1, or 2 for several."""
    found = (1 for cell, column in zip(cells, columns, strict=False) if is_word(cell) and are_numbers(column))
    return next(found, 0) + next(found, 0)


def _lacks_first_heading(header: list[str], below: list[list[str]]) -> bool:
    """Whether the header is one cell short because R writes none above the row names, and not for lack of its last."""
    headings, longer = trimmed(header), sum(len(trimmed(row)) == len(trimmed(header)) + 1 for row in below)
    is_short = 2 * longer > len(below) or (longer and all(len(row) == len(header) + 1 for row in below))
    if not is_short or not header[0]:
        return False
    names, *columns = _columns(below)[: len(headings) + 1]
    if not are_distinct(names) or are_scores(names):
        return False
    under_names = [column for each, column in zip(headings, columns, strict=True) if is_usual_heading(each)]
    if names == columns[0] or (
        all(map(is_count, names)) and (are_row_numbers(names) or is_word(columns[0][0]))
    ):
        return not any(map(are_scores, under_names[:2]))
    if is_usual_heading(headings[0]) and not names_colors(headings[0]):
        return are_numbers(columns[-1]) and not any(map(are_numbers, under_names))
    return len(header) == len(headings) or are_numbers(columns[-1])


def _is_second_header(cells: list[str], below: list[list[str]]) -> bool:
    """Units or groups under the samples' names, or the name that pandas gives the rows on a line of its own."""
    if len(cells) > 2 and len(trimmed(cells)) == 1:
        return names_genes(cells[0])
    return not any(map(is_number, cells)) and _words_above_numbers(cells, _columns(below)) > 1


def _merged(headings: list[str], others: list[str]) -> list[str]:
    """Of two rows of headings, the one that tells the columns apart; or both, if neither does."""
    others = (others + [""] * len(headings))[: len(headings)]
    if len(set(others)) > len(set(headings)):
        headings, others = [other or each for each, other in zip(headings, others, strict=True)], headings
    counts = Counter(headings)
    return [
        each if counts[each] == 1 else f"{each} {other}".strip()
        for each, other in zip(headings, others, strict=True)
    ]


def _gct_sizes(lines: Lines) -> list[int] | None:
    """A GCT file's rows and samples, and the columns and rows that describe those."""
    first, second = ([re.findall(r'[^\s,;"]+', text[:100]) for _, text in lines.head[:2]] + [[], []])[:2]
    if first not in (["#1.2"], ["#1.3"]) or len(second) not in (2, 4) or not all(map(is_count, second)):
        return None
    return [min(int(size), 100_000) for size in [*second, "1", "0"][:4]]
