"""Cuts a list of items, such as sources or trials, into jobs. A job is a slice of that list."""

import math
from itertools import pairwise

import numpy as np

from chromabet.engine.arrays import Floats, Offsets

JOB_WORK = 4_000_000
"""The arcs that the searches of one job should scan, at least. It takes some milliseconds."""


def jobs_by_count(count: int, size: int) -> list[slice]:
    """Jobs of `size` items each, but for the last."""
    return [slice(first, min(first + size, count)) for first in range(0, count, size)]


def jobs_by_work(
    work: Offsets | Floats, each: float, *, max_jobs: float = math.inf, together: int = 1
) -> list[slice]:
    """Jobs of about `each` work, given that of every item, cut only at multiples of `together` items.

    Jobs grow beyond `each` where there would be more than `max_jobs`. That is for jobs that each return
    a number for every node, whose count must not grow with the graph.
    """
    if 0 < (total := work.sum()) < each:
        return [slice(0, len(work))]
    job_of = np.floor_divide((np.cumsum(work) - work)[::together], max(each, total / max_jobs))
    starts = together * np.flatnonzero(np.diff(job_of, prepend=-1))
    return [slice(first, end) for first, end in pairwise([*starts.tolist(), len(work)])]


def size_of(job: slice) -> int:
    return job.stop - job.start
