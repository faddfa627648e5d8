"""Searches of a hidden graph that run by themselves: over a probe function, or over a known graph."""

import logging
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np

from chromabet.api import checks
from chromabet.api.entry import entry_point
from chromabet.api.hidden.result import (
    MostConnected,
    checked_options,
    cost_model,
    distinct,
    result_of,
    shuffled,
)
from chromabet.api.result import Result, Row
from chromabet.api.sources import Source
from chromabet.colored.selection import Selection
from chromabet.engine.arrays import Offsets
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.hidden import probing
from chromabet.engine.hidden.costs import MODELS, Cost, estimate, total_cost
from chromabet.engine.hidden.probing import Method
from chromabet.engine.phrases import abridged
from chromabet.engine.progress import stage

log = logging.getLogger(__name__)


@entry_point
def most_connected(
    baits: Iterable[Hashable],
    preys: Iterable[Hashable],
    probe: Callable[[Any, list[Any]], bool],
    *,
    k: int = 10,
    method: Method = "gmcv",
    cost: str | Cost = "constant",
    seed: int | None = 0,
) -> MostConnected:
    """The `k` baits that have edges to the most preys, found with few calls of `probe`. Exact, with ties.

    Parameters
    ----------
    baits, preys
        The two sides of the hidden graph.
    probe
        `probe(bait, pool)` says whether the bait has an edge to at least one prey in the list `pool`.
    k
        How many baits to find.
    method
        `"gmcv"` pools the preys. `"soe"` tests them one at a time.
    cost
        What a test costs, by the size of its pool: `"constant"`, `"log"`, `"sqrt"`, `"linear"` or a
        function. It prices the tests, and does not choose them.
    seed
        Shuffles the preys. With None, they are pooled in the order given.

    Returns
    -------
    MostConnected
        The baits with their degrees, and the tests that it took.

    Examples
    --------
    >>> def divides_one(bait, pool):
    ...     return any(prey % bait == 0 for prey in pool)
    >>> most_connected([20, 30, 50], range(1, 101), divides_one, k=2).top()
    [(20, 5), (30, 3)]
    """
    options = checked_options(k, method, seed)
    options["cost"], price = cost_model(cost)
    if not callable(probe):
        raise InputError(f"probe is {probe!r:.60}. Give a function of a bait and a list of preys.")
    names = distinct("baits", baits)
    order = shuffled(distinct("preys", preys), seed)
    tests: Counter[int] = Counter()

    def test(bait: int, start: int, size: int) -> bool:
        positive = probe(names[bait], order[start : start + size])
        if not isinstance(positive, int | np.bool_ | np.integer) or positive not in (0, 1):
            raise InputError(f"The probe gave {positive!r:.60} for {names[bait]!r}. Return True or False.")
        tests[size] += 1
        return bool(positive)

    with stage("Probing"):
        known = probing.search(len(names), len(order), options["k"], method, test)
    return result_of(options, names, [bait.degree for bait in known], tests, price)


@dataclass(frozen=True, eq=False, repr=False)
class ProbeCosts(Result):
    """What GMCV and SOE would spend on a graph, simulated and as the paper estimates it.

    Attributes
    ----------
    graph
        The graph that answered the probes.
    tests
        The number of tests that each method makes.
    costs
        A row per model: `model`, `gmcv`, `soe` and `ratio` (SOE over GMCV), and the last three `_estimate`d.
    """

    graph: Selection
    _top: list[tuple[Hashable, int]]
    tests: dict[str, int]
    costs: list[Row]

    _figure = "costs"
    _columns = "model gmcv soe ratio gmcv_estimate soe_estimate ratio_estimate"

    def __repr__(self) -> str:
        return f"<ProbeCosts: {self.tests['gmcv']:,} tests by GMCV, {self.tests['soe']:,} by SOE>"

    def top(self) -> list[tuple[Hashable, int]]:
        """What either method would find.

        Returns
        -------
        list of tuple
            Each bait with its degree.
        """
        return self._top

    def to_dict(self) -> dict[str, Any]:
        top = [{"node": bait, "degree": degree} for bait, degree in self._top]
        return self.graph.summary() | self._fields("options tests costs") | {"top": top}

    def _rows(self) -> list[Row]:
        return self.costs


