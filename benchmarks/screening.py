"""The betweenness screen beside one igraph run per test, and GMCV beside SOE.

With --paper, print instead what the screen finds on the ten graphs of the paper's Table 1.
"""

import sys
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from harness import DATA, Check, Finding, main, median_of
from peers import PEERS, timed

import chromabet as cb
from chromabet.engine.arrays import Indices
from chromabet.engine.graph import Graph, build_graph, edge_list
from chromabet.engine.screening.designs import make_design
from chromabet.engine.screening.supervertices import supervertex_scores

GRAPHS = DATA / "graphs"
SAMPLED_TESTS = 3

TABLE_1 = (
    ("karate.graph", 0.55, "1, 2"),
    ("chesapeake.graph", 0.30, "1, 2"),
    ("as20000102.txt", 0.12, "1, 2, 3"),
    ("as20000101.txt", 0.16, "1, 2"),
    ("as-caida20071105.txt.gz", 0.21, "1, 2, 3"),
    ("celegans_metabolic.graph", 0.35, "1, 2, 4, 10 and 3 low"),
    ("lesmis.graph", 0.45, "1, 10 and 3 low"),
    ("ca-GrQc.txt.gz", 0.803, "20 low"),
    ("ca-HepTh.txt.gz", 0.76, "6 low"),
    ("power.graph", 0.84, "6 low"),
)


def contract(graph: Graph, group: Indices) -> Graph:
    """The supervertex takes the place of the first member."""
    place = np.arange(graph.n_nodes)
    place[group] = group[0]
    tails, heads, _ = edge_list(graph)
    return build_graph(graph.nodes, place[tails], place[heads])


def screen_against_igraph(threads: int) -> Finding:
    igraph = next(peer for peer in PEERS if peer.name == "igraph")
    if igraph.absence:
        return Finding(f"igraph is absent: {igraph.absence}", "100 times", False)
    graph = cb.read_graph(GRAPHS / "as20000102.txt")
    groups = make_design("latin", graph.n_nodes).groups()
    cb.screen(cb.from_edges([(0, 1), (1, 2)]))  # compile
    ours = median_of(lambda: timed(lambda: supervertex_scores(graph, groups, threads=threads)), 3)
    sample = np.linspace(1, len(groups) - 2, SAMPLED_TESTS, dtype=int)
    runs = {test: igraph.prepare(contract(graph, groups[test]), threads)(None) for test in sample}
    agrees = all(np.isclose(run.scores[groups[t][0]], ours.scores[t], rtol=1e-9) for t, run in runs.items())
    theirs = np.mean([run.seconds for run in runs.values()]) * len(groups)
    measured = (
        f"{len(groups)} tests in {ours.seconds:.3g} s; igraph {theirs:.0f} s (from {SAMPLED_TESTS} tests): "
        f"{theirs / ours.seconds:.0f} times; {'agrees' if agrees else 'DIFFERS'}"
    )
    return Finding(measured, "100 times", agrees and theirs >= 100 * ours.seconds)


@cache
def yeast_ratios() -> dict[str, list[float]]:
    """SOE's cost over GMCV's, by model, for ten orders of the preys. Each edge is taken one way."""
    graph = cb.read_graph(GRAPHS / "yeast.tsv.gz", directed=True)
    rows = [row for seed in range(10) for row in cb.probe_costs(graph, k=10, seed=seed).costs]
    return {model: [row["ratio"] for row in rows if row["model"] == model] for model in PAPERS_RATIOS}


PAPERS_RATIOS = {"constant": 36, "log": 10, "sqrt": 7, "linear": None}


def yeast(model: str, threads: int) -> Finding:
    ratios, papers = yeast_ratios()[model], PAPERS_RATIOS[model]
    mean = float(np.mean(ratios))
    measured = f"SOE costs {mean:.3g} times GMCV ({min(ratios):.3g} to {max(ratios):.3g} over ten orders)"
    if papers is None:
        return Finding(measured, "below 1", mean < 1)
    return Finding(measured, f"{papers}, within 30%", abs(mean / papers - 1) <= 0.3)


def cpu_seconds(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def print_table_1() -> None:
    titles = "Graph", "Nodes", "Tests", "Threshold", "Paper's ranks", "Our ranks", "Recall", "screen", "exact"
    print(
        "The last two columns are CPU seconds.\n\n|", " | ".join(titles), "|\n" + "|---" * len(titles) + "|"
    )
    cb.screen(
        cb.read_graph(GRAPHS / "power.graph"), design="reed-solomon", strength=1, verify=True
    )  # compile
    for name, threshold, papers in TABLE_1:
        graph = cb.read_graph(GRAPHS / name)
        screening, result = cpu_seconds(partial(cb.screen, graph, threshold=threshold))
        ranking, exact = cpu_seconds(partial(cb.betweenness, graph))
        rank_of = {row["node"]: row["rank"] for row in exact.ranking()}
        ranks = sorted(rank_of[node] for node in result.found)
        high, low = [rank for rank in ranks if rank <= 20], [rank for rank in ranks if rank > 20]
        ours = [", ".join(map(str, high))] * bool(high) + [
            f"{len(low)} from {min(low, default=0)} on"
        ] * bool(low)
        cells = name.split(".")[0], f"{graph.n_nodes:,}", result.tests, f"{100 * threshold:g}%", papers
        recall = f"{sum(rank <= 2 for rank in ranks)} of 2"
        outcome = " and ".join(ours) or "none", recall, f"{screening:.2f}", f"{ranking:.2f}"
        print("|", " | ".join(map(str, cells + outcome)), "|", flush=True)


CHECKS = (
    Check("screen-as20000102", screen_against_igraph),
    *(Check(f"yeast-{model}", partial(yeast, model)) for model in PAPERS_RATIOS),
)

if __name__ == "__main__":
    print_table_1() if "--paper" in sys.argv else main(__doc__, (), CHECKS)
