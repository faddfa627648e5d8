"""Exact weighted betweenness beside graph-tool, igraph and NetworKit, and the cost of GRSP and LGRSP.

rustworkx is left out because its betweenness takes no weights. NetworKit cannot run from a sample of
sources, so it races only on the smallest graph.
"""

import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from coexpression_input import synthetic_network
from harness import DATA, Check, Finding, Row, main, median_of
from peers import Timed, timed
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import chromabet as cb
from chromabet.colored.coexpression.networks import Recipe, build_networks
from chromabet.colored.records import Network
from chromabet.engine.betweenness import betweenness
from chromabet.engine.graph import Graph, build_graph
from chromabet.engine.ranking import rank
from chromabet.engine.reduction import reduce
from chromabet.loaders.geo.read import read_expression


def to_graph(network: Network) -> Graph:
    return build_graph(network.names, network.tails, network.heads, network.distances)


@cache
def synthetic_links() -> Network:
    return synthetic_network()


@cache
def synthetic() -> Graph:
    return to_graph(synthetic_links())


@cache
def tumor(data: Path) -> Graph:
    measurements, _ = read_expression(
        data / "geo/GSE14520-GPL571_series_matrix.txt.gz", platform=data / "geo/GPL96.txt.gz"
    )
    (group,) = build_networks(measurements, Recipe(samples=("Liver Tumor Tissue",), links=500_000))
    return to_graph(group.network)


def road(name: str) -> Callable[[Path], Graph]:
    """In whole millionths. The files have six decimals, whose ties the peers would lose in rounding."""

    def read(data: Path) -> Graph:
        graph = cb.read_graph(data / "graphs" / name, weights="distance")
        return replace(graph, distances=np.rint(graph.distances * 1e6))

    return read


def thrice(compute: Callable[[], Any]) -> Timed:
    """The median leaves out a run that compiles."""
    return median_of(lambda: timed(compute), 3)


@cache
def exact_run(graph: Graph, threads: int) -> Timed:
    return thrice(lambda: betweenness(graph, threads=threads))


def peak_bytes(threads: int) -> int:
    betweenness(synthetic(), threads=threads)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def memory(threads: int) -> Finding:
    # The child of a fork server does not inherit this process's peak.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        peak = pool.submit(peak_bytes, threads).result() / 1e9
    return Finding(f"{peak:.2f} GB at the peak, from expression values to scores", "2 GB", peak < 2)


def reduction_time(epsilon: float, most_runs: float, threads: int) -> Finding:
    graph = synthetic()
    seconds, reduced = thrice(lambda: reduce(graph, epsilon=epsilon, threads=threads))
    runs = seconds / exact_run(graph, threads).seconds
    measured = f"drops {1 - reduced.n_edges / graph.n_edges:.1%} in {seconds:.2f} s: {runs:.2f} exact runs"
    return Finding(measured, f"at most {most_runs}", runs <= most_runs)


def reduction_effect(epsilon: float, threads: int) -> Finding:
    graph = tumor(DATA)
    exact = exact_run(graph, threads)
    reducing, reduced = thrice(lambda: reduce(graph, epsilon=epsilon, threads=threads))
    scoring, scores = thrice(lambda: betweenness(reduced, threads=threads))
    overlap = len(top_ten(graph, scores) & top_ten(graph, exact.scores))
    stretch = greatest_stretch(graph, reduced)
    measured = (
        f"drops {1 - reduced.n_edges / graph.n_edges:.1%}; {reducing:.2f} s to reduce and {scoring:.2f} s to "
        f"score, against {exact.seconds:.2f} s; keeps {overlap} of the top 10; stretch {stretch:.3f}"
    )
    return Finding(measured, f"stretch at most {1 + epsilon:g}", stretch <= 1 + epsilon + 1e-9)


def top_ten(graph: Graph, scores: np.ndarray) -> set[int]:
    return {position for position, _ in rank(scores, graph.nodes, 10)[:10]}


def greatest_stretch(graph: Graph, reduced: Graph) -> float:
    """The most that a distance grew, from every 200th node."""
    sources = np.arange(0, graph.n_nodes, 200)
    before, after = (
        dijkstra(csr_array((each.distances, each.indices, each.indptr), (each.n_nodes,) * 2), indices=sources)
        for each in (graph, reduced)
    )
    joined = np.isfinite(before) & (before > 0)
    return np.max(after[joined] / before[joined])


ROWS = (
    Row("synthetic", lambda _: synthetic(), target=400, sample=16, build=lambda: to_graph(synthetic_links())),
    Row("gse14520", tumor, target=30, sample=60),
    Row("oldenburg", road("OL.cedge"), target=25, sample=600),
    # igraph compares lengths within a tolerance, and here it ties paths that differ in the files.
    Row("san-joaquin", road("TG.cedge.gz"), target=25, sample=300, peers=("graph-tool",)),
    Row("california", road("cal.cedge.gz"), target=25, sample=300),
    Row("rome-directed", road("rome99.gr"), target=2),
)
CHECKS = (
    Check("synthetic-memory", memory),
    Check("synthetic-grsp", partial(reduction_time, 0.0, 1)),
    Check("synthetic-lgrsp-0.2", partial(reduction_time, 0.2, 8)),
    Check("gse14520-grsp", partial(reduction_effect, 0.0)),
    *(
        Check(f"gse14520-lgrsp-{tenths / 10}", partial(reduction_effect, tenths / 10))
        for tenths in range(1, 11)
    ),
)

if __name__ == "__main__":
    main(__doc__, ROWS, CHECKS)
