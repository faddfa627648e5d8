"""Cytoscape's SIF: a node, a relation, then any number of other nodes on each line. A lone name is a node."""

import logging
from collections.abc import Iterator

import numpy as np

from chromabet.colored.records import Tally
from chromabet.engine.phrases import counted
from chromabet.loaders.graphs.attributes import split_colors
from chromabet.loaders.graphs.edges import Edges, Positions
from chromabet.loaders.graphs.links import NO_PARTNER
from chromabet.loaders.tables.cells import Row, detect_delimiter, head_rows, read_rows, trimmed
from chromabet.loaders.tables.contents import is_missing
from chromabet.loaders.tables.headings import end_columns
from chromabet.loaders.tables.table import note_titles
from chromabet.loaders.text import Lines, quoted

log = logging.getLogger(__name__)


def read_sif(lines: Lines) -> Edges:
    """The relations become edge colors."""
    positions, ends, relations, tally = Positions[str](), list[int](), list[str](), Tally()
    for number, (source, *rest) in sif_rows(lines, tally):
        tail = positions[lines.check_name(number, source)]
        for target in rest[1:]:
            ends += tail, positions[lines.check_name(number, target)]
            relations.append(rest[0])
    if tally.skipped:
        log.info("%s: skipped %s: %s.", lines.path, counted(tally.skipped.total(), "row"), NO_PARTNER)
    both, colors = np.array(ends, np.int32), split_colors(lines, relations, asked_for=True)
    return Edges(list(positions), both[0::2], both[1::2], None, False, edge_colors=colors)


def sif_rows(lines: Lines, tally: Tally) -> Iterator[Row]:
    """Rows of one cell, or of three and more."""
    # By the format's own rule, spaces part names only in a file without tabs.
    has_tabs = any("\t" in text.strip() for _, text in lines.head if not text.startswith("#"))
    delimiter = "\t" if has_tabs else detect_delimiter(lines)
    start, resolve = _first_data_line(lines, head_rows(lines, delimiter)), lines.source.resolve
    log.info("%s: read it as SIF: on each line a node, a relation, then the node's partners.", lines.path)
    for number, row in read_rows(lines.blocks, delimiter):
        if number < start:
            continue
        cells, partners = trimmed(row), [name for name in row[2:] if not is_missing(name, resolve)]
        if len(row) == len(cells) == 2 or (len(cells) == 1 and " pp " in cells[0]):
            raise lines.error(
                number,
                f"{quoted(' '.join(cells))} is not a node, a relation and another node. "
                "Part the three alike on every line, or give `--input-format` if this is not SIF.",
            )
        if is_missing(cells[0], resolve) or (len(cells) > 1 and not partners):
            tally.skipped[NO_PARTNER] += 1
        else:
            yield number, cells[:2] + partners


def _first_data_line(lines: Lines, rows: list[Row]) -> int:
    """Past any titles, which have words that no other row has and are not three cells, and past a header."""
    for number, row in rows[:10]:
        cells = trimmed(row)
        others = {cell for _, other in rows if other != row for cell in other}
        is_header = len(cells) == 3 and end_columns(cells) == (0, 2) and cells[0] not in others
        is_prose = len(" ".join(cells).split()) > 1 and (len(cells) != 3 or cells[0].endswith(":"))
        if is_header or not (is_prose and others and others.isdisjoint(cells)):
            note_titles(lines, lines.head[: number - 1 + is_header])
            return number + is_header
    return 0
