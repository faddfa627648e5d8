"""Pajek networks: `*Vertices N` with labels, then `*Edges`, `*Arcs`, their `list` forms or a `*Matrix`.

networkx's reader stops at a comment, and takes `*Edges` after an empty `*Arcs` for one-way links.
"""

import re

from chromabet.loaders.graphs.attributes import Attributed, Attributes, MixedEdge
from chromabet.loaders.graphs.edges import check_declared_nodes
from chromabet.loaders.numbers import is_count
from chromabet.loaders.tables.cells import SPACES, is_comment, split_cells
from chromabet.loaders.text import Lines, quoted

MAX_VERTICES = 2_000_000
_BYTES_PER_VERTEX = 500
"""Each vertex has its attributes, so it costs more than a node of a METIS or DIMACS file."""
_SECTIONS = ("network", "vertices", "edges", "arcs", "edgeslist", "arcslist", "matrix")
_NUMBER = re.compile(r"[-+.,\d].*")

Link = tuple[str, str, Attributes]


def read_pajek(lines: Lines) -> Attributed:
    """The graph is directed if it has any arc. Each of its edges is then an arc each way."""
    graph = Attributed(lines, ("label",))
    edges: list[MixedEdge] = []
    section, rows = "", 0
    for number, text in lines:
        words = [] if is_comment(text) else split_cells(text, SPACES)
        if not words:
            continue
        if words[0].startswith("*"):
            section, rows = _begin_section(graph, number, words), 0
        elif section == "vertices":
            _describe_vertex(graph, number, words)
        elif section in ("", "network"):
            raise lines.error(number, f"expected `*Vertices N`, got {quoted(text)}. Put % before a comment.")
        else:
            rows += 1
            links = _links(graph, number, section, words, rows)
            edges += (MixedEdge(number, *link, not section.startswith("edges")) for link in links)
    if any("weight" in edge.attributes for edge in edges):
        for edge in edges:
            edge.attributes.setdefault("weight", (edge.line, "1"))
    graph.add_mixed_edges(edges)
    return graph


def _begin_section(graph: Attributed, number: int, words: list[str]) -> str:
    section = words[0][1:].lower()
    if section not in _SECTIONS or (section == "vertices" and graph.nodes):
        raise graph.lines.error(
            number,
            f"the section {quoted(words[0])} is not read here. Save one network alone, as a .net file.",
        )
    if section == "vertices":
        if len(words) < 2 or not is_count(words[1]):
            raise graph.lines.error(
                number, "the number of vertices is missing. Write it like `*Vertices 34`."
            )
        check_declared_nodes(graph.lines, number, int(words[1]), MAX_VERTICES, _BYTES_PER_VERTEX)
        graph.nodes.update((str(vertex), {}) for vertex in range(1, int(words[1]) + 1))
    return section


def _describe_vertex(graph: Attributed, number: int, words: list[str]) -> None:
    """`1 "label" x y z shape ic Red`: all but the number are optional, and `ic` is the color."""
    attributes = graph.nodes.get(words[0])
    if attributes is None or attributes:
        raise graph.lines.error(
            number,
            f"{quoted(words[0])} is not a new vertex from 1 to {len(graph.nodes):,}. Correct it or the header.",
        )
    attributes["label"] = number, words[1] if len(words) > 1 else ""
    attributes.update(_color(number, words[2:], "ic"))


def _links(graph: Attributed, number: int, section: str, words: list[str], row: int) -> list[Link]:
    if section == "matrix":
        if len(words) != len(graph.nodes):
            raise graph.lines.error(
                number, f"expected {len(graph.nodes):,} values. Write each row on one line."
            )
        filled = [(column, value) for column, value in enumerate(words, 1) if value.strip("0.")]
        return [(str(row), str(column), {"weight": (number, value)}) for column, value in filled]
    if section.endswith("list"):
        return [(words[0], head, {}) for head in words[1:]]
    if len(words) < 2:
        raise graph.lines.error(number, "this link has one end only. Check that the file is whole.")
    weight = {"weight": (number, words[2])} if len(words) > 2 and _NUMBER.fullmatch(words[2]) else {}
    return [(words[0], words[1], weight | _color(number, words[2:], "c"))]


def _color(number: int, words: list[str], key: str) -> Attributes:
    return {"color": (number, words[words.index(key) + 1])} if key in words[:-1] else {}
