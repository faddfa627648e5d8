"""Whether a launcher started this process as one of several. It imports no MPI."""

import os
from functools import cache
from typing import NamedTuple

SWITCH = "CHROMABET_MPI"
"""Set to `off`, each process works alone."""
_BELOW_A_RANK = "_CHROMABET_BELOW_A_RANK"
"""A process that a rank starts inherits the launcher's variables, but is no rank."""

# The variables that hold the rank and the number of ranks. An mpiexec inside a Slurm job sets both its
# own and Slurm's, so Slurm's come last. SLURM_NTASKS is no sign: the lone batch script has it too.
_VARIABLES = (
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
    ("PMI_ID", None),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
    ("PMIX_RANK", None),
)
_SET_BY_MPIEXEC_ALONE = {"OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS", "MV2_COMM_WORLD_SIZE"}


class Launch(NamedTuple):
    rank: int
    size: int | None
    """None if the launcher does not say."""


@cache
def launch() -> Launch | None:
    """This process's place among those that were started together, or None if it is alone."""
    if _BELOW_A_RANK in os.environ or (place := _place()) is None or _is_typed_in_a_shell(place):
        return None
    os.environ[_BELOW_A_RANK] = "1"
    return None if os.environ.get(SWITCH, "").lower() == "off" else place


def _place() -> Launch | None:
    for rank_name, size_name in _VARIABLES:
        rank, size = _number(rank_name), size_name and _number(size_name)
        if rank is not None and size_name is None:
            return Launch(rank, None)
        if isinstance(size, int):
            return Launch(rank or 0, size) if size > 1 else None
    return None


def _is_typed_in_a_shell(place: Launch) -> bool:
    """`srun -n 4 --pty bash` gives its shell the variables of rank 0, but a command typed there is alone."""
    if place.rank or "SLURM_PTY_PORT" not in os.environ or _SET_BY_MPIEXEC_ALONE & set(os.environ):
        return False
    import psutil

    # A second srun, typed in that shell, hands SLURM_PTY_PORT on to its tasks. But they have no terminal.
    task = _number("SLURM_TASK_PID")
    if task is None or not psutil.pid_exists(task):
        return True
    return task != os.getpid() and psutil.Process(task).terminal() is not None


def _number(name: str) -> int | None:
    text = os.environ.get(name, "")
    return int(text) if text.isdecimal() else None
