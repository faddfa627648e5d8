"""Lines become rows of cells, without the spaces or quotes around them. Cells stay text: `007` is not 7."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import dropwhile

from chromabet.loaders.text import Block, Lines

Row = tuple[int, list[str]]
"""A row's line number and its cells."""
Texts = tuple[Sequence[int], list[str]]
"""Some rows before they are split, after the line number of each."""

SPACES = " "
"""As a delimiter: any run of white space."""
DELIMITERS = ("\t", ";", ",", SPACES)
"""Where several fit, the earlier one is the less likely to be part of a cell."""
COMMENT_MARKS = ("#", "%", "```", "sep=", "!Series_", "!Sample_", "!series_", "!dataset_", "!platform_")
"""With a code fence, Excel's line that names the delimiter, and what is left of a GEO file around its table."""
_SPREADSHEET_ERRORS = ("#N/A", "#NAME?", "#REF!", "#VALUE!")
QUOTED = re.compile(r'"[^"]*"')
_MAX_LINES_IN_CELL = 50


def is_comment(text: str) -> bool:
    return text.lstrip().startswith(COMMENT_MARKS) and not text.startswith(_SPREADSHEET_ERRORS)


def split_cells(text: str, delimiter: str, *, verbatim: bool = False) -> list[str]:
    """`verbatim` keeps the spaces at the ends of a cell."""
    cells = text.split() if delimiter == SPACES else text.split(delimiter)
    if text.startswith('"') or ('"' in text and (f'{delimiter}"' in text or ' "' in text or '\t"' in text)):
        text = re.sub(r"\s", " ", text.strip()) if delimiter == SPACES else text
        try:
            [cells] = csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=delimiter == "\t")
        except csv.Error:
            # Tab-separated files are often written without quoting, and a title may begin with a quotation.
            cells = cells if len(cells) == 1 else [split_cells(cell.strip(), delimiter)[0] for cell in cells]
    return cells if verbatim else list(map(str.strip, cells))


def trimmed(cells: list[str]) -> list[str]:
    """The cells without the empty ones that a spreadsheet pads a row with."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def detect_delimiter(lines: Lines) -> str:
    """The first delimiter that splits most of the first lines, else the one that splits the most; else a tab."""
    texts = [text for _, text in lines.head if text.strip("\t;, ") and not is_comment(text)]
    bare = [QUOTED.sub("x", text) for text in texts]
    cells = {mark: [text.split(None if mark == SPACES else mark) for text in bare] for mark in DELIMITERS}
    split = Counter({mark: sum(any(map(str.strip, row[1:])) for row in cells[mark]) for mark in DELIMITERS})
    fitting = [mark for mark in DELIMITERS if 2 * split[mark] > len(texts)] or [split.most_common(1)[0][0]]
    delimiter = fitting[0]
    if fitting[:2] == [";", ","] and len(set(map(len, cells[","]))) == 1 < len(set(map(len, cells[";"]))):
        return ","  # The semicolons part a list inside a cell.
    # Where tabs and spaces both part the cells below any title, any white space does.
    body = list(dropwhile(lambda text: "\t" not in text.strip(), texts))
    spaced = any("\t" not in text and '"' not in text for text in body)
    is_even = len({len(text.split()) for text in body}) == 1
    return SPACES if delimiter == "\t" and spaced and is_even else delimiter


def whole_rows(blocks: Iterable[Block], delimiter: str, width: int = 1) -> Iterator[Texts]:
    """Each block's rows. The lines of a quoted cell that runs over several are joined."""
    blocks, previous = iter(blocks), delimiter * (width - 1)
    for first, texts in blocks:
        if delimiter == SPACES or '"' not in "".join(texts):
            yield range(first, first + len(texts)), texts
            previous = texts[-1] if texts else previous
            continue
        numbers, rows, texts, start = [], [], texts.copy(), 0
        while start < len(texts):
            end, text = start + 1, texts[start]
            if text.count('"') % 2 and re.search(f'(^|{delimiter}) *"', text) and not is_comment(text):
                end = _end_of_quote(texts, start, blocks, previous.count("\t") if delimiter == "\t" else None)
            numbers.append(first + start)
            rows.append(previous := "\n".join(texts[start:end]))
            start = end
        yield numbers, rows


def _end_of_quote(texts: list[str], start: int, blocks: Iterator[Block], tabs: int | None) -> int:
    """Past the line that closes it. Two full rows of `tabs` are never one. `texts` takes in further blocks."""
    is_full = tabs is not None and texts[start].count("\t") >= tabs
    for end in range(start + 1, start + _MAX_LINES_IN_CELL):
        if end == len(texts):
            texts += next(blocks, (0, []))[1]
        if end == len(texts) or (is_full and texts[end].count("\t") >= (tabs or 1)):
            break
        if texts[end].count('"') % 2:
            return end + 1
    return start + 1


def read_rows(blocks: Iterable[Block], delimiter: str) -> Iterator[Row]:
    """The rows that are neither blank nor comments, for a format whose rows differ in length."""
    for numbers, texts in whole_rows(blocks, delimiter):
        for number, text in zip(numbers, texts, strict=True):
            if not is_comment(text) and any(cells := split_cells(text, delimiter)):
                yield number, cells


def head_rows(lines: Lines, delimiter: str | None = None) -> list[Row]:
    """The rows of a file's first lines. Looking at them uses up nothing."""
    blocks = [(number, [text for _, text in lines.head]) for number, _ in lines.head[:1]]
    return list(read_rows(blocks, delimiter or detect_delimiter(lines)))
