"""A table whose layout is known: its columns, and its rows without comments, summaries or repeated headers.

A block of regular lines is cut into columns by string methods alone. Any other goes row by row.
"""

import logging
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import chain, compress, repeat
from typing import Any, NamedTuple

from chromabet.colored.records import Tally
from chromabet.engine.errors import InputError
from chromabet.engine.phrases import abridged
from chromabet.loaders.numbers import is_count, is_number
from chromabet.loaders.tables.cells import (
    COMMENT_MARKS,
    QUOTED,
    SPACES,
    Row,
    Texts,
    head_rows,
    is_comment,
    split_cells,
    trimmed,
    whole_rows,
)
from chromabet.loaders.tables.contents import SUMMARY, are_numbers, is_word
from chromabet.loaders.tables.headings import find_column, is_usual_heading
from chromabet.loaders.text import Line, Lines, quoted

log = logging.getLogger(__name__)

Sieve = Callable[[Sequence[int], list[str]], Texts]
"""Given some rows, returns those that are worth splitting."""

COLUMN_NUMBERS = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")
_STRAY_MARK = re.compile(r"[,;](?!\S)|(?<!\S)[,;]\D")
"""Among spaces, a comma at a word's start or end. Inside one it may belong: yeast has `ARG5,6`."""
_IRREGULAR = re.compile(rf"\n\s*({'|'.join(COMMENT_MARKS)}|({SUMMARY.pattern})?\n)")
_NODES_OF_PATHWAY_COMMONS = "PARTICIPANT"


class Batch(NamedTuple):
    numbers: Sequence[int]
    """The line of each row."""
    columns: dict[str, list[str]]


