"""Is a selection, and is each of its genes, more than chance?"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from chromabet.api import checks
from chromabet.api.entry import entry_point
from chromabet.api.result import Evidence, Row
from chromabet.api.sources import InMemory, Source, digest, query_of
from chromabet.colored.nulls.pvalues import ALPHA, Verdicts, trials_needed
from chromabet.colored.nulls.verdicts import Verdict, verdict_of
from chromabet.colored.selection import Query, Scope, Selection, node_word
from chromabet.cypher.results import key_of
from chromabet.cypher.studies import contents_of
from chromabet.engine.answers import Answer
from chromabet.engine.arrays import Mask
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.parallel import thread_count
from chromabet.engine.ranking import TIE_TOLERANCE, rank

if TYPE_CHECKING:
    from chromabet.colored.differential.contrasts import Contrast
    from chromabet.colored.nulls.recoloring import Coloring

Null = Literal["recolor", "rewire", "mean", "shuffle"]
Tested = Literal["betweenness", "flow"]

MAX_BETWEEN_WORK = 10_000_000
"""Trials times links. Past this, the genes between two sets get no trials unless the user asks for them."""

_METHODS = {
    "rewire": "Links were shuffled, keeping degrees and components. Each gene is compared with the genes "
    "of its degree in its component.",
    "between": "Both sets were drawn again, matched by degree. Each gene is compared with itself in every draw.",
    "recolor": "The selection was drawn again, matched by degree. Each selected gene is compared with the "
    "drawn genes of its degree stratum.",
    "shuffle": "The samples' labels were shuffled, and as many genes were chosen again. Each selected gene is "
    "compared with the chosen genes of its degree stratum.",
    "mean": "Each gene is ranked against its mean score over all degree-matched draws of both sets. "
    "No trials were run for single genes, so a p-value is only an upper bound, the mean over the score.",
    "flow": "The selection was drawn again, matched by degree. The flow of each of the leading genes is compared "
    "with its own in the draws that do not hold it. A selected gene keeps its own locus.",
    "widened": " A gene that came in as a neighbor is compared with such neighbors of the same degree.",
    "loci": " Links inside a locus are left out of these scores",
    "weights": ", and the selected genes of one locus count as one gene",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Significance(Evidence):
    """A selection's test against chance, and its genes by `excess`: observed less expected score.

    Attributes
    ----------
    graph
        The selection.
    passed
        Whether the selection passed its test: `bridge` between two sets, else `module` if the genes' places are
        known or labels were shuffled, else `component`. None if it could not be tested.
    verdict
        The same in sentences, with what to beware of.
    module
        The number of `loci`, the `observed` and `expected` number of linked pairs of them, the `p_value`, and
        whether that `passed`. It is `saturated` if the selection holds nearly all bands. None without places.
        For a color from samples, it counts the largest component's genes, and `shuffled` describes the shuffles.
    bridge
        Between two sets, the `shared` genes, the `p_value` and whether it `passed`. Under `from` and `to` is
        the test of how many loci of that set touch the other. Otherwise None.
    component
        The largest component's `observed` and `expected` size, and `p_value`. The last two are None if the
        selection is the whole network, so that no other can be drawn.
    significant
        The genes with a q-value of at most 0.05, in the ranking's order.
    """

    _figure = "significance"
    _columns = "rank node observed expected excess p_value q_value draws degree"

    def __repr__(self) -> str:
        return (
            f"<Significance: {self._verdict.headline.lower()}; {len(self.significant):,} with q <= {ALPHA}>"
        )

    @property
    def passed(self) -> bool | None:
        return self._verdict.passed

    @property
    def verdict(self) -> str:
        return str(self._verdict)

    @property
    def module(self) -> dict[str, Any] | None:
        return self._tests["module"]

    @property
    def bridge(self) -> dict[str, Any] | None:
        return self._tests["bridge"]

    @property
    def component(self) -> dict[str, Any]:
        return self._tests["component"]

    @property
    def _tests(self) -> dict[str, Any]:
        return named_tests(self.graph, self._answer.details)

    @property
    def _verdict(self) -> Verdict:
        has_places = self._answer.details.get("has_places", False)
        graph, trials = self.graph, self.options["trials"]
        return verdict_of(
            self._tests, trials, node_word(graph), has_places=has_places, compared=graph.compared
        )

    @property
    def significant(self) -> list[Hashable]:
        return [row["node"] for row in self._rows() if row["q_value"] <= ALPHA]

    @property
    def _renamed(self) -> dict[str, str]:
        return {"observed": self.options.get("measure", "betweenness")}

    def _summary(self) -> dict[str, Any]:
        details, significant = self._answer.details, self.significant
        return {
            "method": self._method(),
            **self._fields("passed verdict module bridge component"),
            "has_places": details.get("has_places", False),
            "tested": details["tested"],
            "significant": significant,
            "trials_needed": details["trials_needed"],
            "too_few_trials": not significant and details["trials_needed"] > self.options["trials"],
        }

    def _method(self) -> str:
        null, details = self.options["null"], self._answer.details
        reading = self.graph.reading
        method = _METHODS[reading if null == "recolor" and reading in ("between", "flow") else null]
        if method in (_METHODS["recolor"], _METHODS["shuffle"]) and (
            self.graph.reading == "touching" or "neighbors" in self.graph.query
        ):
            method += _METHODS["widened"]
        if details.get("has_places") and details["component"]["p_value"] is not None and null != "shuffle":
            method += _METHODS["loci"] + _METHODS["weights"] * (null != "rewire") + "."
        return method

    def _rows(self, k: int | None = None) -> list[Row]:
        found = Verdicts(*self._answer.scores)
        excess = found.observed - found.expected
        excess[np.abs(excess) <= TIE_TOLERANCE * found.observed] = 0
        # A short list is of genes that carry paths. Thousands of the others may tie.
        listed = excess if k is None else np.where(found.observed > 0, excess, np.nan)
        if self.graph.reading == "flow":
            listed = np.where(found.draws > 0, listed, np.nan)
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
    measure: Tested = "betweenness",
    null: Null | None = None,
    trials: int = 1000,
    seed: int = 0,
    k: int | None = 10,
    threads: int | None = None,
) -> Significance:
    """Test whether a selection is more connected than chance, and which genes score more than expected.

    Where the genes' places are known, as in the store, the tests count loci and not genes. A color that
    `Database.load_de` made from samples is tested by `Database.significance` against shuffled labels.

    Parameters
    ----------
    graph
        The whole network, from which the other sets are drawn.
    colors, genes, neighbors, scope
        The selection, as in `select`. By default, the whole graph.
    sources, targets
        In their place, two sets: only the paths from one to the other count.
    measure
        The score by which single genes are tested: `"betweenness"`, or `"flow"` as in `flow`.
    null
        `"recolor"` draws degree-matched selections. `"rewire"` shuffles the selection's own links, keeping
        degrees and components; it is the default only if the selection is the whole graph. `"mean"` needs no
        trials, and gives p-values only as bounds; it is the default between two sets in a large network.
        `"shuffle"` shuffles the labels behind a color from samples, and is the default for one.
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
    checks.one_of("measure", measure, get_args(Tested))
    contrasts = _contrasts(source, coloring)
    if null is None and contrasts and measure != "flow":
        null = "shuffle"
    if null == "shuffle" and not contrasts:
        raise InputError(
            "--null shuffle is for a color that `chromabet load de` made from samples, without --from and --to."
        )
    if measure == "flow":
        if null not in (None, "recolor"):
            raise InputError("--measure flow is tested against other selections. Leave out --null.")
        source = source.in_network()
    trials, is_between = checks.trials(trials), coloring.reading == "between" and not coloring.neighbors
    if null is None:
        is_large = trials * selection.n_edges > MAX_BETWEEN_WORK
        null = "rewire" if coloring.is_everything else "mean" if is_between and is_large else "recolor"
    if null == "mean" and not is_between:
        raise InputError(
            "--null mean is for paths between two sets. Add --from and --to, without --neighbors."
        )
    checks.one_of("null", null, get_args(Null))
    if null == "recolor" and coloring.is_everything:
        raise InputError(
            "The selection is the whole network, so there is no other to draw. "
            "Select a part of it by colors or with --genes, or use --null rewire."
        )
    options: dict[str, Any] = {"null": null, "trials": trials, "seed": checks.seed(seed)}
    options |= {"measure": measure} if measure == "flow" else {}
    run: dict[str, Any] = {
        "trials": options["trials"],
        "seed": options["seed"],
        "threads": thread_count(threads),
    }

    def work() -> Answer:
        from chromabet.colored.nulls import chance
        from chromabet.colored.nulls.flow import against_other_flows
        from chromabet.colored.nulls.loci import without_links_inside

        tests, shuffled = selection_tests(source, coloring, genes=null == "shuffle", **run)
        if measure == "flow":
            verdicts, tested = against_other_flows(without_links_inside(source.selection()), **run)
        elif null == "rewire":
            apart = selection if coloring.is_everything else without_links_inside(selection)
            verdicts, tested = chance.against_rewiring(apart, **run)
        else:
            if shuffled:
                verdicts, tested = shuffled
            elif null == "mean":
                verdicts, tested = chance.against_the_mean(coloring.by_locus(), threads=run["threads"])
            else:
                verdicts, tested = chance.against_recoloring(coloring.by_locus(), **run)
            at = [coloring.network.positions[node] for node in selection.nodes]
            verdicts, tested = Verdicts(*np.array(verdicts)[:, at]), tested[at]
        needed = 0 if null == "mean" else trials_needed(verdicts, tested, trials)
        counts = {"tested": int(tested.sum()), "trials_needed": needed}
        return Answer(np.array(verdicts), tests | counts | {"has_places": coloring.network.loci is not None})

    def key() -> dict[str, Any]:
        return {"analysis": "significance", **options, "source": inputs_of(source, coloring)}

    return replace(source.answer(Significance, options, work, key=key), _k=k)


