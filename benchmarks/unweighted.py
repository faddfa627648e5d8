"""Exact unweighted betweenness beside graph-tool, igraph, NetworKit and rustworkx.

Every source costs a peer about the same, so on the larger graphs the peers search from a random sample. NetworKit
and rustworkx cannot, and race only on the power grid.
"""

import os
import signal
import threading
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from harness import Check, Finding, Row, main, time_chromabet

import chromabet as cb
from chromabet.engine.betweenness import betweenness
from chromabet.engine.components import component_labels
from chromabet.engine.graph import Graph, build_graph
from chromabet.engine.jobs import size_of
from chromabet.engine.parallel import add_up
from chromabet.engine.unweighted.dependencies import core_task
from chromabet.engine.unweighted.layout import lay_out
from chromabet.engine.unweighted.trees import peel_trees

JOBS_PER_THREAD = 4


def file(name: str, *, directed: bool = False) -> Callable[[Path], Graph]:
    return lambda data: cb.read_graph(data / name, directed=directed)


def cycles(count: int, length: int) -> Graph:
    nodes = np.arange(count * length).reshape(count, length)
    return build_graph(range(nodes.size), nodes.ravel(), np.roll(nodes, 1, axis=1).ravel())


def grid(side: int) -> Graph:
    nodes = np.arange(side * side).reshape(side, side)
    return build_graph(
        range(nodes.size), np.append(nodes[:-1], nodes[:, :-1]), np.append(nodes[1:], nodes[:, 1:])
    )


def forest(trees: int, size: int) -> Graph:
    """Each node but a tree's first hangs from a random earlier one."""
    children = np.flatnonzero(np.arange(trees * size) % size)
    parents = np.random.default_rng(0).integers(children - children % size, children)
    return build_graph(range(trees * size), children, parents)


def random_graph(n_nodes: int, n_edges: int) -> Graph:
    return build_graph(range(n_nodes), *np.random.default_rng(0).integers(n_nodes, size=(2, n_edges)))


def attachment(n_nodes: int, links: int = 5) -> Graph:
    """Preferential attachment: each node links to ends of earlier links, drawn at random."""
    tails = np.arange(links, n_nodes * links) // links
    picks = np.random.default_rng(0).integers(np.maximum(2 * links * (tails - 1), 1))
    heads = np.where((picks % 2 == 0) | (tails == 1), tails[picks // 2] * (tails > 1), -1)
    while (copied := heads < 0).any():
        heads[copied] = heads[picks[copied] // 2]
    return build_graph(range(n_nodes), tails, heads)


def from_some_jobs(graph: Graph, threads: int) -> float:
    """The set-up, plus evenly spaced jobs of the real run, scaled up by their number of sources."""
    start, labels, ones = time.perf_counter(), component_labels(graph), np.ones(graph.n_nodes)
    peeled = peel_trees(graph, labels, ones, ones / 2)
    layout = lay_out(graph, labels, peeled.core, peeled.source_weights)
    task = core_task(layout, layout.targets(peeled.target_weights, directed=False))
    step = max(len(task.jobs) // (JOBS_PER_THREAD * threads), 1)
    task, laid_out = replace(task, jobs=task.jobs[step // 2 :: step]), time.perf_counter()
    add_up("Betweenness", task, np.zeros(len(layout.nodes)), threads=threads)
    share = sum(map(size_of, task.jobs)) / len(layout.sources.rows)
    return laid_out - start + (time.perf_counter() - laid_out) / share


def component_scaling(threads: int) -> Finding:
    few, many = (time_chromabet(cycles(count, 5), threads).seconds for count in (20_000, 200_000))
    measured = f"{few:.3g} s for 20,000 five-cycles, {many:.3g} s for 200,000: {many / few:.1f} times"
    return Finding(measured, "about 10 times, at most 15", many / few <= 15)


def memory(threads: int) -> Finding:
    """Kernels allocate nothing themselves, so tracemalloc sees it all, even pages that stay untouched."""

    def bytes_per_item(n_nodes: int) -> float:
        graph, sources = random_graph(n_nodes, 4 * n_nodes), np.arange(n_nodes) < 256
        betweenness(graph, sources=sources, threads=threads)  # compile
        tracemalloc.start()
        betweenness(graph, sources=sources, threads=threads)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak / threads / (graph.n_nodes + graph.n_edges)

    small, large = bytes_per_item(20_000), bytes_per_item(200_000)
    measured = f"{small:.0f} bytes per thread and node or edge at 20,000 nodes, {large:.0f} at 200,000"
    return Finding(measured, "no growth", large <= 1.2 * small)


def interruption(threads: int) -> Finding:
    signal.signal(
        signal.SIGINT, signal.default_int_handler
    )  # a shell's background job starts out ignoring it
    graph, delays = random_graph(1_000_000, 4_000_000), []
    betweenness(random_graph(2_000, 8_000))  # compile
    for after in 0.2, 1.0, 2.0, 4.0:
        threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT)).start()
        pressed = time.perf_counter() + after
        try:
            betweenness(graph, threads=threads)
        except KeyboardInterrupt:
            delays.append(time.perf_counter() - pressed)
    return Finding(f"stops within {max(delays):.2f} s at a million nodes", "1 s", max(delays) <= 1)


IGRAPH = ("igraph",)
ROWS = (
    Row("huri", file("ppi/HuRI.tsv.gz"), target=100, sample=400),
    Row("string", file("ppi/string-v11-human-symbols.tsv.gz"), target=100, sample=200),
    Row("biogrid", file("ppi/biogrid-human-symbols.tsv.gz"), target=100, sample=100, estimate=from_some_jobs),
    Row("attachment-60k", lambda _: attachment(60_000), 100, IGRAPH, sample=40, estimate=from_some_jobs),
    Row("attachment-100k", lambda _: attachment(100_000), 75, IGRAPH, sample=24, estimate=from_some_jobs),
    Row("as-caida", file("graphs/as-caida20071105.txt.gz"), target=15, sample=200),
    Row("ca-hepth", file("graphs/ca-HepTh.txt.gz"), target=12, sample=600),
    Row("power-grid", file("graphs/power.graph"), target=12),
    Row("wiki-vote-directed", file("graphs/wiki-Vote.txt.gz", directed=True), sample=1500),
    Row("cycle", lambda _: cycles(1, 10_000), target=1, peers=IGRAPH, sample=1000),
    Row("grid", lambda _: grid(100), target=1, peers=IGRAPH, sample=1000),
    Row("forest", lambda _: forest(20, 1_000), target=1, peers=IGRAPH),
    Row("components", lambda _: cycles(20_000, 5), target=1, peers=IGRAPH),
    Row("karate", file("graphs/karate.gml"), peers=IGRAPH),
)
CHECKS = Check("scaling", component_scaling), Check("memory", memory), Check("ctrl-c", interruption)

if __name__ == "__main__":
    main(__doc__, ROWS, CHECKS)