@dataclass
class Table:
    """Its rows can be gone through once. Each is counted in `tally`, as is the reason for skipping one."""

    lines: Lines
    delimiter: str
    headings: list[str]
    """One for each column. They are empty in a table without a header."""
    first_line: int
    """Of the rows."""
    header_line: int = 0
    is_guessed: bool = False
    """Whether the header was told only by its being unlike the rows."""
    columns: dict[str, int] = field(default_factory=dict)
    """The position of each field that the reader takes."""
    needed: int = 2
    """A row with fewer cells is refused. Editors trim the tabs of empty cells from a line's end."""
    annotating: range | None = None
    """The columns that a GCT file declares to describe the rows."""
    has_comments: bool = True
    """If not, a full row is data even if it opens with `#` or `%`."""
    verbatim: bool = False
    tally: Tally = field(default_factory=Tally)
    _after_gap: bool = False
    _has_ended: bool = False
    _short_rows: list[int] = field(default_factory=list)

    @property
    def width(self) -> int:
        return len(self.headings)

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first rows, none shorter than the table is wide."""
        rows = (cells for number, cells in head_rows(self.lines, self.delimiter) if number >= self.first_line)
        return [cells + [""] * (self.width - len(cells)) for cells in rows if not self._repeats_header(cells)]

    def column(self, place: int) -> list[str]:
        return [cells[place] for cells in self.sample]

    def label(self, *places: int) -> str:
        """These columns, for a message."""
        if len(places) > 1 and not any(self.headings[place] for place in places):
            return "columns " + abridged(sorted(place + 1 for place in places), 4)
        return abridged(
            (quoted(self.headings[at]) if self.headings[at] else f"column {at + 1}" for at in places), 4
        )

    def find(self, wanted: Mapping[str, Sequence[str]], *, among_others: bool = False) -> None:
        """Take each further field that has a column under one of its spellings, perhaps only an unused one."""
        taken = set(self.columns.values()) if among_others else set()
        headings = ["" if place in taken else heading for place, heading in enumerate(self.headings)]
        for name, spellings in wanted.items():
            if name not in self.columns and (place := find_column(headings, *spellings)) is not None:
                self.columns[name] = place

    def places(self, columns: Sequence[str], usage: str, counts: range) -> list[int]:
        """What `--columns` names: headings, numbers from 1, ranges like `2-9` and patterns like `*_tpm`."""
        places = []
        for column in columns:
            if found := COLUMN_NUMBERS.fullmatch(column):
                if not 1 <= int(found[1]) <= int(found[2] or found[1]) <= self.width:
                    raise self.lines.error(None, f"the columns go from 1 to {self.width}. Correct --columns.")
                places += list(range(int(found[1]) - 1, int(found[2] or found[1])))
            elif fitting := [at for at, each in enumerate(self.headings) if fnmatchcase(each, column)]:
                places += fitting if "*" in column else fitting[:1]
            elif "*" not in column and (place := find_column(self.headings, column)) is not None:
                places.append(place)
            else:
                raise no_such_columns(self.lines, [column])
        if len(places) not in counts or len(set(places)) < len(places) or not all(columns):
            raise InputError(
                f"--columns cannot be {','.join(columns)!r}. Give {usage}, each a heading or a number."
            )
        return places

    def report(self, roles: Mapping[Any, str], rest: str = "", row: str = "data") -> None:
        """Say what was taken. `roles` words each field or position, and `rest` any other field."""
        top = self.header_line or self.first_line
        note_titles(
            self.lines, [line for line in self.lines.head if line[0] < top and self.annotating is None]
        )
        wording: dict[int, str] = {}
        for key, role in [*roles.items(), *zip(self.columns, repeat(rest))]:
            if role and (place := key if isinstance(key, int) else self.columns.get(key)) is not None:
                wording.setdefault(place, role)
        taken = [
            (role, [at for at in wording if wording[at] == role]) for role in dict.fromkeys(wording.values())
        ]
        text = "took " + "; ".join(f"{self.label(*places)} as {role}" for role, places in taken) + "."
        others = (at for at in range(self.width) if at not in wording)
        if left := [at for at in others if self.headings[at] or any(self.column(at))]:
            text += f" Left {self.label(*left)}."
        if self.is_guessed:
            text = f"read {quoted(' '.join(self.headings).strip())} as the header, and {text}"
        elif not self.header_line and self.sample and row:
            text = f"read {quoted(' '.join(trimmed(self.sample[0])))} as {row}, not as a header, and {text}"
        log.info("%s:%d: %s", self.lines.path, top, text)

    def batches(self, sieve: Sieve | None = None) -> Iterator[Batch]:
        """The fields, a block of rows at a time."""
        for numbers, cells in self._blocks(sieve):
            columns = {name: cells[place :: self.width] for name, place in self.columns.items()}
            if not self.verbatim and self.delimiter != SPACES:
                columns = {name: list(map(str.strip, column)) for name, column in columns.items()}
            yield Batch(numbers, columns)

    def records(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's line number and fields."""
        for numbers, columns in self.batches():
            for number, cells in zip(numbers, zip(*columns.values(), strict=True), strict=True):
                yield number, dict(zip(columns, cells, strict=True))

    def rows(self) -> Iterator[Row]:
        """Each row with all its cells."""
        for numbers, cells in self._blocks(None):
            for number, start in zip(numbers, range(0, len(cells), self.width), strict=True):
                yield number, list(map(str.strip, cells[start : start + self.width]))

    def _blocks(self, sieve: Sieve | None) -> Iterator[Texts]:
        """The line of each row, and all the rows' cells in one list."""
        start, last = self.first_line, 0
        body = ((max(first, start), texts[max(start - first, 0) :]) for first, texts in self.lines.blocks)
        for numbers, texts in whole_rows(body, self.delimiter, self.width):
            if sieve is not None:
                numbers, texts = sieve(numbers, texts)
            if (cells := self._regular_cells(texts)) is None:
                rows = list(map(self._cells, numbers, texts))
                numbers, cells = list(compress(numbers, rows)), list(chain.from_iterable(rows))
            self.tally.rows += len(numbers)
            last = numbers[-1] if numbers else last
            yield numbers, cells
        if self._short_rows == [last] and self.header_line:
            log.warning(
                "%s:%d: the last row lacks columns. The file may be cut short.", self.lines.path, last
            )

    def _regular_cells(self, texts: list[str]) -> list[str] | None:
        whole = self.delimiter.join(texts)
        if '"' in whole or self._after_gap or self._has_ended:
            return None
        if self.delimiter == SPACES:
            if set(map(len, map(str.split, texts))) != {self.width} or _has_stray_mark(whole):
                return None
        elif set(map(str.count, texts, repeat(self.delimiter))) != {self.width - 1}:
            return None
        cells = whole.split(None if self.delimiter == SPACES else self.delimiter)
        firsts = set(map(str.strip, cells[:: self.width]))
        return (
            None if self.headings[0] in firsts or _IRREGULAR.search("\n".join(["", *firsts, ""])) else cells
        )

    def _cells(self, number: int, text: str) -> list[str]:
        """As many as the table is wide, or none for a row that is skipped."""
        cells = split_cells(text, self.delimiter, verbatim=self.verbatim)
        after_gap, self._after_gap = self._after_gap, not any(cells)
        if self._after_gap or self._repeats_header(cells):
            return []
        if reason := self._reason_to_skip(number, text, cells, after_gap):
            self.tally.rows += 1
            self.tally.skipped[reason] += 1
            return []
        if len(cells) == 1 and len(words := text.split()) == self.width and all(map(is_count, words[:2])):
            cells = words  # Spaces typed for a tab. Among numbers they cannot be part of a name.
        if self.delimiter == SPACES and _has_stray_mark(QUOTED.sub("x", text)):
            raise mixed_separators(self.lines, number, text)
        if len(cells) == self.width:
            return cells
        if len(cells) < min(self.needed, self.width) or any(cells[self.width :]):
            expected = "expected two names" if self.width == 2 else f"expected {self.width} columns"
            if self.header_line and self.delimiter != SPACES:
                expected = f"the header has {self.width} columns"
            elif self.needed < self.width and not self.header_line:
                expected = f"expected {self.needed} to {self.width} columns"
            raise self.lines.error(
                number,
                f"{expected}, but {quoted(text)} has {len(trimmed(cells))}. "
                "Check its separators and quotes, and that the file is whole.",
            )
        self._short_rows += [number] * (len(cells) < self.width and len(self._short_rows) < 2)
        return (cells + [""] * self.width)[: self.width]

    def _repeats_header(self, cells: list[str]) -> bool:
        """Joined files do."""
        return cells[0] in self.headings[:2] and [*filter(None, cells)] == [*filter(None, self.headings)]

    def _reason_to_skip(self, number: int, text: str, cells: list[str], after_gap: bool) -> str:
        is_short = cells[0].startswith(COMMENT_MARKS) and len(trimmed(cells)) < self.width
        if is_comment(cells[0]) if is_short else self.has_comments and is_comment(text):
            return "commented out"
        if text.startswith("#") and self.width == 2:
            return "commented out"
        if after_gap and self.header_line and not self._has_ended and self._is_another_header(trimmed(cells)):
            if cells[0] != _NODES_OF_PATHWAY_COMMONS:
                raise second_table(self.lines, number)
            self._has_ended = True
        if self._has_ended:
            return "in the table of nodes below the links"
        name = cells[0] or next(filter(None, cells))
        is_summary = self.header_line and SUMMARY.fullmatch(name) and sum(map(is_word, cells)) == 1
        return "summary row" if is_summary else ""

    def _is_another_header(self, cells: list[str]) -> bool:
        if len(cells) < 2 or any(map(is_number, cells)):
            return False
        above_numbers = (at for at, cell in enumerate(cells[: self.width]) if is_word(cell))
        return 2 * sum(map(is_usual_heading, cells)) > len(cells) or any(
            are_numbers(self.column(at)) for at in above_numbers
        )


