"""Decomposition: a huge tree, many blocks beside the fastest peer, and its cost on one giant block."""

from collections.abc import Callable
from functools import partial

import numpy as np
from harness import DATA, Check, Finding, Seconds, main, median_of, time_peer
from peers import PEERS, Timed, timed

import chromabet as cb
from chromabet.engine.betweenness import betweenness
from chromabet.engine.decomposition.solve import solve
from chromabet.engine.graph import Graph, build_graph
from chromabet.engine.ranking import rank

TREE_NODES = 2_000_000
BLOCK_NODES = 200_000
PEER_SOURCES = 16
PAIRS_OF_RUNS = 15


def many_blocks(n_nodes: int) -> Graph:
    """Rings of 10 to 500 nodes with two chords a node, each sharing a random node with those before it."""
    rng, n, edges = np.random.default_rng(0), 1, []
    while n < n_nodes:
        size = rng.integers(10, 501)
        nodes = np.r_[rng.integers(n), n : n + size - 1]
        edges += np.array([nodes, np.roll(nodes, 1)]), rng.choice(nodes, (2, 2 * size))
        n += size - 1
    return build_graph(range(n), *rng.permutation(n)[np.hstack(edges)])


def time_top_ten(graph: Graph, threads: int) -> Timed:
    solve(graph, k=10, threads=threads)  # compile
    return median_of(lambda: timed(lambda: solve(graph, k=10, threads=threads).scores), 5)


def tree_backbone(threads: int) -> Finding:
    """The slower of a bushy tree and a path, with shuffled nodes so that memory is read out of order."""
    rng, children = np.random.default_rng(0), np.arange(1, TREE_NODES)
    shuffled = rng.permutation(TREE_NODES)

    def seconds(parents: np.ndarray) -> float:
        tails, heads = shuffled[children], shuffled[parents]

        def backbone() -> list[tuple[int, int]]:
            graph = build_graph(range(TREE_NODES), tails, heads)
            return rank(solve(graph, k=1, threads=threads).scores, graph.nodes, 1)

        return median_of(lambda: timed(backbone), 3).seconds

    solve(many_blocks(100), method="blocks")  # compile
    bushy, path = seconds(rng.integers(children)), seconds(children - 1)
    measured = f"{TREE_NODES:,} nodes from arrays: {bushy:.2f} s for a random tree, {path:.2f} s for a path"
    return Finding(measured, "under 5 s", max(bushy, path) < 5)


def beside_peers(threads: int) -> Finding:
    """Peers are checked against the plain kernel on their sample, and the top 10 against all scores."""
    graph = many_blocks(BLOCK_NODES)
    ours, plan = time_top_ten(graph, threads), solve(graph, k=10, threads=threads).plan
    complete = median_of(lambda: timed(lambda: solve(graph, threads=threads).scores), 3)
    peers = [peer for peer in PEERS if peer.takes_sources and not peer.absence]
    if not peers:
        return Finding("no peer ran", "200 times the fastest peer", False)
    theirs = {peer.name: time_peer(peer, graph, ours, PEER_SOURCES, threads, 3) for peer in peers}
    agree = rank(ours.scores, graph.nodes, 10) == rank(complete.scores, graph.nodes, 10)
    agree &= all(agrees for _, agrees in theirs.values())
    ratio = min(seconds for seconds, _ in theirs.values()) / ours.seconds
    measured = (
        f"{graph.n_nodes:,} nodes, {graph.n_edges:,} edges, {plan.pruned} of {plan.blocks} blocks pruned: "
        f"top 10 in {ours.seconds:.3g} s (every score in {complete.seconds:.3g} s); "
        + ", ".join(f"{name} {seconds:,.0f} s" for name, (seconds, _) in theirs.items())
        + f" (from {PEER_SOURCES} sources); {ratio:,.0f} times"
        + ("" if agree else "; answers DIFFER")
    )
    return Finding(measured, "200 times the fastest peer", agree and ratio >= 200)


def block_scaling(threads: int) -> Finding:
    sizes = BLOCK_NODES // 10, BLOCK_NODES, BLOCK_NODES * 10
    small, medium, large = (time_top_ten(many_blocks(size), threads).seconds for size in sizes)
    measured = (
        f"top 10 in {small:.3g} s at {sizes[0]:,} nodes, {medium:.3g} s at {sizes[1]:,} and {large:.3g} s "
        f"at {sizes[2]:,}: {medium / small:.1f} and {large / medium:.1f} times"
    )
    return Finding(measured, "about 10 times, at most 15", max(medium / small, large / medium) <= 15)


def giant_block(make: Callable[[], Graph], threads: int) -> Finding:
    """The two run by turns, so that a change in the machine's load falls on both."""
    graph = make()
    runs = partial(betweenness, graph, threads=threads), lambda: solve(graph, k=10, threads=threads).scores
    agree = np.allclose(*(run() for run in runs), rtol=1e-9, atol=0)
    pairs = [[timed(run).seconds for run in runs] for _ in range(PAIRS_OF_RUNS)]
    plain, planned = map(Seconds, zip(*pairs, strict=True))
    extra = planned / plain - 1
    measured = f"{planned:.3g} s against {plain:.3g} s for plain Brandes: {extra:+.1%}"
    return Finding(measured + ("" if agree else "; answers DIFFER"), "under 5% extra", agree and extra < 0.05)


def interactome(name: str) -> Graph:
    return cb.read_graph(DATA / "ppi" / name)


CHECKS = (
    Check("tree", tree_backbone),
    Check("blocks", beside_peers),
    Check("scaling", block_scaling),
    Check("giant-huri", partial(giant_block, partial(interactome, "HuRI.tsv.gz"))),
    Check("giant-string", partial(giant_block, partial(interactome, "string-v11-human-symbols.tsv.gz"))),
)

if __name__ == "__main__":
    main(__doc__, (), CHECKS)
