"""The way into MPI. Without a launcher it imports nothing and costs nothing."""

import atexit
import os
import sys
import threading
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

from chromabet.engine import context
from chromabet.engine.errors import InputError
from chromabet.engine.mpi.launcher import SWITCH, Launch, launch

if TYPE_CHECKING:
    from chromabet.engine.mpi.world import World

_ALONE = f"For processes that each work alone, set {SWITCH}=off."


def world() -> "World | None":
    """The job that this process is a rank of. Only the main thread takes part in it.

    Raises InputError if a launcher started several processes that cannot reach each other.
    """
    return _join() if threading.current_thread() is threading.main_thread() else None


def join_early() -> None:
    """A launcher may not notice the failure of a rank that has yet to join, and leave the rest waiting for it."""
    # networkx imports each backend's package before it defines Graph, also in programs that never use ours.
    if "networkx" in sys.modules and not hasattr(sys.modules["networkx"], "Graph"):
        return
    with suppress(InputError):  # the first call raises it again
        world()


@cache
def _join() -> "World | None":
    if (place := launch()) is None:
        return None
    try:
        size = _start_mpi(place)
    except InputError:
        if place.rank:
            _leave_the_report_to_rank_0()
        raise
    if size == 1:
        return None
    from chromabet.engine.mpi.world import World

    context.world = World()
    return context.world


def _start_mpi(place: Launch) -> int:
    started = f"A launcher started {place.size or 'several'} processes"
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InputError(
            f"{started}, but mpi4py cannot be loaded ({str(error).partition(os.linesep)[0]}), so each would do "
            f"all the work. Install it with `pip install 'chromabet[mpi]'`. {_ALONE}"
        ) from None
    if not MPI.Is_initialized():  # the script has told mpi4py not to
        MPI.Init_thread(MPI.THREAD_FUNNELED)
        atexit.register(lambda: None if MPI.Is_finalized() else MPI.Finalize())
    size = MPI.COMM_WORLD.size
    if size != (place.size or size) or place.rank >= size:
        raise InputError(
            f"{started}, but {MPI.get_vendor()[0]}, which mpi4py uses, sees {size}: the launcher belongs to "
            f"another MPI. Use this one's mpiexec, or with Slurm a fitting `srun --mpi=...`. {_ALONE}"
        )
    return size


def _leave_the_report_to_rank_0() -> None:
    usual = sys.excepthook
    sys.excepthook = lambda kind, error, trace: None if kind is InputError else usual(kind, error, trace)
