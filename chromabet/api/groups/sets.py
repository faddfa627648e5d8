"""Named sets, each scored beside random groups of its size and degrees."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from chromabet.api import checks
from chromabet.api.entry import entry_point
from chromabet.api.gene_sets import Sets, named_sets
from chromabet.api.groups.members import (
    GroupResult,
    Groups,
    group_source,
    names_at,
    present_and_absent,
    problem_of,
)
from chromabet.api.result import Row
from chromabet.api.sources import Source
from chromabet.colored.nulls.pvalues import q_values_among
from chromabet.engine.answers import Answer
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.phrases import abridged, counted
from chromabet.engine.ranking import rank

_COMPARISON = ["expected", "excess", "p_value", "q_value"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SetScores(GroupResult):
    """Named sets, ranked by their group betweenness or by its excess over chance.

    Attributes
    ----------
    graph
        The graph in which they were scored.
    sets
        A row for each set, the best first, with `columns` and its `members` in the graph.
    """

    _given: list[Row]
    """Each set's name, members and number of absent ones. The answer has a column for each."""

    _figure = "sets"

    def __repr__(self) -> str:
        return (
            f"<Scores of {counted(len(self.sets), 'set')}: {abridged((row['name'] for row in self.sets), 3)}>"
        )

    @property
    def columns(self) -> list[str]:
        return [
            "rank",
            "name",
            "size",
            "absent",
            "betweenness",
            *(_COMPARISON if self.options["trials"] else ()),
        ]

    @cached_property
    def sets(self) -> list[Row]:
        scores, *test = self._answer.scores
        columns = {"betweenness": scores}
        if test:
            columns |= zip(_COMPARISON, (test[0], scores - test[0], *test[1:]), strict=True)
        ranked = rank(columns.get("excess", scores), [each["name"] for each in self._given])
        return [
            {"rank": place, "name": given["name"], "size": len(given["members"]), "absent": given["absent"]}
            | {column: float(values[at]) for column, values in columns.items()}
            | {"members": given["members"]}
            for at, place in ranked
            for given in [self._given[at]]
        ]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"sets": self.sets}

    @property
    def _renamed(self) -> dict[str, str]:
        return {"name": "set"}

    def _rows(self) -> list[Row]:
        return self.sets

    def _groups(self) -> Groups:
        return [(row["members"], row["betweenness"]) for row in self.sets]


@entry_point
def score_sets(
    graph: Graph | Source,
    sets: Sets | None = None,
    *,
    set_colors: Iterable[str] = (),
    trials: int = 100,
    seed: int = 0,
    endpoints: bool = False,
    threads: int | None = None,
) -> SetScores:
    """Rank named sets by how far their group betweenness exceeds that of random groups like them.

    Parameters
    ----------
    graph, endpoints, threads
        As in `group_betweenness`.
    sets
        The members of each set by its name, or a GMT file. Members that the graph lacks are counted as `absent`.
    set_colors
        In place of `sets`: node colors of the graph, as names or as patterns like `"HALLMARK_*"`. In the store,
        a dataset's name stands for all its colors.
    trials
        How many random groups of its size and degrees each set is compared with. With 0, the sets are ranked
        by betweenness, and the tables hold their members only.
    seed
        The seed of the random groups.

    Returns
    -------
    SetScores
        A row for each set.
    """
    source = group_source(graph, threads)
    trials, seed, selection = checks.trials(trials, least=0), checks.seed(seed), source.selection()
    named = named_sets(source, sets, set_colors, "warn")
    members, absent = zip(
        *(present_and_absent(selection, nodes) for nodes in named.values() or [()]), strict=True
    )
    sizes = np.array([len(each) for each in members])
    if not sizes.any():
        example = abridged(dict.fromkeys(node for each in absent for node in each), 3) or "nothing"
        raise InputError(
            f"The graph has no member of any set. They hold {example}, and the graph has "
            f"{abridged(selection.nodes, 3) or 'no nodes'}. Give both the same kind of name."
        )
    options = {"analysis": "group sets", "endpoints": bool(endpoints), "trials": trials}
    options |= {"seed": seed} if trials else {}

    def work() -> Answer:
        from chromabet.engine.groups.matching import beside_random_groups
        from chromabet.engine.groups.scorer import Scorer

        joined = np.concatenate(members)
        nodes = np.arange(selection.n_nodes, dtype=np.int32) if trials else np.unique(joined)
        fix = "With --trials 0 they hold the sets' members only." if trials else "Give fewer sets at a time."
        scorer = Scorer.of(problem_of(selection, endpoints, threads), nodes, fix)
        scores = scorer.scores(np.searchsorted(nodes, joined).astype(np.int32), sizes)
        if not trials:
            return Answer(scores[None], {})
        expected, p_values = beside_random_groups(scorer, list(members), scores, trials, seed)
        q_values = q_values_among(p_values, sizes > 0)  # a set with no member in the graph is not a test
        return Answer(np.stack((scores, expected, p_values, q_values)), {})

    given = [
        {"name": name, "members": names_at(selection, positions.tolist()), "absent": len(lacking)}
        for name, positions, lacking in zip(named, members, absent, strict=True)
    ]
    keyed = options | {"given": [list(named), [each.tolist() for each in members]]}
    return source.answer(partial(SetScores, _given=given), options, work, key=lambda: keyed)
