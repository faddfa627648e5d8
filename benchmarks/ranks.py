"""Two MPI ranks against one, and a model of up to 1,000 ranks from the costs measured on the way.

Run it plainly: it starts mpiexec itself. Each rank has one thread. Times are wall-clock, after
compilation, and cover the whole call, broadcasts included. One rank and two take turns,
and the round with the median ratio is reported: a large betweenness waits for memory, so a machine's other load shows.
"""

import argparse
import hashlib
import json
import math
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import chromabet as cb
from chromabet.engine import context, parallel
from chromabet.engine.components import component_labels
from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.mpi import scheduler
from chromabet.engine.mpi.joining import world
from chromabet.engine.phrases import counted
from chromabet.engine.unweighted.layout import lay_out

TARGET, MILLION = 1.8, 1_000_000
RANKS = 1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1000
EMPTY_JOBS, ROUNDS, REWIRINGS = 400, 3, 200


def random_graph(nodes: int) -> cb.Graph:
    return cb.from_edges(np.random.default_rng(0).integers(nodes, size=(5 * nodes, 2)))


def timed_rewiring() -> dict[str, Any]:
    """A job whose data fit each core's own cache."""
    graph = random_graph(1000)
    cb.significance(graph, trials=20, threads=1)  # every rank loads the kernels
    start = time.perf_counter()
    found = cb.significance(graph, trials=REWIRINGS, threads=1)
    seconds = time.perf_counter() - start
    return {"seconds": seconds, "bits": hashlib.sha256(found.to_frame().to_csv().encode()).hexdigest()}


def timed_betweenness(graph: cb.Graph) -> dict[str, Any]:
    start = time.perf_counter()
    scores = cb.betweenness(graph, threads=1)
    seconds = time.perf_counter() - start
    return {"seconds": seconds, "bits": hashlib.sha256(np.array(list(scores.values()))).hexdigest()}


def alone(graph: cb.Graph) -> dict[str, Any]:
    """The run, with the time of each job and the size of the task, nearly all of which is the layout."""
    ends: list[float] = []

    @contextmanager
    def watching(label: str, total: float | None) -> Iterator[Callable[[float], None]]:
        ends[:] = [time.perf_counter()]  # the searches are the last stage
        yield lambda _: ends.append(time.perf_counter())

    context.display.set(watching)
    run, everyone = timed_betweenness(graph), np.ones(graph.n_nodes, bool)
    size = len(pickle.dumps(lay_out(graph, component_labels(graph), everyone, everyone.astype(float))))
    return run | {"jobs": np.diff(ends).tolist(), "task_bytes": size, "edges": graph.n_edges}


def empty_job(load: np.ndarray, returned: int, job: slice, *_: Any) -> np.ndarray:
    time.sleep(0 if job.start else 0.002)  # so that rank 0 is not done before it can call on the other
    return np.full(returned, len(load), np.float64)


