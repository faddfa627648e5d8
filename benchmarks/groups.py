"""Group betweenness beside rustworkx, NetworKit and networkx, and the times that the papers report.

NetworKit takes about a minute to score one group on HuRI, so it is timed only with --networkit.
"""

import multiprocessing
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from harness import DATA, Check, Finding, main, median_of
from peers import Timed, timed

import chromabet as cb
from chromabet.engine.graph import edge_list

NETWORKX_SECONDS = 30
NETWORKIT_EPSILON = 0.1


def ours(run: Callable[[], Any]) -> Timed:
    run()  # compile
    return median_of(lambda: timed(run), 5)


def in_networkit(graph: cb.Graph, k: int, threads: int) -> Any:
    import networkit

    networkit.setNumberOfThreads(threads)
    networkit.setSeed(0, True)
    theirs = networkit.Graph(graph.n_nodes)
    theirs.addEdges(tuple(ends.astype(np.uint64) for ends in edge_list(graph)[:2]))
    return networkit.centrality.ApproxGroupBetweenness(theirs, k, NETWORKIT_EPSILON), theirs


def edges_of(graph: cb.Graph) -> list[tuple[int, int]]:
    return list(zip(*(ends.tolist() for ends in edge_list(graph)[:2]), strict=True))


def one_group(data: Path, threads: int, *, with_networkit: bool) -> Finding:
    import rustworkx

    graph = cb.read_graph(data / "ppi/HuRI.tsv.gz")
    group = np.random.default_rng(0).choice(graph.n_nodes, 20, replace=False).tolist()
    seconds, score = ours(
        lambda: cb.group_betweenness(graph, [graph.nodes[at] for at in group], threads=threads)
    )
    theirs = rustworkx.PyGraph()
    theirs.extend_from_edge_list(edges_of(graph))
    peers = {
        "rustworkx": timed(lambda: rustworkx.group_betweenness_centrality(theirs, group, normalized=False))
    }
    agrees = bool(np.isclose(score, peers["rustworkx"].scores, rtol=1e-9))
    if with_networkit:
        algorithm, _kept_alive = in_networkit(graph, len(group), threads)
        peers["NetworKit"] = timed(lambda: algorithm.scoreOfGroup(group))
    ratio = min(peer.seconds for peer in peers.values()) / seconds
    times = ", ".join(f"{name} {peer.seconds:.1f} s" for name, peer in peers.items())
    verdict = "agrees with" if agrees else "DIFFERS from"
    return Finding(
        f"{seconds:.2f} s; {times}: {ratio:.0f} times; {verdict} rustworkx", "5 times", agrees and ratio >= 5
    )


def many_groups(_: Path, threads: int) -> Finding:
    def seconds_on(n: int) -> float:
        scorer = cb.GroupScorer(cb.from_networkx(nx.barabasi_albert_graph(n, 2, seed=0)), threads=threads)
        rng = np.random.default_rng(0)
        groups = [rng.choice(n, 10, replace=False).tolist() for _ in range(100_000)]
        return ours(lambda: scorer.score_many(groups)).seconds

    small, large = seconds_on(500), seconds_on(5000)
    measured = f"{small:.2f} s on 500 nodes, {large:.2f} s on 5,000 ({large / small:.1f} times)"
    return Finding(measured, "under 1 s, and within 3 times", small < 1 and large <= 3 * small)


def networkx_greedy(edges: list[tuple[int, int]], started: Any) -> None:
    network = nx.Graph(edges)
    started.set()
    nx.prominent_group(network, 10, greedy=True, normalized=False)


def greedy_on_yeast(data: Path, threads: int) -> Finding:
    graph = cb.read_graph(data / "graphs/yeast.tsv.gz")
    seconds = ours(lambda: cb.best_group(graph, 10, threads=threads)).seconds
    context = multiprocessing.get_context("spawn")
    started = context.Event()
    peer = context.Process(target=networkx_greedy, args=(edges_of(graph), started), daemon=True)
    peer.start()
    started.wait(NETWORKX_SECONDS)
    theirs = timed(lambda: peer.join(max(NETWORKX_SECONDS, 120 * seconds))).seconds
    ended = {None: "cut off after", 0: "took"}.get(peer.exitcode, "FAILED after")
    peer.kill()
    measured = f"{seconds:.2f} s; networkx {ended} {theirs:.0f} s: at least {theirs / seconds:.0f} times"
    return Finding(measured, "100 times", theirs >= 100 * seconds)


def greedy_on_huri(data: Path, threads: int) -> Finding:
    graph = cb.read_graph(data / "ppi/HuRI.tsv.gz")
    seconds, found = ours(lambda: cb.best_group(graph, 10, threads=threads))
    algorithm, _kept_alive = in_networkit(graph, 10, threads)
    theirs, group = timed(lambda: algorithm.run().groupMaxBetweenness())
    score = cb.group_betweenness(graph, [graph.nodes[at] for at in group], threads=threads)
    measured = (
        f"{seconds:.1f} s, score {found.score:,.0f}; "
        f"NetworKit (epsilon {NETWORKIT_EPSILON}) {theirs:.1f} s, score {score:,.0f}"
    )
    return Finding(measured, "under 30 s", seconds < 30)


def within(
    limit: float, file: str, ask: Callable[..., Any], **options: Any
) -> Callable[[Path, int], Finding]:
    def measure(data: Path, threads: int) -> Finding:
        graph = cb.read_graph(data / "graphs" / file)
        seconds, found = ours(lambda: ask(graph, threads=threads, **options))
        return Finding(f"{seconds:.3f} s: {repr(found).strip('<>')}", f"under {limit:g} s", seconds < limit)

    return measure


if __name__ == "__main__":
    parser = ArgumentParser(add_help=False)
    parser.add_argument("--networkit", action="store_true")
    own, sys.argv[1:] = parser.parse_known_args()
    measures = {
        "one group of 20 on HuRI": partial(one_group, with_networkit=own.networkit),
        "100,000 groups of 10": many_groups,
        "greedy 10 on yeast": greedy_on_yeast,
        "greedy 10 on HuRI": greedy_on_huri,
        "exact 5 on football": within(10, "football.gml", cb.best_group, k=5, exact=True, endpoints=True),
        "karate sets": within(0.1, "karate.gml", cb.saturated_sets),
        "dolphins, size 4": within(1, "dolphins.gml", cb.saturated_sets, max_size=3, include_next=True),
    }
    main(__doc__, [], [Check(name, partial(measure, DATA)) for name, measure in measures.items()])
