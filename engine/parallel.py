"""Parallel work as a plain value, the `Task`, and the three ways to take its results.

    task = Task(_search, (rows, rule), jobs_by_count(len(sources), 64), scratch=partial(new_search, rows, rule))
    add_up("Betweenness", task, scores, threads=threads)

The jobs run on threads, and under MPI on other ranks too. An open checkpoint saves how far they have come.
An algorithm cuts its jobs by looking at the input alone, never at the number of threads, and results are
taken in job order. So it gives the same bits however many threads and ranks there are.

Python cannot interrupt compiled code. For Ctrl-C to work, a job is short, or its kernel polls
`compiling.stopped(stop)` and returns early; its result is then thrown away.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import KW_ONLY, dataclass
from itertools import chain
from numbers import Integral
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeAlias, TypeVar, TypeVarTuple

import numpy as np

from chromabet.engine import context
from chromabet.engine.arrays import Mask
from chromabet.engine.cgroups import core_limit
from chromabet.engine.errors import InputError
from chromabet.engine.jobs import size_of
from chromabet.engine.progress import Advance, stage

if TYPE_CHECKING:
    from chromabet.engine.resuming.journal import SavedTask

Result = TypeVar("Result", covariant=True)
Arguments = TypeVarTuple("Arguments")

Stop = Mask
"""One flag, which turns true when the result of a job is no longer wanted."""

JOBS_IN_FLIGHT_PER_THREAD = 3


@dataclass(frozen=True, eq=False)
class Task(Generic[Result, *Arguments]):
    """The calls `function(*arguments, job, scratch, stop)`, one for each job.

    Another rank gets the task as an ordinary pickle, and a checkpoint knows it by the function's name and
    a digest of the rest. So a job returns its result and changes nothing but its scratch space: it may run
    on a copy of the arguments, and a resumed run may skip it. A result that is not added up
    is made of numbers, arrays, lists and plain tuples, which a checkpoint can hold.
    """

    function: Callable[[*Arguments, slice, Any, Stop], Result]
    arguments: tuple[*Arguments]
    jobs: Sequence[slice]
    """Consecutive runs of the items to work on, such as sources or trials. Progress counts these items."""
    _: KW_ONLY
    scratch: Callable[[], Any] | None = None
    """Makes a thread's scratch space before its first job. A result must not be a view of that."""
    local: bool = False
    """Keeps the jobs in this process and out of checkpoints. They may then write to the arguments."""
    interruptible: bool = False
    """Gives a thread even to a task's only job. In the calling thread, nothing could raise its flag."""

    def __post_init__(self) -> None:
        if not self.local and "<" in self.function.__qualname__:
            raise TypeError(f"{self.function.__qualname__} must be a module-level function")


TaskOf: TypeAlias = Task[Result, *tuple[Any, ...]]


class Part(NamedTuple):
    """A result for `add_up` that concerns only some rows of the sums."""

    rows: slice
    values: np.ndarray


def usable_cores() -> frozenset[int]:
    """The cores that this process may run on. Under a CPU quota, only as many as it can keep busy."""
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(os.cpu_count() or 1)
    return frozenset(sorted(cores)[: core_limit()])


def thread_count(threads: int | None) -> int:
    """Check a `threads` option. None means every core that this process may use, which is also the most."""
    cores = context.world.cores if context.world else len(usable_cores())
    if threads is None:
        return cores
    if isinstance(threads, bool) or not isinstance(threads, Integral) or threads < 1:
        raise InputError(
            f"threads is {threads!r}. Give a whole number of 1 or more, or leave it out to use every core."
        )
    return min(int(threads), cores)


def add_up(label: str, task: TaskOf[np.ndarray | Part], sums: np.ndarray, *, threads: int | None) -> None:
    """Add each job's result to `sums`. A checkpoint then holds the sums, and not the results."""
    saved = _saved(task, sums)
    first = saved.done if saved else 0
    if saved:
        saved.restore_sums(sums)
    with _running(label, task, first, threads) as results:
        for done, result in enumerate(results, first + 1):
            if isinstance(result, Part):
                sums[result.rows] += result.values
            else:
                sums += result
            if saved:
                saved.keep_sums(sums, done)


