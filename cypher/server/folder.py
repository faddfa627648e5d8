"""The server's private folder inside a home, and what is remembered there between starts."""

import hashlib
import os
import re
import secrets
import shutil
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from chromabet.cypher.server.files import read_text
from chromabet.engine.errors import StoreError
from chromabet.engine.files import write_whole

HASH_ROUNDS = 1024
RELEASE_SECONDS = 2
"""How long a server that was just killed may go on holding its data."""
_NETWORK_FILE_SYSTEMS = re.compile(
    r"nfs\d?|cifs|smb\w*|afs|lustre|gpfs|beegfs|panfs|ceph|fuse\.(ssh|gluster)fs"
)


@dataclass(frozen=True)
class ServerFolder:
    path: Path

    @property
    def data(self) -> Path:
        return self.path / "data"

    @property
    def restored_data(self) -> Path:
        """A backup that is unpacked and checked, on its way to becoming `data`."""
        return self.path / "data.restored"

    @property
    def password_file(self) -> Path:
        return self.path / "password"

    @property
    def log_file(self) -> Path:
        """What the server has printed since its latest start."""
        return self.path / "console.log"

    @property
    def configuration_file(self) -> Path:
        return self.path / "conf" / "neo4j.conf"

    @property
    def pid_file(self) -> Path:
        """Holds a pid only once that server has answered a query. A clean stop removes it."""
        return self.path / "pid"

    @property
    def port_file(self) -> Path:
        return self.path / "port"

    @property
    def version_file(self) -> Path:
        """Names the Neo4j that owns the data. It sits with the data, so that the two are moved together."""
        return self.data / "neo4j-version"

    def has_data(self) -> bool:
        return (self.data / "databases" / "system").exists()

    def has_any_database(self) -> bool:
        """Also one that was restored, and that no server has opened yet."""
        return (self.data / "databases").exists() or self.restored_data.exists()

    def finish_restoring(self) -> None:
        """Put a restored backup in place. If this is cut short, the next start does the rest."""
        if self.restored_data.exists():
            if self.data.exists():
                shutil.rmtree(self.data)
            self.restored_data.rename(self.data)

    def new_backup_draft(self, backup: Path) -> Path:
        """A name beside `backup`. It is noted here, so that what a killed backup leaves is found again."""
        self.discard_backup_draft()
        draft = backup.absolute().with_name(f".{secrets.token_hex(16)}.partial")
        write_whole(self.path / "backup-draft", os.fsencode(draft))
        return draft

    def discard_backup_draft(self) -> None:
        """Only for the holder of the lock: a live backup holds it throughout."""
        with suppress(OSError, ValueError):
            draft = Path(os.fsdecode((self.path / "backup-draft").read_bytes()))
            if draft.suffix == ".partial":
                draft.unlink(missing_ok=True)
            (self.path / "backup-draft").unlink()

    def network_file_system(self) -> str | None:
        """The kind of file system that the folder is on, like `nfs4`, if another machine serves it."""
        kinds = {Path(mount.mountpoint): mount.fstype for mount in psutil.disk_partitions(all=True)}
        kind = next((kinds[folder] for folder in (self.path, *self.path.parents) if folder in kinds), "")
        return kind if _NETWORK_FILE_SYSTEMS.fullmatch(kind) else None

    def has_logged(self, words: str) -> bool:
        return words in read_text(self.log_file)

    def is_starting(self) -> bool:
        return self.log_file.exists() and not self.has_logged("Started.")

    def ran_out_of_room(self) -> bool:
        return "No space left on device" in read_text(self.path / "logs" / "debug.log")

    def note_use(self) -> None:
        with suppress(OSError):  # There may be no folder yet, or no room in it.
            (self.path / "used").touch()

    def last_used(self) -> float:
        try:
            return (self.path / "used").stat().st_mtime
        except OSError:
            return 0.0

    def keep(self, pid: int) -> None:
        """Exempt this one server from the idle stop."""
        write_whole(self.path / "keep", b"%d" % pid)

    def keeps(self, pid: int) -> bool:
        return read_number(self.path / "keep") == pid

    def password(self) -> str:
        if password := read_text(self.password_file):
            return password
        raise StoreError(
            f"The database's password file {self.password_file} is missing or empty. Restore it from a "
            f"backup, or run `chromabet db stop`, delete {self.path} and load your files again."
        )

    def set_initial_password(self, username: str) -> None:
        """Have the next new database take our password, and not the factory's. One is made if there is none.

        This writes what `neo4j-admin dbms set-initial-password` would, without the start of another Java.
        """
        if not read_text(self.password_file):
            write_whole(self.password_file, secrets.token_hex(16).encode())
        salt = secrets.token_bytes(32)
        digest = salt + self.password().encode()
        for _ in range(HASH_ROUNDS):
            digest = hashlib.sha256(digest).digest()
        login = f"{username}:SHA-256,{digest.hex()},{salt.hex()},{HASH_ROUNDS}:\n"
        write_whole(self.data / "dbms" / "auth.ini", login.encode())

    def refuse_data_in_use(self) -> None:
        """Leave the folder alone if a server that we cannot see holds Neo4j's own lock on the data."""
        deadline = time.monotonic() + RELEASE_SECONDS
        while _is_locked(self.data / "databases" / "store_lock"):
            if time.monotonic() > deadline:
                raise StoreError(
                    f"Another Neo4j is using {self.path}: on another machine, in a container, or from before "
                    "the folder was moved. Stop that server, or set CHROMABET_HOME to another folder."
                )
            time.sleep(0.1)

    def refuse_newer_data(self, version: str) -> None:
        owner = read_text(self.version_file)
        if is_newer(owner, version):
            raise StoreError(
                f"The data in {self.path} belongs to Neo4j {owner}, and the older {version} that this "
                "chromabet runs cannot open it. Upgrade chromabet, or set CHROMABET_HOME to another folder."
            )


def read_number(path: Path) -> int | None:
    text = read_text(path)
    return int(text) if text.isdecimal() else None


def _is_locked(path: Path) -> bool:
    if sys.platform == "win32" or not path.exists():
        return False
    import fcntl

    # Java takes record locks, which the locks of `filelock` do not see.
    with path.open("rb") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            return True
    return False


def is_newer(version: str, other: str) -> bool:
    first, second = ([int(part) for part in re.findall(r"\d+", each)] for each in (version, other))
    return first > second
