"""Matrix Market: a banner, a line of sizes, then `row column [value]` for each entry of a square matrix.

scipy's reader takes only clean ASCII, and can end the process on a damaged file.
"""

import logging
import re

import numpy as np

from chromabet.loaders.graphs.edges import Edges, Meaning, numbered_edges, one_way_arc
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
    header, text = lines.skip_while(lambda text: not text.strip() or is_comment(text))
    sizes = text.split()
    if len(sizes) != 3 or not all(map(is_count, sizes)) or sizes[0] != sizes[1]:
        raise lines.error(
            header,
            f"{quoted(text)} is not the sizes of a square matrix, like `34 34 78`. Only that is a graph.",
        )
    weighted, symmetric = banner[1] != "pattern", banner[2] == "symmetric"
    fields = {"a": 0, "b": 1} | ({"weight": 2} if weighted else {})
    rows = Table(lines, SPACES, [""] * len(fields), header + 1, columns=fields, needed=len(fields)).batches()
    arcs = numbered_edges(
        lines, header, int(sizes[0]), int(sizes[2]), "entries", rows, meaning if weighted else None
    )
    tails, heads, distances = arcs.tails, arcs.heads, arcs.distances
    if symmetric and both_ways:
        tails, heads = np.r_[tails, heads], np.r_[heads, tails]
        distances = None if distances is None else np.tile(distances, 2)
    elif not symmetric and not both_ways:
        if symmetric := one_way_arc(tails, heads, distances) is None:
            kept, note = tails <= heads, "`general`, but symmetric, so it is undirected without --directed"
            tails, heads, distances = tails[kept], heads[kept], None if distances is None else distances[kept]
        else:
            note = "not symmetric, so each entry is a link from its row to its column"
        log.info("%s: the matrix is %s.", lines.path, note)
    return Edges(arcs.names, tails, heads, distances, weighted, directed=not symmetric)
