"""Values as JSON holds them, as text, and as TSV that a spreadsheet can open safely."""

import csv
import json
import math
from collections.abc import Iterable, Mapping
from typing import Any, TextIO

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def jsonable(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.hex() if isinstance(value, bytes) else value


def cell_text(value: Any, separator: str = "|") -> str:
    """`separator` joins a list of names."""
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return separator.join(value)
    if isinstance(value, bytes):
        return f"<{len(value):,} bytes>"
    if isinstance(value, bool | list | dict):
        return json.dumps(jsonable(value), ensure_ascii=False)
    return "" if value is None else str(value)


def write_tsv(file: TextIO, rows: Iterable[Iterable[Any]], delimiter: str = "\t") -> None:
    csv.writer(file, delimiter=delimiter, lineterminator="\n").writerows(map(_tsv_cell, row) for row in rows)


def _tsv_cell(value: Any) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    text = cell_text(value)
    return f"'{text}" if isinstance(value, str | list) and text.startswith(_FORMULA_STARTS) else text
