"""Which genes are hubs by every measure?"""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from chromabet.api import checks
from chromabet.api.analyses.top import Scores
from chromabet.api.result import Row
from chromabet.api.sources import Source
from chromabet.cypher.results import Properties
from chromabet.engine.answers import Answer
from chromabet.engine.graph import degrees
from chromabet.engine.ranking import rank

MEASURES = "betweenness", "degree", "closeness", "mcc", "core"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Hubs(Scores):
    """What `top` gives for the measure "all": betweenness scores, whose rows hold the other hub measures too.

    A row's `top_of` lists the measures by which the node is in the top k, or the top 10 if there is no k.

    Attributes
    ----------
    in_top_of_all
        The nodes that are in that top by every measure, in order of betweenness.
    """

    _measures: dict[str, np.ndarray]
    """All of `MEASURES`, but for MCC where it is past its limit."""

    @property
    def columns(self) -> list[str]:
        return ["rank", "node", *MEASURES, *self._folds, "top_of", "colors"] + ["locus"] * bool(
            self.graph.loci
        )

    @cached_property
    def backbone(self) -> list[Hashable]:
        return [node for node, _ in self.top(1)]

    def ranking(self, k: int | None = None) -> list[Row]:
        """The nodes in the top `k` of any measure but the core number, by which many nodes tie.

        Parameters
        ----------
        k
            By default, the one that was asked for.

        Returns
        -------
        list of dict
            Rows with the keys in `columns`, in order of betweenness.
        """
        k = self.k if k is None else checks.whole_number("k", k)
        ranked, tops = rank(self._answer.scores, self.graph.nodes), self._tops(k)
        listed = set[int]().union(*(top for measure, top in tops.items() if measure != "core"))
        return self._rows([each for each in ranked if k is None or each[0] in listed], tops)

    @property
    def in_top_of_all(self) -> list[Hashable]:
        return [
            row["node"] for row in self.ranking(self.k or 10) if len(row["top_of"]) == len(self._measures)
        ]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"k": self.k or 10, "in_top_of_all": self.in_top_of_all}

    def _shown(self, name: str | None) -> Properties | None:
        return (shown := super()._shown(name)) and replace(shown, measure="betweenness")

    @property
    def _folds(self) -> dict[str, str]:
        """The column of each `load de` color that the query names."""
        colors = self.graph.compared
        return {f"log_fold_{color}" if len(colors) > 1 else "log_fold": color for color in colors}

    def _tops(self, k: int | None) -> dict[str, set[int]]:
        return {
            measure: {at for at, _ in rank(np.where(scores > 0, scores, np.nan), self.graph.nodes, k or 10)}
            for measure, scores in self._measures.items()
        }

    def _rows(
        self, ranked: list[tuple[int, int]] | None = None, tops: dict[str, set[int]] | None = None
    ) -> list[Row]:
        graph, tops, columns, rows = self.graph, tops or self._tops(self.k), self.columns, []
        for at, place in rank(self._answer.scores, graph.nodes) if ranked is None else ranked:
            node = graph.nodes[at]
            row = {"rank": place, "node": node, "colors": graph.shown_colors(at)}
            row |= {measure: scores[at].item() for measure, scores in self._measures.items()}
            for column, color in self._folds.items():
                row[column] = change.log_fold if (change := graph.changes[color].get(node)) else None
            row["top_of"] = [measure for measure, top in tops.items() if at in top]
            row["locus"] = graph.loci and graph.loci[at]
            rows.append({column: row.get(column) for column in columns})
        return rows


def by_every_measure(source: Source, threads: int) -> Hubs:
    graph = source.selection()

    def work() -> Answer:
        from chromabet.engine.scoring import hub_answer

        return hub_answer(graph, threads, source.blocks())

    def present(_answer: Answer, **rest: Any) -> Hubs:
        betweenness, closeness, mcc, core = _answer.scores
        scores = betweenness, degrees(graph), closeness, mcc, core.astype(int)
        measures = dict(zip(MEASURES, scores, strict=True))
        if _answer.details["mcc_refused"]:
            del measures["mcc"]
        return Hubs(_answer=Answer(betweenness, _answer.details), _measures=measures, **rest)

    return source.answer(present, {"measure": "all"}, work)
