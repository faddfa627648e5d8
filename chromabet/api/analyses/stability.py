"""Would the ranking survive other samples, or other links?"""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from chromabet.api import checks
from chromabet.api.entry import entry_point
from chromabet.api.result import Evidence, Row
from chromabet.api.sources import Source, digest
from chromabet.cypher.studies import content_of
from chromabet.engine.answers import Answer
from chromabet.engine.errors import InputError, bad_argument
from chromabet.engine.graph import Graph
from chromabet.engine.parallel import thread_count
from chromabet.engine.ranking import rank
from chromabet.engine.shuffling.noise import drop_links, perturb

if TYPE_CHECKING:
    from chromabet.colored.nulls.resampling import Study

Method = Literal["bootstrap", "drop", "perturb"]

DEFAULT_SHARE = 0.1
DEFAULT_EPSILON = 0.5
MAX_EPSILON = 100
CURVE = 0.05, 0.1, 0.25, 0.5, 1.0, 1.5, 2.0, 2.5
"""Eight values of epsilon over the range that the group-testing paper tries."""
MAX_RANKS = 100_000_000
"""Every gene's rank in every trial is held in memory."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Stability(Evidence):
    """Genes by betweenness, with their median rank over the trials, and the interval that holds 95%.

    `in_top` is the share of trials in which the gene is among the top k. A gene on no path ranks last.

    Attributes
    ----------
    graph
        The selection.
    overlap
        Of the `top` genes (k, with ties), the mean number `kept` by a trial. Also the mean `jaccard` index of
        the two tops, with the `low` and `high` ends of 95% of the trials.
    curve
        Under `"perturb"`, the overlap at each `epsilon`. Otherwise empty.
    """

    _figure = "stability"
    _columns = "rank node betweenness rank_low rank_median rank_high in_top degree"

    def __repr__(self) -> str:
        kept = f"{self.overlap['kept']:.1f} of the top {self.overlap['top']}"
        return f"<Stability by {self.options['method']}: {kept} stay>"

    @property
    def overlap(self) -> dict[str, Any]:
        return dict(self._answer.details["overlap"])

    @property
    def curve(self) -> list[dict[str, Any]]:
        return [dict(point) for point in self._answer.details["curve"]]

    def _summary(self) -> dict[str, Any]:
        return {"method": self._method(), "overlap": self.overlap, "curve": self.curve}

    def _method(self) -> str:
        if self.options["method"] == "drop":
            return f"Each trial dropped each link with probability {self.options['share']:g}."
        if self.options["method"] == "perturb":
            return f"Each trial linked or unlinked each pair with probability {self.options['epsilon']:g}/n."
        redone = {"network": "built the network again on the same genes", "list": "chose as many genes again"}
        done = " and ".join(redone[each] for each in self._answer.details.get("redrawn", ["network"]))
        return f"Each trial drew the samples with replacement, and {done}."

    def _rows(self, k: int | None = None) -> list[Row]:
        scores, *ranks, in_top = self._answer.scores
        listed = scores if k is None else np.where(scores > 0, scores, np.nan)
        at = [position for position, _ in rank(listed, self.graph.nodes, k)]
        observed, *interval = (each[at].astype(int).tolist() for each in ranks)
        return self._gene_rows(at, observed, scores[at].tolist(), *interval, in_top[at].tolist())


@entry_point
def stability(
    graph: Graph | Source,
    *,
    method: Method | None = None,
    share: float | None = None,
    epsilon: float | None = None,
    k: int = 10,
    trials: int = 100,
    seed: int = 0,
    threads: int | None = None,
) -> Stability:
    """Each gene's rank interval, and how often it stays in the top `k`, when the links change at random.

    Parameters
    ----------
    graph
        The graph whose ranking is tested.
    method
        `"drop"` drops links, and is the default. `"perturb"` links or unlinks pairs, and also runs `trials` at
        each point of a curve. `"bootstrap"` redraws the samples of a co-expression network or of a color
        from `Database.load_de`, which only the store has: it is the default for those in `Database.stability`.
    share
        Under `"drop"`, the chance that a link goes. By default 0.1.
    epsilon
        Under `"perturb"`, each pair changes with probability `epsilon / n`. By default 0.5.
    k
        The size of the top to follow.
    trials, seed
        How many changed graphs to rank, and their seed.
    threads
        As in `betweenness`.

    Returns
    -------
    Stability
        How much of the top stays, and a row for each gene.

    Examples
    --------
    >>> import chromabet as cb
    >>> star = cb.from_edges([("hub", leaf) for leaf in range(20)])
    >>> cb.stability(star, k=1).ranking()[0]["in_top"]
    1.0
    """
    source = Source.of(graph)
    study = source.study() if method in (None, "bootstrap") else None
    selection = checks.not_empty(source.selection())
    method = ("drop" if study is None else "bootstrap") if method is None else method
    checks.one_of("method", method, get_args(Method))
    if method == "bootstrap" and study is None:
        raise InputError(
            "A bootstrap needs the samples of a network from `chromabet load geo`, or of a color from "
            "`chromabet load de`. Select by one, or use --method drop or perturb."
        )
    options = {"method": method, **_noise(method, share, epsilon), "k": checks.whole_number("k", k)}
    run = {"trials": checks.trials(trials), "seed": checks.seed(seed)}
    if trials * selection.n_nodes > MAX_RANKS:
        raise InputError(
            f"{trials:,} trials of {selection.n_nodes:,} nodes are past the limit of {MAX_RANKS:,} ranks. "
            f"Use --trials {MAX_RANKS // selection.n_nodes} or fewer."
        )
    work = partial(_answer, selection, study, options, run | {"threads": thread_count(threads)})

    def key() -> dict[str, Any]:
        return {"analysis": "stability", **options, **run, "source": study and digest(content_of(study))}

    return replace(source.answer(Stability, options | run, work, key=key), _k=int(k))


def _noise(method: Method, share: float | None, epsilon: float | None) -> dict[str, float]:
    for name, value, owner in ("share", share, "drop"), ("epsilon", epsilon, "perturb"):
        if value is not None and method != owner:
            raise InputError(f"--{name} does not apply to --method {method}. Add --method {owner}.")
    if method == "drop":
        return {"share": checks.share("share", DEFAULT_SHARE if share is None else share, like=DEFAULT_SHARE)}
    if method == "perturb":
        epsilon = checks.number("epsilon", DEFAULT_EPSILON if epsilon is None else epsilon)
        if epsilon > MAX_EPSILON:
            raise bad_argument(
                "epsilon", epsilon, f"Give at most {MAX_EPSILON}: it is new links for each node."
            )
        return {"epsilon": epsilon}
    return {}


def _answer(graph: Graph, study: "Study | None", options: dict[str, Any], run: dict[str, Any]) -> Answer:
    from chromabet.colored.nulls.ranks import Reranking, ranks_of, rerank
    from chromabet.colored.nulls.trials import score

    scores, k = score(graph, threads=run["threads"]), options["k"]
    ranks = ranks_of(scores, graph.n_nodes)
    top = (ranks <= k) & (scores > 0)
    if not top.any():
        raise InputError(
            "No shortest path passes through any node, so there is no ranking to test. Select more."
        )

    def perturbed(epsilon: float) -> Reranking:
        return rerank(f"Perturbing by {epsilon:g}", graph, partial(perturb, graph, epsilon), k, **run)

    curve = []
    if options["method"] == "drop":
        trials = rerank("Dropping links", graph, partial(drop_links, graph, options["share"]), k, **run)
    elif options["method"] == "perturb":
        trials = perturbed(options["epsilon"])
        for epsilon in sorted({*CURVE, options["epsilon"]}):
            point = trials if epsilon == options["epsilon"] else perturbed(epsilon)
            curve.append({"epsilon": epsilon} | point.overlap(top))
    else:
        assert study is not None
        trials = rerank("Resampling", graph, study.bootstrap, k, batched=False, **run)
    table = np.vstack([scores, ranks, trials.intervals(), trials.in_top.mean(axis=0)])
    details = {"overlap": {"top": int(top.sum())} | trials.overlap(top), "curve": curve}
    if study is not None and study.contrasts:
        details["redrawn"] = ["network"] * bool(study.matrices) + ["list"]
    return Answer(table, details)
