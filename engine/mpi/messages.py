"""Messages between ranks. Only the main thread uses them.

MPI's own waits keep a core busy. Here a rank sleeps between looks, and enters a blocking call
only once the other side is known to be there. Messages are ordinary pickles, sent by mpi4py's `pkl5`,
and pass only between the ranks of one job.
"""

import math
import os
import pickle
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import Enum, auto
from typing import Any, NamedTuple, NoReturn, TypeVar

from mpi4py import MPI
from mpi4py.util import pkl5

from chromabet.engine.errors import ChromabetError

T = TypeVar("T")

MIN_SLEEP, MAX_SLEEP = 0.0002, 0.004
SLEEP_SHARE = 0.5
"""Of the time waited so far. So looking late lengthens a wait by this share at most."""
TURN_SECONDS = 3.0
"""How long rank 1 lets rank 0 be the one to report a failure."""
FORWARDING_SECONDS = 0.5
"""An abort drops whatever output the launcher has not yet passed on."""
INTERRUPTED = 130


class Pickled(NamedTuple):
    """A value that is sure to be sent, and whose failure to load leaves no rank in the middle of a message."""

    data: bytes
    buffers: list[pickle.PickleBuffer]
    """The contents of its arrays, not copied."""

    @classmethod
    def of(cls, value: Any) -> "Pickled":
        buffers: list[pickle.PickleBuffer] = []
        return cls(pickle.dumps(value, 5, buffer_callback=buffers.append), buffers)

    def load(self) -> Any:
        return pickle.loads(self.data, buffers=self.buffers)


class Outcome(NamedTuple):
    """What a job or a call returned, or else raised."""

    value: Any = None
    error: BaseException | None = None

    @classmethod
    def of_failure(cls, error: BaseException, rank: int) -> "Outcome":
        """With a copy of `error` that is sure to arrive, and that says where it came from if it is a bug."""
        try:
            copy = Pickled.of(error).load()
        except Exception:
            copy = ChromabetError(f"{type(error).__name__}: {error}")
        if isinstance(error, Exception) and not isinstance(error, ChromabetError):
            copy.add_note(f"From rank {rank}:\n{''.join(traceback.format_tb(error.__traceback__)).rstrip()}")
        return cls(error=copy)

    def result(self) -> Any:
        if self.error is not None:
            raise self.error
        return self.value


class Signal(Enum):
    TASK = auto()
    """A task is about to be broadcast."""
    OUTCOME = auto()
    """The outcome of the call is."""
    OVER = auto()
    """No more messages will come about this task."""


class Communicator:
    def __init__(self) -> None:
        # A communicator of our own keeps clear of a script's messages, and pkl5 lifts the limit of 2 GiB.
        self._comm = pkl5.Intracomm(MPI.COMM_WORLD.Dup())
        self.rank, self.size = self._comm.rank, self._comm.size
        self.workers = range(1, self.size)
        """All ranks but rank 0."""
        self._sending: list[pkl5.Request] = []

    @property
    def is_open(self) -> bool:
        return not MPI.Is_finalized()

    def send(self, rank: int, message: Any) -> None:
        """Start sending. Later waits finish it."""
        with self.or_abort():
            self._sending.append(self._comm.isend(message, rank))

    def poll(self) -> tuple[int, Any] | None:
        """A message that has come, with its sender."""
        with self.or_abort():
            self._push()
            status = MPI.Status()
            found = self._comm.improbe(status=status)
            return None if found is None else (status.source, found.recv())

    def receive(self) -> tuple[int, Any]:
        return self.wait_for(self.poll)

    def wait_for(self, look: Callable[[], T | None], wake: threading.Event | None = None) -> T:
        """Look until something is found. Another thread may set `wake` to cut the sleep short."""
        start, wake = time.monotonic(), wake or threading.Event()
        while not (found := look()):
            # A long message moves only while its sender looks.
            sleep = 0 if self._sending else SLEEP_SHARE * (time.monotonic() - start)
            wake.wait(min(max(MIN_SLEEP, sleep), MAX_SLEEP))
            wake.clear()
        return found

    def announce(self, signal: Signal, message: Pickled) -> None:
        """On rank 0: wake the workers with a signal, upon which each of them calls `broadcast`."""
        with self.or_abort():
            for rank in self.workers:
                self.send(rank, signal)
            self.broadcast(message)

    def broadcast(self, message: Any = None) -> Any:
        """Rank 0's message, on every rank."""
        with self.or_abort():
            self._meet()
            return self._comm.bcast(message)

    def exchange(self, message: Any) -> list[Any]:
        """Every rank's message, on every rank."""
        with self.or_abort():
            self._meet()
            return self._comm.allgather(message)

    @contextmanager
    def or_abort(self) -> Iterator[None]:
        """For steps that cannot be left half done, as other ranks would wait for ever."""
        try:
            yield
        except BaseException as error:
            self.abort(error)

    def abort(
        self, error: BaseException, report: Callable[[BaseException], Any] = traceback.print_exception
    ) -> NoReturn:
        """End the whole job. If several ranks fail at once, the lowest ends it before the others report."""
        interrupted = isinstance(error, KeyboardInterrupt)
        with suppress(BaseException):
            sys.stdout.flush()
        with suppress(BaseException):
            time.sleep(TURN_SECONDS * math.log2(1 + self.rank))
            if not interrupted:
                if self.rank:
                    error.add_note(f"This was on rank {self.rank}.")
                report(error)
            sys.stderr.flush()
            time.sleep(FORWARDING_SECONDS)
            # The library would add a message of its own.
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        MPI.COMM_WORLD.Abort(INTERRUPTED if interrupted else 1)

    def _meet(self) -> None:
        arrival = self._comm.Ibarrier()
        self.wait_for(lambda: self._push() and arrival.Test())

    def _push(self) -> bool:
        """Move the messages that are being sent, and say whether all have gone."""
        self._sending = [request for request in self._sending if not request.test()[0]]
        return not self._sending
