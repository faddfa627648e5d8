"""A home's database as one zip file. It holds no password: a restored database takes its new home's."""

import json
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from chromabet.cypher.server.files import read_text
from chromabet.cypher.server.folder import is_newer
from chromabet.cypher.server.managed import DATABASE, ManagedServer
from chromabet.cypher.server.pins import pinned_version
from chromabet.engine.errors import InputError, StoreError
from chromabet.engine.files import replacing
from chromabet.engine.progress import stage

FORMAT = 1
MANIFEST = "chromabet-backup.json"
PARTS = (("databases", DATABASE), ("transactions", DATABASE))


def back_up(server: ManagedServer, path: Path) -> None:
    """Stop the server, and write its database to `path`, whole or not at all."""
    folder = server.folder
    if not folder.has_any_database():
        raise InputError(f"There is no database in {server.home} to back up. Load something first.")
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"Cannot write a backup to {path}. Name a file in a folder that exists.")
    with server.offline():
        files = [file for part in PARTS for file in folder.data.joinpath(*part).rglob("*") if file.is_file()]
        manifest = {"format": FORMAT, "neo4j": read_text(folder.version_file) or pinned_version()}
        try:
            with (
                stage("Backing up", sum(file.stat().st_size for file in files)) as advance,
                replacing(path, draft=folder.new_backup_draft(path)) as draft,
                zipfile.ZipFile(
                    draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
                ) as archive,
            ):
                archive.writestr(MANIFEST, json.dumps(manifest))
                for file in files:
                    archive.write(file, file.relative_to(folder.data))
                    advance(file.stat().st_size)
        except OSError as error:
            raise StoreError(
                f"Cannot write the backup {path}: {error.strerror}. Pick another place."
            ) from error


def restore(server: ManagedServer, path: Path, *, replace: bool) -> None:
    """Make a backup the home's database. The old one stays until the new one is unpacked and checked."""
    folder = server.folder
    with _reading(path) as archive:
        members = _checked_members(archive, path)
        if folder.has_any_database() and not replace:
            raise InputError(
                f"{server.home} already holds a database. To lose it for the backup's, add --replace."
            )
        with server.offline():
            draft, size = folder.path / "data.part", sum(member.file_size for member in members)
            shutil.rmtree(draft, ignore_errors=True)
            if size > (free := shutil.disk_usage(folder.path).free):
                raise InputError(
                    f"{path} unpacks to {size:,} bytes, and the disk has {free:,} free. Make room."
                )
            try:
                with stage("Restoring", size) as advance:
                    for member in members:
                        archive.extract(member, draft)
                        advance(member.file_size)
                draft.rename(folder.restored_data)
            finally:
                shutil.rmtree(draft, ignore_errors=True)
            folder.finish_restoring()


@contextmanager
def _reading(path: Path) -> Iterator[zipfile.ZipFile]:
    if not path.is_file():
        raise InputError(f"{path}: no such file. Name one that `chromabet db backup` wrote.")
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise _not_a_backup(path) from error


def _checked_members(archive: zipfile.ZipFile, path: Path) -> list[zipfile.ZipInfo]:
    try:
        with archive.open(MANIFEST) as file:
            manifest = json.loads(file.read(4096))
        newer = manifest["format"] > FORMAT or is_newer(manifest["neo4j"], pinned_version())
    except (KeyError, TypeError, ValueError, RuntimeError) as error:
        raise _not_a_backup(path) from error
    if newer:
        raise InputError(f"{path} was written by a newer chromabet. Upgrade chromabet to restore it.")
    members = [member for member in archive.infolist() if member.filename != MANIFEST]
    names = [PurePosixPath(member.filename).parts for member in members]
    if {parts[:2] for parts in names} != set(PARTS) or any(".." in parts for parts in names):
        raise _not_a_backup(path)
    return members


def _not_a_backup(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged, or is not a file that `chromabet db backup` wrote. Nothing was changed."
    )
