"""Do two co-expression networks differ by more than two random halves of their samples do?"""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from chromabet.api import checks
from chromabet.api.analyses.compare import Comparison
from chromabet.api.entry import entry_point
from chromabet.api.result import Evidence, Row
from chromabet.api.sources import Stored, digest
from chromabet.colored.expressions import Color
from chromabet.colored.nulls.pvalues import ALPHA, Verdicts, trials_needed
from chromabet.colored.selection import Selection
from chromabet.cypher.results import key_of
from chromabet.cypher.selections import pull_query
from chromabet.cypher.studies import content_of, read_study, sampled_networks
from chromabet.engine.answers import Answer
from chromabet.engine.errors import InputError
from chromabet.engine.parallel import thread_count

if TYPE_CHECKING:
    from chromabet.api.database import Database

NOT_TWO_GROUPS = (
    "Swapping labels takes two groups of one study, selected alike but for --edges and --versus-edges. "
    "Load them together with `chromabet load geo --split-by`, which picks their genes without regard to the labels."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SwappedComparison(Evidence):
    """A comparison's ranking, with the mean size of each gene's change under swapped labels as `expected`.

    Attributes
    ----------
    comparison
        What was tested.
    graph
        Its first graph.
    largest_change
        The `observed` and `expected` size of the largest change of any gene, and its `p_value`.
    """

    comparison: Comparison

    _figure = "comparison"
    _columns = "rank node first second change expected p_value q_value"

    def __repr__(self) -> str:
        return f"<Comparison against swapped labels: p = {self.largest_change['p_value']:.3g}>"

    @property
    def largest_change(self) -> dict[str, Any]:
        return dict(self._answer.details["largest_change"])

    def to_dict(self) -> dict[str, Any]:
        document = self.comparison.to_dict()
        own = {"options": document["options"] | self.options, "cached": self.cached}
        return document | own | self._summary() | {"ranking": self.ranking()}

    def _summary(self) -> dict[str, Any]:
        needed, lowest = self._answer.details["trials_needed"], Verdicts(*self._answer.scores).q_values.min()
        return {
            "largest_change": self.largest_change,
            "trials_needed": needed,
            "too_few_trials": bool(lowest > ALPHA and needed > self.options["trials"]),
        }

    def _rows(self, k: int | None = None) -> list[Row]:
        found = Verdicts(*self._answer.scores)
        values = zip(found.expected.tolist(), found.p_values.tolist(), found.q_values.tolist(), strict=True)
        tests = dict(zip(_nodes(self.comparison), values, strict=True))
        rows = [row for row in self.comparison.ranking() if k is None or row["rank"] <= k]
        return [row | dict(zip(self.columns[-3:], tests[row["node"]], strict=True)) for row in rows]


@entry_point
def swap_labels(
    self: "Database",
    comparison: Comparison,
    *,
    trials: int = 100,
    seed: int = 0,
    threads: int | None = None,
    cache: bool = True,
) -> SwappedComparison:
    """Test what `chromabet.compare` found between two groups of one study, by shuffling the samples' labels.

    Parameters
    ----------
    comparison
        Of two graphs from `select`, with options that differ only in `edges`.
    trials, seed
        How many shuffles to draw, and their seed.
    threads, cache
        As in `Database.top`.

    Returns
    -------
    SwappedComparison
        The comparison's rows, each with its p-value.
    """
    if not isinstance(comparison, Comparison):
        raise InputError(f"Expected what chromabet.compare returns, not a {type(comparison).__name__}.")
    graphs = comparison.first, comparison.second
    rest = [(side.reading, {key: v for key, v in side.query.items() if key != "edges"}) for side in graphs]
    if rest[0] != rest[1] or any(side.ids is None for side in graphs):
        raise InputError(NOT_TWO_GROUPS)
    first, second = (self._source(*_selecting(graph), cache=cache) for graph in graphs)
    # Under `a&b` or `a|b`, more than the groups' labels may set the sides apart.
    if not all(isinstance(side.query.edges, Color) for side in (first, second)):
        raise InputError(NOT_TWO_GROUPS)
    options: dict[str, Any] = {"trials": checks.trials(trials), "seed": checks.seed(seed)}
    options["endpoints"], nodes = comparison.options["endpoints"], _nodes(comparison)

    def analysis(source: Stored) -> SwappedComparison:
        pulls = source.pulled(whole=True), pull_query(source.read, second.query, whole=True)
        one, other = (source.read(partial(sampled_networks, pulled=each)) for each in pulls)
        datasets = {dataset.key for dataset, _ in (*one.values(), *other.values())}
        if not len(one) == len(other) == len(datasets) == 1 or one.keys() == other.keys():
            raise InputError(NOT_TWO_GROUPS)
        if any(
            key_of(pulled.select(), {}) != key_of(graph, {})
            for pulled, graph in zip(pulls, graphs, strict=True)
        ):
            raise InputError("The store no longer gives the graphs that were compared. Select them again.")
        sides = [study for each in pulls if (study := source.read(partial(read_study, pulled=each)))]

        def work() -> Answer:
            from chromabet.colored.nulls.swapping import against_swapped_labels

            verdicts, largest = against_swapped_labels(sides, nodes, threads=thread_count(threads), **options)
            needed = trials_needed(verdicts, np.ones(len(nodes), np.bool_), trials)
            return Answer(np.array(verdicts), {"largest_change": largest, "trials_needed": needed})

        def key() -> dict[str, Any]:
            return {"analysis": "swap", **options, "source": digest(list(map(content_of, sides)))}

        return source.answer(partial(SwappedComparison, comparison=comparison), options, work, key=key)

    return first.run(analysis)


def _selecting(graph: Selection) -> tuple[str | None, Any]:
    """What selects a graph again. A Cypher query that returned genes has left their list in its place."""
    names = {"from": "sources", "to": "targets"}
    options = {
        names.get(key, key): v
        for key, v in graph.query.items()
        if key not in ("cypher", "params", "directed")
    }
    return options.pop("colors", None), options if graph.reading == "between" else options | {
        "scope": graph.reading
    }


def _nodes(comparison: Comparison) -> list[Hashable]:
    """Every gene that either side could hold: with other labels, other genes are linked."""
    sides = comparison.first, comparison.second
    return sorted({node for side in sides for node in (*side.nodes, *side.unlinked)}, key=str)
