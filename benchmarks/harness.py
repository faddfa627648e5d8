"""Times chromabet beside its peers, checks that the answers agree, and prints a Markdown table.

A benchmark script lists its `Row`s and `Check`s and calls `main`. Times are wall-clock, after
compilation, and leave out reading and converting the graph. A row gives every library the median of
`--repeats` runs.
"""

import argparse
import os
import statistics
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from peers import PEERS, Peer, Timed, timed

from chromabet.engine.betweenness import betweenness, dependencies
from chromabet.engine.graph import Graph
from chromabet.engine.parallel import thread_count
from chromabet.engine.phrases import counted

DATA = Path(os.environ.get("BENCH_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")
LONG_WORK = 5e9
"""From so many nodes times edges there is no run beforehand: the median leaves out one that compiles."""


@dataclass(frozen=True)
class Row:
    """One graph, on which chromabet should be `target` times as fast as the fastest peer."""

    name: str
    make: Callable[[Path], Graph]
    """Gets the folder of data files."""
    target: float | None = None
    peers: Sequence[str] | None = None
    """The peers to race, if not all."""
    sample: int | None = None
    """Time the peers from this many sources only, and scale up all but their set-up."""
    build: Callable[[], object] | None = None
    """Builds the graph from its edges. Its time is added to chromabet's, though the peers are not charged."""
    estimate: Callable[[Graph, int], float] | None = None
    """Gives chromabet's seconds on so many threads from a part of its jobs, unless `--whole` is asked for."""


class Finding(NamedTuple):
    measured: str
    target: str
    met: bool


@dataclass(frozen=True)
class Check:
    """A measurement that involves no peer."""

    name: str
    measure: Callable[[int], Finding]
    """Gets the number of threads."""


class Seconds(float):
    """The median of some times, which prints with their range.

    >>> f"{Seconds([3, 1, 2]):.1f} s"
    '2.0 (1.0 to 3.0) s'
    """

    def __new__(cls, times: Iterable[float]) -> "Seconds":
        times = sorted(times)
        self = super().__new__(cls, statistics.median(times))
        self.times = times
        return self

    def __format__(self, style: str) -> str:
        return f"{float(self):{style}} ({self.times[0]:{style}} to {self.times[-1]:{style}})"


def median_of(run: Callable[[], Timed], repeats: int) -> Timed:
    runs = [run() for _ in range(repeats)]
    return Timed(Seconds(each.seconds for each in runs), runs[-1].scores)


def time_chromabet(graph: Graph, threads: int, repeats: int = 3) -> Timed:
    if graph.n_nodes * graph.n_edges < LONG_WORK:
        betweenness(graph, threads=threads)  # compile whichever kernels this graph needs
    return median_of(lambda: timed(lambda: betweenness(graph, threads=threads)), repeats)


def time_peer(
    peer: Peer, graph: Graph, ours: Timed, sample: int | None, threads: int, repeats: int
) -> tuple[float, bool]:
    """A peer's seconds for the whole graph, and whether its scores agree with chromabet's."""
    run, n = peer.prepare(graph, threads), graph.n_nodes
    if sample is None:
        (seconds, scores), expected = median_of(lambda: run(None), repeats), ours.scores
    else:
        sources = np.sort(np.random.default_rng(0).choice(n, sample, replace=False))
        # One source for each thread takes the set-up, and next to nothing else.
        few = sources[: min(threads, sample // 2)]
        set_up, (seconds, scores) = run(few).seconds, median_of(lambda: run(sources), repeats)
        seconds = Seconds(
            each + (each - set_up) / (sample - len(few)) * (n - sample) for each in seconds.times
        )
        from_sources = np.isin(np.arange(n), sources).astype(float)
        expected = dependencies(
            graph, from_sources, np.full(n, 1 if graph.directed else 0.5), threads=threads
        )
    return seconds, np.allclose(scores, expected, rtol=1e-9, atol=1e-9)


def race(row: Row, graph: Graph, peers: Sequence[Peer], threads: int, repeats: int) -> tuple[list[str], bool]:
    """The cells of one row of the table, and whether all is well with it."""
    if estimate := row.estimate:
        ours = median_of(lambda: Timed(estimate(graph, threads), np.empty(0)), repeats)
    else:
        ours = time_chromabet(graph, threads, repeats)
    if row.build is not None:
        building = median_of(lambda: timed(row.build), repeats).seconds
        ours = ours._replace(seconds=Seconds(each + building for each in ours.seconds.times))
    cells, times, differing = [], [], []
    for peer in peers:
        able = (peer.takes_weights or not graph.weighted) and (peer.takes_sources or row.sample is None)
        if not able or (row.peers is not None and peer.name not in row.peers):
            cells.append("")
            continue
        seconds, agrees = time_peer(peer, graph, ours, row.sample, threads, repeats)
        cells.append(_figure(seconds) + "*" * bool(row.sample))
        times.append(seconds)
        differing += [] if agrees else [peer.name]

    ratio = min(times) / ours.seconds if times else None
    missed = ratio is not None and row.target is not None and ratio < row.target
    if differing:
        verdict = f"DIFFERS from {', '.join(differing)}"
    elif ratio is None:
        verdict = "no peer ran"
    else:
        verdict = "agrees" + ("" if row.target is None else ", MISSED" if missed else ", met")
    sizes = f"{graph.n_nodes:,}", f"{graph.n_edges:,}"
    ratios = _figure(ratio), _figure(row.target)
    own = _figure(ours.seconds) + "*" * bool(row.estimate)
    return [row.name, *sizes, own, *cells, *ratios, verdict], not (differing or missed)


def main(description: str | None, rows: Sequence[Row], checks: Sequence[Check] = ()) -> None:
    """Run what the command line selects. Exit with status 1 if an answer differs or a target is missed."""
    options = _parse_arguments(description, [item.name for item in (*rows, *checks)])
    peers = [peer for peer in PEERS if peer.name in options.peers]
    rows = [row for row in rows if row.name in options.rows]
    for peer in peers if rows else ():
        if peer.absence:
            print(f"{peer.name} is absent, so ratios may be too high: {peer.absence}.\n")
    peers = [peer for peer in peers if not peer.absence]
    threads, all_well = thread_count(options.threads), True

    if rows:
        print(f"Seconds, on {counted(threads, 'thread')}: the median of {counted(options.repeats, 'run')}.")
        print("A star marks a time that was scaled up from a part of the work.\n")
        names = [peer.name for peer in peers]
        print_header("Graph", "Nodes", "Edges", "chromabet", *names, "Times the fastest", "Target", "Result")
    for row in rows:
        timed_row = replace(row, estimate=None) if options.whole else row
        cells, well = race(timed_row, row.make(DATA), peers, threads, options.repeats)
        print_cells(*cells)
        all_well &= well

    if checks := [check for check in checks if check.name in options.rows]:
        print()
        print_header("Check", "Measured", "Target", "Result")
    for check in checks:
        finding = check.measure(threads)
        print_cells(check.name, finding.measured, finding.target, "met" if finding.met else "MISSED")
        all_well &= finding.met
    sys.exit(0 if all_well else 1)


def _parse_arguments(description: str | None, rows: list[str]) -> argparse.Namespace:
    peers = [peer.name for peer in PEERS]
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--rows", nargs="+", choices=rows, default=rows, metavar="ROW", help=", ".join(rows))
    parser.add_argument("--peers", nargs="*", choices=peers, default=peers)
    parser.add_argument("--threads", type=int, help="all cores by default; igraph always uses one")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument(
        "--whole", action="store_true", help="run all of chromabet's jobs on the largest graphs"
    )
    return parser.parse_args()


def _figure(value: float | None) -> str:
    return "" if value is None else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def print_cells(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def print_header(*titles: str) -> None:
    print_cells(*titles)
    print("|---" * len(titles) + "|")