@entry_point
def probe_costs(
    graph: Graph | Source,
    *,
    baits: Iterable[Hashable] | None = None,
    preys: Iterable[Hashable] | None = None,
    k: int = 10,
    cost: str | Cost | None = None,
    seed: int | None = 0,
) -> ProbeCosts:
    """What `most_connected` would spend by each method, if this graph were hidden and answered the probes.

    Parameters
    ----------
    graph
        The known graph.
    baits, preys
        All nodes by default, or the sources and targets of a graph that was selected with them. A
        directed edge leads from a bait to a prey, and an undirected one counts both ways.
    cost
        One model, as in `most_connected`. By default, each of the four named ones.
    k, seed
        As in `most_connected`.

    Returns
    -------
    ProbeCosts
        The tests and the cost of each method.

    Examples
    --------
    >>> import chromabet as cb
    >>> cb.probe_costs(cb.from_edges([(0, 1), (0, 2)], nodes=range(100)), k=1).tests["soe"]
    9903
    """
    source = Source.of(graph)
    graph = source.selection()
    options = checked_options(k, "gmcv", seed)
    models = MODELS if cost is None else dict([cost_model(cost)])
    sources, order = _sides(source, baits, preys, "preys", seed)
    place = np.full(graph.n_nodes, -1)
    place[order] = np.arange(len(order))

    def preys_of(bait: int) -> Offsets:
        places = place[graph.indices[graph.indptr[bait] : graph.indptr[bait + 1]]]
        return np.sort(places[places >= 0])

    degrees = [len(preys_of(bait)) for bait in sources]
    least = probing.kth_degree(degrees, k)
    tests = {each: _simulate(sources, preys_of, len(order), least, each) for each in get_args(Method)}
    rows = [
        {"model": name}
        | _compared({each: total_cost(tests[each], price) for each in tests}, "")
        | _compared({each: estimate(degrees, len(order), least, each, price) for each in tests}, "_estimate")
        for name, price in models.items()
    ]
    top = result_of(options, [graph.nodes[at] for at in sources], degrees, {}, float).top()
    options = {"k": options["k"], "seed": options["seed"], "baits": len(sources), "preys": len(order)}
    return ProbeCosts(graph, top, {each: tests[each].total() for each in tests}, rows, options=options)


@entry_point
def distance_join(
    graph: Graph | Source,
    targets: Iterable[Hashable] | None = None,
    *,
    steps: int = 2,
    k: int = 10,
    method: Method = "gmcv",
    cost: str | Cost = "constant",
    seed: int | None = 0,
    threads: int | None = None,
) -> MostConnected:
    """The `k` nodes that have the most targets within `steps` links, and any that tie with the last.

    A node does not count itself, a link is one step whatever its distance, and paths follow direction.
    The counts are worked out directly. `tests` and `cost` are what `most_connected` would spend on
    the probe "is any of these targets that near?".

    Parameters
    ----------
    graph
        The graph whose nodes are ranked.
    targets
        Those that the graph lacks are left out, with a warning. A graph that was selected with sources
        and targets needs none, and has only its sources ranked.
    steps
        How many links away a target may be.
    k, method, cost, seed
        As in `most_connected`.
    threads
        As in `betweenness`.

    Returns
    -------
    MostConnected
        The nodes, each with its number of near targets as its degree.

    Examples
    --------
    >>> import chromabet as cb
    >>> path = cb.from_edges([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
    >>> cb.distance_join(path, ["a", "e"], steps=2, k=1).top()
    [('c', 2)]
    """
    from chromabet.engine.hidden.nearby import set_bits, targets_within

    source = Source.of(graph)
    graph = source.selection()
    options = checked_options(k, method, seed) | {"steps": checks.whole_number("steps", steps)}
    options["cost"], price = cost_model(cost)
    if targets is None and graph.targets is None:
        raise InputError("A distance join needs targets. Give --near, or select with --from and --to.")
    sources, order = _sides(source, None, targets, "targets", seed)
    near = targets_within(graph, np.array(order), options["steps"], threads=threads)
    degrees = np.bitwise_count(near).sum(axis=1)[sources].tolist()
    least = probing.kth_degree(degrees, k)
    tests = _simulate(sources, lambda node: set_bits(near[node]), len(order), least, method)
    names = [graph.nodes[at] for at in sources]
    found = result_of(options | {"targets": len(order)}, names, degrees, tests, price)
    return replace(found, graph=graph)


def _sides(source: Source, baits: Any, preys: Any, called: str, seed: int | None) -> tuple[list[int], ...]:
    """The positions of the baits, and those of the preys in the order of pooling."""
    if (graph := source.selection()).reading == "between" and not (baits is None and preys is None):
        raise InputError(f"--from and --to already say which nodes are the {called}. Give them only once.")
    sides = []
    for what, given, flags in ("baits", baits, graph.sources), (called, preys, graph.targets):
        if given is not None:
            sides.append(_positions(source, what, given))
        else:
            sides.append(list(range(graph.n_nodes)) if flags is None else np.flatnonzero(flags).tolist())
    if not all(sides):
        raise InputError("The selection has no nodes on one of its sides. Select more.")
    return sides[0], shuffled(sides[1], seed)


def _positions(source: Source, what: str, given: Any) -> list[int]:
    graph, meant = source.selection(), source.resolve(distinct(what, given), "warn")
    nodes = list(dict.fromkeys(node for each in meant.values() for node in each))
    lacking = [node for node in nodes if node not in graph.positions]
    if len(lacking) == len(nodes):
        raise InputError(f"The graph has none of the {what}: {abridged(lacking)}. Check their names.")
    if lacking:
        log.warning("The graph lacks %d of the %d %s: %s.", len(lacking), len(nodes), what, abridged(lacking))
    return [graph.positions[node] for node in nodes if node in graph.positions]


def _simulate(
    baits: list[int], preys_of: Callable[[int], Offsets], n_preys: int, least_degree: int, method: Method
) -> Counter[int]:
    from chromabet.engine.hidden.simulation import simulate

    with stage(f"Simulating {method.upper()}"):
        return simulate(map(preys_of, baits), n_preys, least_degree, method)


def _compared(costs: Mapping[str, float], suffix: str) -> dict[str, float | None]:
    ratio = costs["soe"] / costs["gmcv"] if costs["gmcv"] else None
    return {key + suffix: value for key, value in {**costs, "ratio": ratio}.items()}
