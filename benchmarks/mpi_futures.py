"""Our MPI scheduler against the same task on `mpi4py.futures`: mpiexec -n 2 python benchmarks/mpi_futures.py

The jobs sleep, so that a small machine can stand for hosts with many cores, and only the scheduling is timed.
The futures side is given every help: the task is broadcast once as the executor's initializer, rank 0 runs
jobs too, and a worker, which takes one call at a time, gets a batch of jobs for its threads in each call.
"""

import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, suppress
from statistics import median
from typing import Any

import numpy as np
from mpi4py import MPI
from mpi4py.futures import MPICommExecutor

from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.mpi.joining import world
from chromabet.engine.parallel import Pool, Stop, Task

ROUNDS, TASK_BYTES, RESULT_BYTES = 3, 6_500_000, 320_000
BACKOFF = 0.00005
"""The executor's longest sleep between polls. Its default, 1 ms, is slower here."""

worker_pool: Pool


def sleep(data: np.ndarray, seconds: np.ndarray, job: slice, _: None, stop: Stop) -> np.ndarray:
    """A negative time is a job that fails after so long. Like a kernel, a long job looks at its flag."""
    end = time.perf_counter() + abs(seconds[job.start])
    while (left := end - time.perf_counter()) > 0 and not stop[0]:
        time.sleep(min(left, 0.05))
    if seconds[job.start] < 0:
        raise ArithmeticError
    return np.zeros(RESULT_BYTES // 8)


def ours(task: Any, threads: int) -> None:
    def lead() -> None:
        pool = Pool(task, threads)
        with closing(ranks.results(pool, 0)) as results, closing(pool):
            for _ in results:
                pass

    ranks = world()
    ranks.shares, ranks.cores = [threads] * ranks.comm.size, threads
    ranks.together("task", lead)


def install(task: Any, threads: int) -> None:
    global worker_pool
    worker_pool = Pool(task, threads)


def run_batch(numbers: list[int]) -> list[Any]:
    return [future.result() for future in [worker_pool.submit(at) for at in numbers]]


def futures(task: Any, threads: int) -> None:
    waiting, lock = deque(range(len(task.jobs))), threading.Lock()

    def feed(run: Callable[[list[int]], Any], size: int) -> None:
        while True:
            with lock:
                batch = [waiting.popleft() for _ in range(min(size, len(waiting)))]
            if not batch:
                return
            run(batch)

    with MPICommExecutor(
        initializer=install, initargs=(task, threads), use_pkl5=True, backoff=BACKOFF
    ) as executor:
        if executor is None:
            return

        def remote(batch: list[int]) -> None:
            executor.submit(run_batch, batch).result()

        calls = 2 * executor.num_workers  # the second waits in the executor's queue
        with ThreadPoolExecutor(threads + calls) as feeders, closing(Pool(task, threads)) as pool:
            own = [feeders.submit(feed, lambda batch: pool.run(*batch), 1) for _ in range(threads)]
            others = [feeders.submit(feed, remote, threads) for _ in range(calls)]
            wait(own + others, return_when="FIRST_EXCEPTION")
            waiting.clear()
            executor.shutdown(wait=False, cancel_futures=True)


def timed(run: Callable[[Any, int], None], seconds: np.ndarray, threads: int) -> float:
    task = Task(sleep, (np.ones(TASK_BYTES // 8), seconds), jobs_by_count(len(seconds), 1))
    MPI.COMM_WORLD.Barrier()
    start = time.perf_counter()
    with suppress(ArithmeticError):
        run(task, threads)
    return time.perf_counter() - start


def main() -> None:
    uneven = np.random.default_rng(0).uniform(0.5, 1.5, 2048)
    cases = {
        "2 jobs of 30 ms, 1 thread a rank": (np.full(2, 0.03), 1),
        "32 jobs of 100 ms, 1 thread a rank": (0.1 * uneven[:32], 1),
        "2,048 jobs of 2 ms, 1 thread a rank": (0.002 * uneven, 1),
        "2,048 jobs of 50 ms, 32 threads a rank": (0.05 * uneven, 32),
        "The first job fails after 0.1 s, beside jobs of 3 s": (np.array([-0.1, 3, 3, 3]), 1),
    }
    rows = ["| Task | Ours | `mpi4py.futures` |", "|---|---|---|"]
    for name, case in cases.items():
        rounds = [[timed(run, *case) for run in (ours, futures)] for _ in range(ROUNDS)]
        rows.append(
            f"| {name} | " + " | ".join(f"{median(each):.2f} s" for each in zip(*rounds, strict=True)) + " |"
        )
    if MPI.COMM_WORLD.rank == 0:
        print(*rows, sep="\n")


if __name__ == "__main__":
    main()
