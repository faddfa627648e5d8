"""Labels, weights and colors, from the named attributes or columns of a graph file."""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from chromabet.engine.arrays import Indices
from chromabet.engine.errors import InputError
from chromabet.engine.phrases import abridged
from chromabet.loaders.graphs.edges import COLOR_NAMES, Edges, Meaning, to_distances, weight_name
from chromabet.loaders.tables.headings import find_column, heading_key
from chromabet.loaders.tables.table import Table
from chromabet.loaders.text import Line, Lines, quoted

log = logging.getLogger(__name__)

Attributes = dict[str, Line]
"""By lower-case name, each value as text after the number of its line."""

_PAINT = re.compile(r"(?i)#[0-9a-f]{3,8}|rgba?\(.*")


class ColorNames(NamedTuple):
    """The attributes or columns that the user says hold colors. None: one called `color`, if there is one."""

    nodes: str | None = None
    edges: str | None = None


ANY_COLORS = ColorNames()
COLOR_ROLES = {
    "color": "the edge colors",
    "source color": "the node colors",
    "target color": "the node colors",
}


class MixedEdge(NamedTuple):
    """An edge of a format that gives each its own direction."""

    line: int
    source: str
    target: str
    attributes: Attributes
    directed: bool


class Attributed:
    """Gathers a graph whose nodes have ids, and whose nodes and edges have attributes."""

    def __init__(
        self, lines: Lines, label_names: Sequence[str], edge_color_names: Sequence[str] = ()
    ) -> None:
        self.lines, self.label_names, self.edge_color_names = lines, label_names, edge_color_names
        self.nodes: dict[str, Attributes] = {}
        self.edges: list[tuple[int, Attributes]] = []
        self.directed = False
        self._ends: list[Line] = []

    def add_node(self, number: int, node: str, attributes: Attributes) -> None:
        if node in self.nodes:
            raise self.lines.error(number, f"two nodes have the id {quoted(node)}. Give each its own.")
        self.nodes[self.lines.check_name(number, node)] = attributes

    def add_edge(self, number: int, source: Line, target: Line, attributes: Attributes) -> None:
        self._ends += source, target
        self.edges.append((number, attributes))

    def add_mixed_edges(self, edges: Sequence[MixedEdge]) -> None:
        """Any directed edge makes the graph directed. An undirected one then runs both ways."""
        self.directed |= any(edge.directed for edge in edges)
        for number, source, target, attributes, directed in edges:
            self.add_edge(number, (number, source), (number, target), attributes)
            if self.directed and not directed and source != target:
                self.add_edge(number, (number, target), (number, source), attributes)

    def to_edges(self, meaning: Meaning | None, wanted: ColorNames) -> Edges:
        positions = {node: position for position, node in enumerate(self.nodes)}
        both = np.array([positions.get(node, -1) for _, node in self._ends], np.int32)
        if len(unknown := np.flatnonzero(both < 0)):
            number, node = self._ends[unknown[0]]
            raise self.lines.error(
                number, f"no node has the id {quoted(node)}. Add the node or delete the edge."
            )
        of_edges = [attributes for _, attributes in self.edges]
        key = weight_name((key for attributes in of_edges for key in attributes), meaning)
        distances = None
        if meaning and key:
            numbers, cells = zip(*(given.get(key, (number, "")) for number, given in self.edges), strict=True)
            distances = to_distances(self.lines, numbers, cells, meaning)
        names, naming = self._names()
        weights = f", and the edges' {quoted(key)} as their {meaning}s" if meaning and key else ""
        log.info("%s: took the nodes' %s as their names%s.", self.lines.path, quoted(naming), weights)
        return Edges(
            *(names, both[0::2], both[1::2], distances, key is not None, self.directed),
            self._colors("node", list(self.nodes.values()), wanted.nodes, ()),
            self._colors("edge", of_edges, wanted.edges, self.edge_color_names),
        )

    def _names(self) -> tuple[list[str], str]:
        """Each node's label, else its id, and what the labels are called. If two share a name, all go by ids."""
        keys = [
            key for key in self.label_names if any(key in attributes for attributes in self.nodes.values())
        ]
        names = []
        for node, attributes in self.nodes.items():
            number, label = next((attributes[key] for key in keys if key in attributes), (0, ""))
            names.append(self.lines.check_name(number, label.replace("\n", " ") or node))
        for name, count in Counter(names).most_common(1):
            if count > 1:
                message = "%s: %d nodes are called %s, so all go by their ids."
                log.warning(message, self.lines.path, count, quoted(name))
                return list(self.nodes), "id"
        return names, next(iter(keys), "id")

    def _colors(
        self, noun: str, items: list[Attributes], wanted: str | None, usual: Sequence[str]
    ) -> list[list[str]] | None:
        keys = list(dict.fromkeys(key for attributes in items for key in attributes))
        if wanted is not None and find_column(keys, wanted) is None:
            raise _no_such(self.lines, f"{noun} attribute", wanted, keys)
        for name in (*COLOR_NAMES, *usual) if wanted is None else (wanted,):
            if (place := find_column(keys, name)) is not None:
                cells = [attributes.get(keys[place], (0, ""))[1] for attributes in items]
                if colors := split_colors(self.lines, cells, asked_for=wanted is not None):
                    return colors
        return None


