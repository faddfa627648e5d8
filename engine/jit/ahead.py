"""On a machine's first run, a second process compiles the largest kernel while the command does the rest.

It leaves the kernel in numba's cache, where the command finds it or waits for it. Nothing depends on that
process: if it dies, the command compiles the kernel itself. Looking takes neither numpy nor numba.
"""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "unweighted" / "batched.py"
NODES = 400
"""Enough for a graph to be searched in lanes."""


def compile_ahead() -> None:
    """Start that process, if the kernel seems not to be compiled and there is a core to spare."""
    with suppress(OSError):
        if not _is_needed():
            return
        from chromabet.engine.parallel import thread_count

        if thread_count(None) > 1:
            nowhere = subprocess.DEVNULL
            subprocess.Popen(
                [sys.executable, "-P", "-m", __name__], stdin=nowhere, stdout=nowhere, stderr=nowhere
            )


def _is_needed() -> bool:
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or SOURCE.parent)
    if folder.exists() and not os.access(folder, os.W_OK):
        return False  # Numba then uses a folder of its own choice, or none.
    return all(file.stat().st_mtime < SOURCE.stat().st_mtime for file in folder.glob("*/batched.*.nbc"))


def run_small_graph() -> None:
    import numpy as np

    from chromabet.engine.betweenness import run_kernel
    from chromabet.engine.graph import build_graph
    from chromabet.engine.pairs import BARRIER

    graph = build_graph(range(NODES), *np.random.default_rng(0).integers(NODES, size=(2, 10 * NODES)))
    # With a barrier no trees are peeled, which leaves the kernels for that to the command.
    run_kernel(graph, np.ones(NODES), np.append(np.ones(NODES - 1), BARRIER), 1)


if __name__ == "__main__":
    run_small_graph()
