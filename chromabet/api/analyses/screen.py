"""Screening for nodes of high betweenness by group testing."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_args

import numpy as np

from chromabet.api import checks
from chromabet.api.entry import entry_point
from chromabet.api.result import Result, Row
from chromabet.colored.selection import Selection
from chromabet.engine.arrays import Floats, Mask
from chromabet.engine.betweenness import betweenness
from chromabet.engine.errors import InputError, bad_argument
from chromabet.engine.graph import Graph
from chromabet.engine.ranking import rank
from chromabet.engine.screening import decoding
from chromabet.engine.screening.culling import bypassed
from chromabet.engine.screening.designs import Kind, make_design
from chromabet.engine.screening.supervertices import supervertex_scores

DEFAULT_THRESHOLD = 0.55


@dataclass(frozen=True, eq=False, repr=False)
class Screen(Result):
    """The nodes that a screen found. They are candidates, not a ranking by betweenness.

    Attributes
    ----------
    graph
        The graph that was screened.
    tests
        How many groups were tested.
    threshold
        The one that was given, or at which the descent stopped.
    found
        The nodes whose tests are all positive. The one that the highest threshold would find is first.
    culled
        The nodes that were positive too, but that `cull` proved to have betweenness 0.
    missed
        With `verify`, the nodes of the exact top `strength` that were not found.
    recall
        With `verify`, the share of the exact top `strength` that was found; None if all score 0.
    """

    graph: Selection
    tests: int
    threshold: float
    _levels: Floats
    _culled: Mask
    _exact: Floats | None

    _figure = "screen"

    def __repr__(self) -> str:
        return f"<Screen: {len(self.found):,} nodes found by {self.tests:,} tests at {self.threshold:g}>"

    @property
    def found(self) -> list[Hashable]:
        return [self.graph.nodes[at] for at in self._found]

    @property
    def culled(self) -> list[Hashable]:
        return [self.graph.nodes[at] for at in self._positive(self._culled)]

    @property
    def missed(self) -> list[Hashable] | None:
        if self._exact is None:
            return None
        found = set(self._found)
        return [self.graph.nodes[at] for at in self._sought if at not in found]

    @property
    def recall(self) -> float | None:
        return None if self.missed is None or not self._sought else 1 - len(self.missed) / len(self._sought)

    @property
    def columns(self) -> list[str]:
        return ["node", "level"] + ([] if self._exact is None else ["rank", "betweenness"])

    def to_dict(self) -> dict[str, Any]:
        found = self._fields("options tests threshold found culled recall missed")
        return self.graph.summary() | found | {"candidates": self._rows()}

    def _positive(self, among: Mask) -> list[int]:
        positive = among & decoding.found_at(self._levels, self.threshold)
        return [at for at, _ in rank(np.where(positive, self._levels, np.nan), self.graph.nodes)]

    @cached_property
    def _found(self) -> list[int]:
        return self._positive(~self._culled)

    @cached_property
    def _sought(self) -> list[int]:
        assert self._exact is not None
        on_paths = np.where(self._exact > 0, self._exact, np.nan)
        return [at for at, _ in rank(on_paths, self.graph.nodes, self.options["strength"])]

    def _rows(self) -> list[Row]:
        rows = [{"node": self.graph.nodes[at], "level": float(self._levels[at])} for at in self._found]
        if self._exact is not None:
            ranks = dict(rank(self._exact, self.graph.nodes))
            for row, at in zip(rows, self._found, strict=True):
                row |= {"rank": ranks[at], "betweenness": float(self._exact[at])}
        return rows


@entry_point
def screen(
    graph: Graph,
    *,
    threshold: float | None = None,
    at_least: int | None = None,
    design: Kind = "latin",
    strength: int = 2,
    rounds: int = 1,
    cull: bool = False,
    verify: bool = False,
    seed: int = 0,
    threads: int | None = None,
) -> Screen:
    """Look for the nodes of highest betweenness by testing groups of them. It can miss; `top` cannot.

    A test contracts a group into one node, and scores that node's betweenness. It is positive if it
    reaches `threshold` times the best score of its round. A node is found if all its tests are positive.

    Parameters
    ----------
    graph
        The graph to screen.
    threshold
        Above 0 and at most 1. By default 0.55.
    at_least
        In place of `threshold`: lower it from 0.85 in steps of 0.05 until this many nodes are found.
    design
        How nodes, in the graph's order, are divided among tests: `"latin"`, `"reed-solomon"` or `"random"`.
    strength
        How many high nodes the design is made to tell apart. A Latin square has strength 2.
    rounds
        Repeat the design on shuffled nodes. A node must be positive in every round.
    cull
        Drop the found nodes whose neighbors all have shorter edges among themselves (form a clique).
    verify
        Also work out exact betweenness, to give the rank of each node found, and the recall.
    seed
        For the random design, and for the shuffles of later rounds.
    threads
        As in `betweenness`.

    Returns
    -------
    Screen
        The nodes that were found.

    Examples
    --------
    >>> import chromabet as cb
    >>> cb.screen(cb.from_edges([("hub", leaf) for leaf in "abcdefgh"])).found
    ['hub']
    """
    selection = checks.all_pairs(
        checks.a_graph(graph), "A screen counts all pairs, not those between two sets."
    )
    checks.one_of("design", design, get_args(Kind))
    if at_least is not None and threshold is not None:
        raise InputError("--at-least lowers the threshold by itself. Leave out either it or --threshold.")
    if at_least is not None:
        at_least = checks.whole_number("at_least", at_least)
    elif (threshold := checks.number("threshold", DEFAULT_THRESHOLD if threshold is None else threshold)) > 1:
        raise bad_argument("threshold", threshold, "Give a share of the best test's score, like 0.55.")
    layout = {
        "strength": checks.whole_number("strength", strength),
        "rounds": checks.whole_number("rounds", rounds),
        "seed": checks.seed(seed),
    }
    options = {"threshold": threshold, "at_least": at_least, "design": design, **layout}
    options |= {"cull": bool(cull), "verify": bool(verify)}

    tests = make_design(design, graph.n_nodes, **layout)
    levels = decoding.node_levels(tests, supervertex_scores(graph, tests.groups(), threads=threads))
    culled = bypassed(graph, threads=threads) if cull else np.zeros(graph.n_nodes, np.bool_)
    if threshold is None:
        threshold = decoding.descend(levels[~culled], at_least or 1)
    exact = betweenness(graph, threads=threads) if verify else None
    return Screen(selection, tests.n_tests, threshold, levels, culled, exact, options=options)
