"""Two MPI ranks against one, and the number of jobs into which a graph of a million nodes is cut.

Run it plainly: it starts mpiexec itself. Each rank has one thread. Times are wall-clock, after
compilation, and cover the whole call, broadcasts included. One rank and two take turns.
"""

import hashlib
import json
import subprocess
import sys
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from harness import Check, Finding, Seconds, main
from peers import timed

import chromabet as cb
from chromabet.engine.mpi.joining import world
from chromabet.engine.unweighted.dependencies import _jobs

TARGET, ROUNDS, REWIRINGS, NODES, MILLION = 1.8, 3, 200, 40_000, 1_000_000
WORK = {"rewiring": f"{REWIRINGS} rewirings of 1,000 nodes", "betweenness": f"Betweenness of {NODES:,} nodes"}


def random_graph(nodes: int) -> cb.Graph:
    return cb.from_edges(np.random.default_rng(0).integers(nodes, size=(5 * nodes, 2)))


def as_a_rank() -> None:
    small, large = random_graph(1000), random_graph(NODES)
    cb.betweenness(random_graph(5000), threads=1)  # every rank loads the kernels
    cb.significance(small, trials=20, threads=1)
    runs = {
        "rewiring": timed(lambda: cb.significance(small, trials=REWIRINGS, threads=1)),
        "betweenness": timed(lambda: cb.betweenness(large, threads=1)),
    }
    if (ranks := world()) is None or ranks.comm.rank == 0:
        print(json.dumps({work: [seconds, _bits(found)] for work, (seconds, found) in runs.items()}))


def _bits(result: cb.Result) -> str:
    return hashlib.sha256(result.to_frame().to_csv().encode()).hexdigest()


def launch(ranks: int) -> dict[str, Any]:
    mpiexec = Path(sys.executable).with_name("mpiexec")
    command = [
        mpiexec if mpiexec.exists() else "mpiexec",
        "-n",
        str(ranks),
        sys.executable,
        __file__,
        "--as-a-rank",
    ]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


@cache
def rounds() -> list[list[dict[str, Any]]]:
    return [[launch(1), launch(2)] for _ in range(ROUNDS)]


def two_against_one(work: str, threads: int) -> Finding:
    one, two = (Seconds(run[work][0] for run in runs) for runs in zip(*rounds(), strict=True))
    same = len({run[work][1] for each in rounds() for run in each}) == 1
    measured = f"{WORK[work]}: {one:.1f} s on one rank, {two:.1f} s on two: {one / two:.2f} times"
    return Finding(
        measured + "; the bits DIFFER" * (not same), f"{TARGET} times", same and one >= TARGET * two
    )


def jobs(threads: int) -> Finding:
    count = len(_jobs(np.full(MILLION, 10 * MILLION)))
    return Finding(
        f"A million nodes and 5 million links make {count:,} jobs", "3 for each of 1,000 cores", count >= 3000
    )


if __name__ == "__main__":
    if "--as-a-rank" in sys.argv:
        as_a_rank()
    else:
        main(
            __doc__,
            [],
            [*(Check(work, partial(two_against_one, work)) for work in WORK), Check("jobs", jobs)],
        )
