"""The limits that a container or a batch job sets through Linux's control groups, of either version."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath


def memory_limits(root: Path = Path("/")) -> Iterator[int]:
    """Each limit on this process's memory, in bytes."""
    for folder, version in _groups(root, "memory"):
        with suppress(OSError, ValueError):  # Unreadable, absent, or "max".
            yield int((folder / ("memory.max" if version == 2 else "memory.limit_in_bytes")).read_text())


@cache
def core_limit(root: Path = Path("/")) -> int | None:
    """How many cores the CPU quota can keep busy, as under `docker run --cpus`. None if there is no quota."""
    limits = []
    for folder, version in _groups(root, "cpu"):
        names = ["cpu.max"] if version == 2 else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        with suppress(OSError, ValueError):
            quota, period = (int(word) for name in names for word in (folder / name).read_text().split())
            if quota > 0:
                limits.append(math.ceil(quota / period))
    return min(limits, default=None)


def _groups(root: Path, controller: str) -> Iterator[tuple[Path, int]]:
    """The folder of this process's group and of every group above it, each with its version."""
    membership = root / "proc/self/cgroup"
    for line in membership.read_text().splitlines() if membership.exists() else ():
        _, controllers, group = line.split(":", 2)
        if not controllers:
            mount, version = root / "sys/fs/cgroup", 2
        elif controller in controllers.split(","):
            mount, version = root / "sys/fs/cgroup" / controller, 1
        else:
            continue
        own = PurePosixPath(group.lstrip("/"))
        for folder in (own, *own.parents):
            yield mount / folder, version
