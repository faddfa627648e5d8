"""Which nodes matter most?"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from chromabet.api import checks
from chromabet.api.entry import entry_point
from chromabet.api.result import Answered, Row
from chromabet.api.sources import Selecting, Source
from chromabet.colored.flow import Starts
from chromabet.cypher.results import LAST, Properties
from chromabet.engine.answers import Answer
from chromabet.engine.arrays import Offsets
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph, degrees, max_pairs
from chromabet.engine.measures.intervals import Sample, surprise_bars
from chromabet.engine.parallel import thread_count
from chromabet.engine.ranking import LinkNames, rank

if TYPE_CHECKING:
    from chromabet.engine.decomposition.memory import SolvedBlocks

Measure = Literal["betweenness", "closeness", "harmonic", "degree", "edge", "flow", "mcc", "core", "all"]
Method = Literal["auto", "brandes", "blocks"]


class RankingSelection(Selecting, total=False):
    """The options of a selection and of `top`, for the methods that take both."""

    measure: Measure
    endpoints: bool
    normalized: bool
    epsilon: float
    overlap: bool
    approximate: bool
    error: float | None
    confidence: float | None
    seed: int | None
    method: Method
    threads: int | None


def split(options: RankingSelection) -> tuple[Any, Any]:
    """The options that select, and those that rank."""
    ranking = dict(options)
    return {name: ranking.pop(name) for name in Selecting.__annotations__ if name in ranking}, ranking


@entry_point
def top(
    graph: Graph | Source,
    *,
    k: int | None = 10,
    measure: Measure = "betweenness",
    endpoints: bool = False,
    normalized: bool = False,
    epsilon: float = 0.0,
    overlap: bool = False,
    approximate: bool = False,
    error: float | None = None,
    confidence: float | None = None,
    seed: int | None = None,
    method: Method = "auto",
    threads: int | None = None,
) -> "Scores":
    """Rank a graph's nodes, as `chromabet top` does. Parts that cannot hold one of the top `k` may be skipped.

    Parameters
    ----------
    graph
        The graph to rank.
    k
        The length of the ranking; None for every score.
    measure
        `"betweenness"`, or as networkx defines them `"closeness"`, `"harmonic"`, `"degree"`, and
        `"edge"` for the betweenness of links. `"flow"` is described under `flow`. `"mcc"` is maximal clique
        centrality, and `"core"` the core number. `"all"` ranks by betweenness, and its rows also hold degree,
        closeness, MCC, core number and fold change. Of the options below, the others take
        only `threads`, and `"edge"` also `normalized`.
    endpoints, normalized, threads
        As in `betweenness`.
    epsilon
        Above 0, rank the nodes of `reduce(graph, epsilon=epsilon)`. The result is approximate.
    overlap
        With `epsilon`, also work out the exact top 10, and report the share of it that was found.
    approximate, error, confidence, seed
        Sample pairs or sources until, with probability `confidence` (0.95), every normalized score is within
        `error` (0.01). Each row then has a `low` and a `high`. The seed is 0 by default.
    method
        `"auto"` picks a plan, `"brandes"` forces plain Brandes, and `"blocks"` the decomposition.

    Returns
    -------
    Scores
        A mapping from node to score, with the ranking.

    Examples
    --------
    >>> import chromabet as cb
    >>> cb.top(cb.from_edges([("a", "b"), ("b", "c")]), k=1, measure="degree").top()
    [('b', 1.0)]
    """
    source, k, threads = Source.of(graph), checks.length(k), thread_count(threads)
    checks.one_of("method", method, get_args(Method))
    checks.one_of("measure", measure, get_args(Measure))
    epsilon, forced = checks.number("epsilon", epsilon, zero=True), method != "auto"
    if overlap and not epsilon:
        raise InputError("--overlap compares an approximate ranking with the exact one. Add --epsilon.")
    if source.name is not None and measure == "edge":
        raise InputError("--name keeps scores on genes, and --measure edge scores links. Leave one out.")

    options: dict[str, Any] = {"endpoints": bool(endpoints), "normalized": bool(normalized)}
    if measure != "betweenness":
        _refuse(
            f"does not apply to --measure {measure}. Leave it out.",
            endpoints=endpoints,
            normalized=normalized and measure != "edge",
            epsilon=epsilon,
            approximate=approximate,
            method=forced,
        )
        options = {"measure": measure} | ({"normalized": bool(normalized)} if measure == "edge" else {})
    if approximate:
        _refuse("does not go with --approximate. Leave one out.", epsilon=epsilon, method=forced)
        options |= {
            "approximate": True,
            "error": checks.share("error", 0.01 if error is None else error, like=0.01),
            "confidence": checks.share("confidence", 0.95 if confidence is None else confidence, like=0.95),
            "seed": checks.seed(0 if seed is None else seed),
        }
    else:
        sampling = {"error": error, "confidence": confidence, "seed": seed}
        _refuse(
            "says how to sample. Add --approximate.", **{key: v is not None for key, v in sampling.items()}
        )
        options |= {"epsilon": epsilon} if epsilon else {}

    if measure == "flow":
        return replace(_by_flow(source.in_network(), threads), k=k, _seconds=source.seconds)
    selection = source.selection()
    if measure not in ("betweenness", "edge"):
        checks.all_pairs(selection, f"--measure {measure} does not count paths between two sets.")
    if method == "blocks" and selection.reading == "between":
        raise InputError("--method blocks counts all pairs, not those between two sets. Leave it out.")
    if measure == "all":
        from chromabet.api.analyses.hubs import by_every_measure

        return replace(by_every_measure(source, threads), k=k, _seconds=source.seconds)
    depth = k if source.name in (None, LAST) else None  # a named result has every score

    def work() -> Answer:
        from chromabet.engine.scoring import Scoring

        scoring = Scoring(selection.sources, selection.targets, threads, method, bool(overlap), **options)
        return scoring.answer(selection, depth, source.blocks())

    def serves(answer: Answer) -> bool:
        exact_top = answer.details["exact_top"]
        deep_enough = exact_top is None or (depth is not None and depth <= exact_top)
        return deep_enough and not forced and (not overlap or "overlap" in answer.details)

    scores = source.answer(Scores, options, work, serves=serves)
    return replace(scores, k=k, _solved=source.solved, _seconds=source.seconds)


def _by_flow(source: Source, threads: int) -> "Scores":
    graph = source.selection()

    def work() -> Answer:
        from chromabet.engine.scoring import flow_answer

        return flow_answer(graph, *Starts.of(graph), threads)

    def present(_answer: Answer, **rest: Any) -> Scores:
        scores, joined = _answer.scores[0], _answer.scores[1:].T.astype(int)
        return Scores(_answer=Answer(scores, _answer.details), _joined=joined, **rest)

    return source.answer(present, {"measure": "flow"}, work)


def _refuse(why: str, **is_given: object) -> None:
    for name, given in is_given.items():
        if given:
            raise InputError(f"--{name} {why}")


@entry_point
def betweenness(
    graph: Graph,
    *,
    endpoints: bool = False,
    sources: Iterable[Hashable] | None = None,
    targets: Iterable[Hashable] | None = None,
    normalized: bool = False,
    threads: int | None = None,
) -> "Scores":
    """The exact betweenness of every node.

    A node's score is the sum, over pairs of other nodes, of the share of their shortest paths that
    pass through it. An undirected pair counts once, and a pair with no path adds nothing.

    Parameters
    ----------
    graph
        The graph to score.
    endpoints
        Whether a pair also adds 1 to each of its two ends.
    sources, targets
        Count only the pairs of a source and a target. Each is all nodes by default.
    normalized
        Divide by the number of all pairs that could pass through a node, as networkx does.
    threads
        All cores by default. Any number gives the same bits.

    Returns
    -------
    Scores
        A mapping from node to score.

    Examples
    --------
    >>> import chromabet as cb
    >>> square_with_tail = cb.from_edges([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a"), ("d", "e")])
    >>> dict(cb.betweenness(square_with_tail))
    {'a': 1.0, 'b': 0.5, 'c': 1.0, 'd': 3.5, 'e': 0.0}
    """
    selection = checks.a_graph(graph)
    if sources is not None or targets is not None:
        if selection.reading == "between":
            raise InputError("This graph was selected with its own sources and targets. Give them only once.")
        ends = [None if nodes is None else checks.mask_of(graph, nodes) for nodes in (sources, targets)]
        selection = replace(selection, reading="between", sources=ends[0], targets=ends[1])
    return top(selection, k=None, endpoints=endpoints, normalized=normalized, threads=threads)


@entry_point
def backbone(
    graph: Graph, k: int = 1, *, endpoints: bool = False, threads: int | None = None
) -> list[tuple[Hashable, float]]:
    """The `k` nodes of highest betweenness, and any that tie with the last.

    Parameters
    ----------
    graph, endpoints, threads
        As in `betweenness`.
    k
        How many nodes to return, ties aside.

    Returns
    -------
    list of tuple
        Each node with its score, best first. The list is empty if every score is zero.

    Examples
    --------
    >>> import chromabet as cb
    >>> cb.backbone(cb.from_edges([(1, 2), (2, 3), (3, 4)]))
    [(2, 2.0), (3, 2.0)]
    """
    return top(graph, k=checks.whole_number("k", k), endpoints=endpoints, threads=threads).top()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Scores(Answered, Mapping[Hashable, float]):
    """A read-only mapping from node to score, with all that it takes to repeat the run.

    Under the measure "edge" the keys are pairs of nodes, in either order unless the graph is directed.

    Attributes
    ----------
    graph
        The graph that was ranked.
    k
        The length of the ranking that was asked for; None for all of it.
    name
        The name under which the scores stand on the nodes in Neo4j, if they do.
    measure
        What the scores are.
    backbone
        The nodes with the highest betweenness. There is none if every score is zero, or under another measure.
    complete
        False if the search for a top k left out nodes that could not reach it. The mapping then lacks those.
    approximate
        Whether the scores are estimates. It is False also for a sampled run that came to need every source.
    plan
        How the scores were worked out, and the seconds that each stage took.
    """

    k: int | None = None
    name: str | None = None
    _solved: "SolvedBlocks | None" = None
    _seconds: dict[str, float] = field(default_factory=dict)
    _joined: Offsets | None = None
    """Under flow, the numbers of the loci that visit each node most."""

    _figure = "ranking"

    def __getitem__(self, node: Hashable) -> float:
        names = self._names
        at = names.position(node) if isinstance(names, LinkNames) else self.graph.positions[node]
        score = float(self._answer.scores[at])
        if score != score:
            raise KeyError(node)
        return score

    def __iter__(self) -> Iterator[Hashable]:
        return (self._names[at] for at in np.flatnonzero(~np.isnan(self._answer.scores)).tolist())

    def __len__(self) -> int:
        return int(np.count_nonzero(~np.isnan(self._answer.scores)))

    def __repr__(self) -> str:
        best = ", ".join(f"{node} {score:.6g}" for node, score in self.top(1)[:3]) or "no backbone"
        return f"<Scores of {len(self):,} {'edges' if self.measure == 'edge' else 'nodes'}: {best}>"

    @property
    def measure(self) -> str:
        return self.options.get("measure", "betweenness")

    @property
    def complete(self) -> bool:
        return self._answer.details["exact_top"] is None

    @property
    def approximate(self) -> bool:
        return "epsilon" in self.options or (self._sample is not None and self._sample.rate < 1)

    @property
    def plan(self) -> dict[str, Any]:
        plan = self._answer.details["plan"]
        return plan | {"seconds": ({} if self.cached else plan["seconds"]) | self._seconds}

    @property
    def columns(self) -> list[str]:
        if self.measure == "edge":
            return ["rank", "node", "score", "source", "target"]
        score = "betweenness" if self.measure == "betweenness" else "score"
        flow = ["role", "joins"] * (self.measure == "flow")
        interval, locus = ["low", "high"] * bool(self._sample), ["locus"] * bool(self.graph.loci)
        return ["rank", "node", score, *interval, "degree", "colors", *locus, *flow]

    @cached_property
    def backbone(self) -> list[Hashable]:
        return [node for node, _ in self.top(1)] if self.measure == "betweenness" else []

    def top(self, k: int | None = None) -> list[tuple[Hashable, float]]:
        """The `k` best nodes with their scores, and any that tie with the last. Ties are in order of name.

        Parameters
        ----------
        k
            By default, the one that was asked for.

        Returns
        -------
        list of tuple
            Each node with its score. If every score is zero, no node is among the best.
        """
        return [(self._names[at], float(self._answer.scores[at])) for at, _ in self._ranked(k)]

    def ranking(self, k: int | None = None) -> list[Row]:
        """The same as `top`, as rows.

        Parameters
        ----------
        k
            By default, the one that was asked for.

        Returns
        -------
        list of dict
            Rows with the keys in `columns`.
        """
        return self._rows(self._ranked(k))

    def to_dict(self) -> dict[str, Any]:
        sample, private = self._sample, ("plan", "exact_top", "sample", "own_pairs")
        return {
            **self.graph.summary(),
            **self._fields("measure options"),
            **{key: value for key, value in self._answer.details.items() if key not in private},
            **({"sources_used": sample.sources, "sources_total": sample.population} if sample else {}),
            **({"pairs_used": sample.pairs} if sample and sample.pairs else {}),
            **self._fields("cached name complete approximate backbone"),
            "ranking": self.ranking(),
        }

    @property
    def _score_name(self) -> str:
        """What frames and exports call the scores. `degree` is a count of links in all of them."""
        names = {"edge": "edge_betweenness", "degree": "degree_centrality", "all": "betweenness"}
        return names.get(self.measure, self.measure)

    @property
    def _renamed(self) -> dict[str, str]:
        return {"score": self._score_name} if "score" in self.columns else {}

    def _leaders(self) -> Sequence[Hashable]:
        return self.backbone

    def _shown(self, name: str | None) -> Properties | None:
        if self.measure == "edge":
            return None
        ids = self.graph.ids or []
        backbone = [key for node in self.backbone if (key := ids[self.graph.positions[node]])]
        return Properties(name or LAST, self.measure, ids, self._answer.scores, backbone)

    @cached_property
    def _names(self) -> Sequence[Hashable]:
        return LinkNames(self.graph) if self.measure == "edge" else self.graph.nodes

    @cached_property
    def _sample(self) -> Sample | None:
        return Sample(**self._answer.details["sample"]) if "sample" in self._answer.details else None

    def _ranked(self, k: int | None) -> list[tuple[int, int]]:
        k = self.k if k is None else checks.whole_number("k", k)
        if k is not None and not self.complete and k > self._answer.details["exact_top"]:
            raise InputError(
                f"Only the top {self._answer.details['exact_top']} were worked out. Ask again with k={k}."
            )
        return (
            rank(self._answer.scores, self._names, k) if k is None or (self._answer.scores > 0).any() else []
        )

    def _rows(self, ranked: list[tuple[int, int]] | None = None) -> list[Row]:
        ranked = rank(self._answer.scores, self._names) if ranked is None else ranked
        positions = [at for at, _ in ranked]
        names, scores = [self._names[at] for at in positions], self._answer.scores[positions]
        columns: list[list[Any]] = [[place for _, place in ranked], names, scores.tolist()]
        if isinstance(self._names, LinkNames):
            links = [self._names[at] for at in positions]
            columns[1] = [f"{source} - {target}" for source, target in links]
            columns += [source for source, _ in links], [target for _, target in links]
        else:
            if self._sample:
                columns += self._intervals(self._sample, positions)
            columns += (
                degrees(self.graph)[positions].tolist(),
                list(map(self.graph.shown_colors, positions)),
            )
            columns += [[self.graph.loci[at] for at in positions]] if self.graph.loci else []
            if self._joined is not None and self.graph.selected is not None:
                loci = Starts.of(self.graph).names(self.graph)
                columns += (
                    ["selected" if flag else "connector" for flag in self.graph.selected[positions]],
                    [[loci[at] for at in row if at >= 0] for row in self._joined[positions].tolist()],
                )
        keys = self.columns
        return [dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)]

    def _intervals(self, sample: Sample, positions: list[int]) -> list[list[float]]:
        """The low ends and the high ends."""
        endpoints = self.options["endpoints"]
        scale = max_pairs(self.graph, with_ends=endpoints) if self.options["normalized"] else 1.0
        known = np.array(self._answer.details["own_pairs"])[positions] if endpoints else 0
        scores = self._answer.scores[positions]
        estimates = np.maximum(scores * scale - known, 0)
        ends = sample.intervals(estimates, surprise_bars(self.graph, sample.risk)[positions])
        low, high = ((end + known) / scale for end in ends)
        return [np.minimum(low, scores).tolist(), np.maximum(high, scores).tolist()]
