"""How much memory there is, and refusing work that needs more."""

import logging
import sys
from pathlib import Path

import psutil

from chromabet.engine.cgroups import memory_limits
from chromabet.engine.errors import InputError

log = logging.getLogger(__name__)

NOTED_BYTES = 100_000_000


def available_memory(root: Path = Path("/")) -> int:
    """The machine's memory in bytes, or less where a container or a batch job limits it."""
    return min([psutil.virtual_memory().total, *memory_limits(root)])


def free_bytes() -> int:
    """What this process can still take, within those limits and any `ulimit -v`."""
    process = psutil.Process()
    taken = process.memory_info()
    free = min(psutil.virtual_memory().available, available_memory() - taken.rss)
    if sys.platform == "linux" and (cap := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
        free = min(free, cap - taken.vms)
    return max(free, 0)


def claim_memory(needed: int, what: str, fix: str) -> None:
    """Say what `what` needs if that is much, and refuse if it is more than there is."""
    if needed > (free := free_bytes()):
        raise InputError(f"{what} need {_spelled(needed)} of memory, and {_spelled(free)} is free. {fix}")
    if needed >= NOTED_BYTES:
        log.info("%s take %s of memory.", what, _spelled(needed))


def _spelled(size: int) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:,.3g} MB"
