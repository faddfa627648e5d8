"""The genes and traits that a change bears on, read and written in messages of bounded size.

A change looks only at some colors, its scope, and leaves a node's other colors on the server as they are.
A scope of None is every color.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from chromabet.colored.derive import Node
from chromabet.cypher.runner import Transaction

READ_BATCH = 2_500
"""Nodes in one message."""
WRITE_BATCH = 250_000
"""Nodes and their colors in one message."""

NAME_PROPERTY = {"Gene": "symbol", "Trait": "name"}
IDS = "MATCH (node:Chromabet:{label}) RETURN collect(node.id) AS ids"
READ = """
UNWIND $ids AS id
MATCH (node:Chromabet:{label} {{id: id}})
RETURN collect([id, coalesce(node.{name}, id), node.locus, CASE
    WHEN $scope IS NULL THEN node.colors
    WHEN size($scope) = 0 THEN []
    ELSE [color IN coalesce(node.colors, []) WHERE color IN $scope]
END]) AS nodes
"""
CREATE = "UNWIND $rows AS row CREATE (:Chromabet:{label} {{id: row[0], {name}: row[1], colors: [], locus: row[2]}})"
# A row gives its colors as places in $colors.
UPDATE = """
UNWIND $rows AS row
MATCH (node:Chromabet {{id: row[0]}})
WITH row, node, [at IN row[2] | $colors[at]] AS own,
    CASE WHEN $scoped THEN [color IN coalesce(node.colors, []) WHERE NOT color IN $colors] ELSE [] END AS others
WITH row, node, CASE WHEN size(others) = 0 THEN own
    ELSE COLLECT {{ UNWIND others + own AS color RETURN color ORDER BY color }} END AS colors
SET node.{name} = row[1], node.colors = colors, node.locus = row[3]
"""


@dataclass(frozen=True)
class NodeChanges:
    """Nodes of one label. New ones are made without colors, so that undoing a load sweeps them away."""

    label: str
    scope: list[str] | None
    created: list[tuple[str, str, str | None]]
    updated: dict[str, Node]
    recolored: set[str]
    """The colors that gain or lose nodes."""
    were_there: bool
    """Whether some node had one of those before."""

    @classmethod
    def between(
        cls, label: str, scope: list[str] | None, stored: dict[str, Node], wanted: dict[str, Node]
    ) -> "NodeChanges":
        nodes = sorted(wanted.items())
        created = [(key, node.label, node.locus) for key, node in nodes if key not in stored]
        updated = {key: node for key, node in nodes if node != stored.get(key, node._replace(colors=[]))}
        recolored: set[str] = set()
        for key, node in updated.items():
            old = stored[key].colors if key in stored else []
            recolored.update(set(node.colors).symmetric_difference(old) if old else node.colors)
        were_there = any(not recolored.isdisjoint(node.colors) for node in stored.values())
        return cls(label, scope, created, updated, recolored, were_there)

    def create(self, tx: Transaction) -> None:
        for start in range(0, len(self.created), WRITE_BATCH):
            tx.run(_of(self.label, CREATE), rows=self.created[start : start + WRITE_BATCH])

    def update(self, tx: Transaction) -> None:
        colors = self.scope
        if colors is None:
            colors = sorted(set[str]().union(*(node.colors for node in self.updated.values())))
        for rows in self._batches({color: at for at, color in enumerate(colors)}):
            tx.run(_of(self.label, UPDATE), rows=rows, colors=colors, scoped=self.scope is not None)

    def _batches(self, place: dict[str, int]) -> Iterator[list[Any]]:
        rows, size = list[Any](), 0
        for key, node in self.updated.items():
            rows.append((key, node.label, list(map(place.__getitem__, node.colors)), node.locus))
            size += 1 + len(node.colors)
            if size >= WRITE_BATCH:
                yield rows
                rows, size = [], 0
        if rows:
            yield rows


def read_nodes(
    tx: Transaction, label: str, scope: list[str] | None, ids: Iterable[str] | None = None
) -> dict[str, Node]:
    """Those of these nodes that exist, or else all, each with its colors in the scope."""
    ids = tx.one(_of(label, IDS))["ids"] if ids is None else list(ids)
    nodes, once = {}, dict[str, str]()
    for start in range(0, len(ids), READ_BATCH):
        found = tx.one(_of(label, READ), ids=ids[start : start + READ_BATCH], scope=scope)["nodes"]
        for key, name, locus, colors in found:
            # What an edit by hand has made of the list is mended like any other wrong list.
            colors = colors if isinstance(colors, list) else [colors]
            nodes[key] = Node(name, list(map(once.setdefault, colors, colors)), locus)
    return nodes


def _of(label: str, statement: str) -> str:
    return statement.format(label=label, name=NAME_PROPERTY[label])
