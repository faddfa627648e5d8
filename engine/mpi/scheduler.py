"""One task across ranks: rank 0 hands out the jobs, to its own threads too, and the workers run theirs.

Rank 0 starts alone, and calls on the workers only if the task lasts. It broadcasts the task, then sends
a job's number whenever a rank has room, and gets the result back. A closing exchange leaves no message
under way, also after a failure. docs/clusters.md says why this is not `mpi4py.futures`.
"""

import logging
import threading
import time
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing
from queue import SimpleQueue
from typing import Any

from chromabet.engine.errors import ChromabetError
from chromabet.engine.mpi.messages import Communicator, Outcome, Pickled, Signal
from chromabet.engine.parallel import JOBS_IN_FLIGHT_PER_THREAD, Pool, thread_count

log = logging.getLogger(__name__)

ALONE_SECONDS = 0.02
"""A task that ends sooner is not worth a broadcast."""
JOBS_HELD_PER_THREAD = 2
"""The second keeps a thread busy while its last result travels."""


class Scheduler:
    """Rank 0's side of a task, from job `first` on. `cores` holds each rank's share of its host."""

    def __init__(self, comm: Communicator, cores: list[int], pool: Pool, first: int) -> None:
        self.comm, self.pool, self.n_jobs = comm, pool, len(pool.task.jobs)
        self.next_out = self.next_in = first
        self.threads = [min(pool.threads, share) for share in cores]
        self.all_threads = sum(self.threads)
        self.free_slots = deque([0] * self.threads[0] * JOBS_HELD_PER_THREAD)
        """A rank's number, once for each further job that it can hold."""
        self.held: Counter[int] = Counter()
        self.done_by: Counter[int] = Counter()
        self.ready: dict[int, Callable[[], Any]] = {}
        self.own = _Finished()
        self.start = time.monotonic()
        self.may_broadcast, self.has_broadcast = True, False

    def next_result(self) -> Any:
        while True:
            while self._collect():
                self._hand_out()
            self._hand_out()
            if self.next_in in self.ready:
                self.next_in += 1
                return self.ready.pop(self.next_in - 1)()
            self.comm.wait_for(lambda: self._collect() or self._broadcast_if_due(), self.own.wake)

    def close(self) -> None:
        if not self.has_broadcast:
            return
        with self.comm.or_abort():
            for rank in self.comm.workers:
                self.comm.send(rank, Signal.OVER)
            for _ in self.comm.workers:
                while self.comm.receive()[1] is not Signal.OVER:
                    pass
        log.debug("Jobs by rank: %s", [self.done_by[rank] for rank in range(self.comm.size)])

    def _hand_out(self) -> None:
        # Results wait here for the earliest one, so a slow job must not let them pile up.
        end = min(self.n_jobs, self.next_in + JOBS_IN_FLIGHT_PER_THREAD * self.all_threads)
        while self.free_slots and self.next_out < end:
            rank = self.free_slots.popleft()
            if self.held[rank] >= self.threads[rank] and self.n_jobs - self.next_out < self.all_threads:
                continue  # the last jobs go only to idle threads
            if rank:
                self.comm.send(rank, self.next_out)
            else:
                self.own.watch(self.next_out, self.pool.submit(self.next_out))
            self.held[rank] += 1
            self.next_out += 1

    def _collect(self) -> bool:
        """Take in one result, if one has come."""
        if finished := self.own.take():
            rank, (at, future) = 0, finished
            self.ready[at] = future.result
        elif self.has_broadcast and (message := self.comm.poll()):
            rank, (at, outcome) = message
            self.ready[at] = outcome.result
        else:
            return False
        self.held[rank] -= 1
        self.done_by[rank] += 1
        self.free_slots.append(rank)
        self._broadcast_if_due()
        return True

    def _broadcast_if_due(self) -> bool:
        """Bring in the workers, if the time for it has come."""
        too_soon = time.monotonic() - self.start < ALONE_SECONDS
        if not self.may_broadcast or too_soon or self.next_out == self.n_jobs:
            return False
        self.may_broadcast = False
        try:
            message = Pickled.of((self.pool.task, self.pool.threads))
        except Exception as error:
            log.warning("Rank 0 does this stage alone, as it cannot be sent to the others: %s", error)
            return False
        with self.comm.or_abort():
            self.comm.announce(Signal.TASK, message)
            self.has_broadcast = True
        # Every thread gets a first job before any gets a second.
        once = [rank for rank in self.comm.workers for _ in range(self.threads[rank])]
        self.free_slots += once * JOBS_HELD_PER_THREAD
        return True


class _Finished:
    """The jobs that this process's threads have finished, for the main thread to take."""

    def __init__(self) -> None:
        self.wake = threading.Event()
        self._queue: SimpleQueue[tuple[int, Future[Any]]] = SimpleQueue()

    def watch(self, at: int, future: Future[Any]) -> None:
        future.add_done_callback(lambda _: self._put(at, future))

    def take(self) -> tuple[int, Future[Any]] | None:
        return None if self._queue.empty() else self._queue.get()

    def _put(self, at: int, future: Future[Any]) -> None:
        self._queue.put((at, future))
        self.wake.set()


def serve(comm: Communicator) -> None:
    """A worker's side: take the task that rank 0 has announced, and run its jobs until it is over."""
    message = comm.broadcast()
    try:
        task, threads = message.load()
    except Exception as error:
        problem = ChromabetError(
            f"Rank {comm.rank} cannot load its work: {error}. "
            "Give every host the same Python and the same chromabet."
        )
        while (at := comm.receive()[1]) is not Signal.OVER:
            comm.send(0, (at, Outcome(error=problem)))
    else:
        with closing(Pool(task, thread_count(threads))) as pool:
            _run_jobs(comm, pool)
    comm.send(0, Signal.OVER)


def _run_jobs(comm: Communicator, pool: Pool) -> None:
    finished = _Finished()

    def send_results_and_poll() -> Any:
        while done := finished.take():
            at, future = done
            error = future.exception()
            comm.send(0, (at, Outcome.of_failure(error, comm.rank) if error else Outcome(future.result())))
        return comm.poll()

    while (at := comm.wait_for(send_results_and_poll, finished.wake)[1]) is not Signal.OVER:
        finished.watch(at, pool.submit(at))
