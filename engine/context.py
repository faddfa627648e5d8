"""All the state that reaches an algorithm other than through its arguments. None of it changes a result.

A job's thread starts with empty context variables. So work that a job starts shows no progress, is not
saved, and stays in that thread's process.
"""

from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from chromabet.engine.mpi.world import World
    from chromabet.engine.parallel import Stop
    from chromabet.engine.progress import Display
    from chromabet.engine.resuming.journal import Journal

display: "ContextVar[Display | None]" = ContextVar("display", default=None)
"""What shows the progress of stages. The command line sets it."""

journal: "ContextVar[Journal | None]" = ContextVar("journal", default=None)
"""The state of the open checkpoint."""

in_call: ContextVar[bool] = ContextVar("in_call", default=False)
"""Whether a public function is running. They call each other, and a checkpoint records only the user's call."""

stop: "ContextVar[Stop | None]" = ContextVar("stop", default=None)
"""In a job's thread, the job's flag. It is here for the compiler, which numba calls with no argument of ours."""

world: "World | None" = None
"""The MPI job that this process has joined. It is set once."""
