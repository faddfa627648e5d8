"""GraphML, written as a stream: networkx's writer would first hold an object for each link."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, BinaryIO
from urllib.parse import quote
from xml.sax.saxutils import escape, quoteattr

from chromabet.interop.annotated import Annotated
from chromabet.interop.cells import cell_text

# The format has no lists, so names are joined by "|".
_TYPES = {str: "string", list: "string", int: "long", float: "double", bool: "boolean"}


def write_graphml(annotated: Annotated, file: BinaryIO) -> None:
    file.writelines(f"{line}\n".encode() for line in _lines(annotated))


def _lines(annotated: Annotated) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    kinds = [("graph", name, type(value)) for name, value in annotated.about.items()]
    for owner, columns in ("node", annotated.nodes), ("edge", annotated.links):
        kinds += ((owner, name, column.kind) for name, column in columns.items())
    for owner, name, kind in kinds:
        yield f'<key id={_key(owner, name)} for="{owner}" attr.name={quoteattr(name)} attr.type="{_TYPES[kind]}"/>'

    yield f'<graph edgedefault="{"directed" if annotated.graph.directed else "undirected"}">'
    yield _data("graph", annotated.about)
    ids = [quoteattr(name) for name in annotated.nodes["name"].values]
    for node, values in zip(ids, annotated.each_node(), strict=True):
        yield f"<node id={node}>{_data('node', values)}</node>"
    for tail, head, values in annotated.each_link():
        yield f"<edge source={ids[tail]} target={ids[head]}>{_data('edge', values)}</edge>"
    yield "</graph>"
    yield "</graphml>"


def _data(owner: str, values: Mapping[str, Any]) -> str:
    return "".join(
        f"<data key={_key(owner, name)}>{escape(cell_text(value))}</data>" for name, value in values.items()
    )


@cache
def _key(owner: str, name: str) -> str:
    """A column's name may hold a user's color."""
    return quoteattr(f"{owner}_{quote(name, safe='').replace('%', '.')}")
