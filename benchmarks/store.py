"""Loading, pulling, the cache and the sweep, on a managed Neo4j in a temporary home."""

import atexit
import json
import shutil
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from coexpression_input import synthetic_network
from commands import LOADS, RUNS, Home, run_python
from harness import Check, Finding, Seconds, main, time_peer
from peers import PEERS, Timed

import chromabet as cb
from chromabet.api.loads.load import Content, put
from chromabet.colored.combinations import Combination, every_combination
from chromabet.colored.expressions import Color
from chromabet.colored.graph import ColoredGraph
from chromabet.colored.records import Tally
from chromabet.colored.selection import Query, Selection, select
from chromabet.engine.decomposition.memory import SolvedBlocks
from chromabet.engine.scoring import Scoring

IBD = "trait:EFO_0003767|trait:EFO_0000384|trait:EFO_0000729"
COLORS = [f"random{number}" for number in range(5)]
PEER_SOURCES = 200
# Seconds that hand-written Cypher took on two cores for as many links, with no records to pack or names to resolve.
BARE_STORING, BARE_PULLING = 86, 3.0


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


@cache
def home() -> Path:
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    atexit.register(cb.stop_server, home=folder)
    cb.start_server(home=folder)
    return folder


def command(*arguments: str) -> str:
    return run_python("-m", "chromabet", *arguments, CHROMABET_HOME=str(home()), NEO4J_URI="").output


@cache
def load_four_files() -> None:
    for load in LOADS:
        command("load", *load.split())


def cached_top(threads: int) -> Finding:
    load_four_files()
    question = "top", IBD, "--edges", "string", "--format", "json"
    command(*question)
    assert json.loads(command(*question))["cached"]
    median = Seconds(seconds(lambda: command(*question)) for _ in range(9))
    return Finding(f"{median:.2f} s", "under 1 s", median < 1)


@cache
def colored_string() -> ColoredGraph:
    """STRING, with five colors that each hold a random 30% of its genes."""
    load_four_files()
    with cb.connect(home=home()) as db:
        graph = db.select(edges="string")
    rng, colors = np.random.default_rng(0), [[] for _ in graph.nodes]
    for color in COLORS:
        for at in rng.choice(graph.n_nodes, round(0.3 * graph.n_nodes), replace=False):
            colors[at].append(color)
    return ColoredGraph.of(graph, colors)


def unions() -> list[Selection]:
    combinations = every_combination(Combination(tuple(map(Color, COLORS)), ()), None)
    return [select(colored_string(), each.applied_to(Query())) for each in combinations]


@cache
def peer_loop(threads: int) -> tuple[float, str]:
    """The least time in which one peer scores all 31 unions, each already built."""
    graphs, totals = unions(), {}
    for peer in (peer for peer in PEERS if peer.takes_sources and not peer.absence):
        runs = [time_peer(peer, graph, Timed(0, None), PEER_SOURCES, threads, 1) for graph in graphs]
        assert all(agrees for _, agrees in runs), f"{peer.name} differs"
        totals[peer.name] = sum(time for time, _ in runs)
    fastest = min(totals, key=totals.__getitem__)
    return totals[fastest], fastest


def against_the_loop(ours: float, target: int, threads: int) -> Finding:
    theirs, name = peer_loop(threads)
    measured = f"{ours:.1f} s: {theirs / ours:.0f} times {name} ({theirs:.0f} s, from {PEER_SOURCES} sources a union)"
    return Finding(measured, f"{target} times", theirs / ours >= target)


def sweep_from_arrays(threads: int) -> Finding:
    def sweep() -> None:
        scoring, solved = Scoring(None, None, threads, "auto", False), SolvedBlocks()
        for graph in unions():
            scoring.answer(graph, 1, solved)

    sweep()  # load the files, and compile
    return against_the_loop(Seconds(seconds(sweep) for _ in range(RUNS)), 12, threads)


def sweep_through_neo4j(threads: int) -> Finding:
    colored, sets = colored_string(), home() / "random.gmt"
    members = [[colored.nodes[at] for at in np.flatnonzero(colored.matching(Color(c)))] for c in COLORS]
    sets.write_text(
        "".join("\t".join([c, "-", *genes]) + "\n" for c, genes in zip(COLORS, members, strict=True))
    )
    with cb.connect(home=home()) as db:
        db.load_sets(sets)
        ours = Seconds(
            seconds(lambda: db.sweep(COLORS, edges="string", cache=False, threads=threads))
            for _ in range(RUNS)
        )
    return against_the_loop(ours, 4, threads)


network = cache(synthetic_network)


def storing_seconds(folder: Path) -> float:
    contents = [Content(network(), "big", "1/|r|^6")]
    with cb.connect(home=folder) as db:
        return seconds(lambda: put(db._store, "geo", "big", None, Tally(len(network().tails)), contents))


def storing(threads: int) -> Finding:
    times = []
    for _ in range(RUNS):
        with Home() as empty:
            times.append(storing_seconds(empty.path))
    median = Seconds(times)
    return Finding(f"{median:.0f} s; {BARE_STORING} s for plain Cypher", "50 s", median <= 50)


def pulling(threads: int) -> Finding:
    storing_seconds(home())
    with cb.connect(home=home()) as db:
        pull = Seconds(seconds(lambda: db._source(None, {"edges": "big"}).pulled()) for _ in range(3))
        whole = seconds(lambda: db.select(edges="big"))
    limit = 1.5 * BARE_PULLING
    return Finding(f"{pull:.1f} s; {whole:.1f} s with the graph built", f"under {limit:.1f} s", pull < limit)


if __name__ == "__main__":
    checks = {
        "cached-top": cached_top,
        "sweep-from-arrays": sweep_from_arrays,
        "sweep-through-neo4j": sweep_through_neo4j,
        "store-4.1M-links": storing,
        "pull-4.1M-links": pulling,
    }
    main(__doc__, [], [Check(*item) for item in checks.items()])
