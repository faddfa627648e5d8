"""Data frames, and sets of genes in Python, as the text of a table: they then go through the readers of files."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any

from chromabet.engine.errors import InputError
from chromabet.loaders.tables.cells import is_comment
from chromabet.loaders.tables.headings import names_genes

CELLS_PER_BLOCK = 100_000


def frame_text(frame: Any, *, rows_are_genes: bool = False) -> bytes:
    """A pandas frame or series. Its index is written too, unless that only numbers the rows."""
    frame = frame.to_frame() if frame.ndim == 1 else frame
    if frame.columns.nlevels > 1:
        raise InputError("The data frame's columns have several levels. Give each column one name.")
    if frame.empty and not len(frame.index):
        raise InputError("The data frame has no rows. Check how it was made.")
    headings = list(frame.columns)
    is_headed = rows_are_genes or headings != list(range(len(headings)))
    has_names = any(kind.kind == "O" for kind in frame.dtypes) or any(names_genes(str(h)) for h in headings)
    index = frame.index
    # Entrez ids are whole numbers too.
    holds_ids = rows_are_genes and not has_names and list(index) != list(range(len(index)))
    levels = [
        index.get_level_values(at)
        for at, name in enumerate(index.names)
        if name is not None or index.get_level_values(at).dtype.kind not in "iu" or holds_ids
    ]
    columns = [*levels, *(frame.iloc[:, at].array for at in range(len(headings)))]
    header = "\t".join(map(_cell, [*(level.name for level in levels), *headings])) + "\n"
    return b"".join([header.encode(errors="replace") * is_headed, *_blocks(columns, len(frame))])


def _blocks(columns: list[Any], length: int) -> Iterator[bytes]:
    step = 1 + CELLS_PER_BLOCK // max(len(columns), 1)
    for start in range(0, length, step):
        parts = (column[start : start + step].to_numpy(object, na_value=None) for column in columns)
        yield _lines(zip(*parts, strict=True))


def sets_text(sets: Mapping[Any, Any] | Iterable[Any]) -> tuple[bytes, list[str]]:
    """A list of genes, or lists by their colors, as a long table. Also its headings."""
    if not isinstance(sets, Mapping):
        return _lines([["gene"], *([gene] for gene in _genes(sets))]), ["gene"]
    # A color with no gene gets a row with none, so that the load counts it.
    rows = [(gene, color) for color, genes in sets.items() for gene in _genes(genes) or [None]]
    return _lines([("gene", "color"), *rows]), ["gene", "color"]


def _genes(given: Any) -> list[Any]:
    genes = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    for gene in genes:
        if not isinstance(gene, str | Integral | float | None):
            raise InputError(
                f"A gene is a name or an id, not {gene!r:.60}. Give a list of genes for each color."
            )
    return sorted(genes, key=str) if isinstance(given, set | frozenset) else genes


def _lines(rows: Iterable[Sequence[Any]]) -> bytes:
    lines = ("\t".join(map(_cell, row)) for row in rows)
    return "".join(f"{_uncommented(line)}\n" for line in lines).encode(errors="replace")


def _uncommented(line: str) -> str:
    """A row is never a comment, whatever it begins with."""
    if not is_comment(line):
        return line
    first, tab, rest = line.partition("\t")
    return _quoted(first) + tab + rest


def _cell(value: Any) -> str:
    if isinstance(value, float):
        # One missing value turns a column of ids into floats.
        return "" if value != value else str(value).removesuffix(".0")
    if isinstance(value, list | tuple | set):
        return _cell(";".join(sorted(map(_cell, value))))
    text = "" if value is None else str(value)
    return _quoted(text) if text.startswith('"') or "\t" in text or "\n" in text or "\r" in text else text


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
