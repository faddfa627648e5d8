"""networkx's betweenness functions, with its arguments and its scales, on chromabet's kernels.

networkx sums over ordered pairs, and then either divides by their number or, if undirected, halves.
"""

import math
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial, wraps
from random import Random
from typing import Any, ParamSpec, TypeVar

import networkx as nx
import numpy as np

from chromabet.engine.arrays import Floats, Indices, Mask
from chromabet.engine.betweenness import betweenness
from chromabet.engine.decomposition.solve import solve
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.groups.problem import Problem
from chromabet.engine.groups.scorer import Scorer
from chromabet.engine.groups.single import group_betweenness
from chromabet.engine.measures.edges import edge_betweenness
from chromabet.interop.backend.arcs import Weight, arcs_of, by_edge

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Nodes = Iterable[Hashable]

SCALES_BY_MEMBERS_TOO = not nx.__version__.startswith("3.6")
"""With endpoints, networkx 3.6 divides a group's score by the pairs outside it, and later ones by all pairs."""


def convert_from_nx(graph: Any, **_: Any) -> Any:
    """Each call reads the graph itself. That is cheap beside the search, and never stale, as a copy could be."""
    # With nothing cached, networkx has no cause to warn the next caller about its cache.
    (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).pop("chromabet", None)
    return graph


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result


def _declining(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """What chromabet refuses, networkx may still take on."""

    @wraps(function)
    def declining(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        try:
            return function(*args, **kwargs)
        except InputError as error:
            raise NotImplementedError(str(error)) from None

    return declining


@_declining
def betweenness_centrality(
    G: Any,
    k: int | None = None,
    normalized: bool = True,
    weight: Weight = None,
    endpoints: bool = False,
    seed: Any = None,
) -> dict[Hashable, float]:
    arcs, ends = arcs_of(G, weight), len(G) - (not endpoints)
    if k is None or k == len(G):
        graph, orders = _unordered(G, arcs, weight)
        scores = solve(graph, endpoints=bool(endpoints)).scores * orders * _scale(G, ends, normalized)
    else:
        sampled = _sample(arcs, k, seed)
        scores = betweenness(arcs, sources=sampled, endpoints=bool(endpoints))
        # Without endpoints, a sampled node is scored by the other k - 1 alone.
        others = k if endpoints else k - 1
        own = _scale(G, ends, normalized, others) if others or ends < 2 else math.nan
        scores *= np.where(sampled, own, _scale(G, ends, normalized, k))
    return dict(zip(G, scores.tolist(), strict=True))


@_declining
def betweenness_centrality_subset(
    G: Any, sources: Nodes, targets: Nodes, normalized: bool = False, weight: Weight = None
) -> dict[Hashable, float]:
    arcs = arcs_of(G, weight)
    scores = _between(partial(betweenness, arcs), arcs, sources, targets)
    return dict(zip(G, (scores * _scale(G, len(G) - 1, normalized)).tolist(), strict=True))


@_declining
def edge_betweenness_centrality(
    G: Any, k: int | None = None, normalized: bool = True, weight: Weight = None, seed: Any = None
) -> dict[tuple[Any, ...], float]:
    arcs = arcs_of(G, weight)
    scores = edge_betweenness(arcs, sources=None if k is None else _sample(arcs, k, seed))
    return by_edge(G, arcs, scores * _scale(G, len(G), normalized, k), weight)


@_declining
def edge_betweenness_centrality_subset(
    G: Any, sources: Nodes, targets: Nodes, normalized: bool = False, weight: Weight = None
) -> dict[tuple[Any, ...], float]:
    arcs = arcs_of(G, weight)
    scores = _between(partial(edge_betweenness, arcs), arcs, sources, targets)
    return by_edge(G, arcs, scores * _scale(G, len(G), normalized), weight)


@_declining
def group_betweenness_centrality(
    G: Any, C: Any, normalized: bool = True, weight: Weight = None, endpoints: bool = False
) -> float | list[float]:
    """`C` is one group if it holds a node, and else a list of groups."""
    graph, orders = _unordered(G, arcs_of(G, weight), weight)
    alone = any(each in G for each in C)
    named = [set(group) for group in ([C] if alone else C)]
    if strangers := {node for group in named for node in group if node not in G}:
        raise nx.NodeNotFound(f"The node(s) {strangers} are in C but not in G.")
    groups = [np.array(sorted(graph.positions[node] for node in group), np.int32) for group in named]
    scores = []
    for group, score in zip(groups, _group_scores(Problem(graph, bool(endpoints)), groups), strict=True):
        ends = len(G) if endpoints and SCALES_BY_MEMBERS_TOO else len(G) - len(group)
        scores.append(score * orders / (ends * (ends - 1) if normalized else 2 - G.is_directed()))
    return scores[0] if alone else scores


def _unordered(G: Any, arcs: Graph, weight: Weight) -> tuple[Graph, int]:
    """The graph, undirected if it can be, and the number of ordered pairs that each of its pairs stands for."""
    return (arcs, 1) if G.is_directed() or callable(weight) else (replace(arcs, directed=False), 2)


def _scale(G: Any, ends: int, normalized: bool, sources: int | None = None) -> float:
    """The factor on a sum over ordered pairs, if `ends` nodes can be an end and `sources` were searched."""
    if ends < 2:
        return 1.0
    divisor = ends * (ends - 1) if normalized else 2 - G.is_directed()
    return (1 if sources is None else ends / sources) / divisor


def _sample(arcs: Graph, k: int, seed: Random) -> Mask:
    """The same nodes that networkx would draw."""
    sampled = np.zeros(arcs.n_nodes, np.bool_)
    sampled[seed.sample(list(range(arcs.n_nodes)), k)] = True
    return sampled


def _between(score: Callable[..., Floats], arcs: Graph, sources: Nodes, targets: Nodes) -> Floats:
    """As in networkx, a repeated source counts each time, and a target that is no node is ignored."""
    repeats = np.bincount(np.array([arcs.positions[node] for node in sources], int), minlength=arcs.n_nodes)
    wanted = set(targets)
    is_target = np.array([node in wanted for node in arcs.nodes], np.bool_)
    scores = score(sources=repeats == 1, targets=is_target)
    for times in np.unique(repeats[repeats > 1]):
        scores += times * score(sources=repeats == times, targets=is_target)
    return scores


def _group_scores(problem: Problem, groups: list[Indices]) -> list[float]:
    if len(groups) > 1 and all(map(len, groups)):
        candidates, places = np.unique(np.concatenate(groups), return_inverse=True)
        with suppress(InputError):  # If the tables do not fit, each group is searched on its own.
            scorer = Scorer.of(problem, candidates, fix="")
            return scorer.scores(places.astype(np.int32), np.array(list(map(len, groups)))).tolist()
    return [float(group_betweenness(problem, group)) if len(group) else 0.0 for group in groups]
