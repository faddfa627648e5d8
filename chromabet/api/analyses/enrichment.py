"""Which pathways hold more of the backbone, or of the whole selection, than of the other genes?"""

import logging
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np

from chromabet.api import checks
from chromabet.api.analyses.top import top
from chromabet.api.entry import entry_point
from chromabet.api.gene_sets import Sets, SetsFile, named_sets
from chromabet.api.result import Evidence, Row
from chromabet.api.sources import Source, digest
from chromabet.colored.nulls.pvalues import ALPHA, q_values
from chromabet.colored.selection import Query, chosen_nodes, compared_colors, select
from chromabet.engine.answers import Answer
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.parallel import thread_count
from chromabet.engine.phrases import abridged
from chromabet.loaders.paths import printable

log = logging.getLogger(__name__)

Enriched = Literal["top", "selection"]
Members = dict[str, list[int]]
"""The positions in the background of each set's genes."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Enrichment(Evidence):
    """The sets that hold a tested gene, lowest p-value first. `size` counts only genes of the background.

    Attributes
    ----------
    graph
        The selection.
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
        return [self._genes[at] for at in self._answer.details["backbone"]]

    @property
    def significant(self) -> list[str]:
        return [row["set"] for row in self._rows() if row["q_value"] <= ALPHA]

    @property
    def _genes(self) -> Sequence[Hashable]:
        return self._answer.details.get("genes", self.graph.nodes)

    def _summary(self) -> dict[str, Any]:
        details, compared = self._answer.details, "the backbone genes, against the selection's genes"
        if "background" in details:
            measured = (
                details["measured"] and f"the genes that were measured for {abridged(details['measured'])}"
            )
            compared = f"the selected genes, against {measured or 'all genes of the network'}"
        return {
            "method": f"One-sided hypergeometric tests of {compared}.",
            "backbone": self.backbone,
            "background": details.get("background", self.graph.n_nodes),
            "tested": self._answer.details["tested"],
            "significant": self.significant,
        }

    def _rows(self, k: int | None = None) -> list[Row]:
        rows: list[Row] = []
        table = zip(self._answer.details["sets"], self._answer.scores.tolist(), strict=True)
        for (name, hits), (size, *test) in table:
            genes = [self._genes[at] for at in hits]
            rows.append(dict(zip(self.columns, (name, int(size), len(hits), *test, genes), strict=True)))
        if k is None or k >= len(rows):
            return rows
        return [row for row in rows if row["p_value"] <= rows[k - 1]["p_value"]]