def _contrasts(source: Source, coloring: "Coloring") -> "list[Contrast]":
    """The samples whose labels the test shuffles."""
    return [] if coloring.is_everything or coloring.reading == "between" else source.contrasts()


def selection_tests(
    source: Source, coloring: "Coloring", *, genes: bool = False, trials: int, seed: int, threads: int | None
) -> tuple[dict[str, Any], tuple[Verdicts, Mask] | None]:
    """The `component`, `module` and `bridge` tests. Shuffles of labels can test the `genes` on the way."""
    from chromabet.colored.nulls.chance import against_other_selections

    run: dict[str, Any] = {"trials": trials, "seed": seed, "threads": threads}
    if not (contrasts := _contrasts(source, coloring)):
        return against_other_selections(coloring, **run), None
    from chromabet.colored.nulls.labels import Relabeling, against_shuffled_labels

    relabeling = Relabeling.of(coloring, contrasts, *source.network())
    module, verdicts = against_shuffled_labels(relabeling, genes=genes, **run)
    return against_other_selections(coloring, by_loci=False, **run) | {"module": module}, verdicts


def inputs_of(source: Source, coloring: "Coloring") -> str:
    """A digest of all that a test follows from, besides the selection and its options."""
    samples = contents_of(_contrasts(source, coloring), *source.network())
    return digest([digest_of(coloring), samples]) if samples else digest_of(coloring)


def named_tests(graph: Selection, tests: dict[str, Any]) -> dict[str, Any]:
    """The tests of a selection, with the shared genes by name. Release 0.1 cached only `component`."""
    found = {name: tests.get(name) and dict(tests[name]) for name in ("component", "module", "bridge")}
    if found["bridge"]:
        found["bridge"]["shared"] = [graph.nodes[at] for at in found["bridge"]["shared"]]
    return found


def digest_of(coloring: "Coloring") -> str:
    sets, loci = [each.nonzero()[0].tolist() for each in coloring.sets], coloring.network.loci
    # Without places and without a bridge, what release 0.1 cached still holds.
    since = [] if loci is None and coloring.reading != "between" else [loci and list(loci)]
    return digest([key_of(coloring.network, {}), sets, coloring.reading, coloring.neighbors, *since])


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
