"""The ranks of one job, and the calls that they make together.

Every rank makes the same call. Rank 0 alone runs it, while the others stand by for its jobs, and then
every rank returns its result or raises its exception.
"""

import atexit
import importlib
import logging
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from typing import Any, TypeVar

from chromabet.engine.errors import ChromabetError, InputError
from chromabet.engine.mpi.launcher import SWITCH
from chromabet.engine.mpi.messages import Communicator, Outcome, Pickled, Signal
from chromabet.engine.mpi.scheduler import Scheduler, serve
from chromabet.engine.parallel import Pool, usable_cores

log = logging.getLogger(__name__)

T = TypeVar("T")

Placement = tuple[str, frozenset[int]]
"""A rank's host, and the cores that it may use there."""

_END = "the end of the script"


class World:
    """Making one is collective, and ties the end of this process to the end of the job."""

    def __init__(self) -> None:
        self.comm = Communicator()
        self.shares = core_shares(self.comm.exchange((socket.gethostname(), usable_cores())))
        self.cores = self.shares[self.comm.rank]
        """This rank's part of its host's cores."""
        self._pid = os.getpid()
        self._in_call = self._workers_idle = False
        usual = sys.excepthook
        sys.excepthook = lambda kind, error, trace: (
            self.comm.abort(error, lambda _: usual(kind, error, trace))
            if self._is_a_rank()
            else usual(kind, error, trace)
        )
        atexit.register(self._leave)

    def together(self, name: str, call: Callable[[], T], arguments: Callable[[], str] = str) -> T:
        """The outcome of `call` on rank 0. `arguments` gives a digest, by which the ranks compare theirs."""
        if self._in_call or not self._is_a_rank():
            return call()
        self._in_call = True
        try:
            if self.comm.rank:
                return self._stand_by(name, arguments())
            return self._lead(name, arguments(), call)
        finally:
            self._in_call = False

    def has_idle_ranks(self) -> bool:
        """Whether this is rank 0's main thread, within `together`, and no other task has the workers."""
        return (
            self._workers_idle and threading.current_thread() is threading.main_thread() and self._is_a_rank()
        )

    def results(self, pool: Pool, first: int) -> Generator[Any, None, None]:
        """`Pool.results`, with the help of the idle ranks."""
        self._workers_idle = False
        try:
            with closing(Scheduler(self.comm, self.shares, pool, first)) as scheduler:
                for _ in range(first, len(pool.task.jobs)):
                    yield scheduler.next_result()
        finally:
            self._workers_idle = True

    def _lead(self, name: str, arguments: str, call: Callable[[], T]) -> T:
        with self.comm.or_abort():
            calls = dict(self.comm.receive() for _ in self.comm.workers)
        self._workers_idle = True
        try:
            _compare(name, arguments, calls)
            value = call()
            try:
                outcome = Pickled.of(Outcome(value))
            except Exception as error:
                raise ChromabetError(
                    f"The result of {name} cannot be sent to the other ranks: {error}"
                ) from error
        except BaseException as error:
            with self.comm.or_abort():
                self.comm.announce(Signal.OUTCOME, Pickled.of(Outcome.of_failure(error, 0)))
            raise
        finally:
            self._workers_idle = False
        self.comm.announce(Signal.OUTCOME, outcome)
        return value

    def _stand_by(self, name: str, arguments: str) -> Any:
        with self.comm.or_abort(), _leaving_the_user_to_rank_0():
            self.comm.send(0, (name, arguments))
            # Most of a second, which is better spent while rank 0 reads than once it has work.
            importlib.import_module("chromabet.engine.jit.compiling")
            while self.comm.receive()[1] is Signal.TASK:
                serve(self.comm)
            outcome = self.comm.broadcast().load()
        return outcome.result()

    def _leave(self) -> None:
        """Wait until all ranks are done. One that makes a further call is told that this one has ended."""
        while self._is_a_rank():
            with suppress(InputError):
                self.together(_END, lambda: None)
                return

    def _is_a_rank(self) -> bool:
        """False in a forked child, and once the script has shut MPI down."""
        return os.getpid() == self._pid and self.comm.is_open


def core_shares(placements: Sequence[Placement]) -> list[int]:
    """The threads for each rank: its cores, divided among the ranks that may use them too.

    >>> core_shares([("a", frozenset(range(5)))] * 2 + [("b", frozenset({0, 1})), ("b", frozenset({2}))])
    [3, 2, 2, 1]
    """
    on_host: dict[str, list[int]] = {}
    for rank, (host, _) in enumerate(placements):
        on_host.setdefault(host, []).append(rank)
    shares = []
    for rank, (host, cores) in enumerate(placements):
        sharing = [other for other in on_host[host] if not cores.isdisjoint(placements[other][1])]
        shares.append(max(1, len(range(sharing.index(rank), len(cores), len(sharing)))))
    return shares


def _compare(name: str, arguments: str, calls: dict[int, tuple[str, str]]) -> None:
    if differing := [rank for rank, (other, _) in calls.items() if other != name]:
        raise InputError(
            f"Rank 0 is at {name}, but rank {min(differing)} is at {calls[min(differing)][0]}. Every rank must "
            f"make the same chromabet calls in the same order. For ranks that each work alone, set {SWITCH}=off."
        )
    if differing := [rank for rank, (_, other) in calls.items() if other != arguments]:
        log.warning(
            "Rank %d gave %s other arguments than rank 0, whose result every rank gets. "
            "For ranks that each work alone, set %s=off.",
            *(min(differing), name, SWITCH),
        )


@contextmanager
def _leaving_the_user_to_rank_0() -> Iterator[None]:
    """Make no notes, and ignore Ctrl-C: rank 0 gets it too, and passes it on as the call's outcome."""
    package = logging.getLogger("chromabet")
    level, handler = package.level, signal.signal(signal.SIGINT, signal.SIG_IGN)
    package.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        package.setLevel(level)
        signal.signal(signal.SIGINT, handler)
