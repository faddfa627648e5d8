"""Numbers as spreadsheets write them: with a decimal point or comma, and perhaps thousands marks."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from chromabet.colored.spellings import NO_VALUE
from chromabet.loaders.text import Lines, quoted

_NUMBER = re.compile(r"(?i)[+\u2212-]?(?:[.,]?\d[\d.,'\u2019\s]*(?:e[+-]?\d+)?|inf(?:inity)?)")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,"}
_BLANK_MARKS = re.compile(r"(?<=\d)[ '\u2019\u00a0\u202f](?=\d{3}(?!\d))")
_WITH_EXPONENT = re.compile(r"([1-9])(?:[.,]([0-9]+))?[eE]\+(0?[0-9])")
_DRESSED_INTEGER = re.compile(r"[1-9]\d{0,2}([,.' \u00a0\u202f]\d{3})+|(\d+)[.,]0")


def is_count(word: str) -> bool:
    """Whether this is a whole number, not negative, that fits 64 bits."""
    return word.isascii() and word.isdigit() and len(word) < 19


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number, in any country's spelling. `parse_number` may yet refuse it."""
    return bool(_NUMBER.fullmatch(cell[:100]))


def plain_id(cell: str) -> str:
    """A numeric id without the thousands marks, `.0` or exponent that a program may give it.

    Other text is unchanged, as is an id whose last digits were rounded away, like Excel's `1.00287E+08`.
    """
    if cell.isdigit():
        return cell
    if power := _WITH_EXPONENT.fullmatch(cell):
        digits, length = power[1] + (power[2] or ""), int(power[3]) + 1
        # R writes 100000 as 1e+05, and only ever does so with exact values.
        is_exact = len(digits) == length or (len(digits) < length and "e" in cell)
        return digits.ljust(length, "0") if is_exact else cell
    dressed = _DRESSED_INTEGER.fullmatch(cell)
    return cell if dressed is None else dressed[2] or re.sub(r"\D", "", cell)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark, `.` or `,`, that the first telling cell shows. `1,234` and `1.234` tell nothing."""
    for cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last >= 0 and cell[last + 1 : last + 2].isdigit() and not _GROUPED[cell[last]].fullmatch(cell):
            return cell[last]
    return None


def parse_number(cell: str, mark: str | None = None) -> float:
    """The number in a cell, given its column's `decimal_mark` if that is known.

    Raises a `ValueError` whose text can follow the quoted cell in a message. `NaN` and `inf` parse.
    """
    if mark != "," and cell.replace(".", "", 1).isdecimal():
        return float(cell)
    return float(plain_number(cell, mark))


def plain_number(cell: str, mark: str | None = None) -> str:
    """The number in a cell, spelled as `float` and `Decimal` take it. Fails as `parse_number` does."""
    text = _BLANK_MARKS.sub("", cell.strip().replace("\u2212", "-"))
    own_mark = decimal_mark([text])
    if own_mark is None and "," in text and mark is None and text.count(",") == 1 and "." not in text:
        raise ValueError("may have a decimal comma or a thousands mark. Write it with a decimal point")
    point = own_mark or mark or "."
    thousands = "," if point == "." else "."
    whole, found, fraction = text.partition(point)
    if _GROUPED[thousands].fullmatch(whole):
        whole = whole.replace(thousands, "")
    text = whole + ("." if found else "") + fraction
    try:
        float(text.replace("_", "?"))
    except ValueError:
        raise ValueError("is not a number. Correct it") from None
    return text


def read_numbers(
    lines: Lines, numbers: Iterable[int], cells: Sequence[str], mark: str | None, noun: str
) -> list[float]:
    """The numbers in cells that are on these lines, with NaN for a missing one."""
    with suppress(ValueError):
        if mark != "," and "_" not in "".join(cells):  # `float` would take 1_2 for 12.
            return list(map(float, cells))
    values = []
    for number, cell in zip(numbers, cells, strict=False):
        try:
            values.append(math.nan if cell.lower() in NO_VALUE else parse_number(cell, mark))
        except ValueError as error:
            raise lines.error(number, f"the {noun} {quoted(cell)} {error}.") from None
    return values
