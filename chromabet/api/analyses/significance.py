"""Is a selection, and is each of its genes, more than chance?"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np

from chromabet.api import checks
from chromabet.api.entry import entry_point
from chromabet.api.result import Evidence, Row
from chromabet.api.sources import InMemory, Source, digest, query_of
from chromabet.colored.nulls.pvalues import ALPHA, Verdicts, trials_needed
from chromabet.colored.nulls.recoloring import Coloring
from chromabet.colored.selection import Query, Scope
from chromabet.cypher.results import key_of
from chromabet.engine.answers import Answer
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.parallel import thread_count
from chromabet.engine.ranking import TIE_TOLERANCE, rank

Null = Literal["recolor", "rewire"]

_METHODS = {
    "rewire": "Links were shuffled, keeping degrees and components. Each gene is compared with the genes "
    "of its degree in its component.",
    "between": "Both sets were drawn again, matched by degree. Each gene is compared with itself in every draw.",
    "recolor": "The selection was drawn again, matched by degree. Each selected gene is compared with the "
    "drawn genes of its degree stratum.",
    "widened": " A gene that came in as a neighbor is compared with such neighbors of the same degree.",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Significance(Evidence):
    """A selection's test against chance, and its genes by `excess`: observed less expected betweenness.

    Attributes
    ----------
    graph
        The selection.
    component
        The largest component's `observed` and `expected` size, and `p_value`. The last two are None if the
        selection is the whole network, so that no other can be drawn.
    significant
        The genes with a q-value of at most 0.05, in the ranking's order.
    """

    _figure = "significance"
    _columns = "rank node observed expected excess p_value q_value draws degree"

    def __repr__(self) -> str:
        return f"<Significance by {self.options['null']}: {len(self.significant):,} with q <= {ALPHA}>"

    @property
    def component(self) -> dict[str, Any]:
        return dict(self._answer.details["component"])

    @property
    def significant(self) -> list[Hashable]:
        return [row["node"] for row in self._rows() if row["q_value"] <= ALPHA]

    def _summary(self) -> dict[str, Any]:
        details, significant = self._answer.details, self.significant
        return {
            "method": self._method(),
            "component": self.component,
            "tested": details["tested"],
            "significant": significant,
            "trials_needed": details["trials_needed"],
            "too_few_trials": not significant and details["trials_needed"] > self.options["trials"],
        }

    def _method(self) -> str:
        if self.options["null"] == "rewire":
            return _METHODS["rewire"]
        if self.graph.reading == "between":
            return _METHODS["between"]
        widened = self.graph.reading == "touching" or "neighbors" in self.graph.query
        return _METHODS["recolor"] + _METHODS["widened"] * widened

    def _rows(self, k: int | None = None) -> list[Row]:
        found = Verdicts(*self._answer.scores)
        excess = found.observed - found.expected
        excess[np.abs(excess) <= TIE_TOLERANCE * found.observed] = 0
        # A short list is of genes that carry paths. Thousands of the others may tie.
        listed = excess if k is None else np.where(found.observed > 0, excess, np.nan)
        ranked = rank(listed, self.graph.nodes, k)
        at = [position for position, _ in ranked]
        values = (
            found.observed,
            found.expected,
            excess,
            found.p_values,
            found.q_values,
            found.draws.astype(int),
        )
        return self._gene_rows(at, [place for _, place in ranked], *(each[at].tolist() for each in values))


@entry_point
def significance(
    graph: Graph | Source,
    colors: str | None = None,
    *,
    genes: Iterable[Hashable] | None = None,
    neighbors: int = 0,
    scope: Scope = "within",
    sources: Iterable[Hashable] | None = None,
    targets: Iterable[Hashable] | None = None,
    null: Null | None = None,
    trials: int = 1000,
    seed: int = 0,
    k: int | None = 10,
    threads: int | None = None,
) -> Significance:
    """Test a selection's largest component against degree-matched sets, and each gene's score against a null.

    Parameters
    ----------
    graph
        The whole network, from which the other sets are drawn.
    colors, genes, neighbors, scope
        The selection, as in `select`. By default, the whole graph.
    sources, targets
        In their place, two sets: only the paths from one to the other count.
    null
        `"recolor"` draws degree-matched selections. `"rewire"` shuffles the selection's own links, keeping
        degrees and components; it is the default only if the selection is the whole graph.
    trials, seed
        How many random selections or rewirings to draw, and their seed.
    k
        The length of the ranking; None for every gene.
    threads
        As in `betweenness`.

    Returns
    -------
    Significance
        The test of the selection, and a row for each gene.

    Examples
    --------
    >>> import chromabet as cb
    >>> from itertools import combinations
    >>> cliques = [*combinations(range(8), 2), *combinations(range(8, 16), 2)]
    >>> cb.significance(cb.from_edges([*cliques, (0, "bridge"), ("bridge", 8)])).ranking(1)[0]["node"]
    'bridge'
    """
    if not isinstance(source := graph, Source):
        query = query_of(colors, {"genes": genes, "neighbors": neighbors, "scope": scope})
        source = _in_network(source, query, sources, targets)
    k, coloring = checks.length(k), source.coloring()
    selection = checks.not_empty(source.selection())
    null = ("rewire" if coloring.is_everything else "recolor") if null is None else null
    checks.one_of("null", null, get_args(Null))
    if null == "recolor" and coloring.is_everything:
        raise InputError(
            "The selection is the whole network, so there is no other to draw. "
            "Select a part of it by colors or with --genes, or use --null rewire."
        )
    options: dict[str, Any] = {"null": null, "trials": checks.trials(trials), "seed": checks.seed(seed)}
    run = {"trials": options["trials"], "seed": options["seed"], "threads": thread_count(threads)}

    def work() -> Answer:
        from chromabet.colored.nulls import chance

        component = chance.against_degree_matched_sets(coloring, **run)
        if null == "recolor":
            verdicts, tested = chance.against_recoloring(coloring, **run)
        else:
            verdicts, tested = chance.against_rewiring(selection, **run)
        counts = {"tested": int(tested.sum()), "trials_needed": trials_needed(verdicts, tested, trials)}
        return Answer(np.array(verdicts), {"component": component} | counts)

    def key() -> dict[str, Any]:
        return {"analysis": "significance", **options, "source": digest_of(coloring)}

    return replace(source.answer(Significance, options, work, key=key), _k=k)


def digest_of(coloring: Coloring) -> str:
    sets = [each.nonzero()[0].tolist() for each in coloring.sets]
    return digest([key_of(coloring.network, {}), sets, coloring.reading, coloring.neighbors])


def _in_network(graph: Graph, query: Query, sources: Any, targets: Any) -> InMemory:
    network = checks.not_empty(checks.a_graph(graph))
    if sources is not None or targets is not None:
        if sources is None or targets is None or network.reading == "between":
            raise InputError("Give sources and targets together, and only for a graph that has none yet.")
        ends = checks.mask_of(graph, sources), checks.mask_of(graph, targets)
        network = replace(network, reading="between", sources=ends[0], targets=ends[1])
    if network.reading == "between" and query != Query():
        raise InputError(
            "Paths between two sets cross the whole graph. Leave out colors, genes, neighbors and scope."
        )
    return InMemory(query, network)
