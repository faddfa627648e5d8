"""Why is a gene in a selection, and why does it rank where it does?"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from chromabet.api import checks
from chromabet.api.analyses.significance import Tested
from chromabet.api.analyses.top import top
from chromabet.api.entry import entry_point
from chromabet.api.groups.members import problem_of
from chromabet.api.result import Result, Row
from chromabet.api.sources import Source, Stored
from chromabet.colored.expressions import Atom, spell
from chromabet.colored.flow import Starts
from chromabet.colored.graph import ColoredGraph
from chromabet.colored.provenance import MANY_TRAITS
from chromabet.colored.selection import Query, Selection, chosen_nodes, node_word
from chromabet.cypher.provenance import catalog_rows, networks_of
from chromabet.engine.arrays import Floats
from chromabet.engine.graph import Graph, degrees, undirected
from chromabet.engine.parallel import thread_count
from chromabet.engine.phrases import abridged, counted
from chromabet.engine.ranking import rank

_ROLES = {
    "selected": "is selected",
    "from": "is put in the first set",
    "to": "is put in the second set",
    "shared": "is put in both sets",
    "neighbor": "is not selected itself, and came in as a neighbor",
    "connector": "is not selected, and is ranked as part of the whole network",
}
_OUTSIDERS = "neighbor", "connector"
_TO_SEE_IT = "To see how it joins the selected genes through the whole network, add --measure flow."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Explanation(Result):
    """Why a gene is in a selection, and what its score is made of. Its table has a row for each partner.

    Attributes
    ----------
    graph, node, locus
        The graph that was ranked, the gene, and its band.
    role, colors
        The gene is `selected`, a `neighbor` or a `connector`; between two sets it may be `from`, `to` or `shared`.
        `colors` are those of the query's colors and traits that it has.
    associations
        The Catalog's rows that tie it to the query's traits and colors, or to any if the query names none. Each has
        the `trait`, `snp`, `p_value` and `pubmed` id, whether the SNP is `in_gene`, and the number of `row_traits`.
    rank, score
        As in `top`. They are None if the chosen networks give the gene no link.
    partners, links
        The genes that it is linked to, the best first. `links` has their ranks and scores, and the loaded
        `networks` that hold each link.
    pairs
        The pairs that it joins most, each with its part of the `score`. Under betweenness they are the partners
        just before and after it on a path, and under flow they are loci. None if the graph is too large to trace.
    reason, standing
        In sentences, why it is in the selection, and where it ranks.
    """

    graph: Selection
    node: Hashable
    locus: str | None
    role: str
    colors: list[str]
    associations: list[Row]
    rank: int | None
    score: float | None
    links: list[Row]
    pairs: list[Row] | None

    _figure = "joins"
    _columns = "rank node score locus networks"

    def __repr__(self) -> str:
        return f"<Explanation: {self.reason} {self.standing}>"

    @property
    def partners(self) -> list[Hashable]:
        return [row["node"] for row in self.links]

    @property
    def reason(self) -> str:
        gene = f"{self.node}, in {self.locus}," if self.locus else self.node
        through = f" by {abridged(self.colors)}" if self.colors and self.role not in _OUTSIDERS else ""
        sentences, rows = [f"{gene} {_ROLES[self.role]}{through}."], self.associations
        if not rows:
            return sentences[0]
        traits = abridged(dict.fromkeys(row["trait_name"] for row in rows), 3)
        if any(row["line"] is None for row in rows):
            return (
                f"{sentences[0]} The Catalog ties it to {traits}. An earlier release loaded it, and kept only the "
                "best p-values: load the file again to see the SNPs and the papers."
            )
        count = len({(row["dataset"], row["line"]) for row in rows})
        papers = len({row["pubmed"] for row in rows} - {None})
        cited = f", from {counted(papers, 'paper')}" if papers else ""
        sentences.append(f"The Catalog ties it to {traits} in {counted(count, 'row')}{cited}.")
        if all(row["in_gene"] is False for row in rows):
            sentences.append("No SNP of these lies inside it, so the signal may be another gene's.")
        if all(row["row_traits"] > MANY_TRAITS for row in rows):
            sentences.append(
                f"{'Each of these rows' if count > 1 else 'That row'} lists more than {MANY_TRAITS} traits, "
                "and its SNP may bear on only one of them."
            )
        return " ".join(sentences)

    @property
    def standing(self) -> str:
        graph, word, measure = self.graph, node_word(self.graph), self.options["measure"]
        if self.score is None:
            return "The chosen networks give it no link, so it has no rank."
        if not self.score:
            why_not = "no shortest path that counts passes through it"
            if measure == "flow":
                why_not = "the walks of no two loci meet at it"
            elif len(self.links) < 2:
                why_not = (
                    f"it has {'only one' if self.links else 'no'} partner here, so no path passes through it"
                )
            return f"Its {measure} is 0, because {why_not}."
        sizes = degrees(undirected(graph))
        more = int((sizes > len(self.links)).sum())
        hubs = f"{counted(more, word)} {'has' if more == 1 else 'have'}" if more else f"no {word} has"
        beside = sum(row["locus"] == self.locus for row in self.links) if self.locus else 0
        return (
            f"It ranks {self.rank:,} of {graph.n_nodes:,} by {measure}, with a score of {self.score:,.6g}. "
            f"It has {counted(len(self.links), 'partner')} here, and {hubs} more."
            + f" Its own locus holds {beside:,} of them, which may be there for the same signal."
            * bool(beside)
        )

    def to_dict(self) -> dict[str, Any]:
        return self.graph.summary() | self._fields(
            "options node locus role colors reason standing associations rank score partners links pairs"
        )

    def _rows(self) -> list[Row]:
        return self.links


@entry_point
def why(
    graph: Graph | Source,
    gene: Hashable,
    *,
    measure: Tested = "betweenness",
    k: int | None = 10,
    threads: int | None = None,
) -> Explanation:
    """Say why a node ranks where it does. For the Catalog's rows behind a stored gene, use `Database.why`.

    Parameters
    ----------
    graph
        The graph that is ranked.
    gene
        One of its nodes.
    measure
        `"betweenness"`. `Database.why` also takes `"flow"`, which needs the whole network.
    k
        How many pairs to list; None for all. All of them add up to the score.
    threads
        As in `betweenness`.

    Returns
    -------
    Explanation
        The node's rank, its partners, and the pairs that it joins most.

    Examples
    --------
    >>> import chromabet as cb
    >>> found = cb.why(cb.from_edges([("a", "b"), ("b", "c"), ("c", "d"), ("b", "e")]), "b", k=1)
    >>> found.score, found.partners, found.pairs
    (5.0, ['c', 'a', 'e'], [{'first': 'a', 'second': 'c', 'score': 2.0}])
    """
    source, k, threads = Source.of(graph), checks.length(k), thread_count(threads)
    checks.one_of("measure", measure, get_args(Tested))
    ranked = source.in_network() if measure == "flow" else source
    selection, (node, *namesakes) = ranked.selection(), ranked.resolve([gene], "refuse")[gene]
    if namesakes or node not in selection.unlinked:
        (node,) = ranked.members([gene], _TO_SEE_IT if _could_flow(selection) else "")

    colored, query = source.bound()
    at, named = colored.nodes.index(node), query.selecting_atoms
    atoms: list[Atom] = [atom for atom in named if colored.matching(atom)[at]]
    associations, networks = list[Row](), dict[str, list[str]]()
    if isinstance(source, Stored) and node_word(selection) == "gene" and colored.ids and colored.ids[at]:
        key, wanted = str(colored.ids[at]), atoms if named else None
        associations, networks = source.read(lambda tx: (catalog_rows(tx, key, wanted), networks_of(tx, key)))

    standing: dict[str, Any] = {"rank": None, "score": None, "links": [], "pairs": []}
    if (position := selection.positions.get(node)) is not None:
        scores = top(ranked, k=None, measure=measure, threads=threads)
        values, plain = scores._answer.scores, undirected(selection)
        places, score = dict(rank(values, selection.nodes)), float(values[position])
        partners = set(plain.indices[plain.indptr[position] : plain.indptr[position + 1]].tolist())
        links = [
            {
                "rank": place,
                "node": selection.nodes[other],
                "score": float(values[other]),
                "locus": selection.loci[other] if selection.loci else None,
                "networks": networks.get(selection.ids[other] or "", []) if selection.ids else [],
            }
            for other, place in places.items()
            if other in partners
        ]
        joined = _pairs_of_loci if measure == "flow" else _pairs_of_partners
        pairs = joined(selection, position, k, threads) if score else []
        standing = {"rank": places[position], "score": score, "links": links, "pairs": pairs}
    return Explanation(
        graph=selection,
        node=node,
        locus=colored.loci[at] if colored.loci else None,
        role=_role(colored, query, at, selection),
        colors=list(map(spell, atoms)),
        associations=associations,
        options={"measure": measure},
        **standing,
    )


def _could_flow(graph: Selection) -> bool:
    is_a_part = graph.query.keys() & {"colors", "genes"} and "neighbors" not in graph.query
    return bool(is_a_part) and graph.reading == "within"


def _role(colored: ColoredGraph, query: Query, at: int, graph: Selection) -> str:
    if graph.sources is None or graph.targets is None:
        outsider = "connector" if graph.reading == "flow" else "neighbor"
        return "selected" if chosen_nodes(colored, query)[at] else outsider
    position = graph.positions.get(colored.nodes[at])
    ends = widened = [position is not None and flags[position] for flags in (graph.sources, graph.targets)]
    if query.sources is not None:
        ends = [colored.matching(expr)[at] for expr in (query.sources, query.targets)]
    if any(ends):
        return "shared" if all(ends) else "from" if ends[0] else "to"
    return "neighbor" if any(widened) else "connector"


def _pairs_of_partners(graph: Selection, node: int, k: int | None, threads: int) -> list[Row] | None:
    from chromabet.engine.measures.joins import joined_pairs

    if (found := joined_pairs(problem_of(graph, False, threads), node)) is None:
        return None
    firsts, seconds, parts = found
    return [
        {"first": graph.nodes[firsts[at]], "second": graph.nodes[seconds[at]], "score": float(parts[at])}
        for at in _largest(parts, k)
    ]


def _pairs_of_loci(graph: Selection, node: int, k: int | None, threads: int) -> list[Row]:
    from chromabet.engine.measures.flow import Walks

    starts = Starts.of(graph)
    firsts, seconds, parts = Walks.of(graph).joined_at(node, *starts, threads)
    loci = starts.names(graph)

    def genes(group: int) -> list[Hashable]:
        return [graph.nodes[at] for at in starts.genes[starts.groups == group].tolist()]

    return [
        {"first": loci[firsts[at]], "second": loci[seconds[at]], "score": float(parts[at])}
        | {"first_genes": genes(firsts[at]), "second_genes": genes(seconds[at])}
        for at in _largest(parts, k)
    ]


def _largest(parts: Floats, k: int | None) -> list[int]:
    """Thousands of pairs may tie, so the list ends at `k`."""
    return np.argsort(-parts, kind="stable")[:k].tolist()
