"""Which pathways hold more of the backbone than of the rest of the selection?"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from chromabet.api import checks
from chromabet.api.analyses.top import top
from chromabet.api.entry import entry_point
from chromabet.api.gene_sets import Sets, read_named_sets, resolve_sets
from chromabet.api.result import Evidence, Row
from chromabet.api.sources import Source, digest
from chromabet.colored.nulls.pvalues import ALPHA, q_values
from chromabet.engine.answers import Answer
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.parallel import thread_count
from chromabet.engine.phrases import abridged
from chromabet.loaders.paths import printable

Members = dict[str, list[int]]
"""The positions in a graph of each set's genes."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Enrichment(Evidence):
    """The sets that hold a backbone gene, lowest p-value first. `size` counts only genes of the selection.

    Attributes
    ----------
    graph
        The selection, whose genes are the background.
    backbone
        The genes that were tested.
    significant
        The sets with a q-value of at most 0.05.
    """

    _figure = "enrichment"
    _columns = "set size overlap expected p_value q_value genes"

    def __repr__(self) -> str:
        return (
            f"<Enrichment of {len(self.backbone):,} genes: {len(self.significant):,} sets with q <= {ALPHA}>"
        )

    @property
    def backbone(self) -> list[Hashable]:
        return [self.graph.nodes[at] for at in self._answer.details["backbone"]]

    @property
    def significant(self) -> list[str]:
        return [row["set"] for row in self._rows() if row["q_value"] <= ALPHA]

    def _summary(self) -> dict[str, Any]:
        return {
            "method": "One-sided hypergeometric tests of the backbone genes, against the selection's genes.",
            "backbone": self.backbone,
            "background": self.graph.n_nodes,
            "tested": self._answer.details["tested"],
            "significant": self.significant,
        }

    def _rows(self, k: int | None = None) -> list[Row]:
        rows: list[Row] = []
        table = zip(self._answer.details["sets"], self._answer.scores.tolist(), strict=True)
        for (name, hits), (size, *test) in table:
            genes = [self.graph.nodes[at] for at in hits]
            rows.append(dict(zip(self.columns, (name, int(size), len(hits), *test, genes), strict=True)))
        if k is None or k >= len(rows):
            return rows
        return [row for row in rows if row["p_value"] <= rows[k - 1]["p_value"]]


@entry_point
def enrich(
    graph: Graph | Source, sets: Sets, *, k: int = 10, min_size: int = 3, threads: int | None = None
) -> Enrichment:
    """Test whether the `k` genes of highest betweenness fall in a set more often than the graph's others do.

    The background is the graph's nodes, never the genome: against that, any genes of a disease would
    show its pathways. Names match exactly here; `Database.enrich` also knows old names and ids.

    Parameters
    ----------
    graph
        The selection.
    sets
        A GMT file, or a mapping from each set's name to its nodes.
    k
        How many of the best nodes to test, with any that tie with the last.
    min_size
        Sets with fewer genes in the graph are not tested.
    threads
        As in `betweenness`.

    Returns
    -------
    Enrichment
        A row for each set that holds one of those nodes.

    Examples
    --------
    >>> import chromabet as cb
    >>> chain = cb.from_edges(zip("abcdefgh", "bcdefghi"))
    >>> row = cb.enrich(chain, {"middle": ["d", "e", "f", "x"]}, k=3).ranking()[0]
    >>> row["size"], row["overlap"], round(1 / row["p_value"])
    (3, 3, 84)
    """
    source, named = Source.of(graph), read_named_sets(sets)
    k, min_size = checks.whole_number("k", k), checks.whole_number("min_size", min_size)
    selection = checks.not_empty(source.selection())
    members = _members_in(selection, resolve_sets(source, named, "ignore"))
    tested = {name: members[name] for name in sorted(members) if len(members[name]) >= min_size}
    if not tested:
        most = max(map(len, members.values()))
        raise InputError(
            f"No set has {min_size} genes in the selection. Select more, or use --min-size {most}."
        )
    options = {"k": k, "min_size": min_size, "sets": _described(sets)}
    work = partial(_answer, selection, tested, k, thread_count(threads))
    return source.answer(
        Enrichment, options, work, key=lambda: {"analysis": "enrich", **options, "source": digest(members)}
    )


def _members_in(graph: Graph, sets: Mapping[str, list[Any]]) -> Members:
    # A file can only spell the node 7 as "7".
    known = {str(node): at for at, node in enumerate(graph.nodes)} | graph.positions
    members = {name: sorted({known[gene] for gene in genes if gene in known}) for name, genes in sets.items()}
    if not any(members.values()):
        theirs = abridged(next(iter(sets.values()), []), 3) or "none"
        raise InputError(
            f"No gene of the sets ({theirs}) is in the selection ({abridged(graph.nodes, 3)}). "
            "Check that both are of one organism and use one kind of name, or run `chromabet load ids`."
        )
    return members


def _described(source: Sets) -> dict[str, str] | None:
    from chromabet.loaders.text import sha256_of

    if isinstance(source, Mapping) or not Path(source).is_file():
        return None
    return {"file": printable(Path(source).name), "sha256": sha256_of(source)}


def _answer(graph: Graph, sets: Members, k: int, threads: int) -> Answer:
    from scipy.stats import hypergeom

    backbone = [graph.positions[node] for node, score in top(graph, k=k, threads=threads).top() if score > 0]
    if not backbone:
        raise InputError(
            "No shortest path passes through any node, so there is no backbone to test. Select more."
        )
    hits = [[at for at in backbone if at in members] for members in map(set, sets.values())]
    sizes, overlaps = (np.array(list(map(len, each))) for each in (sets.values(), hits))
    # The smallest float stands for any p-value below it.
    p_values = hypergeom.sf(overlaps - 1, graph.n_nodes, sizes, len(backbone)).clip(np.finfo(float).tiny, 1)
    table = np.column_stack([sizes, sizes * len(backbone) / graph.n_nodes, p_values, q_values(p_values)])
    listed = [at for at in np.argsort(p_values, kind="stable").tolist() if hits[at]]
    names = list(sets)
    details = {"backbone": backbone, "tested": len(sets), "sets": [[names[at], hits[at]] for at in listed]}
    return Answer(table[listed], details)