@entry_point
def enrich(
    graph: Graph | Source,
    sets: Sets | None = None,
    *,
    set_colors: Iterable[str] = (),
    test: Enriched = "top",
    k: int = 10,
    min_size: int = 3,
    threads: int | None = None,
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
    set_colors
        In place of `sets`, node colors, as in `score_sets`.
    test
        With `"selection"`, `Database.enrich` tests all the selected genes in place of the top ones. The background
        is then the measured genes for a color from `Database.load_de`, and else the network's.
    k
        How many of the best nodes to test, with any that tie with the last.
    min_size
        Sets with fewer genes in the background are not tested.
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
    checks.one_of("test", test, get_args(Enriched))
    source, threads = Source.of(graph), thread_count(threads)
    k, min_size = checks.whole_number("k", k), checks.whole_number("min_size", min_size)
    selected, background, measured = _in_background(source) if test == "selection" else ([], [], [])
    selection = checks.not_empty(source.selection())
    among = "the background" if background else "the selection"
    members = _members_in(
        background or selection.nodes, among, named_sets(source, sets, set_colors, "ignore")
    )
    tested = {name: members[name] for name in sorted(members) if len(members[name]) >= min_size}
    if not tested:
        most = max(map(len, members.values()))
        raise InputError(f"No set has {min_size} genes in {among}. Select more, or use --min-size {most}.")
    options: dict[str, Any] = {"k": k} if test == "top" else {"test": test}
    options |= {"min_size": min_size, "sets": _described(sets)}
    options |= {"set_colors": list(map(str, checks.node_list(set_colors)))} if sets is None else {}

    def work() -> Answer:
        if test == "top":
            return _answer(_backbone(selection, k, threads), selection.n_nodes, tested)
        facts = {"genes": selected, "background": len(background), "measured": measured}
        return _answer(list(range(len(selected))), len(background), tested, **facts)

    def key() -> dict[str, Any]:
        inputs = [members, list(map(str, selected)), len(background), measured] if background else members
        return {"analysis": "enrich", **options, "source": digest(inputs)}

    return source.answer(Enrichment, options, work, key=key)


def _in_background(source: Source) -> tuple[list[Hashable], list[Hashable], list[str]]:
    """The selected genes; the background, which begins with them; and the colors whose measured genes that is."""
    (colored, query), graph = source.network(), checks.not_empty(source.selection())
    checks.all_pairs(graph, "--test selection takes one set of genes.")
    chosen, measured = set(graph.nodes), compared_colors(colored, query)
    if measured:
        # Genes with no link count too: the network's genes are the better studied ones, and so are in more sets.
        chosen.update(compress(colored.nodes, chosen_nodes(colored, query)))
        eligible = compress(colored.nodes, chosen_nodes(colored, Query(query.within, without=query.without)))
        background = [node for node in eligible if all(node in colored.changes[color] for color in measured)]
    else:
        background = list(select(colored, query.network).nodes)
    selected, others = ([node for node in background if (node in chosen) == flag] for flag in (True, False))
    fix = "If the table was cut down to its significant genes, load the whole one."
    if not selected or not others:
        among = "the measured genes" if measured else "the network"
        raise InputError(
            f"The selection holds {'all' if selected else 'none'} of {among}, so there is nothing to compare. "
            + (fix if measured else "Select a part of it by colors or with --genes.")
        )
    if measured and len(selected) > len(others):
        log.warning("Most of the measured genes are selected, which leaves the test little power. %s", fix)
    return selected, selected + others, measured


def _members_in(nodes: Sequence[Hashable], among: str, sets: Mapping[str, Iterable[Hashable]]) -> Members:
    # A file can only spell the node 7 as "7".
    known = {key: at for spelled in (map(str, nodes), nodes) for at, key in enumerate(spelled)}
    members = {name: sorted({known[gene] for gene in genes if gene in known}) for name, genes in sets.items()}
    if not any(members.values()):
        theirs = abridged(next(iter(sets.values()), []), 3) or "none"
        raise InputError(
            f"No gene of the sets ({theirs}) is in {among} ({abridged(nodes, 3)}). "
            "Check that both are of one organism and use one kind of name, or run `chromabet load ids`."
        )
    return members


def _described(source: Sets | None) -> dict[str, str] | None:
    from chromabet.loaders.text import sha256_of

    source = source.path if isinstance(source, SetsFile) else source
    if source is None or isinstance(source, Mapping) or not Path(source).is_file():
        return None
    return {"file": printable(Path(source).name), "sha256": sha256_of(source)}


def _backbone(graph: Graph, k: int, threads: int) -> list[int]:
    backbone = [graph.positions[node] for node, score in top(graph, k=k, threads=threads).top() if score > 0]
    if not backbone:
        raise InputError(
            "No shortest path passes through any node, so there is no backbone to test. Select more."
        )
    return backbone


def _answer(backbone: list[int], background: int, sets: Members, /, **facts: Any) -> Answer:
    from scipy.stats import hypergeom

    place = {at: number for number, at in enumerate(backbone)}
    hits = [sorted(place.keys() & members, key=place.__getitem__) for members in sets.values()]
    sizes, overlaps = (np.array(list(map(len, each))) for each in (sets.values(), hits))
    # The smallest float stands for any p-value below it.
    p_values = hypergeom.sf(overlaps - 1, background, sizes, len(backbone)).clip(np.finfo(float).tiny, 1)
    table = np.column_stack([sizes, sizes * len(backbone) / background, p_values, q_values(p_values)])
    listed = [at for at in np.argsort(p_values, kind="stable").tolist() if hits[at]]
    names = list(sets)
    details = {"backbone": backbone, "tested": len(sets), "sets": [[names[at], hits[at]] for at in listed]}
    return Answer(table[listed], details | facts)
