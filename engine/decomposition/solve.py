"""Exact betweenness by the plan that suits the graph: whole, or block by block.

Method: every path between two blocks passes the same cut nodes. So a node's score is the number of
pairs that it separates, plus, for each block that holds it, its betweenness inside the block with
the pair (s, t) counted reach(s) * reach(t) times. For a top k, only blocks that can matter are opened.
Cost: O(n + m), plus Brandes on each opened block. A forest has none to open.
Citation: the thesis on colored betweenness, chapters 3 and 5.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Literal, get_args

import numpy as np

from chromabet.engine.arrays import Floats, Offsets
from chromabet.engine.betweenness import betweenness, dependencies
from chromabet.engine.decomposition.blocks import Blocks, split_blocks
from chromabet.engine.decomposition.fingerprints import fingerprints
from chromabet.engine.decomposition.memory import SolvedBlocks
from chromabet.engine.decomposition.search import Search
from chromabet.engine.decomposition.tree import BlockTree, block_tree
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.parallel import thread_count
from chromabet.engine.weighted.decimals import as_whole_numbers

Method = Literal["auto", "brandes", "blocks"]

TINY_WORK = 1_000_000
"""With nodes times edges under this, separating the blocks would take about as long as solving the whole."""
GIANT_SHARE = 0.9
"""A block with this share of nodes times edges leaves too little to gain."""


@dataclass(frozen=True)
class Plan:
    """How a solution was reached.

    The shape is None if the blocks were not looked for: on a directed graph, or when plain Brandes
    was asked for. Under the method "blocks", `blocks` is `trivial + pruned + reused + solved`;
    under "brandes" those four are 0.
    """

    method: Literal["brandes", "blocks"]
    components: int | None = None
    blocks: int | None = None
    largest_block_nodes: int | None = None
    largest_block_edges: int | None = None
    trivial: int = 0
    """Blocks in which no shortest path has an inner node: bridges, and cliques if there are no distances."""
    pruned: int = 0
    reused: int = 0
    solved: int = 0
    seconds: dict[str, float] = field(default_factory=dict)
    """By stage, for those that ran: "decompose", "reuse", "search" and "solve"."""


@dataclass(frozen=True, eq=False)
class Solution:
    """Raw betweenness, which is NaN for the nodes of pruned blocks and exact for all others."""

    scores: Floats
    plan: Plan


def solve(
    graph: Graph,
    *,
    k: int | None = None,
    endpoints: bool = False,
    method: Method = "auto",
    solved: SolvedBlocks | None = None,
    threads: int | None = None,
) -> Solution:
    """Betweenness over all pairs, as `betweenness` defines it, or as much of it as a top k needs.

    Parameters
    ----------
    k
        The k highest scores, and all that tie with the last, will be known. None asks for every score.
    method
        "brandes" solves the graph whole. "blocks" decomposes it and prunes all that it can. "auto"
        decomposes where that pays, and prunes only if finishing would not be cheap.
    solved
        Blocks found in it are not solved again, and those that are solved are added to it.
    threads
        All cores by default. Any number gives the same bits.

    Examples
    --------
    >>> from chromabet.engine.graph import build_graph
    >>> square_and_star = build_graph(range(9), [0, 1, 2, 3, 3, 4, 4, 4, 4], [1, 2, 3, 0, 4, 5, 6, 7, 8])
    >>> solve(square_and_star, k=1, method="blocks").scores.tolist()
    [nan, nan, nan, nan, 22.0, 0.0, 0.0, 0.0, 0.0]
    """
    _check(graph, k, method)
    threads, clock, shape = thread_count(threads), _Clock(), Plan("brandes")
    if method != "brandes" and not graph.directed:
        with clock.timing("decompose"):
            tree = block_tree(graph)
            shape = _shape(tree)
        if method == "blocks" or solved is not None or _splitting_pays(graph, tree):
            with clock.timing("search"):
                search = Search(tree, weighted=graph.weighted, endpoints=endpoints)
            to_open = int(np.count_nonzero(search.closed))
            batches = search.batches(k, finish_if_cheap=method == "auto")
            reused = _open_blocks(graph, tree, search, batches, solved, threads, clock) if to_open else 0
            pruned = int(np.count_nonzero(search.closed))
            plan = replace(
                shape,
                method="blocks",
                trivial=len(tree.tops) - to_open,
                pruned=pruned,
                reused=reused,
                solved=to_open - pruned - reused,
                seconds=clock.seconds,
            )
            return Solution(search.scores(), plan)
    with clock.timing("solve"):
        scores = betweenness(graph, endpoints=endpoints, threads=threads)
    return Solution(scores, replace(shape, seconds=clock.seconds))


def _check(graph: Graph, k: int | None, method: str) -> None:
    if method not in get_args(Method):
        raise InputError(f"method is {method!r}. Give 'auto', 'brandes' or 'blocks'.")
    if k is not None and (isinstance(k, bool) or not isinstance(k, Integral) or k < 1):
        raise InputError(f"k is {k!r}. Give a whole number of 1 or more, or leave it out for every score.")
    if method == "blocks" and graph.directed:
        raise InputError("The method 'blocks' cannot decompose a directed graph. Use 'auto' or 'brandes'.")


class _Clock:
    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[name] = self.seconds.get(name, 0.0) + time.perf_counter() - start


def _shape(tree: BlockTree) -> Plan:
    nodes = int(tree.node_counts.max(initial=0))
    edges = int(tree.edge_counts[tree.node_counts == nodes].max(initial=0))
    return Plan("brandes", int(np.count_nonzero(tree.homes < 0)), len(tree.node_counts), nodes, edges)


def _splitting_pays(graph: Graph, tree: BlockTree) -> bool:
    whole = graph.n_nodes * graph.n_edges
    return whole > TINY_WORK and (tree.node_counts * tree.edge_counts).max() < GIANT_SHARE * whole


def _open_blocks(
    graph: Graph,
    tree: BlockTree,
    search: Search,
    batches: Iterator[Offsets],
    solved: SolvedBlocks | None,
    threads: int,
    clock: _Clock,
) -> int:
    """Open the remembered blocks, then the batches. Return how many blocks were remembered."""
    reused = 0
    with clock.timing("decompose"):
        tolerant = ties_within_tolerance(graph)
    if solved is not None:
        with clock.timing("reuse"):
            closed = np.flatnonzero(search.closed)
            keys = fingerprints(split_blocks(graph, tree, closed), tolerant=tolerant)
            found, scores = solved.find(keys)
            if reused := len(found):
                search.open(split_blocks(graph, tree, closed[found]), scores)

    done = []
    while True:
        with clock.timing("search"):
            batch = next(batches, None)
        if batch is None:
            break
        with clock.timing("decompose"):
            blocks = split_blocks(graph, tree, batch)
        with clock.timing("solve"):
            scores = inner_scores(blocks, tolerant=tolerant, threads=threads)
            search.open(blocks, scores)
        done.append((batch, scores))

    if solved is not None and done:
        with clock.timing("reuse"):
            opened, scores = map(np.concatenate, zip(*done, strict=True))
            solved.add(keys[np.searchsorted(closed, opened)], tree.node_counts[opened], scores)
    return reused


def ties_within_tolerance(graph: Graph) -> bool:
    """Whether the graph has distances that cannot be added exactly."""
    return graph.distances is not None and as_whole_numbers(graph.distances) is None


def inner_scores(blocks: Blocks, *, tolerant: bool, threads: int | None) -> Floats:
    """Each member's betweenness in its block, with a pair counted by the product of its reaches.

    Left to itself, the weighted kernel would decide anew for each batch of blocks whether lengths tie
    exactly or within a tolerance. `tolerant` holds it to what suits the whole graph.
    """
    graph, reach = blocks.graph, blocks.reach.astype(np.float64)
    # Each pair is met from both ends.
    if tolerant and not ties_within_tolerance(graph):
        from chromabet.engine.weighted import dependencies as weighted

        return weighted.dependencies(graph, reach, reach / 2, tolerant=True, threads=threads)
    return dependencies(graph, reach, reach / 2, threads=threads)
