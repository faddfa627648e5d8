"""The small process that stops a server which nobody uses: `python -m ... HOME PID SECONDS JARS`.

A server is in use while it starts and while any client is connected. A command too short to be
seen connected is known by the file that it touches. Once the server has ended, this process makes
the archive of its classes, if there is none yet.
"""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from chromabet.cypher.server import java
from chromabet.cypher.server.classes import LIST, ClassArchive
from chromabet.cypher.server.files import read_text
from chromabet.cypher.server.managed import ManagedServer
from chromabet.engine.errors import StoreError

MAX_POLL_SECONDS = 5


def watch(managed: ManagedServer, pid: int, limit: float) -> None:
    """Return when the server has ended."""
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
        while server and server.is_alive():
            if idle():
                managed.stop(only_if=lambda found: found.process.pid == pid and idle())
            with suppress(psutil.TimeoutExpired):
                server.process.wait(min(limit / 4, MAX_POLL_SECONDS))


def main(home: str, pid: str, seconds: str, jars: str) -> None:
    managed = ManagedServer(Path(home))
    watch(managed, int(pid), float(seconds))
    with suppress(OSError, subprocess.CalledProcessError):
        listed = read_text(managed.folder.path / LIST)
        os.chdir(jars)
        if sys.platform != "win32":
            os.nice(19)
        ClassArchive(Path(jars)).make(listed)


if __name__ == "__main__":
    main(*sys.argv[1:])
