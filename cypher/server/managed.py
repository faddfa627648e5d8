"""One Neo4j server per home: started by the first command that needs it, and reused by the rest.

Every change is made under the home's lock, in an order that lets the client die at any point. The password
is set before the server first runs. A server that is still starting is left to finish, and the next command
adopts it. Its pid is published only once it answers, so a command that finds the pid needs no lock.
"""

import logging
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from chromabet.cypher.address import CONNECT_SECONDS, Address, open_driver
from chromabet.cypher.server import java, settings
from chromabet.cypher.server.files import locked, read_text
from chromabet.cypher.server.folder import ServerFolder, read_number
from chromabet.cypher.server.java import ServerProcess
from chromabet.cypher.server.pins import pinned_version
from chromabet.engine.errors import StoreError
from chromabet.engine.files import write_whole
from chromabet.engine.memory import available_memory
from chromabet.engine.progress import stage

log = logging.getLogger(__name__)

USERNAME = "neo4j"
DATABASE = "neo4j"
LOGIN_ATTEMPTS = 5


def default_home() -> Path:
    """CHROMABET_HOME, else the user's data folder."""
    if home := os.environ.get("CHROMABET_HOME"):
        return Path(home).expanduser()
    import platformdirs

    return platformdirs.user_data_path("chromabet", appauthor=False)


@dataclass(frozen=True)
class ServerStatus:
    """`version` is the Neo4j that owns the data or, before the first start, the one that will."""

    running: bool
    uri: str | None
    username: str
    password_file: Path
    home: Path
    log_file: Path
    version: str
    pid: int | None


