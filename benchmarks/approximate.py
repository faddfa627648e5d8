"""The approximate top 10, beside NetworKit's KADABRA at the same error and confidence.

Recall is the share of the exact top 10 that a run finds. The error is the largest of any node, on the
normalized scale. Both are means over the seeds, as are the seconds.
"""

import argparse
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np
from harness import DATA
from peers import Timed, timed

import chromabet as cb
from chromabet.engine.arrays import Floats
from chromabet.engine.betweenness import betweenness
from chromabet.engine.graph import Graph, edge_list, max_pairs
from chromabet.engine.measures.sampling import sampled_betweenness
from chromabet.engine.parallel import thread_count

GRAPHS = "email-Enron", "p2p-Gnutella31"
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


def judged(run: Timed, exact: Floats) -> tuple[float, float, float]:
    found, best = (set(np.argsort(-scores)[:K]) for scores in (run.scores, exact))
    return run.seconds, len(found & best) / K, float(np.abs(run.scores - exact).max())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=GRAPHS, default=GRAPHS)
    parser.add_argument("--error", type=float, default=0.01)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--threads", type=int, help="all cores by default")
    options = parser.parse_args()
    threads, methods = thread_count(options.threads), {"chromabet": sampler, "KADABRA": kadabra}
    if not find_spec("networkit"):
        print("NetworKit is absent: install chromabet's `bench` extra.\n")
        del methods["KADABRA"]

    print(f"Error {options.error:g} at {CONFIDENCE:.0%} confidence, on {threads} threads.\n")
    print(f"| Graph | Method | Seconds | Recall of the top {K} | Largest error |\n|---|---|---|---|---|")
    for name in options.rows:
        graph = cb.read_graph(DATA / "graphs" / f"{name}.txt.gz")
        sampler(graph, 0.1, threads)(0)  # compile
        seconds, exact = timed(lambda graph=graph: betweenness(graph, threads=threads) / max_pairs(graph))
        print(f"| {name} | chromabet, exact | {seconds:.3g} | 100% | 0 |", flush=True)
        for method, prepare in methods.items():
            run = prepare(graph, options.error, threads)
            seconds, recall, error = np.mean(
                [judged(run(seed), exact) for seed in range(options.seeds)], axis=0
            )
            print(f"| {name} | {method} | {seconds:.3g} | {recall:.0%} | {error:.2g} |", flush=True)


if __name__ == "__main__":
    main()
