"""What can be asked of a graph's nodes, and which algorithm answers it."""

import time
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from chromabet.api import checks
from chromabet.api.ranking.measures import Measure, measured, warn_if_long
from chromabet.colored.selection import Selection
from chromabet.engine.answers import Answer
from chromabet.engine.arrays import Floats
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph, max_pairs
from chromabet.engine.parallel import thread_count
from chromabet.engine.ranking import rank

if TYPE_CHECKING:
    from chromabet.engine.decomposition.memory import SolvedBlocks

OVERLAP_K = 10
SAMPLING = {"error": 0.01, "confidence": 0.95, "seed": 0}
"""The options of an approximate run, with their defaults."""


@dataclass(frozen=True, kw_only=True)
class Question:
    """The options of `top`, checked. The kernels are imported only when one must run."""

    k: int | None = None
    measure: Measure = "betweenness"
    endpoints: bool = False
    normalized: bool = False
    epsilon: float = 0.0
    overlap: bool = False
    approximate: bool = False
    error: float | None = None
    confidence: float | None = None
    seed: int | None = None
    method: Literal["auto", "brandes", "blocks"] = "auto"
    threads: int | None = None

    def __post_init__(self) -> None:
        if self.k is not None:
            object.__setattr__(self, "k", checks.whole_number("k", self.k))
        checks.number("epsilon", self.epsilon, zero=True)
        checks.one_of("method", self.method, ("auto", "brandes", "blocks"))
        thread_count(self.threads)
        if self.overlap and not self.epsilon:
            raise InputError("--overlap compares an approximate ranking with the exact one. Add --epsilon.")
        checks.one_of("measure", self.measure, get_args(Measure))
        if self.measure != "betweenness":
            foreign = ["endpoints", "epsilon", "approximate", "method"]
            foreign += [] if self.measure == "edge" else ["normalized"]
            self._refuse(foreign, f"does not apply to --measure {self.measure}. Leave it out.")
        if not self.approximate:
            self._refuse(list(SAMPLING), "says how to sample. Add --approximate.")
            return
        self._refuse(["epsilon", "method"], "does not go with --approximate. Leave one out.")
        for name in "error", "confidence":
            if (value := getattr(self, name)) is not None and checks.number(name, value) >= 1:
                raise InputError(f"{name} is {value!r}. Give a share between 0 and 1, like {SAMPLING[name]}.")
        if self.seed is not None:
            checks.whole_number("seed", self.seed, least=0)

    def _refuse(self, names: list[str], why: str) -> None:
        for field in fields(self):
            if field.name in names and getattr(self, field.name) != field.default:
                raise InputError(f"--{field.name} {why}")

    def options(self) -> dict[str, Any]:
        """The options that can change a score."""
        if self.measure == "edge":
            return {"measure": self.measure, "normalized": bool(self.normalized)}
        if self.measure != "betweenness":
            return {"measure": self.measure}
        options: dict[str, Any] = {"endpoints": bool(self.endpoints), "normalized": bool(self.normalized)}
        if self.approximate:
            return options | {"approximate": True} | self._sampling()
        return options | ({"epsilon": float(self.epsilon)} if self.epsilon else {})

    def is_met_by(self, answer: Answer) -> bool:
        """Whether an answer with the same graph and options holds all that is asked."""
        exact_top = answer.details["exact_top"]
        deep_enough = exact_top is None or (self.k is not None and self.k <= exact_top)
        return deep_enough and self.method == "auto" and (not self.overlap or "overlap" in answer.details)

    def answer(self, graph: Selection, solved: "SolvedBlocks | None" = None) -> Answer:
        """`solved` holds blocks to reuse, and gains those that are solved now."""
        from chromabet.engine.components import component_labels

        sizes = np.bincount(component_labels(graph))
        details: dict[str, Any] = {
            "components": int(np.count_nonzero(sizes)),
            "largest_component": int(sizes.max(initial=0)),
        }
        start = time.perf_counter()
        if self.measure != "betweenness":
            scores, plan = measured(graph, self.measure, self.threads), _plan(self.measure, start)
        elif self.approximate:
            scores, plan = self._sampled(graph, details), _plan("sampling", start)
        elif self.epsilon:
            scores, plan = self._on_spanner(graph, details)
        else:
            scores, plan = self._betweenness(graph, graph, self.k, solved)
        if self.normalized:
            scores = scores / max_pairs(graph, with_ends=self.endpoints or self.measure == "edge")
        return Answer(
            scores, details | {"exact_top": self.k if np.isnan(scores).any() else None, "plan": plan}
        )

    def _betweenness(
        self, graph: Graph, ends: Selection, k: int | None, solved: "SolvedBlocks | None" = None
    ) -> tuple[Floats, dict[str, Any]]:
        from chromabet.engine.betweenness import betweenness
        from chromabet.engine.decomposition.solve import solve

        shared: dict[str, Any] = {"endpoints": bool(self.endpoints), "threads": self.threads}
        all_pairs = ends.sources is None and ends.targets is None
        in_blocks = all_pairs and self.method != "brandes" and not graph.directed
        warn_if_long(graph, ends, "blocks" if in_blocks else "brandes", self.threads)
        if all_pairs:
            solution = solve(graph, k=k, method=self.method, solved=solved, **shared)
            return solution.scores, asdict(solution.plan)
        if self.method == "blocks":
            raise InputError("--method blocks counts all pairs, not those between two sets. Leave it out.")
        start = time.perf_counter()
        scores = betweenness(graph, sources=ends.sources, targets=ends.targets, **shared)
        return scores, _plan("brandes", start)

    def _sampling(self) -> dict[str, Any]:
        given = ((name, getattr(self, name), default) for name, default in SAMPLING.items())
        return {name: default if value is None else type(default)(value) for name, value, default in given}

    def _sampled(self, graph: Selection, details: dict[str, Any]) -> Floats:
        from chromabet.engine.betweenness import pairs_ending_at
        from chromabet.engine.measures.sampling import sampled_betweenness

        scores, sample = sampled_betweenness(
            graph, sources=graph.sources, targets=graph.targets, threads=self.threads, **self._sampling()
        )
        details["sample"] = asdict(sample)
        if not self.endpoints:
            return scores
        # The pairs that end at a node are counted exactly, so they move its interval and do not widen it.
        own_pairs = pairs_ending_at(graph, graph.sources, graph.targets, self.threads)
        details["own_pairs"] = own_pairs.astype(np.int64).tolist()
        return scores + own_pairs

    def _on_spanner(self, graph: Selection, details: dict[str, Any]) -> tuple[Floats, dict[str, Any]]:
        from chromabet.engine.reduction import reduce

        start = time.perf_counter()
        spanner = reduce(graph, epsilon=self.epsilon, threads=self.threads)
        seconds = time.perf_counter() - start
        details["edges_after"] = spanner.n_edges
        scores, plan = self._betweenness(spanner, graph, None)
        if self.overlap:
            exact, _ = self._betweenness(graph, graph, OVERLAP_K)
            ours, theirs = ({at for at, _ in rank(each, graph.nodes, OVERLAP_K)} for each in (scores, exact))
            details["overlap"] = len(ours & theirs) / len(theirs) if theirs else 1.0
        return scores, plan | {"seconds": {"reduce": seconds} | plan["seconds"]}


def _plan(method: str, start: float) -> dict[str, Any]:
    return {"method": method, "seconds": {"solve": time.perf_counter() - start}}
