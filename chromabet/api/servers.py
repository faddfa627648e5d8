"""Which Neo4j to use: the one that the user names, else the one that chromabet runs for her."""

import atexit
import logging
import os
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from chromabet.api.checks import AnyPath
from chromabet.api.entry import entry_point
from chromabet.cypher.address import Address, open_driver
from chromabet.cypher.server.managed import ManagedServer, default_home
from chromabet.engine.errors import InputError, StoreError

if TYPE_CHECKING:
    from chromabet.api.database import Database

log = logging.getLogger(__name__)

SCHEDULED = ("SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID")


@entry_point
def connect(
    uri: str | Any | None = None,
    *,
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
    home: AnyPath | None = None,
) -> "Database":
    """Open the store that the command line uses.

    Parameters
    ----------
    uri
        A Neo4j server of your own; by default `NEO4J_URI`. Without either, chromabet starts or reuses its own.
        A py2neo `Graph` may stand here, and brings its own login and database.
    username, password, database
        For a server of your own. By default `NEO4J_USERNAME`, `NEO4J_PASSWORD` and `NEO4J_DATABASE`.
    home
        Use chromabet's own server, with its data in this folder. By default that is `CHROMABET_HOME`, else the
        user's data folder.

    Returns
    -------
    Database
        Use it in a `with` block, or call its `close`.
    """
    from chromabet.api.database import Database

    if uri is not None and not isinstance(uri, str):
        from chromabet.interop.py2neo_objects import address_of

        return Database(address_of(uri, username, password, database, home))
    if uri is not None and home is not None:
        raise InputError("Give `uri` for a server of your own, or `home` for a managed one, but not both.")
    if address := _own_address(home, uri, username, password, database):
        return Database(address)
    if (username, password, database) != (None, None, None):
        raise InputError("A user name, password or database belongs to a server of your own. Give its `uri`.")
    return Database(_start_for_this_job(_managed(home)))


@entry_point
def start_server(*, home: AnyPath | None = None) -> dict[str, Any]:
    """Start the managed server, and keep it up. With `NEO4J_URI`, check that server.

    Parameters
    ----------
    home
        The managed server's folder, as in `connect`.

    Returns
    -------
    dict
        What `server_status` returns.
    """
    if address := _own_address(home):
        open_driver(address).close()
    else:
        _managed(home).start(keep=True)
    return server_status(home=home)


@entry_point
def stop_server(*, home: AnyPath | None = None) -> bool:
    """Stop the managed server. A server at `NEO4J_URI` is never stopped.

    Parameters
    ----------
    home
        The managed server's folder, as in `connect`.

    Returns
    -------
    bool
        Whether it was running.
    """
    return _managed(home).stop()


@entry_point
def server_status(*, home: AnyPath | None = None) -> dict[str, Any]:
    """Look at the server, without starting it.

    Parameters
    ----------
    home
        The managed server's folder, as in `connect`.

    Returns
    -------
    dict
        Whether it is `running`, its `uri`, and how to log in.
    """
    if (address := _own_address(home)) is None:
        status = asdict(_managed(home).status())
        return {"managed": True} | {k: str(v) if isinstance(v, Path) else v for k, v in status.items()}
    # The URI is shown only without a password in it.
    status = {"managed": False, "uri": address.uri.rpartition("@")[2], "username": address.username}
    try:
        open_driver(address).close()
    except StoreError as error:
        return status | {"running": False, "problem": str(error)}
    return status | {"running": True}


@entry_point
def backup(path: AnyPath, *, home: AnyPath | None = None) -> None:
    """Stop the managed server, and write its whole database to one file.

    Parameters
    ----------
    path
        The zip file to write.
    home
        The managed server's folder, as in `connect`.
    """
    from chromabet.cypher.server import backup

    backup.back_up(_managed_only(home), Path(path))


@entry_point
def restore(path: AnyPath, *, replace: bool = False, home: AnyPath | None = None) -> None:
    """Make a backup the managed server's database.

    Parameters
    ----------
    path
        A file that `backup` wrote.
    replace
        Delete the database that is there already. Without this, it is never lost.
    home
        The managed server's folder, as in `connect`.
    """
    from chromabet.cypher.server import backup

    backup.restore(_managed_only(home), Path(path), replace=replace)


def _managed_only(home: AnyPath | None) -> ManagedServer:
    if _own_address(home):
        raise InputError("NEO4J_URI names a server of your own. Back it up and restore it with neo4j-admin.")
    return _managed(home)


def _managed(home: AnyPath | None) -> ManagedServer:
    return ManagedServer(default_home() if home is None else Path(home))


def _start_for_this_job(server: ManagedServer) -> Address:
    """A scheduler kills what a batch job leaves behind. So there, the last process to use the server stops it."""
    if not any(name in os.environ for name in SCHEDULED) or os.isatty(0):
        return server.start()
    if not server.status().running:
        log.info(
            "In a batch job, Neo4j stops when this command ends. To start it only once for several commands, "
            "put them between `chromabet db start` and `chromabet db stop`."
        )
    address = server.start()
    atexit.register(server.stop_if_unused, since=server.folder.last_used())
    return address


def _own_address(
    home: AnyPath | None,
    uri: str | None = None,
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
) -> Address | None:
    if home is not None or not (uri := uri or os.environ.get("NEO4J_URI")):
        return None
    return Address(
        uri,
        username or os.environ.get("NEO4J_USERNAME") or "neo4j",
        os.environ.get("NEO4J_PASSWORD", "") if password is None else password,
        database or os.environ.get("NEO4J_DATABASE") or None,
    )
