"""The approximate top 10, beside NetworKit's KADABRA at the same error and confidence.

Recall is the share of the exact top 10 that a run finds. The error is the largest of any node, on the
normalized scale. Both are means over the seeds, and the seconds are the median.
"""

import argparse
import multiprocessing
import sys
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from multiprocessing.connection import Connection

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
SEEDS = {"email-Enron": (31, 31), "p2p-Gnutella31": (11, 3)}
"""How many runs chromabet and KADABRA get."""
PATIENCE = 45
"""The seconds after which KADABRA is stopped on a million nodes."""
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


def print_runs(name: str, method: str, runs: list[Timed], exact: Floats, *verdict: str) -> None:
    off = np.mean([np.abs(run.scores - exact).max() for run in runs])
    print_cells(
        name, method, f"{seconds_of(runs):.3g}", f"{recall_of(runs, exact):.0%}", f"{off:.2g}", *verdict
    )


def seconds_of(runs: list[Timed]) -> Seconds:
    return Seconds(run.seconds for run in runs)


def recall_of(runs: list[Timed], exact: Floats) -> float:
    return np.mean([np.isin(np.argsort(-run.scores)[:K], np.argsort(-exact)[:K]) for run in runs])


def race(name: str, error: float, threads: int) -> bool:
    """Print the rows of one graph, and return whether the targets are met."""
    graph = cb.read_graph(DATA / "graphs" / f"{name}.txt.gz")
    seconds, exact = timed(lambda: betweenness(graph, threads=threads) / max_pairs(graph))
    print_cells(name, "chromabet, exact (one run)", f"{seconds:.3g}", "100%", "0", "", "")
    ours, theirs = (
        list(map(prepare(graph, error, threads), range(seeds)))
        for prepare, seeds in zip((sampler, kadabra), SEEDS[name], strict=True)
    )
    met = seconds_of(ours) < seconds_of(theirs) and recall_of(ours, exact) >= recall_of(theirs, exact)
    print_runs(name, "chromabet", ours, exact, "faster, with no worse recall", "met" if met else "MISSED")
    print_runs(name, "KADABRA", theirs, exact, "", "")
    return met


def kadabra_on_a_million(error: float, threads: int, pipe: Connection) -> None:
    run = kadabra(attachment(1_000_000), error, threads)
    pipe.send("ready")
    pipe.send(run(0).seconds)


def race_on_a_million(error: float, threads: int) -> bool:
    """There are no exact scores to compare with."""
    ours = seconds_of(list(map(sampler(attachment(1_000_000), error, threads), range(3))))
    pipe, its_end = multiprocessing.Pipe()
    peer = multiprocessing.get_context("spawn").Process(
        target=kadabra_on_a_million, args=(error, threads, its_end)
    )
    peer.start()
    its_end.close()
    pipe.recv()
    theirs = pipe.recv() if pipe.poll(PATIENCE) else None
    peer.kill()
    met = ours < min(theirs or PATIENCE, MILLION_SECONDS)
    target = f"faster, and under {MILLION_SECONDS} s", "met" if met else "MISSED"
    print_cells(MILLION, "chromabet", f"{ours:.3g}", "", "", *target)
    print_cells(
        MILLION, "KADABRA (one run)", f"{theirs:.3g}" if theirs else f"stopped after {PATIENCE}", *[""] * 4
    )
    return met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=[*SEEDS, MILLION], default=[*SEEDS, MILLION])
    parser.add_argument("--error", type=float, default=0.01)
    parser.add_argument("--threads", type=int, help="all cores by default")
    options = parser.parse_args()
    if not find_spec("networkit"):
        sys.exit("NetworKit is absent: install chromabet's `bench` extra.")
    threads, small = thread_count(options.threads), attachment(5000)
    sampler(small, 0.01, threads)(0), betweenness(small)  # compile

    print(f"Error {options.error:g} at {CONFIDENCE:.0%} confidence, on {counted(threads, 'thread')}.\n")
    print_header("Graph", "Method", "Seconds", f"Recall of the top {K}", "Largest error", "Target", "Result")
    races = {name: partial(race, name) for name in SEEDS} | {MILLION: race_on_a_million}
    outcomes = [races[name](options.error, threads) for name in options.rows]
    sys.exit(0 if all(outcomes) else 1)


if __name__ == "__main__":
    main()
