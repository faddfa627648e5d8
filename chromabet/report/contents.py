"""All that a report says, as plain data."""

from dataclasses import dataclass
from typing import Any

from chromabet.engine.graph import Graph

Document = dict[str, Any]
"""What a result's `to_dict()` returns."""


@dataclass(frozen=True, kw_only=True)
class Contents:
    graph: Graph
    scores: Document
    """Ranks every node. A row has a `score`, `colors` from those below, and perhaps an `id` and a `log_fold`."""
    absent: list[Any]
    """The selected nodes that the graph lacks."""
    k: int
    """How many of the best nodes the figures name."""
    title: str | None
    subject: str
    """The selection in words; empty if it is a whole graph."""
    word: str
    """What a node is: a gene, a trait or just a node."""
    colors: list[str]
    chance: Document | None
    """The selection's tests as `Significance` has them, the fields of their `Verdict`, `trials` and `seed`."""
    notes: list[str]
    """Sentences on what to beware of in the ranking."""
    group: Document | None
    sweep: Document | None
    significance: Document | None
    stability: Document | None
    enrichment: Document | None
    pathways: Document | None
    """The enrichment of the whole selection, against the measured genes."""
    tinted: str | None
    """The color from `load de` whose fold changes the rows hold."""
    studies: list[Document]
    """Each such `color`, its `options` and `comparison`, and its `genes` as: node, log fold, q-value, is chosen."""
    inputs: list[Document]
    """The `name`, `kind`, `file`, `sha256` and `options` of each source of data."""
    checksum: str
    """Of the selected graph."""
    versions: dict[str, str]
    command: str
