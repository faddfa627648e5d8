"""The links from a group result to its members.

    (:Result {analysis, betweenness})-[:HAS_MEMBER {groups, chromabet: true}]->(:Gene)

`groups` holds the places, from 1, of the result's groups that contain the gene, and `betweenness` is
the score of the first group. Only links with the mark `chromabet` are ours to delete.
"""

from typing import NamedTuple

from chromabet.cypher.runner import Transaction

LINK = """
MATCH (result:Chromabet:Result {id: $id})
UNWIND $members AS member
MATCH (node:Chromabet {id: member.id})
CREATE (result)-[:HAS_MEMBER {groups: member.groups, chromabet: true}]->(node)
"""
UNLINK = """
UNWIND $ids AS id
MATCH (:Chromabet {id: id})-[link:HAS_MEMBER {chromabet: true}]->()
DELETE link
"""
GENES_OF_COLORS = """
MATCH (gene:Chromabet:Gene) UNWIND gene.colors AS color
WITH color, collect(gene.symbol) AS genes WHERE color IN $colors
RETURN color, genes ORDER BY color
"""


class Members(NamedTuple):
    name: str | None
    betweenness: float | None
    groups: dict[str, list[int]]
    """By the id of each member."""


def link(tx: Transaction, result_id: str, members: Members) -> None:
    rows = [{"id": node, "groups": groups} for node, groups in members.groups.items()]
    tx.run(LINK, id=result_id, members=rows)


def unlink(tx: Transaction, result_ids: list[str]) -> None:
    tx.run(UNLINK, ids=result_ids)


def genes_of_colors(tx: Transaction, colors: list[str]) -> dict[str, list[str]]:
    return {row["color"]: row["genes"] for row in tx.run(GENES_OF_COLORS, colors=colors)}
