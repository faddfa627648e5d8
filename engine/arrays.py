"""Names for the array types that the package passes around, and the arithmetic of runs within an array."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
"""Positions of nodes. One width everywhere, so that numba compiles each kernel once."""
Offsets = NDArray[np.int64]
"""Positions of arcs."""
Mask = NDArray[np.bool_]


def running_total(counts: Offsets | Indices | Mask) -> Offsets:
    """Where each of some consecutive runs starts, and where the last one ends."""
    starts = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


def spans(starts: Offsets, counts: Offsets) -> Offsets:
    """The ranges from each start, of each length, joined."""
    offsets = running_total(counts)
    return np.repeat(starts - offsets[:-1], counts) + np.arange(offsets[-1])
