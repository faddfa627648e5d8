"""Runs jobs on threads, and under MPI on other ranks too, and hands back their results in job order.

An algorithm cuts its work into jobs by looking at the input alone, never at the number of threads,
and adds the results as they come. So it gives the same bits however many threads and ranks there are.

    with workers("Betweenness", len(jobs), threads=threads, scratch=make_buffers) as team:
        for part in team.map(solve, jobs, sums=scores):      # solve(job, buffers, stop)
            scores += part

A job returns its result and changes nothing but its scratch space: another rank runs it on a copy
of all that it refers to, and a resumed run may skip it. Work that does act on shared arrays says so
by the annotation `-> None`, and always runs in this process.

Python cannot interrupt compiled code. For Ctrl-C to work, a job is short, or its kernel polls
`compiling.stopped(stop)` and returns early; its result is then thrown away. A lone job runs in the
calling thread, where nothing can raise the flag, unless it is marked as `lengthy`.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from contextvars import ContextVar
from numbers import Integral
from typing import Any, NamedTuple, TypeVar

import numpy as np

from chromabet.engine.arrays import Mask
from chromabet.engine.cgroups import core_limit
from chromabet.engine.errors import InputError
from chromabet.engine.progress import Advance, stage

Job = TypeVar("Job")
Result = TypeVar("Result")

Stop = Mask
"""One flag, which turns true when the result of a job is no longer wanted."""

current_stop: ContextVar[Stop | None] = ContextVar("current_stop", default=None)
"""The flag of the work that this thread is doing."""

JOBS_IN_FLIGHT_PER_THREAD = 3


class Task(NamedTuple):
    """All that it takes to run the jobs of one `map` anywhere."""

    work: Callable[[Any, Any, Stop], Any]
    jobs: Sequence[Any]
    scratch: Callable[[], Any]
    threads: int


Results = Generator[Any, None, None]
Dealer = Callable[[Task, int, Callable[[int], Future[Any]]], Results]
"""Yields a task's results from some job on. The last argument starts a job in this process."""
Keeper = Callable[[Task, np.ndarray | None, Callable[[int], Results]], Results]
"""Yields a task's results, less those already in the sums. The last argument runs them from some job on."""

# A job's own thread sees neither, so work that a job starts stays with that job.
dealer: ContextVar[Dealer | None] = ContextVar("dealer", default=None)
"""Set on rank 0 while other ranks stand by."""
keeper: ContextVar[Keeper | None] = ContextVar("keeper", default=None)
"""Set while a checkpoint is open."""

core_share: int | None = None
"""Under MPI, this rank's part of its host's cores."""


def usable_cores() -> frozenset[int]:
    """The cores that this process may run on. Under a CPU quota, only as many as it can keep busy."""
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(os.cpu_count() or 1)
    return frozenset(sorted(cores)[: core_limit()])


def thread_count(threads: int | None) -> int:
    """Check a `threads` option. None means every core that this process may use, which is also the most."""
    cores = core_share or len(usable_cores())
    if threads is None:
        return cores
    if isinstance(threads, bool) or not isinstance(threads, Integral) or threads < 1:
        raise InputError(
            f"threads is {threads!r}. Give a whole number of 1 or more, or leave it out to use every core."
        )
    return min(int(threads), cores)


class Workers:
    """Threads that each keep their own scratch space from job to job. Get them from `workers`."""

    def __init__(self, threads: int, scratch: Callable[[], Any], advance: Advance) -> None:
        self._threads = threads
        self._make_scratch = scratch
        self._advance = advance
        self._own = threading.local()
        self._stop: Stop = np.zeros(1, np.bool_)
        self._pool: ThreadPoolExecutor | None = None
        self._maps = ExitStack()

    def map(
        self,
        work: Callable[[Job, Any, Stop], Result],
        jobs: Sequence[Job],
        *,
        size: Callable[[Job], float] = lambda job: 1,
        lengthy: bool = False,
        sums: np.ndarray | None = None,
    ) -> Iterator[Result]:
        """Yield `work(job, scratch, stop)` for each job in order; each moves the progress by `size(job)`.

        A result must not be a view of the scratch space, which the next job overwrites.

        If all that the caller does with a result is to add it into one array, that array is `sums`.
        A checkpoint then holds it in place of the results, and a resumed run yields only the rest.
        """
        task = Task(work, jobs, self._make_scratch, self._threads)
        portable = len(jobs) > 1 and getattr(work, "__annotations__", {}).get("return", Any) is not None

        def results_from(first: int) -> Results:
            if first:
                self._advance(sum(size(job) for job in jobs[:first]))
            if len(jobs) <= 1 and not lengthy and self._pool is None:
                results: Results = (self._run(work, job) for job in jobs)
            else:
                deal = (portable and dealer.get()) or deal_to_threads
                results = deal(task, first, lambda at: self.submit(work, jobs[at]))
            with closing(results):
                for at, result in enumerate(results, first):
                    self._advance(size(jobs[at]))
                    yield result

        keep = keeper.get() if portable else None
        return self._maps.enter_context(closing(keep(task, sums, results_from) if keep else results_from(0)))

    def submit(self, work: Callable[[Job, Any, Stop], Result], job: Job) -> Future[Result]:
        """Start one job on a thread of this process."""
        if self._pool is None:
            self._pool = ThreadPoolExecutor(self._threads, "chromabet", current_stop.set, (self._stop,))
        return self._pool.submit(self._run, work, job)

    def close(self) -> None:
        """Drop the waiting jobs, and tell the running ones to return."""
        self._stop[0] = True
        with self._maps:
            if self._pool is not None:
                self._pool.shutdown(cancel_futures=True)

    def _run(self, work: Callable[[Job, Any, Stop], Result], job: Job) -> Result:
        if not hasattr(self._own, "scratch"):
            self._own.scratch = self._make_scratch()
        return work(job, self._own.scratch, self._stop)


def deal_to_threads(task: Task, first: int, submit: Callable[[int], Future[Any]]) -> Results:
    """The `Dealer` of a process that works alone."""
    in_flight: deque[Future[Any]] = deque()
    for at in range(first, len(task.jobs)):
        if len(in_flight) == JOBS_IN_FLIGHT_PER_THREAD * task.threads:
            yield in_flight.popleft().result()
        in_flight.append(submit(at))
    while in_flight:
        yield in_flight.popleft().result()


@contextmanager
def workers(
    label: str, total: float, *, threads: int | None = None, scratch: Callable[[], Any] = lambda: None
) -> Iterator[Workers]:
    """Open a stage of `total` units of work, which any number of `map` calls may share.

    Each thread calls `scratch` once, before its first job. No thread outlives the block.
    """
    count = thread_count(threads)
    with stage(label, total) as advance, closing(Workers(count, scratch, advance)) as team:
        yield team
