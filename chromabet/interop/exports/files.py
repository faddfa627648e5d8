"""Which format a file's name asks for, and writing it whole or not at all."""

import json
import os
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

from chromabet.engine.errors import InputError
from chromabet.engine.files import check_destination, explaining_failure, replacing
from chromabet.engine.graph import Graph
from chromabet.engine.progress import stage
from chromabet.interop.annotated import Annotated, Column
from chromabet.interop.exports.cx2 import write_cx2
from chromabet.interop.exports.graphml import write_graphml
from chromabet.interop.exports.spreadsheets import check_fits_workbook, write_table, write_workbook

WRITERS: dict[str, Callable[[Annotated, BinaryIO], None]] = {
    ".graphml": write_graphml,
    ".cx2": write_cx2,
    ".tsv": write_table,
    ".xlsx": write_workbook,
}

_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
"""What XML cannot hold, and the carriage return, which readers turn into a line feed."""


def check_export_path(path: Path, graph: Graph | None = None) -> None:
    """Refuse what can be refused before any score is worked out. Ask again once the `graph` is selected."""
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"{path}: the name must say the format. End it in one of {', '.join(WRITERS)}.")
    check_destination(path)
    if graph is not None and path.suffix.lower() == ".xlsx":
        check_fits_workbook(graph)


def write_export(annotated: Annotated, path: Path) -> None:
    check_export_path(path, annotated.graph)
    annotated = _as_text(annotated)
    # A link is written through, and stays a link.
    final = Path(os.path.realpath(path))
    with explaining_failure(path), stage(f"Writing {path.name}"), replacing(final) as file:
        WRITERS[path.suffix.lower()](annotated, file)


def _as_text(annotated: Annotated) -> Annotated:
    """The same with a first column `name`, and with no text that a format could not hold."""
    names = [str(node) for node in annotated.graph.nodes]
    if shared := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"Two nodes are both {shared[0]!r:.60} as text. Rename one to export the graph.")
    colors = set(chain.from_iterable(annotated.graph.colors or ()))
    for text in chain(names, colors, filter(None, annotated.graph.ids or ())):
        if not text or _UNWRITABLE.search(text):
            raise InputError(f"The name {text!r:.60} cannot be exported. Give it printable characters.")
    about = {key: _plain(value) for key, value in annotated.about.items()}
    return replace(annotated, nodes={"name": Column(str, names)} | annotated.nodes, about=about)


def _plain(value: Any) -> str | int | float:
    if isinstance(value, int | float) or (isinstance(value, str) and not _UNWRITABLE.search(value)):
        return value
    return json.dumps(value, default=str)
