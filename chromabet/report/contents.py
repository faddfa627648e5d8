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
    """Ranks every node. A row has a `score`, and may have an `id`. Its `colors` are among those below."""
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
    inputs: list[Document]
    """The `name`, `kind`, `file`, `sha256` and `options` of each source of data."""
    checksum: str
    """Of the selected graph."""
    versions: dict[str, str]
    command: str
