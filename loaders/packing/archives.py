"""Zip archives, and Excel workbooks, which are zip archives too. One file or sheet is read from each."""

import csv
import io
import logging
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Any

from chromabet.engine.errors import InputError
from chromabet.engine.phrases import abridged

log = logging.getLogger(__name__)

SHEET = "sheet of a workbook"
"""In place of a member's name."""
MAX_UNPACKED_BYTES = 8 * 10**9
MAX_RATIO = 200
"""Of unpacked to packed bytes. The real files that we know stay under 40, and one repeated line reaches 1,000."""
MAX_BYTES_AT_ANY_RATIO = 20 * 10**6
MAX_WORKBOOK_BYTES = 500 * 10**6
"""Unpacked. Unlike text, a sheet is held in memory."""
MAX_SHEET_ROWS = 1 << 20
"""As in Excel."""
MAX_SHEET_CELLS = 20 * 10**6
_NOT_DATA = re.compile(r"(?i)(^|/)(__MACOSX/|\.|readme|licen[sc]e)|/$|_negative\.txt$")
_ABOUT_THE_DATA = re.compile(r"(?i)read.?me|legends?|notes?|description")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def check_size(path: Path, unpacked: int, packed: int, max_bytes: int | None) -> None:
    if unpacked > (limit := max_bytes or MAX_UNPACKED_BYTES):
        raise InputError(
            f"{path}: the file holds more than the limit of {limit:,} bytes of text. "
            "Keep only the rows that you need."
        )
    if unpacked > max(MAX_BYTES_AT_ANY_RATIO, MAX_RATIO * packed):
        raise InputError(
            f"{path}: the file unpacks to more than the limit of {MAX_RATIO} times its size, as one of "
            "repeated lines does. If it is the right file, unpack it yourself, or save the sheet as CSV."
        )


@contextmanager
def open_member(
    path: Path, file: IO[bytes], named: str | None, wanted: str | None, max_bytes: int | None
) -> Iterator[tuple[str, int, IO[bytes]]]:
    """The name, size and bytes of the member that is `named`, else of the only one or the `wanted` one."""
    with _refusing_damage(path):
        archive = zipfile.ZipFile(file)
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            sizes = [(member.file_size, member.compress_size) for member in archive.infolist()]
            unpacked, packed = map(sum, zip(*sizes, strict=True))
            check_size(path, unpacked, packed, MAX_WORKBOOK_BYTES)
            text = _sheet_as_text(path, file, named)
            name, size = SHEET, len(text)
            member: IO[bytes] = io.BytesIO(text)
        elif {"[Content_Types].xml", "mimetype"} & set(names):
            raise InputError(f"{path}: this office document is not read. Save the table as .xlsx or CSV.")
        else:
            data = names if named else [name for name in names if not _NOT_DATA.search(name)]
            # IntAct's human.zip has human.txt among the files of human viruses.
            namesakes = [name for name in data if not named and PurePosixPath(name).stem == path.stem]
            name = _choose(path, "file", data, named, namesakes[0] if len(namesakes) == 1 else wanted)
            info = archive.getinfo(name)
            if info.flag_bits & 1:
                raise InputError(f"{path}: the archive has a password. Unpack it first.")
            check_size(path, info.file_size, info.compress_size, max_bytes)
            size, member = info.file_size, archive.open(name)
    with archive:
        yield PurePosixPath(name).name, size, member


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile, its codecs and openpyxl fail in a dozen ways, with no common type.
        raise InputError(
            f"{path}: the zip archive or Excel workbook is cut short or damaged. Download or save it again."
        ) from error


def _choose(path: Path, noun: str, names: list[str], named: str | None, wanted: str | None) -> str:
    if named in names:
        return named
    if named is None and len(names) == 1:
        return names[0]
    part = named or wanted
    fitting = [part] if part in names else [name for name in names if part and part.lower() in name.lower()]
    if len(fitting) == 1:
        log.info("%s: reading the %s %s.", path, noun, fitting[0])
        return fitting[0]
    if not names:
        raise InputError(f"{path}: there is no {noun} with data in it. Download or save it again.")
    raise InputError(
        f"{path}: its {noun}s are {abridged(names, 8)}. Say which to read, like '{path}/{(fitting or names)[0]}'."
    )


def _sheet_as_text(path: Path, file: IO[bytes], named: str | None) -> bytes:
    """Tab-separated text with a line for each row, so that a line's number is its row's."""
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions, not values.
        book = load_workbook(file, read_only=True, data_only=True)
        sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
        filled = [title for title, sheet in sheets.items() if any(_filled_rows(path, sheet))]
        data = [title for title in filled if not _ABOUT_THE_DATA.fullmatch(title)]
        sheet = sheets[_choose(path, "sheet", filled, named, data[0] if len(data) == 1 else None)]
        rows = dict(_filled_rows(path, sheet))
        width = max(map(len, rows.values()))
        if any(isinstance(value, date) for row in rows.values() for value in row):
            cells = sheet.iter_rows(max_row=max(rows), max_col=width)
            rows = {number: tuple(map(_as_shown, row)) for number, row in enumerate(cells, 1)}
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for number in range(1, max(rows) + 1):
        texts = ["" if value is None else " ".join(str(value).split()) for value in rows.get(number, ())]
        writer.writerow(texts + [""] * (width - len(texts)) if any(texts) else ())
        check_size(path, text.tell(), text.tell(), MAX_WORKBOOK_BYTES)
    return text.getvalue().encode()


def _filled_rows(path: Path, sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """Each row's number and values, without the empty cells that formatting leaves, as far off as column XFD."""
    sheet.reset_dimensions()  # Some programs declare too few rows.
    width = 0
    for number, row in enumerate(sheet.values, 1):
        if filled := len(row) - row.count(None):
            places = (place for place, value in enumerate(row, 1) if value is not None)
            width = max(width, next(islice(places, filled - 1, None)))
            yield number, row[:width]
        if number > MAX_SHEET_ROWS or (filled and number * width > MAX_SHEET_CELLS):
            raise InputError(
                f"{path}: the sheet {sheet.title!r} passes the limit of {MAX_SHEET_ROWS:,} rows or "
                f"{MAX_SHEET_CELLS:,} cells. Delete any stray cell far from the table, or save the sheet as CSV."
            )


def _as_shown(cell: Any) -> Any:
    """For a symbol that became a date, what the cell shows tells which part of the date was typed."""
    if not isinstance(value := cell.value, date):
        return value
    shown, month = cell.number_format.lower(), _MONTHS[value.month - 1]
    if "y" not in shown:
        return f"{value.day}-{month}"
    return f"{value:%Y-%m-%d}" if "d" in shown else f"{month}-{value:%y}"
