"""Edge lists: two names on a line and perhaps a weight, as in CSV files, SNAP's files and `.cedge` roads."""

import logging
from collections.abc import Sequence

import numpy as np

from chromabet.engine.phrases import counted
from chromabet.loaders.graphs.attributes import COLOR_ROLES, ColorColumns, ColorNames
from chromabet.loaders.graphs.edges import Edges, Meaning, Positions, number_ends, to_distances
from chromabet.loaders.graphs.links import find_links, link_batches, report_links, with_both_ends
from chromabet.loaders.numbers import is_count
from chromabet.loaders.tables.table import Table
from chromabet.loaders.text import Lines

log = logging.getLogger(__name__)


def read_edge_list(
    lines: Lines, columns: Sequence[str] | None, meaning: Meaning | None, wanted: ColorNames
) -> Edges:
    """The weights are parsed only if they have a `meaning`."""
    table, positions = find_links(lines, columns, meaning), Positions[str]()
    ends, distances, colors = [np.empty(0, np.int32)], [np.empty(0)], ColorColumns(table, wanted)
    has_weights = "weight" in table.columns
    if "row" in table.columns:
        positions.update(
            {name: at for at, name in enumerate(dict.fromkeys(filter(None, table.headings[1:])))}
        )
        has_weights = bool(meaning) or any(
            cell not in ("", "0", "1") for row in table.sample for cell in row[1:]
        )
    for batch in link_batches(table):
        numbers, cells = with_both_ends(lines, batch, table.tally)
        ends.append(number_ends(positions, lines, numbers, cells))
        colors.add(cells, ends[-1])
        if meaning and has_weights:
            distances.append(to_distances(lines, numbers, cells["weight"], meaning))
    if not positions:
        raise lines.error(None, "there is no edge under the header. Check the file.")
    both = np.concatenate(ends)
    edges = Edges(
        *(list(positions), both[0::2].copy(), both[1::2].copy()),
        np.concatenate(distances) if meaning and has_weights else None,
        has_weights,
        node_colors=colors.of_nodes(len(positions)),
        edge_colors=colors.of_edges(),
    )
    report_links(table, {"weight": f"the {meaning}s" if meaning else "", **COLOR_ROLES})
    for reason, count in table.tally.skipped.items():
        log.info("%s: skipped %s: %s.", lines.path, counted(count, "row"), reason)
    if not table.header_line:
        _warn_of_size_line(table, edges)
    return edges


def _warn_of_size_line(table: Table, edges: Edges) -> None:
    """Some edge lists, and all METIS files, open with their counts of nodes and edges."""
    first = edges.names[edges.tails[0]], edges.names[edges.heads[0]]
    if not all(map(is_count, first)) or table.columns["a"] != 0:
        return
    (n, m), rows = map(int, first), len(edges.tails) - 1
    if (m == rows and n >= len(edges.names) - 2 and rows > 2) or (n == rows and 2 * m == n * table.width):
        log.warning(
            "%s:%d: read '%d %d' as an edge, but it may give the counts of nodes and edges. "
            "If so, put # before it, or name a METIS file *.graph.",
            *(table.lines.path, table.first_line, n, m),
        )
