"""A `Graph` as a tab-separated edge list, which `read_edges` reads back."""

import gzip
import re
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path

import numpy as np

from chromabet.colored.records import MAX_NAME_LENGTH
from chromabet.colored.spellings import visible
from chromabet.engine.errors import InputError
from chromabet.engine.files import check_replaceable, explaining_failure, replacing
from chromabet.engine.graph import Graph, degrees, edge_list
from chromabet.engine.progress import stage
from chromabet.loaders.graphs.links import SIGNATURE
from chromabet.loaders.paths import AnyPath
from chromabet.loaders.tables.cells import COMMENT_MARKS
from chromabet.loaders.text import format_suffix, quoted

_OTHER_FORMATS = (".csv", ".gml", ".graphml", ".graph", ".metis", ".gr", ".cedge", ".net", ".sif", ".xlsx")
_ROWS_PER_WRITE = 100_000


def write_edge_list(graph: Graph, path: AnyPath) -> None:
    """Write each edge once, with its distance in full if it has one. A name ending in `.gz` is gzipped.

    A node without edges is written as a self-loop. The file appears whole or not at all.
    """
    path = Path(path)
    if format_suffix(path) in _OTHER_FORMATS or not path.name:
        raise InputError(f"{path}: the graph is written as a tab-separated list. Name it *.tsv or *.tsv.gz.")
    check_replaceable(path)
    cells = [_cell(visible(str(node))) for node in graph.nodes]
    if len(set(cells)) < len(cells):
        raise InputError(
            "Two nodes have the same name as text, like 1 and '1'. Rename one to write the graph."
        )
    packed = path.suffix.lower() == ".gz"
    with (
        explaining_failure(path),
        replacing(path) as file,
        gzip.GzipFile("", "wb", 4, file, mtime=0) if packed else nullcontext(file) as stream,
    ):
        for text in _texts(graph, cells, f"Writing {path.name}"):
            stream.write(text.encode())


def _cell(name: str) -> str:
    if not 0 < len(name) <= MAX_NAME_LENGTH or re.search("[\0\x1b\r\n\ufeff\ud800-\udfff]", name):
        raise InputError(
            f"The node {quoted(name)} cannot be written. Give it a name of 1 to {MAX_NAME_LENGTH:,} "
            "characters on one line."
        )
    if name != name.strip() or name.startswith(COMMENT_MARKS) or "\t" in name or '"' in name:
        return '"' + name.replace('"', '""') + '"'
    return name


def _texts(graph: Graph, cells: list[str], label: str) -> Iterator[str]:
    options = " --directed" * graph.directed + " --weights distance" * graph.weighted
    yield SIGNATURE + (f": read it with{options}\n" if options else "\n")
    yield "# source\ttarget" + "\tdistance" * graph.weighted + "\n"
    names = np.array(cells, object)
    tails, heads, distances = edge_list(graph)
    with stage(label, len(tails)) as advance:
        for start in range(0, len(tails), _ROWS_PER_WRITE):
            rows = slice(start, start + _ROWS_PER_WRITE)
            columns = [names[tails[rows]].tolist(), names[heads[rows]].tolist()]
            if distances is not None:
                columns.append(list(map(repr, distances[rows].tolist())))
            yield "\n".join(map("\t".join, zip(*columns, strict=True))) + "\n"
            advance(len(columns[0]))
    yield "".join(f"{name}\t{name}" + "\t1" * graph.weighted + "\n" for name in names[degrees(graph) == 0])
