"""The small process that stops a server which nobody uses: `python -m ... HOME PID SECONDS`.

A server is in use while it starts and while any client is connected. A command too short to be
seen connected is known by the file that it touches.
"""

import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from chromabet.cypher.server import java
from chromabet.cypher.server.managed import ManagedServer
from chromabet.engine.errors import StoreError

MAX_POLL_SECONDS = 5


def watch(managed: ManagedServer, pid: int, limit: float) -> None:
    """Return when the server has ended, or has been told to stay up."""
    folder = managed.folder
    server = java.recognize(pid, folder.path)
    last_busy = time.time()

    def idle() -> bool:
        nonlocal last_busy
        assert server is not None
        if server.has_clients() or folder.is_starting():
            last_busy = time.time()
        return time.time() - max(last_busy, folder.last_used()) >= limit and not folder.keeps(pid)

    with suppress(psutil.Error, StoreError):
        while server and server.is_alive() and not folder.keeps(pid):
            if idle():
                managed.stop(only_if=lambda found: found.process.pid == pid and idle())
            time.sleep(min(limit / 4, MAX_POLL_SECONDS))


if __name__ == "__main__":
    watch(ManagedServer(Path(sys.argv[1])), int(sys.argv[2]), float(sys.argv[3]))