def gather(label: str, task: TaskOf[Result], *, threads: int | None) -> list[Result]:
    """The result of each job."""
    with stream(label, task, threads=threads) as results:
        return [result for _, result in results]


@contextmanager
def stream(
    label: str, task: TaskOf[Result], *, threads: int | None
) -> Iterator[Iterator[tuple[slice, Result]]]:
    """Each job with its result, of which only a few are held at a time. No thread outlives the block."""
    saved = _saved(task, None)
    with _running(label, task, saved.done if saved else 0, threads) as results:
        if saved:
            results = chain(saved.restore_results(), map(saved.keep_result, results))
        yield zip(task.jobs, results, strict=True)


def _saved(task: TaskOf[Any], sums: np.ndarray | None) -> "SavedTask | None":
    journal = context.journal.get()
    return journal.find(task, sums) if journal and _is_shared(task) else None


def _is_shared(task: TaskOf[Any]) -> bool:
    """Whether ranks and checkpoints take part in it."""
    return len(task.jobs) > 1 and not task.local


@contextmanager
def _running(label: str, task: TaskOf[Result], first: int, threads: int | None) -> Iterator[Iterator[Result]]:
    """The results from job `first` on, as a stage."""
    pool = Pool(task, thread_count(threads))
    with (
        stage(label, sum(map(size_of, task.jobs))) as advance,
        closing(_scheduled(pool, first)) as results,
        closing(pool),
    ):
        if first:
            advance(sum(map(size_of, task.jobs[:first])))
        yield _advancing(results, task.jobs[first:], advance)


def _scheduled(pool: "Pool", first: int) -> Generator[Any, None, None]:
    task = pool.task
    if len(task.jobs) == 1 and not task.interruptible:
        yield pool.run(0)
    elif _is_shared(task) and context.world and context.world.has_idle_ranks():
        yield from context.world.results(pool, first)
    else:
        yield from pool.results(first)


def _advancing(results: Iterator[Result], jobs: Sequence[slice], advance: Advance) -> Iterator[Result]:
    for job, result in zip(jobs, results, strict=True):
        advance(size_of(job))
        yield result


class Pool:
    """This process's threads for one task. Each keeps its own scratch space from job to job."""

    def __init__(self, task: TaskOf[Any], threads: int) -> None:
        self.task, self.threads = task, threads
        self._own = threading.local()
        self._stop: Stop = np.zeros(1, np.bool_)
        self._executor: ThreadPoolExecutor | None = None

    def run(self, at: int) -> Any:
        """Run job number `at` in the calling thread."""
        task = self.task
        if not hasattr(self._own, "scratch"):
            self._own.scratch = task.scratch() if task.scratch else None
        return task.function(*task.arguments, task.jobs[at], self._own.scratch, self._stop)

    def submit(self, at: int) -> Future[Any]:
        """Start job number `at` on a thread."""
        if self._executor is None:
            self._executor = ThreadPoolExecutor(self.threads, "chromabet", context.stop.set, (self._stop,))
        return self._executor.submit(self.run, at)

    def results(self, first: int) -> Iterator[Any]:
        """The results from job `first` on, in order."""
        in_flight: deque[Future[Any]] = deque()
        for at in range(first, len(self.task.jobs)):
            if len(in_flight) == JOBS_IN_FLIGHT_PER_THREAD * self.threads:
                yield in_flight.popleft().result()
            in_flight.append(self.submit(at))
        while in_flight:
            yield in_flight.popleft().result()

    def close(self) -> None:
        """Drop the waiting jobs, and tell the running ones to return."""
        self._stop[0] = True
        if self._executor is not None:
            self._executor.shutdown(cancel_futures=True)