class ColorColumns:
    """Gathers an edge list's `color` column, and its `source_color` and `target_color` columns."""

    def __init__(self, table: Table, wanted: ColorNames) -> None:
        self.lines, self.wanted = table.lines, wanted
        names = COLOR_NAMES if wanted.nodes is None else [wanted.nodes]
        spellings = {"color": list(COLOR_NAMES if wanted.edges is None else [wanted.edges])} | {
            f"{end} color": [each for name in names for each in (end + name, name + end, name + digit)]
            for end, digit in (("source", "1"), ("target", "2"))
        }
        if "row" not in table.columns:
            table.find(spellings)
        if wanted.edges is not None and "color" not in table.columns:
            raise _no_such(table.lines, "column", wanted.edges, table.headings)
        if wanted.nodes is not None and not {"source color", "target color"} & set(table.columns):
            raise _no_such(table.lines, "column", f"source_{wanted.nodes}", table.headings)
        self.edge_cells: list[str] = []
        self.node_cells: defaultdict[int, dict[str, None]] = defaultdict(dict)

    def add(self, columns: dict[str, list[str]], ends: Indices) -> None:
        self.edge_cells += columns.get("color", ())
        for end, field in enumerate(("source color", "target color")):
            if field in columns:
                for node, cell in zip(ends[end::2].tolist(), columns[field], strict=True):
                    self.node_cells[node][cell] = None

    def of_edges(self) -> list[list[str]] | None:
        return split_colors(self.lines, self.edge_cells, asked_for=self.wanted.edges is not None)

    def of_nodes(self, n: int) -> list[list[str]] | None:
        cells = ["|".join(self.node_cells[node]) for node in range(n if self.node_cells else 0)]
        return split_colors(self.lines, cells, asked_for=self.wanted.nodes is not None)


def split_colors(lines: Lines, cells: Iterable[str], *, asked_for: bool) -> list[list[str]] | None:
    """The colors in each cell, or None if there are none. Paint, like `#FF0000`, counts only if asked for."""
    spellings: dict[str, str] = {}

    @cache
    def colors_in(cell: str) -> list[str]:
        if not asked_for and _PAINT.fullmatch(cell.partition("|")[0]):
            return []
        names = filter(None, (" ".join(name.split()) for name in re.split("[|;,]", cell)))
        return sorted({spellings.setdefault(name.casefold(), lines.check_name(None, name)) for name in names})

    colors = list(map(colors_in, cells))
    return colors if spellings or (asked_for and colors) else None


def _no_such(lines: Lines, noun: str, name: str, known: list[str]) -> InputError:
    known = [each for each in known if heading_key(each)]
    return lines.error(
        None, f"there is no {noun} {quoted(name)}. The file has {abridged(known, 12) or 'none'}."
    )
