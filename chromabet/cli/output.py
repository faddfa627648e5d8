"""Results on standard output: a table for people, TSV for spreadsheets, JSON for programs."""

import json
import logging
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import Any

from chromabet.colored.selection import Selection, node_word
from chromabet.engine.phrases import abridged, counted
from chromabet.interop.cells import cell_text, jsonable, write_tsv

log = logging.getLogger(__name__)

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


class Format(StrEnum):
    table = "table"
    tsv = "tsv"
    json = "json"


def show(
    form: Format,
    document: Mapping[str, Any],
    rows: Iterable[Mapping[str, Any]],
    columns: Sequence[str],
    *,
    title: Sequence[str] = (),
) -> None:
    """Print `document` as JSON, or else `rows`. The `title` lines head a table, and are notes beside TSV."""
    if form is Format.json:
        print(json.dumps(jsonable(document), indent=2))
        return
    cells = [[row.get(column) for column in columns] for row in rows]
    if form is Format.tsv:
        for line in title:
            log.info("%s", line)
        write_tsv(sys.stdout, [columns, *cells])
        return
    print_lines(title)
    if title and cells:
        print()
    print_table(columns, cells)


def show_row(form: Format, row: dict[str, Any], lines: Iterable[str]) -> None:
    """One record, which people read as sentences."""
    if form is Format.table:
        print_lines(lines)
    else:
        show(form, row, [row], list(row))


def describe(graph: Selection) -> str:
    """One line on what was selected, under which reading."""
    word, query = node_word(graph), graph.query
    asked = _asked(query, word)
    kind = "".join(f"{each} " for each in ("directed", "weighted") if getattr(graph, each))
    line = (
        f"{counted(graph.n_nodes, word)}, {counted(graph.n_edges, kind + 'link')}, reading: {graph.reading}."
    )
    if graph.absent:
        line += f" The chosen networks lack {counted(graph.absent, 'more selected ' + word)}."
    return f"{asked}: {line}" if asked else line


def _asked(query: dict[str, Any], word: str) -> str:
    parts = [query["colors"]] if "colors" in query else []
    if "from" in query:
        parts.append(f"from {query['from']} to {query['to']}")
    if "genes" in query:
        parts.append("among " * bool(parts) + counted(len(query["genes"]), f"listed {word}"))
    if "neighbors" in query:
        parts.append(f"with neighbors within {query['neighbors']}")
    if "edges" in query:
        parts.append("on " * bool(parts) + query["edges"])
    if "within" in query:
        parts.append(f"held to {query['within']}")
    if "without" in query:
        parts.append(f"without {abridged(query['without'], 3)}")
    return " ".join(parts)


def print_lines(lines: Iterable[str]) -> None:
    for line in lines:
        print(harmless(line))


def print_table(columns: Sequence[str], cells: Sequence[Sequence[Any]]) -> None:
    """Align numbers to the right and the rest to the left. A table with no rows prints nothing."""
    if not cells:
        return
    padded = []
    for heading, values in zip(columns, zip(*cells, strict=True), strict=True):
        numeric = all(value is None or type(value) in (int, float) for value in values)
        texts = [harmless(text) for text in (heading, *_readable_column(values))]
        width = max(map(len, texts))
        padded.append([text.rjust(width) if numeric else text.ljust(width) for text in texts])
    print("\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True)))


def harmless(text: str) -> str:
    """The text with its control characters spelled out, so that it cannot command a terminal."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def _readable_column(values: Sequence[Any]) -> list[str]:
    """Floats get one style for the whole column, so that their points line up."""
    sizes = [abs(value) for value in values if isinstance(value, float) and value]
    if (min(sizes, default=1) < 1e-4 and max(sizes) < 1) or min(sizes, default=1) >= 2**53:
        style = ".3e"
    else:
        style = ".6f" if max(sizes, default=1) < 1 else ".4f"
    return [format(value, style) if isinstance(value, float) else cell_text(value, ", ") for value in values]
