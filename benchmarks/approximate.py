"""The approximate top 10, beside NetworKit's KADABRA at the same error and confidence.

Recall is the share of the exact top 10 that a run finds. The error is the largest of any node, on the
normalized scale. Both are means over the seeds, and the seconds are the median.
"""

import argparse
import sys
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np
from harness import DATA, Seconds, print_cells, print_header
from peers import Timed, timed
from unweighted import attachment

import chromabet as cb
from chromabet.engine.arrays import Floats
from chromabet.engine.betweenness import betweenness
from chromabet.engine.graph import Graph, edge_list, max_pairs
from chromabet.engine.measures.sampling import sampled_betweenness
from chromabet.engine.parallel import thread_count
from chromabet.engine.phrases import counted

MILLION, MILLION_SECONDS = "attachment-1M", 15
SEEDS = {"email-Enron": (11, 11), "p2p-Gnutella31": (3, 3), MILLION: (3, 1)}
"""How many runs chromabet and KADABRA get."""
CONFIDENCE = 0.95
K = 10


def sampler(graph: Graph, error: float, threads: int) -> Callable[[int], Timed]:
    def run(seed: int) -> Floats:
        scores, _ = sampled_betweenness(graph, error=error, confidence=CONFIDENCE, seed=seed, threads=threads)
        return scores / max_pairs(graph)

    return lambda seed: timed(lambda: run(seed))


def kadabra(graph: Graph, error: float, threads: int) -> Callable[[int], Timed]:
    import networkit

    networkit.setNumberOfThreads(threads)
    theirs = networkit.Graph(graph.n_nodes)
    theirs.addEdges(tuple(ends.astype(np.uint64) for ends in edge_list(graph)[:2]))

    def run(seed: int) -> Timed:
        networkit.setSeed(seed, True)
        estimator = networkit.centrality.KadabraBetweenness(theirs, error, 1 - CONFIDENCE)
        seconds, scores = timed(lambda: estimator.run().scores())
        # On an undirected graph it reports twice the share of pairs that it bounds.
        return Timed(seconds, np.array(scores) / 2)

    return run


def summary(runs: list[Timed], exact: Floats | None) -> tuple[float, float, float]:
    """The seconds, the recall and the error. Without exact scores, the last two are NaN."""
    seconds = Seconds(run.seconds for run in runs)
    if exact is None:
        return seconds, np.nan, np.nan
    recalls = [np.isin(np.argsort(-run.scores)[:K], np.argsort(-exact)[:K]).mean() for run in runs]
    return seconds, np.mean(recalls), np.mean([np.abs(run.scores - exact).max() for run in runs])


def race(name: str, error: float, threads: int) -> bool:
    """Print the rows of one graph, and return whether the targets are met."""
    if name == MILLION:
        graph, exact, target = attachment(1_000_000), None, f"faster, and under {MILLION_SECONDS} s"
    else:
        graph, target = cb.read_graph(DATA / "graphs" / f"{name}.txt.gz"), "faster, with no worse recall"
        seconds, exact = timed(lambda: betweenness(graph, threads=threads) / max_pairs(graph))
        print_cells(name, "chromabet, exact (one run)", f"{seconds:.3g}", "100%", "0", "", "")
    ours, theirs = (
        summary(list(map(prepare(graph, error, threads), range(seeds))), exact)
        for prepare, seeds in zip((sampler, kadabra), SEEDS[name], strict=True)
    )
    met = ours[0] < theirs[0] and (ours[0] < MILLION_SECONDS if exact is None else ours[1] >= theirs[1])
    for method, (seconds, recall, off), verdict in (
        ("chromabet", ours, (target, "met" if met else "MISSED")),
        ("KADABRA", theirs, ("", "")),
    ):
        judged = ("", "") if exact is None else (f"{recall:.0%}", f"{off:.2g}")
        print_cells(name, method, f"{seconds:.3g}", *judged, *verdict)
    return met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=SEEDS, default=SEEDS)
    parser.add_argument("--error", type=float, default=0.01)
    parser.add_argument("--threads", type=int, help="all cores by default")
    options = parser.parse_args()
    if not find_spec("networkit"):
        sys.exit("NetworKit is absent: install chromabet's `bench` extra.")
    threads, small = thread_count(options.threads), attachment(5000)
    sampler(small, 0.01, threads)(0), betweenness(small)  # compile

    print(f"Error {options.error:g} at {CONFIDENCE:.0%} confidence, on {counted(threads, 'thread')}.\n")
    print_header("Graph", "Method", "Seconds", f"Recall of the top {K}", "Largest error", "Target", "Result")
    outcomes = [race(name, options.error, threads) for name in options.rows]
    sys.exit(0 if all(outcomes) else 1)


if __name__ == "__main__":
    main()
