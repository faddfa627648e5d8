"""Which algorithm scores a graph's nodes or links, and the warning before a run of hours."""

import logging
import time
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np

from chromabet.engine.answers import Answer
from chromabet.engine.arrays import Floats, Mask, Offsets
from chromabet.engine.betweenness import betweenness, pairs_ending_at
from chromabet.engine.components import component_labels
from chromabet.engine.decomposition.memory import SolvedBlocks
from chromabet.engine.decomposition.solve import solve
from chromabet.engine.graph import Graph, degrees, max_pairs
from chromabet.engine.measures.cost import Work, processor_seconds
from chromabet.engine.ranking import rank

log = logging.getLogger(__name__)

OVERLAP_K = 10
HOUR = 3600
LONG_SECONDS = HOUR

Plan = dict[str, Any]


@dataclass(frozen=True)
class Scoring:
    """The checked options of a ranking. `chromabet.top` says what they mean."""

    sources: Mask | None
    targets: Mask | None
    threads: int
    method: Literal["auto", "brandes", "blocks"]
    overlap: bool
    measure: str = "betweenness"
    endpoints: bool = False
    normalized: bool = False
    epsilon: float = 0.0
    approximate: bool = False
    error: float = 0.0
    confidence: float = 0.0
    seed: int = 0

    def answer(self, graph: Graph, k: int | None, solved: SolvedBlocks) -> Answer:
        """Scores that are exact down to rank `k`. `solved` holds blocks to reuse, and gains those solved now."""
        details, start = _components(graph), time.perf_counter()
        if self.measure != "betweenness":
            scores, plan = self._other_measure(graph), _plan(self.measure, start)
        elif self.approximate:
            scores, plan = self._sampled(graph, details), _plan("sampling", start)
        elif self.epsilon:
            scores, plan = self._on_spanner(graph, details)
        else:
            scores, plan = self._betweenness(graph, k, solved)
        if self.normalized:
            scores = scores / max_pairs(graph, with_ends=self.endpoints or self.measure == "edge")
        return Answer(scores, details | {"exact_top": k if np.isnan(scores).any() else None, "plan": plan})

    def _betweenness(
        self, graph: Graph, k: int | None, solved: SolvedBlocks | None = None
    ) -> tuple[Floats, Plan]:
        shared: dict[str, Any] = {"endpoints": self.endpoints, "threads": self.threads}
        all_pairs = self.sources is None and self.targets is None
        in_blocks = all_pairs and self.method != "brandes" and not graph.directed
        self._warn_if_long(graph, "blocks" if in_blocks else "brandes")
        if all_pairs:
            solution = solve(graph, k=k, method=self.method, solved=solved, **shared)
            return solution.scores, asdict(solution.plan)
        start = time.perf_counter()
        return betweenness(graph, sources=self.sources, targets=self.targets, **shared), _plan(
            "brandes", start
        )

    def _sampled(self, graph: Graph, details: dict[str, Any]) -> Floats:
        from chromabet.engine.measures.sampling import sampled_betweenness

        scores, sample = sampled_betweenness(
            graph,
            sources=self.sources,
            targets=self.targets,
            threads=self.threads,
            error=self.error,
            confidence=self.confidence,
            seed=self.seed,
        )
        details["sample"] = asdict(sample)
        if not self.endpoints:
            return scores
        # The pairs that end at a node are counted exactly, so they move its interval and do not widen it.
        own_pairs = pairs_ending_at(graph, self.sources, self.targets, self.threads)
        details["own_pairs"] = own_pairs.astype(np.int64).tolist()
        return scores + own_pairs

    def _on_spanner(self, graph: Graph, details: dict[str, Any]) -> tuple[Floats, Plan]:
        from chromabet.engine.reduction import reduce

        start = time.perf_counter()
        spanner = reduce(graph, epsilon=self.epsilon, threads=self.threads)
        seconds = time.perf_counter() - start
        details["edges_after"] = spanner.n_edges
        scores, plan = self._betweenness(spanner, None)
        if self.overlap:
            exact, _ = self._betweenness(graph, OVERLAP_K)
            ours, theirs = ({at for at, _ in rank(each, graph.nodes, OVERLAP_K)} for each in (scores, exact))
            details["overlap"] = len(ours & theirs) / len(theirs) if theirs else 1.0
        return scores, plan | {"seconds": {"reduce": seconds} | plan["seconds"]}

    def _other_measure(self, graph: Graph) -> Floats:
        """A score for each node, or under "edge", a raw one for each edge."""
        if self.measure == "degree":
            return degrees(graph) / (graph.n_nodes - 1) if graph.n_nodes > 1 else np.ones(graph.n_nodes)
        if self.measure in ("mcc", "core"):
            from chromabet.engine.measures.cliques import clique_centrality, core_numbers

            return (
                core_numbers(graph)
                if self.measure == "core"
                else clique_centrality(graph, threads=self.threads)
            )
        if self.measure == "edge":
            from chromabet.engine.measures.edges import edge_betweenness

            self._warn_if_long(graph, "edges")
            return edge_betweenness(graph, sources=self.sources, targets=self.targets, threads=self.threads)
        from chromabet.engine.measures.closeness import closeness, harmonic

        self._warn_if_long(graph, "distances")
        return (closeness if self.measure == "closeness" else harmonic)(graph, threads=self.threads)

    def _warn_if_long(self, graph: Graph, work: Work) -> None:
        floor = LONG_SECONDS * self.threads
        seconds = processor_seconds(graph, work, self.sources, self.targets, floor=floor) / self.threads
        if seconds > LONG_SECONDS:
            advice = "`top --approximate` samples the paths instead, and gives each score an interval."
            if work in ("distances", "edges"):
                advice = "Select a smaller part, or rank nodes by betweenness with `top --approximate`."
            hours = float(f"{seconds / HOUR:.1g}")
            log.warning("This exact run may take hours: very roughly %s. %s", f"{hours:,g} h", advice)


def flow_answer(graph: Graph, nodes: Offsets, groups: Offsets, threads: int) -> Answer:
    """The first row holds the scores, and the others the groups that visit each node most."""
    from chromabet.engine.measures.flow import Walks

    details, start = _components(graph), time.perf_counter()
    scores, joined = Walks.of(graph).flow(nodes, groups, threads)
    details |= {"loci": int(groups.max(initial=-1)) + 1, "exact_top": None, "plan": _plan("flow", start)}
    return Answer(np.vstack((scores, joined.T)), details)


def hub_answer(graph: Graph, threads: int, solved: SolvedBlocks) -> Answer:
    """Rows of betweenness, closeness, MCC and core numbers. Past its limit MCC is NaN, and the details say why."""
    from chromabet.engine.measures.cliques import TooManyCliques

    rows, refusal, start = [], None, time.perf_counter()
    for measure in "betweenness", "closeness", "mcc", "core":
        try:
            rows.append(
                Scoring(None, None, threads, "auto", False, measure).answer(graph, None, solved).scores
            )
        except TooManyCliques as error:
            refusal = str(error)
            rows.append(np.full(graph.n_nodes, np.nan))
    details = {"mcc_refused": refusal, "exact_top": None, "plan": _plan("all", start)}
    return Answer(np.array(rows), _components(graph) | details)


def _components(graph: Graph) -> dict[str, Any]:
    sizes = np.bincount(component_labels(graph))
    return {"components": int(np.count_nonzero(sizes)), "largest_component": int(sizes.max(initial=0))}


def _plan(method: str, start: float) -> Plan:
    return {"method": method, "seconds": {"solve": time.perf_counter() - start}}