class ManagedServer:
    """The server whose data lives in `home`. It writes only to one subfolder, and outlives this process."""

    def __init__(self, home: Path) -> None:
        self.home = home.expanduser().resolve()
        self.folder = ServerFolder(self.home / "managed-neo4j")

    def start(self, *, keep: bool = False) -> Address:
        """The address of the running server, which is downloaded and started if need be.

        It stops by itself once it has been idle for long, unless some call has asked to `keep` it.
        """
        pinned = settings.pinned_port()
        with self._explaining_os_errors():
            # The idle stop withdraws the pid and then looks for a use, so one of us sees the other.
            self.folder.note_use()
            server = self._published() or self._bring_up()
            if keep:
                with self._locked():
                    self.folder.keep(server.process.pid)
            if pinned not in (None, server.port):
                log.warning(
                    "Neo4j is running on port %d. CHROMABET_PORT applies after `chromabet db stop`.",
                    server.port,
                )
            return self._address(server)

    def stop(self, *, only_if: Callable[[ServerProcess], bool] = lambda server: True) -> bool:
        """Stop the server, and say whether it was running. If `only_if` spares it, the next command adopts it."""
        with self._explaining_os_errors():
            if not self.folder.path.is_dir():
                # The home may have been deleted from under its server.
                server = java.search(self.folder.path)
                if server and only_if(server):
                    server.end(patience=0)
                return server is not None
            with self._locked():
                server = self._find()
                if server is None:
                    return False
                self._unpublish()
                if only_if(server):
                    self._end(server)
                return True

    def stop_if_unused(self, since: float) -> None:
        """Stop the server, unless it is kept or another process has a use for it.

        `since` is when this process last asked for it. One that asked a moment ago may not have connected yet.
        """

        def is_unused(server: ServerProcess) -> bool:
            is_awaited = self.folder.last_used() > max(since, time.time() - CONNECT_SECONDS)
            return not (self.folder.keeps(server.process.pid) or is_awaited or server.has_other_clients())

        if (server := self._published()) and is_unused(server):
            self.stop(only_if=is_unused)

    @contextmanager
    def offline(self) -> Iterator[None]:
        """Stop the server, and keep it stopped meanwhile. One that a client is using is left alone."""
        with self._explaining_os_errors():
            self.folder.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            with self._locked():
                if server := self._find():
                    if server.has_clients():
                        raise StoreError(
                            "Another program is connected to Neo4j, which must stop for this. "
                            "Let it finish, or run `chromabet db stop` first."
                        )
                    self._unpublish()
                    self._end(server)
                self.folder.refuse_data_in_use()
                self.folder.finish_restoring()
                yield

    def status(self) -> ServerStatus:
        """Describe the server without starting or creating anything."""
        with self._explaining_os_errors():
            server = self._find()
            return ServerStatus(
                running=server is not None,
                uri=_uri(server) if server else None,
                username=USERNAME,
                password_file=self.folder.password_file,
                home=self.home,
                log_file=self.folder.log_file,
                version=read_text(self.folder.version_file) or pinned_version(),
                pid=server.process.pid if server else None,
            )

    def _end(self, server: ServerProcess) -> None:
        with stage("Stopping Neo4j"):
            if server.end():
                self.folder.pid_file.unlink(missing_ok=True)

    def _published(self) -> ServerProcess | None:
        pid = read_number(self.folder.pid_file)
        return java.recognize(pid, self.folder.path) if pid else None

    def _unpublish(self) -> None:
        """Send other commands to the lock. The emptied file stays, in case the server does not stop well."""
        if self.folder.pid_file.exists():
            os.truncate(self.folder.pid_file, 0)

    def _find(self) -> ServerProcess | None:
        return self._published() or java.search(self.folder.path)

    def _address(self, server: ServerProcess) -> Address:
        source = f"that {self.folder.password_file} holds the current password"
        return Address(
            _uri(server), USERNAME, self.folder.password(), login_source=source, folder=self.folder.path
        )

    def _bring_up(self) -> ServerProcess:
        self.folder.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        with self._locked():
            if server := self._published():
                return server
            server = self._adopt() or self._launch()
            write_whole(self.folder.port_file, b"%d" % server.port)
            write_whole(self.folder.pid_file, b"%d" % server.process.pid)
            return server

    def _adopt(self) -> ServerProcess | None:
        """The server that an interrupted command left starting, once it answers."""
        server = java.search(self.folder.path)
        if server is None:
            return None
        if not self.folder.log_file.exists():
            server.end(patience=0)  # Its folder was deleted: it must write nothing into the new one.
            return None
        if self.folder.has_logged("shutdown initiated"):
            server.end()
            return None
        return server if self._comes_up(server) else None

    def _launch(self) -> ServerProcess:
        from chromabet.cypher.server.classes import ClassArchive
        from chromabet.cypher.server.download import server_jars

        folder = self.folder
        # Whatever can be refused is refused before the download.
        folder.refuse_data_in_use()
        folder.finish_restoring()
        folder.refuse_newer_data(pinned_version())
        folder.discard_backup_draft()
        if folder.has_data():
            folder.password()
        elif kind := folder.network_file_system():
            log.warning(
                "%s is on a network file system (%s), whose locks Neo4j cannot rely on, so the database could "
                "be damaged. Set CHROMABET_HOME to a local disk, or else use this home from one machine only "
                "and keep a backup (`chromabet db backup`).",
                *(self.home, kind),
            )
        memory = settings.choose_memory(available_memory())
        options = settings.java_options(memory)
        port = settings.choose_port(read_number(folder.port_file))
        idle_seconds = settings.idle_seconds()
        torn_log = folder.ran_out_of_room()
        jars = server_jars()
        options = [*ClassArchive(jars).java_options(), *options]

        if folder.pid_file.exists() and not self.folder.has_logged("Stopped."):
            log.warning(
                "Neo4j did not stop cleanly and is recovering. After a large load this takes minutes."
            )
        self._unpublish()  # The new server could get the old one's pid.
        folder.keep(0)
        while True:
            write_whole(
                folder.configuration_file, settings.configuration(port, memory, torn_log=torn_log).encode()
            )
            self._claim_data()
            server = java.launch(folder.path, port=port, options=options, log_file=folder.log_file)
            watcher = "-m", "chromabet.cypher.server.idle", self.home, server.process.pid, idle_seconds, jars
            java.detach([sys.executable, *map(str, watcher)], folder.path)
            if self._comes_up(server):
                return server
            if settings.is_free(port):
                raise self._failure("it ended while starting")
            port = settings.choose_port(None)  # Another program took the port while Java was loading.

    def _claim_data(self) -> None:
        """See that the data folder has our password and names our version, before any server opens it."""
        folder = self.folder
        if not folder.has_data():
            folder.set_initial_password(USERNAME)
        write_whole(folder.version_file, pinned_version().encode())

    def _comes_up(self, server: ServerProcess) -> bool:
        """Wait until the server answers or dies. Recovery can take any time, so there is no deadline."""
        with stage("Starting Neo4j"):
            # The log is watched, not the port: until the server binds it, anything might answer there.
            while server.is_alive() and not self.folder.has_logged("Started."):
                time.sleep(java.POLL_SECONDS)
            if not server.is_alive():
                return False
            try:
                self._log_in(server)
            except StoreError:
                server.end()
                raise
        return True

    def _log_in(self, server: ServerProcess, attempts: int = LOGIN_ATTEMPTS) -> None:
        """Prove that the server takes our password and that its database is open."""
        from neo4j.exceptions import AuthError, Neo4jError

        address = replace(self._address(server), database=DATABASE)
        try:
            open_driver(address).close()
        except StoreError as error:
            if isinstance(error.__cause__, AuthError):
                raise
            if isinstance(error.__cause__, Neo4jError):
                raise self._failure("its database did not open, and may be damaged") from error
            if attempts == 1:
                raise self._failure("it does not answer") from error
            self._log_in(server, attempts - 1)  # On a busy machine a cold Java can be slow to answer.

    def _failure(self, fallback: str) -> StoreError:
        """Quote the deepest cause in the server's output, which is the one that names the trouble."""
        output = read_text(self.folder.log_file)
        causes = re.findall(r"^(?:Caused by: |.* ERROR |Error)(.+)", output, flags=re.MULTILINE)
        cause = causes[-1].strip(": ") if causes else fallback
        return StoreError(
            f"Neo4j could not start: {cause.rstrip('.')}. "
            f"See {self.folder.log_file}, and the logs folder beside it."
        )

    def _locked(self) -> AbstractContextManager[None]:
        return locked(self.folder.path, waiting="Waiting for another command to start or stop Neo4j")

    @contextmanager
    def _explaining_os_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StoreError(
                f"Cannot run Neo4j in {self.home}: {error}. "
                "Check that you own that folder and that its disk has room, or set CHROMABET_HOME to another."
            ) from error


def _uri(server: ServerProcess) -> str:
    return f"bolt://{settings.LOOPBACK}:{server.port}"