def message_costs(nodes: int, task_bytes: int) -> dict[str, float]:
    """On rank 0: the seconds to broadcast a task of this size, to call on a rank, and to take in a result."""

    def run(n_jobs: int, carried: int, returned: int) -> tuple[float, float]:
        """Wall time, and the main thread's CPU time, for jobs that compute nothing."""
        task = parallel.Task(empty_job, (np.ones(carried // 8), returned), jobs_by_count(n_jobs, 1))
        wall, cpu = time.perf_counter(), time.thread_time()
        parallel.add_up("Messages", task, np.zeros(returned), threads=1)
        return time.perf_counter() - wall, time.thread_time() - cpu

    def least(*sizes: int) -> np.ndarray:
        return np.min([run(*sizes) for _ in range(5)], axis=0)

    scheduler.ALONE_SECONDS = 0
    return {
        "broadcast": least(3, task_bytes, 1)[0],
        "call": least(3, 8, 1)[1],
        "result": least(EMPTY_JOBS, 8, nodes)[1] / EMPTY_JOBS,
    }


def as_a_rank(nodes: int, task_bytes: int) -> None:
    cb.betweenness(random_graph(5000), threads=1)  # every rank loads the kernels
    graph, ranks, runs = random_graph(nodes), world(), {"rewiring": timed_rewiring()}
    if ranks is None:
        runs["betweenness"] = alone(graph)
    else:
        runs["betweenness"] = timed_betweenness(graph)
        runs["betweenness"] |= ranks.together("messages", lambda: message_costs(nodes, task_bytes))
    if ranks is None or ranks.comm.rank == 0:
        print(json.dumps(runs))


def launch(ranks: int, nodes: int, task_bytes: int = 0) -> dict[str, Any]:
    mpiexec = Path(sys.executable).with_name("mpiexec")
    command = [mpiexec if mpiexec.exists() else "mpiexec", "-n", ranks, sys.executable, __file__]
    command += ["--nodes", nodes, "--as-a-rank", task_bytes]
    return json.loads(subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, check=True).stdout)


def modeled(ranks: int, serial: float, jobs: int, job: float, costs: dict[str, float]) -> float:
    """The slower of the computing and of rank 0's taking in results, after a broadcast along a tree."""
    if ranks == 1:
        return serial + jobs * job
    start = costs["broadcast"] * math.ceil(math.log2(ranks)) + costs["call"] * (ranks - 1)
    return serial + start + max(math.ceil(jobs / ranks) * job, job + jobs * costs["result"])


class Round(NamedTuple):
    ratio: float
    one: dict[str, Any]
    two: dict[str, Any]


def one_against_two(nodes: int) -> dict[str, Round]:
    one = launch(1, nodes)
    two = launch(2, nodes, one["betweenness"]["task_bytes"])
    return {work: Round(one[work]["seconds"] / two[work]["seconds"], one[work], two[work]) for work in one}


def median(rounds: list[Round]) -> Round:
    return sorted(rounds, key=lambda each: each.ratio)[len(rounds) // 2]


def print_race(work: str, rounds: list[Round]) -> bool:
    (ratio, one, two), ratios = median(rounds), [each.ratio for each in rounds]
    same = len({run["bits"] for each in rounds for run in (each.one, each.two)}) == 1
    met = same and ratio >= TARGET
    verdict = "same bits, " + ("met" if met else "MISSED") if same else "DIFFERS"
    gain = f"{ratio:.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
    print(f"| {work} | {one['seconds']:.1f} s | {two['seconds']:.1f} s | {gain} | {TARGET} | {verdict} |")
    return met


def print_model(nodes: int, one: dict[str, Any], two: dict[str, Any]) -> None:
    jobs, job = len(one["jobs"]), float(np.mean(one["jobs"]))
    serial = one["seconds"] - jobs * job
    print(f"\nThe costs of that betweenness, on {one['edges']:,} edges:\n")
    print("| Measured cost | Symbol | Value |\n|---|---|---|")
    print(f"| Jobs | J | {jobs:,} |")
    for what, symbol, seconds in (
        ("Work outside the jobs", "s", serial),
        ("One job", "t", job),
        (f"Broadcasting the task of {one['task_bytes'] / 1e6:.1f} MB to one rank", "b", two["broadcast"]),
        ("Calling on one rank and dismissing it", "c", two["call"]),
        (f"Handing out a job and adding its result of {8 * nodes / 1e6:.2f} MB", "r", two["result"]),
    ):
        print(f"| {what} | {symbol} | {1000 * seconds:,.2f} ms |")

    # With more nodes and edges, each search and each message takes longer in proportion.
    scale = MILLION // nodes
    larger = {"broadcast": scale * two["broadcast"], "call": two["call"], "result": scale * two["result"]}
    larger_jobs = jobs_for(scale * nodes, scale * one["edges"])
    larger_job = scale**2 * jobs * job / larger_jobs
    cases = (serial, jobs, job, two), (scale * serial, larger_jobs, larger_job, larger)
    print(f"\nA model, not a measurement. A graph of a million nodes is cut into {larger_jobs:,} jobs.\n")
    print(
        "| Ranks | This graph, s | Times as fast | A million nodes, s | Times as fast |"
        + "\n"
        + "|---" * 5
        + "|"
    )
    for ranks in RANKS:
        pairs = [(modeled(ranks, *case), modeled(1, *case)) for case in cases]
        print(f"| {ranks:,} |", " | ".join(f"{now:,.2f} | {single / now:.1f}" for now, single in pairs), "|")


def jobs_for(nodes: int, edges: int) -> int:
    from chromabet.engine.unweighted.dependencies import _jobs

    return len(_jobs(np.full(nodes, 2 * edges)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=40_000)
    parser.add_argument("--as-a-rank", type=int, metavar="TASK_BYTES", help=argparse.SUPPRESS)
    parser.add_argument("--rounds", type=int, default=ROUNDS)
    options = parser.parse_args()
    if options.as_a_rank is not None:
        as_a_rank(options.nodes, options.as_a_rank)
        return
    rounds = [one_against_two(options.nodes) for _ in range(options.rounds)]
    rewiring, betweenness = ([each[work] for each in rounds] for work in ("rewiring", "betweenness"))
    print(f"On random graphs: the median of {counted(options.rounds, 'round')}, and the range.\n")
    print("| Work | 1 rank | 2 ranks | Times as fast | Target | Result |\n|---|---|---|---|---|---|")
    met = print_race(f"{REWIRINGS:,} rewirings of 1,000 nodes", rewiring)
    met &= print_race(f"Betweenness of {options.nodes:,} nodes", betweenness)
    print_model(options.nodes, *median(betweenness)[1:])
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
