"""A graph with columns of values on its nodes and links: what every export and conversion is made from."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from chromabet.colored.differential.choosing import properties_of
from chromabet.colored.selection import Selection
from chromabet.engine.graph import degrees, edge_list


class Column(NamedTuple):
    kind: type
    """`str`, `int`, `float`, `bool`, or `list` for lists of names."""
    values: list[Any]
    """None is a missing value."""


Columns = dict[str, Column]


@dataclass(frozen=True)
class Annotated:
    """Node columns are in the order of `graph.nodes`, and link columns in that of `edge_list`."""

    graph: Selection
    nodes: Columns
    links: Columns
    about: dict[str, Any] = field(default_factory=dict)
    """What was asked, and of which graph."""
    score: str | None = None
    """The column, of the nodes or of the links, that `rank` goes by."""

    @classmethod
    def of(cls, graph: Selection) -> "Annotated":
        """What a graph knows of itself."""
        nodes = {"degree": Column(int, degrees(graph).tolist())}
        if graph.ids is not None and any(graph.ids):
            nodes["store_id"] = Column(str, [each or "" for each in graph.ids])
        if graph.loci is not None:
            nodes["locus"] = Column(str, [each or "" for each in graph.loci])
        if graph.colors is not None:
            nodes["colors"] = Column(list, list(map(graph.shown_colors, range(graph.n_nodes))))
        for color, changes in graph.changes.items():
            measured = [changes.get(node, (None, None)) for node in graph.nodes]
            for at, name in enumerate(properties_of(color)):
                nodes[name] = Column(float, [each[at] for each in measured])
        masks = {"is_source": graph.sources, "is_target": graph.targets, "is_selected": graph.selected}
        for name, flags in masks.items():
            if flags is not None:
                nodes[name] = Column(bool, flags.tolist())
        distances = edge_list(graph)[2]
        return cls(graph, nodes, {} if distances is None else {"distance": Column(float, distances.tolist())})

    def ends(self) -> tuple[list[int], list[int]]:
        """The positions of each link's source and target."""
        tails, heads, _ = edge_list(self.graph)
        return tails.tolist(), heads.tolist()

    def each_node(self) -> Iterator[dict[str, Any]]:
        return (_row(self.nodes, at) for at in range(self.graph.n_nodes))

    def each_link(self) -> Iterator[tuple[int, int, dict[str, Any]]]:
        ends = zip(*self.ends(), strict=True)
        return ((tail, head, _row(self.links, at)) for at, (tail, head) in enumerate(ends))

    def link_table(self, names: list[Any]) -> dict[str, list[Any]]:
        """The links' columns, behind their ends as `names` calls them."""
        sources, targets = ([names[at] for at in ends] for ends in self.ends())
        return {"source": sources, "target": targets} | values_of(self.links)


def values_of(columns: Columns) -> dict[str, list[Any]]:
    return {name: column.values for name, column in columns.items()}


def _row(columns: Columns, at: int) -> dict[str, Any]:
    return {name: column.values[at] for name, column in columns.items() if column.values[at] is not None}