def note_titles(lines: Lines, above: list[Line]) -> None:
    """Tell the user of the lines that were passed over above the data."""
    if titles := [(number, text) for number, text in above if text.strip('\t;, "') and not is_comment(text)]:
        number, text = titles[0]
        more = f" (and {len(titles) - 1} more)" if len(titles) > 1 else ""
        log.info("%s:%d: skipped %s%s as a title.", lines.path, number, quoted(text.strip("\t;, ")), more)


def no_such_columns(lines: Lines, columns: Sequence[str]) -> InputError:
    widest = max((trimmed(cells) for _, cells in head_rows(lines)[:3]), key=len, default=[])
    return lines.error(
        None, f"no header has the columns {', '.join(columns)}. The table begins {abridged(widest, 12)}."
    )


def second_table(lines: Lines, number: int) -> InputError:
    return lines.error(
        number,
        "the file holds two tables, and the second begins here. Save the one to read as a file of its own.",
    )


def mixed_separators(lines: Lines, number: int, text: str) -> InputError:
    return lines.error(
        number,
        f"{quoted(text)} mixes separators. Part the columns with only tabs, only commas or only spaces.",
    )


def _has_stray_mark(text: str) -> bool:
    return ("," in text or ";" in text) and bool(_STRAY_MARK.search(text))
