"""Matrix Market: a banner, a line of sizes, then `row column [value]` for each entry of a square matrix.

scipy's reader takes only clean ASCII, and can end the process on a damaged file.
"""

import logging
import re

import numpy as np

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
from chromabet.loaders.tables.cells import SPACES, is_comment
from chromabet.loaders.tables.table import Table
from chromabet.loaders.text import Lines, quoted

log = logging.getLogger(__name__)

_BANNER = re.compile(
    r"%%?matrixmarket\s+matrix\s+coordinate\s+(pattern|integer|real|double)\s+(general|symmetric)"
)


def read_matrix_market(lines: Lines, meaning: Meaning | None, both_ways: bool) -> Edges:
    """A symmetric matrix lists each edge once. A general one is directed, unless it lists each both ways."""
    banner = next(filter(None, (_BANNER.match(text.strip().lower()) for _, text in lines.head)), None)
    if banner is None:
        raise lines.error(
            None,
            "the banner is not `%%MatrixMarket matrix coordinate`, then `pattern`, `integer` or `real`, then "
            "`general` or `symmetric`. Save the graph as such a sparse matrix.",
        )
    header, n, m = _sizes(lines)
    weighted, symmetric = banner[1] != "pattern", banner[2] == "symmetric"
    fields = {name: place for place, name in enumerate(("row", "column", "value")[: 2 + weighted])}
    table = Table(lines, SPACES, [""] * len(fields), header + 1, columns=fields, needed=len(fields))
    parts = [(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))]
    for numbers, cells in table.batches():
        rows, columns = (to_positions(lines, numbers, cells[end], n) for end in ("row", "column"))
        lengths = (
            to_distances(lines, numbers, cells["value"], meaning) if meaning and weighted else np.empty(0)
        )
        parts.append((rows, columns, lengths))
    tails, heads, distances = map(np.concatenate, zip(*parts, strict=True))
    if len(tails) != m:
        raise lines.error(
            header,
            f"the header promises {m:,} entries, but the file has {len(tails):,}. Check that it is whole.",
        )
    if symmetric and both_ways:
        tails, heads, distances = np.r_[tails, heads], np.r_[heads, tails], np.r_[distances, distances]
    used = distances if meaning and weighted else None
    if symmetric or both_ways:
        return Edges(numbered_names(n), tails, heads, used, weighted, not symmetric)
    if one_way_arc(tails, heads, used) is not None:
        log.info(
            "%s: the matrix is not symmetric, so each entry is a link from its row to its column.", lines.path
        )
        return Edges(numbered_names(n), tails, heads, used, weighted, directed=True)
    log.info(
        "%s: the matrix is `general`, but symmetric, so it is undirected without --directed.", lines.path
    )
    kept = tails <= heads
    return Edges(numbered_names(n), tails[kept], heads[kept], None if used is None else used[kept], weighted)


def _sizes(lines: Lines) -> tuple[int, int, int]:
    """The line of the sizes, the number of nodes and the number of entries."""
    number, text = lines.skip_while(lambda text: not text.strip() or is_comment(text))
    words = text.split()
    if len(words) != 3 or not all(map(is_count, words)) or words[0] != words[1]:
        raise lines.error(
            number,
            f"{quoted(text)} is not the sizes of a square matrix, like `34 34 78`. Only that is a graph.",
        )
    check_declared_nodes(lines, number, int(words[0]))
    return number, int(words[0]), int(words[2])
