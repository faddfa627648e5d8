"""METIS graphs: a header `n m [format [weights per node]]`, then each node's neighbors on a line.

Nodes are numbered from 1, and an empty line is a node without neighbors.
"""

import re
from dataclasses import dataclass

import numpy as np

from chromabet.engine.arrays import Floats, Indices
from chromabet.loaders.graphs.edges import (
    Edges,
    Meaning,
    check_declared_nodes,
    numbered_names,
    one_way_arc,
    to_distances,
    to_positions,
)
from chromabet.loaders.numbers import is_count
from chromabet.loaders.tables.cells import is_comment
from chromabet.loaders.text import HEAD_LINES, Lines, quoted

SUFFIXES = (".graph", ".metis")
_IF_EDGE_LIST = "If this is an edge list and not METIS, name it *.txt or give `--input-format edges`."


@dataclass(frozen=True)
class _Header:
    line: int
    n: int
    m: int
    node_words: int
    """A node's size and weights, which come before its neighbors."""
    arc_words: int


def _first_line(lines: Lines) -> tuple[int, str]:
    return next((line for line in lines.head if line[1].strip() and not is_comment(line[1])), (1, ""))


def _find_header(lines: Lines) -> _Header | None:
    number, text = _first_line(lines)
    words = text.split()
    if not 2 <= len(words) <= 4 or not all(map(is_count, words)):
        return None
    code = words[2].zfill(3) if len(words) > 2 else "000"
    if not re.fullmatch("[01]{3}", code):
        return None
    sizes, node_weights, arc_weights = map(int, code)
    per_node = int(words[3]) if len(words) == 4 else 1
    return _Header(number, int(words[0]), int(words[1]), sizes + node_weights * per_node, 1 + arc_weights)


def is_metis(lines: Lines) -> bool:
    """By its suffix, or by a header that fits rows of unequal length. Equal rows are an edge list's."""
    if lines.suffix in SUFFIXES:
        return True
    header = _find_header(lines)
    if header is None:
        return False
    rows = [text.split() for _, text in lines.head[header.line :] if text.strip() and not is_comment(text)]
    widths = {len(row) for row in rows}
    numeric = all(is_count(word.replace(".", "", 1)) for row in rows for word in row[:50])
    if len(rows) > header.n or not numeric:
        return False
    if len(lines.head) == HEAD_LINES:
        return len(widths) > 2 or max(widths, default=0) > 4
    words = header.n * header.node_words + 2 * header.m * header.arc_words
    return widths != {len(_first_line(lines)[1].split())} and sum(map(len, rows)) == words > 0


def read_metis(lines: Lines, meaning: Meaning | None, both_ways: bool) -> Edges:
    """Read each edge once, or as the two arcs that the file lists."""
    header = _find_header(lines)
    if header is None:
        number, text = _first_line(lines)
        raise lines.error(number, f"{quoted(text)} is not a header like `34 78`. {_IF_EDGE_LIST}")
    check_declared_nodes(lines, header.line, header.n)
    node_lines, tails, heads, distances = _read_arcs(
        lines, header, meaning if header.arc_words == 2 else None
    )
    if len(node_lines) < header.n or len(tails) != 2 * header.m:
        raise lines.error(
            header.line,
            f"the header promises {header.n:,} nodes and {header.m:,} edges, but the file has lines for "
            f"{len(node_lines):,} nodes, with {len(tails) / 2:,.10g} edges. Check that it is whole, and that "
            f"its empty lines are just the nodes without neighbors. {_IF_EDGE_LIST}",
        )
    if (arc := one_way_arc(tails, heads, distances)) is not None:
        raise lines.error(
            node_lines[tails[arc]],
            f"node {tails[arc] + 1} lists node {heads[arc] + 1}, whose line does not list it back"
            f"{'' if distances is None else ' with the same weight'}. List each edge at both of its ends.",
        )
    kept = slice(None) if both_ways else tails <= heads
    lengths = None if distances is None else distances[kept]
    return Edges(numbered_names(header.n), tails[kept], heads[kept], lengths, header.arc_words == 2)


def _read_arcs(
    lines: Lines, header: _Header, meaning: Meaning | None
) -> tuple[list[int], Indices, Indices, Floats | None]:
    """The line of each node, and the tails, heads and distances of the arcs."""
    node_lines: list[int] = []
    degrees, heads, distances = [], [], []
    for first, texts in lines.blocks:
        numbers: list[int] = []
        words: list[str] = []
        for number, text in enumerate(texts, first):
            if number <= header.line or is_comment(text):
                continue
            row = text.split()[header.node_words :]
            degree, odd = divmod(len(row), header.arc_words)
            if len(node_lines) < header.n:
                node_lines.append(number)
                degrees.append(degree)
            elif row:
                raise lines.error(
                    number,
                    f"there are more lines than the header's {header.n:,} nodes. An empty line is a node "
                    f"without neighbors: delete any other. {_IF_EDGE_LIST}",
                )
            if odd:
                raise lines.error(number, "a neighbor lacks the weight that the header promises. Add it.")
            numbers += [number] * degree
            words += row
        heads.append(to_positions(lines, numbers, words[:: header.arc_words], header.n))
        if meaning:
            distances.append(to_distances(lines, numbers, words[1::2], meaning))
    tails = np.repeat(np.arange(len(degrees), dtype=np.int32), degrees)
    return node_lines, tails, np.concatenate(heads), np.concatenate(distances) if meaning else None
