"""The answer to "which nodes matter most?"."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from chromabet.api import checks
from chromabet.api.display import Displayed
from chromabet.api.ranking.links import LinkNames
from chromabet.colored.selection import Selection
from chromabet.engine.answers import Answer
from chromabet.engine.errors import InputError
from chromabet.engine.graph import degrees, max_pairs
from chromabet.engine.measures.intervals import Sample, surprise_bars
from chromabet.engine.ranking import rank

if TYPE_CHECKING:
    import pandas as pd

    from chromabet.engine.decomposition.memory import SolvedBlocks


@dataclass(frozen=True, eq=False, repr=False)
class Scores(Displayed, Mapping[Hashable, float], plot="ranking"):
    """A read-only mapping from node to score, with all that it takes to repeat the run.

    If the search for a top k left out nodes that could not reach it, `complete` is False and the
    mapping holds only the scores that were worked out. Under the measure "edge" the keys are pairs of
    nodes, in either order unless the graph is directed.
    """

    graph: Selection
    options: dict[str, Any]
    _answer: Answer
    k: int | None = None
    """The length of the ranking that was asked for; None for all of it."""
    cached: bool = False
    name: str | None = None
    """The name under which the scores stand on the nodes in Neo4j, if they do."""
    _solved: "SolvedBlocks | None" = None
    _seconds: dict[str, float] = field(default_factory=dict)
    """The time spent in the store."""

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
        """False also for a sampled run that came to need every source."""
        return "epsilon" in self.options or (self._sample is not None and self._sample.rate < 1)

    @property
    def plan(self) -> dict[str, Any]:
        """How the scores were worked out, and the seconds that each stage took."""
        plan = self._answer.details["plan"]
        return plan | {"seconds": ({} if self.cached else plan["seconds"]) | self._seconds}

    @property
    def columns(self) -> list[str]:
        """The keys of a row of `ranking`."""
        if self.measure == "edge":
            return ["rank", "node", "score", "source", "target"]
        score = "betweenness" if self.measure == "betweenness" else "score"
        return ["rank", "node", score, *(("low", "high") if self._sample else ()), "degree", "colors"]

    @cached_property
    def backbone(self) -> list[Hashable]:
        """The nodes with the highest betweenness. There is none if every score is zero, or under another measure."""
        return [node for node, _ in self.top(1)] if self.measure == "betweenness" else []

    def top(self, k: int | None = None) -> list[tuple[Hashable, float]]:
        """The `k` best nodes with their scores, and any that tie with the last. Ties are in order of name.

        `k` is by default the one that was asked for. If every score is zero, no node is among the best.
        """
        return [(self._names[at], float(self._answer.scores[at])) for at, _ in self._ranked(k)]

    def ranking(self, k: int | None = None) -> list[dict[str, Any]]:
        """The same as `top`, as rows with the keys in `columns`."""
        return self._rows(self._ranked(k))

    def to_frame(self) -> "pd.DataFrame":
        """Every known score as a row of `ranking`, best first."""
        import pandas as pd

        return pd.DataFrame(self._rows(rank(self._answer.scores, self._names)), columns=self.columns)

    def to_dict(self) -> dict[str, Any]:
        """What `chromabet top --format json` prints."""
        sample, private = self._sample, ("plan", "exact_top", "sample", "own_pairs")
        return {
            **self.graph.summary(),
            "measure": self.measure,
            "options": self.options,
            **{key: value for key, value in self._answer.details.items() if key not in private},
            **({"sources_used": sample.sources, "sources_total": sample.population} if sample else {}),
            "cached": self.cached,
            "name": self.name,
            "complete": self.complete,
            "approximate": self.approximate,
            "backbone": self.backbone,
            "ranking": self.ranking(),
        }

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

    def _rows(self, ranked: list[tuple[int, int]]) -> list[dict[str, Any]]:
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
            colors = self.graph.colors
            columns += (
                degrees(self.graph)[positions].tolist(),
                [list(colors[at] if colors else ()) for at in positions],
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
